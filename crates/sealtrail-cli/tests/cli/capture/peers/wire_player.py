"""Plays both sides of a recorded MCP conversation through the proxy, in chunks of random size.

usage: wire_player.py WIRE_LOG LARGEST_CHUNK [SEALTRAIL]; without SEALTRAIL it is the server.
Each side fails unless it receives exactly the other's bytes.
"""

import itertools
import json
import random
import subprocess
import sys
from pathlib import Path
from typing import IO


def play(direction: str, source: IO[bytes], sink: IO[bytes]) -> None:
    messages = [json.loads(line) for line in Path(sys.argv[1]).read_bytes().splitlines()]
    sizes = random.Random(1)
    for turn, group in itertools.groupby(messages, lambda message: message["dir"]):
        data = "".join(message["line"] + "\n" for message in group).encode()
        if turn != direction:
            assert source.read(len(data)) == data
            continue
        sent = 0
        while sent < len(data):
            size = sizes.randint(1, int(sys.argv[2]))
            sink.write(data[sent : sent + size])
            sink.flush()
            sent += size
    sink.close()
    assert source.read() == b""


if len(sys.argv) == 3:
    play("server_to_client", sys.stdin.buffer, sys.stdout.buffer)
else:
    command = [sys.argv[3], "proxy", "--", sys.executable, *sys.argv[:3]]
    proxy = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    assert proxy.stdin and proxy.stdout
    play("client_to_server", proxy.stdout, proxy.stdin)
    sys.exit(proxy.wait())

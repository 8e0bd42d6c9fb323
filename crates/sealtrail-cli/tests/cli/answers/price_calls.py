"""Prices the model calls in Claude Code's transcripts with genai-prices, and prints the sums."""

import json
import sys
from datetime import datetime
from pathlib import Path
from typing import Any

from genai_prices import Usage, calc_price


def answers(paths: list[str]) -> list[dict[str, Any]]:
    """The last line of each answer, which has its final counts."""
    found = {}
    for path in paths:
        for text in Path(path).read_text(encoding="utf-8").splitlines():
            line = json.loads(text)
            if line.get("type") == "assistant" and line["message"]["model"] != "<synthetic>":
                found[line["message"]["id"], line.get("requestId")] = line
    return list(found.values())


def main() -> None:
    sums = {"input_tokens": 0.0, "output_tokens": 0.0, "cost_usd": 0.0}
    for line in answers(sys.argv[1:]):
        stated = line["message"]["usage"]
        read = stated["cache_read_input_tokens"]
        written = stated["cache_creation_input_tokens"]
        sent = stated["input_tokens"] + read + written
        usage = Usage(
            input_tokens=sent,
            cache_read_tokens=read,
            cache_write_tokens=written,
            cache_write_1h_tokens=stated["cache_creation"]["ephemeral_1h_input_tokens"],
            output_tokens=stated["output_tokens"],
        )
        time = datetime.fromisoformat(line["timestamp"].replace("Z", "+00:00"))
        price = calc_price(usage, line["message"]["model"], genai_request_timestamp=time)
        sums["input_tokens"] += sent
        sums["output_tokens"] += stated["output_tokens"]
        sums["cost_usd"] += float(price.total_price)
    print(json.dumps(sums))


if __name__ == "__main__":
    main()

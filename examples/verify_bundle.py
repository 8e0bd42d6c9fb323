#!/usr/bin/env python3
"""Checks an Ed25519-signed Sealtrail bundle as docs/format.md describes, with no Sealtrail code.

    pip install cryptography
    python verify_bundle.py BUNDLE.json LOG_KEY [SIGNER_KEY]

Exits with 0 if the bundle is verified, and with 1 if not.
"""

from __future__ import annotations

import json
import re
import sys
from base64 import b64decode
from hashlib import sha256
from pathlib import Path
from typing import Any

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

FORMAT = "sealtrail.bundle/1"
LINE = re.compile(r'(.*?"digest":"[0-9a-f]{64}")(?:,"event":(\{.*\})|,"removed_by":\d+)?\}')
LISTS = {
    "policy_verdicts": r"^policy\.",
    "approvals": r"^approval\.",
    "proposals": r"\.proposed$",
    "transactions": r"^transaction\.",
}


def need(condition: object, problem: str) -> None:
    if not condition:
        raise ValueError(problem)


def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    need(len(dict(pairs)) == len(pairs), "an object repeats a key")
    return dict(pairs)


def check_signature(key: str, signature: bytes, message: str) -> None:
    public = b64decode(key.split("+", 2)[2])[1:]
    Ed25519PublicKey.from_public_bytes(public).verify(signature, message.encode())


def open_note(note: str, key: str) -> list[str]:
    """The lines of a note that `key` signed."""
    text, _, signatures = note.rpartition("\n\n")
    name, key_id, _ = key.split("+", 2)
    lines = [line.split(" ") for line in signatures.splitlines()]
    named = [b64decode(value) for _, signer, value in lines if signer == name]
    own = [value[4:] for value in named if value[:4].hex() == key_id]
    need(own, "a note is not signed by the key in force")
    for signature in own:
        check_signature(key, signature, text + "\n")
    return text.split("\n")


def root(leaf: bytes, index: int, size: int, proof: list[bytes]) -> bytes:
    need(0 <= index < size and (size == 1) == (not proof), "a proof has the wrong length")
    if size == 1:
        return leaf
    k = 1 << (size - 1).bit_length() - 1
    if index < k:
        return sha256(b"\1" + root(leaf, index, k, proof[:-1]) + proof[-1]).digest()
    return sha256(b"\1" + proof[-1] + root(leaf, index - k, size - k, proof[:-1])).digest()


def proven(entries: list[Any], size: int, signed_root: bytes) -> dict[int, Any]:
    """The records by `seq`, each shown to be in the tree."""
    records: dict[int, Any] = {}
    for entry in entries:
        parts, record = LINE.fullmatch(entry["line"]), json.loads(entry["line"])
        if parts is None:
            raise ValueError("a line is not a record")
        seq, leaf = record["seq"], sha256(b"\0" + parts[1].encode() + b"}").digest()
        proof = [b64decode(sibling) for sibling in entry["proof"]]
        need(root(leaf, seq, size, proof) == signed_root, f"record {seq} is not in the log")
        digest = parts[2] and sha256(parts[2].encode()).hexdigest()
        need(digest in (None, json.loads(parts[1] + "}")["digest"]), f"record {seq} was changed")
        need(seq > next(reversed(records), -1), f"record {seq} is out of order")
        records[seq] = record
    return records


def key_in_force(support: dict[int, Any], origin: str, trusted: list[str]) -> tuple[str, list[str]]:
    """The key that must have signed, and those that it replaced."""
    need(all(record["class"] == "system" for record in support.values()), "unfit support")
    need(support[0]["event"]["type"] == "sealtrail.created", "record 0 starts no log")
    created = support[0]["event"]["data"]
    need((created["format"], created["origin"]) == (1, origin), "another format or log")
    keys = [created["key"]]
    for seq, record in support.items():
        if record["event"]["type"] == "sealtrail.key_rotated":
            data = record["event"]["data"]
            expected = ["sealtrail.key/1", origin, str(seq), data["key"]]
            need(open_note(data["endorsement"], keys[-1]) == expected, "a wrong endorsement")
            keys.append(data["key"])
    need(any(key in keys and key.startswith(origin + "+") for key in trusted), "no trusted key")
    return keys[-1], keys[:-1]


def check_manifest(manifest: Any, records: dict[int, Any], support: dict[int, Any]) -> None:
    events = {seq: record["event"] for seq, record in records.items() if "event" in record}
    for name, pattern in LISTS.items():
        listed = [seq for seq, event in events.items() if re.search(pattern, event["type"])]
        need(manifest[name] == listed, f"the list {name} is wrong")
    removed = {seq: it for seq, it in records.items() if it.get("removed_by") in support}
    for seq, record in removed.items():
        notice, kind = support[record["removed_by"]]["event"], record["class"]
        need(notice["type"] in ("sealtrail.erased", "sealtrail.expired"), "that is no notice")
        in_range = any(first <= seq <= last for first, last in notice["data"]["ranges"])
        in_class = kind != "system" and kind in notice["data"].get("classes", [kind])
        need(record["removed_by"] > seq and in_range and in_class, f"no notice covers {seq}")
    withheld = [seq for seq in records if seq not in events and seq not in removed]
    need(manifest["withheld"] == withheld, "the list withheld is wrong")

    unvisited = dict(records)
    for run in manifest["runs"]:
        seq, tag = run["last"], records[run["last"]]["run"]
        while seq is not None:
            need(seq in unvisited, f"run {run['id']!r} lacks record {seq}")
            is_named = seq not in events or events[seq].get("run_id") == run["id"]
            need(tag and records[seq]["run"] == tag and is_named, f"{seq} is of another run")
            seq = unvisited.pop(seq)["parent"]
    need(records and not (manifest["runs"] and unvisited), "the records are not those of the runs")


def describe(run: dict[str, Any], records: dict[int, Any]) -> str:
    tag = records[run["last"]]["run"]
    events = [record.get("event") for record in records.values() if record["run"] == tag]
    if any(event and event["type"] == "audit.log_failure" for event in events):
        return f"run {run['id']!r} with gaps, up to record {run['last']}"
    doubt = "" if all(events) else " (a record without its event may mark a gap)"
    return f"run {run['id']!r} whole up to record {run['last']}{doubt}"


def verify(file: bytes, trusted: list[str]) -> str:
    bundle = json.loads(file, object_pairs_hook=unique)
    content_hash, signature = bundle.pop("content_hash"), bundle.pop("signature")
    need(bundle["format"] == FORMAT and signature["alg"] == "ed25519", "another format or alg")
    canonical = json.dumps(bundle, sort_keys=True, separators=(",", ":"), ensure_ascii=False)
    need(content_hash == "sha256:" + sha256(canonical.encode()).hexdigest(), "a wrong content hash")

    origin, size, signed_root = bundle["checkpoint"].split("\n")[:3]
    records = proven(bundle["records"], int(size), b64decode(signed_root))
    support = proven(bundle["support"], int(size), b64decode(signed_root))
    key, retired = key_in_force(support, origin, trusted)
    open_note(bundle["checkpoint"], key)
    signer = signature["key_id"]
    need(signer in [key, *trusted] and signer not in retired, "the signer is not trusted")
    check_signature(signer, bytes.fromhex(signature["value"]), f"{FORMAT}\n{content_hash}")

    check_manifest(bundle["manifest"], records, support)
    runs, withheld = bundle["manifest"]["runs"], len(bundle["manifest"]["withheld"])
    scope = ", ".join(describe(run, records) for run in runs)
    return f"{len(records)} records of {origin}, {withheld} withheld; {scope or 'a selection'}"


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    try:
        keys = [key if "+" in key else Path(key).read_text().strip() for key in sys.argv[2:]]
        print("verified:", verify(Path(sys.argv[1]).read_bytes(), keys))
    except (InvalidSignature, LookupError, TypeError, ValueError) as error:
        sys.exit(f"failed: {error!r}")

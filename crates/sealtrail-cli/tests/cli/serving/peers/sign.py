"""Sends requests signed by `http-message-signatures`, and prints each case's status as JSON."""

import base64
import datetime
import hashlib
import json
import secrets
import sys

import requests
from http_message_signatures import HTTPMessageSigner, HTTPSignatureKeyResolver, algorithms

URL, OTHER_INSTANCE, NAME, SECRET = sys.argv[1:]
EVERYTHING = ("@method", "@target-uri", "content-digest")
BODY = b'{"type":"tool.executed"}'


class Secret(HTTPSignatureKeyResolver):
    def __init__(self, secret: str) -> None:
        self.secret = secret

    def resolve_private_key(self, key_id: str) -> bytes:
        return self.secret.encode()


def signed(
    method: str = "POST",
    query: str = "",
    covered: tuple[str, ...] = EVERYTHING,
    secret: str = SECRET,
    age: int = 0,
    nonce: bool = True,
) -> requests.PreparedRequest:
    body = BODY if method == "POST" else b""
    request = requests.Request(method, f"{URL}/api/v1/events{query}", data=body).prepare()
    if body:
        digest = base64.b64encode(hashlib.sha256(body).digest()).decode()
        request.headers["Content-Digest"] = f"sha-256=:{digest}:"
    signer = HTTPMessageSigner(
        signature_algorithm=algorithms.HMAC_SHA256, key_resolver=Secret(secret)
    )
    signer.sign(
        request,
        key_id=NAME,
        created=datetime.datetime.now() - datetime.timedelta(seconds=age),
        nonce=secrets.token_hex(16) if nonce else None,
        covered_component_ids=covered,
        use_existing_digest=bool(body),
    )
    return request


def main() -> None:
    good = signed()
    elsewhere = good.copy()
    elsewhere.url = f"{OTHER_INSTANCE}/api/v1/events"
    elsewhere.headers["Host"] = URL.removeprefix("http://")
    other_body = signed()
    other_body.body = BODY.replace(b"executed", b"proposed")
    other_query = signed("GET", "?run=a", ("@method", "@target-uri"))
    other_query.url = f"{URL}/api/v1/events?run=b"
    cases = {
        "good": good,
        "replayed": good,
        "replayed to another instance": elsewhere,
        "read": signed("GET", "?run=a", ("@method", "@authority", "@path", "@query")),
        "query not covered": signed("GET", "?run=a", ("@method", "@authority", "@path")),
        "query changed": other_query,
        "body changed": other_body,
        "body not covered": signed(covered=("@method", "@target-uri")),
        "wrong secret": signed(secret="sts_" + "0" * 64),
        "old": signed(age=900),
        "from the future": signed(age=-900),
        "no nonce": signed(nonce=False),
    }
    session = requests.Session()
    replies = {name: session.send(request, timeout=120) for name, request in cases.items()}
    said = {name: f"{reply.status_code} {reply.text}" for name, reply in replies.items()}
    print(json.dumps(said))


if __name__ == "__main__":
    main()

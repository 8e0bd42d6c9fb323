"""Makes a certificate for 127.0.0.1, or fetches the checkpoint while trusting only that one."""

import datetime
import ipaddress
import ssl
import sys
import urllib.request
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec


def certify(folder: Path) -> None:
    key = ec.generate_private_key(ec.SECP256R1())
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "test")])
    now, day = datetime.datetime.now(datetime.timezone.utc), datetime.timedelta(days=1)
    address = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))])
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
        .add_extension(address, critical=False)
        .sign(key, hashes.SHA256())
    )
    pem = serialization.Encoding.PEM
    (folder / "cert.pem").write_bytes(certificate.public_bytes(pem))
    (folder / "key.pem").write_bytes(
        key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    )


def fetch(folder: Path, url: str, key: str) -> None:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.load_verify_locations(folder / "cert.pem")
    headers = {"Authorization": f"Bearer {key}"}
    request = urllib.request.Request(f"{url}/checkpoint", headers=headers)
    with urllib.request.urlopen(request, context=context, timeout=120) as response:
        print(response.status)


if __name__ == "__main__":
    if sys.argv[1] == "certify":
        certify(Path(sys.argv[2]))
    else:
        fetch(Path(sys.argv[2]), sys.argv[3], sys.argv[4])

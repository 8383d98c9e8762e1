"""An SMTP server on loopback for the tests. It prints `ready`, and then each mail as a line of JSON.

The start of a recipient's address chooses what happens to its mails:
  unknown  refused, as for a mailbox that does not exist
  spam     refused after its content
  busy     put off the first time
  silent   the first is taken, but never acknowledged
"""

import argparse
import asyncio
import email
import email.policy
import json
import ssl
import subprocess
from pathlib import Path
from typing import Any

from aiosmtpd.smtp import SMTP, AuthResult, Envelope

HOST = "127.0.0.1"


class Handler:
    def __init__(self) -> None:
        self.tried: set[str] = set()

    async def handle_RCPT(self, _server: SMTP, _session: Any, envelope: Envelope, address: str, _options: Any) -> str:
        if address.startswith("unknown"):
            return f"550 5.1.1 <{address}>: no such mailbox"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, _server: SMTP, _session: Any, envelope: Envelope) -> str:
        address = envelope.rcpt_tos[0]
        is_first = address not in self.tried
        self.tried.add(address)
        if address.startswith("spam"):
            return f"554 5.7.1 not for {address}"
        if address.startswith("busy") and is_first:
            return "451 4.7.1 try again later"
        print(json.dumps(described(envelope)), flush=True)
        if address.startswith("silent") and is_first:
            await asyncio.Event().wait()
        return "250 OK"


def described(envelope: Envelope) -> dict[str, Any]:
    message = email.message_from_bytes(envelope.original_content or b"", policy=email.policy.default)
    parts = {part.get_content_type(): part.get_payload(decode=True) for part in message.walk()}
    text, html = (bytes(parts[kind]).decode().replace("\r\n", "\n") for kind in ("text/plain", "text/html"))
    headers = [[name.lower(), str(value)] for name, value in message.items()]
    return {"recipients": envelope.rcpt_tos, "headers": headers, "text": text, "html": html}


def tls_context(certificate: Path) -> ssl.SSLContext:
    """Makes a self-signed certificate, and writes it to this file."""
    key = certificate.with_suffix(".key")
    make = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -days 1"
    extensions = f"-addext subjectAltName=IP:{HOST} -addext basicConstraints=CA:FALSE"
    command = [*make.split(), *extensions.split(), "-keyout", str(key), "-out", str(certificate)]
    subprocess.run(command, check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    return context


async def serve(args: argparse.Namespace) -> None:
    def authenticate(_server: SMTP, _session: Any, _envelope: Envelope, _mechanism: str, given: Any) -> AuthResult:
        return AuthResult(success=(given.login + b":" + given.password).decode() == args.login, handled=False)

    handler = Handler()
    options: dict[str, Any] = {"hostname": "smtp.test"}
    wrapping = None
    if args.starttls:
        options |= {"tls_context": tls_context(args.starttls), "require_starttls": True}
    if args.tls:
        wrapping = tls_context(args.tls)
    if args.login:
        options |= {"authenticator": authenticate, "auth_required": True, "auth_require_tls": bool(args.starttls)}
    loop = asyncio.get_running_loop()
    server = await loop.create_server(lambda: SMTP(handler, **options), HOST, args.port, ssl=wrapping)
    print("ready", flush=True)
    await server.serve_forever()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("port", type=int)
    parser.add_argument("--tls", type=Path, metavar="FILE", help="speak only TLS, and write the certificate here")
    parser.add_argument("--starttls", type=Path, metavar="FILE", help="the same by STARTTLS")
    parser.add_argument("--login", metavar="USER:PASSWORD", help="ask for these")
    asyncio.run(serve(parser.parse_args()))


if __name__ == "__main__":
    main()

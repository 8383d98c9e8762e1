"""Child processes, and blocking HTTP for the calls that are few. All on loopback."""

import contextlib
import http.client
import socket
import subprocess
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import urlsplit

from rig import ROOT

HOP_HEADERS = {"connection", "content-length", "transfer-encoding", "date", "server"}


@dataclass(slots=True)
class Request:
    method: str
    target: str
    headers: dict[str, str]
    body: bytes = b""


@dataclass(slots=True)
class Response:
    status: int
    headers: dict[str, str]
    body: bytes


def send(url: str, request: Request, timeout: float | None = 120) -> Response:
    with contextlib.closing(http.client.HTTPConnection(urlsplit(url).netloc, timeout=timeout)) as connection:
        connection.request(request.method, request.target, request.body, request.headers)
        answer = connection.getresponse()
        headers = {name.lower(): value for name, value in answer.getheaders() if name.lower() not in HOP_HEADERS}
        return Response(answer.status, headers, answer.read())


@contextlib.contextmanager
def serving(answer: Callable[[Request], Response]) -> Iterator[str]:
    """Serves `answer` on a free port, and yields its URL."""

    class Handler(BaseHTTPRequestHandler):
        protocol_version = "HTTP/1.1"
        disable_nagle_algorithm = True

        def respond(self) -> None:
            headers = {name.lower(): value for name, value in self.headers.items()}
            body = self.rfile.read(int(headers.get("content-length", 0)))
            response = answer(Request(self.command, self.path, headers, body))
            self.send_response_only(response.status)
            for name, value in (response.headers | {"content-length": str(len(response.body))}).items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(response.body)

        do_GET = do_POST = do_PUT = do_DELETE = respond

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


@contextlib.contextmanager
def running(
    command: Sequence[str | Path], log: Path, environment: Mapping[str, str] | None = None
) -> Iterator[subprocess.Popen[bytes]]:
    with log.open("ab") as output:
        process = subprocess.Popen(command, stdout=output, stderr=output, env=environment, cwd=ROOT)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


def eventually[T](what: str, attempt: Callable[[], T | None], seconds: float = 60) -> T:
    """The first result of `attempt` that is true."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with contextlib.suppress(ConnectionError):
            if result := attempt():
                return result
        time.sleep(0.1)
    raise TimeoutError(f"waited {seconds} s for {what}")


def await_server(url: str, process: subprocess.Popen[bytes], log: Path, seconds: float = 60) -> None:
    def listens() -> bool:
        if process.poll() is not None:
            raise RuntimeError(log.read_text())
        socket.create_connection(("127.0.0.1", urlsplit(url).port)).close()
        return True

    eventually(url, listens, seconds)

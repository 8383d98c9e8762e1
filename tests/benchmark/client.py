"""A kept-alive HTTP connection that can only reach loopback."""

import json
import time
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPException, HTTPMessage
from typing import Any

from benchmark.timing import BenchmarkError

LOOPBACK = "127.0.0.1"
TIMEOUT_SECONDS = 300
# Reconnecting before a server drops an idle connection means that no request is ever sent twice.
IDLE_SECONDS = 4


@dataclass(frozen=True)
class Response:
    status: int
    headers: HTTPMessage
    body: bytes

    def json(self) -> Any:
        return json.loads(self.body)


def encode(document: object) -> bytes:
    return json.dumps(document, ensure_ascii=False, separators=(",", ":")).encode()


class Client:
    """For one thread at a time."""

    def __init__(self, port: int, headers: dict[str, str] | None = None) -> None:
        self._connection = HTTPConnection(LOOPBACK, port, timeout=TIMEOUT_SECONDS)
        self._headers = headers or {}
        self._last_used = time.monotonic()

    def send(self, method: str, path: str, body: object = None) -> Response:
        """The answer, whatever its status. Bytes are sent as they are, anything else as JSON."""
        if time.monotonic() - self._last_used > IDLE_SECONDS:
            self.close()
        payload = body if body is None or isinstance(body, bytes) else encode(body)
        headers = self._headers if payload is None else {"Content-Type": "application/json", **self._headers}
        try:
            self._connection.request(method, path, payload, headers)
            answer = self._connection.getresponse()
            return Response(answer.status, answer.headers, answer.read())
        except (OSError, HTTPException) as error:
            self.close()
            raise BenchmarkError(f"{method} {path[:200]}: {error!r}") from error
        finally:
            self._last_used = time.monotonic()

    def call(self, method: str, path: str, body: object = None) -> Response:
        """The answer, which must be a success."""
        response = self.send(method, path, body)
        if response.status >= 300:
            detail = response.body[:300].decode(errors="replace")
            raise BenchmarkError(f"{method} {path[:200]} answered {response.status}: {detail}")
        return response

    def answers(self, path: str) -> bool:
        try:
            return self.send("GET", path).status == 200
        except BenchmarkError:
            return False

    def close(self) -> None:
        self._connection.close()

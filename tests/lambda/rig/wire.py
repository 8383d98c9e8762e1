"""An HTTP server and client on httptools, with keep-alive and nothing else.

Some thousand calls a second pass through here, on the cores that the system under test needs.
"""

import asyncio
from collections.abc import Awaitable, Callable
from typing import cast
from urllib.parse import urlsplit

import httptools

from rig.servers import Request, Response
from rig.tasks import Tasks

type Handler = Callable[[Request], Awaitable[Response]]


class Connection(asyncio.Protocol):
    """Collects one message at a time. httptools calls the `on_` methods."""

    parser: httptools.HttpRequestParser | httptools.HttpResponseParser
    transport: asyncio.Transport

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)

    def data_received(self, data: bytes) -> None:
        self.parser.feed_data(data)

    def on_message_begin(self) -> None:
        self.target = b""
        self.headers: dict[str, str] = {}
        self.chunks: list[bytes] = []

    def on_url(self, part: bytes) -> None:
        self.target += part

    def on_header(self, name: bytes, value: bytes) -> None:
        self.headers[name.decode().lower()] = value.decode()

    def on_body(self, chunk: bytes) -> None:
        self.chunks.append(chunk)

    def write(self, first_line: str, headers: dict[str, str], body: bytes) -> None:
        lines = "".join([f"{name}: {value}\r\n" for name, value in headers.items()])
        if not self.transport.is_closing():
            self.transport.write(f"{first_line}\r\n{lines}content-length: {len(body)}\r\n\r\n".encode() + body)


class ServerConnection(Connection):
    parser: httptools.HttpRequestParser

    def __init__(self, handler: Handler, tasks: Tasks) -> None:
        self.parser = httptools.HttpRequestParser(self)
        self._handler = handler
        self._tasks = tasks

    def on_message_complete(self) -> None:
        request = Request(self.parser.get_method().decode(), self.target.decode(), self.headers, b"".join(self.chunks))
        self._tasks.spawn(self._answer(request))

    async def _answer(self, request: Request) -> None:
        try:
            response = await self._handler(request)
        except ConnectionError:
            response = Response(502, {}, b"")
        self.write(f"HTTP/1.1 {response.status} ", response.headers, response.body)


class Server:
    def __init__(self, listener: asyncio.Server) -> None:
        self.address = f"127.0.0.1:{listener.sockets[0].getsockname()[1]}"
        self.url = f"http://{self.address}"
        self.close = listener.close


async def listen(handler: Handler, tasks: Tasks) -> Server:
    """Serves `handler` on a free port of the loopback address."""
    loop = asyncio.get_running_loop()
    return Server(await loop.create_server(lambda: ServerConnection(handler, tasks), "127.0.0.1", 0, backlog=1024))


class ClientConnection(Connection):
    parser: httptools.HttpResponseParser
    answer: asyncio.Future[Response] | None = None

    def __init__(self) -> None:
        self.parser = httptools.HttpResponseParser(self)

    def on_message_complete(self) -> None:
        if not self.parser.should_keep_alive():
            self.transport.close()
        if self.answer and not self.answer.done():
            headers = {"content-type": self.headers.get("content-type", "application/json")}
            self.answer.set_result(Response(self.parser.get_status_code(), headers, b"".join(self.chunks)))

    def connection_lost(self, exc: Exception | None) -> None:
        if self.answer and not self.answer.done():
            self.answer.set_exception(ConnectionError("the server closed the connection"))


class Client:
    """Calls one server, over as many connections as there are calls at once."""

    def __init__(self, url: str) -> None:
        self._url = urlsplit(url)
        self._idle: list[ClientConnection] = []

    async def send(self, method: str, target: str, headers: dict[str, str], body: bytes = b"") -> Response:
        connection = await self._connection()
        connection.answer = asyncio.get_running_loop().create_future()
        connection.write(f"{method} {target} HTTP/1.1\r\nhost: {self._url.netloc}", headers, body)
        try:
            response = await connection.answer
        except asyncio.CancelledError:
            connection.transport.close()
            raise
        self._idle.append(connection)
        return response

    async def _connection(self) -> ClientConnection:
        while self._idle:
            connection = self._idle.pop()
            if not connection.transport.is_closing():
                return connection
        loop = asyncio.get_running_loop()
        _, connection = await loop.create_connection(ClientConnection, self._url.hostname or "", self._url.port or 80)
        return connection

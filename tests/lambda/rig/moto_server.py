"""moto's server in a thread of this process, so that a test can look at what it holds."""

import asyncio
import contextlib
import logging
from collections.abc import Iterator

from moto.server import ThreadedMotoServer

from rig.servers import Request, Response, send


@contextlib.contextmanager
def moto_server() -> Iterator[str]:
    """Yields its URL."""
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    server = ThreadedMotoServer("127.0.0.1", port=0, verbose=False)
    server.start()
    try:
        yield f"http://127.0.0.1:{server.get_host_and_port()[1]}"
    finally:
        server.stop()


async def ask_moto(url: str, request: Request) -> Response:
    return await asyncio.to_thread(send, url, request)

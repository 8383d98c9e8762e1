"""Runs the stack's tables, queues, index and issuer for `cargo lambda watch`, and feeds the worker and the sweeper."""

import argparse
import asyncio
import contextlib
import functools
import signal
import sys
import tempfile
import uuid
from pathlib import Path

import uvloop

from rig import ROOT, triggers
from rig.backends import Backends, backends, shared_opensearch
from rig.cloud import running_cloud
from rig.sandbox import InvocationError
from rig.templates import sam_template
from rig.wire import Client


async def invoke(watch: Client, one_at_a_time: asyncio.Lock, function: str, event: bytes, _payer: str) -> bytes:
    """Waits for `cargo lambda watch` to come up, and for its compiler."""
    async with one_at_a_time:
        while True:
            with contextlib.suppress(ConnectionError):
                response = await watch.send("POST", f"/2015-03-31/functions/{function}/invocations", {}, event)
                break
            await asyncio.sleep(1)
    if response.status != 200 or b'"errorType"' in response.body[:20]:
        print(f"{function} answered {response.status}: {response.body.decode()}", file=sys.stderr)
        raise InvocationError(function)
    return response.body


async def serve(servers: Backends, port: int, file: Path) -> None:
    template = sam_template(IndexName=f"watch-{uuid.uuid4().hex[:8]}")
    async with running_cloud(template, servers) as cloud, contextlib.AsyncExitStack() as stack:
        stack.push_async_callback(cloud.delete_indexes)
        # Every function has the same settings.
        settings = {name: value for name, value in cloud.environment("search").items() if value}
        settings["NEARBY_TOKEN"] = cloud.issuer.token("developer", "admin")
        file.parent.mkdir(exist_ok=True)
        file.write_text("".join(f"{name}={value}\n" for name, value in settings.items()), encoding="utf-8")
        print("The services are up, and keep nothing once stopped. In another terminal:")
        print(f"  cargo lambda watch -A 127.0.0.1 -P {port} --env-file target/lambda.env", flush=True)
        to_watch = functools.partial(invoke, Client(f"http://127.0.0.1:{port}"), asyncio.Lock())
        for schedule in triggers.schedules(cloud, to_watch):
            cloud.tasks.spawn(schedule.run())
        for mapping in triggers.mappings(cloud, to_watch).values():
            cloud.tasks.spawn(mapping.run())
        await asyncio.Event().wait()


def main() -> None:
    parser = argparse.ArgumentParser(prog="tests/lambda/services", description=__doc__)
    parser.add_argument("--port", type=int, default=9000, help="of cargo lambda watch (default 9000)")
    port = parser.parse_args().port
    signal.signal(signal.SIGTERM, lambda *_: signal.raise_signal(signal.SIGINT))
    file = ROOT / "target/lambda.env"
    with contextlib.suppress(KeyboardInterrupt), contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        stack.callback(file.unlink, missing_ok=True)
        uvloop.run(serve(stack.enter_context(backends(folder, shared_opensearch())), port, file))


if __name__ == "__main__":
    main()

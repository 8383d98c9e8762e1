"""The rig for tests: one step at a time, from blocking code. Queues and the schedule move only when a test says so."""

import asyncio
import contextlib
import json
import threading
from collections.abc import Iterator
from pathlib import Path

import boto3
import orjson
import uvloop

from rig import REGION, SECRET_KEY, Json
from rig.backends import Backends
from rig.deployment import deployed
from rig.events import Answer
from rig.function import Invocation
from rig.meter import OPERATOR
from rig.templates import Template


class Nearby:
    def __init__(self, stack: contextlib.ExitStack, template: Template, servers: Backends, binaries, logs: Path):
        self._loop = stack.enter_context(loop_in_a_thread())
        self._logs = logs
        running = contextlib.AsyncExitStack()
        stack.callback(lambda: self.wait(running.aclose()))
        commands = {name: [str(binary)] for name, binary in binaries.items()}
        self.deployment = self.wait(running.enter_async_context(deployed(template, servers, commands, logs)))
        self.cloud = self.deployment.cloud
        self.cloud.opensearch.checks_signatures = True
        running.push_async_callback(self.cloud.delete_indexes)
        keys = {"aws_access_key_id": OPERATOR, "aws_secret_access_key": SECRET_KEY, "region_name": REGION}
        self.dynamodb = boto3.client("dynamodb", endpoint_url=self.cloud.endpoint, **keys)
        self.sqs = boto3.client("sqs", endpoint_url=self.cloud.endpoint, **keys)

    def wait(self, awaitable):
        async def result():
            return await awaitable

        return asyncio.run_coroutine_threadsafe(result(), self._loop).result(timeout=120)

    def call(self, function, *arguments):
        """Runs a plain function of the rig on the rig's own thread."""

        async def result():
            return function(*arguments)

        return self.wait(result())

    def request(self, method: str, target: str, body=None, token: str | None = None, **options) -> Answer:
        """Returns once the sandbox is frozen again."""
        exchange = self.wait(self.deployment.gateway.request(method, target, body, token, **options))
        if exchange.invocation:
            self.wait(exchange.invocation.ended)
        return exchange.answer

    def begin(self, function: str, event: Json) -> Invocation:
        return self.call(self.deployment.functions[function].invoke, orjson.dumps(event), OPERATOR)

    def invoke(self, function: str, event: Json) -> Json:
        invocation = self.begin(function, event)
        self.wait(invocation.ended)
        return json.loads(self.wait(invocation.answer()))

    def deliver(self, mapping: str = "JobsMapping") -> dict[str, bool]:
        return self.wait(self.deployment.mappings[mapping].deliver_waiting())

    def drain(self, mapping: str = "JobsMapping") -> dict[str, bool]:
        outcomes = {}
        while batch := self.deliver(mapping):
            outcomes |= batch
        return outcomes

    def records(self) -> list[Json]:
        pages = self.dynamodb.get_paginator("scan").paginate(TableName="RecordsTable")
        return [item for page in pages for item in page["Items"]]

    def end_leases(self) -> None:
        """Makes every waiting job due, so that the next sweep sends it."""
        for item in self.records():
            record = json.loads(item.get("json", {}).get("S", "{}"))
            if item["pk"]["S"].startswith("outbox") and record.get("due"):
                item["json"]["S"] = json.dumps(record | {"due": "2020-01-01T00:00:00Z"})
                self.dynamodb.put_item(TableName="RecordsTable", Item=item)

    def ask_node(self, method: str, target: str) -> Json:
        return self.wait(self.cloud.opensearch.unmetered(method, target))

    def log_text(self, function: str) -> str:
        return "".join(log.read_text(encoding="utf-8") for log in sorted(self._logs.glob(f"{function}-*.log")))

    def log(self, function: str) -> list[Json]:
        return [json.loads(line) for line in self.log_text(function).split("\n")[:-1]]

    @contextlib.contextmanager
    def refusing(self, call) -> Iterator[None]:
        """As if the role lacked this permission."""
        self.cloud.roles.verdicts[call] = False
        try:
            yield
        finally:
            del self.cloud.roles.verdicts[call]


@contextlib.contextmanager
def loop_in_a_thread() -> Iterator[asyncio.AbstractEventLoop]:
    loop = uvloop.new_event_loop()
    thread = threading.Thread(target=loop.run_forever, daemon=True)
    thread.start()
    try:
        yield loop
    finally:
        loop.call_soon_threadsafe(loop.stop)
        thread.join()

"""What invokes a function besides the gateway: an event source mapping of a queue, and a schedule."""

import asyncio
import contextlib
import re
from collections.abc import Awaitable, Callable

import orjson

from rig import Json
from rig.cloud import Cloud, logical_id, queue_arn
from rig.events import committed, sqs_event
from rig.meter import SEARCHES, WRITES, Caller
from rig.sandbox import InvocationError

# Takes a function's name, the event and who pays, and gives the function's answer.
type Invoke = Callable[[str, bytes, str], Awaitable[bytes]]

MESSAGES_IN_A_CALL = 10
LONG_POLL_SECONDS = 20
BATCHES_AT_FIRST = 5
SECONDS_BETWEEN_NEW_BATCHES = 0.2
MOST_EVENT_BYTES = 6_000_000
BYTES_AROUND_A_MESSAGE = 1_000
SECONDS_IN = {"minute": 60, "hour": 3600, "day": 86400}


def function_name(reference: str) -> str:
    return logical_id(reference).removesuffix("Function").lower()


class Mapping:
    """Lambda's pollers. Each gathers a batch, invokes the function, and deletes the messages that are done."""

    def __init__(self, properties: Json, cloud: Cloud, invoke: Invoke) -> None:
        self.queue = logical_id(properties["EventSourceArn"])
        self.url = cloud.queue_url(self.queue)
        self._function = function_name(properties["FunctionName"])
        is_fills = self.url == cloud.template.environment("search").get("NEARBY_FILLS_QUEUE_URL")
        self.caller = Caller(self._function, SEARCHES if is_fills else WRITES)
        self._batch_size = int(properties.get("BatchSize", 10))
        self._window = float(properties.get("MaximumBatchingWindowInSeconds", 0))
        self._most_pollers = int(properties.get("ScalingConfig", {}).get("MaximumConcurrency", 1000))
        self._heeds_failures = "ReportBatchItemFailures" in properties.get("FunctionResponseTypes", [])
        self._cloud = cloud
        self._invoke = invoke
        # A long poll may outlast the window of the poller that made it. Its messages then go to the next.
        self._received: asyncio.Queue[list[Json]] = asyncio.Queue()
        self._open_polls = 0
        self._waiting_pollers = 0
        self._busy_pollers = 0

    async def run(self) -> None:
        """Adds a poller, up to the mapping's concurrency, for as long as all of them are busy."""
        pollers = min(BATCHES_AT_FIRST, self._most_pollers)
        for _ in range(pollers):
            self._cloud.tasks.spawn(self._poll())
        while pollers < self._most_pollers:
            await asyncio.sleep(SECONDS_BETWEEN_NEW_BATCHES)
            if self._busy_pollers == pollers:
                pollers += 1
                self._cloud.tasks.spawn(self._poll())

    async def deliver_waiting(self) -> dict[str, bool]:
        """Delivers one batch of what the queue holds now. Returns, for each body, whether it was done."""
        batch: list[Json] = []
        while len(batch) < self._batch_size and (more := await self._receive(self._batch_size - len(batch), 0)):
            batch += more
        return await self._deliver(batch) if batch else {}

    async def _poll(self) -> None:
        while True:
            batch = await self._gather()
            self._busy_pollers += 1
            # The messages of a failed invocation come back after the queue's visibility timeout.
            with contextlib.suppress(InvocationError):
                await self._deliver(batch)
            self._busy_pollers -= 1

    async def _gather(self) -> list[Json]:
        """The window opens with the first message."""
        batch: list[Json] = []
        size = 0
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(None) as window:
                while not batch or (self._window and len(batch) < self._batch_size):
                    messages = await self._next_messages()
                    if messages and not batch and self._window:
                        window.reschedule(asyncio.get_running_loop().time() + self._window)
                    for position, message in enumerate(messages):
                        size += len(message["Body"]) + BYTES_AROUND_A_MESSAGE
                        if len(batch) == self._batch_size or size > MOST_EVENT_BYTES:
                            self._received.put_nowait(messages[position:])
                            return batch
                        batch.append(message)
        return batch

    async def _next_messages(self) -> list[Json]:
        self._waiting_pollers += 1
        if self._open_polls + self._received.qsize() < self._waiting_pollers:
            self._open_polls += 1
            self._cloud.tasks.spawn(self._long_poll())
        try:
            return await self._received.get()
        finally:
            self._waiting_pollers -= 1

    async def _long_poll(self) -> None:
        messages = await self._receive(self._batch_size, LONG_POLL_SECONDS)
        self._open_polls -= 1
        self._received.put_nowait(messages)

    async def _receive(self, most: int, wait_seconds: int) -> list[Json]:
        request = {
            "QueueUrl": self.url,
            "MaxNumberOfMessages": min(most, MESSAGES_IN_A_CALL),
            "WaitTimeSeconds": wait_seconds,
            "AttributeNames": ["All"],
        }
        answer = await self._cloud.sqs.call(self.caller, "ReceiveMessage", request)
        return list(answer.get("Messages", []))

    async def _deliver(self, batch: list[Json]) -> dict[str, bool]:
        event = orjson.dumps(sqs_event(batch, queue_arn(self.queue)))
        report = orjson.loads(await self._invoke(self._function, event, self.caller.payer))
        failures = report.get("batchItemFailures", []) if self._heeds_failures and report else []
        failed = {failure["itemIdentifier"] for failure in failures}
        done = [message["ReceiptHandle"] for message in batch if message["MessageId"] not in failed]
        parts = [done[start : start + MESSAGES_IN_A_CALL] for start in range(0, len(done), MESSAGES_IN_A_CALL)]
        await asyncio.gather(*map(self._delete, parts))
        return {message["Body"]: message["MessageId"] not in failed for message in batch}

    async def _delete(self, handles: list[str]) -> None:
        entries = [{"Id": str(position), "ReceiptHandle": handle} for position, handle in enumerate(handles)]
        await self._cloud.sqs.call(self.caller, "DeleteMessageBatch", {"QueueUrl": self.url, "Entries": entries})


class Schedule:
    """An EventBridge rule with a rate. It fires at once, and then does not wait for the last run to end."""

    def __init__(self, properties: Json, cloud: Cloud, invoke: Invoke) -> None:
        rate = re.fullmatch(r"rate\((\d+) (minute|hour|day)s?\)", properties["ScheduleExpression"])
        if not rate:
            raise ValueError(f"the schedule {properties['ScheduleExpression']} is no rate(...)")
        self.period = int(rate[1]) * SECONDS_IN[rate[2]]
        self._functions = [function_name(target["Arn"]) for target in properties["Targets"]]
        self._tasks = cloud.tasks
        self._invoke = invoke

    async def run(self) -> None:
        while True:
            for function in self._functions:
                self._tasks.spawn(self.fire(function))
            await asyncio.sleep(self.period)

    async def fire(self, function: str) -> None:
        with contextlib.suppress(InvocationError):
            await self._invoke(function, orjson.dumps(committed("sweeper")), WRITES)


def mappings(cloud: Cloud, invoke: Invoke) -> dict[str, Mapping]:
    found = cloud.template.of_type("AWS::Lambda::EventSourceMapping")
    return {name: Mapping(properties, cloud, invoke) for name, properties in found.items()}


def schedules(cloud: Cloud, invoke: Invoke) -> list[Schedule]:
    rules = cloud.template.of_type("AWS::Events::Rule").values()
    return [Schedule(rule, cloud, invoke) for rule in rules if "ScheduleExpression" in rule]

"""SQS as a function meets it: ElasticMQ behind the role, latency and the meter."""

import asyncio
import math
import time
from collections.abc import Callable

import orjson

from rig import Json
from rig.calls import Roles
from rig.meter import Caller, Count, Meter
from rig.network import AWS_JSON, aws_error, hold_back
from rig.servers import Response
from rig.wire import Client

BYTES_IN_A_REQUEST = 64 * 1024
LENGTHS = [f"ApproximateNumberOfMessages{state}" for state in ("", "NotVisible", "Delayed")]


class Sqs:
    def __init__(self, url: str, roles: Roles, meter: Meter) -> None:
        self._server = Client(url)
        self._roles = roles
        self._meter = meter
        # Told the queue and the body of each message that anyone receives.
        self.on_delivery: Callable[[str, str], None] | None = None
        # While this is clear, calls hang.
        self.is_answering = asyncio.Event()
        self.is_answering.set()

    async def answer(self, caller: Caller, operation: str, body: bytes) -> Response:
        await self.is_answering.wait()
        began = time.monotonic()
        queue = orjson.loads(body).get("QueueUrl", "").rpartition("/")[2]
        if refusal := self._roles.refusal(caller, f"sqs:{operation.removesuffix('Batch')}", f"<{queue}.Arn>"):
            return aws_error("com.amazon.coral.service#AccessDeniedException", Message=refusal)
        response = await self._send(operation, body)
        if operation == "ReceiveMessage":
            # A long poll's wait is no part of its latency.
            began = time.monotonic()
            if self.on_delivery:
                for message in orjson.loads(response.body).get("Messages", []):
                    self.on_delivery(queue, message["Body"])
        requests = math.ceil(max(len(body), len(response.body)) / BYTES_IN_A_REQUEST)
        self._meter.add(caller, Count.SQS_REQUESTS, f"{queue}, {caller.function} {operation}", requests)
        await hold_back(self._meter, caller, "SQS", began, len(body) + len(response.body))
        return response

    async def call(self, caller: Caller, operation: str, request: Json) -> Json:
        return parsed(operation, await self.answer(caller, operation, orjson.dumps(request)))

    async def unmetered(self, operation: str, request: Json) -> Json:
        return parsed(operation, await self._send(operation, orjson.dumps(request)))

    async def length(self, url: str, only_visible: bool = False) -> int:
        names = LENGTHS[:1] if only_visible else LENGTHS
        answer = await self.unmetered("GetQueueAttributes", {"QueueUrl": url, "AttributeNames": names})
        return sum(int(answer["Attributes"][name]) for name in names)

    async def _send(self, operation: str, body: bytes) -> Response:
        return await self._server.send("POST", "/", AWS_JSON | {"x-amz-target": f"AmazonSQS.{operation}"}, body)


def parsed(operation: str, response: Response) -> Json:
    if response.status != 200:
        raise RuntimeError(f"{operation} failed: {response.body.decode()}")
    answer: Json = orjson.loads(response.body or b"{}")
    return answer

"""The time and the rate limits that AWS adds to a call."""

import asyncio
import time

import orjson

from rig.meter import Caller, Count, Meter
from rig.servers import Response

LATENCY_SECONDS = {"DynamoDB": 0.005, "SQS": 0.010, "OpenSearch": 0.002, "S3": 0.030, "SES": 0.100}
BYTES_PER_SECOND = 20e6
AWS_JSON = {"content-type": "application/x-amz-json-1.0"}


def aws_error(kind: str, **fields: object) -> Response:
    return Response(400, AWS_JSON, orjson.dumps({"__type": kind, **fields}))


async def hold_back(meter: Meter, caller: Caller, service: str, began: float, size: int) -> None:
    """Waits until a call that began at `began` has taken the service's latency, and the transfer of `size` bytes."""
    modelled = LATENCY_SECONDS[service] + size / BYTES_PER_SECOND
    await asyncio.sleep(began + modelled - time.monotonic())
    meter.add(caller, Count.CALLS, service)
    meter.add(caller, Count.MODELLED_SECONDS, service, modelled)
    meter.add(caller, Count.CALL_SECONDS, service, time.monotonic() - began)


class TokenBucket:
    """A call is let in while any is left, and pays afterwards, since its price is known only then."""

    def __init__(self, per_second: float, burst: float) -> None:
        self._per_second = per_second
        self._burst = burst
        self._tokens = burst
        self._filled_at = time.monotonic()

    def has_tokens(self) -> bool:
        now = time.monotonic()
        self._tokens = min(self._burst, self._tokens + (now - self._filled_at) * self._per_second)
        self._filled_at = now
        return self._tokens >= 1

    def take(self, tokens: float) -> None:
        self._tokens -= tokens

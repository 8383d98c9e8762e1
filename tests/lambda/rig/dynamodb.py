"""DynamoDB as a function meets it: dynoxide behind the role, the limits of a partition key, latency and the meter."""

import time
from collections import defaultdict

import orjson

from rig import Json
from rig.calls import Roles, unsigned_headers
from rig.items import READS, Access, accesses, batch_of, write_units
from rig.meter import Caller, Count, Meter
from rig.network import AWS_JSON, TokenBucket, aws_error, hold_back
from rig.servers import Response
from rig.wire import Client

UNITS_PER_SECOND = {Count.READ_UNITS: 3000, Count.WRITE_UNITS: 1000}
ERRORS = "com.amazonaws.dynamodb.v20120810#"
UNPROCESSED = {"BatchGetItem": "UnprocessedKeys", "BatchWriteItem": "UnprocessedItems"}
HEADERS = AWS_JSON | unsigned_headers("dynamodb")


class PartitionLimits:
    def __init__(self, meter: Meter) -> None:
        self._meter = meter
        self._buckets: dict[tuple[Count, str, str], TokenBucket] = {}
        self._second = 0
        self._taken_this_second: dict[tuple[Count, str, str], float] = defaultdict(float)

    def admits(self, units: Count, access: Access) -> bool:
        key = (units, access.table, access.partition)
        if key not in self._buckets:
            self._buckets[key] = TokenBucket(UNITS_PER_SECOND[units], UNITS_PER_SECOND[units])
        # A scan, or a call about a table, has no key.
        return not key[2] or self._buckets[key].has_tokens()

    def take(self, units: Count, access: Access, amount: float) -> None:
        key = (units, access.table, access.partition)
        self._buckets[key].take(amount)
        if (second := int(time.monotonic())) != self._second:
            self._second = second
            self._taken_this_second.clear()
        self._taken_this_second[key] += amount
        if self._taken_this_second[key] > self._meter.hottest_keys.get(units, (0, ""))[0]:
            self._meter.hottest_keys[units] = (self._taken_this_second[key], f"{access.table} {access.partition}")


class DynamoDb:
    def __init__(self, url: str, roles: Roles, meter: Meter) -> None:
        self._server = Client(url)
        self._roles = roles
        self._meter = meter
        self._limits = PartitionLimits(meter)
        # By ClientRequestToken, whether the transaction has committed or is still under way. They are kept here
        # because dynoxide looks through all of its tokens at every transaction.
        self._has_committed: dict[str, bool] = {}

    async def answer(self, caller: Caller, operation: str, body: bytes) -> Response:
        began = time.monotonic()
        request = orjson.loads(body)
        token = request.pop("ClientRequestToken", None)
        if token is None:
            response = await self._metered(caller, operation, request)
        else:
            response = await self._once(token, caller, operation, request)
        await hold_back(self._meter, caller, "DynamoDB", began, len(body) + len(response.body))
        return response

    async def unmetered(self, operation: str, request: Json) -> Json:
        response = await self._send(operation, request)
        if response.status != 200:
            raise RuntimeError(f"{operation} failed: {response.body.decode()}")
        answer: Json = orjson.loads(response.body)
        return answer

    async def _once(self, token: str, caller: Caller, operation: str, request: Json) -> Response:
        if token in self._has_committed:
            is_done = self._has_committed[token]
            return Response(200, AWS_JSON, b"{}") if is_done else aws_error(f"{ERRORS}TransactionInProgressException")
        self._has_committed[token] = False
        try:
            response = await self._metered(caller, operation, request)
        finally:
            del self._has_committed[token]
        if response.status == 200:
            self._has_committed[token] = True
        return response

    async def _metered(self, caller: Caller, operation: str, request: Json) -> Response:
        asked = accesses(operation, request)
        for action, table in {(access.action, access.table) for access in asked}:
            if refusal := self._roles.refusal(caller, f"dynamodb:{action}", f"<{table}.Arn>"):
                return aws_error("com.amazon.coral.service#AccessDeniedException", Message=refusal)

        units = Count.READ_UNITS if operation in READS else Count.WRITE_UNITS
        admitted: list[Access] = []
        throttled: list[Access] = []
        for access in asked:
            (admitted if self._limits.admits(units, access) else throttled).append(access)
        if throttled:
            self._meter.add(caller, Count.THROTTLED, f"{units} of {throttled[0].table} {throttled[0].partition}")
            if operation not in UNPROCESSED or not admitted:
                return throttling_error(operation, asked, throttled)

        passed_on = request | {"RequestItems": batch_of(request, admitted)} if throttled else request
        response = await self._send(operation, passed_on | {"ReturnConsumedCapacity": "TOTAL"})
        if response.status == 200:
            self._charge_consumed(caller, operation, units, admitted, response.body)
        elif b"ConditionalCheckFailed" in response.body:
            await self._charge_failed_write(caller, operation, admitted)
        if throttled and response.status == 200:
            left_over = {UNPROCESSED[operation]: batch_of(request, throttled)}
            return Response(200, AWS_JSON, orjson.dumps(orjson.loads(response.body) | left_over))
        return response

    def _charge_consumed(self, caller: Caller, operation: str, units: Count, done: list[Access], body: bytes) -> None:
        """The server gives a sum for each table. Its keys share that by the size of what was sent for them."""
        consumed = orjson.loads(body).get("ConsumedCapacity", [])
        for capacity in consumed if isinstance(consumed, list) else [consumed]:
            in_table = [access for access in done if access.table == capacity["TableName"]]
            is_by_size = units == Count.WRITE_UNITS and len(in_table) > 1
            weights = [write_units(access.attributes) if is_by_size else 1 for access in in_table]
            per_weight = capacity["CapacityUnits"] / sum(weights)
            for access, weight in zip(in_table, weights, strict=True):
                self._charge(caller, operation, units, access, weight * per_weight)

    async def _charge_failed_write(self, caller: Caller, operation: str, tried: list[Access]) -> None:
        """A failed condition costs what the write would have, though the answer does not say so."""
        factor = 2 if operation == "TransactWriteItems" else 1
        for access in tried:
            stored = await self.unmetered("GetItem", {"TableName": access.table, "Key": access.key})
            amount = factor * max(write_units(access.attributes), write_units(stored.get("Item", {})))
            self._charge(caller, f"failed {operation}", Count.WRITE_UNITS, access, amount)

    def _charge(self, caller: Caller, operation: str, units: Count, access: Access, amount: float) -> None:
        self._limits.take(units, access, amount)
        self._meter.add(caller, units, f"{access.table}, {caller.function} {operation}", amount)
        if units == Count.READ_UNITS:
            caller.read_units += amount

    async def _send(self, operation: str, request: Json) -> Response:
        headers = HEADERS | {"x-amz-target": f"DynamoDB_20120810.{operation}"}
        return await self._server.send("POST", "/", headers, orjson.dumps(request))


def throttling_error(operation: str, asked: list[Access], throttled: list[Access]) -> Response:
    message = "Throughput exceeds the current capacity of a partition."
    if not operation.startswith("Transact"):
        return aws_error(f"{ERRORS}ProvisionedThroughputExceededException", message=message)
    reasons = [{"Code": "ThrottlingError" if access in throttled else "None"} for access in asked]
    return aws_error(f"{ERRORS}TransactionCanceledException", Message=message, CancellationReasons=reasons)

"""The rig meters, throttles, freezes and kills as AWS does. Expected units follow DynamoDB's published rules."""

import contextlib
import random
import uuid
from pathlib import Path

import orjson
import pytest

from harness import Nearby
from rehearsal.ledger import Ledger, Listing
from rig import Json
from rig.events import committed
from rig.meter import OPERATOR, Caller, Count
from rig.servers import eventually

TABLE = "CacheTable"


@pytest.fixture
def partition() -> str:
    return uuid.uuid4().hex


def key(partition: str, name: str) -> Json:
    return {"pk": {"S": partition}, "sk": {"S": name}}


def item(partition: str, name: str, size: int) -> Json:
    return key(partition, name) | {"text": {"S": "x" * size}}


def call(nearby: Nearby, operation: str, request: Json, function: str = OPERATOR) -> Json:
    """Without the SDK, which would retry a refusal."""
    response = nearby.wait(nearby.cloud.dynamodb.answer(Caller(function, OPERATOR), operation, orjson.dumps(request)))
    return orjson.loads(response.body)


def units(nearby: Nearby, operation: str, **request) -> float:
    nearby.cloud.meter.restart()
    call(
        nearby,
        operation,
        request if {"RequestItems", "TransactItems"} & set(request) else request | {"TableName": TABLE},
    )
    return nearby.cloud.meter.usage.total(Count.READ_UNITS) + nearby.cloud.meter.usage.total(Count.WRITE_UNITS)


def test_a_write_costs_by_the_larger_of_the_old_and_the_new_item(nearby: Nearby, partition: str) -> None:
    count = {"UpdateExpression": "ADD n :one", "ExpressionAttributeValues": {":one": {"N": "1"}}}
    writes = [{"PutRequest": {"Item": item(partition, "b", 1500)}}, {"DeleteRequest": {"Key": key(partition, "a")}}]
    assert units(nearby, "PutItem", Item=item(partition, "a", 4500)) == 5
    assert units(nearby, "PutItem", Item=item(partition, "a", 2500)) == 5
    assert units(nearby, "UpdateItem", Key=key(partition, "a"), **count) == 3
    assert units(nearby, "BatchWriteItem", RequestItems={TABLE: writes}) == 2 + 3
    assert units(nearby, "DeleteItem", Key=key(partition, "b")) == 2
    assert units(nearby, "DeleteItem", Key=key(partition, "b")) == 1


def test_a_transaction_costs_double_and_a_failed_condition_costs_too(nearby: Nearby, partition: str) -> None:
    if_new = {"ConditionExpression": "attribute_not_exists(pk)"}
    create = {"Put": {"TableName": TABLE, "Item": item(partition, "a", 2500)} | if_new}
    check = {"ConditionCheck": {"TableName": TABLE, "Key": key(partition, "b")} | if_new}
    assert units(nearby, "TransactWriteItems", TransactItems=[create, check]) == 2 * (3 + 1)
    assert units(nearby, "TransactWriteItems", TransactItems=[create, check]) == 2 * (3 + 1)
    assert units(nearby, "DeleteItem", Key=key(partition, "a"), **if_new) == 3


def test_a_repeated_transaction_is_made_once(nearby: Nearby, partition: str) -> None:
    put = {"TableName": TABLE, "Item": key(partition, "a"), "ConditionExpression": "attribute_not_exists(pk)"}
    request = {"TransactItems": [{"Put": put}], "ClientRequestToken": partition}
    assert ["__type" in call(nearby, "TransactWriteItems", request) for _ in range(2)] == [False, False]


def test_a_read_costs_by_whole_items_whatever_it_returns(nearby: Nearby, partition: str) -> None:
    for name in "abc":
        nearby.dynamodb.put_item(TableName=TABLE, Item=item(partition, name, 5000))
    query = {"KeyConditionExpression": "pk = :pk", "ExpressionAttributeValues": {":pk": {"S": partition}}}
    keys = {"Keys": [key(partition, name) for name in ("a", "b", "absent")], "ConsistentRead": True}
    assert units(nearby, "GetItem", Key=key(partition, "a"), ConsistentRead=True, ProjectionExpression="sk") == 2
    assert units(nearby, "GetItem", Key=key(partition, "a")) == 1
    assert units(nearby, "GetItem", Key=key(partition, "absent")) == 0.5
    assert units(nearby, "BatchGetItem", RequestItems={TABLE: keys}) == 2 + 2 + 1
    assert units(nearby, "Query", **query, ConsistentRead=True, ProjectionExpression="sk") == 4
    assert units(nearby, "Query", **query, Select="COUNT") == 2


def test_a_hot_partition_key_is_throttled_and_others_are_not(nearby: Nearby, partition: str) -> None:
    def put(partition: str, size: int, name: str = "a") -> Json:
        return {"PutRequest": {"Item": item(partition, name, size)}}

    # Nearly 10,000 units, which take the key nine seconds to earn.
    call(nearby, "BatchWriteItem", {"RequestItems": {TABLE: [put(partition, 400_000, str(at)) for at in range(25)]}})

    alone = call(nearby, "PutItem", {"TableName": TABLE, "Item": key(partition, "a")})
    batch = call(nearby, "BatchWriteItem", {"RequestItems": {TABLE: [put(partition, 1), put(f"{partition}-2", 1)]}})
    assert alone["__type"].endswith("ProvisionedThroughputExceededException")
    assert batch["UnprocessedItems"] == {TABLE: [put(partition, 1)]}
    assert "Item" in call(nearby, "GetItem", {"TableName": TABLE, "Key": key(f"{partition}-2", "a")})
    assert nearby.cloud.meter.usage.total(Count.THROTTLED) == 2


def test_a_call_that_the_role_lacks_is_refused(nearby: Nearby) -> None:
    refusal = call(nearby, "Scan", {"TableName": "RecordsTable"}, function="search")
    nearby.cloud.roles.verdicts.popitem()
    assert "not authorized to perform: dynamodb:Scan" in refusal["Message"]


def test_a_sandbox_is_stopped_between_events_and_replaced_once_recycled(nearby: Nearby) -> None:
    market = nearby.deployment.functions["market"]
    nearby.invoke("market", committed("market"))
    [sandbox] = market.sandboxes
    status = Path(f"/proc/{sandbox.process_id}/status")
    eventually("the sandbox to be stopped", lambda: "(stopped)" in status.read_text())

    nearby.call(market.recycle, random.Random(1))
    nearby.invoke("market", committed("market"))

    assert not status.exists()
    assert [one.name == sandbox.name for one in market.sandboxes] == [False]


def test_a_sandbox_is_killed_at_its_timeout_even_after_its_answer(nearby: Nearby, monkeypatch) -> None:
    search = nearby.deployment.functions["search"]
    monkeypatch.setattr(search, "timeout", 0.5)
    with contextlib.ExitStack() as stack:
        nearby.call(nearby.cloud.sqs.is_answering.clear)
        stack.callback(nearby.call, nearby.cloud.sqs.is_answering.set)
        nearby.request("GET", f"/search?category={uuid.uuid4()}")
    assert nearby.cloud.meter.usage.by_subject(Count.FAILED_INVOCATIONS) == {"search: timed out": 1}
    assert nearby.cloud.meter.usage.by_subject(Count.BILLED_SECONDS)["search"] >= 0.499


def test_the_ledger_counts_a_write_that_the_table_or_the_index_lacks(nearby: Nearby, seller: str, admin: str) -> None:
    def create() -> str:
        return nearby.request("POST", "/community", {"title": "Lute", "category": "music"}, seller).json["id"]

    def lost(listing: Listing) -> int:
        ledger = Ledger()
        ledger.unchecked[listing.id] = listing
        return nearby.wait(ledger.count_lost(nearby.deployment, admin))

    kept = Listing(create(), "community", "seller")
    assert lost(kept) == 1
    nearby.drain()
    assert lost(kept) == 0
    assert lost(Listing(kept.id, "community", "seller", version=2)) == 1

    deleted = Listing(kept.id, "community", "seller", is_deleted=True)
    nearby.request("DELETE", f"/listings/community/{kept.id}", token=seller)
    assert (lost(kept), lost(deleted)) == (1, 1)
    nearby.drain()
    assert lost(deleted) == 0

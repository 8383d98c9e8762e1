"""A listing's way from API Gateway through the table, the queue and the worker to a search."""

import contextlib
import json
import re
import uuid

import pytest

from rig import Json
from rig.calls import Call
from rig.deployment import Deployment
from rig.events import BASE_PATH, Answer, Gateway, committed
from rig.runtime import InvocationError, deliver
from rig.servers import eventually

GATEWAYS = [Gateway("2.0", "$default"), Gateway("2.0", "prod"), Gateway("1.0", "$default"), Gateway("1.0", "prod")]


def post(nearby: Deployment, token: str, title: str) -> Json:
    created = nearby.request("POST", "/community", {"title": title, "category": "tools"}, token)
    assert created.status == 201, created.json
    return created.json


def found(nearby: Deployment, token: str, words: str) -> list[str]:
    """With a token, so never from the cache."""
    return [result["id"] for result in nearby.request("GET", f"/search?q={words}", token=token).json["results"]]


@pytest.mark.parametrize("gateway", GATEWAYS, ids=str)
def test_a_posted_listing_is_found_once_the_worker_has_run(nearby: Deployment, seller: str, gateway: Gateway) -> None:
    category = f"a&b {uuid.uuid4().hex}"
    listing = {"title": "Грузовой велосипед für Kinder", "category": category}
    search = f"/search?q=f%C3%BCr%20kinder&category={category.replace('&', '%26').replace(' ', '%20')}&category=other"

    created = nearby.request("POST", "/products", listing, seller, gateway)
    assert created.status == 201, created.json
    assert created.headers["location"] == f"{BASE_PATH}/listings/product/{created.json['id']}"
    assert nearby.request("GET", search, token=seller, gateway=gateway).json["total"] == 0

    assert set(nearby.drain().values()) == {True}

    [result] = nearby.request("GET", search, gateway=gateway).json["results"]
    assert (result["id"], result["title"]) == (created.json["id"], listing["title"])


def test_a_second_search_is_a_hit_until_a_write_touches_it(nearby: Deployment, seller: str) -> None:
    listing = post(nearby, seller, "Wheelbarrow")
    nearby.drain()

    def search() -> Answer:
        return nearby.request("GET", "/search?q=wheelbarrow")

    first = search()
    assert (first.headers["x-cache"], first.json["total"]) == ("miss", 1)
    # A function that finds moto too slow goes on without the cache for a second.
    second = eventually("a hit", lambda: answer if (answer := search()).headers["x-cache"] == "hit" else None)
    assert second.json == first.json

    assert nearby.request("DELETE", f"/listings/community/{listing['id']}", token=seller).status == 204
    nearby.drain()
    eventually("the deletion to show", lambda: search().json["total"] == 0)


def test_a_fill_serves_another_sandbox_without_the_index(nearby: Deployment, seller: str, binaries, tmp_path) -> None:
    post(nearby, seller, "Scythe")
    nearby.drain()
    nearby.drain("FillsMapping")
    first = nearby.request("GET", "/search?q=scythe")
    eventually("the fill", lambda: nearby.drain("FillsMapping"))

    def from_a_new_sandbox() -> Answer | None:
        with contextlib.ExitStack() as stack:
            answer = Deployment(stack, nearby.cloud, binaries, tmp_path).request("GET", "/search?q=scythe")
        return answer if answer.headers["x-cache"] == "hit" else None

    assert eventually("a first search that is a hit", from_a_new_sandbox).json == first.json


def test_a_poisoned_message_fails_alone(nearby: Deployment, seller: str, admin: str) -> None:
    before = post(nearby, seller, "Anvil")
    nearby.cloud.sqs.send_message(QueueUrl=nearby.cloud.queue_url("JobsQueue"), MessageBody="{not a job")
    after = post(nearby, seller, "Anvil")

    batch = deliver(nearby.cloud, nearby.api, "JobsMapping")

    assert len(batch) == 3
    assert [body for body, is_done in batch.items() if not is_done] == ["{not a job"]
    assert set(found(nearby, seller, "anvil")) == {before["id"], after["id"]}
    [dead] = nearby.request("GET", "/admin/jobs", token=admin).json["results"]
    assert dead["payload"] == "{not a job"
    nearby.invoke("sweeper", committed("sweeper"))
    assert [line["DeadJobs"] for line in nearby.log("sweeper") if "DeadJobs" in line][-1] == 1
    assert nearby.request("DELETE", f"/admin/jobs/{dead['id']}", token=admin).status == 204


def test_the_sweeper_sends_what_the_queue_lost(nearby: Deployment, seller: str, admin: str) -> None:
    listing = post(nearby, seller, "Harpsichord")
    sqs, url = nearby.cloud.sqs, nearby.cloud.queue_url("JobsQueue")
    [lost] = sqs.receive_message(QueueUrl=url)["Messages"]
    sqs.delete_message(QueueUrl=url, ReceiptHandle=lost["ReceiptHandle"])
    assert nearby.request("GET", "/admin/status", token=admin).json["unindexed"] == 1

    # Ends the entry's lease, rather than waiting for it.
    waiting = {"FilterExpression": "contains(sk, :id)"}
    waiting["ExpressionAttributeValues"] = {":id": {"S": json.loads(lost["Body"])["id"]}}
    [item] = nearby.cloud.dynamodb.scan(TableName="RecordsTable", **waiting)["Items"]
    item["json"]["S"] = json.dumps(json.loads(item["json"]["S"]) | {"due": "2020-01-01T00:00:00Z"})
    nearby.cloud.dynamodb.put_item(TableName="RecordsTable", Item=item)

    assert nearby.invoke("sweeper", committed("sweeper"))["sent"] >= 1
    nearby.drain()
    assert found(nearby, seller, "harpsichord") == [listing["id"]]


def test_a_lost_index_comes_back_without_a_manual_step(nearby: Deployment, seller: str) -> None:
    listing = post(nearby, seller, "Trombone")
    nearby.drain()
    nearby.cloud.delete_indexes()
    assert nearby.request("GET", "/health").status == 503

    nearby.invoke("sweeper", committed("sweeper"))
    nearby.drain()

    assert nearby.request("GET", "/health").status == 200
    assert found(nearby, seller, "trombone") == [listing["id"]]


def test_a_reindex_swaps_the_alias_and_keeps_a_write_made_meanwhile(
    nearby: Deployment, seller: str, admin: str
) -> None:
    cloud, earlier = nearby.cloud, post(nearby, seller, "Zither")
    nearby.drain()
    [old] = cloud.ask_node("GET", f"/_alias/{cloud.index}")

    assert nearby.request("POST", "/admin/reindex", token=admin).status == 202
    deliver(cloud, nearby.api, "JobsMapping")
    assert nearby.request("GET", "/admin/status", token=admin).json["reindexing"]
    meanwhile = post(nearby, seller, "Zither")
    assert found(nearby, seller, "zither") == [earlier["id"]]
    nearby.drain()

    [new] = cloud.ask_node("GET", f"/{cloud.index}--*/_alias")
    assert new != old
    assert set(found(nearby, seller, "zither")) == {earlier["id"], meanwhile["id"]}
    assert Call("worker", "es:ESHttpPost", "<SearchDomain.Arn>/_aliases") in cloud.calls


def test_an_admin_sets_synonyms(nearby: Deployment, seller: str, admin: str) -> None:
    synonyms = nearby.request("GET", "/admin/synonyms", token=admin).json
    assert nearby.request("PUT", "/admin/synonyms", synonyms, seller).status == 403
    assert nearby.request("PUT", "/admin/synonyms", synonyms, admin).status == 200


def test_every_route_is_known_to_the_function_it_reaches(nearby: Deployment) -> None:
    """The function logs the pattern that its router matched. A token of a user with no data keeps this harmless."""
    token = nearby.cloud.issuer.token("passer-by")
    for key, function in nearby.routes.items():
        method, pattern = key.split(" ")
        path = re.sub(r"\{\w+\}", str(uuid.uuid4()), pattern.replace("{type}", "product")).removeprefix(BASE_PATH)
        answer = nearby.request(method, path, None if method in ("GET", "DELETE") else {}, token)
        [line] = [line for line in nearby.log(function) if line.get("request_id") == answer.headers["x-request-id"]][
            -1:
        ]
        assert line["route"] == pattern
        assert answer.status not in (405, 500, 503), key


@pytest.mark.parametrize(("name", "status"), [("search", 200), ("search-v1", 200), ("listings", 200), ("market", 404)])
def test_the_committed_requests_are_answered(nearby: Deployment, name: str, status: int) -> None:
    assert nearby.invoke(name.removesuffix("-v1"), committed(name))["statusCode"] == status


def test_the_committed_job_is_done(nearby: Deployment) -> None:
    assert nearby.invoke("worker", committed("worker")) == {"batchItemFailures": []}


def test_an_event_of_another_kind_is_an_error_and_no_crash(nearby: Deployment) -> None:
    with pytest.raises(InvocationError):
        nearby.invoke("search", committed("sweeper"))
    assert nearby.request("GET", "/health").status == 200

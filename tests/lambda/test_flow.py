"""A listing's way from API Gateway through the table, the queue and the worker to a search."""

import re
import uuid

import pytest

from harness import Nearby
from rig import Json
from rig.calls import Call
from rig.events import BASE_PATH, Answer, EventFormat, committed
from rig.sandbox import InvocationError
from rig.servers import eventually

FORMATS = [EventFormat(version, stage) for version in ("2.0", "1.0") for stage in ("$default", "prod")]


def post(nearby: Nearby, token: str, title: str) -> Json:
    created = nearby.request("POST", "/community", {"title": title, "category": "tools"}, token)
    assert created.status == 201, created.json
    return created.json


def found(nearby: Nearby, token: str, words: str) -> list[str]:
    """With a token, so never from the cache."""
    return [result["id"] for result in nearby.request("GET", f"/search?q={words}", token=token).json["results"]]


@pytest.mark.parametrize("event_format", FORMATS, ids=str)
def test_a_posted_listing_is_found_once_the_worker_has_run(
    nearby: Nearby, seller: str, event_format: EventFormat
) -> None:
    category = f"a&b {uuid.uuid4().hex}"
    listing = {"title": "Грузовой велосипед für Kinder", "category": category}
    search = f"/search?q=f%C3%BCr%20kinder&category={category.replace('&', '%26').replace(' ', '%20')}&category=other"

    created = nearby.request("POST", "/products", listing, seller, event_format=event_format)
    assert created.status == 201, created.json
    assert created.headers["location"] == f"{BASE_PATH}/listings/product/{created.json['id']}"
    assert nearby.request("GET", search, token=seller, event_format=event_format).json["total"] == 0

    assert set(nearby.drain().values()) == {True}

    [result] = nearby.request("GET", search, event_format=event_format).json["results"]
    assert (result["id"], result["title"]) == (created.json["id"], listing["title"])


def test_a_listing_is_found_by_another_name_for_the_thing(nearby: Nearby, seller: str) -> None:
    listing = post(nearby, seller, "Pushchair")
    nearby.drain()

    for words in ("stroller", "kinderwagen"):
        [result] = nearby.request("GET", f"/search?q={words}").json["results"]
        assert result["id"] == listing["id"]
        assert result["matched_as"]


def test_a_second_search_is_a_hit_until_a_write_touches_it(nearby: Nearby, seller: str) -> None:
    listing = post(nearby, seller, "Wheelbarrow")
    nearby.drain()

    def search() -> Answer:
        return nearby.request("GET", "/search?q=wheelbarrow")

    first = search()
    assert (first.headers["x-cache"], first.json["total"]) == ("miss", 1)
    # A function that finds the table too slow goes on without the cache for a second.
    second = eventually("a hit", lambda: answer if (answer := search()).headers["x-cache"] == "hit" else None)
    assert second.json == first.json

    assert nearby.request("DELETE", f"/listings/community/{listing['id']}", token=seller).status == 204
    nearby.drain()
    eventually("the deletion to show", lambda: search().json["total"] == 0)


def test_a_fill_serves_another_sandbox_without_the_index(nearby: Nearby, seller: str) -> None:
    post(nearby, seller, "Scythe")
    nearby.drain()
    nearby.drain("FillsMapping")
    first = nearby.request("GET", "/search?q=scythe")
    assert set(nearby.drain("FillsMapping").values()) == {True}

    def from_a_new_sandbox() -> Answer | None:
        answer = nearby.request("GET", "/search?q=scythe", in_new_sandbox=True)
        return answer if answer.headers["x-cache"] == "hit" else None

    assert eventually("a first search that is a hit", from_a_new_sandbox).json == first.json


def test_a_poisoned_message_becomes_a_dead_job_and_holds_up_no_other(nearby: Nearby, seller: str, admin: str) -> None:
    before = post(nearby, seller, "Anvil")
    nearby.sqs.send_message(QueueUrl=nearby.cloud.queue_url("JobsQueue"), MessageBody="{not a job")
    after = post(nearby, seller, "Anvil")

    batch = nearby.deliver()

    assert len(batch) == 3
    assert set(batch.values()) == {True}
    assert set(found(nearby, seller, "anvil")) == {before["id"], after["id"]}
    [dead] = nearby.request("GET", "/admin/jobs", token=admin).json["results"]
    assert dead["payload"] == "{not a job"
    nearby.invoke("sweeper", committed("sweeper"))
    assert [line["DeadJobs"] for line in nearby.log("sweeper") if "DeadJobs" in line][-1] == 1
    assert nearby.request("DELETE", f"/admin/jobs/{dead['id']}", token=admin).status == 204


def test_a_busy_worker_takes_more_messages_than_lambda_hands_it(nearby: Nearby, seller: str) -> None:
    for _ in range(25):
        post(nearby, seller, "Bassoon")

    assert len(nearby.deliver()) == 10

    assert nearby.wait(nearby.cloud.sqs.length(nearby.cloud.queue_url("JobsQueue"))) == 0
    assert nearby.request("GET", "/search?q=bassoon", token=seller).json["total"] == 25


def test_the_sweeper_sends_what_the_queue_lost(nearby: Nearby, seller: str, admin: str) -> None:
    listing = post(nearby, seller, "Harpsichord")
    url = nearby.cloud.queue_url("JobsQueue")
    [lost] = nearby.sqs.receive_message(QueueUrl=url)["Messages"]
    nearby.sqs.delete_message(QueueUrl=url, ReceiptHandle=lost["ReceiptHandle"])
    assert nearby.request("GET", "/admin/status", token=admin).json["unindexed"] == 1

    nearby.end_leases()
    assert nearby.invoke("sweeper", committed("sweeper"))["sent"] >= 1
    nearby.drain()
    assert found(nearby, seller, "harpsichord") == [listing["id"]]


def test_a_lost_index_comes_back_without_a_manual_step(nearby: Nearby, seller: str) -> None:
    listing = post(nearby, seller, "Trombone")
    nearby.drain()
    nearby.wait(nearby.cloud.delete_indexes())
    assert nearby.request("GET", "/health").status == 503

    nearby.invoke("sweeper", committed("sweeper"))
    nearby.drain()

    assert nearby.request("GET", "/health").status == 200
    assert found(nearby, seller, "trombone") == [listing["id"]]


def test_a_reindex_swaps_the_alias_and_keeps_a_write_made_meanwhile(nearby: Nearby, seller: str, admin: str) -> None:
    cloud = nearby.cloud
    earlier = post(nearby, seller, "Zither")
    nearby.drain()
    [old] = nearby.ask_node("GET", f"/_alias/{cloud.index}")

    assert nearby.request("POST", "/admin/reindex", token=admin).status == 202
    nearby.deliver()
    assert nearby.request("GET", "/admin/status", token=admin).json["reindexing"]
    meanwhile = post(nearby, seller, "Zither")
    assert found(nearby, seller, "zither") == [earlier["id"]]
    nearby.drain()

    [new] = nearby.ask_node("GET", f"/{cloud.index}--*/_alias")
    assert new != old
    assert set(found(nearby, seller, "zither")) == {earlier["id"], meanwhile["id"]}
    assert cloud.roles.verdicts[Call("worker", "es:ESHttpPost", "<SearchDomain.Arn>/_aliases")]


def test_an_admin_sets_synonyms(nearby: Nearby, seller: str, admin: str) -> None:
    synonyms = nearby.request("GET", "/admin/synonyms", token=admin).json
    assert nearby.request("PUT", "/admin/synonyms", synonyms, seller).status == 403
    assert nearby.request("PUT", "/admin/synonyms", synonyms, admin).status == 200


def test_every_route_is_known_to_the_function_it_reaches(nearby: Nearby) -> None:
    """The function logs the pattern that its router matched. A token of a user with no data keeps this harmless."""
    token = nearby.cloud.issuer.token("passer-by")
    for key, function in nearby.cloud.template.routes().items():
        method, pattern = key.split(" ")
        path = re.sub(r"\{\w+\}", str(uuid.uuid4()), pattern.replace("{type}", "product")).removeprefix(BASE_PATH)
        answer = nearby.request(method, path, None if method in ("GET", "HEAD", "DELETE") else {}, token)
        [line] = [line for line in nearby.log(function) if line.get("request_id") == answer.headers["x-request-id"]][
            -1:
        ]
        assert line["route"] == pattern
        assert answer.status not in (405, 500, 503), key


@pytest.mark.parametrize(
    ("name", "status"),
    [("search", 200), ("search-v1", 200), ("listings", 200), ("market", 404), ("photos", 404), ("imports", 401)],
)
def test_the_committed_requests_are_answered(nearby: Nearby, name: str, status: int) -> None:
    assert nearby.invoke(name.removesuffix("-v1"), committed(name))["statusCode"] == status


def test_the_committed_job_is_done(nearby: Nearby) -> None:
    assert nearby.invoke("worker", committed("worker")) == {"batchItemFailures": []}


def test_an_event_of_another_kind_is_an_error_and_no_crash(nearby: Nearby) -> None:
    with pytest.raises(InvocationError):
        nearby.invoke("search", committed("sweeper"))
    assert nearby.request("GET", "/health").status == 200

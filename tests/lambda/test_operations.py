"""Logs, metrics, settings, and the life of a sandbox."""

import json
import re
import subprocess
import time
from pathlib import Path

import pytest

from harness import Nearby
from rig import FUNCTIONS, ROOT
from rig.calls import Call, listed
from rig.events import Answer, EventFormat, committed
from rig.meter import Count
from rig.opensearch import DOMAIN_ARN
from rig.sandbox import InvocationError
from rig.templates import Template


def test_a_request_id_follows_a_write_into_its_job_and_nothing_private_does(nearby: Nearby, seller: str) -> None:
    listing = {"title": "Metronome", "category": "music", "contact": {"email": "ada@example.org"}}
    event = EventFormat().event("POST", "/community", listing, seller)
    request_id = event["requestContext"]["requestId"]

    created = Answer.of(nearby.invoke("listings", event))
    nearby.drain()
    nearby.request("GET", "/search?q=metronome", token=f"{seller}x")

    assert (created.status, created.headers["x-request-id"]) == (201, request_id)
    for function, message in [("listings", "answered"), ("worker", "job done")]:
        assert message in [line["message"] for line in nearby.log(function) if line.get("request_id") == request_id]
    for function in FUNCTIONS:
        for private in [seller.rpartition(".")[2], "ada@example.org", "etronome", "not-a-real-se"]:
            assert private not in nearby.log_text(function)


def test_the_functions_emit_the_metrics_that_alarms_watch(nearby: Nearby, seller: str, template: Template) -> None:
    nearby.request("POST", "/community", {"title": "Tuba", "category": "music"}, seller)
    nearby.drain()
    nearby.request("GET", "/search?q=tuba")

    emitted = set()
    for line in [line for function in FUNCTIONS for line in nearby.log(function) if "_aws" in line]:
        [directive] = line["_aws"]["CloudWatchMetrics"]
        assert directive["Dimensions"] == [["Function"]]
        assert 0 <= time.time() * 1000 - line["_aws"]["Timestamp"] < 3_600_000
        for metric in directive["Metrics"]:
            assert min(listed(line[metric["Name"]])) >= 0 and metric["Unit"] in ("Count", "Milliseconds")
            emitted.add((directive["Namespace"], line["Function"], metric["Name"]))

    watched = {
        (alarm["Namespace"], alarm["Dimensions"][0]["Value"], alarm["MetricName"])
        for alarm in template.of_type("AWS::CloudWatch::Alarm").values()
        if not alarm["Namespace"].startswith("AWS/")
    }
    assert len(watched) == 4
    assert watched | {("Nearby/nearby", "search", "CacheHit"), ("Nearby/nearby", "worker", "IndexLag")} <= emitted


@pytest.mark.parametrize("function", FUNCTIONS)
def test_every_setting_that_a_function_reads_is_set(nearby: Nearby, template: Template, function: str) -> None:
    nearby.invoke(function, committed(function))
    read = {line["setting"] for line in nearby.log(function) if line.get("setting", "").startswith("NEARBY_")}
    assert "NEARBY_TABLE" in read
    assert read <= set(template.environment(function))


def test_the_templates_set_exactly_the_settings_in_the_source(template: Template) -> None:
    sources = [*ROOT.glob("shared/lambda/src/*.rs"), *ROOT.glob("functions/*/src/main.rs")]
    named = {name for source in sources for name in re.findall(r'"(NEARBY_\w+)"', source.read_text(encoding="utf-8"))}
    assert named == set(template.environment("search"))


@pytest.mark.parametrize(
    ("function", "setting", "value"),
    [
        *[(function, "NEARBY_TABLE", "") for function in FUNCTIONS],
        ("search", "NEARBY_OPENSEARCH_URL", "localhost:9200"),
        ("search", "NEARBY_INDEX", "Upper Case"),
        ("search", "NEARBY_LOG", "loud"),
        ("listings", "NEARBY_CACHE_TABLE", "a table"),
        ("listings", "NEARBY_WRITES_PER_MINUTE", "0"),
        ("market", "NEARBY_OIDC_ISSUER", "example"),
        ("market", "NEARBY_OIDC_AUDIENCE", " "),
        ("worker", "NEARBY_INDEX_RATE", "fast"),
        ("sweeper", "NEARBY_JOBS_QUEUE_URL", "arn:aws:sqs:us-east-1:123456789012:JobsQueue"),
    ],
)
def test_a_missing_or_wrong_setting_stops_start_up_with_its_name(
    nearby: Nearby, binaries: dict[str, Path], function: str, setting: str, value: str
) -> None:
    environment = nearby.cloud.environment(function) | {setting: value}
    stopped = subprocess.run(binaries[function], env=environment, capture_output=True, text=True, check=False)
    assert stopped.returncode == 1
    assert f"the setting {setting} is {'wrong' if value.strip() else 'missing'}" in stopped.stderr


def test_a_sandbox_is_frozen_only_once_its_fill_is_sent(nearby: Nearby) -> None:
    nearby.drain("FillsMapping")
    nearby.call(nearby.cloud.sqs.is_answering.clear)
    try:
        invocation = nearby.begin("search", EventFormat().event("GET", "/search?q=sandbox"))
        answer = Answer.of(json.loads(nearby.wait(invocation.answer())))
        assert answer.headers["x-cache"] == "miss"
        assert not invocation.ended.done()
    finally:
        nearby.call(nearby.cloud.sqs.is_answering.set)
    nearby.wait(invocation.ended)
    assert nearby.drain("FillsMapping")


def test_a_sandbox_is_frozen_after_an_event_that_it_cannot_read(nearby: Nearby) -> None:
    """Lambda times a sandbox out if its extension never asks for the next event."""
    with pytest.raises(InvocationError):
        nearby.invoke("search", committed("sweeper"))
    assert nearby.cloud.meter.usage.total(Count.FAILED_INVOCATIONS) == 0


def test_a_refusal_by_iam_is_logged_with_its_message(nearby: Nearby, seller: str) -> None:
    with nearby.refusing(Call("search", "es:ESHttpPost", f"{DOMAIN_ARN}/{nearby.cloud.index}/_search")):
        assert nearby.request("GET", "/search?q=oboe", token=seller, in_new_sandbox=True).status == 503
    with nearby.refusing(Call("listings", "sqs:SendMessage", "<JobsQueue.Arn>")):
        unsent = nearby.request("POST", "/community", {"title": "Oboe", "category": "music"}, seller)
    with nearby.refusing(Call("listings", "dynamodb:PutItem", "<RecordsTable.Arn>")):
        assert nearby.request("POST", "/community", {"title": "Oboe", "category": "music"}, seller).status == 503

    assert unsent.status == 201
    logs = nearby.log_text("search") + nearby.log_text("listings")
    actions = ["es:ESHttpPost", "sqs:SendMessage", "dynamodb:PutItem"]
    assert [action for action in actions if f"not authorized to perform: {action}" not in logs] == []


def test_a_search_goes_on_without_term_statistics_and_says_so(nearby: Nearby, seller: str) -> None:
    words = "%20".join(f"{first}{second}ings" for first in ("bl", "cr", "dr", "fl", "gr") for second in "aeiou")
    with nearby.refusing(Call("search", "es:ESHttpPost", f"{DOMAIN_ARN}/{nearby.cloud.index}/_termvectors")):
        assert nearby.request("GET", f"/search?q={words}", token=seller, in_new_sandbox=True).status == 200
    assert nearby.cloud.meter.usage.total(Count.REFUSED) > 0
    assert nearby.cloud.meter.usage.total(Count.WARNINGS) > 0

"""Logs, metrics, settings, and the life of a sandbox."""

import contextlib
import re
import subprocess
import time
from pathlib import Path

import pytest

from rig import FUNCTIONS, ROOT
from rig.cloud import Cloud
from rig.deployment import Deployment
from rig.events import Answer, Gateway, committed
from rig.runtime import InvocationError, invoke, runtime_api, sandbox_environment
from rig.servers import Request, Response, eventually, running, send, serving
from rig.templates import Template


def test_a_request_id_follows_a_write_into_its_job_and_nothing_private_does(nearby: Deployment, seller: str) -> None:
    listing = {"title": "Metronome", "category": "music", "contact": {"email": "ada@example.org"}}
    event = Gateway().event("POST", "/community", listing, seller)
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


def test_the_functions_emit_the_metrics_that_alarms_watch(nearby: Deployment, seller: str, template: Template) -> None:
    nearby.request("POST", "/community", {"title": "Tuba", "category": "music"}, seller)
    nearby.drain()
    nearby.request("GET", "/search?q=tuba")

    emitted = set()
    for line in [line for function in FUNCTIONS for line in nearby.log(function) if "_aws" in line]:
        [directive] = line["_aws"]["CloudWatchMetrics"]
        assert directive["Dimensions"] == [["Function"]]
        assert 0 <= time.time() * 1000 - line["_aws"]["Timestamp"] < 3_600_000
        for metric in directive["Metrics"]:
            assert line[metric["Name"]] >= 0 and metric["Unit"] in ("Count", "Milliseconds")
            emitted.add((directive["Namespace"], line["Function"], metric["Name"]))

    watched = {
        (alarm["Namespace"], alarm["Dimensions"][0]["Value"], alarm["MetricName"])
        for alarm in template.of_type("AWS::CloudWatch::Alarm").values()
        if not alarm["Namespace"].startswith("AWS/")
    }
    assert len(watched) == 4
    assert watched | {("Nearby/nearby", "search", "CacheHit"), ("Nearby/nearby", "worker", "IndexLag")} <= emitted


@pytest.mark.parametrize("function", FUNCTIONS)
def test_every_setting_that_a_function_reads_is_set(nearby: Deployment, template: Template, function: str) -> None:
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
    cloud: Cloud, binaries: dict[str, Path], function: str, setting: str, value: str
) -> None:
    environment = cloud.environment(function) | {setting: value}
    stopped = subprocess.run(binaries[function], env=environment, capture_output=True, text=True, check=False)
    assert stopped.returncode == 1
    assert f"the setting {setting} is {'wrong' if value.strip() else 'missing'}" in stopped.stderr


def test_a_sandbox_may_freeze_after_each_invocation_but_not_before_its_fill_is_sent(
    nearby: Deployment, binaries: dict[str, Path], tmp_path: Path
) -> None:
    """Lambda freezes a sandbox when its extension asks for the next event, and times it out if it never does."""
    cloud, asked = nearby.cloud, []
    with contextlib.ExitStack() as stack:
        api = stack.enter_context(runtime_api(tmp_path))

        def relay(request: Request) -> Response:
            if request.target.endswith("/extension/event/next"):
                asked.append(cloud.sqs_answers.is_set())
            return send(api, request)

        def await_asking(times: int) -> None:
            eventually("the extension to ask for the next event", lambda: len(asked) == times)
            # cargo-lambda drops an event that comes before it has taken the question in.
            time.sleep(0.5)

        environment = cloud.environment("search") | sandbox_environment(stack.enter_context(serving(relay)), "search")
        stack.enter_context(running([binaries["search"]], tmp_path / "search.log", environment))
        await_asking(1)

        cloud.sqs_answers.clear()
        stack.callback(cloud.sqs_answers.set)
        answer = Answer.of(invoke(api, "search", Gateway().event("GET", "/search?q=sandbox")))
        time.sleep(0.2)
        cloud.sqs_answers.set()
        assert answer.headers["x-cache"] == "miss"
        await_asking(2)
        assert asked == [True, True]

        with pytest.raises(InvocationError):
            invoke(api, "search", committed("sweeper"))
        await_asking(3)

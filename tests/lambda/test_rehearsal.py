"""A short rehearsal. It asserts on counts, never on times."""

import json
import subprocess
from pathlib import Path

import pytest

from rig import ROOT, Json

REHEARSE = ROOT / "tests/lambda/rehearse"
SHORT = {
    "--search-rate": 10,
    "--write-rate": 10,
    "--warm-up-seconds": 0,
    "--searches-seconds": 15,
    "--mixed-seconds": 15,
    "--outage-writes": 200,
    "--bulk-listings": 500,
    "--market-users": 5,
    "--sellers": 30,
}


@pytest.fixture(scope="module")
def figures() -> Json:
    flags = [f"{flag}={value}" for flag, value in SHORT.items()]
    report = subprocess.run([REHEARSE, "--json", *flags], stdout=subprocess.PIPE, text=True, check=True).stdout
    print(report)
    return json.loads(report.splitlines()[-1])


def test_every_figure_is_reported(figures: Json) -> None:
    assert [name for name, value in figures.items() if value is None] == []
    assert list(figures["phases"]) == ["load", "searches", "mixed", "outage", "bulk", "market"]


@pytest.mark.parametrize("problem", ["errors_5xx", "errors_4xx", "throttled", "refused_calls", "failed_invocations"])
def test_nothing_goes_wrong_in_any_phase(figures: Json, problem: str) -> None:
    assert {name: phase[problem] for name, phase in figures["phases"].items() if phase[problem]} == {}


@pytest.mark.parametrize("phase", ["load", "searches", "mixed", "outage", "bulk"])
def test_no_write_is_lost(figures: Json, phase: str) -> None:
    assert figures["phases"][phase]["lost_writes"] == 0


def test_all_listings_are_loaded(figures: Json) -> None:
    assert figures["phases"]["load"]["listings"] == 300
    assert figures["phases"]["bulk"]["listings"] == SHORT["--bulk-listings"]


def test_the_cache_serves_and_a_cold_sandbox_reads_little(figures: Json) -> None:
    assert figures["cache_hit_ratio"] > 0
    assert figures["phases"]["mixed"]["cold_searches"] >= 20
    assert figures["cold_read_units"] <= 20


def test_a_backlog_does_not_feed_itself(figures: Json) -> None:
    assert figures["backlog_deliveries_per_job"] <= 1.2


def test_bookings_lapse_and_lag_is_reported_in_an_outage(figures: Json) -> None:
    outage = figures["phases"]["outage"]
    assert outage["bookings_not_lapsed"] == 0
    # The last sweep may be under way when the phase ends.
    assert outage["lag_reports"] >= max(1, outage["sweeps"] - 1)


def test_each_unread_message_is_one_mail(figures: Json) -> None:
    assert figures["phases"]["market"]["mails"] == SHORT["--market-users"]


@pytest.mark.parametrize(
    ("flag", "content", "cause"),
    [
        ("--listings", '{"type": "product", "title": "Lamp", "category": "Home"}\n{"title"', "line 2"),
        ("--listings", '{"type": "boat", "title": "Lamp", "category": "Home"}', "line 1: a listing needs a type"),
        ("--searches", '{"q": "lamp"}', 'line 1: a search needs an object "params"'),
        ("--searches", "\n", "is empty"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path: Path, flag: str, content: str, cause: str) -> None:
    (tmp_path / "input.jsonl").write_text(content)
    refused = subprocess.run([REHEARSE, flag, tmp_path / "input.jsonl"], capture_output=True, text=True, check=False)
    assert refused.returncode == 1
    assert cause in refused.stderr

"""The command line."""

import argparse
import math
import os
import shlex
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from rig import ROOT
from rig.deployment import DEFAULT_CONCURRENCY
from rig.templates import SAM_TEMPLATE

PHASES = ("searches", "mixed", "outage", "bulk", "market")
MOST_RATE = 5_000
MOST_SECONDS = 3_600
MOST_COUNT = 1_000_000


@dataclass(frozen=True)
class Options:
    listings: Path
    searches: Path | None
    lambda_dir: Path | None
    template: Path
    parameters: list[tuple[str, str]]
    emulator: list[str]
    state: Path | None
    logs: Path | None
    phases: list[str]
    search_rate: float
    write_rate: float
    warm_up_seconds: float
    searches_seconds: float
    mixed_seconds: float
    drain_seconds: float
    outage_writes: int
    bulk_listings: int
    market_users: int
    sellers: int
    concurrency: int
    seed: int
    json: bool


@dataclass(frozen=True)
class Between:
    kind: type[int | float]
    least: float
    most: float

    def __call__(self, text: str) -> float:
        try:
            number = self.kind(text)
        except ValueError:
            number = math.nan
        if not self.least <= number <= self.most:
            kind = "whole number" if self.kind is int else "number"
            raise argparse.ArgumentTypeError(f"must be a {kind} from {self.least:,} to {self.most:,}, not {text}")
        return number


def existing(text: str) -> Path:
    if not Path(text).exists():
        raise argparse.ArgumentTypeError(f"there is no {text}")
    return Path(text).resolve()


def phase_names(text: str) -> list[str]:
    names = list(dict.fromkeys(name for name in text.split(",") if name))
    if unknown := [name for name in names if name not in PHASES]:
        raise argparse.ArgumentTypeError(f"{unknown[0]} is none of {', '.join(PHASES)}")
    return names


def assignment(text: str) -> tuple[str, str]:
    name, is_equals, value = text.partition("=")
    if not is_equals:
        raise argparse.ArgumentTypeError(f"must be NAME=VALUE, not {text}")
    return name, value


def read_options() -> Options:
    parser = argparse.ArgumentParser(
        prog="tests/lambda/rehearse",
        description="Puts the Lambda binaries under load on this machine, and meters the cost. See docs/rehearsal.md.",
    )
    rate = Between(float, 0.1, MOST_RATE)
    seconds = Between(float, 1, MOST_SECONDS)
    count = Between(int, 1, MOST_COUNT)

    def add(flag: str, metavar: str, kind: Callable[[str], object], default: object, about: str) -> None:
        shown = f" (default {default})" if isinstance(default, int) else ""
        parser.add_argument(flag, metavar=metavar, type=kind, default=default, help=about + shown)

    demo = ROOT / "infra/local/demo/listings.jsonl"
    built = os.environ.get("NEARBY_LAMBDA_DIR") or None
    add("--listings", "FILE", existing, demo, "JSON lines of listings with their type, or .gz (default: the demo's)")
    add("--searches", "FILE", existing, None, 'JSON lines of {"params": {...}} (default: made from the listings)')
    add("--lambda-dir", "DIR", existing, built, "has NAME/bootstrap (default: NEARBY_LAMBDA_DIR, or a release build)")
    add("--template", "FILE", existing, SAM_TEMPLATE, "another SAM template")
    parser.add_argument(
        "--parameter",
        dest="parameters",
        metavar="NAME=VALUE",
        type=assignment,
        action="append",
        default=[],
        help="a parameter of the template; may be repeated",
    )
    add("--emulator", "COMMAND", shlex.split, [], "runs each binary, as in 'qemu-aarch64 -L /usr/aarch64-linux-gnu'")
    add("--state", "DIR", Path, None, "keeps the loaded table and index; a later run starts from a copy")
    add("--logs", "DIR", Path, None, "keeps each sandbox's log")
    add("--phases", "LIST", phase_names, list(PHASES), f"those to run after loading (default {','.join(PHASES)})")
    add("--search-rate", "N", rate, 100, "searches a second")
    add("--write-rate", "N", rate, 100, "single writes a second in the mixed phase and the outage")
    add("--warm-up-seconds", "S", Between(float, 0, MOST_SECONDS), 30, "of traffic before the first phase")
    add("--searches-seconds", "S", seconds, 90, "of searches with one write a second")
    add("--mixed-seconds", "S", seconds, 300, "of searches and writes")
    add("--drain-seconds", "S", seconds, 240, "the longest wait for a backlog to drain")
    add("--outage-writes", "N", count, 10_000, "made while OpenSearch is down")
    add("--bulk-listings", "N", count, 5_000, "loaded by one seller")
    add("--market-users", "N", Between(int, 1, 1_000), 100, "who each upload a photo, write, poll and get a mail")
    add("--sellers", "N", Between(int, 1, 10_000), 500, "who own the listings and make the writes")
    add("--concurrency", "N", Between(int, 1, 1_000), DEFAULT_CONCURRENCY, "the account's limit on busy sandboxes")
    add("--seed", "N", int, 1, "of the traffic")
    parser.add_argument("--json", action="store_true", help="ends with the figures as one line of JSON")
    return Options(**vars(parser.parse_args()))

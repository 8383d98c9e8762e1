"""The listings and searches that every engine gets."""

import gzip
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from benchmark.timing import BenchmarkError

type Json = dict[str, Any]

# The search parameters that all of the peers can express.
SHARED_PARAMETERS = ("q", "lat", "lng", "max_distance_km", "category", "price_min", "price_max")
DEFAULT_RADIUS_KM = 25
PAGE_SIZE = 20


@dataclass(frozen=True)
class Search:
    kind: str
    params: Json


@dataclass(frozen=True)
class Workload:
    listings: list[Json]
    warm_up: list[Search]
    searches: list[Search]


def batches[Item](items: Sequence[Item], size: int) -> Iterator[Sequence[Item]]:
    for start in range(0, len(items), size):
        yield items[start : start + size]


def read_listings(path: Path) -> list[Json]:
    rows = _read_json_lines(path, required=("title", "category"))
    return [{"type": "product", "external_id": f"row-{number}", **row} for number, row in enumerate(rows)]


def read_searches(path: Path) -> list[Search]:
    searches = [Search(row.get("class", "given"), row["params"]) for row in _read_json_lines(path, ("params",))]
    if others := {name for search in searches for name in search.params} - set(SHARED_PARAMETERS):
        raise BenchmarkError(
            f"{path} uses {', '.join(sorted(others))}; searches may use {', '.join(SHARED_PARAMETERS)}"
        )
    return searches


def with_copies(listings: list[Json], copies: int) -> list[Json]:
    """Spreads copies evenly round the globe, so that the corpus grows while its density stays the same."""
    grown = list(listings)
    for copy in range(1, copies):
        for listing in listings:
            twin = {**listing, "external_id": f"{listing['external_id']}/{copy}"}
            if place := listing.get("location"):
                twin["location"] = {**place, "lng": round((place["lng"] + 180 + 360 * copy / copies) % 360 - 180, 5)}
            grown.append(twin)
    return grown


def _read_json_lines(path: Path, required: tuple[str, ...]) -> list[Json]:
    rows = []
    with gzip.open(path) if path.suffix == ".gz" else path.open("rb") as lines:
        for number, line in enumerate(lines, start=1):
            if not line.strip():
                continue
            try:
                row = json.loads(line)
            except ValueError as error:
                raise BenchmarkError(f"{path}, line {number}: {error}") from error
            if not isinstance(row, dict) or not all(name in row for name in required):
                raise BenchmarkError(f"{path}, line {number}: wanted an object with {' and '.join(required)}")
            rows.append(row)
    if not rows:
        raise BenchmarkError(f"{path} is empty")
    return rows

"""The command line."""

import argparse
import os
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

ENGINES = ["nearby", "nearby-opensearch", "typesense", "postgis", "opensearch"]

# name: (full run, smoke run, meaning)
SIZES = {
    "listings": (100_000, 1_000, "listings to generate"),
    "copies": (1, 1, "copies of the listings to load, each in a region of its own"),
    "warm_up": (500, 12, "searches before the timed ones"),
    "searches": (1_500, 36, "timed searches"),
    "seconds": (10, 1, "length of each throughput measurement"),
    "writes": (100, 2, "lone writes that are timed until searchable or matched"),
    "import_listings": (20_000, 500, "listings in the import that runs beside searches"),
    "cache_requests": (10_000, 100, "requests that warm the cache, and as many again that are measured"),
    "repeats": (5, 1, "runs of each worst search"),
    "saved_searches": (10_000, 500, "saved searches in the smaller market; the larger has ten times as many"),
}


@dataclass(frozen=True)
class Options:
    sections: list[str]
    engines: list[str]
    clients: list[int]
    listings_file: Path | None
    searches_file: Path | None
    seed: int
    heap: str
    json: bool
    nearby_binary: Path
    opensearch_port: int | None
    listings: int
    copies: int
    warm_up: int
    searches: int
    seconds: int
    writes: int
    import_listings: int
    cache_requests: int
    repeats: int
    saved_searches: int


def parse_options(sections: list[str]) -> Options:
    parser = _parser(sections)
    given = vars(parser.parse_args())
    if unknown := [name for name in given["sections"] if name not in sections]:
        parser.error(f"unknown section {unknown[0]}; choose from {', '.join(sections)}")
    if (given["listings_file"] is None) != (given["searches_file"] is None):
        parser.error("--listings-file and --searches-file go together")
    binary = Path(os.environ.get("NEARBY_BIN", ""))
    if not binary.is_file():
        parser.error("NEARBY_BIN must name the nearby binary")
    is_smoke = given.pop("smoke")
    for name, (full, smoke, _) in SIZES.items():
        given[name] = given[name] or (smoke if is_smoke else full)
    given["sections"] = given["sections"] or sections
    given["clients"] = given["clients"] or ([8] if is_smoke else [1, 8, 64])
    return Options(**given, nearby_binary=binary.resolve(), opensearch_port=_port_of_running_node(parser))


def _parser(sections: list[str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="tests/benchmark/run",
        description="Measures Nearby beside its peers. docs/performance.md has the method.",
        epilog="NEARBY_BIN names a binary to use instead of building one, NEARBY_OPENSEARCH_URL a running local node.",
    )
    add = parser.add_argument
    add("sections", nargs="*", metavar="SECTION", help=f"any of {', '.join(sections)} (default: all)")
    add("--engines", type=_engines, default=ENGINES, metavar="A,B", help=f"default: {','.join(ENGINES)}")
    add("--clients", type=_counts, metavar="N,N", help="concurrent clients (default 1,8,64, smoke 8)")
    add("--listings-file", type=Path, metavar="FILE", help="JSON lines of batch rows, gzipped or not")
    add("--searches-file", type=Path, metavar="FILE", help='JSON lines of {"class": ..., "params": {...}}')
    add("--seed", type=int, default=1, help="of everything generated (default 1)")
    add("--heap", default="2g", help="of the OpenSearch node (default 2g)")
    add("--json", action="store_true", help="print one JSON document instead of Markdown")
    add("--smoke", action="store_true", help="small sizes that only show that everything runs")
    for name, (full, smoke, meaning) in SIZES.items():
        add(f"--{name.replace('_', '-')}", type=_count, metavar="N", help=f"{meaning} (default {full}, smoke {smoke})")
    return parser


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above 0")
    return int(text)


def _counts(text: str) -> list[int]:
    return [_count(part) for part in text.split(",")]


def _engines(text: str) -> list[str]:
    names = text.split(",")
    if unknown := [name for name in names if name not in ENGINES]:
        raise argparse.ArgumentTypeError(f"unknown engine {unknown[0]!r}; choose from {', '.join(ENGINES)}")
    return [name for name in ENGINES if name in names]


def _port_of_running_node(parser: argparse.ArgumentParser) -> int | None:
    """Only a local node is accepted: the benchmark loads it hard, and a network would skew the comparison."""
    if not (text := os.environ.get("NEARBY_OPENSEARCH_URL")):
        return None
    try:
        url = urlsplit(text)
        if url.scheme == "http" and url.hostname in ("127.0.0.1", "localhost") and url.port:
            return url.port
    except ValueError:
        pass
    parser.error("NEARBY_OPENSEARCH_URL must have the form http://127.0.0.1:PORT")

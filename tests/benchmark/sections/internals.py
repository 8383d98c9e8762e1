"""Nearby against itself: where a search's time goes, suggestions, and searching during an import."""

import itertools
import re
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

from benchmark.client import encode
from benchmark.engines.nearby import BATCH_ROWS, INDEXING_SECONDS, Nearby
from benchmark.lab import Lab
from benchmark.report import Row, Table, progress
from benchmark.timing import BenchmarkError, percentile, ratio, timed
from benchmark.workload import batches

SERVER_TIMING = re.compile(r"(\w+);dur=([\d.]+)")


def measure(lab: Lab, engines: list[Nearby]) -> Iterator[Table]:
    progress("timing Nearby's own share, suggestions and searches during an import")
    yield Table("Where the time of a search goes", [_shares(lab, engine) for engine in engines])
    yield Table("Suggestions against searches", [_suggestions(lab, engine) for engine in engines])
    # Last, because it grows the corpus.
    yield Table("Searches during a bulk import", [_during_import(lab, engine) for engine in engines])


def _shares(lab: Lab, engine: Nearby) -> Row:
    samples: dict[str, list[float]] = {"request": [], "engine": [], "app": []}
    for search in lab.workload.searches:
        took, response = timed(engine.shopper.get, "search", search.params)
        parts = dict(SERVER_TIMING.findall(response.headers.get("Server-Timing", "")))
        if not {"engine", "app"} <= parts.keys():
            raise BenchmarkError(f"a search on {engine.name} had no Server-Timing header with engine and app")
        samples["request"].append(took)
        for part in ("engine", "app"):
            samples[part].append(float(parts[part]))
    cells = {f"{part} p{rank} ms": percentile(times, rank) for part, times in samples.items() for rank in (50, 99)}
    return {"engine": engine.name, **cells}


def _suggestions(lab: Lab, engine: Nearby) -> Row:
    searches = []
    suggestions = []
    empty = 0
    for number, search in enumerate(search for search in lab.workload.searches if "q" in search.params):
        words = search.params["q"]
        # Between two letters and the whole text, as if caught while being typed.
        typed = words[: 2 + number % max(1, len(words) - 1)]
        searches.append(timed(engine.shopper.get, "search", search.params)[0])
        took, response = timed(engine.shopper.get, "suggest", {**search.params, "q": typed})
        suggestions.append(took)
        empty += not response.json()
    return {"engine": engine.name, **_compare("suggest", suggestions, "search", searches), "empty": empty}


def _during_import(lab: Lab, engine: Nearby) -> Row:
    originals = itertools.islice(itertools.cycle(lab.workload.listings), lab.options.import_listings)
    rows = [{**listing, "external_id": f"import-{number}"} for number, listing in enumerate(originals)]
    # Encoded beforehand, or the importing thread would hold the interpreter while a search is being timed.
    bodies = [encode({"listings": batch}) for batch in batches(rows, BATCH_ROWS)]
    quiet = [timed(engine.shopper.get, "search", search.params)[0] for search in lab.workload.searches]
    busy = []
    deadline = time.monotonic() + INDEXING_SECONDS
    with ThreadPoolExecutor(1) as importer:
        steps = [importer.submit(engine.send_batch, body) for body in bodies]
        finished = importer.submit(engine.wait_until_indexed)
        try:
            for search in itertools.cycle(lab.workload.searches):
                busy.append(timed(engine.shopper.get, "search", search.params)[0])
                if finished.done() or time.monotonic() > deadline:
                    break
        finally:
            importer.shutdown(cancel_futures=True)
    for step in steps:
        step.result()
    finished.result()
    return {"engine": engine.name, **_compare("busy", busy, "quiet", quiet), "busy searches": len(busy)}


def _compare(name: str, samples: list[float], base: str, base_samples: list[float]) -> Row:
    cells: Row = {}
    for rank in (50, 99):
        value, base_value = percentile(samples, rank), percentile(base_samples, rank)
        cells |= {
            f"{base} p{rank} ms": base_value,
            f"{name} p{rank} ms": value,
            f"{name} / {base} p{rank}": ratio(value, base_value),
        }
    return cells

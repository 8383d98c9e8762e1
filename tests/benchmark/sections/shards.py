"""A reindex from one shard into several, and what that does to searches."""

import itertools
import statistics
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack
from dataclasses import dataclass

from benchmark.engines.nearby import Nearby, path_of
from benchmark.lab import Lab
from benchmark.report import Row, Table, progress
from benchmark.timing import BenchmarkError, percentile, timed
from benchmark.workload import DEFAULT_RADIUS_KM, Json, Search

SHARDS = 8
PAUSE_BETWEEN_SEARCHES_SECONDS = 0.1


@dataclass(frozen=True)
class Answer:
    total: int
    ids: list[str]
    shards_visited: int


def measure(lab: Lab) -> Iterator[Table]:
    with ExitStack() as cleanup:
        if "nearby-opensearch" not in lab.nearby_names():
            return
        if not (engine := lab.start_nearby("nearby-opensearch", cleanup)):
            return
        lab.load(engine)
        searches = [_with_usual_radius(search) for search in lab.workload.searches]
        before = [_answer(engine, search.params) for search in searches]
        engine.restart("--index-shards", SHARDS)
        yield Table(f"A reindex into {SHARDS} shards", [_reindex(engine, lab)])
        after = [_answer(engine, search.params) for search in searches]
        _check_a_move(engine)
    kinds = {kind: [search.kind == kind for search in searches] for kind in sorted({it.kind for it in searches})}
    kinds["all with a place"] = ["lat" in search.params for search in searches]
    pairs = list(zip(before, after, strict=True))
    rows = [_compare(kind, list(itertools.compress(pairs, chosen))) for kind, chosen in kinds.items() if any(chosen)]
    yield Table(f"{SHARDS} shards against one, within {DEFAULT_RADIUS_KM} km", rows)


def _with_usual_radius(search: Search) -> Search:
    radius = {"max_distance_km": DEFAULT_RADIUS_KM} if "lat" in search.params else {}
    return Search(search.kind, search.params | radius)


def _answer(engine: Nearby, params: Json) -> Answer:
    before = engine.searches_by_shard()
    page = engine.shopper.get("search", params).json()
    visited = sum(count > before[shard] for shard, count in engine.searches_by_shard().items())
    return Answer(page["total"], [result["id"] for result in page["results"]], visited)


def _reindex(engine: Nearby, lab: Lab) -> Row:
    progress("reindexing")
    times = []
    failures = 0
    searches = itertools.cycle(lab.workload.warm_up)
    with ThreadPoolExecutor(1) as pool:
        reindexing = pool.submit(timed, engine.reindex)
        while not wait([reindexing], PAUSE_BETWEEN_SEARCHES_SECONDS).done:
            took, response = timed(engine.shopper.client.send, "GET", path_of("search", next(searches).params))
            times.append(took)
            if response.status != 200:
                progress(f"search {len(times)} answered {response.status} after {took:.0f} ms")
                failures += 1
    seconds = reindexing.result()[0] / 1000
    return {
        "seconds": seconds,
        "listings a second": len(lab.workload.listings) / seconds,
        "searches meanwhile": len(times),
        "failed": failures,
        "p50 ms": percentile(times, 50),
        "p99 ms": percentile(times, 99),
    }


def _check_a_move(engine: Nearby) -> None:
    places = [{"lat": -60, "lng": lng} for lng in (-120, -60, 0, 60, 120)]
    product = engine.create_product({"title": "Wandering caravan", "category": "Caravans", "location": places[0]})
    for place in places[1:]:
        engine.move(product, place)
        engine.wait_until_indexed()
        found_near = [other for other in places if engine.shopper.search(other)]
        if found_near != [place]:
            raise BenchmarkError(f"a listing that moved to {place} is found near {found_near}")


def _compare(kind: str, pairs: list[tuple[Answer, Answer]]) -> Row:
    shared = (len(set(one.ids) & set(several.ids)) / len(one.ids) for one, several in pairs if one.ids)
    return {
        "kind": kind,
        "searches": len(pairs),
        "shards visited": statistics.fmean(several.shards_visited for _, several in pairs),
        "same total %": 100 * statistics.fmean(one.total == several.total for one, several in pairs),
        "same page %": 100 * statistics.fmean(one.ids == several.ids for one, several in pairs),
        "of the page kept %": 100 * statistics.fmean(list(shared) or [1]),
    }

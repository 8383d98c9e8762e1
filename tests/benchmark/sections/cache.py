"""Popular searches among a trickle of writes, sent to one server with the cache and one without."""

import random
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass

from benchmark.engines.nearby import Nearby
from benchmark.lab import Lab
from benchmark.report import Row, Table, progress
from benchmark.timing import percentile, ratio, timed
from benchmark.vocabulary import zipf_weights

REQUESTS_PER_WRITE = 100


@dataclass(frozen=True)
class Sample:
    outcome: str
    cached_ms: float
    uncached_ms: float


def measure(lab: Lab) -> Iterator[Table]:
    rows = []
    for name in lab.nearby_names():
        with ExitStack() as cleanup:
            cached, uncached = lab.start_nearby(name, cleanup, cache=True), lab.start_nearby(name, cleanup)
            if not (cached and uncached):
                continue
            lab.load(cached)
            lab.load(uncached)
            progress(f"warming and measuring the cache of {name}")
            rng = random.Random(f"cache {lab.options.seed}")
            _drive(lab, cached, uncached, rng)
            took, samples = timed(_drive, lab, cached, uncached, rng)
            rows.append(_summary(name, samples, took / 1000))
    yield Table("The cache, once warm", rows)


def _drive(lab: Lab, cached: Nearby, uncached: Nearby, rng: random.Random) -> list[Sample]:
    searches = lab.workload.searches
    drawn = rng.choices(searches, cum_weights=zipf_weights(len(searches)), k=lab.options.cache_requests)
    samples = []
    for number, search in enumerate(drawn, start=1):
        servers = rng.sample([cached, uncached], 2)
        if number % REQUESTS_PER_WRITE == 0:
            repriced = {**rng.choice(lab.workload.listings), "price": rng.randint(1, 500)}
            for server in servers:
                server.send_batch({"listings": [repriced]})
            continue
        answers = {server: timed(server.shopper.get, "search", search.params) for server in servers}
        cached_ms, response = answers[cached]
        samples.append(Sample(response.headers.get("X-Cache", "none"), cached_ms, answers[uncached][0]))
    return samples


def _summary(name: str, samples: list[Sample], seconds: float) -> Row:
    hits = [sample.cached_ms for sample in samples if sample.outcome == "hit"]
    misses = [sample for sample in samples if sample.outcome == "miss"]
    hit_ms, miss_ms = percentile(hits, 50), percentile([miss.cached_ms for miss in misses], 50)
    return {
        "engine": name,
        "searches a second": len(samples) / seconds,
        "hits %": 100 * len(hits) / len(samples),
        "misses": len(misses),
        "hit p50 ms": hit_ms,
        "miss p50 ms": miss_ms,
        "miss / hit": ratio(miss_ms, hit_ms),
        "the same without cache p50 ms": percentile([miss.uncached_ms for miss in misses], 50),
        "added by a miss p50 ms": percentile([miss.cached_ms - miss.uncached_ms for miss in misses], 50),
    }

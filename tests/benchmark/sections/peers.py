"""Nearby beside its peers. Every ratio is against the first engine, which is `nearby` unless it was not chosen."""

import random
import time
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from functools import partial

from benchmark.engines.base import Engine, Searcher
from benchmark.engines.nearby import Nearby
from benchmark.lab import Lab
from benchmark.report import Row, Table, progress
from benchmark.sections import internals
from benchmark.throughput import measure_throughput
from benchmark.timing import BenchmarkError, now_ms, percentile, ratio, timed, wait_until
from benchmark.vocabulary import unique_word

SEARCHABLE_SECONDS = 60


def measure(lab: Lab) -> Iterator[Table]:
    with ExitStack() as cleanup:
        engines = [engine for name in lab.options.engines if (engine := lab.start(name, cleanup))]
        if not engines:
            raise BenchmarkError("none of the chosen engines can run here")
        load_seconds = [lab.load(engine) for engine in engines]
        searchers = {engine.name: cleanup.enter_context(closing(engine.connect())) for engine in engines}
        yield _latency(lab, searchers)
        yield _footprint(engines, load_seconds)
        yield _throughput(lab, engines)
        yield _freshness(lab, engines, searchers)
        yield from internals.measure(lab, [engine for engine in engines if isinstance(engine, Nearby)])


def _latency(lab: Lab, searchers: dict[str, Searcher]) -> Table:
    progress("timing searches")
    for search in lab.workload.warm_up:
        for searcher in searchers.values():
            searcher.search(search.params)
    rng = random.Random(lab.options.seed)
    samples: dict[tuple[str, str], list[float]] = defaultdict(list)
    empty: Counter[tuple[str, str]] = Counter()
    for search in lab.workload.searches:
        # Turns in random order spread the machine's noise, and each engine's aftermath, over all of them.
        for name in rng.sample(list(searchers), len(searchers)):
            took, total = timed(searchers[name].search, search.params)
            for kind in {"all", search.kind}:
                samples[kind, name].append(took)
                empty[kind, name] += total == 0
    base = next(iter(searchers))
    kinds = ["all", *sorted({search.kind for search in lab.workload.searches} - {"all"})]
    rows: list[Row] = [
        {
            "kind": kind,
            "engine": name,
            **_percentiles(samples[kind, name], samples[kind, base], base),
            "searches": len(samples[kind, name]),
            "empty": empty[kind, name],
        }
        for kind in kinds
        for name in searchers
    ]
    return Table("Search latency, one client", rows)


def _footprint(engines: list[Engine], load_seconds: list[float]) -> Table:
    figures: dict[tuple[str, str], Sequence[float | None]] = {
        ("load", "s"): load_seconds,
        ("memory", "MiB"): [ratio(engine.memory_bytes(), 2**20) for engine in engines],
        ("disk", "MiB"): [ratio(engine.disk_bytes(), 2**20) for engine in engines],
    }
    rows: list[Row] = [{"engine": engine.name} for engine in engines]
    for (what, unit), values in figures.items():
        for row, value in zip(rows, values, strict=True):
            row |= {f"{what} {unit}": value, f"{what} / {engines[0].name}": ratio(value, values[0])}
    return Table("Load time, memory and disk", rows)


def _throughput(lab: Lab, engines: list[Engine]) -> Table:
    rows: list[Row] = []
    for clients in lab.options.clients:
        progress(f"throughput with {clients} at once")
        runs = [measure_throughput(one.connect, lab.workload.searches, clients, lab.options.seconds) for one in engines]
        for engine, run in zip(engines, runs, strict=True):
            rows.append(
                {
                    "clients": clients,
                    "engine": engine.name,
                    "searches a second": run.per_second,
                    f"rate / {engines[0].name}": ratio(run.per_second, runs[0].per_second),
                    "failed": run.failures,
                    "cores used by clients": run.client_cores,
                }
            )
    return Table("Throughput", rows)


def _freshness(lab: Lab, engines: list[Engine], searchers: dict[str, Searcher]) -> Table:
    progress("timing writes until they are searchable")
    rng = random.Random(f"freshness {lab.options.seed}")
    samples: dict[str, list[float]] = defaultdict(list)
    for _ in range(lab.options.writes):
        word = unique_word(rng)
        # Without a random pause the writes would fall into step with an engine's refresh timer.
        time.sleep(rng.random())
        for engine in rng.sample(engines, len(engines)):
            start = now_ms()
            engine.write({"title": word, "category": "Probes", "external_id": word})
            is_found = partial(searchers[engine.name].search, {"q": word})
            wait_until(f"a write to show in {engine.name}", is_found, SEARCHABLE_SECONDS)
            samples[engine.name].append(now_ms() - start)
    base = engines[0].name
    rows: list[Row] = [{"engine": name, **_percentiles(samples[name], samples[base], base)} for name in searchers]
    return Table("From a lone write to its being searchable", rows)


def _percentiles(samples: list[float], base_samples: list[float], base: str) -> Row:
    cells: Row = {}
    for rank in (50, 99):
        value = percentile(samples, rank)
        cells |= {f"p{rank} ms": value, f"p{rank} / {base}": ratio(value, percentile(base_samples, rank))}
    return cells

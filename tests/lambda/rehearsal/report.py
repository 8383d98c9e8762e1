"""Prints the phases as Markdown tables, and picks the figures for the last line."""

import statistics
from collections.abc import Iterable, Sequence
from pathlib import Path

from rehearsal import market
from rehearsal.costs import charges, dollars_per_million
from rehearsal.stage import Phase
from rig.binaries import zip_bytes
from rig.function import Function
from rig.meter import SEARCHES, WRITES, Count

# Each figure of the last line, and the phase that it is taken from.
PHASE_OF_FIGURE = {
    "searches_per_s": "mixed",
    "writes_per_s": "mixed",
    "errors_5xx": "mixed",
    "throttled": "mixed",
    "searchable_p99_s": "mixed",
    "cache_hit_ratio": "searches",
    "backlog_deliveries_per_job": "outage",
    "dollars_per_million_searches": "searches",
    "dollars_per_million_writes": "mixed",
}
PRICED = {"searches": [SEARCHES], "mixed": [WRITES, SEARCHES], "market": market.PAYERS}

type Figures = dict[str, float | None]


def figures(phase: Phase) -> Figures:
    counted: Figures = {
        "seconds": phase.seconds,
        "machine_busy": phase.machine_busy,
        "errors_5xx": phase.answers_between(500, 599),
        "errors_4xx": phase.answers_between(400, 499),
        "throttled": int(phase.usage.total(Count.THROTTLED)),
        "refused_calls": int(phase.usage.total(Count.REFUSED)),
        "failed_invocations": int(phase.usage.total(Count.FAILED_INVOCATIONS)),
    }
    prices = {f"dollars_per_million_{payer}": dollars_per_million(phase, payer) for payer in PRICED.get(phase.name, [])}
    return {name: value and round(value, 3) for name, value in (counted | phase.figures | prices).items()}


def summary(phases: list[Phase]) -> dict[str, object]:
    """A figure whose phase was left out is null."""
    by_phase = {phase.name: figures(phase) for phase in phases}

    def in_all_phases(name: str) -> list[float]:
        return [value for one in by_phase.values() if (value := one.get(name)) is not None]

    chosen = {name: by_phase.get(phase, {}).get(name) for name, phase in PHASE_OF_FIGURE.items()}
    return {
        **chosen,
        "lost_writes": sum(in_all_phases("lost_writes")),
        "cold_read_units": max(in_all_phases("cold_read_units"), default=None),
        "phases": by_phase,
    }


def print_phase(phase: Phase) -> None:
    print(f"## {phase.name}\n")
    print_table(["figure", "value"], figures(phase).items())
    for units, (amount, key) in phase.hottest_keys.items():
        print(f"- Most {units} of one partition key in a second: {amount:,.0f}, on `{key}`")
    for (payer, status), count in sorted(phase.statuses.items()):
        if status >= 400:
            print(f"- {count:,} answered {status} among the requests of {payer}")
    for problem in phase.usage.problems():
        print(f"- {problem}")
    print()
    cpu = [(part, seconds, seconds / phase.seconds) for part, seconds in phase.cpu_seconds.items()]
    total = sum(phase.cpu_seconds.values())
    print_table(["part", "CPU seconds", "cores"], [*cpu, ("all", total, total / phase.seconds)])
    print_times(phase)
    for payer in PRICED.get(phase.name, []):
        rows = [(one.count, one.subject, one.per_request, one.dollars_per_million) for one in charges(phase, payer)]
        whole = ("all", "", "", dollars_per_million(phase, payer))
        print_table([f"cost of {payer}", "of", "for each", "dollars a million"], [*rows, whole])


def print_times(phase: Phase) -> None:
    """Where a call takes longer than modelled, the machine was busy, and the billed time is too high."""

    def mean_milliseconds(count: Count, subject: str, times: float) -> float:
        return phase.usage.by_subject(count).get(subject, 0) / times * 1000

    cold_starts = phase.usage.by_subject(Count.COLD_STARTS)
    function_times = (Count.BILLED_SECONDS, Count.CPU_SECONDS)
    functions = [
        [name, times, cold_starts.get(name, 0), *(mean_milliseconds(count, name, times) for count in function_times)]
        for name, times in phase.usage.by_subject(Count.LAMBDA_REQUESTS).items()
    ]
    print_table(["function", "invocations", "cold starts", "mean billed ms", "mean CPU ms"], functions)
    call_times = (Count.MODELLED_SECONDS, Count.CALL_SECONDS)
    services = [
        [name, times, *(mean_milliseconds(count, name, times) for count in call_times)]
        for name, times in phase.usage.by_subject(Count.CALLS).items()
    ]
    print_table(["service", "calls", "mean modelled ms", "mean actual ms"], services)


def print_functions(functions: dict[str, Function], binaries: dict[str, Path]) -> None:
    print("## functions\n")
    rows = [
        (
            name,
            zip_bytes(binaries[name]) / 1e6,
            min(function.cold_seconds) * 1000,
            statistics.median(function.cold_seconds) * 1000,
            function.peak_megabytes,
        )
        for name, function in functions.items()
        if function.cold_seconds
    ]
    print_table(["function", "zip, MB", "init and first event, least ms", "median ms", "peak memory, MB"], rows)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(map(cell, row))} |")
    print(flush=True)


def cell(value: object) -> str:
    if isinstance(value, int | float):
        return f"{value:,.0f}" if value >= 100 or value == int(value) else f"{value:.{3 if value < 10 else 1}f}"
    return "none" if value is None else str(value)

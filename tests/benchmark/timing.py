"""Clocks, percentiles and bounded waits."""

import math
import time
from collections.abc import Callable, Sequence

POLL_SECONDS = 0.002


class BenchmarkError(Exception):
    """A measurement cannot go on."""


def now_ms() -> float:
    return time.perf_counter() * 1000


def timed[**Arguments, Result](
    call: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs
) -> tuple[float, Result]:
    """The milliseconds that the call took, and its result."""
    start = now_ms()
    result = call(*args, **kwargs)
    return now_ms() - start, result


def percentile(samples: Sequence[float], rank: int) -> float | None:
    """By nearest rank, so the answer is always a value that was measured."""
    return sorted(samples)[math.ceil(len(samples) * rank / 100) - 1] if samples else None


def ratio(value: float | None, base: float | None) -> float | None:
    return value / base if value is not None and base else None


def wait_until(what: str, is_done: Callable[[], object], seconds: float, pause: float = POLL_SECONDS) -> None:
    deadline = time.monotonic() + seconds
    while not is_done():
        if time.monotonic() > deadline:
            raise BenchmarkError(f"gave up after {seconds:g} s waiting for {what}")
        time.sleep(pause)

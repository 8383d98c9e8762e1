"""Closed-loop load from several processes, since one Python process cannot keep a fast server busy."""

import itertools
import multiprocessing
import os
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import dataclass
from multiprocessing.synchronize import Barrier

from benchmark.engines.base import Connect, Searcher
from benchmark.timing import BenchmarkError
from benchmark.workload import Search

MOST_SEARCHES_PER_CLIENT = 1_000_000
CONNECT_SECONDS = 60

_all_connected: Barrier


@dataclass(frozen=True)
class Throughput:
    per_second: float
    failures: int
    client_cores: float


def measure_throughput(connect: Connect, searches: list[Search], clients: int, seconds: int) -> Throughput:
    processes = min(clients, os.cpu_count() or 1)
    starts = [len(searches) * client // clients for client in range(clients)]
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(processes, context, _keep_barrier, (context.Barrier(processes),)) as pool:
        jobs = [pool.submit(_run_clients, connect, searches, starts[n::processes], seconds) for n in range(processes)]
        parts = [job.result() for job in jobs]
    return Throughput(
        per_second=sum(part.per_second for part in parts),
        failures=sum(part.failures for part in parts),
        client_cores=sum(part.client_cores for part in parts),
    )


def _keep_barrier(barrier: Barrier) -> None:
    global _all_connected
    _all_connected = barrier


def _run_clients(connect: Connect, searches: list[Search], starts: list[int], seconds: int) -> Throughput:
    with ExitStack() as cleanup, ThreadPoolExecutor(len(starts)) as pool:
        searchers = [cleanup.enter_context(closing(connect())) for _ in starts]
        _all_connected.wait(CONNECT_SECONDS)
        began, cpu_before = time.monotonic(), time.process_time()
        turns = [searches[start:] + searches[:start] for start in starts]
        counts = list(pool.map(_search_until, searchers, turns, itertools.repeat(began + seconds)))
        elapsed, cpu = time.monotonic() - began, time.process_time() - cpu_before
    return Throughput(sum(done for done, _ in counts) / elapsed, sum(failed for _, failed in counts), cpu / elapsed)


def _search_until(searcher: Searcher, searches: list[Search], deadline: float) -> tuple[int, int]:
    answered = failed = 0
    for search in itertools.islice(itertools.cycle(searches), MOST_SEARCHES_PER_CLIENT):
        if time.monotonic() > deadline:
            break
        try:
            searcher.search(search.params)
            answered += 1
        except BenchmarkError:
            failed += 1
    return answered, failed

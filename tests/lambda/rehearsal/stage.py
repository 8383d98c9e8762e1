"""What all phases share: the running stack, its users, and the record of a phase."""

import asyncio
import contextlib
import functools
import os
import random
import sys
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from rehearsal.ledger import Ledger
from rehearsal.options import Options
from rehearsal.workload import Workload
from rig.backends import Backends
from rig.cpu import CpuClock
from rig.deployment import Deployment
from rig.meter import Count, Usage

SECONDS_BETWEEN_LOOKS = 1
STARTED = time.monotonic()


@dataclass
class Phase:
    name: str
    seconds: float = 0
    usage: Usage = field(default_factory=Usage)
    hottest_keys: dict[Count, tuple[float, str]] = field(default_factory=dict)
    cpu_seconds: dict[str, float] = field(default_factory=dict)
    machine_busy: float = 0
    # Answers by who pays for the request, and by status.
    statuses: Counter[tuple[str, int]] = field(default_factory=Counter)
    figures: dict[str, float | None] = field(default_factory=dict)

    def succeeded(self, payer: str) -> int:
        return sum(count for (one, status), count in self.statuses.items() if one == payer and status < 400)

    def answers_between(self, least: int, most: int) -> int:
        return sum(count for (_, status), count in self.statuses.items() if least <= status <= most)


class Stage:
    def __init__(
        self, options: Options, workload: Workload, ledger: Ledger, servers: Backends, nearby: Deployment
    ) -> None:
        self.options = options
        self.workload = workload
        self.ledger = ledger
        self.nearby = nearby
        self.rng = random.Random(options.seed)
        self.phases: list[Phase] = []
        self.token = functools.cache(nearby.cloud.issuer.token)
        self.admin_token = self.token("operator", "admin")
        self.sellers = [f"seller-{number}" for number in range(options.sellers)]
        # The sandboxes that have had their first search.
        self.warm_sandboxes: set[str] = set()
        self.jobs = nearby.mappings["JobsMapping"]
        processes = servers.process_ids | {"the rehearsal itself": os.getpid()}
        self._clocks = {name: CpuClock(process_id) for name, process_id in processes.items()}
        for seller in self.sellers:
            self.token(seller)

    @contextlib.contextmanager
    def phase(self, name: str) -> Iterator[Phase]:
        progress(name)
        meter = self.nearby.cloud.meter
        meter.restart()
        phase = Phase(name, usage=meter.usage, hottest_keys=meter.hottest_keys)
        began = time.monotonic()
        cpu_before = {part: clock.seconds() for part, clock in self._clocks.items()}
        idle_before = idle_seconds()
        yield phase
        phase.seconds = time.monotonic() - began
        phase.cpu_seconds = {part: clock.seconds() - cpu_before[part] for part, clock in self._clocks.items()}
        phase.cpu_seconds |= phase.usage.by_subject(Count.CPU_SECONDS)
        phase.machine_busy = 1 - (idle_seconds() - idle_before) / (phase.seconds * (os.cpu_count() or 1))
        meter.restart()
        self.phases.append(phase)

    async def drain(self, phase: Phase) -> None:
        """Waits until every write is searchable, or for as long as the options allow."""
        began = time.monotonic()
        while not (is_drained := await self._is_drained()) and time.monotonic() - began < self.options.drain_seconds:
            await asyncio.sleep(SECONDS_BETWEEN_LOOKS)
        phase.figures["drained_after_s"] = time.monotonic() - began if is_drained else None

    async def check_writes(self, phase: Phase) -> None:
        progress(f"checking {len(self.ledger.unchecked):,} listings")
        phase.figures["lost_writes"] = await self.ledger.count_lost(self.nearby, self.admin_token)

    async def _is_drained(self) -> bool:
        # Asking the queue first keeps the dearer question from slowing a long backlog.
        if await self.nearby.cloud.sqs.length(self.jobs.url, only_visible=True):
            return False
        status = (await self.nearby.gateway.request("GET", "/admin/status", token=self.admin_token)).answer
        return status.status == 200 and status.json["unindexed"] == 0 and not status.json["reindexing"]


def idle_seconds() -> float:
    """Of all cores, with the time that they waited for a disk."""
    ticks = Path("/proc/stat").read_text().split()
    return (int(ticks[4]) + int(ticks[5])) / os.sysconf("SC_CLK_TCK")


def progress(doing: str) -> None:
    print(f"[{time.monotonic() - STARTED:4.0f} s] {doing}", file=sys.stderr, flush=True)

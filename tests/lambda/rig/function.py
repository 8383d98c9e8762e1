"""A Lambda function: its sandboxes, its concurrency and its bill."""

import asyncio
import math
import random
import time
from collections import deque
from dataclasses import dataclass
from pathlib import Path

from rig.cloud import Cloud
from rig.logs import Logs, platform_bytes
from rig.meter import Caller, Count
from rig.sandbox import InvocationError, Sandbox

# With this much memory a sandbox has a whole core, and with less its share of one.
MEGABYTES_OF_A_CORE = 1769
# On Lambda each start has a core of its own. Here a burst of them would stall the rest, and so cause more.
STARTS_AT_ONCE = 2


class ThrottledError(InvocationError):
    pass


@dataclass
class Concurrency:
    limit: int
    in_use: int = 0


@dataclass
class Invocation:
    caller: Caller
    # Set when the caller has its answer, which may be before the sandbox is frozen and the bill is made.
    outcome: asyncio.Future[bytes | InvocationError]
    ended: asyncio.Future[None]
    sandbox: str = ""

    async def answer(self) -> bytes:
        outcome = await self.outcome
        if isinstance(outcome, InvocationError):
            raise outcome
        return outcome


class Function:
    def __init__(
        self, name: str, command: list[str], cloud: Cloud, logs: Logs, account: Concurrency, folder: Path
    ) -> None:
        properties = cloud.template.properties(f"{name.capitalize()}Function")
        reserved = properties.get("ReservedConcurrentExecutions")
        self.name = name
        self.timeout = float(properties["Timeout"])
        self.megabytes = int(properties["MemorySize"])
        self.sandboxes: list[Sandbox] = []
        self.peak_megabytes = 0.0
        # From creating the process to the end of its first invocation.
        self.cold_seconds: list[float] = []
        self._command = command
        self._cloud = cloud
        self._logs = logs
        self._folder = folder
        self._concurrency = account if reserved is None else Concurrency(int(reserved))
        self._platform_bytes = platform_bytes(properties.get("LoggingConfig", {}))
        self._environment = cloud.environment(name) | {
            "AWS_LAMBDA_FUNCTION_NAME": name,
            "AWS_LAMBDA_FUNCTION_VERSION": "$LATEST",
            "AWS_LAMBDA_FUNCTION_MEMORY_SIZE": str(self.megabytes),
        }
        self._idle: list[Sandbox] = []
        self._waiting: deque[asyncio.Future[None]] = deque()
        self._started = 0
        self._starting = 0
        self._to_recycle: set[Sandbox] = set()

    def invoke(self, event: bytes, payer: str, in_new_sandbox: bool = False) -> Invocation:
        """A sandbox that is asked for with `in_new_sandbox` serves only this event."""
        loop = asyncio.get_running_loop()
        invocation = Invocation(Caller(self.name, payer), loop.create_future(), loop.create_future())
        if self._concurrency.in_use >= self._concurrency.limit:
            self._cloud.meter.add(invocation.caller, Count.THROTTLED, f"concurrency of {self.name}")
            invocation.outcome.set_result(ThrottledError(f"{self.name} is at its concurrency limit"))
            invocation.ended.set_result(None)
        else:
            self._concurrency.in_use += 1
            self._cloud.tasks.spawn(self._serve(invocation, event, in_new_sandbox))
        return invocation

    def recycle(self, rng: random.Random) -> None:
        """Ends one sandbox: now if it is idle, and otherwise after its event."""
        sandbox = rng.choice(self.sandboxes)
        if sandbox in self._idle:
            self._end(sandbox)
        else:
            self._to_recycle.add(sandbox)

    def close(self) -> None:
        for sandbox in self.sandboxes.copy():
            self._end(sandbox)

    async def _serve(self, invocation: Invocation, event: bytes, in_new_sandbox: bool) -> None:
        warm = None if in_new_sandbox else await self._idle_sandbox()
        sandbox = warm or self._new_sandbox()
        invocation.sandbox = sandbox.name
        self._cloud.callers[sandbox.name] = invocation.caller
        began = time.monotonic()
        init_seconds = 0.0
        cpu_before = warm.cpu.seconds() if warm else 0.0
        try:
            if not warm:
                await self._start(sandbox, invocation.caller)
                init_seconds = time.monotonic() - began
            cpu_at_thaw = sandbox.cpu.seconds()
            await sandbox.run(event, invocation.outcome, self.timeout)
            # The handler cannot be quicker than its share of a core allows. Init is given a whole core.
            least_seconds = init_seconds + (sandbox.cpu.seconds() - cpu_at_thaw) * MEGABYTES_OF_A_CORE / self.megabytes
        except InvocationError as error:
            least_seconds = 0
            self._cloud.meter.add(invocation.caller, Count.FAILED_INVOCATIONS, f"{self.name}: {error}")
            if not invocation.outcome.done():
                invocation.outcome.set_result(InvocationError(f"{self.name} {error}"))
        seconds = time.monotonic() - began
        if not warm:
            self.cold_seconds.append(seconds)
        self._bill(invocation.caller, max(seconds, least_seconds), sandbox.cpu.seconds() - cpu_before)
        self._logs.take(invocation.caller, sandbox.new_log_lines())
        self._release(sandbox, keep=not in_new_sandbox)
        invocation.ended.set_result(None)

    async def _idle_sandbox(self) -> Sandbox | None:
        """The one that was used last, since Lambda keeps few sandboxes busy rather than many half idle."""
        while not self._idle and self._starting >= STARTS_AT_ONCE:
            self._waiting.append(asyncio.get_running_loop().create_future())
            await self._waiting[-1]
        return self._idle.pop() if self._idle else None

    def _new_sandbox(self) -> Sandbox:
        self._started += 1
        name = f"{self.name}-{self._started:05}"
        self.sandboxes.append(Sandbox(name, self.name, self._folder / f"{name}.log"))
        return self.sandboxes[-1]

    async def _start(self, sandbox: Sandbox, caller: Caller) -> None:
        self._cloud.meter.add(caller, Count.COLD_STARTS, self.name)
        self._starting += 1
        try:
            environment = self._environment | {"AWS_ACCESS_KEY_ID": sandbox.name}
            await sandbox.start(self._command, environment, self._cloud.tasks)
        finally:
            self._starting -= 1
            self._wake_one()

    def _release(self, sandbox: Sandbox, keep: bool) -> None:
        self._concurrency.in_use -= 1
        if keep and sandbox.is_alive and sandbox not in self._to_recycle:
            self._idle.append(sandbox)
            self._wake_one()
        else:
            self._end(sandbox)

    def _wake_one(self) -> None:
        if self._waiting and not (waiter := self._waiting.popleft()).done():
            waiter.set_result(None)

    def _end(self, sandbox: Sandbox) -> None:
        sandbox.kill("was shut down")
        self.peak_megabytes = max(self.peak_megabytes, sandbox.peak_megabytes)
        self._to_recycle.discard(sandbox)
        for sandboxes in (self.sandboxes, self._idle):
            if sandbox in sandboxes:
                sandboxes.remove(sandbox)

    def _bill(self, caller: Caller, seconds: float, cpu_seconds: float) -> None:
        billed = math.ceil(seconds * 1000) / 1000
        meter = self._cloud.meter
        meter.add(caller, Count.LAMBDA_REQUESTS, self.name)
        meter.add(caller, Count.BILLED_SECONDS, self.name, billed)
        meter.add(caller, Count.GB_SECONDS, self.name, billed * self.megabytes / 1024)
        meter.add(caller, Count.CPU_SECONDS, self.name, cpu_seconds)
        meter.add(caller, Count.LOG_BYTES, "Lambda's own lines", self._platform_bytes)

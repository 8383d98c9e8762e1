"""Sets the stack up, runs the phases, and reports."""

import gc
import json
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Awaitable, Callable
from pathlib import Path

import uvloop

from rehearsal import report, state
from rehearsal.ledger import Ledger
from rehearsal.loading import await_index, bulk, load
from rehearsal.market import market
from rehearsal.options import Options, read_options
from rehearsal.outage import outage
from rehearsal.stage import Phase, Stage, progress
from rehearsal.traffic import Traffic
from rehearsal.workload import InputError, Workload
from rig import FUNCTIONS, ROOT
from rig.backends import Backends, backends
from rig.deployment import deployed
from rig.function import Function
from rig.templates import WITH_MAIL, Template, sam_template

type Step = Callable[[Stage], Awaitable[None]]

FEW_WRITES_PER_SECOND = 1


async def steady_traffic(stage: Stage, name: str, seconds: float, write_rate: float) -> None:
    with stage.phase(name) as phase:
        await Traffic(stage, phase, stage.options.search_rate, write_rate).send_and_drain(seconds)
    await stage.check_writes(phase)


async def warm_up(stage: Stage) -> None:
    """Gives the JVMs time to compile their code, and the cache time to fill."""
    await steady_traffic(stage, "warm-up", stage.options.warm_up_seconds, FEW_WRITES_PER_SECOND)


async def searches(stage: Stage) -> None:
    await steady_traffic(stage, "searches", stage.options.searches_seconds, FEW_WRITES_PER_SECOND)


async def mixed(stage: Stage) -> None:
    await steady_traffic(stage, "mixed", stage.options.mixed_seconds, stage.options.write_rate)


STEPS: dict[str, Step] = {"searches": searches, "mixed": mixed, "outage": outage, "bulk": bulk, "market": market}


def find_binaries(folder: Path | None) -> dict[str, Path]:
    if not folder:
        folder = ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "lambda-release"
        build = ["cargo", "lambda", "build", "--release", "--locked", "--lambda-dir", str(folder)]
        subprocess.run(build + [f"--bin={name}" for name in FUNCTIONS], cwd=ROOT, stdout=sys.stderr, check=True)
    binaries = {name: folder / name / "bootstrap" for name in FUNCTIONS}
    if missing := [binary for binary in binaries.values() if not binary.exists()]:
        raise InputError(f"there is no {missing[0]}")
    return binaries


def read_template(options: Options) -> Template:
    template = sam_template(options.template, **WITH_MAIL | dict(options.parameters))
    if unknown := [name for name in template.values if name not in template.document["Parameters"]]:
        raise InputError(f"the template has no parameter {unknown[0]}")
    return template


class Rehearsal:
    def __init__(self, options: Options, folder: Path) -> None:
        self._options = options
        self._folder = folder
        self._template = read_template(options)
        self._workload = Workload(options.listings, options.searches, options.seed)
        self._binaries = find_binaries(options.lambda_dir)
        self._ledger = Ledger()
        self._phases: list[Phase] = []
        self._functions: dict[str, Function] = {}

    def run(self) -> None:
        options = self._options
        steps = [STEPS[name] for name in options.phases]
        if options.warm_up_seconds and (searches in steps or mixed in steps):
            steps.insert(0, warm_up)
        if not options.state:
            steps.insert(0, load)
        elif state.is_saved(options.state):
            state.restore(options.state, self._folder, self._ledger)
        else:
            self._run_on_new_servers([load])
            state.save(options.state, self._folder, self._ledger)
        if steps:
            self._run_on_new_servers(steps)
        report.print_functions(self._functions, self._binaries)
        if options.json:
            print(json.dumps(report.summary(self._phases)))

    def _run_on_new_servers(self, steps: list[Step]) -> None:
        progress("starting the servers")
        with backends(self._folder) as servers:
            uvloop.run(self._run_steps(servers, steps))

    async def _run_steps(self, servers: Backends, steps: list[Step]) -> None:
        options = self._options
        commands = {name: [*options.emulator, str(binary)] for name, binary in self._binaries.items()}
        logs = options.logs or self._folder / "logs"
        async with deployed(self._template, servers, commands, logs, options.concurrency) as nearby:
            self._functions = nearby.functions
            stage = Stage(options, self._workload, self._ledger, servers, nearby)
            nearby.start_triggers()
            await await_index(stage)
            for step in steps:
                # A full collection over the listings would stall every call for a tenth of a second.
                gc.freeze()
                await step(stage)
                report.print_phase(stage.phases[-1])
            self._phases += stage.phases


def main() -> None:
    options = read_options()
    # asyncio turns SIGINT into a cancellation, which stops every process that was started. A shell's
    # background job starts with SIGINT ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.signal(signal.SIGTERM, lambda *_: signal.raise_signal(signal.SIGINT))
    try:
        with tempfile.TemporaryDirectory(prefix="nearby-rehearsal-") as folder:
            Rehearsal(options, Path(folder)).run()
    except InputError as error:
        sys.exit(f"tests/lambda/rehearse: {error}")
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)


if __name__ == "__main__":
    main()

"""The binaries as Lambda functions, behind the template's routes, queues and schedule."""

import contextlib
import resource
from collections.abc import AsyncIterator
from pathlib import Path

from rig import triggers
from rig.backends import Backends
from rig.cloud import Cloud, running_cloud
from rig.function import Concurrency, Function
from rig.gateway import Gateway
from rig.logs import Logs
from rig.templates import Template

# An account's limit is 1,000 as a rule. That many sandboxes would not fit a small machine.
DEFAULT_CONCURRENCY = 200


class Deployment:
    def __init__(self, cloud: Cloud, commands: dict[str, list[str]], log_folder: Path, concurrency: int) -> None:
        account = Concurrency(concurrency)
        self.cloud = cloud
        self.logs = Logs(cloud.meter)
        self.functions = {
            name: Function(name, command, cloud, self.logs, account, log_folder) for name, command in commands.items()
        }
        self.gateway = Gateway(cloud, self.functions)
        self.mappings = triggers.mappings(cloud, self._invoke)
        self.schedules = triggers.schedules(cloud, self._invoke)

    def start_triggers(self) -> None:
        """Until this is called, nothing polls the queues and the schedule stands still."""
        for mapping in self.mappings.values():
            self.cloud.tasks.spawn(mapping.run())
        for schedule in self.schedules:
            self.cloud.tasks.spawn(schedule.run())

    async def _invoke(self, function: str, event: bytes, payer: str) -> bytes:
        invocation = self.functions[function].invoke(event, payer)
        await invocation.ended
        return await invocation.answer()


@contextlib.asynccontextmanager
async def deployed(
    template: Template,
    servers: Backends,
    commands: dict[str, list[str]],
    log_folder: Path,
    concurrency: int = DEFAULT_CONCURRENCY,
) -> AsyncIterator[Deployment]:
    # Each sandbox takes about ten descriptors here.
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    log_folder.mkdir(parents=True, exist_ok=True)
    with contextlib.ExitStack() as sandboxes:
        async with running_cloud(template, servers) as cloud:
            deployment = Deployment(cloud, commands, log_folder, concurrency)
            for function in deployment.functions.values():
                sandboxes.callback(function.close)
            yield deployment

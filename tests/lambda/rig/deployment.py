"""The five binaries as processes of their own, behind the template's routes and queues."""

import contextlib
import json
import re
from pathlib import Path
from typing import Any

from rig import FUNCTIONS, Json
from rig.cloud import Cloud
from rig.events import BASE_PATH, Answer, Gateway
from rig.runtime import deliver, invoke, runtime_api, sandbox_environment
from rig.servers import running

AS_DEPLOYED = Gateway()


class Deployment:
    def __init__(self, stack: contextlib.ExitStack, cloud: Cloud, binaries: dict[str, Path], folder: Path) -> None:
        self.cloud, self.folder = cloud, folder
        self.api = stack.enter_context(runtime_api(folder))
        self.routes = cloud.template.routes()
        self.processes = {
            function: stack.enter_context(
                running(
                    [binaries[function]],
                    folder / f"{function}.log",
                    cloud.environment(function) | sandbox_environment(self.api, function),
                )
            )
            for function in FUNCTIONS
        }

    def function_for(self, method: str, target: str) -> str:
        """As API Gateway chooses: a route with a literal segment wins over one with a parameter."""
        asked = f"{method} {BASE_PATH}{target.partition('?')[0]}"
        matching = [key for key in self.routes if re.fullmatch(re.sub(r"\{\w+\}", "[^/]+", key), asked)]
        return self.routes[min(matching, key=lambda key: [part.startswith("{") for part in key.split("/")])]

    def request(
        self, method: str, target: str, body: Any = None, token: str | None = None, gateway: Gateway = AS_DEPLOYED
    ) -> Answer:
        return Answer.of(self.invoke(self.function_for(method, target), gateway.event(method, target, body, token)))

    def invoke(self, function: str, event: Json) -> Json:
        if self.processes[function].poll() is not None:
            raise RuntimeError(f"{function} has stopped: {self.log_text(function)}")
        return invoke(self.api, function, event)

    def drain(self, mapping: str = "JobsMapping") -> dict[str, bool]:
        outcomes: dict[str, bool] = {}
        while batch := deliver(self.cloud, self.api, mapping):
            outcomes |= batch
        return outcomes

    def log_text(self, function: str) -> str:
        return (self.folder / f"{function}.log").read_text(encoding="utf-8")

    def log(self, function: str) -> list[Json]:
        # The last line may be half written.
        return [json.loads(line) for line in self.log_text(function).split("\n")[:-1]]

"""One process of a function under Lambda's runtime and extensions APIs, frozen whenever it has no event."""

import asyncio
import os
import signal
import subprocess
import time
import uuid
from collections.abc import Sequence
from pathlib import Path

import orjson

from rig import ACCOUNT, REGION
from rig.cpu import CpuClock, peak_megabytes
from rig.servers import Request, Response
from rig.tasks import Tasks
from rig.wire import listen

INIT_SECONDS = 10
RUNTIME = "runtime"
EXTENSION_ID = "lambda-extension-identifier"
ACCEPTED = Response(202, {}, b"{}")


class InvocationError(Exception):
    """The function reported an error, ran out of time, or ended."""


class Sandbox:
    def __init__(self, name: str, function: str, log: Path) -> None:
        self.name = name
        self.is_alive = False
        self.peak_megabytes = 0.0
        self._function = function
        self._log_path = log
        self._log_bytes_read = 0
        self._loop = asyncio.get_running_loop()
        # The runtime and each extension, and those of them that have asked for the next event.
        self._parties = {RUNTIME}
        self._asking: dict[str, asyncio.Future[Response]] = {}
        # Set once all have asked, or to the reason why they never will.
        self._at_rest: asyncio.Future[str | None] = self._loop.create_future()
        self._answer: asyncio.Future[bytes | InvocationError] = self._loop.create_future()

    async def start(self, command: Sequence[str], environment: dict[str, str], tasks: Tasks) -> None:
        self._api = await listen(self._answer_as_lambda, tasks)
        self._spawn(command, environment | {"AWS_LAMBDA_RUNTIME_API": self._api.address})
        await self._freeze_at_rest(INIT_SECONDS)

    def _spawn(self, command: Sequence[str], environment: dict[str, str]) -> None:
        """Not by the event loop, whose fork copies this whole process and takes many times as long."""
        # The pipe ends with the process. Not every build of Python has `os.pidfd_open`.
        self._exit_signal, held_by_process = os.pipe()
        with self._log_path.open("wb") as log:
            self._process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, env=environment, pass_fds=[held_by_process]
            )
        os.close(held_by_process)
        self.process_id = self._process.pid
        self.cpu = CpuClock(self.process_id)
        self._loop.add_reader(self._exit_signal, self.kill, "ended by itself")
        self.is_alive = True

    async def run(self, event: bytes, answer: asyncio.Future[bytes | InvocationError], timeout: float) -> None:
        """Sets `answer` as soon as the runtime gives it, and returns once the extensions are done too."""
        if not self.is_alive:
            raise InvocationError("ended by itself")
        request_id = str(uuid.uuid4())
        deadline = int((time.time() + timeout) * 1000)
        arn = f"arn:aws:lambda:{REGION}:{ACCOUNT}:function:{self._function}"
        context = {
            "lambda-runtime-aws-request-id": request_id,
            "lambda-runtime-deadline-ms": str(deadline),
            "lambda-runtime-invoked-function-arn": arn,
        }
        notice = {"eventType": "INVOKE", "deadlineMs": deadline, "requestId": request_id, "invokedFunctionArn": arn}
        self._answer = answer
        self._at_rest = self._loop.create_future()
        for party, asked in self._asking.items():
            asked.set_result(Response(200, context, event if party == RUNTIME else orjson.dumps(notice)))
        self._asking.clear()
        os.kill(self.process_id, signal.SIGCONT)
        await self._freeze_at_rest(timeout)

    def new_log_lines(self) -> bytes:
        with open(self._log_path, "rb", buffering=0) as log:
            log.seek(self._log_bytes_read)
            lines = log.readall()
        self._log_bytes_read += len(lines)
        return lines

    def kill(self, reason: str) -> None:
        if not self.is_alive:
            return
        self.is_alive = False
        self.peak_megabytes = peak_megabytes(self.process_id)
        self.cpu.seconds()
        self._loop.remove_reader(self._exit_signal)
        os.close(self._exit_signal)
        self._process.kill()
        self._process.wait()
        self._api.close()
        for asked in self._asking.values():
            asked.cancel()
        if not self._at_rest.done():
            self._at_rest.set_result(reason)

    async def _freeze_at_rest(self, timeout: float) -> None:
        timer = self._loop.call_later(timeout, self.kill, "timed out")
        failure = await self._at_rest
        timer.cancel()
        if failure or not self.is_alive:
            raise InvocationError(failure or "ended by itself")
        os.kill(self.process_id, signal.SIGSTOP)

    async def _answer_as_lambda(self, request: Request) -> Response:
        action = request.target.rpartition("/")[2]
        if action == "next":
            return await self._next_event(request.headers.get(EXTENSION_ID, RUNTIME))
        if action == "register":
            identifier = str(uuid.uuid4())
            self._parties.add(identifier)
            about = {"functionName": self._function, "functionVersion": "$LATEST", "handler": "bootstrap"}
            return Response(200, {EXTENSION_ID: identifier}, orjson.dumps(about))
        if "/invocation/" in request.target and not self._answer.done():
            self._answer.set_result(request.body if action == "response" else InvocationError(request.body.decode()))
        return ACCEPTED

    def _next_event(self, party: str) -> asyncio.Future[Response]:
        self._asking[party] = self._loop.create_future()
        if len(self._asking) == len(self._parties) and not self._at_rest.done():
            self._at_rest.set_result(None)
        return self._asking[party]

"""Tasks that run beside their caller, and end with the stack."""

import asyncio
import traceback
from collections.abc import Coroutine
from typing import Any


class Tasks:
    def __init__(self) -> None:
        self._running: set[asyncio.Task[Any]] = set()
        self._failure: BaseException | None = None

    def spawn[T](self, work: Coroutine[Any, Any, T]) -> asyncio.Task[T]:
        task = asyncio.create_task(work)
        self._running.add(task)
        task.add_done_callback(self._note_end)
        return task

    async def close(self) -> None:
        """Cancels what still runs. Raises the first failure, since figures from a broken rig are worthless."""
        while self._running:
            for task in self._running:
                task.cancel()
            await asyncio.wait(self._running)
        if self._failure:
            raise self._failure

    def _note_end(self, task: asyncio.Task[Any]) -> None:
        self._running.discard(task)
        if not task.cancelled() and (failure := task.exception()) and not self._failure:
            self._failure = failure
            traceback.print_exception(failure)

"""A server process in a scratch folder, both of which end with the measurement."""

import os
import signal
import socket
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

from benchmark.client import LOOPBACK
from benchmark.timing import BenchmarkError, wait_until

START_SECONDS = 600  # A first start of OpenSearch downloads it.
STOP_SECONDS = 20


def free_port() -> int:
    with socket.create_server((LOOPBACK, 0)) as listener:
        return int(listener.getsockname()[1])


def environment() -> dict[str, str]:
    """Without the caller's Nearby settings, which could turn the embedded engine into another."""
    return {name: value for name, value in os.environ.items() if not name.startswith("NEARBY_")}


class Server:
    def __init__(self, name: str, cleanup: ExitStack) -> None:
        self.name = name
        self.folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix=f"benchmark-{name}-")))
        self.data = self.folder / "data"
        self._cleanup = cleanup

    def start(
        self,
        command: Sequence[object],
        is_ready: Callable[[], bool],
        user: str | None = None,
        stop_signal: signal.Signals = signal.SIGTERM,
    ) -> None:
        log = self.folder / "log"
        with log.open("wb") as output:
            self._process = subprocess.Popen(
                [str(part) for part in command],
                cwd=self.folder,
                env=environment(),
                user=user,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
            )
        self._cleanup.callback(self.stop, stop_signal)
        wait_until(self.name, lambda: self._process.poll() is not None or is_ready(), START_SECONDS, pause=0.1)
        if self._process.poll() is not None:
            raise BenchmarkError(f"{self.name} did not start: {log.read_text(errors='replace')[-600:].strip()}")

    def memory_bytes(self) -> int | None:
        """Proportional set size with the children's, so that shared pages count once. Linux only."""
        children = Path(f"/proc/{self._process.pid}/task/{self._process.pid}/children")
        if not Path("/proc/self/smaps_rollup").exists():
            return None
        pids = [str(self._process.pid), *(children.read_text().split() if children.exists() else [])]
        kilobytes = 0
        for pid in pids:
            with suppress(FileNotFoundError, ProcessLookupError):  # A child may just have ended.
                lines = Path(f"/proc/{pid}/smaps_rollup").read_text().splitlines()
                kilobytes += sum(int(line.split()[1]) for line in lines if line.startswith("Pss:"))
        return kilobytes * 1024

    def disk_bytes(self) -> int:
        blocks = 0
        for path in self.data.rglob("*"):
            with suppress(FileNotFoundError):  # Merges delete files at any time.
                blocks += path.lstat().st_blocks
        return blocks * 512

    def stop(self, stop_signal: signal.Signals = signal.SIGTERM) -> None:
        self._process.send_signal(stop_signal)
        try:
            self._process.wait(STOP_SECONDS)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()

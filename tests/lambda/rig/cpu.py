"""What a process has used, as Linux tells it."""

import ctypes
import re
import time
from pathlib import Path

LIBC = ctypes.CDLL(None)


class CpuClock:
    """The CPU time of all of a process's threads. It stands still once the process is gone."""

    def __init__(self, process_id: int) -> None:
        clock = ctypes.c_int()
        if LIBC.clock_getcpuclockid(process_id, ctypes.byref(clock)) != 0:
            raise ProcessLookupError(process_id)
        self._clock = clock.value
        self._seconds = 0.0

    def seconds(self) -> float:
        try:
            self._seconds = time.clock_gettime(self._clock)
        except OSError:
            return self._seconds
        return self._seconds


def peak_megabytes(process_id: int) -> float:
    found = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process_id}/status").read_text())
    return int(found[1]) * 1024 / 1e6 if found else 0

"""CloudWatch: bills the log lines, and reads the warnings and the watched metrics out of them."""

import time
from collections.abc import Iterator

import orjson

from rig import Json
from rig.meter import Caller, Count, Meter

# CloudWatch counts this much for each line besides its text.
BYTES_AROUND_A_LINE = 26
# START, END and REPORT, or in JSON platform.start and platform.report.
PLATFORM_BYTES = {"Text": 265 + 3 * BYTES_AROUND_A_LINE, "JSON": 500 + 2 * BYTES_AROUND_A_LINE}


def platform_bytes(logging: Json) -> int:
    """What Lambda itself logs of each invocation, under a function's `LoggingConfig`."""
    return 0 if logging.get("SystemLogLevel") == "WARN" else PLATFORM_BYTES[logging.get("LogFormat", "Text")]


class Logs:
    def __init__(self, meter: Meter) -> None:
        self._meter = meter
        # For each metric that someone has asked for: when it was reported, and with what value.
        self.watched: dict[str, list[tuple[float, float]]] = {}

    def take(self, caller: Caller, lines: bytes) -> None:
        size = len(lines) + lines.count(b"\n") * BYTES_AROUND_A_LINE
        self._meter.add(caller, Count.LOG_BYTES, caller.function, size)
        if b'"WARN"' in lines or b'"ERROR"' in lines:
            for line in records(lines):
                if line.get("level") in ("WARN", "ERROR"):
                    self._meter.add(caller, Count.WARNINGS, f"{caller.function}: {line.get('message')}")
        for metric, points in self.watched.items():
            if metric.encode() in lines:
                points += [point(line, metric) for line in records(lines) if "_aws" in line and metric in line]


def point(line: Json, metric: str) -> tuple[float, float]:
    age = time.time() - line["_aws"]["Timestamp"] / 1000
    return time.monotonic() - age, max(line[metric]) if isinstance(line[metric], list) else line[metric]


def records(lines: bytes) -> Iterator[Json]:
    """A sandbox that was killed may have left half a line."""
    return (orjson.loads(line) for line in lines.split(b"\n")[:-1] if line.startswith(b"{"))

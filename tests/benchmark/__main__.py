"""Runs the chosen sections and prints their tables."""

import signal
import sys
from contextlib import ExitStack

from benchmark.lab import Lab
from benchmark.options import parse_options
from benchmark.report import Report, progress
from benchmark.sections import cache, matching, peers, shards, worst
from benchmark.timing import BenchmarkError

SECTIONS = {
    "peers": peers.measure,
    "cache": cache.measure,
    "worst": worst.measure,
    "matching": matching.measure,
    "shards": shards.measure,
}


def main() -> int:
    options = parse_options(list(SECTIONS))
    # Unwinding stops the servers; dying on the signal would leave them running.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    report = Report(options)
    with ExitStack() as cleanup:
        lab = Lab(options, report, cleanup)
        for name in options.sections:
            try:
                for table in SECTIONS[name](lab):
                    report.add(table)
            except (BenchmarkError, OSError) as error:
                progress(f"{name} failed: {error}")
                report.failed[name] = str(error)
    report.finish()
    return 1 if report.failed else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)

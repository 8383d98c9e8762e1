"""Runs the stack's tables, queues, index and issuer for `cargo lambda watch`, and feeds the worker and the sweeper."""

import argparse
import contextlib
import signal
import sys
import tempfile
import time
from pathlib import Path

from rig import ROOT
from rig.cloud import Cloud
from rig.events import committed
from rig.runtime import InvocationError, deliver, invoke

SWEEP_EVERY_SECONDS = 60


def feed(cloud: Cloud, api: str) -> None:
    next_sweep = 0.0
    while True:
        try:
            if time.monotonic() >= next_sweep:
                # The first invocation waits for the compiler.
                invoke(api, "sweeper", committed("sweeper"), timeout=None)
                next_sweep = time.monotonic() + SWEEP_EVERY_SECONDS
            if not (deliver(cloud, api, "JobsMapping") | deliver(cloud, api, "FillsMapping")):
                time.sleep(0.25)
        except (ConnectionError, TimeoutError):
            # `cargo lambda watch` is not up yet, or is compiling.
            time.sleep(1)
        except InvocationError as error:
            print(error, file=sys.stderr)
            time.sleep(5)


def main() -> None:
    parser = argparse.ArgumentParser(prog="tests/lambda/services", description=__doc__)
    parser.add_argument("--port", type=int, default=9000, help="of cargo lambda watch (default 9000)")
    port = parser.parse_args().port
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with contextlib.suppress(KeyboardInterrupt), contextlib.ExitStack() as stack:
        cloud = Cloud(stack, Path(stack.enter_context(tempfile.TemporaryDirectory())))
        # Every function has the same settings.
        settings = {name: value for name, value in cloud.environment("search").items() if value}
        settings["NEARBY_TOKEN"] = cloud.issuer.token("developer", "admin")
        file = ROOT / "target/lambda.env"
        file.parent.mkdir(exist_ok=True)
        file.write_text("".join(f"{name}={value}\n" for name, value in settings.items()), encoding="utf-8")
        stack.callback(file.unlink)
        print("The services are up, and keep nothing once stopped. In another terminal:")
        print(f"  cargo lambda watch -A 127.0.0.1 -P {port} --env-file target/lambda.env", flush=True)
        feed(cloud, f"http://127.0.0.1:{port}")


if __name__ == "__main__":
    main()

"""Measures the functions that `sam build` made for this machine's architecture. Linux only."""

import argparse
import contextlib
import json
import math
import re
import statistics
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import quote

from rig import FUNCTIONS, ROOT, Json
from rig.binaries import embedded_engines, highest_glibc, zip_bytes
from rig.cloud import Cloud
from rig.deployment import Deployment
from rig.events import committed
from rig.runtime import invoke, runtime_api, sandbox_environment
from rig.servers import Request, Response, eventually, running, serving

# One transaction. moto copies the table for each, and several at once would time out.
LISTINGS_IN_A_BATCH = 20
SEARCHES = 20


def answer_at_once(request: Request) -> Response:
    """DynamoDB and SQS with nothing in them. moto would take many times as long as the function under measurement."""
    return Response(200, {"content-type": "application/x-amz-json-1.0"}, b"{}")


def start_milliseconds(cloud: Cloud, function: str, binary: Path, folder: Path, starts: int) -> list[float]:
    """From creating the process to the caller having the answer to the function's committed event."""
    times = []
    with serving(answer_at_once) as aws, ThreadPoolExecutor(1) as caller:
        for _ in range(starts):
            # An API that outlived a function would hand the next event to the dead one.
            with runtime_api(folder) as api:
                environment = cloud.environment(function) | sandbox_environment(api, function)
                environment |= {"AWS_ENDPOINT_URL": aws, "NEARBY_OPENSEARCH_URL": cloud.node}
                answered = caller.submit(invoke, api, function, committed(function))
                time.sleep(0.1)
                began = time.perf_counter()
                with running([binary], folder / "start.log", environment):
                    answer = answered.result()
                    times.append((time.perf_counter() - began) * 1e3)
                if answer.get("statusCode", 200) >= 500 or answer.get("batchItemFailures"):
                    raise RuntimeError(f"{function} answered {answer}")
    return times


def peak_megabytes(process_id: int) -> float:
    status = Path(f"/proc/{process_id}/status").read_text()
    return int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) * 1024 / 1e6


def item_bytes(item: Json) -> int:
    return sum(len(name) + len(v.encode() if isinstance(v, str) else v) for name in item for v in item[name].values())


def items(cloud: Cloud, table: str) -> list[Json]:
    return [item for page in cloud.dynamodb.get_paginator("scan").paginate(TableName=table) for item in page["Items"]]


def exercise(nearby: Deployment, listings: list[Json]) -> None:
    """Imports the listings, and searches for a word of some, half of the time with a place."""
    token = nearby.cloud.issuer.token("importer", "admin")
    for start in range(0, len(listings), LISTINGS_IN_A_BATCH):
        batch = {"listings": listings[start : start + LISTINGS_IN_A_BATCH]}
        results = nearby.request("POST", "/listings/batch", batch, token).json["results"]
        if refused := [result for result in results if result["status"] >= 400]:
            raise RuntimeError(f"{len(refused)} listings were refused, as in {refused[0]}")
    nearby.drain()
    for number, listing in enumerate(listings[:SEARCHES]):
        place = listing.get("location") if number % 2 else None
        near = f"&lat={place['lat']}&lng={place['lng']}" if place else ""
        nearby.request("GET", f"/search?q={quote(max(listing['title'].split(), key=len))}{near}")
        nearby.request("GET", f"/search?category={quote(listing['category'])}{near}")
    nearby.request("GET", "/me/notifications", token=token)
    eventually("the fills", lambda: nearby.drain("FillsMapping"))


def print_sizes(nearby: Deployment, listings: int) -> None:
    cloud = nearby.cloud
    cloud.ask_node("POST", f"/{cloud.index}/_forcemerge?max_num_segments=1")
    cloud.ask_node("POST", f"/{cloud.index}/_refresh")
    index_bytes = cloud.ask_node("GET", f"/{cloud.index}/_stats/segments?include_segment_file_sizes")
    files = index_bytes["_all"]["primaries"]["segments"]["file_sizes"].values()
    records = [item_bytes(item) for item in items(cloud, "RecordsTable")]
    entries = sorted(item_bytes(item) for item in items(cloud, "CacheTable") if "packed" in item)
    searches = sum(line.get("message") == "answered" for line in nearby.log("search"))
    print(f"| of {listings} listings and {len(entries)} cache entries | |\n|---|---|")
    print(f"| table bytes a listing | {sum(records) / listings:.0f} |")
    print(f"| table items a listing | {len(records) / listings:.1f} |")
    print(f"| index bytes a listing | {sum(file['size_in_bytes'] for file in files) / listings:.0f} |")
    print(f"| cache entry bytes: mean, largest | {statistics.mean(entries):.0f}, {entries[-1]} |")
    print(f"| write units an entry | {statistics.mean(math.ceil(size / 1024) for size in entries):.2f} |")
    print(f"| log bytes a search | {len(nearby.log_text('search').encode()) / searches:.0f} |\n", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(prog="tests/lambda/measure", description=__doc__)
    parser.add_argument("--build", type=Path, default=ROOT / "infra/sam/.aws-sam/build", help="SAM's build folder")
    parser.add_argument("--listings", type=Path, default=ROOT / "infra/local/demo/listings.jsonl", help="JSON lines")
    parser.add_argument("--starts", type=int, default=15, help="of each function")
    options = parser.parse_args()
    binaries = {name: options.build.resolve() / f"{name.capitalize()}Function/bootstrap" for name in FUNCTIONS}
    if missing := [binary for binary in binaries.values() if not binary.exists()]:
        parser.error(f"there is no {missing[0]}; run sam build first")
    listings = [json.loads(line) for line in options.listings.read_text(encoding="utf-8").split("\n") if line]

    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        cloud = Cloud(stack, folder)
        nearby = Deployment(stack, cloud, binaries, folder)
        nearby.invoke("worker", committed("worker"))
        nearby.drain()
        exercise(nearby, listings)
        print_sizes(nearby, len(listings))
        nearby.invoke("sweeper", committed("sweeper"))
        print("| function | zip, MB | start to first answer, ms: median, least | peak memory, MB | glibc | engines |")
        print("|---|---|---|---|---|---|")
        for function, binary in binaries.items():
            times = start_milliseconds(cloud, function, binary, folder, options.starts)
            cells = [
                function,
                f"{zip_bytes(binary) / 1e6:.1f}",
                f"{statistics.median(times):.0f}, {min(times):.0f}",
                f"{peak_megabytes(nearby.processes[function].pid):.0f}",
                "{}.{}".format(*highest_glibc(binary)),
                ", ".join(embedded_engines(binary)) or "none",
            ]
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()

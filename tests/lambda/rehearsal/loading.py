"""The phases that write in batches: the first load, and one seller's import."""

import asyncio
import itertools
import math
import time
import uuid

from rehearsal.ledger import Listing
from rehearsal.stage import Phase, Stage
from rehearsal.workload import InputError
from rig import Json
from rig.meter import OPERATOR

ROWS_IN_A_BATCH = 500
BATCHES_AT_ONCE = 2
ATTEMPTS = 20
SECONDS_TO_GET_READY = 120


async def await_index(stage: Stage) -> None:
    """The sweeper's first run has the worker create it."""
    deadline = time.monotonic() + SECONDS_TO_GET_READY
    while (health := (await stage.nearby.gateway.request("GET", "/health")).answer).status != 200:
        if time.monotonic() > deadline:
            logged = stage.nearby.cloud.meter.usage.problems()
            raise InputError(f"the stack does not come up: /health answers {health.status}; {'; '.join(logged)}")
        await asyncio.sleep(0.5)


async def load(stage: Stage) -> None:
    """Deals the listings out among the sellers."""
    listings = stage.workload.listings
    size = min(ROWS_IN_A_BATCH, math.ceil(len(listings) / len(stage.sellers)))
    with stage.phase("load") as phase:
        await send_batches(stage, phase, listings, size, stage.sellers)
    await stage.check_writes(phase)
    await note_sizes(stage, phase)


async def bulk(stage: Stage) -> None:
    """One seller imports a catalogue, whose pointers may all have one partition key."""
    numbers = range(stage.options.bulk_listings)
    listings = [stage.workload.draw_listing(stage.rng) | {"external_id": f"sku-{number}"} for number in numbers]
    with stage.phase("bulk") as phase:
        await send_batches(stage, phase, listings, ROWS_IN_A_BATCH, ["wholesaler"])
    await stage.check_writes(phase)


async def send_batches(stage: Stage, phase: Phase, listings: list[Json], size: int, sellers: list[str]) -> None:
    batches = zip(range(0, len(listings), size), itertools.cycle(sellers))

    async def send_in_turn() -> None:
        for start, seller in batches:
            await send_batch(stage, phase, listings[start : start + size], seller)

    began = time.monotonic()
    await asyncio.gather(*(send_in_turn() for _ in range(BATCHES_AT_ONCE)))
    phase.figures["listings"] = len(stage.ledger.unchecked)
    phase.figures["listings_per_s"] = len(stage.ledger.unchecked) / (time.monotonic() - began)
    await stage.drain(phase)


async def send_batch(stage: Stage, phase: Phase, rows: list[Json], seller: str) -> None:
    """Sends again the rows that met a 429 or a 503, as `nearby import` does."""
    rows = [{"external_id": str(uuid.uuid4())} | row for row in rows]
    for _ in range(ATTEMPTS):
        exchange = await stage.nearby.gateway.request(
            "POST", "/listings/batch", {"listings": rows}, stage.token(seller)
        )
        answer = exchange.answer
        results: list[Json] = (
            answer.json["results"] if answer.status == 200 else [{"status": answer.status}] * len(rows)
        )
        left = []
        for row, result in zip(rows, results, strict=True):
            phase.statuses[OPERATOR, result["status"]] += 1
            if result["status"] == 429 or result["status"] >= 500:
                left.append(row)
            elif result["status"] < 300 and result["id"] not in stage.ledger.unchecked:
                listing = Listing(result["id"], row["type"], seller)
                stage.ledger.unchecked[listing.id] = listing
                # A sampled edit is looked for in search, where only public listings show.
                if row.get("status", "active") == "active" and "expires_at" not in row:
                    stage.ledger.free.append(listing)
        rows = left
        if not rows:
            return
        await asyncio.sleep(float(answer.headers.get("retry-after", 1)))


async def note_sizes(stage: Stage, phase: Phase) -> None:
    cloud = stage.nearby.cloud
    if listings := phase.figures["listings"]:
        table = await cloud.dynamodb.unmetered("DescribeTable", {"TableName": "RecordsTable"})
        await cloud.opensearch.unmetered("POST", f"/{cloud.index}/_flush")
        index = await cloud.opensearch.unmetered("GET", f"/{cloud.index}/_stats/segments?include_segment_file_sizes")
        files = index["_all"]["primaries"]["segments"]["file_sizes"].values()
        phase.figures["table_bytes_per_listing"] = table["Table"]["TableSizeBytes"] / listings
        phase.figures["index_bytes_per_listing"] = sum(file["size_in_bytes"] for file in files) / listings

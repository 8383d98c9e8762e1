"""The phase in which OpenSearch is down while writes go on, and then comes back."""

import asyncio
import itertools
import math
import time
from collections import Counter
from datetime import UTC, datetime

import orjson

from rehearsal.stage import Phase, Stage, progress
from rehearsal.traffic import Traffic
from rig import Json
from rig.meter import WRITES, Count

BOOKED_SECONDS = 600
LEAST_NOTICE_SECONDS = 5
SECONDS_TO_EMPTY_THE_QUEUE = 5


async def outage(stage: Stage) -> None:
    cloud = stage.nearby.cloud
    seconds = stage.options.outage_writes / stage.options.write_rate
    metric = cloud.template.properties("IndexLagAlarm")["MetricName"]
    lags = stage.nearby.logs.watched[metric] = []
    deliveries: Counter[str] = Counter()

    def note_delivery(queue: str, body: str) -> None:
        if queue == stage.jobs.queue:
            deliveries[orjson.loads(body)["id"]] += 1

    with stage.phase("outage") as phase:
        began = time.monotonic()
        # One falls due during the outage, and one when the backlog is longest.
        bookings = [await book(stage, due_in) for due_in in (seconds / 2, seconds)]
        lapses = asyncio.gather(*(seconds_late(stage, *booking) for booking in bookings))
        cloud.opensearch.is_down = True
        await Traffic(stage, phase, 0, stage.options.write_rate).send(seconds)
        await note_status_cost(stage, phase)

        progress("OpenSearch is back")
        cloud.opensearch.is_down = False
        cloud.sqs.on_delivery = note_delivery
        await stage.drain(phase)
        undelivered = await messages_left(stage)
        cloud.sqs.on_delivery = None
        late = await lapses
        report_times = [began, *sorted(at for at, _ in lags), time.monotonic()]

    # A write whose job was split is still one job, and jobs that were merged are fewer.
    jobs = min(len(deliveries), phase.succeeded(WRITES))
    phase.figures |= {
        "backlog_jobs": jobs,
        "backlog_deliveries": deliveries.total(),
        "backlog_messages_left": undelivered,
        "backlog_deliveries_per_job": (deliveries.total() + undelivered) / jobs if jobs else None,
        "bookings_not_lapsed": late.count(None),
        "booking_late_s": max((one for one in late if one is not None), default=None),
        "sweeps": phase.usage.by_subject(Count.LAMBDA_REQUESTS).get("sweeper", 0),
        "lag_reports": len(lags),
        "lag_longest_silence_s": max(later - earlier for earlier, later in itertools.pairwise(report_times)),
        "lag_highest_s": max((milliseconds / 1000 for _, milliseconds in lags), default=None),
    }
    await stage.check_writes(phase)


async def created(stage: Stage, target: str, body: Json, user: str) -> Json:
    answer = (await stage.nearby.gateway.request("POST", target, body, stage.token(user))).answer
    if answer.status != 201:
        raise RuntimeError(f"POST {target} answered {answer.status}: {answer.json}")
    return dict(answer.json)


async def book(stage: Stage, due_in: float) -> tuple[str, int]:
    """A request that nobody answers lapses when its time begins. Returns its id and that time."""
    service = await created(stage, "/services", {"title": "Piano tuning", "category": "Music"}, "tuner")
    start = math.ceil(time.time() + max(due_in, LEAST_NOTICE_SECONDS))
    slot = {"start": start, "end": start + BOOKED_SECONDS}
    body = {name: datetime.fromtimestamp(at, UTC).isoformat() for name, at in slot.items()}
    booking = await created(stage, f"/listings/service/{service['id']}/bookings", body, "customer")
    return booking["id"], start


async def seconds_late(stage: Stage, booking_id: str, due: int) -> float | None:
    await asyncio.sleep(due - time.time())
    while time.time() < due + stage.options.drain_seconds:
        exchange = await stage.nearby.gateway.request("GET", f"/bookings/{booking_id}", token=stage.token("customer"))
        if exchange.answer.status == 200 and exchange.answer.json["lapsed"]:
            return time.time() - due
        await asyncio.sleep(1)
    return None


async def note_status_cost(stage: Stage, phase: Phase) -> None:
    """An operator asks for the status just when the outbox is longest."""
    began = time.monotonic()
    exchange = await stage.nearby.gateway.request("GET", "/admin/status", token=stage.admin_token)
    phase.figures["status_s"] = time.monotonic() - began
    phase.figures["status_read_units"] = exchange.invocation.caller.read_units if exchange.invocation else None


async def messages_left(stage: Stage) -> int:
    """Those that wait out a visibility timeout. Each is still to be delivered, though its job is done."""
    deadline = time.monotonic() + SECONDS_TO_EMPTY_THE_QUEUE
    while (left := await stage.nearby.cloud.sqs.length(stage.jobs.url)) and time.monotonic() < deadline:
        await asyncio.sleep(0.5)
    return left

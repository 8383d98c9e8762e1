"""Open-loop traffic: each request leaves at its own time, whatever became of those before."""

import asyncio
import math
import time
import uuid
from collections import defaultdict
from collections.abc import Callable, Coroutine
from typing import Any

from rehearsal.ledger import Listing
from rehearsal.stage import Phase, Stage
from rehearsal.watcher import Sample, Watcher, new_tag
from rehearsal.workload import COLLECTIONS
from rig import Json
from rig.gateway import Exchange
from rig.meter import OPERATOR, SEARCHES, WRITES, Caller

WRITE_MIX = {"create": 40, "reprice": 30, "rewrite": 15, "delete": 15}
SAMPLES_PER_SECOND = 5
RECYCLED_PER_SECOND = 0.1 / 60
# Besides the sandboxes that start by themselves, since a warm stack may need none for minutes.
COLD_SEARCHES = 20
SECONDS_FOR_LAST_SAMPLES = 5


class Traffic:
    def __init__(self, stage: Stage, phase: Phase, search_rate: float, write_rate: float) -> None:
        self._stage = stage
        self._phase = phase
        self._rates = {SEARCHES: search_rate, WRITES: write_rate}
        self._rng = stage.rng
        self._gateway = stage.nearby.gateway
        # Without searches there is an outage, and nothing to watch.
        self._sampled_share = SAMPLES_PER_SECOND / write_rate if search_rate else 0
        self._watcher = Watcher(stage)
        self._latencies: dict[str, list[float]] = defaultdict(list)
        self._first_searches: list[Caller] = []
        self._hits = 0

    async def send_and_drain(self, seconds: float) -> None:
        watching = self._stage.nearby.cloud.tasks.spawn(self._watcher.run())
        await self.send(seconds)
        await self._stage.drain(self._phase)
        searchable = await self._watcher.finish(SECONDS_FOR_LAST_SAMPLES)
        watching.cancel()
        searches = self._phase.succeeded(SEARCHES)
        self._phase.figures |= {
            "cache_hit_ratio": self._hits / searches if searches else None,
            "searchable_samples": len(searchable),
            "searchable_p50_s": percentile(searchable, 50),
            "searchable_p99_s": percentile(searchable, 99),
            "cold_searches": len(self._first_searches),
            "cold_read_units": max((caller.read_units for caller in self._first_searches), default=None),
        }

    async def send(self, seconds: float) -> None:
        recycling = self._stage.nearby.cloud.tasks.spawn(self._recycle())
        cold_searches = COLD_SEARCHES if self._rates[SEARCHES] else 0
        await asyncio.gather(
            self._send_kind(SEARCHES, seconds, self._search),
            self._send_kind(WRITES, seconds, self._write),
            self._arrivals(cold_searches, seconds, self._cold_search),
        )
        recycling.cancel()

    async def _send_kind(self, kind: str, seconds: float, send: Callable[[float], Coroutine[Any, Any, None]]) -> None:
        if count := round(self._rates[kind] * seconds):
            began = time.monotonic()
            await self._arrivals(count, seconds, send)
            self._phase.figures |= {
                f"{kind}_per_s": self._phase.succeeded(kind) / max(seconds, time.monotonic() - began),
                f"{kind}_p50_s": percentile(self._latencies[kind], 50),
                f"{kind}_p99_s": percentile(self._latencies[kind], 99),
            }

    async def _arrivals(self, count: int, seconds: float, send: Callable[[float], Coroutine[Any, Any, None]]) -> None:
        """At random times, as independent users come. Latency counts from that time, even if the sender is late."""
        began = time.monotonic()
        async with asyncio.TaskGroup() as requests:
            for due in sorted(began + self._rng.uniform(0, seconds) for _ in range(count)):
                await asyncio.sleep(due - time.monotonic())
                requests.create_task(send(due))

    async def _recycle(self) -> None:
        while True:
            await asyncio.sleep(1)
            for function in self._stage.nearby.functions.values():
                if self._rng.random() < len(function.sandboxes) * RECYCLED_PER_SECOND:
                    function.recycle(self._rng)

    async def _search(self, due: float) -> None:
        exchange = await self._gateway.request("GET", self._stage.workload.draw_search(self._rng), payer=SEARCHES)
        self._note(SEARCHES, exchange, due)
        self._hits += exchange.answer.headers.get("x-cache") == "hit"
        self._note_if_first(exchange)

    async def _cold_search(self, _due: float) -> None:
        target = self._stage.workload.draw_search(self._rng)
        exchange = await self._gateway.request("GET", target, in_new_sandbox=True)
        self._phase.statuses[OPERATOR, exchange.answer.status] += 1
        self._note_if_first(exchange)

    def _note_if_first(self, exchange: Exchange) -> None:
        if exchange.invocation and exchange.invocation.sandbox not in self._stage.warm_sandboxes:
            self._stage.warm_sandboxes.add(exchange.invocation.sandbox)
            self._first_searches.append(exchange.invocation.caller)

    async def _write(self, due: float) -> None:
        [kind] = self._rng.choices(list(WRITE_MIX), list(WRITE_MIX.values()))
        ledger = self._stage.ledger
        if kind == "delete" and ledger.free:
            await self._delete(ledger.take(self._rng), due)
            return
        tag = new_tag() if self._rng.random() < self._sampled_share else None
        marked = {"tags": [tag]} if tag else {}
        if kind == "create" or not ledger.free:
            listing = await self._create(self._stage.workload.draw_listing(self._rng) | marked, due)
        else:
            listing = await self._edit(ledger.take(self._rng), self._change(kind) | marked, due)
        if listing:
            ledger.unchecked[listing.id] = listing
            if tag:
                self._watcher.watch(Sample(listing, tag, due))
            else:
                ledger.free.append(listing)

    def _change(self, kind: str) -> Json:
        if kind == "reprice":
            return {"price": self._rng.randrange(100, 50_000) / 100}
        other = self._stage.workload.draw_listing(self._rng)
        return {"title": other["title"], "description": other.get("description")}

    async def _create(self, body: Json, due: float) -> Listing | None:
        seller = self._rng.choice(self._stage.sellers)
        kind = body.pop("type")
        # The web app sends one with each new listing.
        headers = {"idempotency-key": str(uuid.uuid4())}
        token = self._stage.token(seller)
        exchange = await self._gateway.request("POST", COLLECTIONS[kind], body, token, payer=WRITES, headers=headers)
        return Listing(exchange.answer.json["id"], kind, seller) if self._note(WRITES, exchange, due) else None

    async def _edit(self, listing: Listing, change: Json, due: float) -> Listing | None:
        exchange = await self._request_as_owner("PATCH", listing, change)
        if not self._note(WRITES, exchange, due):
            return None
        listing.version = exchange.answer.json["version"]
        return listing

    async def _delete(self, listing: Listing, due: float) -> None:
        exchange = await self._request_as_owner("DELETE", listing, None)
        if self._note(WRITES, exchange, due):
            listing.is_deleted = True
            self._stage.ledger.unchecked[listing.id] = listing
        elif exchange.answer.status >= 500:
            # It may have been deleted all the same, so neither outcome is wrong.
            self._stage.ledger.unchecked.pop(listing.id, None)

    async def _request_as_owner(self, method: str, listing: Listing, body: Json | None) -> Exchange:
        target = f"/listings/{listing.type}/{listing.id}"
        return await self._gateway.request(method, target, body, self._stage.token(listing.seller), payer=WRITES)

    def _note(self, kind: str, exchange: Exchange, due: float) -> bool:
        """Returns whether the request succeeded."""
        self._phase.statuses[kind, exchange.answer.status] += 1
        self._latencies[kind].append(time.monotonic() - due)
        return exchange.answer.status < 300


def percentile(values: list[float], rank: float) -> float | None:
    return sorted(values)[math.ceil(len(values) * rank / 100) - 1] if values else None

"""The phase that meters photos, messages, polls, mail and pages. Each is done on its own, and charged by itself."""

import asyncio
import contextlib
import time
from collections.abc import AsyncIterator
from typing import Any

from rehearsal.stage import Phase, Stage
from rig.events import Answer
from rig.meter import OPERATOR, WRITES, Count
from rig.pictures import camera_jpeg

PHOTOS = "photos"
PAGES = "pages"
MESSAGES = "messages"
MAILED_MESSAGES = "mailed_messages"
CONVERSATION_POLLS = "conversation_polls"
INBOX_POLLS = "inbox_polls"
PAYERS = [PHOTOS, PAGES, MESSAGES, MAILED_MESSAGES, CONVERSATION_POLLS, INBOX_POLLS]

# What the web app shrinks a photo to.
PHOTO_SIZE = (1600, 1200)
# Within the template's throttle for uploads.
SECONDS_BETWEEN_REQUESTS = 0.05
POLLS_OF_EACH = 5


class Market:
    def __init__(self, stage: Stage, phase: Phase) -> None:
        self._stage = stage
        self._phase = phase
        self._buyers = [f"buyer-{number}" for number in range(stage.options.market_users)]

    async def run(self) -> None:
        photo = camera_jpeg(*PHOTO_SIZE)
        for buyer in self._buyers:
            image = await self._request(PHOTOS, buyer, "POST", "/images", photo)
            await asyncio.sleep(SECONDS_BETWEEN_REQUESTS)
        stored_bytes = self._phase.usage.total(Count.STORED_BYTES)
        self._phase.figures["stored_bytes_per_photo"] = stored_bytes / len(self._buyers)

        body = {"title": "Road bike", "category": "Sports", "price": 100, "images": [image.json["url"]]}
        listing = await self._request(OPERATOR, self._buyers[-1], "POST", "/products", body)
        await self._request(OPERATOR, None, "GET", f"/pages/listings/product/{listing.json['id']}")
        for _ in self._buyers:
            await self._request(PAGES, None, "GET", f"/pages/listings/product/{listing.json['id']}")

        conversations = await self._start_conversations()
        async with self._charging_jobs_to(MESSAGES):
            await self._answer_all(MESSAGES, conversations)
        for buyer, path in conversations.items():
            await self._poll(CONVERSATION_POLLS, buyer, f"{path}/messages")
            await self._poll(INBOX_POLLS, buyer, "/me/conversations?limit=1")

        async with self._charging_jobs_to(OPERATOR):
            for buyer, path in conversations.items():
                await self._request(OPERATOR, buyer, "POST", f"{path}/read", {})
                await self._set_address(buyer)
        async with self._charging_jobs_to(MAILED_MESSAGES):
            await self._answer_all(MAILED_MESSAGES, conversations)
        self._phase.figures["mails"] = self._phase.usage.total(Count.MAILS, MAILED_MESSAGES)

    async def _start_conversations(self) -> dict[str, str]:
        """Each buyer asks a seller of their own. Returns each buyer's conversation."""
        conversations = {}
        async with self._charging_jobs_to(OPERATOR):
            for buyer in self._buyers:
                body = {"title": "Road bike", "category": "Sports"}
                listing = await self._request(OPERATOR, f"seller-of-{buyer}", "POST", "/products", body)
                target = f"/listings/product/{listing.json['id']}/messages"
                message = await self._request(OPERATOR, buyer, "POST", target, {"text": "Is it still there?"})
                conversations[buyer] = f"/conversations/{message.json['conversation_id']}"
        return conversations

    async def _answer_all(self, payer: str, conversations: dict[str, str]) -> None:
        body = {"text": "Yes, come and try it on Saturday."}
        for buyer, path in conversations.items():
            # The web app sends one with each message.
            headers = {"idempotency-key": f"{payer}-{buyer}"}
            await self._request(payer, f"seller-of-{buyer}", "POST", f"{path}/messages", body, headers)
            await asyncio.sleep(SECONDS_BETWEEN_REQUESTS * 2)

    async def _poll(self, payer: str, user: str, target: str) -> None:
        first = await self._request(OPERATOR, user, "GET", target)
        for _ in range(POLLS_OF_EACH):
            await self._request(payer, user, "GET", target, headers={"if-none-match": first.headers["etag"]})

    async def _set_address(self, user: str) -> None:
        address = f"{user}@example.org"
        token = self._stage.nearby.cloud.issuer.token(user, verified_email=address)
        exchange = await self._stage.nearby.gateway.request("PUT", "/me/email", {"address": address}, token)
        self._phase.statuses[OPERATOR, exchange.answer.status] += 1

    @contextlib.asynccontextmanager
    async def _charging_jobs_to(self, payer: str) -> AsyncIterator[None]:
        """Until the jobs queue is empty."""
        jobs = self._stage.jobs
        jobs.caller.payer = payer
        yield
        deadline = time.monotonic() + self._stage.options.drain_seconds
        while await self._stage.nearby.cloud.sqs.length(jobs.url) and time.monotonic() < deadline:
            await asyncio.sleep(0.2)
        jobs.caller.payer = WRITES

    async def _request(
        self,
        payer: str,
        user: str | None,
        method: str,
        target: str,
        body: Any = None,
        headers: dict[str, str] | None = None,
    ) -> Answer:
        token = self._stage.token(user) if user else None
        exchange = await self._stage.nearby.gateway.request(method, target, body, token, payer=payer, headers=headers)
        if exchange.invocation:
            await exchange.invocation.ended
        if exchange.answer.status >= 400:
            raise RuntimeError(f"{method} {target} answered {exchange.answer.status}: {exchange.answer.body!r}")
        self._phase.statuses[payer, exchange.answer.status] += 1
        return exchange.answer


async def market(stage: Stage) -> None:
    with stage.phase("market") as phase:
        await Market(stage, phase).run()

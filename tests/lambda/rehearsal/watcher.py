"""Times how long sampled writes take to show in a real search."""

import asyncio
import time
import uuid
from dataclasses import dataclass

from rehearsal.ledger import Listing
from rehearsal.stage import Stage

SECONDS_BETWEEN_SEARCHES = 0.2
# The most values that one filter takes.
TAGS_IN_A_SEARCH = 20
SEARCHES_AT_ONCE = 3


@dataclass
class Sample:
    listing: Listing
    tag: str
    sent_at: float


def new_tag() -> str:
    return uuid.uuid4().hex[:12]


class Watcher:
    """A sampled write gives its listing a tag of its own, so one search can ask after twenty of them."""

    def __init__(self, stage: Stage) -> None:
        self._stage = stage
        self._unseen: dict[str, Sample] = {}
        self._seconds: list[float] = []

    def watch(self, sample: Sample) -> None:
        self._unseen[sample.listing.id] = sample

    async def run(self) -> None:
        async with asyncio.TaskGroup() as searches:
            while True:
                oldest = list(self._unseen.values())[: TAGS_IN_A_SEARCH * SEARCHES_AT_ONCE]
                for start in range(0, len(oldest), TAGS_IN_A_SEARCH):
                    searches.create_task(self._search(oldest[start : start + TAGS_IN_A_SEARCH]))
                await asyncio.sleep(SECONDS_BETWEEN_SEARCHES)

    async def finish(self, patience: float) -> list[float]:
        """The time that each sample took. One that is never seen counts with the time that it was waited for."""
        deadline = time.monotonic() + patience
        while self._unseen and time.monotonic() < deadline:
            await asyncio.sleep(SECONDS_BETWEEN_SEARCHES)
        return self._seconds + [time.monotonic() - sample.sent_at for sample in self._unseen.values()]

    async def _search(self, samples: list[Sample]) -> None:
        target = "/search?" + "&".join(f"tag={sample.tag}" for sample in samples)
        answer = (await self._stage.nearby.gateway.request("GET", target, token=self._stage.admin_token)).answer
        asked = {sample.listing.id: sample for sample in samples}
        for result in answer.json["results"] if answer.status == 200 else []:
            sample = asked[result["id"]]
            if self._unseen.get(sample.listing.id) is sample:
                del self._unseen[sample.listing.id]
                self._seconds.append(time.monotonic() - sample.sent_at)
                self._stage.ledger.free.append(sample.listing)

"""Every acknowledged write, and the check that table and index hold it."""

import asyncio
import random
from dataclasses import dataclass

from rig import Json
from rig.deployment import Deployment

IDS_IN_A_REQUEST = 100
CHECKS_AT_ONCE = 3
ATTEMPTS = 10
# The index's version of a deleted listing.
TOMBSTONE = 1 << 52


@dataclass(slots=True)
class Listing:
    id: str
    type: str
    seller: str
    version: int = 1
    is_deleted: bool = False


class Ledger:
    def __init__(self) -> None:
        # Those that may be edited or deleted now. A listing is out of this list while it is written or watched.
        self.free: list[Listing] = []
        self.unchecked: dict[str, Listing] = {}

    def take(self, rng: random.Random) -> Listing:
        position = rng.randrange(len(self.free))
        self.free[position], self.free[-1] = self.free[-1], self.free[position]
        return self.free.pop()

    async def count_lost(self, nearby: Deployment, admin_token: str) -> int:
        """Among the listings written since the last check, those whose last write the table or the index lacks."""
        listings = list(self.unchecked.values())
        self.unchecked.clear()
        turn = asyncio.Semaphore(CHECKS_AT_ONCE)

        async def check(start: int) -> int:
            part = listings[start : start + IDS_IN_A_REQUEST]
            ids = [listing.id for listing in part]
            async with turn:
                table = await table_versions(nearby, ids, admin_token)
                index = await index_versions(nearby, ids)
            return sum(not is_kept(listing, table.get(listing.id), index.get(listing.id)) for listing in part)

        return sum(await asyncio.gather(*map(check, range(0, len(listings), IDS_IN_A_REQUEST))))


def is_kept(listing: Listing, in_table: int | None, in_index: int | None) -> bool:
    if listing.is_deleted:
        return in_table is None and in_index is None
    # A later edit may have been made although its answer was an error.
    return in_table is not None and in_index is not None and min(in_table, in_index) >= listing.version


async def table_versions(nearby: Deployment, ids: list[str], admin_token: str) -> dict[str, int]:
    """With a token, so never from the cache."""
    for _ in range(ATTEMPTS):
        answer = (await nearby.gateway.request("GET", f"/listings?ids={','.join(ids)}", token=admin_token)).answer
        if answer.status == 200:
            return {listing["id"]: listing["version"] for listing in answer.json["listings"]}
        await asyncio.sleep(1)
    raise RuntimeError(f"the listings cannot be read back: {answer.status} {answer.json}")


async def index_versions(nearby: Deployment, ids: list[str]) -> dict[str, int]:
    """As of the last refresh, which is what a search sees."""
    target = f"/{nearby.cloud.index}/_mget?realtime=false&_source=false"
    documents: list[Json] = (await nearby.cloud.opensearch.unmetered("POST", target, {"ids": ids}))["docs"]
    return {one["_id"]: one["_version"] for one in documents if one.get("found") and one["_version"] < TOMBSTONE}

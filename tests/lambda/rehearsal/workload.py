"""The listings and searches that a rehearsal draws from."""

import gzip
import itertools
import random
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import quote, urlencode

import orjson

from rig import Json

COLLECTIONS = {"product": "/products", "service": "/services", "community": "/community"}
GENERATED_SEARCHES = 2_000


class InputError(Exception):
    pass


def json_lines(path: Path) -> Iterator[tuple[int, Json]]:
    try:
        content = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    except (OSError, EOFError) as error:
        raise InputError(f"{path} cannot be read: {error}") from error
    if not content.strip():
        raise InputError(f"{path} is empty")
    for number, line in enumerate(content.split(b"\n"), start=1):
        try:
            row = orjson.loads(line) if line.strip() else None
        except orjson.JSONDecodeError as error:
            raise InputError(f"{path}, line {number}: {error.msg}") from error
        if row is not None:
            yield number, row if isinstance(row, dict) else {}


def read_listings(path: Path) -> list[Json]:
    listings = []
    for number, row in json_lines(path):
        if str(row.get("type")) not in COLLECTIONS or not str(row.get("title") or "").strip() or "category" not in row:
            raise InputError(f"{path}, line {number}: a listing needs a type, a title and a category")
        listings.append(row)
    return listings


def read_searches(path: Path) -> list[Json]:
    searches = []
    for number, row in json_lines(path):
        if not isinstance(row.get("params"), dict):
            raise InputError(f'{path}, line {number}: a search needs an object "params"')
        searches.append(row["params"])
    return searches


def searches_for(listings: list[Json], rng: random.Random) -> list[Json]:
    """Words of titles, places and categories, alone and together."""
    searches = {}
    for listing in rng.choices(listings, k=GENERATED_SEARCHES):
        words = {"q": max(str(listing["title"]).split(), key=len)}
        place = listing.get("location") or {}
        search = rng.choice([words, words | place, place, place | {"category": listing["category"]}])
        searches[str(search)] = search
    return list(searches.values())


class Workload:
    def __init__(self, listings: Path, searches: Path | None, seed: int) -> None:
        self.listings = read_listings(listings)
        parameters = read_searches(searches) if searches else searches_for(self.listings, random.Random(seed))
        self._targets = [f"/search?{urlencode(one, doseq=True, quote_via=quote)}" for one in parameters]
        self._popularity = list(itertools.accumulate(1 / rank for rank in range(1, len(parameters) + 1)))

    def draw_search(self, rng: random.Random) -> str:
        """By Zipf's law: the search on line n is drawn in proportion to 1/n."""
        return rng.choices(self._targets, cum_weights=self._popularity)[0]

    def draw_listing(self, rng: random.Random) -> Json:
        """As a person would post it: public, and without an external id."""
        left_out = ("external_id", "status", "expires_at")
        return {name: value for name, value in rng.choice(self.listings).items() if name not in left_out}

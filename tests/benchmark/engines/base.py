"""What the benchmark asks of an engine."""

from collections.abc import Callable
from typing import Protocol

from benchmark.workload import Json


class Unavailable(Exception):
    """This machine cannot run the engine; the message says what is missing."""


class Searcher(Protocol):
    """One client's connection."""

    def search(self, params: Json) -> int:
        """Fetches the first page and the total for Nearby's search parameters, and gives the total."""

    def close(self) -> None: ...


# It has to survive pickling, to open connections in other processes.
type Connect = Callable[[], Searcher]


class Engine(Protocol):
    name: str
    connect: Connect

    def version(self) -> str: ...

    def load(self, listings: list[Json]) -> None:
        """Returns once every listing is stored and searchable."""

    def write(self, listing: Json) -> None:
        """Returns once the write is acknowledged, which may be before it is searchable."""

    def memory_bytes(self) -> int | None: ...

    def disk_bytes(self) -> int: ...


def peer_fields(listing: Json, sequence: int) -> Json:
    """The fields that the searches touch. `sequence` stands in for the time of creation."""
    fields = {name: listing[name] for name in ("external_id", "title", "description", "category") if listing.get(name)}
    if listing.get("price") is not None:
        fields["price"] = float(listing["price"])
    if place := listing.get("location"):
        fields["place"] = (place["lat"], place["lng"])
    return {**fields, "sequence": sequence}

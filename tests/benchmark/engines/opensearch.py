"""OpenSearch as a first project would use it: language analyzers and a fuzzy multi_match, with nothing in front."""

import itertools
from contextlib import ExitStack, closing
from functools import partial

from benchmark.client import Client, encode
from benchmark.engines.base import Connect, peer_fields
from benchmark.engines.node import Node
from benchmark.timing import BenchmarkError
from benchmark.workload import DEFAULT_RADIUS_KM, PAGE_SIZE, Json, batches

LANGUAGES = ("english", "german", "russian")
TEXT = {"type": "text", "index": False, "fields": {name: {"type": "text", "analyzer": name} for name in LANGUAGES}}
PROPERTIES = {
    "external_id": {"type": "keyword"},
    "title": TEXT,
    "description": TEXT,
    "category": {"type": "keyword"},
    "price": {"type": "double"},
    "place": {"type": "geo_point"},
    "sequence": {"type": "integer"},
}
SEARCHED = [field for name in LANGUAGES for field in (f"title.{name}^2", f"description.{name}")]


class OpenSearchSearcher:
    def __init__(self, port: int, index: str) -> None:
        self._client = Client(port)
        self._path = f"/{index}/_search"

    def search(self, params: Json) -> int:
        clauses: Json = {"filter": _filters(params)}
        body: Json = {"query": {"bool": clauses}, "size": PAGE_SIZE, "track_total_hits": True}
        if "q" in params:
            typos = {"fuzziness": "AUTO", "prefix_length": 1, "max_expansions": 10}
            clauses["must"] = {"multi_match": {"query": params["q"], "fields": SEARCHED, **typos}}
            body["highlight"] = {"fields": {"title.english": {}}}
        else:
            body["sort"] = {"sequence": "desc"}
        return int(self._client.call("POST", self._path, body).json()["hits"]["total"]["value"])

    def close(self) -> None:
        self._client.close()


class TextbookOpenSearch:
    def __init__(self, node: Node, cleanup: ExitStack) -> None:
        self.name = "opensearch"
        self._node = node
        self._index = node.reserve_index(cleanup)
        self.connect: Connect = partial(OpenSearchSearcher, node.port, self._index)
        self._sequence = itertools.count()
        self._client = cleanup.enter_context(closing(Client(node.port)))
        # A stated interval keeps the index refreshing while other engines take their turns.
        settings = {"number_of_replicas": 0, "refresh_interval": "1s"}
        self._client.call("PUT", f"/{self._index}", {"settings": settings, "mappings": {"properties": PROPERTIES}})

    def version(self) -> str:
        return self._node.version

    def load(self, listings: list[Json]) -> None:
        for batch in batches(listings, 5_000):
            lines = b"".join(b'{"index":{}}\n' + encode(self._document(listing)) + b"\n" for listing in batch)
            for item in self._client.call("POST", f"/{self._index}/_bulk", lines).json()["items"]:
                if "error" in item["index"]:
                    raise BenchmarkError(f"opensearch refused a listing: {item['index']['error']}")
        self._client.call("POST", f"/{self._index}/_refresh")

    def write(self, listing: Json) -> None:
        self._client.call("POST", f"/{self._index}/_doc", self._document(listing))

    def memory_bytes(self) -> int | None:
        return self._node.memory_bytes()

    def disk_bytes(self) -> int:
        return self._node.disk_bytes(self._index)

    def _document(self, listing: Json) -> Json:
        fields = peer_fields(listing, next(self._sequence))
        if "place" in fields:
            fields["place"] = _point(*fields["place"])
        return fields


def _point(lat: float, lng: float) -> Json:
    return {"lat": lat, "lon": lng}


def _filters(params: Json) -> list[Json]:
    filters: list[Json] = []
    if "lat" in params:
        radius = f"{params.get('max_distance_km', DEFAULT_RADIUS_KM)}km"
        filters.append({"geo_distance": {"place": _point(params["lat"], params["lng"]), "distance": radius}})
    if "category" in params:
        filters.append({"term": {"category": params["category"]}})
    if bounds := {side: params[name] for name, side in (("price_min", "gte"), ("price_max", "lte")) if name in params}:
        filters.append({"range": {"price": bounds}})
    return filters

"""The OpenSearch node that Nearby and the textbook query share."""

import uuid
from contextlib import ExitStack, closing, suppress
from pathlib import Path

from benchmark.client import LOOPBACK, Client
from benchmark.report import progress
from benchmark.server import Server, free_port
from benchmark.timing import BenchmarkError

START_SCRIPT = Path(__file__).resolve().parents[3] / "infra/opensearch/start"


class Node:
    def __init__(self, running_port: int | None, heap: str, cleanup: ExitStack) -> None:
        self.port = running_port or free_port()
        self.url = f"http://{LOOPBACK}:{self.port}"
        self._client = cleanup.enter_context(closing(Client(self.port)))
        self._server = None
        if running_port is None:
            progress("starting OpenSearch")
            self._server = Server("opensearch", cleanup)
            command = [START_SCRIPT, "--port", self.port, "--home", self._server.data, "--heap", heap]
            self._server.start(command, lambda: self._client.answers("/_cluster/health?wait_for_status=yellow"))
        self.version = f"OpenSearch {self._client.call('GET', '/').json()['version']['number']}"

    def reserve_index(self, cleanup: ExitStack) -> str:
        """A name that nothing else on the node has. Indexes that start with it are deleted at the end."""
        prefix = f"benchmark-{uuid.uuid4().hex[:12]}"
        cleanup.callback(self._delete_indexes, prefix)
        return prefix

    def memory_bytes(self) -> int | None:
        return self._server.memory_bytes() if self._server else None

    def disk_bytes(self, prefix: str) -> int:
        totals = self._client.call("GET", f"/{prefix}*/_stats/store,translog").json()["_all"]["primaries"]
        return sum(part["size_in_bytes"] for part in totals.values())

    def searches_by_shard(self, alias: str) -> dict[str, int]:
        """How many queries and look-ups of similar words each shard has answered."""
        (index,) = self._client.call("GET", f"/{alias}/_stats/search?level=shards").json()["indices"].values()
        counts = {shard: copies[0]["search"] for shard, copies in index["shards"].items()}
        return {shard: int(count["query_total"] + count["suggest_total"]) for shard, count in counts.items()}

    def _delete_indexes(self, prefix: str) -> None:
        with suppress(BenchmarkError):  # Ctrl-C reaches a node of our own before this does.
            for name in self._client.call("GET", f"/{prefix}*/_settings").json():
                self._client.call("DELETE", f"/{name}")

"""`nearby serve`, on the embedded index or on OpenSearch."""

import subprocess
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path
from urllib.parse import urlencode

from benchmark.client import LOOPBACK, Client, Response
from benchmark.engines.base import Connect
from benchmark.engines.node import Node
from benchmark.server import Server, environment, free_port
from benchmark.timing import BenchmarkError, wait_until
from benchmark.workload import Json, batches

API = "/api/v1/discovery"
BATCH_ROWS = 500
INDEXING_SECONDS = 3600


def path_of(route: str, params: Json) -> str:
    return f"{API}/{route}?{urlencode(params, doseq=True)}"


class NearbySearcher:
    """Anonymous, as shoppers are; a token would bypass the cache."""

    def __init__(self, port: int) -> None:
        self.client = Client(port)

    def get(self, route: str, params: Json) -> Response:
        return self.client.call("GET", path_of(route, params))

    def search(self, params: Json) -> int:
        return int(self.get("search", params).json()["total"])

    def close(self) -> None:
        self.client.close()


class Nearby:
    def __init__(self, name: str, binary: Path, node: Node | None, cache: bool, cleanup: ExitStack) -> None:
        self.name = name
        self.port = free_port()
        self.connect: Connect = partial(NearbySearcher, self.port)
        self.shopper = cleanup.enter_context(closing(NearbySearcher(self.port)))
        self._binary = binary
        self._node = node
        self._server = Server(name, cleanup)
        command = [binary, "serve", "--data-dir", self._server.data, "--port", self.port]
        if node:
            self._index = node.reserve_index(cleanup)
            command += ["--opensearch", node.url, "--index", self._index]
        if not cache:
            command.append("--no-cache")
        self._command = command
        self._start()
        self._admin = cleanup.enter_context(closing(self.sign_in("benchmark")))

    def _start(self, *flags: object) -> None:
        self._server.start([*self._command, *flags], lambda: self.shopper.client.answers(f"{API}/health"))

    def restart(self, *flags: object) -> None:
        self._admin.close()
        self.shopper.close()
        self._server.stop()
        self._start(*flags)

    def reindex(self) -> None:
        self._output_of("reindex", "--data-dir", str(self._server.data), "--url", f"http://{LOOPBACK}:{self.port}")

    def searches_by_shard(self) -> dict[str, int]:
        return self._node.searches_by_shard(self._index) if self._node else {}

    def move(self, product_id: str, location: Json) -> None:
        self._admin.call("PATCH", f"{API}/listings/product/{product_id}", {"location": location})

    def sign_in(self, user: str) -> Client:
        """As an admin, whom no rate limit slows."""
        token = self._output_of("token", "--data-dir", str(self._server.data), "--user", user, "--admin")
        return Client(self.port, {"Authorization": f"Bearer {token}"})

    def version(self) -> str:
        return f"{self._output_of('--version')} on {self._node.version if self._node else 'the embedded index'}"

    def load(self, listings: list[Json]) -> None:
        for batch in batches(listings, BATCH_ROWS):
            self.send_batch({"listings": batch})
        self.wait_until_indexed()

    def send_batch(self, body: Json | bytes) -> list[str]:
        results = self._admin.call("POST", f"{API}/listings/batch", body).json()["results"]
        if refusal := next((result for result in results if result["status"] >= 300), None):
            raise BenchmarkError(f"{self.name} refused a listing: {refusal}")
        return [result["id"] for result in results]

    def write(self, listing: Json) -> None:
        self.create_product(listing)

    def create_product(self, listing: Json) -> str:
        return str(self._admin.call("POST", f"{API}/products", listing).json()["id"])

    def is_indexed(self) -> bool:
        status = self._admin.call("GET", f"{API}/admin/status").json()
        if status["dead_jobs"]:
            raise BenchmarkError(f"{self.name} has dead jobs: {status}")
        return bool(status["unindexed"] == 0)

    def wait_until_indexed(self) -> None:
        wait_until(f"{self.name} to index", self.is_indexed, INDEXING_SECONDS, pause=0.05)

    def memory_bytes(self) -> int | None:
        own = self._server.memory_bytes()
        node = self._node.memory_bytes() if self._node else 0
        return None if own is None or node is None else own + node

    def disk_bytes(self) -> int:
        return self._server.disk_bytes() + (self._node.disk_bytes(self._index) if self._node else 0)

    def _output_of(self, *arguments: str) -> str:
        done = subprocess.run(
            [self._binary, *arguments], env=environment(), capture_output=True, text=True, check=False
        )
        if done.returncode:
            raise BenchmarkError(f"nearby {arguments[0]} failed: {done.stderr.strip()}")
        return done.stdout.strip()

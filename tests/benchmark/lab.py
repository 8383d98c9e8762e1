"""What the sections share: the workload, the OpenSearch node and a way to start engines."""

from contextlib import ExitStack
from functools import cached_property

from benchmark.corpus import generate_listings, generate_searches
from benchmark.engines.base import Engine, Unavailable
from benchmark.engines.nearby import Nearby
from benchmark.engines.node import Node
from benchmark.engines.opensearch import TextbookOpenSearch
from benchmark.engines.postgis import PostGis
from benchmark.engines.typesense import Typesense
from benchmark.options import Options
from benchmark.report import Report, progress
from benchmark.timing import BenchmarkError, timed
from benchmark.workload import Workload, read_listings, read_searches, with_copies


class Lab:
    def __init__(self, options: Options, report: Report, cleanup: ExitStack) -> None:
        self.options = options
        self._report = report
        self._cleanup = cleanup

    @cached_property
    def workload(self) -> Workload:
        options = self.options
        wanted = options.warm_up + options.searches
        if options.listings_file and options.searches_file:
            listings, searches = read_listings(options.listings_file), read_searches(options.searches_file)
            if len(searches) < wanted:
                raise BenchmarkError(
                    f"--warm-up and --searches ask for {wanted} searches; the file has {len(searches)}"
                )
        else:
            listings = generate_listings(options.listings, options.seed)
            searches = generate_searches(listings, wanted, options.seed)
        listings = with_copies(listings, options.copies)
        source = f"from {options.listings_file.name}" if options.listings_file else "generated"
        self._report.facts["corpus"] = f"{len(listings):,} listings, {source}"
        return Workload(listings, searches[: options.warm_up], searches[options.warm_up : wanted])

    def nearby_names(self) -> list[str]:
        return [name for name in self.options.engines if name.startswith("nearby")]

    def start_nearby(self, name: str, cleanup: ExitStack, cache: bool = False) -> Nearby | None:
        """None when the engine has to be left out."""
        try:
            node = self._node() if name == "nearby-opensearch" else None
        except Unavailable as reason:
            self._leave_out(name, reason)
            return None
        engine = Nearby(name, self.options.nearby_binary, node, cache, cleanup)
        self._report.facts[name] = engine.version()
        return engine

    def start(self, name: str, cleanup: ExitStack) -> Engine | None:
        """None when the engine has to be left out."""
        if name.startswith("nearby"):
            return self.start_nearby(name, cleanup)
        try:
            engine = self._start_peer(name, cleanup)
        except (Unavailable, BenchmarkError) as reason:
            self._leave_out(name, reason)
            return None
        self._report.facts[name] = engine.version()
        return engine

    def load(self, engine: Engine) -> float:
        """Loads the listings and gives the seconds until all were searchable."""
        listings = self.workload.listings
        progress(f"loading {len(listings):,} listings into {engine.name}")
        milliseconds, _ = timed(engine.load, listings)
        return milliseconds / 1000

    def _start_peer(self, name: str, cleanup: ExitStack) -> Engine:
        if name == "opensearch":
            return TextbookOpenSearch(self._node(), cleanup)
        if name == "postgis":
            return PostGis(max(self.options.clients), cleanup)
        return Typesense(cleanup)

    def _node(self) -> Node:
        if isinstance(self._node_or_failure, BenchmarkError):
            raise Unavailable(self._node_or_failure)
        return self._node_or_failure

    @cached_property
    def _node_or_failure(self) -> Node | BenchmarkError:
        """Started on first need, and tried only once."""
        try:
            return Node(self.options.opensearch_port, self.options.heap, self._cleanup)
        except BenchmarkError as failure:
            return failure

    def _leave_out(self, name: str, reason: Exception) -> None:
        progress(f"leaving out {name}: {reason}")
        self._report.left_out[name] = str(reason)

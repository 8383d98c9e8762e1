"""PostgreSQL's full-text search with PostGIS, in a throwaway cluster."""

import itertools
import os
import shutil
import signal
import subprocess
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import psycopg

from benchmark.engines.base import Connect, Unavailable, peer_fields
from benchmark.server import Server
from benchmark.timing import BenchmarkError
from benchmark.workload import DEFAULT_RADIUS_KM, PAGE_SIZE, Json

# The russian configuration also stems Latin-script words as English, so it covers two of the three languages.
TABLE = """
    CREATE TABLE listings (
        sequence integer PRIMARY KEY, external_id text, title text, description text, category text,
        price numeric, place geography(Point),
        document tsvector GENERATED ALWAYS AS (
            setweight(to_tsvector('russian', title), 'A') || to_tsvector('russian', coalesce(description, ''))
        ) STORED
    )"""
COLUMNS = ("sequence", "external_id", "title", "description", "category", "price", "place")
INDEXES = ("gin (document)", "gist (place)", "btree (category)", "btree (price)")
WORDS = "plainto_tsquery('russian', %(q)s)"
CONDITIONS = {
    "q": f"document @@ {WORDS}",
    "lat": "ST_DWithin(place, ST_Point(%(lng)s, %(lat)s)::geography, 1000.0 * %(max_distance_km)s, false)",
    "category": "category = %(category)s",
    "price_min": "price >= %(price_min)s::numeric",
    "price_max": "price <= %(price_max)s::numeric",
}
# For data that fits in memory and queries too short to repay compiling.
TUNING = ("shared_buffers=1GB", "maintenance_work_mem=256MB", "random_page_cost=1.1", "jit=off")


def _open(socket_folder: Path) -> psycopg.Connection:
    # No prepared statements: the best plan depends on the words and the radius.
    return psycopg.connect(
        host=str(socket_folder), port=5432, user="postgres", dbname="postgres", autocommit=True, prepare_threshold=None
    )


class PostGisSearcher:
    def __init__(self, socket_folder: Path) -> None:
        self._database = _open(socket_folder)

    def search(self, params: Json) -> int:
        matches = " AND ".join(condition for name, condition in CONDITIONS.items() if name in params) or "true"
        order = f"ts_rank(document, {WORDS}) DESC, sequence DESC" if "q" in params else "sequence DESC"
        # One round trip; a subquery counts faster than a window over every matching row.
        query = f"""
            SELECT (SELECT count(*) FROM listings WHERE {matches}), external_id, title, description, category, price
            FROM listings WHERE {matches} ORDER BY {order} LIMIT {PAGE_SIZE}"""
        try:
            page = self._database.execute(query, {"max_distance_km": DEFAULT_RADIUS_KM, **params}).fetchall()
        except psycopg.Error as error:
            raise BenchmarkError(f"postgis: {error}") from error
        return int(page[0][0]) if page else 0

    def close(self) -> None:
        self._database.close()


class PostGis:
    def __init__(self, clients: int, cleanup: ExitStack) -> None:
        self.name = "postgis"
        self._sequence = itertools.count()
        self._server = Server(self.name, cleanup)
        self.connect: Connect = partial(PostGisSearcher, self._server.folder)
        self._start(_find_tools(), clients)
        self._database = cleanup.enter_context(_open(self._server.folder))
        try:
            self._database.execute("CREATE EXTENSION postgis")
        except psycopg.Error as error:
            raise Unavailable("PostgreSQL has no PostGIS extension (Debian: postgresql-postgis)") from error
        self._database.execute(TABLE)

    def version(self) -> str:
        query = "SELECT split_part(current_setting('server_version'), ' ', 1), postgis_lib_version()"
        [(postgres, postgis)] = self._database.execute(query)
        return f"PostgreSQL {postgres} with PostGIS {postgis}"

    def load(self, listings: list[Json]) -> None:
        with self._database.cursor().copy(f"COPY listings ({', '.join(COLUMNS)}) FROM STDIN") as copy:
            for listing in listings:
                copy.write_row(self._row(listing))
        for index in INDEXES:
            self._database.execute(f"CREATE INDEX ON listings USING {index}")
        self._database.execute("VACUUM ANALYZE listings")

    def write(self, listing: Json) -> None:
        placeholders = ", ".join(["%s"] * len(COLUMNS))
        self._database.execute(f"INSERT INTO listings VALUES ({placeholders})", self._row(listing))

    def memory_bytes(self) -> int | None:
        return self._server.memory_bytes()

    def disk_bytes(self) -> int:
        return self._server.disk_bytes()

    def _row(self, listing: Json) -> list[object]:
        fields = peer_fields(listing, next(self._sequence))
        if "place" in fields:
            lat, lng = fields["place"]
            fields["place"] = f"POINT({lng} {lat})"
        return [fields.get(column) for column in COLUMNS]

    def _start(self, tools: Path, clients: int) -> None:
        folder = self._server.folder
        data = self._server.data
        user = "nobody" if os.geteuid() == 0 else None  # PostgreSQL refuses to run as root.
        if user:
            shutil.chown(folder, user)
        initdb = [str(tools / "initdb"), "--username=postgres", "--encoding=UTF8", "--locale=C.UTF-8", str(data)]
        created = subprocess.run(initdb, cwd=folder, user=user, capture_output=True, text=True, check=False)
        if created.returncode:
            raise Unavailable(f"initdb failed: {created.stderr.strip()}")
        # The cluster has no password, so it listens on a socket in its private folder and on no port.
        access = ("listen_addresses=", f"unix_socket_directories={folder}", "port=5432")
        settings = (*access, f"max_connections={clients + 20}", *TUNING)
        command = [tools / "postgres", "-D", data, *(f"--{setting}" for setting in settings)]
        probe = [str(tools / "pg_isready"), "--quiet", f"--host={folder}", "--port=5432"]
        # SIGINT is the shutdown that does not wait for clients.
        self._server.start(command, lambda: subprocess.run(probe, check=False).returncode == 0, user, signal.SIGINT)


def _find_tools() -> Path:
    if on_path := shutil.which("initdb"):
        return Path(on_path).resolve().parent
    # Debian and Ubuntu keep the server's programs off PATH.
    if installed := list(Path("/usr/lib/postgresql").glob("*/bin/initdb")):
        return max(installed, key=lambda initdb: float(initdb.parts[-3])).parent
    raise Unavailable("PostgreSQL's initdb was not found (Debian: postgresql-postgis)")

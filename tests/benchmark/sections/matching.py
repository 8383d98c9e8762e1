"""Saved searches: does a new listing cost more when there are ten times as many of them in other towns?"""

import random
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass

from benchmark.client import Client
from benchmark.corpus import place_in_town
from benchmark.engines.nearby import API, Nearby
from benchmark.lab import Lab
from benchmark.report import Row, Table, progress
from benchmark.timing import now_ms, percentile, ratio, wait_until
from benchmark.vocabulary import unique_word
from benchmark.workload import Json

GROWTH = 10
SEARCHES_PER_USER = 50
USERS_PER_TOWN = 10
# Every town draws on the same words, so only the place can rule other towns' searches out.
WORDS = 100
WARM_UP_LISTINGS = 3
SAVING_THREADS = 4
ARRIVAL_SECONDS = 60


@dataclass(frozen=True)
class Watcher:
    client: Client
    town: int
    words: list[str]


@dataclass(frozen=True)
class Arrival:
    notified_ms: float
    finished_ms: float
    notifications: int


class Market:
    def __init__(self, engine: Nearby, saved_searches: int, seed: int) -> None:
        progress(f"saving {saved_searches:,} searches")
        self._engine = engine
        self._rng = random.Random(f"matching {seed}")
        words = [unique_word(self._rng) for _ in range(WORDS)]
        users = max(1, saved_searches // SEARCHES_PER_USER)
        interests = [self._rng.sample(words, SEARCHES_PER_USER) for _ in range(users)]
        with ThreadPoolExecutor(SAVING_THREADS) as pool:
            self._watchers = list(pool.map(self._enrol, range(users), interests))
        engine.wait_until_indexed()
        self.saved_searches = users * SEARCHES_PER_USER
        self.towns = self._watchers[-1].town + 1

    def post_listing(self) -> Arrival:
        someone = self._rng.choice(self._watchers)
        word = self._rng.choice(someone.words)
        expected = [one for one in self._watchers if one.town == someone.town and word in one.words]
        listing = {"title": word, "category": "Probes", "location": place_in_town(someone.town, self._rng)}
        start = now_ms()
        listing_id = self._engine.create_product(listing)
        for watcher in expected:
            _await_notification(watcher, listing_id)
        notified_ms = now_ms() - start
        wait_until("a listing to be indexed", self._engine.is_indexed, ARRIVAL_SECONDS)
        finished_ms = now_ms() - start
        for watcher in expected:
            watcher.client.close()
        return Arrival(notified_ms, finished_ms, len(expected))

    def _enrol(self, user: int, words: list[str]) -> Watcher:
        watcher = Watcher(self._engine.sign_in(f"watcher-{user}"), user // USERS_PER_TOWN, words)
        home = place_in_town(watcher.town, random.Random(user))
        for word in words:
            params: Json = {"q": word, **home, "max_distance_km": 25}
            watcher.client.call("POST", f"{API}/me/saved-searches", {"name": word, "params": params})
        # Thousands of idle connections would run out of file descriptors; it reopens when used.
        watcher.client.close()
        return watcher


def measure(lab: Lab) -> Iterator[Table]:
    options = lab.options
    with ExitStack() as cleanup:
        # On the embedded engine, since OpenSearch's refresh would hide the time that matching takes.
        markets = [
            Market(engine, size, options.seed)
            for size in (options.saved_searches, GROWTH * options.saved_searches)
            if (engine := lab.start_nearby("nearby", cleanup))
        ]
        progress("timing listings until their notifications arrive")
        rounds = [[market.post_listing() for market in markets] for _ in range(WARM_UP_LISTINGS + options.writes)]
    arrivals = [list(column) for column in zip(*rounds[WARM_UP_LISTINGS:], strict=True)]
    rows = [_summary(market, own, arrivals[0]) for market, own in zip(markets, arrivals, strict=True)]
    yield Table("From a new listing to its notifications", rows)


def _await_notification(watcher: Watcher, listing_id: str) -> None:
    def has_arrived() -> bool:
        inbox = watcher.client.call("GET", f"{API}/me/notifications").json()["results"]
        return any(entry["kind"] == "match" and entry["listing_id"] == listing_id for entry in inbox)

    wait_until("a saved search to notify", has_arrived, ARRIVAL_SECONDS)


def _summary(market: Market, arrivals: list[Arrival], smallest: list[Arrival]) -> Row:
    notified = percentile([arrival.notified_ms for arrival in arrivals], 50)
    finished = [arrival.finished_ms for arrival in arrivals]
    return {
        "saved searches": market.saved_searches,
        "towns": market.towns,
        "notifications a listing": sum(arrival.notifications for arrival in arrivals) / len(arrivals),
        "notified p50 ms": notified,
        "notified / smaller": ratio(notified, percentile([arrival.notified_ms for arrival in smallest], 50)),
        "and indexed p50 ms": percentile(finished, 50),
        "and indexed p99 ms": percentile(finished, 99),
        "and indexed / smaller": ratio(percentile(finished, 50), percentile([one.finished_ms for one in smallest], 50)),
    }

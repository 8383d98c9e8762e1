"""The most expensive searches that the limits allow."""

import random
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack

from benchmark.engines.nearby import Nearby, path_of
from benchmark.lab import Lab
from benchmark.report import Row, Table, progress
from benchmark.timing import percentile, timed
from benchmark.vocabulary import misspelt
from benchmark.workload import Json

QUERY_CHARACTERS = 500
EVERY_FACET = {"facets": "type,category,subcategory,tag,condition,brand,price"}
WHOLE_GLOBE = {"lat": 50, "lng": 10, "max_distance_km": 20_100}
LAST_PAGE = {"page": 100, "limit": 100}
SAMPLED_LISTINGS = 20_000


def measure(lab: Lab) -> Iterator[Table]:
    rows = []
    for name in lab.nearby_names():
        with ExitStack() as cleanup:
            if not (engine := lab.start_nearby(name, cleanup)):
                continue
            lab.load(engine)
            progress(f"timing the worst searches on {name}")
            for search in lab.workload.warm_up:
                engine.shopper.search(search.params)
            rows += [_time(engine, case, path, lab.options.repeats) for case, path in _cases(lab).items()]
    yield Table("The worst searches", rows)


def _cases(lab: Lab) -> dict[str, str]:
    rng = random.Random(lab.options.seed)
    counts = _word_counts(rng.sample(lab.workload.listings, min(SAMPLED_LISTINGS, len(lab.workload.listings))))
    words = [word for word, _ in counts.most_common()]
    common = {"q": _longest_query(words)}
    searches: dict[str, Json] = {
        "500 characters of common words": common,
        "the same with match=all": {**common, "match": "all"},
        "500 characters of misspelt words": {"q": _longest_query(misspelt(w, rng) for w in words if len(w) > 5)},
        "the commonest word": {"q": words[0]},
        "a one-letter prefix": {"q": f"{_commonest_prefix(words, 1)}*"},
        "every facet of every listing": EVERY_FACET,
        "the whole globe by distance": {**WHOLE_GLOBE, "sort": "distance"},
        "the last page": LAST_PAGE,
        "the last page of the globe by distance": {**WHOLE_GLOBE, **LAST_PAGE, "sort": "distance"},
        "the commonest word, every facet, globe, last page": {"q": words[0], **EVERY_FACET, **WHOLE_GLOBE, **LAST_PAGE},
        "500 characters, every facet, globe, reach": {**common, **EVERY_FACET, **WHOLE_GLOBE, "reach": "include"},
    }
    typed = {
        "suggestions for two letters, globe": _commonest_prefix(words, 2),
        "suggestions for a word and a one-letter prefix, globe": f"{words[0]} {_commonest_prefix(words, 1)}",
    }
    return {
        **{case: path_of("search", params) for case, params in searches.items()},
        **{case: path_of("suggest", {"q": text, "limit": 20, **WHOLE_GLOBE}) for case, text in typed.items()},
    }


def _word_counts(listings: list[Json]) -> Counter[str]:
    texts = (f"{listing['title']} {listing.get('description') or ''}".lower() for listing in listings)
    return Counter(word for text in texts for word in re.findall(r"[^\W\d_]{2,}", text))


def _longest_query(words: Iterable[str]) -> str:
    return " ".join(words)[: QUERY_CHARACTERS + 1].rsplit(" ", 1)[0]


def _commonest_prefix(words: list[str], letters: int) -> str:
    return Counter(word[:letters] for word in words).most_common(1)[0][0]


def _time(engine: Nearby, case: str, path: str, repeats: int) -> Row:
    runs = [timed(engine.shopper.client.send, "GET", path) for _ in range(repeats)]
    times = [took for took, _ in runs]
    response = max((response for _, response in runs), key=lambda response: response.status)
    answer = response.json()
    if response.status != 200:
        outcome = f"{response.status}: {answer['error']}"
    elif isinstance(answer, list):
        outcome = f"{len(answer)} suggestions"
    else:
        outcome = f"{len(answer['results'])} of {answer['total']:,}"
    return {
        "engine": engine.name,
        "search": case,
        "p50 ms": percentile(times, 50),
        "slowest ms": max(times),
        "answer": outcome,
    }

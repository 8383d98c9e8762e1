"""Seeded listings and searches, for runs without files of one's own."""

import random

from benchmark.timing import BenchmarkError
from benchmark.vocabulary import LANGUAGES, Vocabulary, misspelt, zipf_weights
from benchmark.workload import Json, Search

LISTINGS_PER_TOWN = 2_500
KINDS = ("text", "typo", "text_near", "text_near_price", "category_near", "browse_near")
RADII_KM = (5, 10, 25)


def place_in_town(town: int, rng: random.Random, spread_degrees: float = 0.08) -> Json:
    """Towns lie on a grid, about 100 km apart."""
    column, row = divmod(town, 20)
    lat = 40.3 + row
    lng = 1.5 * column - 8.7
    lat, lng = (centre + rng.triangular(-spread_degrees, spread_degrees) for centre in (lat, lng))
    return {"lat": round(lat, 5), "lng": round((lng + 180) % 360 - 180, 5)}


def generate_listings(count: int, seed: int) -> list[Json]:
    rng = random.Random(seed)
    vocabularies = {language.fillers: Vocabulary(language, rng) for language in LANGUAGES}
    towns = max(len(LANGUAGES), count // LISTINGS_PER_TOWN)
    # A few cities and many small towns, each with one language.
    homes = rng.choices(range(towns), cum_weights=zipf_weights(towns), k=count)
    return [
        _listing(number, town, vocabularies[LANGUAGES[town % len(LANGUAGES)].fillers], rng)
        for number, town in enumerate(homes)
    ]


def generate_searches(listings: list[Json], count: int, seed: int) -> list[Search]:
    """Distinct searches, each modelled on a listing, so that most of them find something."""
    rng = random.Random(seed)
    found: dict[str, Search] = {}
    for attempt in range(20 * count):
        kind = KINDS[attempt % len(KINDS)]
        params = _parameters(kind, rng.choice(listings), rng)
        found.setdefault(repr(params), Search(kind, params))
        if len(found) == count:
            return list(found.values())
    raise BenchmarkError(f"{len(listings)} listings are too few for {count} distinct searches")


def _listing(number: int, town: int, words: Vocabulary, rng: random.Random) -> Json:
    category = rng.choice(list(words.goods))
    thing, quality = rng.choice(words.goods[category]), rng.choice(words.qualities)
    names = words.names(rng, rng.randint(1, 4))
    listing = {
        "type": "service" if category == "Services" else rng.choice(("product", "community")),
        "external_id": f"generated-{number}",
        "title": " ".join([quality, thing, *names]),
        "description": words.prose(rng, rng.randint(5, 60)),
        "category": category,
        "subcategory": thing,
        "tags": [quality, names[-1]],
        "price": round(rng.lognormvariate(4, 1.2), 2),
        "location": place_in_town(town, rng),
    }
    if listing["type"] == "product":
        listing["brand"] = names[0]
    elif listing["type"] == "community":
        listing["condition"] = rng.choice(("new", "good", "fair"))
    else:
        listing["service_radius_km"] = rng.choice(RADII_KM)
    return listing


def _parameters(kind: str, listing: Json, rng: random.Random) -> Json:
    title = listing["title"].lower().split()
    length = rng.randint(1, 3)
    start = rng.randint(0, len(title) - length)
    words = title[start : start + length]
    if kind == "typo":
        longest = max(words, key=len)
        words[words.index(longest)] = misspelt(longest, rng)
    params: Json = {"q": " ".join(words)} if kind.startswith(("text", "typo")) else {}
    if "near" in kind:
        params |= {axis: round(value + rng.uniform(-0.02, 0.02), 4) for axis, value in listing["location"].items()}
        params["max_distance_km"] = rng.choice(RADII_KM)
    if "price" in kind:
        params["price_max"] = round(listing["price"] * rng.uniform(1, 3)) + 1
    if "category" in kind:
        params["category"] = listing["category"]
    return params

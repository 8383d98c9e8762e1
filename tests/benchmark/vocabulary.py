"""Words for generated text: a model-written head of real words, and a long tail of made-up ones."""

import itertools
import random
from dataclasses import dataclass

TAIL_WORDS = 20_000


@dataclass(frozen=True)
class Language:
    goods: dict[str, str]
    qualities: str
    fillers: str
    consonants: str
    vowels: str


ENGLISH = Language(
    goods={
        "Furniture": "sofa table chair wardrobe desk bed shelves mirror lamp rug",
        "Electronics": "laptop phone monitor camera speaker printer tablet headphones",
        "Tools": "drill ladder saw sander hammer wrench mower toolbox",
        "Sports": "bike helmet tent skates kayak treadmill racket skis",
        "Kids": "pram cot toys puzzle scooter highchair",
        "Services": "repair cleaning lessons plumber removals painting hire tutoring",
    },
    qualities="new used small large black white wooden electric vintage folding cheap portable",
    fillers="the and with for in of good condition very from collection only works delivery included years price",
    consonants="bdfgklmnprstvw",
    vowels="aeiou",
)
GERMAN = Language(
    goods={
        "Furniture": "Sofa Tisch Stuhl Kleiderschrank Schreibtisch Bett Regal Spiegel Lampe Teppich",
        "Electronics": "Laptop Handy Bildschirm Kamera Lautsprecher Drucker Tablet Kopfhörer",
        "Tools": "Bohrmaschine Leiter Säge Schleifer Hammer Zange Rasenmäher Werkzeugkoffer",
        "Sports": "Fahrrad Helm Zelt Schlittschuhe Kajak Laufband Schläger Ski",
        "Kids": "Kinderwagen Gitterbett Spielzeug Puzzle Roller Hochstuhl",
        "Services": "Reparatur Reinigung Unterricht Klempner Umzug Maler Vermietung Nachhilfe",
    },
    qualities="neu gebraucht kleiner großer schwarz weiß massiv elektrisch alter klappbar günstig tragbar",
    fillers="der und mit für in von guter Zustand sehr aus Abholung nur funktioniert Lieferung inklusive Jahre Preis",
    consonants="bdfghklmnrstwz",
    vowels="aeiouü",
)
RUSSIAN = Language(
    goods={
        "Furniture": "диван стол стул шкаф комод кровать полки зеркало лампа ковёр",
        "Electronics": "ноутбук телефон монитор камера колонка принтер планшет наушники",
        "Tools": "дрель лестница пила перфоратор молоток ключи косилка шуруповёрт",
        "Sports": "велосипед шлем палатка коньки байдарка тренажёр ракетка лыжи",
        "Kids": "коляска кроватка игрушки конструктор самокат манеж",
        "Services": "ремонт уборка уроки сантехник переезд покраска аренда репетитор",
    },
    qualities="новый старый маленький большой чёрный белый деревянный электрический складной недорогой удобный",
    fillers="и в с для на по хорошем состоянии очень из самовывоз только работает доставка комплекте года цена",
    consonants="бвгдзклмнпрстш",
    vowels="аеиоу",
)
LANGUAGES = [ENGLISH, GERMAN, RUSSIAN, ENGLISH]


def zipf_weights(count: int) -> list[float]:
    """Cumulative weights under which the item of rank n is drawn in proportion to 1/n."""
    return list(itertools.accumulate(1 / rank for rank in range(1, count + 1)))


def made_up_word(rng: random.Random, syllables: int, language: Language = ENGLISH) -> str:
    letters = [rng.choice(language.consonants) + rng.choice(language.vowels) for _ in range(syllables)]
    return "".join(letters) + rng.choice(language.consonants)


def unique_word(rng: random.Random) -> str:
    """Long enough that no stem or typo rule confuses it with another word."""
    return made_up_word(rng, syllables=6)


def misspelt(word: str, rng: random.Random) -> str:
    """Drops one inner letter."""
    if len(word) < 3:
        return word
    place = rng.randrange(1, len(word) - 1)
    return word[:place] + word[place + 1 :]


class Vocabulary:
    def __init__(self, language: Language, rng: random.Random) -> None:
        self.goods = {category: names.split() for category, names in language.goods.items()}
        self.qualities = language.qualities.split()
        self.tail = [made_up_word(rng, rng.randint(2, 4), language) for _ in range(TAIL_WORDS)]
        self._prose = [*language.fillers.split(), *self.qualities, *itertools.chain(*self.goods.values()), *self.tail]
        self._weights = zipf_weights(len(self._prose))
        self._tail_weights = zipf_weights(TAIL_WORDS)

    def prose(self, rng: random.Random, words: int) -> str:
        return " ".join(rng.choices(self._prose, cum_weights=self._weights, k=words))

    def names(self, rng: random.Random, count: int) -> list[str]:
        return rng.choices(self.tail, cum_weights=self._tail_weights, k=count)

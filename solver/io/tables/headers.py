"""What a column's name says: its quantity, its class of vehicle and its unit."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from solver.io.tables.numerals import Cell, clock, numeral
from solver.units import Unit

_METRES = {"m": 1.0, "km": 1000.0, "mi": 1609.344, "ft": 0.3048}
_SECONDS = {"s": 1.0, "min": 60.0, "h": 3600.0}
COUNT, CUMULATIVE = Unit("count", 1.0), Unit("cumulative", 1.0)  # vehicles in each interval, and so far

# By quantity, then by the words that spell the unit.
UNITS: dict[str, dict[str, Unit]] = {
    "position": {name: Unit(name, 1 / size) for name, size in _METRES.items()},
    "time": {name: Unit(name, 1 / size) for name, size in (_SECONDS | {"day": 86400.0}).items()},
    "density": {name: Unit(f"veh/{name}", _METRES[name]) for name in ("km", "m", "mi")},
    "speed": {
        "km h": Unit("km/h", 3.6),
        "m s": Unit("m/s", 1.0),
        "mi h": Unit("mph", 3600 / _METRES["mi"]),
        "ft s": Unit("ft/s", 1 / _METRES["ft"]),
    },
    "flow": {name: Unit(f"veh/{name}", _SECONDS[name]) for name in ("h", "min", "s")}
    | {"count": COUNT, "cumulative": CUMULATIVE},
    "occupancy": {"%": Unit("%", 100.0), "fraction": Unit("fraction", 1.0)},
}


def _by_word(groups: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in groups.items() for word in words.split()}


_SYNONYMS = _by_word(
    {
        "m": "meter meters metre metres",
        "km": "kms kilometer kilometers kilometre kilometres",
        "mi": "mile miles",
        "ft": "foot feet",
        "s": "sec secs second seconds",
        "min": "mins minute minutes",
        "h": "hr hrs hour hours",
        "day": "days",
        "km h": "kmh kph kmph kmhr",
        "mi h": "mph",
        "m s": "mps",
        "ft s": "fps",
        "veh": "vehs vehicle vehicles",
        "veh h": "vph",
        "veh km": "vpk vpkm",
        "%": "pct percent percentage",
        "count": "counts arrivals",
        "cumulative": "cum cumul",
        "motorcycle": "motorcycles motorbike motorbikes moto motos mc bike bikes scooter scooters tw mtw ptw",
        "car": "cars",
        "total": "all both combined",
        "other": "others bus buses truck trucks lorry lorries auto autos rickshaw rickshaws heavy hgv lcv bicycle",
    }
)
# In order of precedence: "time mean speed" is a speed.
_QUANTITIES = {
    "occupancy": "occupancy occ ao",
    "density": "density densities dens rho ρ concentration",
    "speed": "speed speeds velocity",
    "flow": "flow flows inflow demand volume count cumulative",
    "position": "position pos distance location chainage",
    "time": "time timestamp clock",
    "class": "class type",
    "detector": "detector",
}
_SYMBOLS = {"x": "position", "t": "time", "k": "density", "v": "speed", "u": "speed", "q": "flow"}
_CLASSES = ("other", "motorcycle", "car", "total")
_FILLER = frozenset(
    re.findall(r"\w+", "veh per of the in mean average avg initial observed measured traffic area space rate passenger")
)
_UNIT_WORDS = {"veh", "per", "ms", *(word for units in UNITS.values() for name in units for word in name.split())}
_INCOMPARABLE = frozenset(("lane", "lanes", "ln", "pcu", "pcus", "pce", "vphpl"))


class Meaning(NamedTuple):
    quantity: str  # empty if the name does not say
    vehicle: str  # motorcycle, car, total, other, or empty
    unit: Unit | None
    rest: tuple[str, ...]  # words not understood, which make the match a loose one


def words_of(text: str) -> list[str]:
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKC", text[:200])).casefold()
    text = re.sub(r"(?<=[a-z])\^?[-−]1\b", "", text).replace("m2/m2", "fraction").replace("/", " per ")
    text = re.sub(r"(two|2)[\W_]*wheelers?|(?<![^\W_])2w(?![^\W_])|motor[\W_](cycle|bike)s?", " motorcycle ", text)
    text = " ".join(_SYNONYMS.get(word, word) for word in re.findall(r"[^\W\d_]+|[0-9]+|%", text))
    # The paper's subscripts, as in ρ_m and v_c.
    text = re.sub(r"^(rho|ρ|[kvuq]) m\b(?! (per )?s\b)", r"\1 motorcycle", text)
    return re.sub(r"^(rho|ρ|[kvuq]) c\b", r"\1 car", text).split()


def _take_unit(words: list[str], quantity: str) -> tuple[Unit | None, list[str]]:
    """The last unit of `quantity` among the words, and the words that are left."""
    text = " ".join(words)
    if quantity == "speed":
        text = re.sub(r"\bms\b", "m s", text)
    rate = quantity in ("density", "flow")
    for spelling, unit in UNITS.get(quantity, {}).items():
        if spelling.partition(" ")[0] not in text.split():
            continue
        before = r"(?:(?:veh per|veh|per) ([1-9]\d{0,3}) )?" if rate else "()"
        pattern = rf"(?<!\S){before}{spelling.replace(' ', '(?: per)? ')}(?!\S)"
        if found := re.search(pattern, text):
            rest = [word for word in re.sub(pattern, "", text).split() if word not in spelling.split()]
            # "veh/km/lane" is not veh/km, and "x (m or km)" is neither.
            if _INCOMPARABLE & set(rest) or set(rest) & {*_METRES, *_SECONDS}:
                return None, words
            if found[1] and unit not in (COUNT, CUMULATIVE):
                unit = Unit(f"veh/{found[1]} {spelling}", unit.per_si * int(found[1]))
            return unit, rest
    return None, words


@lru_cache(maxsize=1024)
def unit_named(text: str, quantity: str) -> Unit | None:
    """The unit of `quantity` that `text` is, and nothing more."""
    words = words_of(text)
    if quantity == "flow" and words == ["veh"]:
        return COUNT
    unit, rest = _take_unit(words, quantity)
    return unit if set(rest) <= {"veh", "per"} else None


def _quantity_of(words: list[str]) -> str:
    for quantity, names in _QUANTITIES.items():
        if set(names.split()) & set(words):
            return quantity
    if symbol := next((word for word in words if word in _SYMBOLS), ""):
        return _SYMBOLS[symbol]
    if _take_unit(words, "speed")[0]:  # the unit alone may tell: "Cars (km/h)"
        return "speed"
    if {"veh", "per"} & set(words):
        return next((each for each in ("density", "flow") if _take_unit(words, each)[0]), "")
    return "time" if len(words) < 3 and set(words) & _SECONDS.keys() else ""


@lru_cache(maxsize=4096)
def meaning_of(name: str, quantity: str = "") -> Meaning:
    """With `quantity`, the column is known to hold that, and only its unit is in question."""
    words = words_of(name)
    quantity = quantity or _quantity_of(words)
    vehicles = [each for each in _CLASSES if each in words]
    vehicle = "total" if vehicles[:2] == ["motorcycle", "car"] else next(iter(vehicles), "")
    if quantity == "flow" and "cumulative" in words:
        words = [word for word in words if word != "count"]
    unit, rest = _take_unit(words, quantity)
    if quantity == "flow" and unit is None and words[-1:] == ["veh"] and "per" not in words:
        unit = COUNT
    known = {*_FILLER, *_CLASSES, *_QUANTITIES.get(quantity, "").split()}
    known |= {symbol for symbol, meant in _SYMBOLS.items() if meant == quantity}
    return Meaning(quantity, vehicle, unit, tuple(word for word in rest if word not in known))


@lru_cache(maxsize=1024)
def is_unit(text: str) -> bool:
    foreign = any(word not in _UNIT_WORDS and not word.isdigit() for word in words_of(text))  # far quicker to tell
    return not foreign and any(unit_named(text, quantity) for quantity in UNITS)


def is_number(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return True
    found = numeral(cell)
    return bool((found and (not found.unit or is_unit(found.unit))) or clock(cell))

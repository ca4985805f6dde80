"""What a column's name says: its quantity, its class of vehicle and its unit."""

import re
from functools import lru_cache
from typing import NamedTuple

from solver.io.tables.clocks import clock
from solver.io.tables.numerals import Cell, numeral
from solver.io.tables.vocabulary import heading, listing, phrases, plain, vehicle_names, words_of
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


_SYMBOLS = {"x": "position", "t": "time", "k": "density", "v": "speed", "u": "speed", "q": "flow"}
_TURNS = ("l", "t", "r", "u")  # left, through, right and U-turn
_UNIT_WORDS = {"veh", "per", "ms", *(word for units in UNITS.values() for name in units for word in name.split())}
_INCOMPARABLE = frozenset(("lane", "lanes", "ln", "pcu", "pcus", "pce", "smp", "skr", "vphpl"))


class Meaning(NamedTuple):
    quantity: str  # empty if the name does not say
    vehicle: str  # a class, "total", or empty. For a name with two meanings, the one that it has alone
    unit: Unit | None
    rest: tuple[str, ...]  # words not understood, which make the match a loose one
    names: tuple[tuple[str, str], ...] = ()  # the vehicles' names in it, each with its meaning in the vocabulary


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
        if quantity == "flow" and spelling == "min":  # "Cars (15 min)"
            before = r"(?:(?:(?:veh per|veh|per) )?([1-9]\d{0,3}) )?"
        pattern = rf"(?<!\S){before}{spelling.replace(' ', '(?: per)? ')}(?!\S)"
        if found := re.search(pattern, text):
            rest = [word for word in re.sub(pattern, "", text).split() if word not in spelling.split()]
            # "veh/km/lane" is not veh/km, and "x (m or km)" is neither.
            per_lane = not re.search(r"\b(lane|ln) \d", text)  # but "Lane 1" says which lane it is
            if (_INCOMPARABLE - (set() if per_lane else {"lane", "ln"}) | {*_METRES, *_SECONDS}) & set(rest):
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


def _quantity_of(text: str, names_vehicle: bool) -> str:
    words, said = text.split(), phrases("headings.quantity").meanings(text)
    if said:
        return next(quantity for quantity in listing("headings")["quantity"] if quantity in said)
    # In "sb_cars_t", t is the traffic that goes through.
    symbols = _SYMBOLS.keys() - ({"t", "u"} if names_vehicle and phrases("headings.part.named").found(text) else set())
    if symbol := next((word for word in words if word in symbols), ""):
        return _SYMBOLS[symbol]
    if _take_unit(words, "speed")[0]:  # the unit alone may tell: "Cars (km/h)"
        return "speed"
    if {"veh", "per"} & set(words) and (rate := [each for each in ("density", "flow") if _take_unit(words, each)[0]]):
        return rate[0]
    if names_vehicle:
        return ""
    if len(words) < 3 and set(words) & _SECONDS.keys():
        return "time"
    said = phrases("headings.label").meanings(text)
    return next((label for label in listing("headings")["label"] if label in said), "flow" * (words == ["veh"]))


def _alone(meaning: str) -> str:
    """The class that an entry of the vocabulary stands for where no neighbour settles it."""
    entry = listing("vehicles")["ambiguous"][int(meaning)] if meaning.isdigit() else {"usual": meaning}
    return str(entry.get("usual", entry.get("otherwise")))


def _reading(text: str, quantity: str, names: list[tuple[str, str]]) -> Meaning:
    """`text` is what the names of vehicles leave of a heading."""
    quantity = quantity or _quantity_of(text, bool(names))
    vehicles = [_alone(meaning) for _, meaning in sorted(names, key=lambda name: name[1].isdigit())]
    whole = {"motorcycle", "car"} <= set(vehicles) or (not vehicles and phrases("headings.total").found(text))
    vehicle = "other" if "other" in vehicles else "total" if whole else next(iter(vehicles), "")
    words = text.split()
    if quantity == "flow" and "cumulative" in words:
        words = [word for word in words if word != "count"]
    unit, rest = _take_unit(words, quantity)
    if quantity == "flow" and unit is None and words[-1:] == ["veh"] and "per" not in words:
        unit = COUNT
    text = " ".join(word for word in rest if _SYMBOLS.get(word) != quantity)
    for table in ("quantity", "label"):
        if quantity in listing("headings")[table]:
            text = phrases(f"headings.{table}.{quantity}").without(text)
    if names:
        text = re.sub(r"\d+", "", text) if re.search("axle|wheel|sumbu|eixo|tire|tyre", text) else text
        text = phrases("vehicles.kinds").without(text)
    text = phrases("headings.filler").without(phrases("headings.total").without(text))
    return Meaning(quantity, vehicle, unit, tuple(text.split()), tuple(names))


@lru_cache(maxsize=4096)
def meaning_of(name: str, quantity: str = "") -> Meaning:
    """With `quantity`, the column is known to hold that, and only its unit is in question."""
    text = heading(name)
    text = re.sub(r"(?<=\w) in (?=(veh|per|km|m|mi|ft|s|min|h|%|\d+)(?!\S))", " ", text)  # "Speed in km/h"
    if names := vehicle_names("names").found(text):
        return _reading(vehicle_names("names").without(text), quantity, names)
    if (codes := vehicle_names("codes").found(text)) and "motor veh" not in text:
        coded = _reading(vehicle_names("codes").without(text), quantity, codes)
        if not parts_of(coded)[1]:
            return coded
    return _reading(text, quantity, [])


@lru_cache(maxsize=4096)
def parts_of(meaning: Meaning) -> tuple[tuple[str, ...], str]:
    """The directions, lanes or days that a heading names, and the words that are still not understood."""
    text = " ".join(meaning.rest)
    numbered = "|".join(map(plain, listing("headings")["part"]["numbered"].split(",")))
    pattern = rf"\b(?:{numbered}) (?:\d+|[a-z])\b"
    parts, text = re.findall(pattern, text), re.sub(pattern, "", text)
    named = phrases("headings.part.named")
    parts += named.written(text)
    if parts:
        words = phrases("headings.label.group").without(named.without(text)).split()
        parts += [word for word in words if word in _TURNS]
        text = " ".join(word for word in words if word not in _TURNS)
    return tuple(part.upper() if re.fullmatch("[nsew]b[ltr]?", part) else part.capitalize() for part in parts), text


@lru_cache(maxsize=1024)
def is_unit(text: str) -> bool:
    """Whether the text is a unit and nothing else."""
    foreign = any(word not in _UNIT_WORDS and not word.isdigit() for word in words_of(text))  # far quicker to tell
    return not foreign and any(unit_named(text, quantity) for quantity in UNITS)


def is_number(cell: Cell) -> bool:
    """Whether the cell holds a number, with or without a unit, or a clock time."""
    if not isinstance(cell, str):
        return True
    found = numeral(cell)
    return bool((found and (not found.unit or is_unit(found.unit))) or clock(cell))

"""Names and colours that the window and the exported figures share."""

from functools import lru_cache
from typing import NamedTuple

_PLURALS = {
    "bus": "Buses",
    "minibus": "Minibuses",
    "truck": "Trucks",
    "three_wheeler": "Three-wheelers",
    "bicycle": "Bicycles",
}


def one_of(name: str) -> str:
    """What people call one vehicle of a class, as in "Bus density"."""
    return name.replace("three_wheeler", "three-wheeler").replace("_", " ").capitalize()


class _Names(dict[str, str]):
    def __missing__(self, name: str) -> str:
        return _PLURALS.get(name) or one_of(name)


class Look(NamedTuple):
    """How a class is told from the others."""

    colour: str
    marker: str = ""  # matplotlib's name of the shape that stands along a further class's curves


CLASS_NAMES = _Names(motorcycle="Motorcycles", car="Cars")
# Okabe and Ito's colour-blind-safe vermilion and blue; the blue is lifted to read on dark grounds too.
CLASS_COLOURS = {"motorcycle": "#e06a10", "car": "#1f88d0"}
# Each reads on white, on the dark theme and on asphalt.
_FURTHER_LOOKS = {
    "bus": Look("#1da053", "s"),
    "minibus": Look("#dc5cb0", "^"),
    "truck": Look("#b09400", "D"),
    "light_goods": Look("#9670f0", "v"),
    "three_wheeler": Look("#00a6ad", "P"),
    "bicycle": Look("#978880", "X"),
}
_SPARE_FIRST = ("light_goods", "minibus", "three_wheeler", "bicycle", "truck", "bus")  # for names of the user's own
MARKERS = [look.marker for look in _FURTHER_LOOKS.values()]
COLOUR_MAPS = {"density": "magma", "speed": "viridis", "flow": "cividis", "occupancy": "magma"}
# For what is above the end of a colour scale. Each is far from every colour of its own map.
OFF_SCALE_COLOURS = {"density": "#19bcc4", "speed": "#ff3db5", "flow": "#ff3db5", "occupancy": "#19bcc4"}
POSITION_LABEL = "Position (m)"
TIME_LABEL = "Time (s)"

# What people read in place of the values that files hold.
_MODEL_NAMES = {"paper": "paper's", "coupled": "shared-road"}
_SCHEME_NAMES = {"muscl": "MUSCL"}
_CHOICE_NAMES = {
    "ring": "Ring road",
    "open": "Open road",
    "published": "As published",
    "roe": "Roe (the paper's)",
    "muscl": "Sharp (MUSCL)",
    "upwind": "Simple (upwind)",
}


@lru_cache(maxsize=32)
def looks_of(classes: tuple[str, ...]) -> dict[str, Look]:
    """A look for each class. A ready class has its own if that is free, and adding a class changes no other's."""
    looks, free = {}, dict(_FURTHER_LOOKS)
    for name in classes:
        if name in CLASS_COLOURS:
            looks[name] = Look(CLASS_COLOURS[name])
        else:
            looks[name] = free.pop(name if name in free else min(free, key=_SPARE_FIRST.index))
    return looks


def cars_first(classes: tuple[str, ...]) -> dict[str, str]:
    """The classes with their names, in the order of a drop-down."""
    return {name: CLASS_NAMES[name] for name in ("car", *classes)}


def all_of(classes: tuple[str, ...]) -> str:
    """What people call these classes together."""
    return "Both classes" if len(classes) == 2 else "All classes"


def model_name(model: str) -> str:
    """What people call a model, to follow "the"."""
    return f"{_MODEL_NAMES.get(model, model)} model"


def scheme_name(scheme: str) -> str:
    """A numerical scheme as the literature spells it."""
    return f"{_SCHEME_NAMES.get(scheme, scheme.capitalize())} scheme"


def choice_name(value: str) -> str:
    """The value of a key, as a drop-down shows it."""
    return _CHOICE_NAMES.get(value, value.capitalize())


def time_label(clock_start: float | None) -> str:
    """The name of a time axis, which shows the time of day where the run has a clock."""
    return TIME_LABEL if clock_start is None else "Time of day"

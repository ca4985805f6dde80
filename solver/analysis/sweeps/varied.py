"""The keys that a sweep can vary: their names, their values, and what varying them means."""

import math
import re
from collections.abc import Iterable, Mapping, Sized
from fractions import Fraction
from itertools import combinations, islice
from numbers import Real
from typing import Any, cast

from solver import limits
from solver.errors import ScenarioError
from solver.scenario import CLASSES, Scenario, keys, profiles
from solver.scenario.fields import Number, declared_number

SHARE = "motorcycle_share"
# A profile is numeric too: a number makes it the same everywhere, or at all times.
_PROFILES = {
    "inflow.total": ("Total inflow", "flow"),
    "initial.total_density": ("Initial total density", "density"),
    **{f"inflow.{name}": (f"{name.capitalize()} inflow", "flow") for name in CLASSES},
    **{
        f"initial.{name}_{quantity}": (f"Initial {name} {quantity}", quantity)
        for name in CLASSES
        for quantity in ("density", "speed")
    },
}


def _split(key: str) -> tuple[str, int | None]:
    """`signal.0.green` as ("signal.green", 0)."""
    match = re.fullmatch(r"(\w+)(?:\.(\d+)|\[(\d+)\])(\.\w+)", key)
    return (match[1] + match[4], int(match[2] or match[3])) if match else (key, None)


def number_of(key: str) -> Number:
    """The declaration behind a numeric key, with a label that stands by itself."""
    declared, (plain, index) = declared_number(keys.field_of(key)), _split(key)
    if plain in _PROFILES:
        return Number(*_PROFILES[plain], 0, 200 if plain.endswith("speed") else 1000, "")
    if declared is None:
        raise ScenarioError("is not a number, so it cannot be varied", key)
    table = plain.split(".")[0]
    owner = table.capitalize() + (f" {index + 1}" if index is not None else "")
    label = declared.label if table in (SHARE, "run") else f"{owner} {declared.label.lower()}"
    return Number(label, declared.unit, declared.least, declared.most, declared.help, whole=declared.whole)


def check_size(runs: int) -> None:
    if runs > limits.SWEEP_RUNS:
        raise ScenarioError(f"a sweep may have at most {limits.SWEEP_RUNS:,} runs; use fewer values")


def span(key: str, start: float, stop: float, count: int) -> list[float]:
    """`count` evenly spaced values, with both ends among them. A key that is a whole number is rounded."""
    if count < 1:
        raise ScenarioError(f"needs at least one value, not {count}", key)
    check_size(count)
    # Decimal arithmetic, so that the fourth of 0:1:11 is 0.3 and not 0.30000000000000004.
    first, last = (Fraction(repr(value)) for value in _checked(key, (start, stop)))
    values = [first + (last - first) * step / max(count - 1, 1) for step in range(count)]
    whole = number_of(key).whole
    return [round(value) if whole else float(value) for value in values]


def _checked(key: str, values: Iterable[Any]) -> tuple[float, ...]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise ScenarioError(f"needs a list of values, not {values!r:.40}", key)
    check_size(len(values) if isinstance(values, Sized) else 0)
    given = list(islice(values, limits.SWEEP_RUNS + 1))
    if not given:
        raise ScenarioError("needs at least one value", key)
    for value in given:
        if isinstance(value, bool) or not isinstance(value, Real) or not -1e300 < cast(float, value) < 1e300:
            raise ScenarioError(f"can be varied over finite numbers only, not {value!r:.40}", key)
    whole = number_of(key).whole
    return tuple(int(value) if whole and value == int(value) else float(value) for value in given)


def checked(vary: Mapping[str, Iterable[float]]) -> dict[str, tuple[float, ...]]:
    """Refuse what no run could make sense of. A value out of range is left to fail in its own row."""
    if not isinstance(vary, Mapping) or not 1 <= len(vary) <= limits.SWEEP_KEYS:
        raise ScenarioError(f"a sweep needs 1 to {limits.SWEEP_KEYS} keys, each with its values")
    for key in vary:
        if not isinstance(key, str) or key != key.strip():
            raise ScenarioError(f"{key!r:.40} is not a key; one looks like road.width")
    values = {key: _checked(key, each) for key, each in vary.items()}
    check_size(math.prod(map(len, values.values())))
    for key, each in values.items():
        if len(set(each)) < len(each):
            raise ScenarioError("its values repeat; use fewer of them, or a wider range", key)
    for first, second in combinations(values, 2):
        (one, i), (other, j) = _split(first), _split(second)
        same = one == other and (i == j or None in (i, j))
        rivals = one in _PROFILES and other in _PROFILES and one.split(".")[0] == other.split(".")[0]
        if same or (rivals and "total" in one + other and "speed" not in one + other):
            raise ScenarioError(f"cannot be varied together with {first}: one would undo the other", second)
    return values


def _peak(profile: Any) -> float:
    return float(profiles.knots(profile or 0.0)[1].max())


def share_of(tables: dict[str, Any]) -> str:
    """What motorcycle_share splits in a scenario's tables: "flow", "density", "flow and density" or "nothing"."""
    totals = {"flow": tables.get("inflow", {}).get("total"), "density": tables["initial"].get("total_density")}
    return " and ".join(name for name, total in totals.items() if _peak(total) > 0) or "nothing"


def remarks(scenario: Scenario, tables: dict[str, Any], key: str) -> list[str]:
    """What a user might not expect of varying `key`. `tables` is the scenario with every varied key set."""
    plain, before, said = _split(key)[0], scenario.to_dict(), []
    table, _, name = plain.partition(".")
    if key == SHARE:
        by_class = {
            "initial density": any(f"{each}_density" in tables["initial"] for each in CLASSES),
            "inflow": any(each in tables.get("inflow", {}) for each in CLASSES),
        }
        said += [
            f"The {what} is given by class, so the share does not change it; the share study does."
            for what, given in by_class.items()
            if given
        ]
    elif plain in _PROFILES:
        if isinstance(before.get(table, {}).get(name), tuple):
            said.append(f"Each run replaces the profile of {key} with one number.")
        if dropped := [f"{table}.{each}" for each in before.get(table, {}) if each not in tables[table]]:
            said.append(f"Setting {key} removes {' and '.join(dropped)}.")
    elif name == "pressure_exponent" and scenario.model != "paper":
        said.append(f"{key} has no effect in the {scenario.model} model.")
    elif key == "road.length":
        said.append("The drawing and the road's features stay where they are, and the cells stretch.")
    return said


def offered(scenario: Scenario) -> list[str]:
    """The keys that are worth varying in this scenario, the likeliest first."""
    tables = scenario.to_dict()
    found = [SHARE, "road.width", *(f"inflow.{name}" for name in tables.get("inflow", ()))]
    for kind, names in (("signal", ("green", "red", "offset", "position")), ("narrowing", ("width", "start", "end"))):
        count = len(getattr(scenario, kind))
        found += [f"{kind}.{name}" for name in names[: 2 if kind == "signal" else 1] if count > 1]
        found += [f"{kind}.{index}.{name}" for index in range(count) for name in names]
    found += [f"initial.{name}" for name in tables["initial"] if name.endswith("density")]
    found += [
        f"{each}.{name}"
        for each in CLASSES
        for name in tables[each]
        if name != "pressure_exponent" or scenario.model == "paper"
    ]
    return [*found, "road.length", "run.duration", "run.cells", "run.time_step"]


def _room(scenario: Scenario, key: str) -> tuple[float, float]:
    """How far `key` can go before the road no longer holds its features."""
    plain, index = _split(key)
    places = [each.position for each in scenario.signal] + [each.position for each in scenario.detector]
    rooms = {
        "road.length": (max([0.0, *places, *(each.end for each in scenario.narrowing)]), math.inf),
        "road.width": (max([0.0, *(each.width for each in scenario.narrowing)]), math.inf),
        "narrowing.width": (0.0, scenario.road.width),
    }
    for each in scenario.narrowing[index or 0 :][:1]:
        middle = 0.5 * (each.start + each.end)
        rooms |= {"narrowing.start": (0.0, middle), "narrowing.end": (middle, scenario.road.length)}
    return rooms.get(plain, (0.0, math.inf))


def suggested(scenario: Scenario, key: str) -> tuple[float, float]:
    """A first range to try: around the scenario's own value."""
    number, value, plain = number_of(key), keys.value_of(scenario, key), _split(key)[0]
    if key == SHARE:
        return 0.0, 1.0
    if plain == "signal.offset":
        return 0.0, sum(keys.value_of(scenario, key.replace("offset", phase)) for phase in ("red", "green")) or 60.0
    if plain == "signal.position":
        return 0.1 * scenario.road.length, 0.9 * scenario.road.length
    fallback = {"s": 0.05 if key == "run.time_step" else 20.0, "density": 0.1}.get(number.unit, 1.0)
    middle = fallback if value in ("auto", math.inf) else _peak(value) or fallback
    least, most = _room(scenario, key)
    low, high = max(0.5 * middle, least, number.least), min(1.5 * middle, most, number.most)
    if number.whole:
        return round(low), round(high)
    return max(float(f"{low:.3g}"), least), min(float(f"{high:.3g}"), most)

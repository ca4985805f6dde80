"""The keys that a sweep can vary: their names, their values, and what varying them means."""

import math
import re
from collections.abc import Iterable, Mapping, Sized
from fractions import Fraction
from itertools import combinations, islice
from numbers import Real
from typing import Any, cast

from solver import limits
from solver.elements import ELEMENTS
from solver.elements.element import Element
from solver.errors import ScenarioError
from solver.inputs import profiles
from solver.inputs.fields import Number, declared_number
from solver.inputs.vehicles import BASE_CLASSES, Vehicle
from solver.scenario import Scenario, keys, validation
from solver.style import one_of

SHARE = "motorcycle_share"
_FEW = {"density": 0.01, "flow": 0.05}  # of a further class that has no traffic yet
_END_SPEEDS = {"inflow.speed": "Speed at the entrance", "outflow.speed": "Speed at the exit"}
# A profile is numeric too: a number makes it the same everywhere, or at all times.
_PROFILE = re.compile(r"(?:inflow|\w+\.joining)\.(?!\w+_waiting$|speed$)(\w+)|initial\.(\w+)_(density|speed)")


def _profile(key: str) -> tuple[str, str] | None:
    """The class, or "total", and the quantity of a key that holds a profile."""
    return (match[1] or match[2], match[3] or "flow") if (match := _PROFILE.fullmatch(key)) else None


def _split(key: str) -> tuple[str, int | None]:
    """`signal.0.green` as ("signal.green", 0)."""
    match = re.fullmatch(r"(\w+)(?:\.(\d+)|\[(\d+)\])(\.[\w.]+)", key)
    return (match[1] + match[4], int(match[2] or match[3])) if match else (key, None)


def number_of(key: str) -> Number:
    """The declaration behind a numeric key, with a label that stands by itself."""
    declared, (plain, index) = declared_number(keys.field_of(key)), _split(key)
    if plain in _END_SPEEDS:
        return Number(_END_SPEEDS[plain], "speed", 0, 200, "")
    table, *within = plain.removeprefix("vehicle.").split(".")
    owner = ("" if plain.startswith("inflow.") else table) + (f" {index + 1}" if index is not None else "")
    if profile := _profile(plain):
        whose, quantity = profile
        label = one_of(f"{owner} {whose} {quantity.replace('flow', 'inflow')}".strip())
        return Number(label, quantity, 0, 200 if quantity == "speed" else 1000, "")
    if declared is None:
        reason = "a sweep measures only the forward direction" if table == "opposite" else "is not a number"
        raise ScenarioError(f"{reason}, so it cannot be varied", key)
    if len(within) > 1 or plain.endswith("_waiting"):  # it is the key of one class
        owner += f" {within[-1].removesuffix('_waiting')}"
    stands_alone = plain.split(".")[0] in (SHARE, "demand_factor", "run")
    label = declared.label if stands_alone else f"{one_of(owner.strip())} {declared.label.lower()}"
    return Number(label, declared.unit, declared.least, declared.most, declared.help, whole=declared.whole)


def check_size(runs: int) -> None:
    """Refuse a sweep with too many runs."""
    if runs > limits.SWEEP_RUNS:
        raise ScenarioError(f"a sweep may have at most {limits.SWEEP_RUNS:,} runs; use fewer values")


def span(key: str, start: float, stop: float, count: int) -> list[float]:
    """`count` evenly spaced values, with both ends among them. A key that is a whole number is rounded."""
    if count < 1:
        raise ScenarioError(f"needs at least one value, not {count}", key)
    check_size(count)
    # Decimal arithmetic, so that the fourth of 0:1:11 is 0.3 and not 0.30000000000000004.
    first, last = (Fraction(repr(value)) for value in _checked(key, (start, stop)))
    step = (last - first) / max(count - 1, 1)
    bottom = math.lcm(first.denominator, step.denominator)  # whole numbers are far quicker than fractions
    start_top, step_top = int(first * bottom), int(step * bottom)
    tops = (start_top + n * step_top for n in range(count))
    whole = number_of(key).whole
    return [round(Fraction(top, bottom)) if whole else top / bottom for top in tops]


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
        one_table = one.rpartition(".")[0] == other.rpartition(".")[0] and (i == j or None in (i, j))
        (whose, quantity), rival = sorted(
            (_profile(key) or ("", "") for key in (one, other)), key=lambda each: each[0] != "total"
        )
        if one_table and (one == other or (whose == "total" and rival in [(name, quantity) for name in BASE_CLASSES])):
            raise ScenarioError(f"cannot be varied together with {first}: one would undo the other", second)
    return values


def _peak(profile: Any) -> float:
    return 1.0 if isinstance(profile, str) else float(profiles.knots(profile or 0.0)[1].max())


def share_of(tables: dict[str, Any]) -> str:
    """What motorcycle_share splits in a scenario's tables: "flow", "density", "flow and density" or "nothing"."""
    totals = {"flow": tables.get("inflow", {}).get("total"), "density": tables["initial"].get("total_density")}
    return " and ".join(name for name, total in totals.items() if _peak(total) > 0) or "nothing"


def _table_of(tables: dict[str, Any], key: str) -> dict[str, Any]:
    """The table that holds `key`. Of many elements, it is that of the first."""
    plain, index = _split(key)
    for part in plain.split(".")[:-1]:
        found = tables.get(part, {})
        tables = next(iter(found[index or 0 :]), {}) if isinstance(found, list) else found
    return tables


def remarks(scenario: Scenario, tables: dict[str, Any], key: str) -> list[str]:
    """What a user might not expect of varying `key`. `tables` is the scenario with every varied key set."""
    plain, said = _split(key)[0], []
    table, _, name = key.rpartition(".")
    if key == SHARE:
        by_class = {
            "initial density": any(f"{each}_density" in tables["initial"] for each in BASE_CLASSES),
            "inflow": any(each in tables.get("inflow", {}) for each in BASE_CLASSES),
        }
        said += [
            f"The {what} is given by class, so the share does not change it; the share study does."
            for what, given in by_class.items()
            if given
        ]
    elif _profile(plain):
        before, after = _table_of(scenario.to_dict(), key), _table_of(tables, key)
        if isinstance(given := before.get(name), tuple | str) and given != "equilibrium":
            said.append(f"Each run replaces the profile of {key} with one number.")
        if dropped := [f"{table}.{each}" for each in before if each not in after]:
            said.append(f"Setting {key} removes {' and '.join(dropped)}.")
    elif not scenario.equations.reads(name):
        with_law = " with this law" * (not validation.model_needed(name, scenario.model))
        said.append(f"{key} has no effect in the {scenario.model} model{with_law}.")
    elif key == "road.length":
        said.append("The drawing and the road's features stay where they are, and the cells stretch.")
    return said


def offered(scenario: Scenario) -> list[str]:
    """The keys that are worth varying in this scenario, the likeliest first."""
    tables = scenario.to_dict()
    further = scenario.classes[len(BASE_CLASSES) :]
    found = [SHARE, "road.width", *(f"inflow.{name}" for name in tables.get("inflow", ()))]
    found += [f"inflow.{name}" for name in further if scenario.inflow]
    found += ["demand_factor"] if any(scenario.entries) or scenario.opposite else []
    found += ["outflow.speed"] if scenario.outflow else []
    for table, kind in ELEMENTS.items():
        count, numbers = len(getattr(scenario, table)) * kind.acts, kind.numbers()
        found += [f"{table}.{name}" for name, number in numbers.items() if number.slider and count > 1]
        for index, element in enumerate(getattr(scenario, table)[:count]):
            found += [
                f"{table}.{index}.{name}" for name in sorted(element.worth_varying(), key=kind.places.__contains__)
            ]
    found += [f"initial.{name}" for name in tables["initial"] if name.endswith("density")]
    found += [f"initial.{name}_density" for name in further]
    read = [name for name in Vehicle.numbers() if scenario.equations.reads(name)]
    found += [f"{keys.table_of(each)}.{name}" for each in scenario.classes for name in read]
    return [*dict.fromkeys(found), "road.length", "run.duration", "run.cells", "run.time_step"]


def _element_at(scenario: Scenario, key: str) -> tuple[Element | None, str]:
    """The element that `key` belongs to, if any, and the key's name in it."""
    plain, index = _split(key)
    table, _, name = plain.partition(".")
    return next(iter(getattr(scenario, table)[index or 0 :] if table in ELEMENTS else ()), None), name


def _room(scenario: Scenario, key: str) -> tuple[float, float]:
    """How far `key` can go before the road no longer holds its elements."""
    element, name = _element_at(scenario, key)
    if element:
        return element.room_for(name, scenario.grid)
    rooms = [(0.0, math.inf), *(each.room_for(key, scenario.grid) for each in scenario.elements(Element))]
    return max(low for low, _ in rooms), min(high for _, high in rooms)


def suggested(scenario: Scenario, key: str) -> tuple[float, float]:
    """A first range to try: around the scenario's own value."""
    number, value, (element, name) = number_of(key), keys.value_of(scenario, key), _element_at(scenario, key)
    if key == SHARE:
        return 0.0, 1.0
    if element and (own := element.sweep_range(name, scenario.grid)):
        return own
    fallback = {"s": 0.05 if key == "run.time_step" else 20.0, "density": 0.1}.get(number.unit, 1.0)
    if (profile := _profile(_split(key)[0])) and profile[0] not in ("total", *BASE_CLASSES):
        fallback = _FEW.get(number.unit, fallback)
    middle = fallback if value in ("auto", math.inf) else _peak(value) or fallback
    least, most = _room(scenario, key)
    low, high = max(0.5 * middle, least, number.least), min(1.5 * middle, most, number.most)
    if number.whole:
        return round(low), round(high)
    ends = max(float(f"{low:.3g}"), least), min(float(f"{high:.3g}"), most)
    return _nearest_valid(scenario, key, ends[0], middle), _nearest_valid(scenario, key, ends[1], middle)


def _nearest_valid(scenario: Scenario, key: str, value: float, present: float) -> float:
    """`value`, or one nearer to the present value if a rule across keys forbids it."""
    for _ in range(8):
        try:
            scenario.updated({key: value})
        except ScenarioError:
            value = float(f"{0.5 * (value + present):.3g}")
        else:
            return value
    return present

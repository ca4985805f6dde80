"""A class in an engineer's figures, and the keys that give them. All are in SI, over the road's full width.

    free speed       V
    jam density      k = A·W/a, of the class alone
    saturation flow  s, the greatest flow of the class alone; under the triangular law, k·V·C/(V + C)
    car-equivalent   E in q_car + E·q = the cars' saturation flow, at capacity with equal flows of cars and of the class

So V gives `max_speed`, k gives `max_occupancy` and s gives `wave_speed`. E gives the vehicle's area a: A grows with it,
which leaves k and s alone.
"""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from solver.analysis.equilibrium import peak_of
from solver.errors import ScenarioError
from solver.inputs.profiles import Array
from solver.inputs.vehicles import BASE_CLASSES, Vehicle
from solver.laws import LAWS
from solver.laws.law import constants_of, critical_occupancy
from solver.scenario import Scenario
from solver.scenario.keys import table_of
from solver.style import CLASS_NAMES
from solver.units import unit_of

EQUIVALENT_SHARE = 0.5  # the class's part of the flow
LAW_WITH_WAVE_SPEED = "triangular"
_KEYS = Vehicle.numbers()
_WIDEST = 1e4  # the factor within which a range is searched for
_ROUNDING = 1e-6


class Figure(NamedTuple):
    label: str
    unit: str
    meaning: str


FIGURES = {
    "free_speed": Figure("Free speed", "speed", "Speed on an empty road."),
    "saturation_flow": Figure("Saturation flow", "flow", "What a queue of this class alone discharges on green."),
    "jam_density": Figure("Jam density", "density", "Density of a standing queue of this class alone."),
    "car_equivalent": Figure(
        "Car-equivalent", "", "The cars that one such vehicle displaces at capacity, when half of the flow is cars."
    ),
}


class Impossible(ScenarioError):
    """A figure that cannot be had while the others are held. From `low` to `high`, it can."""

    def __init__(self, figure: str, low: float, high: float, needs_law: bool) -> None:
        self.figure, self.low, self.high = figure, low, high
        self.needs_law = needs_law  # a law with a wave speed would give more room
        super().__init__(self.reason_in("si"), figure)

    def reason_in(self, system: str) -> str:
        """Why, in a system of units. The range is rounded inwards, so that its ends can be typed."""
        unit = unit_of(FIGURES[self.figure].unit, system)
        low, high = self.low * unit.per_si, self.high * unit.per_si
        if self.needs_law and self.figure == "saturation_flow":
            return f"under this law it follows from free speed and jam density, and is {low:.5g} {unit.label}"
        steps = [10.0 ** (math.floor(math.log10(end)) - 2) for end in (low, high)]
        ends = math.ceil(low / steps[0]) * steps[0], math.floor(high / steps[1]) * steps[1]
        span = "from {:.10g} to {:.10g}".format(*ends) if ends[0] < ends[1] else f"{low:.6g}"
        return f"must be {f'{span} {unit.label}'.strip()} while the other figures stay as they are"


class Adjustment(NamedTuple):
    changes: dict[str, Any]  # of dotted keys
    remarks: list[str]  # on other classes whose car-equivalent could not be held


def _critical(law: str, vehicle: Vehicle) -> float:
    return critical_occupancy(LAWS[law].speed_and_slope, constants_of(vehicle))


def _flow(law: str, mix: Sequence[tuple[float, Vehicle]], z: Any) -> Array:
    """Per metre of width, where each class carries its part of the flow."""
    return z / sum(part * each.area / LAWS[law].speed_and_slope(constants_of(each), z)[0] for part, each in mix)


def _saturation(law: str, vehicle: Vehicle) -> float:
    """Per metre of width."""
    return float(_flow(law, [(1.0, vehicle)], np.float64(_critical(law, vehicle))))


def equivalent_at(capacity_ratio: float) -> float:
    """The car-equivalent of a class whose mix with cars has this multiple of the cars' saturation flow."""
    return 1 + (1 / capacity_ratio - 1) / EQUIVALENT_SHARE


@lru_cache(maxsize=16)  # the window asks for it after every edit
def _equivalent(law: str, vehicle: Vehicle, car: Vehicle) -> float:
    mix = [(EQUIVALENT_SHARE, vehicle), (1 - EQUIVALENT_SHARE, car)]
    peak = peak_of(lambda z: _flow(law, mix, z), 0.0, min(vehicle.max_occupancy, car.max_occupancy))
    return equivalent_at(float(_flow(law, mix, np.float64(peak))) / _saturation(law, car))


def figures_of(scenario: Scenario, name: str) -> dict[str, float]:
    """The class's figures under the coupled model. Cars have no car-equivalent."""
    own, law, width = scenario.vehicle(name), scenario.law, scenario.road.width
    figures = {
        "free_speed": own.max_speed,
        "saturation_flow": _saturation(law, own) * width,
        "jam_density": own.max_occupancy * width / own.area,
    }
    return figures if name == "car" else figures | {"car_equivalent": _equivalent(law, own, scenario.car)}


def _last(holds: Callable[[float], bool], good: float, bad: float, precision: float = 1e-9) -> float:
    """The value nearest to `bad` for which `holds` is true, as it is for `good`."""
    while abs(math.log(bad / good)) > precision:
        middle = math.sqrt(good * bad)
        good, bad = (middle, bad) if holds(middle) else (good, middle)
    return good


def _with_saturation(law: str, own: Vehicle, flow: float) -> Vehicle:
    def at(wave_speed: float) -> Vehicle:
        return own.model_copy(update={"wave_speed": wave_speed})

    limits = _KEYS["wave_speed"]
    return at(_last(lambda each: _saturation(law, at(each)) <= flow, limits.least, limits.most))


def _with_equivalent(law: str, own: Vehicle, car: Vehicle, equivalent: float, filters: bool) -> Vehicle:
    """The class at the size that comes nearest to this car-equivalent.

    That is least where the class and cars reach capacity at one occupancy. A class that `filters` reaches it later
    than cars do. It stays on its side, since on the other it would behave quite differently in a queue.
    """

    def at(jam: float) -> Vehicle:
        scale = math.sqrt(jam / own.max_occupancy)
        return own.model_copy(update={"max_occupancy": jam, "length": scale * own.length, "width": scale * own.width})

    limits = _KEYS["max_occupancy"]
    level = min(own.max_occupancy * _critical(law, car) / _critical(law, own), limits.most)
    end = limits.most if filters else limits.least
    return at(_last(lambda jam: _equivalent(law, at(jam), car) <= equivalent, level, end))


def _differs(first: float, second: float) -> bool:
    return abs(first / second - 1) > _ROUNDING


def _adjusted(scenario: Scenario, name: str, figure: str, value: float) -> Adjustment | None:
    """None if the figures cannot be had together."""
    law, width, before = scenario.law, scenario.road.width, scenario.vehicles
    wanted, holds = figures_of(scenario, name) | {figure: value}, LAWS[law].has_wave_speed
    jam = wanted["jam_density"] * before[name].area / width
    own = before[name].model_copy(update={"max_speed": wanted["free_speed"], "max_occupancy": jam})
    if holds:
        own = _with_saturation(law, own, wanted["saturation_flow"] / width)
    if (holds or figure == "saturation_flow") and _differs(_saturation(law, own) * width, wanted["saturation_flow"]):
        return None
    after, remarks = before | {name: own}, []
    if holds or figure == "car_equivalent":
        for other in [each for each in before if each != "car"] if name == "car" else [name]:
            held = wanted.get("car_equivalent") or _equivalent(law, before[other], before["car"])
            filters = _critical(law, before[other]) >= _critical(law, before["car"]) * (1 - _ROUNDING)
            after[other] = _with_equivalent(law, after[other], after["car"], held, filters)
            if _differs(nearest := _equivalent(law, after[other], after["car"]), held):
                if other == name:
                    return None
                remarks.append(
                    f"{CLASS_NAMES[other]}: the car-equivalent cannot stay {held:.3g}, and is {nearest:.3g}."
                )
    changes = _changes(before, after)
    try:
        scenario.updated(changes)
    except ScenarioError:  # a key beyond its limits, or a rule across keys
        return None
    return Adjustment(changes, remarks)


def _changes(before: dict[str, Vehicle], after: dict[str, Vehicle]) -> dict[str, Any]:
    def changed(name: str) -> list[str]:
        return [
            key for key, value in after[name] if not math.isclose(value, before[name].value(key), rel_tol=_ROUNDING)
        ]

    changes: dict[str, Any] = {}
    for name, vehicle in after.items():
        # A further class takes the keys that it lacks from the cars, so those that the cars change become its own.
        keys = changed(name) + ([] if name in BASE_CLASSES else changed("car"))
        changes |= {f"{table_of(name)}.{key}": float(f"{vehicle.value(key):.9g}") for key in keys}
    return changes


def with_law(scenario: Scenario, law: str) -> Scenario:
    """The scenario under a law with a wave speed, in which every class keeps its saturation flow."""
    before = scenario.vehicles
    after = {name: _with_saturation(law, own, _saturation(scenario.law, own)) for name, own in before.items()}
    return scenario.updated({"law": law} | _changes(before, after))


def adjust(scenario: Scenario, name: str, figure: str, value: float) -> Adjustment:
    """The changes that give the class `name` this value of one of FIGURES, and hold its others and other classes'.

    Under a law without a wave speed, only free speeds and jam densities are held. A value that cannot be had raises
    Impossible, with the range that can.
    """
    if not scenario.equations.classes_interact:
        raise ScenarioError('needs model = "coupled"', figure)
    if figure not in (figures := figures_of(scenario, name)):
        raise ScenarioError(f"must be one of {', '.join(figures)}", "figure")
    present = figures[figure]
    if present / _WIDEST <= value <= present * _WIDEST and (found := _adjusted(scenario, name, figure, value)):
        return found
    low, high = (
        _last(lambda each: bool(_adjusted(scenario, name, figure, each)), present, present * factor, 1e-3)
        for factor in (1 / _WIDEST, _WIDEST)
    )
    needs_law = not LAWS[scenario.law].has_wave_speed and figure in ("saturation_flow", "car_equivalent")
    raise Impossible(figure, low, high, needs_law)

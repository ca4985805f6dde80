"""The exact solution of a start made of level stretches: a Riemann problem at each jump and each red light.

It holds until the waves of two of them meet, or a signal changes. An open road stands for an endless one.
"""

import itertools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solver.elements.element import Element, Gate
from solver.inputs import profiles
from solver.inputs.profiles import Array, Profile
from solver.models.model import RiemannSystem, Unsolved
from solver.results import ClassFields, Frames
from solver.scenario import Scenario

_MOST_JUMPS = 8
_MOST_POINTS = 5000  # of a profile; looking through more would take long, and find no level stretches
_DRAW_A_JUMP = "Draw the start as level stretches with a sharp jump between them, as the block tool does."


class _Waves(NamedTuple):
    """Corners of the solution in order along the road, each moving at a constant speed."""

    classes: tuple[str, ...]
    origin: Array
    ray: Array
    values: Array  # [density and speed of each class in turn, corner]
    until: float


@dataclass(frozen=True, eq=False)
class RiemannProblem:
    scenario: Scenario
    valid_until: float  # s; the run's duration at most
    classes: tuple[str, ...]
    _waves: list[_Waves]

    def at(self, time: float, x: ArrayLike) -> dict[str, tuple[Array, Array]]:
        """Density and speed by class; nothing after `valid_until`. An absent class has a lone vehicle's speed."""
        x = np.asarray(x, dtype=float)
        return {
            name: (np.interp(x, corners, density), np.interp(x, corners, speed))
            for name, (corners, density, speed) in self._profiles(time).items()
        }

    def field(self, time: float, x: ArrayLike, quantity: str) -> dict[str, Array]:
        """Density, speed or flow by class. Occupancy stands under "car", if every class on the road is solved."""
        fields = {name: ClassFields(*values) for name, values in self.at(time, x).items()}
        if quantity != "occupancy":
            return {name: getattr(values, quantity) for name, values in fields.items()}
        scenario = self.scenario
        if not fields or any(name not in fields and scenario.initial_density(name).any() for name in scenario.classes):
            return {}
        areas = [scenario.vehicle(name).area * values.density for name, values in fields.items()]
        return {"car": np.sum(areas, axis=0) / scenario.road.width}

    def errors(self, frames: Frames, index: int = 0) -> dict[str, float]:
        """Σ|ρ − ρ_exact|·Δx in vehicles, against exact cell averages, on any grid; nothing after `valid_until`."""
        faces, errors = frames.scenario.grid.faces, {}
        for name, (corners, density, _) in self._profiles(float(frames.time[index])).items():
            exact = profiles.averages_of_knots(corners, density, faces)
            errors[name] = float(np.abs(frames.field(name, "density")[index] - exact).sum() * faces[1])
        return errors

    def _profiles(self, time: float) -> dict[str, tuple[Array, Array, Array]]:
        found, road = {}, self.scenario.road
        for waves in self._waves if 0 <= time <= self.valid_until else ():
            corners, values = waves.origin + waves.ray * time, waves.values
            if road.ends == "ring":
                corners = corners - corners[0] // road.length * road.length
                corners, values = np.concatenate([corners - road.length, corners]), np.tile(values, 2)
            for kind, name in enumerate(waves.classes):
                found[name] = corners, values[2 * kind], values[2 * kind + 1]
        return found


def riemann_problem(scenario: Scenario) -> RiemannProblem | None:
    """None unless there is an exact solution, for one class at least."""
    try:
        return _solved(scenario)
    except Unsolved:
        return None


def why_not(scenario: Scenario) -> str:
    """What to change to get an exact solution, in a sentence. Empty if there is one."""
    try:
        _solved(scenario)
    except Unsolved as reason:
        return str(reason)
    return ""


def _solved(scenario: Scenario) -> RiemannProblem:
    if scenario.inflow is not None:
        raise Unsolved("Remove the inflow: the exact solution is for a road with no entrance.")
    if scenario.outflow is not None:
        raise Unsolved("Remove the measured exit: the exact solution is for a road with no exit.")
    for table, _, element in scenario.numbered(Element):
        if element.acts and not isinstance(element, Gate):
            raise Unsolved(
                f"Remove the {table.replace('_', ' ')}s: the exact solution is for a plain road of one width."
            )
    if any(isinstance(profile, tuple) and len(profile) > _MOST_POINTS for _, profile in scenario.initial):
        raise Unsolved(_DRAW_A_JUMP)
    red, until = _signals(scenario)
    present = [name for name in scenario.classes if scenario.initial_density(name).any()]
    solved, reasons = [], []
    for system in scenario.equations.riemann_systems(present):
        try:
            solved.append(_waves(scenario, system, red))
        except Unsolved as reason:
            reasons.append(reason)
    if not solved:
        raise reasons[0] if reasons else Unsolved(_DRAW_A_JUMP)
    classes = tuple(name for waves in solved for name in waves.classes)
    return RiemannProblem(scenario, min(until, *(waves.until for waves in solved)), classes, solved)


def _signals(scenario: Scenario) -> tuple[set[float], float]:
    """Where the lights are red at the start, and when one first changes or an edit comes."""
    red, until = set(), min([scenario.run.duration, *(np.nextafter(edit.time, -1) for edit in scenario.edit)])
    if until < 0:
        raise Unsolved("Remove the edit at the start, and draw it into the initial density.")
    for signal in scenario.stop_lines():
        if not all(map(signal.stops, scenario.classes)):
            raise Unsolved("Remove what stops only some classes: the exact solution is for lights that stop all.")
        for start, end in itertools.islice(signal.closures_within(0.0, scenario.run.duration), 1):
            until = min(until, start or end)
            if start == 0:
                place = scenario.grid.snapped(signal.position)
                red.add(place % scenario.road.length if scenario.road.ends == "ring" else place)
    return red, until


def _jumps(profile: Profile, length: float) -> set[float]:
    x, values = profiles.knots(profile)
    changes = (np.diff(values) != 0) & (x[1:] > 0) & (x[:-1] < length)
    if np.any(np.diff(x)[changes] > 1e-9 * length):
        raise Unsolved(_DRAW_A_JUMP)
    return set(x[1:][changes].tolist())


def _waves(scenario: Scenario, system: RiemannSystem, red: set[float]) -> _Waves:
    length, ring = scenario.road.length, scenario.grid.ring
    drawn = [scenario.density_profile(name) for name in system.classes]
    drawn += [scenario.speed_profile(name) or 0.0 for name in system.classes]
    places = {0.0, length}.union(red, *(_jumps(profile, length) for profile in drawn))
    edges = np.array(sorted(places))
    states = system.states(0.5 * (edges[:-1] + edges[1:]))
    states = states[np.r_[-1 if ring else 0, : len(states), -1]]
    sides = list(zip(edges.tolist(), states[:-1], states[1:], strict=True))
    sides = [side for side in sides if side[0] in red or np.abs(side[1] - side[2]).max() > 1e-12]
    if not sides:
        raise Unsolved(_DRAW_A_JUMP)
    if len(sides) > _MOST_JUMPS:
        raise Unsolved(f"Draw at most {_MOST_JUMPS} jumps and red lights, with level stretches between them.")
    tables = []
    for place, left, right in sides:
        if place in red:
            before, empty = system.queue(left), system.empty
            table = np.r_[before, [[0.0, *before[-1, 1:]], [0.0, *empty]], _trimmed(system.between(empty, right))]
        else:
            table = _trimmed(system.between(left, right))
        tables.append(table)
    origin = np.array([place for place, _, _ in sides])
    gaps = np.diff(origin, append=origin[0] + (length if ring else np.inf))
    closing = np.array([table[-1, 0] for table in tables]) - np.roll([table[0, 0] for table in tables], -1)
    until = float((gaps[closing > 0] / closing[closing > 0]).min(initial=np.inf))
    whole = np.concatenate(tables)
    return _Waves(system.classes, origin.repeat([len(table) for table in tables]), whole[:, 0], whole.T[1:], until)


def _trimmed(table: Array) -> Array:
    """Without the level rows at both ends, which would seem to be waves and meet others too soon."""
    changes = np.flatnonzero(np.abs(np.diff(table[:, 1:], axis=0)).max(axis=1) > 1e-12)
    return table[changes[0] : changes[-1] + 2] if changes.size else np.array([[0.0, *table[-1, 1:]]])

"""The exact solution of a start made of level stretches: a Riemann problem at each jump and each red light.

It holds until the waves of two of them meet, or a signal changes. An open road stands for an endless one.
"""

import itertools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solver.analysis.riemann_waves import BothClasses, OneClass, Unsolved, systems
from solver.results import ClassFields, Frames
from solver.scenario import CLASSES, Scenario, grid, profiles, timetable
from solver.scenario.profiles import Array, Profile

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
        if not fields or any(name not in fields and grid.initial_density(scenario, name).any() for name in CLASSES):
            return {}
        areas = [scenario.vehicle(name).area * values.density for name, values in fields.items()]
        return {"car": np.sum(areas, axis=0) / scenario.road.width}

    def errors(self, frames: Frames, index: int = 0) -> dict[str, float]:
        """Σ|ρ − ρ_exact|·Δx in vehicles, against exact cell averages, on any grid; nothing after `valid_until`."""
        faces, errors = grid.faces(frames.scenario), {}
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
    if any(narrowing.width < scenario.road.width for narrowing in scenario.narrowing):
        raise Unsolved("Remove the narrowings: the exact solution is for a road of one width.")
    if any(isinstance(profile, tuple) and len(profile) > _MOST_POINTS for _, profile in scenario.initial):
        raise Unsolved(_DRAW_A_JUMP)
    red, until = _signals(scenario)
    present = [name for name in CLASSES if grid.initial_density(scenario, name).any()]
    solved, reasons = [], []
    for system in systems(scenario, present):
        try:
            solved.append(_waves(system, red))
        except Unsolved as reason:
            reasons.append(reason)
    if not solved:
        raise reasons[0] if reasons else Unsolved(_DRAW_A_JUMP)
    classes = tuple(name for waves in solved for name in waves.classes)
    return RiemannProblem(scenario, min(until, *(waves.until for waves in solved)), classes, solved)


def _signals(scenario: Scenario) -> tuple[set[float], float]:
    """Where the lights are red at the start, and when one first changes."""
    red, until = set(), scenario.run.duration
    for signal in scenario.signal:
        for start, end in itertools.islice(timetable.red_phases(signal, scenario.run.duration), 1):
            until = min(until, start or end)
            if start == 0:
                place = grid.snapped(scenario, signal.position)
                red.add(place % scenario.road.length if scenario.road.ends == "ring" else place)
    return red, until


def _jumps(profile: Profile, length: float) -> set[float]:
    x, values = profiles.knots(profile)
    changes = (np.diff(values) != 0) & (x[1:] > 0) & (x[:-1] < length)
    if np.any(np.diff(x)[changes] > 1e-9 * length):
        raise Unsolved(_DRAW_A_JUMP)
    return set(x[1:][changes].tolist())


def _waves(system: OneClass | BothClasses, red: set[float]) -> _Waves:
    scenario, length, ring = system.scenario, system.scenario.road.length, system.scenario.road.ends == "ring"
    drawn = [scenario.density_profile(name) for name in system.classes]
    drawn += [getattr(scenario.initial, f"{name}_speed") for name in system.classes]
    places = {0.0, length}.union(red, *(_jumps(profile, length) for profile in drawn if not isinstance(profile, str)))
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

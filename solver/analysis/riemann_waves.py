"""The waves that leave one jump of a start, whatever the model.

A state holds the density and the speed of each class in turn. Waves are a table with rows of x/t and a state.
"""

from typing import NamedTuple

import numpy as np

from solver.exact import arz, aw_rascle, mixed
from solver.models import coupled, paper
from solver.scenario import CLASSES, Scenario, profiles
from solver.scenario.profiles import Array

_NEVER_RELAXES = 1e6  # a relaxation time of this many runs changes nothing that could be seen


class Unsolved(Exception):
    """There is no exact solution. The message says what to change to get one."""


def _drawn(scenario: Scenario, name: str, x: Array) -> tuple[Array, Array | None]:
    speed = getattr(scenario.initial, f"{name}_speed")
    density = profiles.evaluate(scenario.density_profile(name), x)
    return density, None if speed == "equilibrium" else profiles.evaluate(speed, x)


class OneClass(NamedTuple):
    """A class of the paper model, or the only one on the road in the coupled model."""

    scenario: Scenario
    name: str
    law: paper.Law

    @property
    def classes(self) -> tuple[str, ...]:
        return (self.name,)

    @property
    def empty(self) -> Array:
        return np.array([0.0, self.law.max_speed])

    def states(self, x: Array) -> Array:
        density, drawn = _drawn(self.scenario, self.name, x)
        speed = settled = np.asarray(paper.equilibrium_speed(self.law, density))
        if drawn is not None:
            speed = drawn if self.scenario.model == "paper" else np.minimum(drawn, settled)
        if self.scenario.model == "coupled" and self.law.psi * density.max() > self.law.max_occupancy * (1 + 1e-9):
            jam = self.law.max_occupancy / self.law.psi
            raise Unsolved(f"Keep the {self.name}s at or below their jam density, {jam:.4g} veh/m.")
        return np.column_stack([density, np.where(density > 0, speed, self.law.max_speed)])

    def between(self, left: Array, right: Array) -> Array:
        sides = (left[0], left[1]), (right[0], right[1])
        ray = aw_rascle.rays(self.law, *sides)
        return self._unrelaxed(np.column_stack([ray, *aw_rascle.solve(self.law, *sides, ray)]))

    def queue(self, left: Array) -> Array:
        if not left[0] * left[1]:
            return self._unrelaxed(np.array([[0.0, *left]]))
        packed = left[0] + left[1] / self.law.psi  # w is kept, and all of it is pressure
        speed = -left[1] * left[0] / (packed - left[0])
        return self._unrelaxed(np.array([[speed, *left], [speed, packed, 0.0]]))

    def _unrelaxed(self, table: Array) -> Array:
        """Relaxation does nothing if it is off, or if all the traffic is at equilibrium."""
        lag = np.abs(paper.equilibrium_speed(self.law, table[:, 1]) - table[:, 2])[table[:, 1] > 1e-9]
        relaxes = self.scenario.vehicle(self.name).relaxation_time < _NEVER_RELAXES * self.scenario.run.duration
        if relaxes and lag.max(initial=0.0) > 1e-6:
            if self.scenario.model == "paper":
                raise Unsolved("Set a class's relaxation time to inf, or switch to the coupled model.")
            raise Unsolved(f"Start the {self.name}s at equilibrium speed, or set their relaxation time to inf.")
        return table


class BothClasses:
    """Both classes in the coupled model."""

    classes: tuple[str, ...] = CLASSES

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self._laws = coupled.law_of(scenario, CLASSES[0]), coupled.law_of(scenario, CLASSES[1])
        self._footprints = np.array([law.area / scenario.road.width for law in self._laws])
        self.empty = self._at_equilibrium(np.zeros((1, 2)))[0]

    def states(self, x: Array) -> Array:
        drawn = [_drawn(self.scenario, name, x) for name in CLASSES]
        states = self._at_equilibrium(np.column_stack([density for density, _ in drawn]) * self._footprints)
        for (density, speed), settled in zip(drawn, states.T[1::2], strict=True):
            if speed is not None and np.any((density > 0) & (speed < settled - 1e-9)):
                raise Unsolved("Start both classes at equilibrium speed, or draw one class alone.")
        return states

    def between(self, left: Array, right: Array) -> Array:
        table = mixed.solve(self._laws, self._occupancies(left), self._occupancies(right))
        if table is None:
            name = min(CLASSES, key=lambda name: self.scenario.vehicle(name).max_occupancy)
            raise Unsolved(f"Lower the densities so that the {name}s never stop, or draw one class alone.")
        return np.column_stack([table[:, 0], self._at_equilibrium(table[:, 1:])])

    def queue(self, left: Array) -> Array:
        table = mixed.queue(self._laws, self._occupancies(left))
        return np.column_stack([table[:, 0], self._at_equilibrium(table[:, 1:])])

    def _occupancies(self, state: Array) -> tuple[float, float]:
        return tuple((state[::2] * self._footprints).tolist())

    def _at_equilibrium(self, occupancies: Array) -> Array:
        states = np.repeat(occupancies / self._footprints, 2, axis=1)
        for kind, law in enumerate(self._laws):
            states[:, 2 * kind + 1] = coupled.speed(law, law.max_speed, occupancies.sum(axis=1))
        return states


def systems(scenario: Scenario, present: list[str]) -> list[OneClass] | list[BothClasses]:
    """The classes on the road, in groups that do not feel one another."""
    if scenario.model == "paper":
        share = paper.share_in_force(scenario)
        parts = {"motorcycle": share, "car": 1 - share}
        return [OneClass(scenario, name, paper.law_of(scenario, name, share)) for name in present if parts[name] > 1e-9]
    if len(present) == 2:
        return [BothClasses(scenario)]
    width = scenario.road.width
    return [OneClass(scenario, name, arz.linear_law(coupled.law_of(scenario, name), width)) for name in present]

"""The exact waves of the coupled model: of one class alone, and of two at equilibrium under the linear law."""

import numpy as np

from solver.inputs import profiles
from solver.inputs.profiles import Array
from solver.laws import LAWS
from solver.laws.law import constants_of, last_occupancy
from solver.models.coupled import two_class_riemann
from solver.models.coupled.equations import pressure
from solver.models.coupled.two_classes import speed
from solver.models.model import Unsolved
from solver.models.one_class import OneClass
from solver.problem import Problem

_FAN_POINTS = 700


class ClassAlone(OneClass):
    """One class under any law (Aw and Rascle, 2000): a shock or fan keeps w = w_L, and a contact at v_R follows."""

    def __init__(self, problem: Problem, name: str) -> None:
        super().__init__(problem, name)
        self._law, self._own = LAWS[problem.law].speed_and_slope, constants_of(problem.vehicle(name))
        self._footprint = self._own.area / problem.road.width
        self.advice = f"Set the {name}s' relaxation time to inf."
        if self._own.anticipation == 1:
            self.advice = f"Start the {name}s at equilibrium speed, or set their relaxation time to inf."

    def equilibrium_speed(self, density: Array) -> Array:
        return np.maximum(self._law(self._own, self._footprint * density)[0], 0.0)

    def _pressure(self, density: Array | float) -> Array:
        return np.asarray(pressure(self._law, self._own, self._footprint * density))

    def _densest_at(self, p: float) -> float:
        return last_occupancy(lambda z: pressure(self._law, self._own, z) <= p, 1.0) / self._footprint

    def states(self, x: Array) -> Array:
        density, drawn = super().states(x).T
        if density.max() > (jam := self._own.max_occupancy / self._footprint) * (1 + 1e-9):
            raise Unsolved(f"Keep the {self.name}s at or below their jam density, {jam:.4g} veh/m.")
        return np.column_stack(
            [density, np.clip(drawn, 0.0, np.maximum(self._own.max_speed - self._pressure(density), 0))]
        )

    def _first_wave(self, left: Array, middle: float) -> Array:
        w = left[1] + self._pressure(left[0])
        if middle > left[0] * (1 + 1e-9):
            slowed = max(w - self._pressure(np.float64(middle)), 0.0)
            shock = (middle * slowed - left[0] * left[1]) / (middle - left[0])
            return np.array([[shock, *left], [shock, middle, slowed]])
        corner = self._densest_at(0.0) * np.array([1 - 1e-10, 1 + 1e-10])  # where the speed first falls
        density = np.unique(
            np.r_[np.linspace(middle, left[0], _FAN_POINTS), corner[(corner > middle) & (corner < left[0])]]
        )[::-1]
        z, speeds = self._footprint * density, w - self._pressure(density)
        ray = speeds - z * self._own.anticipation * self._law(self._own, z)[1]
        return np.column_stack([np.maximum.accumulate(ray), density, speeds])

    def between(self, left: Array, right: Array) -> Array:
        rows, gap = np.array([[right[1], *self.empty]]), left[1] + self._pressure(left[0]) - right[1]
        if left[0]:
            middle = 0.0
            if right[0] and gap > -1e-12:  # free traffic of any density has no pressure, and then it stays as it is
                middle = self._densest_at(gap) if gap > 1e-12 else min(self._densest_at(0.0), left[0])
            rows = self._first_wave(left, middle)
            rows = rows if middle else np.r_[rows, [[rows[-1, 0], *self.empty]]]
        contact = max(right[1], rows[-1, 0])
        return self.unrelaxed(np.r_[rows, [[contact, *rows[-1, 1:]], [contact, *right]]])

    def queue(self, left: Array) -> Array:
        if not left[0] * left[1]:
            return self.unrelaxed(np.array([[0.0, *left]]))
        return self.unrelaxed(self._first_wave(left, self._densest_at(left[1] + self._pressure(left[0]))))


class TwoClasses:
    """A RiemannSystem."""

    def __init__(self, problem: Problem, classes: list[str]) -> None:
        self.problem, self.classes = problem, tuple(classes)
        self._pair = constants_of(problem.vehicle(classes[0])), constants_of(problem.vehicle(classes[1]))
        self._footprints = np.array([own.area / problem.road.width for own in self._pair])
        self.empty = self._at_equilibrium(np.zeros((1, 2)))[0]

    def states(self, x: Array) -> Array:
        densities = np.column_stack([profiles.evaluate(self.problem.density_profile(name), x) for name in self.classes])
        states = self._at_equilibrium(densities * self._footprints)
        for name, density, settled in zip(self.classes, densities.T, states.T[1::2], strict=True):
            drawn = self.problem.speed_profile(name)
            if drawn is not None and np.any((density > 0) & (profiles.evaluate(drawn, x) < settled - 1e-9)):
                raise Unsolved("Start both classes at equilibrium speed, or draw one class alone.")
        return states

    def between(self, left: Array, right: Array) -> Array:
        table = two_class_riemann.solve(self._pair, self._occupancies(left), self._occupancies(right))
        if table is None:
            name = min(self.classes, key=lambda name: self.problem.vehicle(name).max_occupancy)
            raise Unsolved(f"Lower the densities so that the {name}s never stop, or draw one class alone.")
        return np.column_stack([table[:, 0], self._at_equilibrium(table[:, 1:])])

    def queue(self, left: Array) -> Array:
        table = two_class_riemann.queue(self._pair, self._occupancies(left))
        return np.column_stack([table[:, 0], self._at_equilibrium(table[:, 1:])])

    def _occupancies(self, state: Array) -> tuple[float, float]:
        return tuple((state[::2] * self._footprints).tolist())

    def _at_equilibrium(self, occupancies: Array) -> Array:
        states = np.repeat(occupancies / self._footprints, 2, axis=1)
        for k, own in enumerate(self._pair):
            states[:, 2 * k + 1] = speed(own, own.max_speed, occupancies.sum(axis=1))
        return states

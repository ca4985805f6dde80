"""What the exact waves of one class have in common, in every model. They hold without relaxation."""

from abc import ABC, abstractmethod

import numpy as np

from solver.inputs import profiles
from solver.inputs.profiles import Array
from solver.models.model import Unsolved
from solver.problem import Problem

_NEVER_RELAXES = 1e6  # a relaxation time of this many runs changes nothing that could be seen


class OneClass(ABC):
    """Part of a RiemannSystem."""

    advice: str  # how to be rid of relaxation

    def __init__(self, problem: Problem, name: str) -> None:
        self.problem, self.name = problem, name
        self.classes: tuple[str, ...] = (name,)
        self.empty = np.array([0.0, problem.vehicle(name).max_speed])

    @abstractmethod
    def equilibrium_speed(self, density: Array) -> Array:
        """Of this class alone."""

    def states(self, x: Array) -> Array:
        """The start's density and speed at each position."""
        density, drawn = (
            profiles.evaluate(self.problem.density_profile(self.name), x),
            self.problem.speed_profile(self.name),
        )
        speed = self.equilibrium_speed(density) if drawn is None else profiles.evaluate(drawn, x)
        return np.column_stack([density, np.where(density > 0, speed, self.empty[1])])

    def unrelaxed(self, table: Array) -> Array:
        """The waves, if relaxation does nothing to them: it is off, or all the traffic is at equilibrium."""
        lag = np.abs(self.equilibrium_speed(table[:, 1]) - table[:, 2])[table[:, 1] > 1e-9]
        relaxes = self.problem.vehicle(self.name).relaxation_time < _NEVER_RELAXES * self.problem.run.duration
        if relaxes and lag.max(initial=0.0) > 1e-6:
            raise Unsolved(self.advice)
        return table

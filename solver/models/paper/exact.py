"""The exact waves of one class of the paper model."""

import numpy as np

from solver.inputs.profiles import Array
from solver.models.model import Unsolved
from solver.models.one_class import OneClass
from solver.models.paper import riemann
from solver.models.paper.equations import Law, equilibrium_speed
from solver.problem import Problem


class ClassByItself(OneClass):
    advice = "Set a class's relaxation time to inf, or switch to the shared-road model (coupled)."

    def __init__(self, problem: Problem, name: str, law: Law) -> None:
        super().__init__(problem, name)
        self._law = law

    def equilibrium_speed(self, density: Array) -> Array:
        return np.asarray(equilibrium_speed(self._law, density))

    def between(self, left: Array, right: Array) -> Array:
        sides = (left[0], left[1]), (right[0], right[1])
        ray = riemann.rays(self._law, *sides)
        return self.unrelaxed(np.column_stack([ray, *riemann.solve(self._law, *sides, ray)]))

    def queue(self, left: Array) -> Array:
        raise Unsolved("The paper's model has no signals.")

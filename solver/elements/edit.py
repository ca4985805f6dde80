"""A change to the traffic in mid-run: at one time, densities or speeds on one stretch are replaced."""

from typing import Annotated

from solver.elements.element import Stretch
from solver.errors import ScenarioError
from solver.inputs.fields import Number
from solver.inputs.road import LONGEST_TIME, Grid
from solver.inputs.traffic import Traffic


class Edit(Traffic, Stretch):
    """A class that it does not name is left alone. One with a density but no speed is at equilibrium."""

    model_config = Traffic.model_config
    acts = False  # it is no part of the road, and every model takes it
    icon = ""

    time: Annotated[float, Number("Time", "s", 0, LONGEST_TIME, "When the traffic is replaced.", instant=True)]

    def check(self, grid: Grid, duration: float) -> None:
        super().check(grid, duration)
        if all(value is None for key, value in self if self.split(key)):
            raise ScenarioError("is missing: an edit needs a density or a speed", "car_density")

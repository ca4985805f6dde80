"""The curves that can be drawn, and how a stroke on each changes the scenario."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solver import Scenario
from solver.scenario import CLASSES, drawing, grid, profiles
from solver.scenario.profiles import Profile
from solver.simulation import first_frame


class Target(NamedTuple):
    name: str  # a class, or "total"
    quantity: str  # "density" or "speed"

    @property
    def key(self) -> str:
        return f"initial.{self.name}_{self.quantity}"

    @property
    def title(self) -> str:
        return f"{self.name.capitalize()} {self.quantity}"

    def profile(self, scenario: Scenario) -> Profile:
        if self.quantity == "density":
            return drawing.density_of(scenario, self.name)
        drawn = getattr(scenario.initial, f"{self.name}_speed")
        return self.blank(scenario) if drawn == "equilibrium" else drawn

    def blank(self, scenario: Scenario) -> Profile:
        """What the eraser leaves: an empty road, or equilibrium speeds."""
        if self.quantity == "density":
            return 0.0
        speed = first_frame(scenario.updated({self.key: "equilibrium"})).field(self.name, "speed")[0]
        return profiles.from_cells(grid.faces(scenario), np.abs(speed))  # a standing jam can round to −1e-16

    def limit(self, scenario: Scenario) -> tuple[Profile, str]:
        if self.quantity == "density":
            return drawing.density_limit(scenario, self.name)
        if scenario.model == "coupled":
            return self.blank(scenario), "equilibrium"
        return scenario.vehicle(self.name).max_speed, "maximum speed"

    def stretch_changes(self, scenario: Scenario, x: ArrayLike, values: ArrayLike) -> dict[str, Any]:
        if self.quantity == "density":
            return drawing.density_changes(scenario, self.name, x, values)
        return {self.key: profiles.spliced(self.profile(scenario), x, values)}

    def whole_changes(self, scenario: Scenario, profile: Any) -> dict[str, Any]:
        """Replace the whole curve, and keep the other class."""
        if self.quantity == "speed" or self.name == "total":
            return {self.key: profile}
        return {f"initial.{name}_density": scenario.density_profile(name) for name in CLASSES} | {self.key: profile}


TARGETS = [Target("total", "density"), *(Target(name, each) for each in ("density", "speed") for name in CLASSES)]

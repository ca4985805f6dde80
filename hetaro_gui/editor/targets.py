"""The curves that can be drawn, and how a stroke on each changes the scenario."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solver import Scenario
from solver.inputs import profiles
from solver.inputs.profiles import Profile
from solver.inputs.vehicles import BASE_CLASSES
from solver.scenario import drawing
from solver.simulation import first_frame
from solver.style import one_of


class Target(NamedTuple):
    name: str  # a class, or "total"
    quantity: str  # "density" or "speed"

    @property
    def key(self) -> str:
        return f"initial.{self.name}_{self.quantity}"

    @property
    def title(self) -> str:
        return f"{one_of(self.name)} {self.quantity}"

    def profile(self, scenario: Scenario) -> Profile:
        if self.quantity == "density":
            return drawing.density_of(scenario, self.name)
        return self.blank(scenario) if (drawn := scenario.speed_profile(self.name)) is None else drawn

    def blank(self, scenario: Scenario) -> Profile:
        """What the eraser leaves: an empty road, or equilibrium speeds."""
        if self.quantity == "density":
            return 0.0
        speed = first_frame(scenario.updated({self.key: "equilibrium"})).field(self.name, "speed")[0]
        return profiles.from_cells(scenario.grid.faces, np.abs(speed))  # a standing jam can round to −1e-16

    def limit(self, scenario: Scenario) -> tuple[Profile, str]:
        if self.quantity == "density":
            return drawing.density_limit(scenario, self.name)
        if (highest := scenario.equations.highest_start_speed(self.name)) is None:
            return self.blank(scenario), "equilibrium"
        return highest, "maximum speed"

    def stretch_changes(self, scenario: Scenario, x: ArrayLike, values: ArrayLike) -> dict[str, Any]:
        if self.quantity == "density":
            changes = drawing.density_changes(scenario, self.name, x, values)
        else:
            changes = {self.key: profiles.spliced(self.profile(scenario), x, values)}
        return {key: profiles.without_end_jumps(profile, scenario.road.length) for key, profile in changes.items()}

    def whole_changes(self, scenario: Scenario, profile: Any) -> dict[str, Any]:
        """Replace the whole curve, and keep the other classes."""
        if self.quantity == "speed" or self.name not in BASE_CLASSES:
            return {self.key: profile}
        return {f"initial.{name}_density": scenario.density_profile(name) for name in BASE_CLASSES} | {
            self.key: profile
        }


TOTAL = Target("total", "density")


def targets_of(scenario: Scenario) -> dict[Target, str]:
    """The curves of this scenario, with their titles."""
    own = [Target(name, quantity) for quantity in ("density", "speed") for name in scenario.classes]
    total = TOTAL.title if scenario.classes == BASE_CLASSES else "Motorcycles and cars"  # the others come on top of it
    return {TOTAL: total} | {target: target.title for target in own}

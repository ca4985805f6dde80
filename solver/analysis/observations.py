"""Speeds seen in the field, against the area occupancy at which they were seen."""

from dataclasses import dataclass, replace

import numpy as np

from solver.inputs.profiles import Array


@dataclass(frozen=True, eq=False)
class Observations:
    source: str  # the file's name
    pairs: dict[str, tuple[Array, Array]]  # by class, in rising order of occupancy
    road_width: float | None = None  # on which densities became occupancy; None where occupancy was measured
    motorcycle_share: float | None = None  # of the density, where the file tells

    def points(self, name: str) -> tuple[Array, Array]:
        """Occupancy and speed (m/s) of the class `name`; empty if it was not observed."""
        return self.pairs.get(name, (np.empty(0), np.empty(0)))

    def on_road(self, width: float) -> "Observations":
        """The same densities on a road of another width. A measured occupancy stays as it is."""
        if self.road_width is None:
            return self
        pairs = {name: (occupancy * self.road_width / width, speed) for name, (occupancy, speed) in self.pairs.items()}
        return replace(self, pairs=pairs, road_width=width)

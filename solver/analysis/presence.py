"""Where a class is on the road. Elsewhere the solver holds the speed of a lone vehicle, which is not drawn."""

import numpy as np

from solver.inputs.profiles import Array
from solver.results import Frames

NOBODY = 1e-6  # veh/m: less is what numerical diffusion leaves behind


def where_present(speed: Array, density: Array) -> Array:
    """`speed`, with NaN where nobody is."""
    return np.where(density < NOBODY, np.nan, speed)


def drawn_field(frames: Frames, name: str, quantity: str) -> Array:
    """As `Frames.field`, but a speed is NaN where the class is absent."""
    values = frames.field(name, quantity)
    return where_present(values, frames.field(name, "density")) if quantity == "speed" else values


def detected_speed(frames: Frames, detector: int, name: str) -> Array:
    """A class's speed at a detector, by frame. It is NaN where nobody passed and nobody stands there."""
    series = frames.detectors[detector]
    counts, face = series.classes[name], frames.scenario.grid.nearest_face(series.position)
    standing = frames.field(name, "density")[:, max(face - 1, 0) : face + 1].max(axis=1)
    passing = np.divide(counts.flow, counts.speed, out=np.zeros(len(frames)), where=counts.speed > 0)
    return where_present(counts.speed, np.maximum(standing, passing))

"""What vehicles look like from above, in the window and in the animation."""

from typing import NamedTuple

import numpy as np

from solver.inputs.profiles import Array

ASPHALT, PAINT, GLASS, BRAKE_LIGHT, HELMET = "#343a44", "#e9ecf1", "#16222e", "#ff4538", "#fff3df"


class Part(NamedTuple):
    """A polygon. Its points are (along, across), with the whole vehicle from −½ to ½ in both, and its front at ½."""

    points: Array
    colour: str


def _mirrored(*side: tuple[float, float]) -> Array:
    return np.vstack([side, np.array(side)[::-1] * (1, -1)])


def _box(back: float, front: float, half: float = 0.5) -> Array:
    return _mirrored((back, half), (front, half))


def _oval(middle: float, along: float, across: float) -> Array:
    angle = np.linspace(0, 2 * np.pi, 12, endpoint=False)
    return np.c_[middle + along * np.cos(angle), across * np.sin(angle)]


# A colour is one of the fixed ones, or else how much white is mixed into the class's colour.
_Shape = list[tuple[Array, str | float]]
_CAR: _Shape = [
    (_mirrored((-0.5, 0.32), (-0.47, 0.45), (-0.38, 0.5), (0.3, 0.5), (0.43, 0.44), (0.5, 0.26)), 0.0),
    (_mirrored((-0.37, 0.3), (-0.33, 0.38), (0.19, 0.41), (0.25, 0.22)), GLASS),
    (_box(-0.26, 0.08, 0.38), 0.3),
]
_TWO_WHEELER: _Shape = [
    (_mirrored((-0.5, 0.28), (-0.36, 0.44), (-0.1, 0.5), (0.3, 0.5), (0.38, 0.3), (0.5, 0.22)), 0.0),
    (_oval(0.0, 0.11, 0.32), HELMET),
]
_BUS: _Shape = [
    (_mirrored((-0.5, 0.42), (-0.48, 0.5), (0.47, 0.5), (0.5, 0.38)), 0.0),
    (_box(0.41, 0.47, 0.41), GLASS),
    *((_box(back, back + 0.16, 0.27), 0.45) for back in (-0.36, -0.1, 0.16)),
]
_TRUCK: _Shape = [
    (_mirrored((0.24, 0.46), (0.46, 0.46), (0.5, 0.34)), 0.0),
    (_box(0.37, 0.44, 0.38), GLASS),
    (_box(-0.5, 0.21), 0.0),
    (_box(-0.46, 0.17, 0.36), 0.35),
]
_THREE_WHEELER: _Shape = [
    (_mirrored((-0.5, 0.42), (-0.44, 0.5), (0.1, 0.5), (0.38, 0.3), (0.5, 0.08)), 0.0),
    (_mirrored((0.16, 0.36), (0.3, 0.25)), GLASS),
    (_box(-0.38, 0.13, 0.36), 0.3),
]
_SHAPES = {
    "motorcycle": _TWO_WHEELER,
    "bicycle": _TWO_WHEELER,
    "bus": _BUS,
    "minibus": _BUS,
    "truck": _TRUCK,
    "light_goods": _TRUCK,
    "three_wheeler": _THREE_WHEELER,
}


def _tint(colour: str, white: float) -> str:
    return "#" + bytes(round(value + white * (255 - value)) for value in bytes.fromhex(colour[1:])).hex()


def parts_of(name: str, colour: str, queued: bool) -> list[Part]:
    """The polygons of a vehicle of the class `name`, lowest first. A queued one shows its brake lights."""
    shape = _SHAPES.get(name, _CAR)
    if queued and shape is not _TWO_WHEELER:
        shape = [*shape, *((_box(-0.5, -0.43, 0.14) + np.array([0, side]), BRAKE_LIGHT) for side in (-0.29, 0.29))]
    return [Part(points, ink if isinstance(ink, str) else _tint(colour, ink)) for points, ink in shape]

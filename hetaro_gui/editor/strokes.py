"""What each drawing tool does to a curve between press and release. No Qt here."""

import math

import numpy as np

from solver.inputs import profiles
from solver.inputs.profiles import Array, Profile

REACH = {"smooth": 0.04, "erase": 0.015}  # to each side of the pointer, as a part of the road in view
_SMOOTH_SAMPLES = 12  # per reach


def tidy(value: float, span: float) -> float:
    """Rounded to a little under a pixel, so that saved files hold short numbers."""
    return round(value, 3 - math.floor(math.log10(span)))


class Stroke:
    """`curve` is the whole curve as the stroke has left it, and `points` the stretch that it touched."""

    def __init__(
        self, tool: str, curve: Profile, blank: Profile, faces: Array, span: float, x: float, y: float
    ) -> None:
        self._tool, self._original, self._blank, self._faces = tool, curve, blank, faces
        self._reach = REACH.get(tool, 0.0) * span
        self._first = self._last = (x, y)
        self.curve = curve
        self._low = self._high = x
        self.move(x, y)

    def move(self, x: float, y: float) -> None:
        getattr(self, f"_{self._tool}")(x, y)
        self._last = (x, y)

    def points(self) -> tuple[Array, Array]:
        if self._low == self._high:  # a click sets the cell under the pointer
            return np.array(self._cell_around(self._low)), np.full(2, self._last[1])
        return profiles.section(self.curve, self._low, self._high)

    def _cell_around(self, x: float) -> tuple[float, float]:
        cell = min(int(np.searchsorted(self._faces, x, side="right")), len(self._faces) - 1)
        return self._faces[cell - 1], self._faces[cell]

    def _lay(self, x: Array | list[float], values: Array | list[float]) -> None:
        if x[0] > x[-1]:
            x, values = x[::-1], values[::-1]
        self._low, self._high = min(self._low, x[0]), max(self._high, x[-1])
        if x[0] < x[-1]:
            self.curve = profiles.spliced(self.curve, x, values)

    def _start_over(self) -> None:
        self.curve, self._low, self._high = self._original, np.inf, -np.inf

    def _swept(self, x: float) -> tuple[float, float]:
        low, high = sorted((self._last[0], x))
        return max(low - self._reach, 0.0), min(high + self._reach, self._faces[-1])

    def _brush(self, x: float, y: float) -> None:
        self._lay([self._last[0], x], [self._last[1], y])  # joined to the last point, so speed leaves no gaps

    def _line(self, x: float, y: float) -> None:
        self._start_over()
        self._lay([self._first[0], x], [self._first[1], y])

    def _block(self, x: float, y: float) -> None:
        ends = [float(self._faces[np.abs(self._faces - end).argmin()]) for end in (self._first[0], x)]
        self._start_over()
        self._lay(ends if ends[0] != ends[1] else list(self._cell_around(x)), [y, y])

    def _erase(self, x: float, y: float) -> None:
        self._lay(*profiles.section(self._blank, *self._swept(x)))

    def _smooth(self, x: float, y: float) -> None:
        low, high = self._swept(x)
        # A fixed lattice, so that rubbing to and fro adds no points.
        pitch = self._reach / _SMOOTH_SAMPLES
        at = np.arange(np.floor(low / pitch), np.ceil(high / pitch) + 1) * pitch
        at = np.unique(np.minimum(at, self._faces[-1]))
        offsets = np.linspace(-0.5, 0.5, 12) * self._reach
        around = profiles.evaluate(self.curve, (at[:, None] + offsets).ravel()).reshape(len(at), -1)
        now = profiles.evaluate(self.curve, at)
        strength = np.clip(2 * np.minimum(at - at[0], at[-1] - at) / self._reach, 0, 1)
        self._lay(at, np.round(now + strength * (around.mean(axis=1) - now), 9))

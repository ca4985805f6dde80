"""The least-squares search of a calibration, and what the data can tell of each parameter.

It works on the logarithms of the parameters, and asks for many runs at a time so that all cores have work.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from solver.inputs.profiles import Array

Errors = Callable[[Sequence[Array]], list[list[Array]]]  # for each point, the errors of each measured series

PROBE = np.log(1.25)  # a parameter is determined if it cannot be moved this far without a worse fit
_SAMPLES_EACH = 8  # for each parameter, in the first look around
_SPREAD = np.log(2.0)  # of those samples about the start
_STARTS = 2
_DIFFERENCE = 0.02  # wide, since the errors have small kinks where a wave just reaches a detector
_ROUNDS = 12
_CORRECTIONS = 3
_NOTICEABLE = 4.0  # rise of χ²: two standard errors
_LEAST_RISE = 0.02  # of the squared error; the model's own faults are not noise that more data would average out
_ROUNDING = 1e-3  # of a series' level: no smaller error is believed


class Found(NamedTuple):
    point: Array
    free_below: Any  # by parameter: whether it could be lower by PROBE
    free_above: Any


def expected_runs(parameters: int) -> int:
    """Roughly, for a progress bar."""
    return _SAMPLES_EACH * parameters + (_STARTS + 2) * (_ROUNDS * 2 // 3) * (parameters + 1) + 9 * parameters


def _independent_values(errors: list[Array]) -> float:
    """Fewer than there are, since an error lasts from one interval to the next."""
    count = 0.0
    for series in errors:
        memory = max(float(series[1:] @ series[:-1]) / max(float(series @ series), 1e-300), 0.0)
        count += max(len(series) * (1 - memory) / (1 + memory), 1.0)
    return count


class Search:
    """Each series' errors count relative to its own scatter, as in a likelihood with unknown variances."""

    def __init__(self, errors: Errors, levels: Array, start: Array, low: Array, high: Array) -> None:
        self._errors, self._levels, self._scales = errors, levels, levels
        self._start, self._low, self._high = start.clip(low, high), low, high
        self._known: dict[bytes, list[Array]] = {}

    def _series(self, points: Sequence[Array]) -> list[list[Array]]:
        new = {key: point for point in points if (key := point.tobytes()) not in self._known}
        known = {point.tobytes(): self._known.get(point.tobytes(), []) for point in points}
        self._known = known | dict(zip(new, self._errors(list(new.values())), strict=True))  # only the latest are kept
        return [self._known[point.tobytes()] for point in points]

    def _scaled(self, errors: list[list[Array]]) -> Array:
        """A row for each run, whose squares add up to 1 where every series has the error of its scale."""
        rows = [[each / scale for each, scale in zip(own, self._scales, strict=True)] for own in errors]
        joined = np.array([np.concatenate(row) for row in rows])
        return joined / np.sqrt(joined.shape[1])

    def _residuals(self, points: Sequence[Array]) -> Array:
        return self._scaled(self._series(points))

    def _jacobian(self, point: Array, free: Any) -> Array:
        steps = np.where(point + _DIFFERENCE > self._high, -_DIFFERENCE, _DIFFERENCE)
        here, *moved = self._residuals([point, *(point + np.diag(steps)[free])])
        return (np.array(moved) - here).T / steps[free]

    def _descend(self, point: Array, free: Any) -> tuple[float, Array]:
        from scipy.optimize import least_squares

        # A slight pull to the start keeps what the data do not determine from drifting off.
        axes, pull = np.eye(len(point))[free], 0.03 * np.sqrt(self.cost(point))

        def moved(step: Array) -> Array:
            return np.asarray((point + step @ axes).clip(self._low, self._high))

        result = least_squares(
            lambda step: np.r_[self._residuals([moved(step)])[0], pull * (moved(step) - self._start)[free]],
            np.zeros(len(axes)),
            lambda step: np.r_[self._jacobian(moved(step), free), pull * np.eye(len(axes))],
            bounds=((self._low - point)[free] - 1e-6, (self._high - point)[free] + 1e-6),
            x_scale=0.3,
            ftol=1e-3,
            xtol=1e-3,
            max_nfev=_ROUNDS,
        )
        return float(result.cost), moved(result.x)

    def cost(self, point: Array) -> float:
        """The squared error, which is 1 at the point that `best` found."""
        return float(np.square(self._residuals([point])).sum())

    def _rescale(self, point: Array) -> None:
        scatter = np.array([np.sqrt(np.mean(each**2)) for each in self._series([point])[0]])
        self._scales = np.maximum(scatter, _ROUNDING * self._levels)

    def best(self) -> Array:
        """Look around the start, and descend from the best places."""
        from scipy.stats.qmc import Halton

        count, every = len(self._start), np.ones(len(self._start), dtype=bool)
        around = self._start + _SPREAD * (2 * Halton(count, seed=0).random(_SAMPLES_EACH * count) - 1)
        samples = np.r_[[self._start], around.clip(self._low, self._high)]
        costs = np.concatenate(
            [np.square(self._residuals(list(part))).sum(axis=1) for part in np.array_split(samples, count)]
        )
        ends = [self._descend(each, every)[1] for each in samples[costs.argsort()[:_STARTS]]]
        self._rescale(point := min(ends, key=self.cost))
        self._rescale(point := self._descend(point, every)[1])
        return point

    def refitted(self, point: Array, free: Any) -> Array:
        """The best point nearby that differs only in the parameters of the mask `free`."""
        return self._descend(point.clip(self._low, self._high), free)[1]

    def _profile(self, point: Array, free: Any) -> Array:
        """[(lower, higher), free parameter]: the least cost with it moved by PROBE, while the others make up for that.

        They follow the slopes at `point`, but every cost is that of a run: the valley may be narrow and bent.
        """
        from scipy.optimize import lsq_linear

        slopes, axes, here = self._jacobian(point, free), np.eye(len(point))[free], self._residuals([point])[0]
        steps = PROBE * np.r_[-np.eye(len(axes)), np.eye(len(axes))]
        residuals, least = here + steps @ slopes.T, np.full(len(steps), np.inf)
        for _ in range(_CORRECTIONS if len(axes) > 1 else 1):
            for number, (step, residual) in enumerate(zip(steps, residuals, strict=True)):
                if (others := np.arange(len(axes)) != number % len(axes)).any():
                    room = (-2 * PROBE - step[others], 2 * PROBE - step[others])
                    step[others] += lsq_linear(slopes[:, others], -residual, room).x
            residuals = self._residuals(list((point + steps @ axes).clip(self._low, self._high)))
            least = np.minimum(least, np.square(residuals).sum(axis=1))
        alone = self._residuals(list((point + PROBE * np.r_[-axes, axes]).clip(self._low, self._high)))
        return np.asarray(np.minimum(least, np.square(alone).sum(axis=1)).reshape(2, -1))

    def judged(self, point: Array, free: Any) -> Found:
        """Which way each parameter is loose. Those outside the mask `free` count as loose both ways."""
        best, independent = self.cost(point), _independent_values(self._series([point])[0])
        tolerance = max(_NOTICEABLE / independent, _LEAST_RISE) * max(best, 1.0)
        loose = np.ones((2, len(point)), dtype=bool)
        loose[:, free] = self._profile(point, free) < best + tolerance
        # Where the data have nothing against it, a parameter keeps the value that it came with.
        for number in np.flatnonzero(free & loose.any(axis=0)).tolist():
            back = np.where(np.arange(len(point)) == number, self._start, point)
            point = back if self.cost(back) < best + tolerance / 4 else point
        return Found(point, loose[0], loose[1])

"""Least squares of speed on occupancy for any speed law, and which of its parameters the data leave open."""

from itertools import product

import numpy as np

from solver.inputs.profiles import Array
from solver.inputs.vehicles import PAPER_VEHICLES, Vehicle
from solver.laws import LAWS
from solver.laws.law import constants_of

Keys = dict[str, float]  # of a class

OTHER_VALUE = 1.5  # a parameter is open if this multiple or fraction of it fits as well
_AS_WELL = 3.84  # χ² with one degree of freedom, at 95 %
_GROUPS = 100  # of rows; their means are enough to choose among the starts


def law_speed(law: str, keys: Keys, occupancy: Array) -> Array:
    """The law's speed with these keys, continued below 0 past the jam."""
    return np.asarray(
        LAWS[law].speed_and_slope(constants_of(PAPER_VEHICLES["car"].model_copy(update=keys)), occupancy)[0]
    )


def _limits(key: str) -> tuple[float, float]:
    number = Vehicle.numbers()[key]
    return number.least, number.most


def refined(law: str, start: Keys, occupancy: Array, speed: Array, held: str = "") -> tuple[float, Keys]:
    """The least sum of squares near `start`, and its keys. They stay within their limits, and `held` as it is."""
    from scipy.optimize import least_squares  # it takes long to import

    free = [key for key in start if key != held]
    low, high = np.log([_limits(key) for key in free]).T

    def keys_at(logarithms: Array) -> Keys:
        return start | dict(zip(free, np.exp(logarithms).tolist(), strict=True))

    def residuals(logarithms: Array) -> Array:
        return np.maximum(law_speed(law, keys_at(logarithms), occupancy), 0.0) - speed

    found = least_squares(residuals, np.clip(np.log([start[key] for key in free]), low, high), bounds=(low, high))
    # The search only approaches a limit, and a key that rests on one must be seen to.
    keys = {
        key: next((limit for limit in _limits(key) if abs(value / limit - 1) < 1e-5), value)
        for key, value in keys_at(found.x).items()
    }
    return 2 * float(found.cost), keys


def best_keys(law: str, occupancy: Array, speed: Array) -> Keys:
    """The best fit from several starts, since a law with a corner has more than one minimum."""
    groups = np.array_split(np.argsort(occupancy, kind="stable"), min(_GROUPS, len(speed)))
    z, v = np.array([(occupancy[rows].mean(), speed[rows].mean()) for rows in groups]).T
    starts = {"max_speed": [v.max()], "max_occupancy": [1.1 * z.max(), 3 * z.max()]}
    if LAWS[law].has_wave_speed:
        starts["wave_speed"] = [part * v.max() for part in (0.05, 0.2, 0.6)]
    tries = [refined(law, dict(zip(starts, start, strict=True)), z, v) for start in product(*starts.values())]
    return refined(law, min(tries, key=lambda each: each[0])[1], occupancy, speed)[1]


def open_keys(law: str, keys: Keys, occupancy: Array, speed: Array) -> tuple[str, ...]:
    """Those for which a quite different value fits as well once the others have adapted (a profile likelihood)."""
    if len(speed) <= len(keys):
        return tuple(keys)
    least = refined(law, keys, occupancy, speed)[0]
    variance = max(least / (len(speed) - len(keys)), 1e-8 * float(speed.var()))  # exact data still have rounding

    def fits_as_well(key: str, factor: float) -> bool:
        low, high = _limits(key)
        moved = keys | {key: factor * keys[key]}
        # From `moved` alone, the search can find itself where no row feels the other key that shapes a queue.
        others = [other for other in keys if other != key and "max_speed" not in (key, other)]
        starts = [moved, *(moved | {other: keys[other] / factor} for other in others)]
        squares = (refined(law, start, occupancy, speed, key)[0] for start in starts)
        return low <= moved[key] <= high and any(each <= least + _AS_WELL * variance for each in squares)

    return tuple(key for key in keys if fits_as_well(key, OTHER_VALUE) or fits_as_well(key, 1 / OTHER_VALUE))

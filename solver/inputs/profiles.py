"""Profiles: a number, or points joined by lines. A repeated x is a jump; the end values extend outwards."""

from functools import lru_cache
from itertools import chain
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[np.float64]
Points: TypeAlias = tuple[tuple[float, float], ...]
Profile: TypeAlias = float | Points

_FARTHEST = 1e9


def _number(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float | np.integer | np.floating):
        raise ValueError(f"must be a number or a list of [x, value] points, but holds {value!r:.40}")
    if not -_FARTHEST <= value <= _FARTHEST:
        raise ValueError(f"must hold finite numbers of a sensible size, not {value!r:.40}")
    return float(value)


def _is_sound(value: Any, most: float) -> bool:
    """Whether it is points in their final form already, as those of every stroke are."""
    if type(value) is not tuple or {*map(type, value)} != {tuple} or {*map(len, value)} != {2}:
        return False
    if {*map(type, chain.from_iterable(value))} != {float}:
        return False
    x, values = knots(value)
    return bool(((np.abs(x) <= _FARTHEST) & (values >= 0) & (values <= most)).all() and (x[:-1] <= x[1:]).all())


def checked(value: Any, most: float) -> Profile:
    """`value` as a profile whose values lie between 0 and `most`, or a ValueError that says why not."""

    def level(raw: Any) -> float:
        number = _number(raw)
        if not 0 <= number <= most:
            raise ValueError(f"values must be from 0 to {most:g}, not {number:g}")
        return number

    if _is_sound(value, min(most, _FARTHEST)):
        return tuple(value)
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if not isinstance(value, list | tuple):
        return level(value)
    if not value:
        raise ValueError("needs at least one [x, value] point")
    points: list[tuple[float, float]] = []
    for count, point in enumerate(value, start=1):
        if not isinstance(point, list | tuple) or len(point) != 2:
            raise ValueError(f"point {count} must be a pair [x, value], not {point!r:.40}")
        x = _number(point[0])
        if points and x < points[-1][0]:
            raise ValueError(f"points must be in order, but point {count} at {x:g} follows {points[-1][0]:g}")
        points.append((x, level(point[1])))
    return tuple(points)


def knots(profile: Profile) -> tuple[Array, Array]:
    """The profile's x and values as arrays."""
    points = profile if isinstance(profile, tuple) else [(0.0, profile)]
    table = np.fromiter(chain.from_iterable(points), float, 2 * len(points)).reshape(-1, 2)
    return table[:, 0], table[:, 1]


def is_zero(profile: Profile) -> bool:
    """Whether it is 0 everywhere."""
    return not (any(value for _, value in profile) if isinstance(profile, tuple) else profile)


def in_order(*parts: ArrayLike) -> NDArray[Any]:
    """Each number of the parts once. np.unique takes several times as long on so few."""
    numbers = np.concatenate(parts)
    numbers.sort()
    return np.concatenate([numbers[:-1][numbers[:-1] != numbers[1:]], numbers[-1:]])


def from_knots(x: ArrayLike, values: ArrayLike) -> Profile:
    """The shortest profile through these points: repeats and the insides of flat runs are left out."""
    x, values = np.asarray(x, dtype=float), np.asarray(values, dtype=float)
    if (values == values[0]).all():
        return float(values[0])
    fresh = np.concatenate([[True], (x[1:] != x[:-1]) | (values[1:] != values[:-1])])
    x, values = x[fresh], values[fresh]
    inside_flat = (values[:-2] == values[1:-1]) & (values[1:-1] == values[2:])
    inside_jump = (x[:-2] == x[1:-1]) & (x[1:-1] == x[2:])
    keep = np.concatenate([[True], ~(inside_flat | inside_jump), [True]])
    return tuple(zip(x[keep].tolist(), values[keep].tolist(), strict=True))


def from_cells(faces: Array, values: Array) -> Profile:
    """The staircase whose cell averages are exactly `values`."""
    return from_knots(np.repeat(faces, 2)[1:-1], np.repeat(values, 2))


def _interpolate(x: Array, values: Array, at: Array, from_left: bool) -> Array:
    after = x.searchsorted(at, "left" if from_left else "right")
    before = after - 1
    start, first, last = x.take(before, mode="clip"), values.take(before, mode="clip"), values.take(after, mode="clip")
    span = x.take(after, mode="clip") - start
    part = np.divide(at - start, span, out=np.zeros(at.shape), where=span > 0)
    return np.where(part == 1, last, first + part * (last - first))


def evaluate(profile: Profile, at: ArrayLike, from_left: bool = False) -> Array:
    """Values at `at`. On a jump, the one to its right, or to its left if `from_left`."""
    return _interpolate(*knots(profile), np.array(at, float, copy=None, ndmin=1), from_left)


def line_before(x: Array, values: Array, at: Array) -> Array:
    """For each of `at`, the value that the knots reach from the left and the slope with which they reach it."""
    after = np.searchsorted(x, at)
    low, high = np.maximum(after - 1, 0), np.minimum(after, len(x) - 1)
    slope = (values[high] - values[low]) / np.maximum(x[high] - x[low], 1e-12)
    return np.column_stack([_interpolate(x, values, at, from_left=True), slope])


def cell_averages(profile: Profile, faces: Array) -> Array:
    """The exact mean over each of the equal cells between `faces`."""
    return averages_of_knots(*knots(profile), faces)


def averages_of_knots(x: Array, values: Array, faces: Array) -> Array:
    """`cell_averages` of a profile that is given as arrays."""
    # A jump that misses a face by rounding alone must not leak into the next cell.
    size = faces[1] - faces[0]
    closest = faces.take(np.rint((x - faces[0]) / size).astype(int), mode="clip")
    x = np.where(np.abs(x - closest) < 1e-9 * size, closest, x)
    edges = in_order(faces, x[(x > faces[0]) & (x < faces[-1])])
    means = 0.5 * (_interpolate(x, values, edges[:-1], False) + _interpolate(x, values, edges[1:], True))
    cell = faces.searchsorted(edges[:-1], "right") - 1
    return np.bincount(cell, means * ((edges[1:] - edges[:-1]) / (faces[1:] - faces[:-1])[cell])).astype(float)


@lru_cache(maxsize=4)  # each class asks for its share of the total again and again
def scaled(profile: Profile, factor: float = 1.0, stretch: float = 1.0) -> Profile:
    """The profile with its values multiplied by `factor` and its x by `stretch`."""
    x, values = knots(profile)
    return from_knots(x * stretch, values * factor)


def without_end_jumps(profile: Profile, end: float) -> Profile:
    """The profile without a jump at 0 or at `end` that leads only to a level outside them."""
    x, values = knots(profile)
    first = np.count_nonzero(x == 0) - 1 if x[0] == 0 else 0
    last = len(x) - (np.count_nonzero(x == end) - 1 if x[-1] == end else 0)
    return from_knots(x[first:last], values[first:last])


def added(*terms: Profile) -> Profile:
    """The sum of the profiles."""
    x = in_order(*(knots(term)[0] for term in terms))
    sides = [np.sum([evaluate(term, x, left) for term in terms], axis=0) for left in (True, False)]
    return from_knots(np.repeat(x, 2), np.column_stack(sides).ravel())


def spliced(profile: Profile, x: ArrayLike, values: ArrayLike) -> Profile:
    """The profile with the stretch from x[0] to x[-1] replaced by these points."""
    old_x, old_values = knots(profile)
    x = np.asarray(x, dtype=float)
    before, after = old_x < x[0], old_x > x[-1]
    first, last = _interpolate(old_x, old_values, x[:1], True), _interpolate(old_x, old_values, x[-1:], False)
    return from_knots(
        np.concatenate([old_x[before], x[:1], x, x[-1:], old_x[after]]),
        np.concatenate([old_values[before], first, values, last, old_values[after]]),
    )


def section(profile: Profile, low: float, high: float) -> tuple[Array, Array]:
    """The knots of the stretch from `low` to `high`, with one at each of those."""
    (x, values), ends = knots(profile), np.array([low, high], dtype=float)
    inside = (x > low) & (x < high)
    first, last = _interpolate(x, values, ends[:1], False), _interpolate(x, values, ends[1:], True)
    return np.concatenate([ends[:1], x[inside], ends[1:]]), np.concatenate([first, values[inside], last])


def lower(first: Profile, second: Profile) -> Profile:
    """A profile under both but not below 0, which meets the lower one at each of their points."""
    one, other = knots(first), knots(second)
    x = in_order(one[0], other[0])
    sides = [np.minimum(_interpolate(*one, x, left), _interpolate(*other, x, left)) for left in (True, False)]
    return from_knots(x.repeat(2), np.maximum(np.array(sides).T.ravel(), 0.0))

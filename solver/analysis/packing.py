"""Moving boxes across a road until none overlap.

Two boxes always keep the same order across the road. The room between them is then a set of difference constraints
on an acyclic graph, which longest paths solve exactly. The answer is continuous in the positions along the road, so
boxes glide around each other, and it depends on no earlier picture.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.inputs.profiles import Array

Indices = NDArray[np.intp]
_LEAST_NOTICE, _MOST_NOTICE = 0.4, 8.0  # m of gap at which two boxes begin to make room for each other
_NOTICE_TIME = 1.2  # s
_SHRINKS = 4  # one is enough on a road of even width


class Boxes(NamedTuple):
    """Arrays in metres, by box. Across the road, 0 is the middle."""

    front: Array
    length: Array
    width: Array
    speed: Array
    room: Array  # the road's width there
    wish: Array  # the place across the road that it keeps if it can
    rank: Indices  # the order across the road; boxes of one rank must not overlap along it


def _neighbours(boxes: Boxes, ring: float | None) -> tuple[Indices, Indices, Array]:
    """Pairs, lower rank first, and their closeness: 1 when side by side, down to −1 when just noticed."""
    back = boxes.front - boxes.length
    order = np.argsort(back)
    backs = np.r_[back[order], back[order] + ring] if ring else back[order]
    reach = min(_LEAST_NOTICE + _NOTICE_TIME * np.ptp(boxes.speed), _MOST_NOTICE)
    counts = np.searchsorted(backs, boxes.front[order] + reach) - np.arange(len(order)) - 1
    behind = np.repeat(np.arange(len(order)), counts)
    ahead = behind + 1 + np.arange(len(behind)) - np.repeat(np.cumsum(counts) - counts, counts)
    one, other = order[behind], np.tile(order, 2)[ahead]
    notice = np.minimum(_LEAST_NOTICE + _NOTICE_TIME * np.abs(boxes.speed[one] - boxes.speed[other]), _MOST_NOTICE)
    apart = np.maximum(backs[ahead] - boxes.front[one], 0) / notice
    near = np.flatnonzero((apart < 1) & (boxes.rank[one] != boxes.rank[other]))
    one, other, lower = one[near], other[near], boxes.rank[one[near]] < boxes.rank[other[near]]
    return np.where(lower, one, other), np.where(lower, other, one), np.cos(np.pi * apart[near])


def _pusher(boxes: Boxes, low: Indices, high: Indices) -> Callable[[Array, Array, Array], tuple[Array, Array]]:
    """A function that pushes one set of places up and another down, until each pair is `distance` apart."""
    count, last = len(boxes.rank), boxes.rank.max()
    # Pushing down is pushing up in a mirror image, so one pass over the ranks does both.
    step = np.r_[boxes.rank[high], last - boxes.rank[low]].astype(np.int16)
    order = np.argsort(step, kind="stable")
    source, target = np.r_[low, high + count][order], np.r_[high, low + count][order]
    cuts = np.unique(np.r_[0, np.cumsum(np.bincount(step))]).tolist()

    def push(up: Array, down: Array, distance: Array) -> tuple[Array, Array]:
        place, distance = np.concatenate([up, -down]), np.tile(distance, 2)[order]
        for edges in map(slice, cuts, cuts[1:]):
            np.maximum.at(place, target[edges], place[source[edges]] + distance[edges])
        return place[:count], -place[count:]

    return push


def pack(boxes: Boxes, ring: float | None = None) -> tuple[Array, Array]:
    """Each box's place across the road, and the part of its width that fits. `ring` is a ring road's length."""
    if not len(boxes.front):
        return boxes.wish, boxes.width
    low, high, closeness = _neighbours(boxes, ring)
    push, width = _pusher(boxes, low, high), boxes.width
    for attempt in range(_SHRINKS + 1):
        distance = 0.5 * (width[low] + width[high]) * closeness
        edge = 0.5 * (boxes.room - width)
        least, most = push(-edge, edge, distance)
        if (least - most).max() < 1e-9 or attempt == _SHRINKS:
            break
        width = width / (1 + np.maximum(least - most, 0) / boxes.room)
    # Wide boxes choose first, so that a car holds its line while motorcycles go around it.
    wide = boxes.width > 0.5 * boxes.width.max()
    for choosing in (wide, ~wide):
        wish = np.clip(boxes.wish, least, most)
        up, down = push(np.where(choosing, wish, least), np.where(choosing, wish, most), distance)
        place = 0.5 * (up + down)
        if choosing.all() or choosing is not wide:
            break
        least, most = push(np.where(wide, place, least), np.where(wide, place, most), distance)
    return place, width / boxes.width

"""The paths of small density waves through the frames of a run."""

import math

import numpy as np
from numpy.typing import NDArray

from solver.analysis.edits import edited_since
from solver.analysis.lines import drawable
from solver.analysis.shocks.tracking import shortest
from solver.elements.element import Gate
from solver.inputs.profiles import Array
from solver.results import Frames

_MOST_CELLS = 1000  # finer grids are sampled: a screen shows no more
_ORIGIN_CELLS = 3  # within which a scheme blurs the origin of a fan
_Points = tuple[NDArray[np.int64], Array, Array]  # the number of the line, x and t


def characteristics(frames: Frames, name: str, count: int = 24) -> tuple[Array, Array]:
    """x and t of the characteristics, with NaN between lines. They lie about 1/`count` of the map apart."""
    if len(frames) < 2 or count < 1:
        return np.empty(0), np.empty(0)
    scenario, time = frames.scenario, frames.time
    length, ring = scenario.road.length, scenario.road.ends == "ring"
    cells = slice(None, None, -(-scenario.run.cells // _MOST_CELLS))
    speeds = scenario.equations.wave_speed(frames, name, cells)
    x, line, frame = _trace(frames.x[cells], time, speeds, length, ring, count)
    first = np.unique(line, return_index=True)[1]
    pasts = _trace_back(frames, frames.x[cells], speeds, x[first], frame[first])
    return drawable(scenario, *map(np.concatenate, zip(*reversed(pasts), (line, x, time[frame]), strict=True)))


def _trace_back(frames: Frames, centres: Array, speeds: Array, x: Array, began: NDArray[np.int64]) -> list[_Points]:
    """The points, latest first, that lead each line back from `x` in the frame `began` to where its wave set out.

    That is the start, an open end, an edit, or a gate at the moment when it opens. Going back, the lines of a fan meet
    in its origin, and no line runs into a shock. Each step is the exact reverse of one of `_trace`.
    """
    grid, time, points = frames.scenario.grid, frames.time, []
    gates, near = frames.scenario.elements(Gate), _ORIGIN_CELLS * grid.length / len(centres)
    places = np.array([grid.snapped(gate.position) for gate in gates])
    closed = np.array([gate.is_closed(time) for gate in gates], dtype=bool).reshape(-1, len(time))
    x, going = x.copy(), np.ones(len(x), dtype=bool)
    for frame in range(began.max(), 0, -1):
        going &= (began < frame) | (edited_since(frames.scenario, (time[frame - 1], time[frame]), x, near) < 0)
        line = np.flatnonzero(going & (began >= frame))
        here, step = x[line], time[frame] - time[frame - 1]
        speed = np.interp(here, centres, speeds[frame], period=grid.length if grid.ring else None)
        there, when = here - step * speed, np.full(len(line), time[frame - 1])
        if not grid.ring:
            off = (there < 0) | (there > grid.length)
            there = np.clip(there, 0, grid.length)
            when[off], going[line[off]] = time[frame] - (here - there)[off] / speed[off], False
        reached = np.abs(shortest(frames.scenario, here - places[:, None])) <= near + step * np.abs(speed)
        for gate in np.flatnonzero(closed[:, frame - 1] & reached.any(axis=1)):
            opened = next(gates[gate].closures_within(time[frame - 1], time[frame]), (0, time[frame]))[1]
            miss = shortest(frames.scenario, (then := here - (time[frame] - opened) * speed) - places[gate])
            ends = np.abs(miss) <= near
            there[ends], when[ends], going[line[ends]] = (then - miss)[ends], opened, False
        x[line], moved = there, when < time[frame]
        points.append((line[moved], there[moved], when[moved]))
    return points


def _trace(
    centres: Array, time: Array, speeds: Array, length: float, ring: bool, count: int
) -> tuple[Array, NDArray[np.int64], NDArray[np.int64]]:
    """Points of all lines: x (with whole laps), the line's number and the frame.

    Each step is implicit, x = x_old + Δt·λ(x), which is exact for straight lines and lands on a shock, not beyond it.
    """
    steps = np.diff(time)
    margin = float(np.abs(speeds).max() * steps.max()) + length / len(centres)
    if ring:
        extra = min(int(margin / length * len(centres)) + 2, 8 * len(centres))
        laps, cell = np.divmod(np.arange(-extra, len(centres) + extra), len(centres))
        places, speeds = centres[cell] + laps * length, speeds[:, cell]
    else:
        places, speeds = np.r_[-margin, centres, length + margin], np.pad(speeds, ((0, 0), (1, 1)), mode="edge")
    feet = places - steps[:, None] * speeds[1:]
    # Where waves leave a point in both directions, as at a red light, a step has a solution on either side.
    upstream, downstream = np.maximum.accumulate(feet, axis=1), np.minimum.accumulate(feet[:, ::-1], axis=1)[:, ::-1]
    spacing = length / count
    lines = math.ceil(count / math.hypot(1, np.median(np.abs(speeds[0])) * (time[-1] - time[0]) / length))
    x, line = (np.arange(lines) + 0.5) * (length / lines), np.arange(lines)
    points = [(x, line, 0)]
    seed_every = seed_after = (time[-1] - time[0]) / (2 * count)
    for frame, step in enumerate(steps):
        here = x % length if ring else x
        guess = here + step * np.interp(here, places, speeds[frame])
        back, on = np.interp(here, upstream[frame], places), np.interp(here, downstream[frame], places)
        x = x - here + np.where(2 * guess < back + on, back, on)
        points.append((x, line, frame + 1))
        if not ring:
            inside = (x >= 0) & (x <= length)
            x, line = x[inside], line[inside]
        if time[frame + 1] - time[0] >= seed_after and frame + 1 < len(steps):
            seed_after = time[frame + 1] - time[0] + seed_every
            # Lines that have run into the same shock go on as one.
            _, distinct = np.unique(np.rint(x % length * (50 / spacing)), return_index=True)
            x, line = x[distinct], line[distinct]
            new = _gap_fillers(x, places, speeds[frame + 1] * (time[-1] - time[0]), length, ring, count)
            numbers, lines = lines + np.arange(len(new)), lines + len(new)
            points.append((new, numbers, frame + 1))
            x, line = np.concatenate([x, new]), np.concatenate([line, numbers])
    all_x, all_lines, frames = zip(*points, strict=True)
    return np.concatenate(all_x), np.concatenate(all_lines), np.repeat(frames, [len(part) for part in all_x])


def _gap_fillers(x: Array, places: Array, travel: Array, length: float, ring: bool, count: int) -> Array:
    """Starts for new lines, widest gap first. `travel` is how far the waves at `places` would go in the whole run.

    Gaps are measured across the lines on a square map, so that fast waves do not crowd it.
    """
    seeds = np.linspace(0, length, 2 * count + 1)
    slope = np.interp(seeds, places, travel) / length
    room = np.hypot(1, slope) * length / count
    if not ring:  # no line starts where it would leave at once
        x = np.r_[x, seeds[[0, -1]][slope[[0, -1]] * [1, -1] < 0]]

    def gaps(others: Array) -> Array:
        distance = np.abs(seeds[:, None] - others)
        distance = np.minimum(distance % length, -distance % length) if ring else distance
        return distance.min(axis=1, initial=1e300) / room

    new, gap = [], gaps(x)
    while gap.max() > 1:
        new.append(seeds[gap.argmax()])
        gap = np.minimum(gap, gaps(np.array(new[-1:])))
    return np.array(new)

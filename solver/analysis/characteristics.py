"""The paths of small density waves through the frames of a run."""

import math

import numpy as np
from numpy.typing import NDArray

from solver.analysis.lines import drawable
from solver.models import coupled, paper
from solver.results import Frames
from solver.scenario import CLASSES, grid
from solver.scenario.profiles import Array

_MOST_CELLS = 1000  # finer grids are sampled: a screen shows no more


def characteristics(frames: Frames, name: str, count: int = 24) -> tuple[Array, Array]:
    """x and t of the characteristics, with NaN between lines. They lie about 1/`count` of the map apart."""
    if len(frames) < 2 or count < 1:
        return np.empty(0), np.empty(0)
    scenario, time = frames.scenario, frames.time
    length, ring = scenario.road.length, scenario.road.ends == "ring"
    cells = slice(None, None, -(-scenario.run.cells // _MOST_CELLS))
    speeds = _paper_speeds(frames, name, cells) if scenario.model == "paper" else _coupled_speeds(frames, name, cells)
    x, line, frame = _trace(frames.x[cells], time, speeds, length, ring, count)
    return drawable(scenario, line, x, time[frame])


def _paper_speeds(frames: Frames, name: str, cells: slice) -> Array:
    density, speed = (frames.field(name, quantity)[:, cells].astype(float) for quantity in ("density", "speed"))
    # A class with no share has no vehicles and so no pressure, but its ψ must stay finite.
    law = paper.law_of(frames.scenario, name, min(max(paper.share_in_force(frames.scenario), 1e-12), 1 - 1e-12))
    return np.asarray(paper.first_wave_speed(law, speed, paper.pressure(law, density)))


def _coupled_speeds(frames: Frames, name: str, cells: slice) -> Array:
    """Of the two families, the one that carries more of a small change in density at a fixed mix.

    Their speeds, weighted by those parts, average to that of the mix's own flow curve, so it is the one nearer to that.
    Always taking the slow one would follow absent motorcycles through light car traffic.
    """
    laws = [coupled.law_of(frames.scenario, kind) for kind in CLASSES]
    widths = grid.widths(frames.scenario)[cells]
    own = [frames.field(k, "density")[:, cells] * (law.area / widths) for k, law in zip(CLASSES, laws, strict=True)]
    occupancy = own[0] + own[1]
    mix: list[Array] = []
    weight, drive = np.zeros_like(occupancy), np.zeros_like(occupancy)
    for kind, law, part in zip(CLASSES, laws, own, strict=True):
        speed, pressure = frames.field(kind, "speed")[:, cells], law.stiffness * occupancy
        responds = pressure <= law.max_speed * (1 + 1e-6)  # a class packed beyond its own jam carries no wave
        mix += [part, np.where(responds, speed + pressure, law.max_speed)]
        moving = part * responds
        weight += moving
        drive += moving * (speed - pressure)
    slow, fast = coupled.wave_speeds(laws[0], laws[1], coupled.Mix(*mix))
    chosen = np.where(2 * drive > (slow + fast) * weight, fast, slow)
    if occupancy.any() and not own[CLASSES.index(name)].any():
        name = CLASSES[1 - CLASSES.index(name)]
    return np.where(occupancy > 1e-9, chosen, frames.scenario.vehicle(name).max_speed)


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

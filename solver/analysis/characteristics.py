"""The paths of small density waves through the frames of a run."""

import numpy as np

from solver.analysis.lines import on_road
from solver.models import coupled, paper
from solver.results import Frames
from solver.scenario import CLASSES, grid
from solver.scenario.profiles import Array

_MOST_CELLS = 1000  # finer grids are sampled: a screen shows no more


def characteristics(frames: Frames, name: str, count: int = 24) -> tuple[Array, Array]:
    """x and t of the characteristics, with NaN between lines. `count` start with the run; later ones fill gaps."""
    if len(frames) < 2 or count < 1:
        return np.empty(0), np.empty(0)
    scenario, time = frames.scenario, frames.time
    length, ring = scenario.road.length, scenario.road.ends == "ring"
    cells = slice(None, None, -(-scenario.run.cells // _MOST_CELLS))
    speeds = _paper_speeds(frames, name, cells) if scenario.model == "paper" else _coupled_speeds(frames, name, cells)
    x, line, frame = _trace(frames.x[cells], time, speeds, length, ring, count)
    order = np.argsort(line, kind="stable")
    x, t, line = x[order], time[frame[order]], line[order]
    if not ring:
        out = np.flatnonzero((x < 0) | (x > length))
        edge = np.clip(x[out], 0, length)
        t[out] -= (t[out] - t[out - 1]) * (x[out] - edge) / (x[out] - x[out - 1])
        x[out] = edge
    breaks = np.flatnonzero(np.diff(line)) + 1
    return on_road(np.insert(x, breaks, np.nan), np.insert(t, breaks, np.nan), length if ring else None)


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
    if not own[CLASSES.index(name)].any():
        name = CLASSES[1 - CLASSES.index(name)]
    return np.where(occupancy > 1e-9, chosen, frames.scenario.vehicle(name).max_speed)


def _trace(
    centres: Array, time: Array, speeds: Array, length: float, ring: bool, count: int
) -> tuple[Array, Array, Array]:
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
    seeds = (np.arange(count) + 0.5) * spacing
    x, line, lines = seeds, np.arange(count), count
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
            distance = np.abs(seeds[:, None] - x % length)
            distance = np.minimum(distance, length - distance) if ring else distance
            new = seeds[distance.min(axis=1, initial=np.inf) > spacing]
            numbers, lines = lines + np.arange(len(new)), lines + len(new)
            points.append((new, numbers, frame + 1))
            x, line = np.concatenate([x, new]), np.concatenate([line, numbers])
    all_x, all_lines, frames = zip(*points, strict=True)
    return np.concatenate(all_x), np.concatenate(all_lines), np.repeat(frames, [len(part) for part in all_x])

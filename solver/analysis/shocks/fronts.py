"""Compression fronts in single frames: places where density rises along the road and vehicles brake for it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.models import coupled, paper
from solver.results import Frames
from solver.scenario import CLASSES, grid, timetable
from solver.scenario.profiles import Array

Indices = NDArray[np.intp]

_LEAST_RISE = 0.0025  # of the jam density
_LEAST_CONTRAST = 0.015  # of the denser side
_SHARP_CELLS = 5.0
_WIDEST_CELLS = 40
_WIDEST_PART = 0.3  # of the road
_EDGE = 0.05  # of the steepest rise
_MOST_PER_FRAME = 50
_CELLS_PER_BATCH = 20_000  # a few milliseconds between pauses


class Fronts(NamedTuple):
    """One entry per front and frame, in order of frame."""

    frame: Indices
    left: Indices  # the cells that hold the states on both sides
    right: Indices
    position: Array
    rise: Array  # as a part of the jam density
    width: Array  # in cells: the rise over the steepest rise between two cells
    sharp: NDArray[np.bool_]  # narrow and strong enough to start a shock

    def take(self, which: Indices) -> "Fronts":
        return Fronts(*(column[which] for column in self))  # type: ignore[arg-type]


def find_fronts(frames: Frames, classes: tuple[str, ...], pause: Callable[[], None]) -> Fronts:
    """The fronts of one class in the paper model, or of both together in the coupled model."""
    delta = paper.share_in_force(frames.scenario)
    size = max(1, _CELLS_PER_BATCH // frames.scenario.run.cells)
    parts = []
    for first in range(0, len(frames), size):
        pause()
        batch = frames.take(slice(first, first + size))
        load, rise = _paper_rise(batch, classes[0], delta) if batch.scenario.model == "paper" else _coupled_rise(batch)
        found = _fronts_in(batch, load, rise)
        parts.append(found._replace(frame=found.frame + first))
    return Fronts(*map(np.concatenate, zip(*parts, strict=True)))


def _step(values: Array) -> Array:
    """The change across each cell's upstream face."""
    return values - np.roll(values, 1, axis=1)


def _braked(rise: Array, braking: Array, pressure_rise: Array) -> Array:
    """The part of a rise that is a density wave. There speed falls as pressure rises; at a contact it stays level."""
    return np.maximum(rise, 0.0) * np.clip(2 * braking / np.maximum(pressure_rise, 1e-30), 0.0, 1.0)


def _paper_rise(frames: Frames, name: str, delta: float) -> tuple[Array, Array]:
    density, speed = (frames.field(name, quantity).astype(float) for quantity in ("density", "speed"))
    if not density.any():  # a class with no share has no law either
        return density, density
    law = paper.law_of(frames.scenario, name, min(max(delta, 1e-12), 1 - 1e-12))
    load = law.psi * density / law.max_occupancy
    return load, _braked(_step(load), -_step(speed), _step(paper.pressure(law, density)))


def _coupled_rise(frames: Frames) -> tuple[Array, Array]:
    scenario, occupancy = frames.scenario, frames.occupancy.astype(float)
    step, braking, widths = _step(occupancy), np.zeros_like(occupancy), grid.widths(scenario)
    for name in CLASSES:
        law = coupled.law_of(scenario, name)
        own = frames.field(name, "density") * (law.area / widths)
        # The speed of a class that is all but absent says nothing about the wave.
        present = np.maximum(own, np.roll(own, 1, axis=1)) > 1e-3 * occupancy
        braking = np.maximum(braking, present * _step(frames.field(name, "speed")) / -law.stiffness)
    rise = _braked(step, braking, step) / scenario.full_occupancy
    rise[:, _step(widths[None])[0] != 0] = 0.0
    for signal in scenario.signal:
        face = grid.nearest_face(scenario, signal.position) % scenario.run.cells
        rise[timetable.is_red(signal, frames.time), face] = 0.0
    return occupancy / scenario.full_occupancy, rise


def _fronts_in(frames: Frames, load: Array, rise: Array) -> Fronts:
    scenario, cells = frames.scenario, frames.scenario.run.cells
    if scenario.road.ends == "open":
        rise[:, 0] = 0.0
    is_peak = (rise > np.roll(rise, 1, axis=1)) & (rise >= np.roll(rise, -1, axis=1))
    frame, face = np.nonzero(is_peak & (rise > _LEAST_RISE / _WIDEST_CELLS))
    peak = rise[frame, face]
    behind, rise_behind, moment_behind = _flank(rise, frame, face, -1)
    ahead, rise_ahead, moment_ahead = _flank(rise, frame, face, 1)
    total = peak + rise_behind + rise_ahead
    left, right = (face - behind - 1) % cells, (face + ahead) % cells
    # The centroid of the rise is where a sharp step would hold the same number of vehicles.
    position = (face + (moment_ahead - moment_behind) / total) % cells * scenario.cell_size
    width = total / peak
    strength = total / np.maximum(_LEAST_RISE, _LEAST_CONTRAST * load[frame, right])
    widest = min(_WIDEST_CELLS, max(_SHARP_CELLS, _WIDEST_PART * cells))
    # A rise that is mostly contact is left out, whatever ripples the scheme puts on it.
    braked = total > 0.5 * (load[frame, right] - load[frame, left])
    whole = (behind >= 0) & (ahead >= 0)
    if scenario.road.ends == "open":  # a front that is partly off the road would seem to slow down
        whole &= (left > 0) & (right < cells - 1)
    kept = np.flatnonzero(whole & (strength >= 1) & (width <= widest) & braked)
    kept = kept[np.lexsort((-total[kept], frame[kept]))]
    rank = np.arange(len(kept)) - np.searchsorted(frame[kept], frame[kept])
    fronts = Fronts(frame, left, right, position, total, width, (strength >= 2) & (width <= _SHARP_CELLS))
    return fronts.take(kept[rank < _MOST_PER_FRAME])


def _flank(rise: Array, frame: Indices, face: Indices, direction: int) -> tuple[Indices, Array, Array]:
    """Walk down one side of each peak: the faces passed, their rise, and its moment about the peak.

    The walk ends where the rise has died away or in a deep valley. A mere shoulder of a higher peak gets -1 faces.
    """
    cells, peak = rise.shape[1], rise[frame, face]
    faces, total, moment = np.zeros_like(face), np.zeros_like(peak), np.zeros_like(peak)
    walking, last = np.arange(len(face)), peak
    for distance in range(1, min(2 * _WIDEST_CELLS, cells - 1) + 1):
        here, top = rise[frame[walking], (face[walking] + direction * distance) % cells], peak[walking]
        valley = (here > last) & (last < 0.5 * top)
        shoulder = ~valley & (here > top if direction > 0 else here >= top)
        faces[walking[shoulder]] = -1
        goes_on = ~valley & ~shoulder & (here > 0) & (last > _EDGE * top)
        walking, last = walking[goes_on], here[goes_on]
        if not walking.size:
            break
        faces[walking] = distance
        total[walking] += last
        moment[walking] += distance * last
    return faces, total, moment

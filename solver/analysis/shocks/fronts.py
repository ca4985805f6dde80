"""Compression fronts in single frames: places where density rises along the road and vehicles brake for it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.elements.element import OneWay
from solver.inputs.profiles import Array
from solver.results import Frames

Indices = NDArray[np.intp]

_LEAST_RISE = 0.0025  # of the jam density
_LEAST_CONTRAST = 0.015  # of the denser side
_SHARP_CELLS = 5.0
_WIDEST_CELLS = 40
_WIDEST_PART = 0.3  # of the road
_EDGE = 0.05  # of the steepest rise
_TOE_CELLS = 3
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
    """The fronts of a group of classes that feel one another."""
    size = max(1, _CELLS_PER_BATCH // frames.scenario.run.cells)
    parts = []
    for first in range(0, len(frames), size):
        pause()
        batch = frames.take(slice(first, first + size))
        found = _fronts_in(batch, *_rise(batch, classes))
        parts.append(found._replace(frame=found.frame + first))
    return Fronts(*map(np.concatenate, zip(*parts, strict=True)))


def _step(values: Array) -> Array:
    """The change across each cell's upstream face."""
    return values - np.roll(values, 1, axis=1)


def _rise(frames: Frames, classes: tuple[str, ...]) -> tuple[Array, Array]:
    """The fullness of the road, and the part of its rise at each face that is a density wave.

    In such a wave speed falls as pressure rises. At a contact it stays level.
    """
    scenario, model = frames.scenario, frames.scenario.equations
    load, areas = (
        model.fullness(frames, classes[0]),
        {k: scenario.vehicle(k).area * frames.of(k).density for k in classes},
    )
    braked, area = np.zeros_like(load), sum(areas.values())
    for name, own in areas.items():
        # The speed of a class that is all but absent says nothing about the wave.
        present = np.maximum(own, np.roll(own, 1, axis=1)) > 1e-3 * area
        pressure_rise = np.maximum(_step(model.pressure(frames, name)), 1e-30)
        braked = np.maximum(braked, present * -2 * _step(frames.of(name).speed.astype(float)) / pressure_rise)
    # Under a triangular law nobody brakes in the free toe of a shock, which still belongs to it.
    counted = set(classes) & set(scenario.classes_that_count())
    unhindered = np.all([model.pressure(frames, name) == 0 for name in counted], axis=0)
    for _ in range(_TOE_CELLS * bool(unhindered.any())):
        braked = np.where(unhindered, np.roll(braked, -1, axis=1), braked)
    rise = np.maximum(_step(load), 0.0) * np.minimum(braked, 1.0)
    rise[:, _step(scenario.widths()[None])[0] != 0] = 0.0
    for element in scenario.elements(OneWay):  # the standing jump at its edge is no shock
        rise[:, [scenario.grid.nearest_face(place) % scenario.run.cells for place in element.positions]] = 0.0
    for gate in scenario.stop_lines():
        rise[gate.is_closed(frames.time), scenario.grid.nearest_face(gate.position) % scenario.run.cells] = 0.0
    return load, rise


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

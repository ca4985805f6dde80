"""Fronts that belong to the scheme, and are no shocks.

A scheme that smears a jump in w makes vehicles in the smear too fast, and they then brake. A second-order scheme
also leaves a dip at the end of a fan, and ripples behind a slow shock.
"""

import numpy as np

from solver.analysis.shocks import tracking
from solver.analysis.shocks.fronts import Fronts, Indices
from solver.elements.element import Element
from solver.inputs.profiles import Array
from solver.results import Frames
from solver.scenario import Scenario

WEAK = 0.04  # of the jam density
_REACH_CELLS = 3
_RIPPLE_CELLS = 14
_MIX_CELLS = 5
_FROZEN_DURATIONS = 100  # a relaxation time of this many runs is as good as none


def _on_road(scenario: Scenario, cell: Indices) -> Indices:
    return cell % scenario.run.cells if scenario.road.ends == "ring" else cell.clip(0, scenario.run.cells - 1)


def _placed_by_the_mix(frames: Frames, fronts: Fronts) -> Fronts:
    """Where the faster class pulls away from the slower, the mix jumps cleanly but ripples hide the small rise."""
    scenario, frame, rows = frames.scenario, fronts.frame[:, None], np.arange(len(fronts.frame))
    span, widths = np.arange(-_MIX_CELLS, _MIX_CELLS), scenario.widths()
    classes = [(frames.of(name), scenario.vehicle(name).area) for name in scenario.classes_that_count()]

    def exchanged(face: Indices) -> Array:
        """The occupancy that goes over to the faster classes at each face around `face`."""
        cell = _on_road(scenario, face[:, None] + span)
        occupancy = frames.occupancy[frame, cell]
        parts = np.array([own.density[frame, cell] * area / widths[cell] for own, area in classes])
        parts /= np.maximum(occupancy, 1e-30)
        speeds = np.array([own.speed[fronts.frame, _on_road(scenario, face)] for own, _ in classes])
        weights = parts.mean(axis=2)
        moving = ((speeds > 0) | (weights == 0)).all(axis=0)
        lead = np.sign(((speeds[:, None] - speeds) * weights).sum(axis=1)) * moving  # 1 if faster than the mix
        gain = 0.5 * (np.diff(parts) * lead[..., None]).sum(axis=0)
        return np.maximum(gain, 0.0) * np.minimum(occupancy[:, 1:], occupancy[:, :-1])

    face = np.rint(fronts.position / scenario.cell_size).astype(int)
    face = face + span[1:][exchanged(face).argmax(axis=1)]
    change = exchanged(face)
    total = change.sum(axis=1)
    centred = span[1:][change.argmax(axis=1)] == 0
    moved = centred & (total > 2 * scenario.full_occupancy * fronts.rise) & (fronts.rise < 2 * WEAK)
    position = (face + change @ span[1:] / np.maximum(total, 1e-30)) * scenario.cell_size % scenario.road.length
    placed = fronts._replace(
        position=np.where(moved, position, fronts.position),
        left=np.where(moved, _on_road(scenario, face - _MIX_CELLS), fronts.left),
        right=np.where(moved, _on_road(scenario, face + _MIX_CELLS - 1), fronts.right),
    )
    place = np.where(moved, fronts.frame * scenario.run.cells + _on_road(scenario, face), -1 - rows)
    return placed.take(np.sort(np.unique(place, return_index=True)[1]))


def without_ripples(frames: Frames, fronts: Fronts) -> Fronts:
    """Leave out the weak fronts that do little more than climb out of a dip."""
    scenario, cells = frames.scenario, frames.scenario.run.cells
    if not scenario.equations.has_overshoots:
        return fronts
    fronts = _placed_by_the_mix(frames, fronts)
    frame, left, right = fronts.frame, fronts.left, fronts.right
    behind = _on_road(scenario, left[:, None] - np.arange(min(_RIPPLE_CELLS, cells // 4 + 1)))
    climb = frames.occupancy[frame, right] - frames.occupancy[frame[:, None], behind].max(axis=1)
    density = {name: frames.field(name, "density") for name in scenario.classes}
    area = sum(scenario.vehicle(name).area * np.abs(d[frame, right] - d[frame, left]) for name, d in density.items())
    strong = area > WEAK * scenario.full_occupancy * scenario.widths()[right]
    return fronts.take(np.flatnonzero(strong | (climb > 0.5 * scenario.full_occupancy * fronts.rise)))


def clings_to_a_fixture(scenario: Scenario, position: Array) -> bool:
    """Whether a front never leaves a signal or the edge of a narrowing, where the scheme can smear a standing jump."""
    fixtures = [place for element in scenario.elements(Element) if element.acts for place in element.positions]
    return any(
        np.abs(tracking.shortest(scenario, position - scenario.grid.snapped(place))).max() < 2.5 * scenario.cell_size
        for place in fixtures
    )


def is_undisturbed(scenario: Scenario) -> bool:
    """Whether nothing acts on the traffic after the start: no inflow, measured exit, edit or element."""
    acting = any(element.acts for element in scenario.elements(Element))
    return not (scenario.inflow or scenario.outflow or scenario.edit or acting)


def cannot_break(frames: Frames, classes: tuple[str, ...]) -> bool:
    """Whether the exact solution has no shock: one class, left to itself, in which nobody is catching up."""
    scenario = frames.scenario
    present = [name for name in classes if frames.field(name, "density")[0].any()]
    if len(present) != 1 or not is_undisturbed(scenario):
        return False
    if scenario.vehicle(present[0]).relaxation_time < _FROZEN_DURATIONS * scenario.run.duration:
        return False
    density, speed = (frames.field(present[0], quantity)[0] for quantity in ("density", "speed"))
    speed = np.r_[speed, speed[0]] if scenario.road.ends == "ring" else speed[np.argmax(density > 0) :]
    return bool(np.all(np.maximum.accumulate(speed) - speed < 1e-6))


def lies_in_a_contact(frames: Frames, fronts: Fronts) -> bool:
    """Whether w nearly always changes more than speed around a front. A shock keeps w, and a contact keeps speed.

    Not so in the paper model: its pressure is so weak that w follows speed through any shock that a grid smears.
    """
    scenario = frames.scenario
    if not scenario.equations.has_overshoots:
        return False

    def change(name: str, quantity: str) -> Array:
        values = frames.field(name, quantity)
        return np.abs(values[fronts.frame, fronts.right] - values[fronts.frame, fronts.left])

    name = max(scenario.classes, key=lambda name: scenario.vehicle(name).area * change(name, "density").sum())
    near = np.rint(fronts.position / scenario.cell_size).astype(int)[:, None] + np.arange(-_REACH_CELLS, _REACH_CELLS)
    around = fronts.frame[:, None], _on_road(scenario, near)
    pressure = scenario.equations.pressure(frames.take(fronts.frame), name)[np.arange(len(near))[:, None], around[1]]
    w = np.minimum(frames.field(name, "speed")[around] + pressure, scenario.vehicle(name).max_speed)
    return bool(np.mean(np.ptp(w, axis=1) > change(name, "speed") + 1e-6) > 0.75)

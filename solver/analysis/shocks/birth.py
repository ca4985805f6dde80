"""When a shock is born: as far as the grid can tell, and in theory."""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from solver.analysis.edits import edited_since
from solver.analysis.shocks.artefacts import is_undisturbed
from solver.analysis.shocks.fronts import Fronts
from solver.analysis.shocks.tracking import shortest
from solver.elements.element import Gate
from solver.inputs.profiles import Array
from solver.results import Frames
from solver.scenario import Scenario
from solver.simulation import first_frame

_NEAR_CELLS = 3
_GATE_CELLS = 6
_JUMP_CELLS = 3.0  # a front that is narrower when first seen has not steepened gradually
_FINE_CELLS = 4000  # on which the start is read for the theory


class Span(NamedTuple):
    """A value that is known only to lie between two others."""

    least: float
    most: float
    period: float = math.inf  # the length of a ring, across whose seam the span may run

    def __str__(self) -> str:
        """Both ends, rounded outwards to the digit that their distance justifies."""
        if self.most <= self.least:
            return f"{self.least:.6g}"
        decimals = -math.floor(math.log10((self.most - self.least) / 1.5))
        step = 10.0**-decimals
        ends = math.floor(self.least / step + 1e-9), math.ceil(self.most / step - 1e-9)
        values = (end * step if 0 <= end * step <= self.period else end * step % self.period for end in ends)
        return "–".join(f"{value:.{max(decimals, 0)}f}" for value in values)


def birth_spans(frames: Frames, fronts: Fronts, name: str, speed: float) -> tuple[Span, Span]:
    """The times and the positions between which the shock of these `fronts` was born. `speed` is its first.

    A front is marked once it is a few cells wide, which is too early on a coarse grid. At the rate at which its
    characteristics converge it would break 1/max(−∂λ/∂x) later, and the span reaches as far again beyond that.
    """
    grid, frame, position = frames.scenario.grid, int(fronts.frame[0]), float(fronts.position[0])
    seen, before, end = (float(frames.time[each]) for each in (frame, max(frame - 1, 0), fronts.frame[-1]))
    cells = grid.nearest_face(position) + np.arange(-_NEAR_CELLS, _NEAR_CELLS)
    waves = frames.scenario.equations.wave_speed(frames.take([frame]), name, slice(None))[0]
    converging = float(-np.diff(waves.take(cells, mode="wrap" if grid.ring else "clip")).min()) / grid.cell_size
    latest = min(seen + 2 / max(converging, 1e-12), end)
    if fronts.width[0] < _JUMP_CELLS:
        # It was a jump already, and shows only once it has left the red light or the wave that it came from.
        before -= _NEAR_CELLS * grid.cell_size / max(abs(speed), 1e-12)
        latest = seen
        for gate in frames.scenario.elements(Gate):  # a queue is no older than its red light
            near = abs(shortest(frames.scenario, np.array(position - gate.position))) <= _GATE_CELLS * grid.cell_size
            reds = [start for start, _ in gate.closures_within(max(before, 0.0), seen)] if near else []
            before = max([before, *reds[:1]])
    edited = edited_since(frames.scenario, (-1, seen), np.array([position]), 2 * _NEAR_CELLS * grid.cell_size)[0]
    times = Span(max(before, float(frames.time[0]), float(edited)), latest)
    places = [position + speed * (time - seen) for time in (times.least, times.most)]
    least, most = min(places) - grid.cell_size, max(places) + grid.cell_size
    if not grid.ring or most - least >= grid.length:
        return times, Span(max(least, 0.0), min(most, grid.length))
    return times, Span(least, most, grid.length)


def why_no_breaking_time(scenario: Scenario) -> str:
    """Why theory gives no breaking time; empty if it does. It does where each wave keeps its speed."""
    names = scenario.classes_in_use
    if not scenario.equations.keeps_equilibrium or any(scenario.speed_profile(name) is not None for name in names):
        return (
            "Here drivers take time to reach their equilibrium speed, so characteristics bend and no formula gives "
            "the breaking time. More cells narrow the range of a birth."
        )
    if len(names) != 1:
        return "Theory gives a breaking time only for one class alone."
    if not is_undisturbed(scenario):
        return "Theory gives a breaking time only on a plain road without inflow or edits."
    return ""


def breaking_times(scenario: Scenario) -> Callable[[float, float], float | None]:
    """A function of the time and position at which a shock is first seen, which gives its theoretical breaking time.

    That is 1/max(−∂λ/∂x) in the start, among the characteristics that lead there.
    """

    @cache
    def start() -> tuple[Array, Array, Array]:
        run = scenario.run.model_copy(update={"cells": max(scenario.run.cells, _FINE_CELLS)})
        frame = first_frame(fine := scenario.model_copy(update={"run": run}))
        waves = fine.equations.wave_speed(frame, fine.classes_in_use[0], slice(None))[0]
        behind = np.r_[waves[-1 if fine.grid.ring else 0], waves[:-1]]
        return fine.grid.faces[:-1], 0.5 * (behind + waves), (behind - waves) / fine.cell_size

    def breaking_time(time: float, position: float) -> float | None:
        if why_no_breaking_time(scenario):
            return None
        x, waves, converging = start()
        reach = _NEAR_CELLS * scenario.cell_size + 0.5 * converging * x[1] * time
        leading = np.where(np.abs(shortest(scenario, x + waves * time - position)) <= reach, converging, 0)
        if leading[steepest := int(leading.argmax())] <= 1e-9:
            return None
        is_jump = converging.take([steepest - 2, steepest + 2], mode="wrap").max() < 0.1 * leading[steepest]
        return 0.0 if is_jump else float(1 / leading[steepest])

    return breaking_time

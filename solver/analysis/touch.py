"""Touching the traffic in mid-run: the edits that a stroke or a braking vehicle makes, and what they do at once."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from solver.analysis.edits import beside_edit
from solver.elements.edit import Edit
from solver.inputs import profiles
from solver.inputs.formulas import Formula
from solver.inputs.profiles import Array, Profile
from solver.results import Frames, joined
from solver.scenario import Scenario, drawing
from solver.simulation import Simulation

_ROOM_USED = 0.995  # the frame on show may lie a moment beside the edit's time
_BRAKING_LENGTH = 8.0  # m; a shorter stretch gets going again before a queue can form
_BRAKING_CELLS = 2


def after_edits(start: Frames) -> Frames:
    """The first frame of a run, which shows the edits at time 0. A ScenarioError says why it cannot run."""
    if not any(edit.time == 0 for edit in start.scenario.edit):
        return start
    return next(iter(Simulation(start.scenario, "numpy")))


class Moment:
    """The road at the time of `frame`. `past` is the run that it comes from."""

    def __init__(self, frame: Frames, past: Frames) -> None:
        self.frame, self.time = frame, float(frame.time[0])
        scenario, faces = frame.scenario, frame.scenario.grid.faces
        start: dict[str, Any] = {
            f"{name}_{quantity}": profiles.from_cells(faces, np.abs(frame.field(name, quantity)[0]))
            for name in scenario.classes
            for quantity in ("density", "speed")
        }
        # The values come from the solver, and need no second check.
        initial = type(scenario.initial).model_construct(**start)
        share = scenario.equations.motorcycle_share
        self._as_start = scenario.model_copy(update={"initial": initial, "edit": (), "motorcycle_share": share})
        kept = (beside_edit(past) | (past.time == 0)) & (past.time < self.time)
        self._past = [past.take(kept), replace(frame, time=np.nextafter(frame.time, 0))] if self.time else []

    def limit(self, name: str) -> tuple[Profile, str]:
        """The most of a class that fits along the road now, and what sets it."""
        limit, reason = drawing.density_limit(self._as_start, name)
        return profiles.scaled(limit, _ROOM_USED), reason

    def density(self, name: str) -> Profile:
        """The class's density, as a line through the middles of the cells."""
        return profiles.from_knots(self.frame.x, np.abs(self.frame.field(name, "density")[0]))

    def painted(self, name: str, x: Array, values: Array, limit: Profile) -> dict[str, Any]:
        """The edit that gives a class these densities, held under `limit`."""
        grid = self.frame.scenario.grid
        cells = grid.cells_between(x[0], x[-1])
        start, end = grid.faces[[cells.start, cells.stop]].tolist()
        x, values = np.r_[min(start, x[0]), x, max(end, x[-1])], np.r_[values[0], values, values[-1]]
        at = np.union1d(x, grid.faces[cells])
        line, most = profiles.from_knots(x, values), (profiles.evaluate(limit, at, left) for left in (True, False))
        if (profiles.evaluate(line, at) > np.minimum(*most)).any():
            x, values = map(np.asarray, drawing.held_under(limit, x, values))
        profile = profiles.from_knots(np.round(x, 6), np.floor(values * 1e6 + 1e-6) / 1e6)  # short numbers for files
        return {"time": self.time, "start": start, "end": end, f"{name}_density": profile}

    def braking(self, name: str, front: float) -> dict[str, Any]:
        """The edit that stops the vehicles of a class around the one whose front is at `front`."""
        scenario, grid = self.frame.scenario, self.frame.scenario.grid
        length = max(_BRAKING_LENGTH, scenario.vehicle(name).length, _BRAKING_CELLS * grid.cell_size)
        end = min(max(front + 0.5 * grid.cell_size, length), grid.length)
        start = max(end - length, 0.0)
        return {"time": self.time, "start": grid.snapped(start), "end": grid.snapped(end), f"{name}_speed": 0.0}

    def after(self, scenario: Scenario) -> Frames:
        """Frames that end with the road just after the last edit of `scenario`, without running up to it.

        Those before it are the start, and the frames beside earlier edits.
        """
        scenario.equations.check_start()
        now = scenario.edit[-1].model_copy(update={"time": 0.0})
        cells = next(iter(Simulation(self._as_start.model_copy(update={"edit": (now,)}), "numpy"))).cells
        return replace(joined([*self._past, replace(self.frame, cells=cells)]), scenario=scenario)


def is_braking(edit: Edit) -> bool:
    """Whether all that it does is to stop some traffic."""
    return all(value is None or (key.endswith("_speed") and value == 0) for key, value in edit if edit.split(key))


def moved(scenario: Scenario, edit: Edit, time: float, by: float) -> dict[str, Any]:
    """The keys of `edit` at another time, and `by` metres further on, as far as the run and the road reach."""
    by = min(max(by, -edit.start), scenario.road.length - edit.end)
    by = round(int(by / scenario.cell_size + 1e-9 * np.sign(by)) * scenario.cell_size, 9)  # it keeps its cells' values
    keys: dict[str, Any] = {"time": min(max(time, 0.0), scenario.run.duration)}
    keys |= {key: min(max(round(getattr(edit, key) + by, 9), 0.0), scenario.road.length) for key in edit.places}
    for key, profile in edit if by else ():
        if isinstance(profile, tuple):
            keys[key] = [(round(x + by, 9), value) for x, value in profile]
        elif isinstance(profile, Formula):
            keys[key] = re.sub(r"\bx\b", f"(x {'-' if by > 0 else '+'} {abs(by):.12g})", profile)
    return keys

"""A computed frame as the start of a new run."""

from typing import Any

import numpy as np

from solver.results import Frames
from solver.scenario import CLASSES, Scenario, grid, profiles


def continued_from(frame: Frames) -> Scenario:
    """The scenario whose time 0 is the first of these frames. Signals and inflow keep their timing."""
    scenario, time = frame.scenario, float(frame.time[0])
    faces = grid.faces(scenario)
    changes: dict[str, Any] = {}
    for name in CLASSES:
        changes[f"initial.{name}_density"] = profiles.from_cells(faces, frame.field(name, "density")[0])
        changes[f"initial.{name}_speed"] = "equilibrium"
    for name in CLASSES:
        # The coupled model never leaves equilibrium, and saying so lets the speeds follow later edits.
        if scenario.model == "paper" or grid.drawn_speed(scenario, name) is not None:
            speed = np.abs(frame.field(name, "speed")[0])  # a standing jam can round to −1e-16
            changes[f"initial.{name}_speed"] = profiles.from_cells(faces, speed)
    for index, signal in enumerate(scenario.signal):
        changes[f"signal.{index}.offset"] = round(signal.offset - time, 9)
    for key, demand in scenario.inflow or ():
        if isinstance(demand, tuple):
            changes[f"inflow.{key}"] = [(at - time, value) for at, value in demand]
    return scenario.updated(changes)

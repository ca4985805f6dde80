"""A computed frame as the start of a new run."""

from typing import Any

import numpy as np

from solver.clock import DAY
from solver.elements.element import Element
from solver.elements.side_road import SideRoad
from solver.inputs import profiles
from solver.results import Frames
from solver.scenario import Scenario


def continued_from(frame: Frames) -> Scenario:
    """The scenario whose time 0 is the first of these frames. Everything keeps its timing, and nobody is lost.

    Frames hold the forward direction only, so an opposite direction starts empty again.
    """
    time = float(frame.time[0])
    scenario = frame.scenario.updated({"edit": [edit for edit in frame.scenario.edit if edit.time > time]})
    faces, changes = scenario.grid.faces, dict[str, Any]()
    for name in scenario.classes:
        changes[f"initial.{name}_density"] = profiles.from_cells(faces, frame.field(name, "density")[0])
        drawn = any(scenario.speed_in(each, name) is not None for each in (scenario.initial, *frame.scenario.edit))
        # Where traffic never leaves equilibrium, saying so lets the speeds follow later edits.
        if not scenario.equations.keeps_equilibrium or drawn:
            speed = np.abs(frame.field(name, "speed")[0])  # a standing jam can round to −1e-16
            changes[f"initial.{name}_speed"] = profiles.from_cells(faces, speed)
    entries = [
        "inflow",
        *(f"{table}.{n}.joining" for table, n, road in scenario.numbered(SideRoad) if road.applies_to("forward")),
    ]
    for entry, (table, demand) in enumerate(zip(entries, scenario.entries, strict=True)):
        for name in scenario.classes if demand else ():
            changes[f"{table}.{name}_waiting"] = (
                count if (count := float(frame.waiting(name, entry)[0])) > 1e-9 else None
            )
    timed = {f"{table}.{number}": element for table, number, element in scenario.numbered(Element)}
    for table, each in (timed | {key: scenario.value(key) for key in ("inflow", "outflow", "opposite")}).items():
        changes |= {f"{table}.{key}": value for key, value in each.shifted(time).items()} if each else {}
    changes["run.warm_up"] = max(scenario.run.warm_up - time, 0.0)
    if scenario.run.clock_start is not None:
        changes["run.clock_start"] = (scenario.run.clock_start + time) % DAY
    return scenario.updated(changes)

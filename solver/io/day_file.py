"""Reading a measured day from a file."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from solver.analysis.day import Day
from solver.errors import require_function, require_path, require_type
from solver.io.tables.detectors.reading import DETECTORS
from solver.io.tables.opening import read_as, with_mapping
from solver.io.tables.questions import checked_choices, flag_of
from solver.io.trajectories.day import read_trajectories
from solver.io.trajectories.reading import holds_trajectories
from solver.scenario import Scenario


def read_day(
    path: str | Path,
    scenario: Scenario | None = None,
    warn: Callable[[str], None] = warnings.warn,
    progress: Callable[[float], None] = lambda _: None,
    **choices: Any,
) -> Day:
    """The traffic in a table of detectors along one road, or in trajectories. `scenario` may name further classes.

    `choices` settle what the file leaves open, such as positions="0,350,900" or line=[(0, 0), (400, 300)]. `warn` is
    told what is skipped or assumed, which is also kept in the day's `notes`. While trajectories are read, `progress`
    gets the fraction done, and may raise to cancel.
    """
    require_function("warn", warn)
    require_function("progress", progress)
    require_path("path", path)
    if scenario is not None:
        require_type("scenario", scenario, Scenario)
    if isinstance(line := choices.get("line"), list | tuple | np.ndarray):
        choices["line"] = " ".join(map(str, np.array(line, object).ravel().tolist()))
    answers = with_mapping(checked_choices(choices))
    if holds_trajectories(Path(path), answers):
        day = read_trajectories(Path(path), answers, scenario.classes if scenario else (), progress)
        notes = [f"{day.source}: {note}" for note in day.notes]
    else:
        unused = [flag_of(option) for option in ("line_width", "cell_length") if option in answers]
        notes = [f"{Path(path).name}: It holds no trajectories, so {flag} is not used." for flag in unused]
        day = read_as(DETECTORS, path, scenario, notes.append, choices)
    for note in notes:
        warn(note)
    return replace(day, notes=tuple(notes))

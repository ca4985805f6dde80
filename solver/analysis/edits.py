"""Where a run's edits lie among its frames. A watched run has a frame just before each, and one just after."""

import numpy as np
from numpy.typing import NDArray

from solver.inputs.profiles import Array
from solver.results import Frames
from solver.scenario import Scenario


def edit_times(scenario: Scenario) -> list[float]:
    """Each time at which there is an edit, in order."""
    return sorted({edit.time for edit in scenario.edit})


def just_before_edit(scenario: Scenario, time: Array) -> NDArray[np.bool_]:
    """Which of these times are the last instant before an edit."""
    return np.isin(np.nextafter(time, np.inf), edit_times(scenario))


def beside_edit(frames: Frames) -> NDArray[np.bool_]:
    """Which frames lie just before or just after an edit. Whoever thins out frames should keep these."""
    if not frames.scenario.edit:
        return np.zeros(len(frames), dtype=bool)
    return np.isin(frames.time, edit_times(frames.scenario)) | just_before_edit(frames.scenario, frames.time)


def frames_around(frames: Frames, time: float) -> Frames | None:
    """The two frames on either side of the edits at `time`, or None if one is missing."""
    wanted = [np.nextafter(time, 0), time]
    found = np.minimum(np.searchsorted(frames.time, wanted), len(frames) - 1)
    return frames.take(found) if frames.time[found].tolist() == wanted else None


def edited_since(scenario: Scenario, period: tuple[float, float], x: Array, reach: float = 0.0) -> Array:
    """For each position, the time of the latest edit within `reach` of it, after the start of `period` up to its end.

    It is −inf where there is none.
    """
    latest = np.full(np.shape(x), -np.inf)
    x = x % scenario.road.length if scenario.grid.ring else x
    for edit in (edit for edit in scenario.edit if period[0] < edit.time <= period[1]):
        inside = (x >= edit.start - reach) & (x <= edit.end + reach)
        latest[inside] = np.maximum(latest[inside], edit.time)
    return latest

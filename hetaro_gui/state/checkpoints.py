"""Moments of a run from which another can go on, so that a late edit need not compute the past again."""

import math
import time
from typing import Any, NamedTuple

from hetaro_gui.state.history import History
from hetaro_gui.state.opposite_figures import OppositeFigures
from solver import Scenario, Simulation
from solver.simulation import Snapshot

_MEMORY = 40_000_000  # bytes
_FRAMES_IN_SNAPSHOT = 12  # about as much memory as so many frames
_MOST, _LEAST_WORK = 32, 0.025  # s of computing between two; waiting for the window does not count


class Checkpoint(NamedTuple):
    time: float
    snapshot: Snapshot
    history_state: Any


def same_until(one: Scenario, other: Scenario) -> float:
    """The time before which the two run alike."""
    apart = {key: getattr(other, key) for key in ("edit", "view", "option", "format", "title", "description")}
    late = any(edit.time > each.run.duration for each in (one, other) for edit in each.edit)  # warned of at the start
    if late or one.model_copy(update=apart) != other or one.classes_that_count() != other.classes_that_count():
        return 0.0
    ones, others = (sorted(each.edit, key=lambda edit: edit.time) for each in (one, other))
    shared = 0
    while shared < min(len(ones), len(others)) and ones[shared] == others[shared]:
        shared += 1
    return min((edit.time for edit in (*ones[shared:], *others[shared:])), default=math.inf)


class Checkpoints:
    """Evenly spaced in work, and few. The worker adds to them while another thread may read."""

    def __init__(self, history: History) -> None:
        self.history = history
        self.kept: list[Checkpoint] = []
        self.opposite: OppositeFigures | None = None  # where that direction is computed apart
        self._most = min(_MOST, _MEMORY // (_FRAMES_IN_SNAPSHOT * history.frames.cells.nbytes))
        self._spacing, self._latest = _LEAST_WORK, 0.0

    def simulation(self, scenario: Scenario, earlier: "Checkpoints | None", engine: str) -> Simulation:
        """The run of `scenario`, which is the history's, perhaps without its opposite direction.

        It takes over from `earlier` as much as the two have in common.
        """
        self._latest = time.thread_time()
        until = same_until(self.history.frames.scenario, earlier.history.frames.scenario) if earlier else 0.0
        shared = [each for each in earlier.kept if each.time < until] if earlier else []
        if not (earlier and shared and bool(shared[-1].snapshot.opposite) == bool(scenario.opposite)):
            return Simulation(scenario, engine, watch_every=self.history.watch_every)
        scenario.equations.check_start()
        self.history.take_over(earlier.history, shared[-1].history_state)
        self.kept = shared
        return Simulation.resume(shared[-1].snapshot._replace(scenario=scenario), engine)

    def offer(self, simulation: Simulation) -> None:
        """Keep this moment, if it is time for another. The history must hold all the frames up to it."""
        if self._most and time.thread_time() > self._latest + self._spacing:
            kept = self.kept
            if len(kept) >= self._most:
                kept, self._spacing = kept[1::2], 2 * self._spacing
            self.kept = [*kept, Checkpoint(simulation.time, simulation.snapshot(), self.history.state())]
            self._latest = time.thread_time()

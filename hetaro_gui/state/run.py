"""One run of the solver on a thread. It records history and signals nothing; a timer in the window looks."""

import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from hetaro_gui.state.background import Background, Task
from hetaro_gui.state.checkpoints import Checkpoints
from hetaro_gui.state.history import History
from hetaro_gui.state.opposite_figures import OppositeFigures
from solver import Scenario, ScenarioError, Simulation
from solver.analysis.touch import after_edits
from solver.engines import choice
from solver.results import Frames
from solver.simulation import without_records
from solver.stepping.state import Notice

# numpy shares the interpreter with the window, and must give way often. Compiled code runs beside it.
_SLICE_SECONDS = {"numpy": 0.005, "compiled": 0.03}
_DRAFT_SLICE_SECONDS = 0.2  # compiled: a whole draft, so that it needs the interpreter only before and after
_REPORT_SECONDS = 0.1
_REPORT_PART = 0.05  # of the time, at most; the figures of a thousand signals take half a second
_MANY_SIGNALS = 50


def is_heavy(scenario: Scenario) -> bool:
    """Whether its run spends long in Python code before the first step and after the last."""
    return len(scenario.signal) > _MANY_SIGNALS


class Run:
    """Until it is started, a run holds its first frame alone. It may take its past from an `earlier` one.

    A run with `most_frames` is a draft: nobody looks at it before its end. With `one_way` it has no opposite direction.
    """

    def __init__(
        self, start: Frames, most_frames: int | None = None, earlier: Checkpoints | None = None, one_way: bool = False
    ) -> None:
        self.scenario, self.one_way, self._is_draft = start.scenario, one_way, most_frames is not None
        with suppress(ScenarioError):  # the run will say why it cannot start
            start = after_edits(start)
        self.history = History(start, most_frames)
        self.checkpoints, self._earlier = Checkpoints(self.history), earlier
        self.notices: list[Notice] = []
        self.measures: dict[str, Any] | None = None
        self.courant = 0.0
        self.engine = ""
        self.task: Task | None = None

    @property
    def computing(self) -> bool:
        return self.task is not None and not self.task.isFinished()

    @property
    def complete(self) -> bool:
        return self.history.end == self.scenario.run.duration and not self.computing

    @property
    def error(self) -> str:
        return self.task.error if self.task else ""

    def start(self, background: Background, on_done: Callable[[Task], None] | None = None) -> Task:
        if self.task is None:
            self.task = background.start("", self.compute, on_done, heavy=is_heavy(self.scenario))
        return self.task

    def cancel(self) -> None:
        if self.task:
            self.task.cancel()

    def compute(self, task: Task) -> None:
        """Do the whole run on the thread of `task`."""
        if not self._is_draft:
            task.pause()  # setting up would hold up the frame that the window is painting
        scenario = without_records(self.history.frames.scenario) if self._is_draft else self.history.frames.scenario
        # On numpy two threads would only take turns, so the simulation does both directions itself.
        if not (scenario.opposite and (self.one_way or choice.ready_engine(scenario) == "compiled")):
            self._simulate(scenario, task)
            return
        forward = scenario.model_copy(update={"opposite": None})
        if self.one_way:
            self._simulate(forward, task)
            return
        opposite = OppositeFigures(scenario, self._earlier.opposite if self._earlier else None)
        self.checkpoints.opposite = opposite
        try:
            self._simulate(forward, task)
            measures, notices = opposite.result(task.pause)
        finally:
            opposite.stop()
        self.measures, self.notices = {**(self.measures or {}), "opposite": measures}, self.notices + notices

    def _simulate(self, scenario: Scenario, task: Task) -> None:
        # Left to itself, "auto" would stand still while the engine loads, and playback with it. The warm-up loads it.
        engine = "numpy" if choice.resolve("auto") == "auto" and choice.ready_engine(scenario) == "numpy" else "auto"
        simulation, self._earlier = self.checkpoints.simulation(scenario, self._earlier, engine), None
        batches, due = iter(simulation), time.monotonic() + _REPORT_SECONDS
        try:
            while (batch := next(batches, None)) is not None:
                self.history.append(batch, partial(task.pause, for_window=not self._is_draft))
                if simulation.time < self.scenario.run.duration and not self._is_draft:
                    self.checkpoints.offer(simulation)
                self.courant = simulation.courant
                if time.monotonic() > due and not self._is_draft:
                    began, self.measures, self.notices = time.thread_time(), simulation.measures(), simulation.notices
                    due = time.monotonic() + max(_REPORT_SECONDS, (time.thread_time() - began) / _REPORT_PART)
                self.engine, at_once = simulation.engine, self._is_draft and simulation.engine == "compiled"
                simulation.slice_seconds = _DRAFT_SLICE_SECONDS if at_once else _SLICE_SECONDS[self.engine]
                task.fraction = simulation.time / self.scenario.run.duration
                task.pause(for_window=self.engine == "numpy")
                if engine == "numpy" and task.fraction < 1 and choice.ready_engine(scenario) == "compiled":
                    simulation, engine = Simulation.resume(simulation.snapshot()), "auto"
                    batches = iter(simulation)
        finally:
            if not task.cancelled:
                self.measures, self.notices = simulation.measures(), simulation.notices

    def whole_history(self, task: Task) -> History:
        """For another thread: this run's history if it is complete, or else one computed there and then."""
        if self.complete:
            return self.history
        twin = Run(self.history.frames.take([0]), one_way=True)
        twin.compute(task)
        return twin.history

"""One run of the solver on a thread. It records history and signals nothing; a timer in the window looks."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

from hetaro_gui.state.background import Background, Task
from hetaro_gui.state.checkpoints import Checkpoints
from hetaro_gui.state.history import History
from hetaro_gui.state.opposite_figures import OppositeFigures, forward_only, is_computed_apart
from solver import Scenario, ScenarioError, Simulation
from solver.analysis.touch import after_edits
from solver.engines import choice
from solver.results import Frames
from solver.stepping.state import Notice

# numpy shares the interpreter with the window, and must give way often. Compiled code runs beside it.
SLICE_SECONDS = {"numpy": 0.005, "compiled": 0.03}
_REPORT_SECONDS = 0.1
_REPORT_PART = 0.05  # of the time, at most; the figures of a thousand signals take half a second
_MANY_SIGNALS = 50


def is_heavy(scenario: Scenario) -> bool:
    """Whether its run spends long in Python code before the first step and after the last."""
    return len(scenario.signal) > _MANY_SIGNALS


def first_engine(scenario: Scenario) -> str:
    """Left to itself, "auto" would stand still while the engine loads, and playback with it. The warm-up loads it."""
    return "numpy" if choice.resolve("auto") == "auto" and choice.ready_engine(scenario) == "numpy" else "auto"


def batches_of(simulation: Simulation, engine: str) -> Iterator[tuple[Simulation, Frames]]:
    """Each batch, after the simulation that made it. One that began on numpy is replaced once the engine has loaded."""
    scenario = simulation.scenario
    for batch in simulation:
        yield simulation, batch
        if engine == "numpy" and simulation.time < scenario.run.duration and choice.ready_engine(scenario) != engine:
            yield from batches_of(Simulation.resume(simulation.snapshot()), "auto")
            return


class Run:
    """Until it is started, a run holds its first frame alone. It may take its past from an `earlier` one.

    With `one_way` it has no opposite direction. A draft is never started: draft.py fills it.
    """

    def __init__(
        self, start: Frames, earlier: Checkpoints | None = None, one_way: bool = False, is_draft: bool = False
    ) -> None:
        self.scenario, self.one_way = start.scenario, one_way
        if not is_draft:  # a draft's start comes from its simulation, and shows the edits already
            with suppress(ScenarioError):  # the run will say why it cannot start
                start = after_edits(start)
        self.history = History(start, is_draft)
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
        task.pause()  # setting up would hold up the frame that the window is painting
        scenario = self.history.frames.scenario
        if self.one_way or not is_computed_apart(scenario):
            self._simulate(forward_only(scenario) if self.one_way else scenario, task)
            return
        earlier = self._earlier.opposite if self._earlier else None
        with OppositeFigures(scenario, SLICE_SECONDS["compiled"], earlier) as opposite:
            self.checkpoints.opposite = opposite
            self._simulate(forward_only(scenario), task)
            self.add_opposite(*opposite.result(task.pause))

    def add_opposite(self, measures: dict[str, Any], notices: list[Notice]) -> None:
        """Take in the figures of the opposite direction, where that was computed apart."""
        self.measures, self.notices = {**(self.measures or {}), "opposite": measures}, self.notices + notices

    def _simulate(self, scenario: Scenario, task: Task) -> None:
        engine, due = first_engine(scenario), time.monotonic() + _REPORT_SECONDS
        first = simulation = self.checkpoints.simulation(scenario, self._earlier, engine)
        self._earlier = None
        try:
            for simulation, batch in batches_of(first, engine):
                self.history.append(batch, task.pause)
                if simulation.time < scenario.run.duration:
                    self.checkpoints.offer(simulation)
                self.engine, self.courant = simulation.engine, simulation.courant
                if time.monotonic() > due:
                    began, self.measures, self.notices = time.thread_time(), simulation.measures(), simulation.notices
                    due = time.monotonic() + max(_REPORT_SECONDS, (time.thread_time() - began) / _REPORT_PART)
                simulation.slice_seconds = SLICE_SECONDS[self.engine]
                task.fraction = simulation.time / scenario.run.duration
                task.pause(for_window=self.engine == "numpy")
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

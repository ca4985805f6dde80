"""One run of the solver on a thread. It records history and signals nothing; a timer in the window looks."""

import time
from collections.abc import Callable
from typing import Any

from hetaro_gui.background import Background, Task
from hetaro_gui.history import History
from solver import Simulation
from solver.measures import Notice
from solver.results import Frames

# numpy shares the interpreter with the window, and must give way often. Compiled code runs beside it.
_SLICE_SECONDS = {"numpy": 0.005, "compiled": 0.03}
_REPORT_SECONDS = 0.1


class Run:
    """Until it is started, a run holds its first frame alone."""

    def __init__(self, start: Frames, most_frames: int | None = None) -> None:
        self.scenario = start.scenario
        self.history = History(start, most_frames)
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
            self.task = background.start("", self._compute, on_done)
        return self.task

    def cancel(self) -> None:
        if self.task:
            self.task.cancel()

    def _compute(self, task: Task) -> None:
        simulation = Simulation(self.scenario, watch_every=self.history.watch_every)
        reported = time.monotonic()
        try:
            for batch in simulation:
                self.history.append(batch)
                self.notices, self.courant = simulation.notices, simulation.courant
                if time.monotonic() > reported + _REPORT_SECONDS:
                    self.measures, reported = simulation.measures(), time.monotonic()
                self.engine, simulation.slice_seconds = simulation.engine, _SLICE_SECONDS[simulation.engine]
                task.fraction = simulation.time / self.scenario.run.duration
                task.pause(for_window=self.engine == "numpy")
        finally:
            self.measures = simulation.measures()

    def whole_history(self, task: Task) -> History:
        """For another thread: this run's history if it is complete, or else one computed there and then."""
        if self.complete:
            return self.history
        twin = Run(self.history.frames.take([0]))
        twin._compute(task)
        return twin.history

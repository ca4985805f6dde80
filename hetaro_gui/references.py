"""What the run is held against: a pinned run, the exact solution and finer grids."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from PySide6.QtCore import QObject, Qt, Signal

from hetaro_gui.background import Task
from hetaro_gui.history import frame_at
from hetaro_gui.worker import Run
from solver.analysis.compare import differences
from solver.analysis.grid_check import GridCheck, check_grid
from solver.analysis.riemann import RiemannProblem, riemann_problem
from solver.results import Frames
from solver.scenario import CLASSES

if TYPE_CHECKING:
    from hetaro_gui.session import Session

Profiles = dict[str, tuple[np.ndarray, np.ndarray]]  # x and SI values, by class
_EXACT_POINTS = 900


class Reference(NamedTuple):
    label: str
    style: Qt.PenStyle
    width: float
    profiles: Callable[[str, tuple[float, float]], Profiles]  # of a quantity, for a stretch of road
    in_class_colours: bool = True
    of_the_grid: bool = False


def _of_frame(frame: Frames, quantity: str, stretch: tuple[float, float]) -> Profiles:
    return {name: (frame.x, frame.field(name, quantity)[0]) for name in CLASSES}


def _of_exact(problem: RiemannProblem, time: float, quantity: str, stretch: tuple[float, float]) -> Profiles:
    x = np.linspace(*stretch, _EXACT_POINTS)
    return {name: (x, values) for name, values in problem.field(time, x, quantity).items()}


class References(QObject):
    changed = Signal()

    def __init__(self, session: "Session") -> None:
        super().__init__()
        self._session = session
        self.pinned: Run | None = None
        self.pinned_label = ""
        self.exact: RiemannProblem | None = None
        self._error: tuple[Frames | None, float] = None, 0.0
        self.grid: GridCheck | None = None
        self.grid_error = ""
        self._grid_task: Task | None = None

    def follow(self) -> None:
        """Take up the session's new run."""
        session = self._session
        if self._grid_task:
            self._grid_task.cancel()
        self.grid, self.grid_error, self._grid_task = None, "", None
        self.exact = None if session.document.dragging else riemann_problem(session.scenario)
        if self.pinned:
            changes = differences(self.pinned.scenario, session.scenario)
            self.pinned_label = f"Pinned: {', '.join(changes) or 'this run'}"

    def pin(self, pinned: bool) -> None:
        session = self._session
        if self.pinned and self.pinned is not session.run:
            self.pinned.cancel()
        self.pinned, self.pinned_label = session.run if pinned else None, "Pinned: this run"
        if pinned:
            session.compute()
        self.changed.emit()

    @property
    def other_run(self) -> Run | None:
        """The pinned run, once it is no longer the one on show."""
        return None if self.pinned is self._session.run else self.pinned

    @property
    def checking_grid(self) -> bool:
        return self._grid_task is not None and not self._grid_task.cancelled

    def check_grid(self) -> None:
        if not self.checking_grid:
            scenario = self._session.scenario
            self.grid, self.grid_error = None, ""
            self._session.compute()
            self._grid_task = self._session.background.start(
                "Checking the grid", lambda task: check_grid(scenario, report=task.report), self._take_grid
            )
            self.changed.emit()

    def _take_grid(self, task: Task) -> None:
        self.grid, self.grid_error, self._grid_task = task.result, task.error, None
        if self.grid and self._session.time == 0 and not self._session.playing:  # at the start, all grids agree
            self._session.seek(self._session.scenario.run.duration / 3)
        self.changed.emit()

    def drop_grid(self) -> None:
        self.grid = None
        self.changed.emit()

    def at(self, frame: Frames) -> list[Reference]:
        """Those that have something to show beside this frame."""
        time, found, style = float(frame.time[0]), [], Qt.PenStyle
        if (run := self.other_run) and time <= run.history.end:
            found.append(Reference(self.pinned_label, style.DashLine, 1.4, partial(_of_frame, run.history.at(time))))
        if self.grid:
            for finer, dashes in zip(self.grid.runs[1:], (style.DotLine, style.SolidLine), strict=True):
                label = f"{finer.scenario.run.cells:,} cells"
                found.append(Reference(label, dashes, 1.1, partial(_of_frame, frame_at(finer, time)), of_the_grid=True))
        if self.exact and 0 < time <= self.exact.valid_until and self._session.preferences["exact"] == "on":
            if self._error[0] is not frame:  # both plots ask
                self._error = frame, sum(self.exact.errors(frame).values())
            label = f"Exact: error {self._error[1]:.2g} veh"
            found.append(Reference(label, style.DashLine, 1.0, partial(_of_exact, self.exact, time), False))
        return found

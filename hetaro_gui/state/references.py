"""What the run is held against: a pinned run, the exact solution and finer grids."""

from collections.abc import Callable, Container
from functools import partial
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QObject, Qt, Signal

from hetaro_gui.state.background import Task
from hetaro_gui.state.history import frame_at
from hetaro_gui.state.playback import Playback
from hetaro_gui.state.run import Run
from solver.analysis.compare import differences
from solver.analysis.grid_check import GridCheck, check_grid
from solver.analysis.presence import drawn_field, where_present
from solver.analysis.riemann import RiemannProblem, riemann_problem
from solver.results import Frames

Profiles = dict[str, tuple[np.ndarray, np.ndarray]]  # x and SI values, by class
_EXACT_POINTS = 900
_CHANGES_IN_KEY = 2  # more would take the room of the plot


class Reference(NamedTuple):
    label: str
    style: Qt.PenStyle
    width: float
    profiles: Callable[[str, tuple[float, float]], Profiles]  # of a quantity, for a stretch of road
    in_class_colours: bool = True
    of_the_grid: bool = False
    pale: bool = False
    ringed: bool = False  # small rings stand along its curves
    full_label: str = ""  # where `label` is only a summary


def _of_frame(frame: Frames, quantity: str, stretch: tuple[float, float], among: Container[str] = ()) -> Profiles:
    names = [name for name in frame.scenario.classes if not among or name in among]
    return {name: (frame.x, drawn_field(frame, name, quantity)[0]) for name in names}


def _of_exact(problem: RiemannProblem, time: float, quantity: str, stretch: tuple[float, float]) -> Profiles:
    x = np.linspace(*stretch, _EXACT_POINTS)
    if quantity == "speed":
        return {name: (x, where_present(speed, density)) for name, (density, speed) in problem.at(time, x).items()}
    return {name: (x, values) for name, values in problem.field(time, x, quantity).items()}


class References(QObject):
    changed = Signal()

    def __init__(self, playback: Playback) -> None:
        super().__init__()
        self._playback = playback
        self._changes: list[str] = []  # what the pinned run has that this one has not
        self.exact: RiemannProblem | None = None
        self._error: tuple[Frames | None, float] = None, 0.0
        self.grid: GridCheck | None = None
        self.grid_error = ""
        self._grid_task: Task | None = None
        playback.restarted.connect(self._follow)
        self._follow()

    @property
    def pinned(self) -> Run | None:
        return self._playback.pinned

    def _follow(self) -> None:
        """Take up the new run."""
        playback = self._playback
        if self._grid_task:
            self._grid_task.cancel()
        self.grid, self.grid_error, self._grid_task = None, "", None
        self.exact = None if playback.document.dragging else riemann_problem(playback.scenario)
        if self.pinned:
            self._changes = differences(self.pinned.scenario, playback.scenario)

    def _pinned_label(self, most: int | None = None) -> str:
        more = len(self._changes) - len(named := self._changes[:most])
        return f"Pinned: {', '.join(named) or 'this run'}" + (f", and {more} more" if more else "")

    def pin(self, pinned: bool) -> None:
        playback = self._playback
        if self.pinned and self.pinned is not playback.run:
            self.pinned.cancel()
        playback.pinned, self._changes = playback.run if pinned else None, []
        if pinned:
            playback.compute()
        self.changed.emit()

    @property
    def other_run(self) -> Run | None:
        """The pinned run, once it is no longer the one on show."""
        return None if self.pinned is self._playback.run else self.pinned

    @property
    def checking_grid(self) -> bool:
        return self._grid_task is not None and not self._grid_task.cancelled

    def check_grid(self) -> None:
        if not self.checking_grid:
            scenario = self._playback.scenario
            self.grid, self.grid_error = None, ""
            self._playback.compute()
            self._grid_task = self._playback.background.start(
                "Checking the grid", lambda task: check_grid(scenario, report=task.report), self._take_grid
            )
            self.changed.emit()

    def _take_grid(self, task: Task) -> None:
        self.grid, self.grid_error, self._grid_task = task.result, task.error, None
        if self.grid and self._playback.time == 0 and not self._playback.playing:  # at the start, all grids agree
            self._playback.seek(self._playback.scenario.run.duration / 3)
        self.changed.emit()

    def drop_grid(self) -> None:
        self.grid = None
        self.changed.emit()

    def at(self, frame: Frames) -> list[Reference]:
        """Those that have something to show beside this frame."""
        time, found, style = float(frame.time[0]), [], Qt.PenStyle
        if (run := self.other_run) and time <= run.history.end:
            profiles = partial(_of_frame, run.history.at(time), among=frame.scenario.classes)
            short, full = self._pinned_label(_CHANGES_IN_KEY), self._pinned_label()
            found.append(Reference(short, style.DashLine, 3.0, profiles, pale=True, full_label=full))
        if self.grid:
            for finer, dashes in zip(self.grid.runs[1:], (style.DotLine, style.SolidLine), strict=True):
                label = f"{finer.scenario.run.cells:,} cells"
                found.append(Reference(label, dashes, 1.1, partial(_of_frame, frame_at(finer, time)), of_the_grid=True))
        wanted = self._playback.preferences["exact"] == "on" and not self._playback.behind
        if self.exact and 0 < time <= self.exact.valid_until and wanted:
            if self._error[0] is not frame:  # both plots ask
                self._error = frame, sum(self.exact.errors(frame).values())
            label = f"Exact solution: off by {self._error[1]:.2g} veh"
            found.append(
                Reference(label, style.SolidLine, 1.0, partial(_of_exact, self.exact, time), False, ringed=True)
            )
        return found

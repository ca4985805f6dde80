"""A measured day on its way from a file to a scored replay. Each step runs in the background."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from PySide6.QtCore import QObject, Signal

from hetaro_gui.files.workspace import Workspace
from hetaro_gui.imports.attempt import Attempt, attempt
from hetaro_gui.state.background import Task
from solver import Scenario, ScenarioError
from solver.analysis.day import Day
from solver.analysis.road_finder import straight_road
from solver.analysis.tracks import Tracks
from solver.inputs.profiles import Array
from solver.io.tables import table
from solver.io.tables.detectors.reading import DETECTORS
from solver.io.tables.questions import Question, Unsettled, listed
from solver.io.trajectories.day import classes_of, day_from_tracks
from solver.io.trajectories.layout import Layout
from solver.io.trajectories.reading import holds_trajectories, layout_of, read_tracks
from solver.studies.days.calibration import Calibration, calibrate
from solver.studies.days.replay import Replay, replay

_OF_THE_FILE = ("columns", "time_unit", "position_unit", "group")  # trajectories are read again if these change


class Followed(NamedTuple):
    """A file of trajectories, as far as it could be read."""

    layout: Layout | None  # XML has none to choose
    tracks: Tracks | None = None
    road: Array | None = None  # its two ends, if they are evident
    questions: tuple[Question, ...] = ()
    error: str = ""


def _follow(path: Path, choices: dict[str, Any], task: Task) -> Followed:
    layout = None
    try:
        layout = layout_of(path, choices)
        tracks = read_tracks(path, choices, task.report)
    except Unsettled as error:
        return Followed(layout, questions=tuple(error.questions))
    except ScenarioError as error:
        return Followed(layout, error=str(error))
    return Followed(layout, tracks, straight_road(tracks))


class Study(QObject):
    """`fault` says what went wrong, and `request` what the user must do before there can be a day."""

    changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.name, self.fault, self.request = "", "", ""
        self.path: Path | None = None
        self.choices: dict[str, Any] = {}
        self.source: Attempt | Followed | None = None
        self.day: Day | None = None
        self.calibration: Calibration | None = None  # it outlives its day, to be scored on the next
        self.replay: Replay | None = None
        self.task: Task | None = None
        self.again: Callable[[], None] | None = None  # repeats the step that was cancelled

    def _start(self, title: str, work: Callable[[Task], Any], take: Callable[[Any], None]) -> None:
        def done(task: Task) -> None:
            self.task, self.again, self.fault = None, None, task.error
            if not task.error:
                take(task.result)
            self.changed.emit()

        if self.task:
            self.task.cancel()
        self.fault = self.request = ""
        self.again = partial(self._start, title, work, take)
        self.task = self._workspace.session.background.start(title, work, done)
        self.changed.emit()

    def cancel(self) -> None:
        if self.task:
            self.task.cancel()
            self.request = f"{self.task.title} was cancelled."
            self.task = None
            self.changed.emit()

    def open(self, source: Path | Attempt) -> None:
        earlier, answers = self.source, self.choices
        self.source = self.day = self.replay = None
        self.choices = {}
        if isinstance(source, Attempt):
            self.cancel()
            self.name, self.path, self.again = source.reader.table.source, None, None
            self._take(source)
            self.changed.emit()
            return
        self.name, self.path = source.name, source
        self._workspace.files.tables.add(source.absolute())
        scenario, further = self._workspace.document.committed, self.calibration is not None

        def work(task: Task) -> tuple[Attempt | Followed, dict[str, Any]]:
            # A further day of the calibrated road needs the same line, classes and units.
            if holds_trajectories(source):
                names = getattr(layout_of(source, {}), "names", None)
                alike = isinstance(earlier, Followed) and getattr(earlier.layout, "names", None) == names
                return _follow(source, choices := answers if further and alike else {}, task), choices
            try:
                tables = table.read(source, task.pause)
            except ScenarioError:
                if (followed := _follow(source, {}, task)).questions:  # too large for a table, with headings of its own
                    return followed, {}
                raise
            alike = isinstance(earlier, Attempt) and earlier.tables[0].names == tables[0].names
            if further and alike and not (again := attempt(tables, DETECTORS, answers, scenario, task.pause)).error:
                return again, answers
            return attempt(tables, DETECTORS, {}, scenario, task.pause), {}

        def take(result: tuple[Attempt | Followed, dict[str, Any]]) -> None:
            self.choices = result[1]
            self._take(result[0])

        self._start(f"Reading {source.name[:40]}", work, take)

    def read_as_trajectories(self) -> None:
        """For a file whose headings did not tell."""
        if self.path:
            self.choices, self.source, self.day, self.replay = {}, None, None, None
            self._start(f"Reading {self.name[:40]}", partial(_follow, self.path, {}), self._take)

    def answer(self, choices: dict[str, Any]) -> None:
        """Read the day again with these answers. An empty one is none."""
        before, source = self.choices, self.source
        self.choices = choices = {option: answer for option, answer in choices.items() if answer}
        self.day = self.replay = None
        if isinstance(source, Attempt):
            read = partial(attempt, source.tables, DETECTORS, choices, source.scenario)
            self._start("Reading the table", lambda task: read(task.pause), self._take)
        elif source and source.tracks and all(before.get(each) == choices.get(each) for each in _OF_THE_FILE):
            self._take(source)
            self.changed.emit()
        elif source and self.path:
            self.source = Followed(source.layout)
            self._start(f"Reading {self.name[:40]}", partial(_follow, self.path, choices), self._take)

    @property
    def own_classes(self) -> tuple[str, ...]:
        return self._workspace.document.committed.classes

    def _take(self, source: Attempt | Followed) -> None:
        self.cancel()
        self.source, self.fault, self.request, self.again = source, "", "", None
        if isinstance(source, Followed):
            self._take_tracks(source)
            return
        self.choices = dict(source.choices)
        if isinstance(source.error, Unsettled):
            self.request = " ".join(f"{question.text}." for question in source.error.questions)
        elif source.error:
            self.fault = str(source.error)
        else:
            self.day = replace(source.result, notes=(*source.reader.notes, *source.reader.details))

    def _take_tracks(self, source: Followed) -> None:
        if (tracks := source.tracks) is None:
            self.fault, self.request = source.error, " ".join(f"{question.text}." for question in source.questions)
            return
        own, choices, wanted = self.own_classes, self.choices, []
        try:
            known = classes_of(tracks, choices, own)[0]
        except ScenarioError as error:  # a class of the scenario has been removed
            self.fault = str(error)
            return
        if source.road is None and "line" not in choices:
            wanted.append("Draw the road: drag from where traffic enters it to where it leaves.")
        if unknown := [f"“{kind:.30}”" for kind in tracks.vehicles if kind not in known]:
            wanted.append(f"Choose the class of {listed(unknown, 'and')}.")
        self.request = " ".join(wanted)
        if not wanted:
            self._start(
                "Averaging the trajectories",
                lambda task: day_from_tracks(tracks, choices, own, task.report),
                partial(setattr, self, "day"),
            )

    def origin_text(self) -> str:
        """Where the day's positions count from, if that is not the file's own 0."""
        if not (day := self.day) or not day.origin:
            return ""
        if day.cell_length is None:
            return f"Position 0 is the first detector, at {day.origin:,.1f} m in the file."
        in_file = f", at {day.origin:,.1f} m in the file" * (day.origin != day.cell_length / 2)
        return f"Position 0 is the middle of the first cell{in_file or f', {day.origin:,.1f} m along the line'}."

    def calibrate(self, start: Scenario, notes: list[str]) -> None:
        def take(calibration: Calibration) -> None:
            self.calibration, self.replay = replace(calibration, notes=(*calibration.notes, *notes)), None

        if day := self.day:
            self._start("Calibrating", lambda task: calibrate(day, start, progress=task.report), take)

    def run(self, scenario: Scenario) -> None:
        if day := self.day:
            self.replay = None
            self._start(
                "Replaying", lambda task: replay(day, scenario, progress=task.report), partial(setattr, self, "replay")
            )

"""Importing a table: by menu, by dropping it on the window, or by pasting it."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QEvent, QMimeData, QObject, Qt, QTimer, Signal
from PySide6.QtGui import QAction, QDropEvent, QGuiApplication

from hetaro_gui.dialogs import ask
from hetaro_gui.files.workspace import Workspace
from hetaro_gui.imports import apply
from hetaro_gui.imports.attempt import KINDS, Attempt, attempt, likeliest_kind
from hetaro_gui.imports.days import is_detector_day, is_trajectories
from hetaro_gui.messages.banner import Message
from hetaro_gui.state.background import Task
from hetaro_gui.widgets.basic import action
from solver import HetaroError
from solver.analysis.observations import Observations
from solver.io.tables import table
from solver.io.tables.detectors.reading import DETECTORS
from solver.io.tables.inflow import INFLOW
from solver.io.tables.linked import UnsettledLink
from solver.io.tables.observations import OBSERVATIONS
from solver.io.tables.opening import reusable
from solver.io.tables.profile import PROFILE
from solver.io.tables.questions import Choices
from solver.io.tables.reader import Kind

_FILTER = f"Tables ({' '.join(f'*{suffix}' for suffix in table.SUFFIXES)})"


def _paths(data: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]


class Imports(QObject):
    day_found = Signal(object)  # a file of detectors or trajectories, or an Attempt at a table of detectors

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(window := workspace.window)
        self._workspace = workspace
        self.observations: Observations | None = None
        self._notes: list[str] = []  # on how the observations were read
        self._task: Task | None = None
        self._mappings: dict[tuple[str, ...], Choices] = {}  # the last answers for each header
        self.refit = action(window, "&Fit the observations again…", self.show_fit)
        self.remove = action(window, "&Remove the observations", partial(self.observe, None))
        self.opposite = action(window, "Inflow counts of the &opposite direction…", partial(self.choose, INFLOW, True))
        self.commands: list[QAction | None] = [
            action(window, "Initial &profile…", partial(self.choose, PROFILE)),
            action(window, "&Inflow counts…", partial(self.choose, INFLOW)),
            self.opposite,
            action(window, "&Speed observations to fit…", partial(self.choose, OBSERVATIONS), "Ctrl+I"),
            action(window, "Paste a &table", self.paste, "Ctrl+V"),
            None,
            self.refit,
            self.remove,
        ]
        for command in (self.refit, self.remove):
            command.setEnabled(False)
        workspace.files.table_chosen.connect(self.open)
        workspace.files.table_unsettled.connect(self._ask_about_table)
        window.setAcceptDrops(True)
        window.installEventFilter(self)
        workspace.document.changed.connect(self._offer)
        self._offer()

    def _offer(self) -> None:
        self.opposite.setVisible(self._workspace.document.committed.inflow is not None)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QDropEvent):
            return False
        data = event.mimeData()
        if not (_paths(data) or (data.hasText() and not data.hasUrls())):
            return False
        event.setDropAction(Qt.DropAction.CopyAction)  # a move would have the source delete its file
        event.accept()
        if event.type() == QEvent.Type.Drop:  # later, since the program that it came from waits until this returns
            QTimer.singleShot(0, self, partial(self._take, _paths(data), data.text(), "The dropped text"))
        return True

    def choose(self, kind: Kind, opposite: bool = False) -> None:
        files = self._workspace.files
        if path := ask.file_to_open(self._workspace.window, f"Import: {kind.title.lower()}", files.folder, _FILTER):
            files.folder = path.parent
            self.open(path, kind, opposite)

    def paste(self) -> None:
        data = QGuiApplication.clipboard().mimeData()
        self._take(_paths(data) if data else [], data.text() if data else "", "The clipboard")

    def _take(self, paths: list[Path], text: str, source: str) -> None:
        if len(paths) > 1:
            self._refuse("Give one file at a time")
        elif paths and paths[0].suffix.lower() == ".toml":
            self._workspace.files.open(paths[0])
        elif paths:
            self.open(paths[0])
        else:
            self._read(partial(table.parse, text.encode(errors="replace"), source), None)

    def open(self, path: Path, kind: Kind | None = None, opposite: bool = False) -> None:
        """Without a `kind`, the columns tell. With `opposite`, counts are for that direction."""
        self._workspace.files.tables.add(path.absolute())
        self._read(partial(table.read, path), kind, path, opposite)

    def _read(
        self,
        read: Callable[..., list[table.Table]],
        kind: Kind | None,
        path: Path | None = None,
        opposite: bool = False,
    ) -> None:
        scenario, mappings = self._workspace.document.committed, dict(self._mappings)
        if opposite:  # the group that was read last is the other direction's
            mappings = {names: {k: v for k, v in each.items() if k != "group"} for names, each in mappings.items()}

        def work(task: Task) -> Attempt | Path:
            if kind is None and path and is_trajectories(path, task.pause):
                return path
            tables = read(task.pause)
            if kind is None and is_detector_day(tables):
                return path or attempt(tables, DETECTORS, {}, scenario, task.pause)
            tried = partial(
                attempt, tables, likely := kind or likeliest_kind(tables), scenario=scenario, pause=task.pause
            )
            if (earlier := mappings.get((likely.title, *tables[0].names))) and not (again := tried(earlier)).error:
                again.reader.details.insert(0, "The answers for the last table with these columns are used again.")
                return again
            return tried({})

        if self._task:
            self._task.cancel()
        self._workspace.banner.withdraw("import")
        self._task = self._workspace.session.background.start(
            "Reading the table", work, partial(self._on_read, kind is INFLOW, opposite)
        )

    def _on_read(self, wants_preview: bool, opposite: bool, task: Task) -> None:
        self._task, done = None, task.result
        if task.error:
            self._refuse(task.error)
        elif isinstance(done, Path) or done.reader.kind is DETECTORS:
            self.day_found.emit(done)
        elif opposite:
            self._preview(done, self._use_as_opposite, [INFLOW], "Import the counts of the opposite direction")
        elif (
            wants_preview or done.error or done.choices or done.reader.assumed or (done.imported and done.reader.notes)
        ):
            self._preview(done, self._use, (*KINDS, DETECTORS))
        else:
            try:
                self._use(done)
            except HetaroError as error:
                self._refuse(str(error))

    def _preview(
        self, first: Attempt, use: Callable[[Attempt], None], kinds: Sequence[Kind], title: str = "Import a table"
    ) -> None:
        from hetaro_gui.imports.preview import PreviewDialog

        workspace = self._workspace
        dialog = PreviewDialog(
            workspace.window, workspace.session.background, first, use, workspace.files.folder, kinds
        )
        dialog.setWindowTitle(title)
        dialog.open()

    def _ask_about_table(self, error: UnsettledLink, then: Callable[[dict[str, Any]], None]) -> None:
        def use(done: Attempt) -> None:
            keys = {f"{error.section}.{option}": answer for option, answer in done.choices.items()}
            QTimer.singleShot(0, self, partial(then, keys))  # once the preview has closed

        reader = error.reader
        first = Attempt(reader.tables, reader.choices, error.scenario, reader, None, error)
        self._preview(first, use, [reader.kind])

    def _refuse(self, reason: str) -> None:
        self._workspace.banner.post("import", Message(f"Nothing was imported. {reason.rstrip('.')}.", "error"))

    def _use(self, done: Attempt) -> None:
        self._mappings[done.reader.kind.title, *done.tables[0].names] = reusable(done.choices)
        if done.reader.kind is DETECTORS:
            QTimer.singleShot(0, self, partial(self.day_found.emit, done))  # once the preview has closed
        elif done.reader.kind is OBSERVATIONS:
            self.observe(done.result)
            QTimer.singleShot(0, self, self.show_fit)  # once the preview has closed
            self._notes = done.reader.notes
        elif done.reader.kind is PROFILE:
            self._workspace.banner.post("done", apply.start(self._workspace.document, done))
        else:
            self._workspace.banner.post("done", apply.demand(self._workspace.advisor, self._workspace.document, done))

    def _use_as_opposite(self, done: Attempt) -> None:
        workspace = self._workspace
        workspace.banner.post("done", apply.opposite_demand(workspace.advisor, workspace.document, done))

    def observe(self, observations: Observations | None) -> None:
        self.observations = observations
        for command in (self.refit, self.remove):
            command.setEnabled(observations is not None)
        self._workspace.session.observed.emit(observations)

    def show_fit(self) -> None:
        from hetaro_gui.imports.fit_dialog import FitDialog

        if self.observations is not None:
            dialog = FitDialog(self._workspace, self.observations, self._notes, self.show_fit)
            dialog.refitted.connect(self.observe)
            dialog.open()

"""Importing a table: by menu, by dropping it on the window, or by pasting it."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QMimeData, QObject, Qt, QTimer
from PySide6.QtGui import QAction, QDropEvent, QGuiApplication

from hetaro_gui.background import Task
from hetaro_gui.banner import Message
from hetaro_gui.dialogs import ask
from hetaro_gui.imports import apply
from hetaro_gui.imports.attempt import Attempt, attempt, likeliest_kind
from hetaro_gui.widgets import action
from solver import HetaroError
from solver.analysis.observations import Observations
from solver.io.tables import table
from solver.io.tables.inflow import INFLOW
from solver.io.tables.observations import OBSERVATIONS
from solver.io.tables.profile import PROFILE
from solver.io.tables.reader import Kind

if TYPE_CHECKING:
    from hetaro_gui.window import MainWindow

_FILTER = f"Tables ({' '.join(f'*{suffix}' for suffix in table.SUFFIXES)})"


def _paths(data: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]


class Imports(QObject):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window = window
        self.observations: Observations | None = None
        self._notes: list[str] = []  # on how the observations were read
        self._task: Task | None = None
        self.refit = action(window, "&Fit the observations again…", self.show_fit)
        self.remove = action(window, "&Remove the observations", partial(self.observe, None))
        self.commands: list[QAction | None] = [
            action(window, "Initial &profile…", partial(self.choose, PROFILE)),
            action(window, "&Inflow counts…", partial(self.choose, INFLOW)),
            action(window, "&Speed observations to fit…", partial(self.choose, OBSERVATIONS), "Ctrl+I"),
            action(window, "Paste a &table", self.paste, "Ctrl+V"),
            None,
            self.refit,
            self.remove,
        ]
        for command in (self.refit, self.remove):
            command.setEnabled(False)
        window.files.table_chosen.connect(self.open)
        window.setAcceptDrops(True)
        window.installEventFilter(self)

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

    def choose(self, kind: Kind) -> None:
        files = self._window.files
        if path := ask.file_to_open(self._window, f"Import: {kind.title.lower()}", files.folder, _FILTER):
            files.folder = path.parent
            self.open(path, kind)

    def paste(self) -> None:
        data = QGuiApplication.clipboard().mimeData()
        self._take(_paths(data) if data else [], data.text() if data else "", "The clipboard")

    def _take(self, paths: list[Path], text: str, source: str) -> None:
        if len(paths) > 1:
            self._refuse("Give one file at a time")
        elif paths and paths[0].suffix.lower() == ".toml":
            self._window.files.open(paths[0])
        elif paths:
            self.open(paths[0])
        else:
            self._read(partial(table.parse, text.encode(errors="replace"), source), None)

    def open(self, path: Path, kind: Kind | None = None) -> None:
        """Without a `kind`, the columns tell."""
        self._read(partial(table.read, path), kind)

    def _read(self, read: Callable[..., list[table.Table]], kind: Kind | None) -> None:
        scenario = self._window.document.committed

        def work(task: Task) -> Attempt:
            tables = read(task.pause)
            return attempt(tables, kind or likeliest_kind(tables), {}, scenario, task.pause)

        if self._task:
            self._task.cancel()
        self._window.banner.withdraw("import")
        self._task = self._window.session.background.start("Reading the table", work, self._on_read)

    def _on_read(self, task: Task) -> None:
        self._task = None
        if task.error:
            self._refuse(task.error)
        elif task.result.error or task.result.reader.assumed:
            from hetaro_gui.imports.preview import PreviewDialog

            PreviewDialog(self._window, self._window.session.background, task.result, self._use).open()
        else:
            try:
                self._use(task.result)
            except HetaroError as error:
                self._refuse(str(error))

    def _refuse(self, reason: str) -> None:
        self._window.banner.post("import", Message(f"Nothing was imported. {reason.rstrip('.')}.", "error"))

    def _use(self, done: Attempt) -> None:
        if done.reader.kind is OBSERVATIONS:
            self.observe(done.result)
            QTimer.singleShot(0, self, self.show_fit)  # once the preview has closed
            self._notes = done.reader.notes
        elif done.reader.kind is PROFILE:
            self._window.banner.post("done", apply.start(self._window.document, done))
        else:
            self._window.banner.post("done", apply.demand(self._window.advisor, self._window.document, done))

    def observe(self, observations: Observations | None) -> None:
        self.observations = observations
        for command in (self.refit, self.remove):
            command.setEnabled(observations is not None)
        self._window.session.observed.emit(observations)

    def show_fit(self) -> None:
        from hetaro_gui.imports.fit_dialog import FitDialog

        if self.observations is not None:
            dialog = FitDialog(self._window, self.observations, self._notes)
            dialog.refitted.connect(self.observe)
            dialog.open()

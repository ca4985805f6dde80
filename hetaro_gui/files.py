"""Opening and saving scenarios."""

import os
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QMenu, QMessageBox, QWidget

import solver
from hetaro_gui.banner import Banner, Message
from hetaro_gui.dialogs import ask
from hetaro_gui.document import Origin
from hetaro_gui.imports.attempt import Attempt
from hetaro_gui.reading import Read, Reading
from hetaro_gui.session import Session
from solver.io.naming import title_of
from solver.io.tables.linked import UnsettledLink
from solver.io.tables.table import SUFFIXES


def _menu_text(text: str) -> str:
    return text.replace("&", "&&")


class Files(QObject):
    table_chosen = Signal(object)  # the file to open turned out to be a table

    def __init__(self, window: QWidget, session: Session, banner: Banner) -> None:
        super().__init__(window)
        self._window, self._banner, self._background = window, banner, session.background
        self._document, self._preferences = session.document, session.preferences
        self.reading = Reading(self, session)
        self.recent_menu, self.presets_menu = QMenu("Open &recent", window), QMenu("&Presets", window)
        self.recent_menu.aboutToShow.connect(self._list_recent)
        self.presets_menu.aboutToShow.connect(self._list_presets)
        self.presets_menu.setToolTipsVisible(True)
        recent = self._preferences.recent_files
        self.folder = Path(recent[0]).parent if recent else Path.cwd()
        if path := self._document.origin.path:
            self._remember(path)

    @property
    def name(self) -> str:
        path = self._document.origin.path
        return path.stem if path else title_of(self._document.committed) or "Untitled"

    def ask_where_to_save(self, title: str, kinds: dict[str, str], tail: str = "") -> Path | None:
        stem = self.name if self._document.origin.path else re.sub(r"\W+", "-", self.name.lower()).strip("-")[:80]
        path = ask.file_to_save(self._window, title, self.folder / f"{stem}{tail}{next(iter(kinds))}", kinds)
        if path:
            self.folder = path.parent
        return path

    def _remember(self, path: Path) -> None:
        self.folder = path.absolute().parent
        self._preferences.add_recent_file(str(path.absolute()))

    def _list_recent(self) -> None:
        self.recent_menu.clear()
        for name in self._preferences.recent_files:
            self.recent_menu.addAction(_menu_text(name), partial(self.open, Path(name)))
        if self.recent_menu.isEmpty():
            self.recent_menu.addAction("No files yet").setEnabled(False)

    def _list_presets(self) -> None:
        if not self.presets_menu.isEmpty():
            return
        scenarios = {name: solver.load(name) for name in solver.presets()}
        for model in ("paper", "coupled"):
            self.presets_menu.addSeparator()
            for name, scenario in scenarios.items():
                if scenario.model == model:
                    entry = self.presets_menu.addAction(_menu_text(scenario.title), partial(self.open, name))
                    entry.setToolTip(scenario.description)
                    entry.setData(name)

    def may_discard(self) -> bool:
        """Whether the scenario may go: it is saved, or the user says so."""
        if not self._document.modified:
            return True
        button = QMessageBox.StandardButton
        answer = ask.question(
            self._window, f"Save the changes to “{self.name}”?", button.Save | button.Discard | button.Cancel
        )
        return self.save() if answer == button.Save else answer == button.Discard

    def choose_and_open(self) -> None:
        if path := ask.file_to_open(self._window, "Open a scenario", self.folder, "Scenarios (*.toml)"):
            self.open(path)

    def open(self, source: str | Path, answers: dict[str, Any] | None = None) -> None:
        """A path, or the name of a preset. `answers` are keys that settle how to read the tables that it names."""
        if isinstance(source, Path) and source.suffix.lower() in SUFFIXES:
            self.table_chosen.emit(source)
        else:
            self.reading.start(source, answers or {}, partial(self._take, source, answers or {}))

    def _take(self, source: str | Path, answers: dict[str, Any], read: Read) -> None:
        path, origin = source if isinstance(source, Path) else None, self._document.origin
        try:
            scenario = read.scenario()  # a bad file is reported before any question
            if not self.may_discard():
                return
            now = self._document.origin
            if now is not origin and path and now.path and os.path.realpath(now.path) == os.path.realpath(path):
                scenario = self._document.committed  # the answer was to save over this very file
            self._document.open(scenario, Origin(path, scenario))
        except UnsettledLink as error:
            self._ask_about_table(error, lambda more: self.open(source, answers | more))
            return
        except solver.HetaroError as error:
            self._banner.post("file", Message(f"{Path(source).name} was not opened. {error}", "error"))
            return
        if path:
            self._remember(path)
        if read.remarks:
            self._banner.post("file", Message(" ".join(read.remarks), "warning"))

    def _ask_about_table(self, error: UnsettledLink, then: Callable[[dict[str, Any]], None]) -> None:
        from hetaro_gui.imports.preview import PreviewDialog

        def use(done: Attempt) -> None:
            keys = {f"{error.section}.{option}": answer for option, answer in done.choices.items()}
            QTimer.singleShot(0, self, partial(then, keys))  # once the preview has closed

        reader = error.reader
        first = Attempt(reader.tables, reader.choices, error.scenario, reader, None, error)
        PreviewDialog(self._window, self._background, first, use, [reader.kind]).open()

    def save(self) -> bool:
        return self._save_to(self._document.origin.path) if self._document.origin.path else self.save_as()

    def save_as(self) -> bool:
        path = self.ask_where_to_save("Save the scenario", {".toml": "Scenario"})
        return path is not None and self._save_to(path)

    def _save_to(self, path: Path) -> bool:
        try:
            solver.save(self._document.committed, path)
        except solver.HetaroError as error:
            self._banner.post("file", Message(f"Not saved: {error}.", "error", "Save elsewhere…", self.save_as))
            return False
        self._banner.withdraw("file")
        self._document.mark_saved(path)
        self._remember(path)
        return True

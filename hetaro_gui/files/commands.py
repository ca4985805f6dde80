"""Opening and saving scenarios."""

import itertools
import os
import re
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QMenu, QMessageBox, QWidget

import solver
from hetaro_gui.dialogs import ask
from hetaro_gui.files.reading import Read, Reading, fingerprint
from hetaro_gui.files.writing import Writing
from hetaro_gui.messages.banner import Banner, Message
from hetaro_gui.state.document import Origin
from hetaro_gui.state.session import Session
from solver import Scenario
from solver.analysis import vehicle_sets
from solver.io.files import check_outputs
from solver.io.naming import NEW_STREET_HINT, title_of
from solver.io.tables.linked import UnsettledLink
from solver.io.tables.table import SUFFIXES

_NEW_STREET = {
    "description": NEW_STREET_HINT,
    "model": "coupled",
    "motorcycle_share": 0.5,
    "road": {"length": 600.0, "width": 7.0, "ends": "open"},
    "initial.total_density": 0.0,
    "inflow.total": 0.5,
    "run": {"duration": 900.0, "cells": 120, "record_every": 2.0},
}


def _menu_text(text: str) -> str:
    return text.replace("&", "&&")


def _same_file(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except OSError:
        return False


class Files(QObject):
    table_chosen = Signal(object)  # the file to open turned out to be a table
    table_unsettled = Signal(object, object)  # an UnsettledLink, and what to call with the answers

    def __init__(self, window: QWidget, session: Session, banner: Banner) -> None:
        super().__init__(window)
        self._window, self._banner, self._background = window, banner, session.background
        self._document, self._preferences = session.document, session.preferences
        self.reading, self.writing = Reading(self, session), Writing(session.background, self._inputs)
        self.tables: set[Path] = set()  # every one that this window has read, linked or imported
        self._on_disk = fingerprint(self._document.origin.path)  # the open file, as it was read or last saved
        self.recent_menu = QMenu("Open &recent", window)
        self.recent_menu.aboutToShow.connect(self._list_recent)
        recent = self._preferences.recent_files
        self.folder = Path(recent[0]).parent if recent else Path.cwd()
        if path := self._document.origin.path:
            self._remember(path)

    @property
    def name(self) -> str:
        path = self._document.origin.path
        return path.stem if path else title_of(self._document.committed) or "Untitled"

    @property
    def opened_as(self) -> str:
        """The name that the user knows it by. A preset keeps this one when it is changed."""
        return self.name if self._document.origin.path else self._document.committed.title or "Untitled"

    @property
    def stem(self) -> str:
        """The name, as the beginning of a file's."""
        return self.name if self._document.origin.path else re.sub(r"\W+", "-", self.name.lower()).strip("-")[:80]

    def _inputs(self) -> list[Path]:
        return [path for path in (*self.tables, self._document.origin.path) if path]

    def suggestion(self, stem: str, suffix: str) -> Path:
        """A name in the current folder that is not the name of a table that was read."""
        tails = itertools.chain(["", "-results"], (f"-results-{number}" for number in itertools.count(2)))
        paths = (self.folder / f"{stem}{tail}{suffix}" for tail in tails)
        return next(path for path in paths if not any(_same_file(path, table) for table in self.tables))

    def ask_where_to_save(self, title: str, kinds: dict[str, str], tail: str = "") -> Path | None:
        path = ask.file_to_save(self._window, title, self.suggestion(self.stem + tail, next(iter(kinds))), kinds)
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

    def may_discard(self) -> bool:
        """Whether the scenario may go: it is saved, or the user says so."""
        if self._document.modified:
            text = f"Save the changes to “{self.opened_as}”?"
        elif (path := self._document.origin.path) and self._on_disk and not os.path.exists(path):  # noqa: PTH110 (Path's can raise)
            text = f"{path.name} has been deleted or moved. Save it again?"
        else:
            return True
        button = QMessageBox.StandardButton
        answer = ask.question(self._window, text, button.Save | button.Discard | button.Cancel)
        return self.save() if answer == button.Save else answer == button.Discard

    def new_street(self) -> None:
        """Start from an empty road with street vehicles and an inflow."""
        if self.may_discard():
            scenario = vehicle_sets.with_set(Scenario().updated(_NEW_STREET), "street")[0]
            self._document.open(scenario, Origin(None, scenario))
            self._on_disk = fingerprint(None)

    def choose_and_open(self) -> None:
        if path := ask.file_to_open(self._window, "Open a scenario", self.folder, "Scenarios (*.toml)"):
            self.open(path)

    def open(self, source: str | Path, answers: dict[str, Any] | None = None) -> None:
        """A path, or the name of a preset. `answers` are keys that settle how to read the tables that it names."""
        if isinstance(source, Path) and source.suffix.lower() in (*SUFFIXES, ".xml", ".gz"):
            self.table_chosen.emit(source)
        else:
            self.reading.start(source, answers or {}, partial(self._take, source, answers or {}))

    def _take(self, source: str | Path, answers: dict[str, Any], read: Read) -> None:
        path, origin = source if isinstance(source, Path) else None, self._document.origin
        try:
            scenario, on_disk = read.scenario(), read.fingerprint  # a bad file is reported before any question
            self.tables.update(read.tables)
            if not self.may_discard():
                return
            now = self._document.origin
            if now is not origin and path and now.path and os.path.realpath(now.path) == os.path.realpath(path):
                # The answer was to save over this very file.
                scenario, on_disk = self._document.committed, self._on_disk
            self._document.open(scenario, Origin(path, scenario))
            self._on_disk = on_disk
        except UnsettledLink as error:
            self.table_unsettled.emit(error, lambda more: self.open(source, answers | more))
            return
        except solver.HetaroError as error:
            self._banner.post("file", Message(f"{Path(source).name} was not opened. {error}", "error"))
            return
        if path:
            self._remember(path)
        if text := " ".join([*read.remarks, read.balance]).strip():
            self._banner.post("file", Message(text, "warning" if read.remarks else "note"))

    def save(self) -> bool:
        if not (path := self._document.origin.path):
            return self.save_as()
        changed = f"{path.name} has been changed by another window or program."
        if fingerprint(path) not in (None, self._on_disk) and not ask.confirm(self._window, f"{changed} Replace it?"):
            self._banner.post("file", Message(f"Not saved: {changed}", "warning", "Save elsewhere…", self.save_as))
            return False
        return self._save_to(path)

    def save_as(self) -> bool:
        path = self.ask_where_to_save("Save the scenario", {".toml": "Scenario"})
        return path is not None and self._save_to(path)

    def _save_to(self, path: Path) -> bool:
        try:
            check_outputs([path], self.tables)
            solver.save(self._document.committed, path)
        except solver.HetaroError as error:
            self._banner.post("file", Message(f"Not saved: {error}.", "error", "Save elsewhere…", self.save_as))
            return False
        self._banner.withdraw("file")
        self._on_disk = fingerprint(path)
        self._document.mark_saved(path)
        self._remember(path)
        return True

"""Copying and exporting what the replay's window shows."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget

import solver
from hetaro_gui.dialogs import ask
from hetaro_gui.files.exports import CSV, FIGURES
from hetaro_gui.files.pictures import as_csv
from hetaro_gui.files.workspace import Workspace
from hetaro_gui.files.writing import write_bytes
from hetaro_gui.replay.page import Page
from hetaro_gui.replay.picture import PagePicture
from hetaro_gui.replay.replay_page import ReplayPage
from hetaro_gui.replay.study import Study
from hetaro_gui.state.background import Task
from hetaro_gui.widgets.basic import action
from solver.io.day_out import write_days
from solver.studies.days.calibration import Calibration


class Outputs(QObject):
    told = Signal(str)
    refused = Signal(str)

    def __init__(
        self, parent: QWidget, workspace: Workspace, study: Study, page: Callable[[], Page], replay_page: ReplayPage
    ) -> None:
        super().__init__(parent)
        self._replay_page = replay_page
        self._saved: Calibration | None = None
        self._parent, self._workspace, self._study, self._page = parent, workspace, study, page
        self.copy = action(parent, "Copy", self._copy, "Ctrl+C", tip="What this page shows, as a picture or as cells.")
        self.commands = {
            "seen": action(parent, "This page as &seen…", self._as_seen),
            "figure": action(parent, "A &figure of all classes…", self._figure),
            "values": action(parent, "The &values as CSV…", self._values),
            "scores": action(parent, "The &errors of all classes as CSV…", self._scores),
            "scenario": action(parent, "The &calibrated scenario…", self._scenario),
        }

    @property
    def calibration_unsaved(self) -> bool:
        """Whether there is a calibration that is in no file."""
        return self._study.calibration is not self._saved

    def follow(self) -> None:
        study, seen = self._study, bool(self._page().parts())
        self.copy.setEnabled(seen)
        there = {"seen": seen, "values": study.day, "scores": study.replay, "scenario": study.calibration}
        there["figure"] = study.replay
        for name, command in self.commands.items():
            command.setEnabled(bool(there[name]))

    def _picture(self) -> PagePicture:
        study, page = self._study, self._page()
        return PagePicture(page, " · ".join([study.name[:100], *page.provenance()]))

    def _copy(self) -> None:
        QGuiApplication.clipboard().setMimeData((picture := self._picture()).for_clipboard())
        self.told.emit(f"Copied: {picture.heading}")

    def _ask(self, tail: str, kinds: dict[str, str]) -> Path | None:
        files, stem = self._workspace.files, self._study.name.partition(".")[0][:60]
        if path := ask.file_to_save(self._parent, "Export", files.suggestion(stem + tail, next(iter(kinds))), kinds):
            files.folder = path.parent
        return path

    def _write(self, path: Path, work: Callable[[Task], Any], saves: Calibration | None = None) -> None:
        def report(task: Task) -> None:
            if task.error:
                self.refused.emit(f"Not exported: {task.error}")
            else:
                self._saved = saves or self._saved
                self.told.emit(f"Exported {path}")

        self._workspace.files.writing.start(f"Exporting {path.name[:40]}", [path], work, report)

    def _as_seen(self) -> None:
        picture = self._picture()
        if path := self._ask("-replay", FIGURES | (CSV if picture.rows else {})):
            self._write(path, partial(write_bytes, path, picture.as_file(path.suffix.lower())))

    def _figure(self) -> None:
        page, replay, system = self._replay_page, self._study.replay, self._workspace.preferences["units"]
        if replay and (path := self._ask("-figure", FIGURES)):
            from solver.io.figures.replay import save_replay_figure  # it brings in matplotlib

            at = [float(replay.measured.positions[page.column])]
            save = partial(save_replay_figure, replay, path, quantity=page.quantity.value, at=at, system=system)
            self._write(path, lambda task: save(pause=task.pause))

    def _values(self) -> None:
        day, replay = self._study.day, self._study.replay
        if day and (path := self._ask("-values", CSV)):
            self._write(path, lambda task: write_days(path, day, replay.simulated if replay else None, task.report))

    def _scores(self) -> None:
        if (replay := self._study.replay) and (path := self._ask("-errors", CSV)):
            table = replay.table(self._workspace.preferences["units"])
            self._write(path, partial(write_bytes, path, as_csv([table.headings, *table.rows])))

    def _scenario(self) -> None:
        if (found := self._study.calibration) and (path := self._ask("-fitted", {".toml": "Scenario"})):
            self._write(path, lambda task: solver.save(found.scenario, path), found)

"""Exports. Each is written in the background."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction

from hetaro_gui.background import Task
from hetaro_gui.banner import Banner, Message
from hetaro_gui.files import Files
from hetaro_gui.session import Session
from hetaro_gui.views.space_time import SpaceTimeView
from hetaro_gui.widgets import action
from solver import Scenario
from solver.io import export, figures

CSV = {".csv": "CSV"}
FIGURES = {".png": "PNG image, 300 dpi", ".pdf": "PDF", ".svg": "SVG"}


class Exports(QObject):
    def __init__(self, session: Session, files: Files, banner: Banner, space_time: SpaceTimeView) -> None:
        super().__init__(files)
        self._session, self._files, self._banner, self._space_time = session, files, banner, space_time
        self.commands: dict[str, QAction] = {
            "csv": action(self, "Whole &run as CSV…", partial(self._whole_run, "csv", CSV, ""), "Ctrl+E"),
            "frame": action(self, "This &frame as CSV…", self._frame),
            "detectors": action(self, "&Detectors as CSV…", partial(self._whole_run, "detectors", CSV, "-detectors")),
            "summary": action(self, "&Summary as JSON…", partial(self._whole_run, "summary", {".json": "JSON"}, "")),
            "overview": action(self, "Figure: &profiles and maps…", partial(self._figure, "overview"), "Ctrl+Shift+E"),
            "profiles": action(self, "Figure: profiles &now…", partial(self._figure, "profiles")),
            "map": action(self, "Figure: this space–time &map…", partial(self._figure, "map")),
        }
        session.restarted.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        self.commands["detectors"].setEnabled(bool(self._session.scenario.detector))

    def write(self, path: Path, work: Callable[[Task], Any], again: Callable[[], Any]) -> None:
        """Run `work` in the background, and say how it went. `again` asks for another place."""

        def report(task: Task) -> None:
            self._banner.withdraw("export", "done")
            if task.error:
                self._banner.post("export", Message(f"Not exported: {task.error}", "error", "Try again…", again))
            else:
                self._banner.post("done", Message(f"Exported {path}"))

        self._session.background.start(f"Exporting {path.name[:40]}", work, report)

    def _whole_run(self, output: str, kinds: dict[str, str], tail: str) -> None:
        # Run anew, as the command does: the window's history may be thinned or unfinished.
        scenario: Scenario = self._session.scenario
        if path := self._files.ask_where_to_save("Export", kinds, tail):
            outputs: dict[str, Any] = {output: path}
            again = partial(self._whole_run, output, kinds, tail)
            self.write(path, lambda task: export.export_run(scenario, progress=task.report, **outputs), again)

    def _frame(self) -> None:
        self._session.pause()
        frame = self._session.frame
        if path := self._files.ask_where_to_save("Export this frame", CSV, f"-{frame.time[0]:.4g}s"):
            self.write(path, lambda task: export.write_csv(path, [frame]), self._frame)

    def _figure(self, kind: str) -> None:
        session = self._session
        session.pause()
        path = self._files.ask_where_to_save("Export a figure", FIGURES, "" if kind == "overview" else f"-{kind}")
        if not path:
            return
        run = session.run
        options = {
            "kind": kind,
            "time": session.time if session.time > 0 or kind == "profiles" else None,
            "system": session.preferences["units"],
            "name": self._space_time.vehicle.value,
            "quantity": self._space_time.quantity.value,
        }

        def draw(task: Task) -> None:
            history = run.history if kind == "profiles" else run.whole_history(task)
            task.fraction = None
            figures.save_figure(history.frames, path, **options)

        self.write(path, draw, partial(self._figure, kind))

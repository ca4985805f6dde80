"""Exports. Each is written in the background."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QMessageBox

from hetaro_gui.background import Task
from hetaro_gui.banner import Banner, Message
from hetaro_gui.dialogs import ask
from hetaro_gui.files import Files
from hetaro_gui.session import Session
from hetaro_gui.views.map_lines import map_overlays
from hetaro_gui.views.space_time import SpaceTimeView
from hetaro_gui.widgets import action
from solver import Scenario
from solver.io import export, figures
from solver.io.figures.overlays import Overlay
from solver.io.lettering import title_warnings

CSV = {".csv": "CSV"}
FIGURES = {".png": "PNG image, 300 dpi", ".pdf": "PDF", ".svg": "SVG"}
GIF = {".gif": "Animated GIF"}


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
            "animation": action(self, "&Animation as GIF…", self._animation),
            "paper": self._paper_menu(),
        }
        session.restarted.connect(self._follow)
        self._follow()

    def _paper_menu(self) -> QAction:
        menu = QMenu("&The paper's figures, with data", self._space_time)
        for suffix, name in FIGURES.items():
            menu.addAction(action(self, f"{name}…", partial(self._paper, suffix[1:])))
        return menu.menuAction()

    def _follow(self) -> None:
        self.commands["detectors"].setEnabled(bool(self._session.scenario.detector))

    def write(self, path: Path, work: Callable[[Task], Any], again: Callable[[], Any], what: str = "") -> None:
        """Run `work` in the background, and say how it went. `again` asks for another place.

        A list that `work` returns holds warnings about the file.
        """

        def report(task: Task) -> None:
            self._banner.withdraw("export", "done")
            if task.error:
                self._banner.post("export", Message(f"Not exported: {task.error}", "error", "Try again…", again))
            else:
                remarks = task.result if isinstance(task.result, list) else []
                text = ". ".join([f"Exported {what} to {path}" if what else f"Exported {path}", *remarks])
                self._banner.post("done", Message(text, "warning" if remarks else "note"))

        self._session.background.start(f"Exporting {what or path.name[:40]}", work, report)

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
        run, at_the_end = session.run, session.time == 0 and kind != "profiles"
        lines, with_shocks = self._space_time.lines.value, session.shocks.marked
        references = self._references_at(run.scenario.run.duration if at_the_end else session.time)
        options = {
            "kind": kind,
            "time": None if at_the_end else session.time,
            "system": session.preferences["units"],
            "name": self._space_time.vehicle.value,
            "quantity": self._space_time.quantity.value,
        }

        def draw(task: Task) -> list[str]:
            history = run.history if kind == "profiles" else run.whole_history(task)
            task.fraction = None
            on_maps = [] if kind == "profiles" else map_overlays(history.frames, lines, with_shocks, task.pause)
            figures.save_figure(history.frames, path, overlays=references + on_maps, pause=task.pause, **options)
            return title_warnings(run.scenario.title)

        self.write(path, draw, partial(self._figure, kind))

    def _references_at(self, time: float) -> list[Overlay]:
        """The pinned run, the finer grids and the exact solution, as the window would show them."""
        history, stretch = self._session.run.history, (0.0, self._session.scenario.road.length)
        return [
            Overlay(each.label, quantity, name, x, values, "" if each.in_class_colours else "#000000")
            for each in (self._session.references.at(history.at(time)) if time <= history.end else ())
            for quantity in ("density", "speed")
            for name, (x, values) in each.profiles(quantity, stretch).items()
        ]

    def _animation(self) -> None:
        scenario, system = self._session.scenario, self._session.preferences["units"]
        if not (path := self._files.ask_where_to_save("Export an animation", GIF)):
            return

        def draw(task: Task) -> list[str]:
            export.export_run(scenario, figure=path, system=system, progress=task.report)
            return title_warnings(scenario.title)

        self.write(path, draw, self._animation)

    def _paper(self, format: str) -> None:
        from solver.io.figures.paper import draw_paper, paper_files

        window, system = self._space_time.window(), self._session.preferences["units"]
        if not (folder := ask.folder(window, "Choose a folder for the paper's figures", self._files.folder)):
            return
        button = QMessageBox.StandardButton
        if old := [path.name for path in paper_files(folder, format) if os.path.lexists(path)]:
            which = old[0] if len(old) == 1 else f"{old[0]} and {len(old) - 1} more"
            if ask.question(window, f"Replace {which} in {folder}?", button.Yes | button.No) != button.Yes:
                return
        self._files.folder = folder

        def draw(task: Task) -> None:
            draw_paper(folder, task.report, format=format, system=system)

        self.write(folder, draw, partial(self._paper, format), "the paper's figures")

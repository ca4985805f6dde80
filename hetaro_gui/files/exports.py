"""Exports. Each is written in the background."""

import os
import re
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QGuiApplication
from PySide6.QtWidgets import QMenu

from hetaro_gui.dialogs import ask
from hetaro_gui.files.commands import Files
from hetaro_gui.files.pictures import Picture
from hetaro_gui.files.writing import write_bytes
from hetaro_gui.messages.banner import Banner, Message
from hetaro_gui.state.background import Task
from hetaro_gui.state.session import Session
from hetaro_gui.views.map_lines import map_overlays
from hetaro_gui.views.space_time import SpaceTimeView
from hetaro_gui.widgets.basic import action
from solver import Scenario
from solver.io import export, figures
from solver.io.figures.overlays import Overlay
from solver.io.lettering import title_warnings

CSV = {".csv": "CSV"}
FIGURES = {".png": "PNG image, 300 dpi", ".pdf": "PDF", ".svg": "SVG"}
GIF = {".gif": "Animated GIF"}


def _export_run(scenario: Scenario, options: dict[str, Any], task: Task) -> list[str]:
    """Returns the warnings about the file. The banner tells those about the run as it plays."""
    told: list[str] = []
    summary = export.export_run(scenario, progress=task.report, warn=told.append, **options)
    return [text for text in told if not any(text in each for each in summary["warnings"])]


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

    def write(
        self,
        path: Path,
        work: Callable[[Task], Any],
        again: Callable[[], Any],
        what: str = "",
        within: Sequence[Path] = (),
    ) -> None:
        """Run `work` in the background, and say how it went. `again` asks for another place.

        If `path` is a folder, the files are those `within` it. A list that `work` returns holds warnings.
        """

        def report(task: Task) -> None:
            self._banner.withdraw("export", "done")
            if task.error:
                self._banner.post("export", Message(f"Not exported: {task.error}", "error", "Try again…", again))
            else:
                remarks = task.result if isinstance(task.result, list) else []
                text = ". ".join([f"Exported {what} to {path}" if what else f"Exported {path}", *remarks])
                self._banner.post("done", Message(text, "warning" if remarks else "note"))

        self._files.writing.start(f"Exporting {what or path.name[:40]}", list(within) or [path], work, report)

    def copy(self, picture: Picture) -> None:
        """Put a view on the clipboard."""
        QGuiApplication.clipboard().setMimeData(picture.for_clipboard())
        self._session.hovered.emit(f"Copied: {picture.heading}")

    def as_seen(self, take: Callable[[], Picture]) -> None:
        """Export the view that `take` gives a picture of."""
        self._session.pause()
        picture = take()
        kinds = (CSV | FIGURES) if picture.rows else FIGURES
        tail = "-" + re.sub(r"\W+", "-", picture.heading.partition(",")[0].lower())[:40]
        if path := self._files.ask_where_to_save("Export as seen", kinds, tail):
            contents = take().as_file(path.suffix.lower())  # anew, since the run may have grown behind the dialog
            self.write(path, partial(write_bytes, path, contents), partial(self.as_seen, take))

    def _whole_run(self, output: str, kinds: dict[str, str], tail: str) -> None:
        # Run anew, as the command does: the window's history may be thinned or unfinished.
        scenario: Scenario = self._session.scenario
        if path := self._files.ask_where_to_save("Export", kinds, tail):
            work = partial(_export_run, scenario, {output: path})
            self.write(path, work, partial(self._whole_run, output, kinds, tail))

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
        stretch, period = self._space_time.seen
        options: dict[str, Any] = {
            "stretch": stretch,
            "cut_spikes": session.preferences["cut_spikes"] == "on",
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
            mapped = history.frames if kind == "profiles" else history.means_over(period, task.pause)
            overlays = references + on_maps
            figures.save_figure(mapped, path, profiles=history.frames, overlays=overlays, pause=task.pause, **options)
            return title_warnings(run.scenario.title)

        self.write(path, draw, partial(self._figure, kind))

    def _references_at(self, time: float) -> list[Overlay]:
        """The pinned run, the finer grids and the exact solution, as the window would show them."""
        history, stretch = self._session.run.history, (0.0, self._session.scenario.road.length)
        return [
            Overlay(
                each.full_label or each.label,
                quantity,
                name,
                x,
                values,
                "" if each.in_class_colours else "#000000",
                each.pale,
                each.ringed,
            )
            for each in (self._session.references.at(history.at(time)) if time <= history.end else ())
            for quantity in ("density", "speed")
            for name, (x, values) in each.profiles(quantity, stretch).items()
        ]

    def _animation(self) -> None:
        scenario, system = self._session.scenario, self._session.preferences["units"]
        if path := self._files.ask_where_to_save("Export an animation", GIF):
            self.write(path, partial(_export_run, scenario, {"figure": path, "system": system}), self._animation)

    def _paper(self, format: str) -> None:
        from solver.io.figures.paper import draw_paper, paper_files

        window, system = self._space_time.window(), self._session.preferences["units"]
        if not (folder := ask.folder(window, "Choose a folder for the paper's figures", self._files.folder)):
            return
        paths = paper_files(folder, format)
        if old := [path.name for path in paths if os.path.lexists(path)]:
            which = old[0] if len(old) == 1 else f"{old[0]} and {len(old) - 1} more"
            if not ask.confirm(window, f"Replace {which} in {folder}?"):
                return
        self._files.folder = folder

        def draw(task: Task) -> None:
            draw_paper(folder, task.report, format=format, system=system)

        self.write(folder, draw, partial(self._paper, format), "the paper's figures", paths)

"""The editor: its tools, and the picture of the initial state."""

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QAction, QActionGroup, QPainter

from hetaro_gui import theme
from hetaro_gui.advice import Advisor
from hetaro_gui.dialogs.points import PointsDialog
from hetaro_gui.editor.canvas import Canvas
from hetaro_gui.editor.handles import STRIP
from hetaro_gui.editor.targets import TARGETS
from hetaro_gui.session import Session
from hetaro_gui.views.curves import Curve
from hetaro_gui.views.plot import pen
from hetaro_gui.views.view import View
from hetaro_gui.widgets import Choice, action, column, label, row, tool_button
from solver.scenario import CLASSES, grid, profiles
from solver.scenario.profiles import Profile
from solver.style import CLASS_COLOURS, POSITION_LABEL

# Tool, name, key and tip.
_TOOLS = (
    ("brush", "Freehand", "B", "Drag to draw. Shift holds the level, and Esc drops the stroke."),
    ("line", "Straight line", "L", "Drag from one end to the other."),
    ("block", "Block", "K", "Drag across a stretch; the pointer's height sets its level."),
    ("smooth", "Smooth", "S", "Rub over corners and noise."),
    ("erase", "Erase", "E", "Empties the road, or returns speeds to equilibrium."),
    ("signal", "Add a signal", "G", "Click on the road."),
    ("narrowing", "Add a narrowing", "N", "Drag along the road."),
    ("detector", "Add a detector", "D", "Click on the road."),
)
_MOST_STEPS = 600


class Editor(View):
    def __init__(self, session: Session, advisor: Advisor) -> None:
        super().__init__(session)
        self._advisor = advisor
        self.canvas = Canvas(session, advisor)
        self.target = Choice({target: target.title for target in TARGETS}, "The curve to draw")
        self.target.currentIndexChanged.connect(self._change_target)
        self.tools = {tool: action(self, text, None, key, tool, tip) for tool, text, key, tip in _TOOLS}
        group = QActionGroup(self)
        for tool, command in self.tools.items():
            command.setCheckable(True)
            command.setData(tool)
            group.addAction(command)
        self.tools["brush"].setChecked(True)
        group.triggered.connect(self._change_tool)
        self.canvas.placed.connect(self.tools["brush"].trigger)
        self.exact = action(
            self, "Exact &values…", self.type_values, "V", "values", "Type the curve, or a stretch of it."
        )
        self.clear = action(self, "&Clear the curve", self._clear, "Ctrl+Backspace")

        # Cell averages as filled steps, cars stacked on motorcycles; the drawing itself as a line over them.
        self.fills = {name: self.canvas.add_curve() for name in reversed(CLASSES)}
        self.limit, self.outline = self.canvas.add_curve(), self.canvas.add_curve()
        self._limit_tag = ("", 0.0)
        self._lights: list[bool] = []
        self.canvas.overlays.insert(1, self._paint_limit_tag)
        self.canvas.box.sigResized.connect(self.refresh)
        self.canvas.box.sigXRangeChanged.connect(self.refresh)

        buttons = [tool_button(command) for command in self.tools.values()]
        header = row(
            label("Initial", "heading"),
            self.target,
            *buttons[:5],
            tool_button(self.exact),
            None,
            *buttons[5:],
            spacing=2,
        )
        header.insertSpacing(1, 4)
        header.insertSpacing(3, 8)
        self.setLayout(column(header, self.canvas, spacing=0))

    def _change_target(self) -> None:
        self.canvas.target = self.target.value
        self.session.document.cancel_preview()
        self.refresh()

    def _change_tool(self, command: QAction) -> None:
        self.canvas.tool = command.data()
        self.canvas.redraw()

    def _clear(self) -> None:
        target = self.canvas.target
        blank = 0.0 if target.quantity == "density" else "equilibrium"
        self._advisor.edit(target.whole_changes(self.session.scenario, blank), f"clear {target.title.lower()}")

    def type_values(self) -> None:
        target, document = self.canvas.target, self.session.document
        PointsDialog(
            self,
            f"Initial {target.title.lower()}",
            ("Position", "m", document.committed.road.length),
            self.preferences.unit(target.quantity),
            target.profile(document.committed),
            lambda profile: document.edit(target.whole_changes(document.committed, profile), "exact values"),
        ).open()

    def _trace(self, curve: Curve, profile: Profile, colour: str, width: float, style: Qt.PenStyle) -> None:
        x, values = profiles.knots(profile)
        x, values = (
            np.r_[min(x[0], 0), x, max(x[-1], self.session.scenario.road.length)],
            np.r_[values[0], values, values[-1]],
        )
        curve.show_profile(x, values * self._unit.per_si, pen(colour, width, style))

    def _fill(self, name: str, values: np.ndarray | None) -> None:
        if values is None:
            self.fills[name].show_nothing()
            return
        faces, (left, right) = grid.faces(self.session.scenario), self.canvas.box.viewRange()[0]
        first, last = (
            min(max(int(np.searchsorted(faces, left)) - 1, 0), len(values) - 1),  # the view may be of a longer road
            min(int(np.searchsorted(faces, right)), len(values)),
        )
        edges = np.unique(np.linspace(first, max(last, first + 1), _MOST_STEPS + 1).astype(int))
        means = np.add.reduceat(values[: edges[-1]], edges[:-1]) / np.diff(edges) * self._unit.per_si
        colour = theme.blend(CLASS_COLOURS[name], theme.current().card, 0.45)
        self.fills[name].setData(faces[edges], means, stepMode="center", pen=None, fillLevel=0, brush=colour)

    def show_scenario(self) -> None:
        scenario, start, target = self.session.scenario, self.session.document.start, self.canvas.target
        colours, self._unit = theme.current(), self.preferences.unit(target.quantity)
        self.canvas.set_labels(POSITION_LABEL, f"{target.quantity.capitalize()} ({self._unit.label})")
        profile, (limit, reason) = target.profile(scenario), target.limit(scenario)
        highest = float(profiles.knots(limit)[1].max())
        if not self.session.document.dragging:  # the axis must not move under the pointer
            top = max(highest, profiles.knots(profile)[1].max(), 1e-6) * self._unit.per_si
            height = max(self.canvas.area().height(), 3 * STRIP)
            self.canvas.box.setYRange(0, top * height / (height - STRIP - 4), padding=0)
        stacked = np.zeros(scenario.run.cells)
        for name in CLASSES:
            shown = target.name in (name, "total")
            stacked = stacked + shown * start.field(name, target.quantity)[0]
            self._fill(name, stacked if shown else None)
        self._trace(self.limit, limit, colours.muted, 1, Qt.PenStyle.DashLine)
        self._trace(self.outline, profile, CLASS_COLOURS.get(target.name, colours.text), 2, Qt.PenStyle.SolidLine)
        self._limit_tag = (
            f"{reason}: {highest * self._unit.per_si:.4g} {self._unit.label}",
            highest * self._unit.per_si,
        )

    def show_frame(self) -> None:
        if self._lights != (lights := self.canvas.lights()):
            self._lights = lights
            self.canvas.redraw()

    def _paint_limit_tag(self, painter: QPainter) -> None:
        text, level = self._limit_tag
        self.canvas.paint_tag(painter, text, QPointF(0, self.canvas.to_pixel(0, level).y() + 10), theme.current().muted)

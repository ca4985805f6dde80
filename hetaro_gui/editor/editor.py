"""The editor: its tools, and the picture of the initial state."""

from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, Qt, QTimer
from PySide6.QtGui import QAction, QActionGroup, QPainter, QPen
from PySide6.QtWidgets import QSizePolicy

from hetaro_gui.dialogs.formula import FormulaDialog, Subject
from hetaro_gui.dialogs.points import PointsDialog
from hetaro_gui.editor.canvas import Canvas
from hetaro_gui.editor.handles import STRIP
from hetaro_gui.editor.targets import Target, targets_of
from hetaro_gui.messages.advice import Advisor
from hetaro_gui.state.session import Session
from hetaro_gui.views.curves import Curve, Steps
from hetaro_gui.views.plot import pen
from hetaro_gui.views.view import View
from hetaro_gui.widgets import theme
from hetaro_gui.widgets.basic import NO_LIMIT, Choice, Fold, action, column, label, row, tool_button
from hetaro_gui.widgets.header import Header
from solver.elements import ELEMENTS
from solver.elements.element import Stretch
from solver.inputs import profiles
from solver.inputs.profiles import Profile
from solver.inputs.vehicles import BASE_CLASSES
from solver.scenario import drawing, keys
from solver.style import POSITION_LABEL, looks_of

# Tool, name, key and tip.
_TOOLS = (
    ("brush", "Freehand", "B", "Drag to draw. Shift holds the level, and Esc drops the stroke."),
    ("line", "Straight line", "L", "Drag from one end to the other."),
    ("block", "Block", "K", "Drag across a stretch; the pointer's height sets its level."),
    ("smooth", "Smooth", "S", "Rub over corners and noise."),
    ("erase", "Erase", "E", "Empties the road, or returns speeds to equilibrium."),
)
_MOST_STEPS = 600
_LEAST_HEIGHT = 4 * STRIP


class Editor(View):
    def __init__(self, session: Session, advisor: Advisor) -> None:
        super().__init__(session)
        self._advisor = advisor
        self.canvas = Canvas(session, advisor)
        self.target = Choice(targets_of(session.scenario), "The curve to draw")
        self.target.currentIndexChanged.connect(self._change_target)
        self.tools = {tool: action(self, text, None, key, tool, tip) for tool, text, key, tip in _TOOLS}
        for name, kind in sorted(
            (item for item in ELEMENTS.items() if item[1].icon),
            key=lambda item: (item[1].for_streets, not item[1].acts),
        ):
            tip = "Drag along the road" if issubclass(kind, Stretch) else "Click on the road"
            tip += ", or use the arrows and Enter."
            self.tools[name] = action(self, f"Add a {name.replace('_', ' ')}", None, kind.shortcut, kind.icon, tip)
        group = QActionGroup(self)
        for tool, command in self.tools.items():
            command.setCheckable(True)
            command.setData(tool)
            group.addAction(command)
        self.tools["brush"].setChecked(True)
        group.triggered.connect(self._change_tool)
        self.canvas.placing_ended.connect(self._put_tool_away)
        self.canvas.stacked = True
        self.exact = action(
            self, "Exact &values…", self.type_values, "V", "values", "Type the curve, or a stretch of it."
        )
        tip = "A hump, a sine, a step or noise with sliders, or any formula."
        self.formula = action(self, "S&hape or formula…", self.type_formula, "H", "formula", tip)
        self.clear = action(self, "&Clear the curve", self._clear, "Ctrl+Backspace")

        # Cell averages as filled steps, cars stacked on motorcycles; the drawing itself as a line over them.
        self.fills = [Steps(self.canvas.box) for _ in BASE_CLASSES]
        for fill in reversed(self.fills):
            self.canvas.box.addItem(fill, ignoreBounds=True)
        self.limit, self.outline = self.canvas.add_curve(), self.canvas.add_curve()
        self._limit_tag = ("", 0.0)
        self._refit = QTimer(self, interval=0, singleShot=True)  # a plot must not be resized within its own resizing
        self._refit.timeout.connect(self._fit_plan)
        self._lights: list[bool] = []
        self.canvas.overlays.insert(1, self._paint_limit_tag)
        self.canvas.box.sigResized.connect(self.refresh)
        self.canvas.box.sigXRangeChanged.connect(self.refresh)

        buttons = [tool_button(command) for command in self.tools.values()]
        self._buttons = dict(zip(self.tools, buttons, strict=True))
        self.fold, self._note = Fold("Initial"), label(role="muted")
        self._for_drawing = [self.target, *buttons[:5], tool_button(self.formula), tool_button(self.exact)]
        for button in (*buttons, *self._for_drawing[-2:]):
            button.setMinimumWidth(22)
        self.header = Header(
            row(self.fold, self.target, self._note, None, spacing=0),
            row(*self._for_drawing[1:], None, *buttons[5:], spacing=0),
        )
        self.setLayout(column(self.header, self.canvas, spacing=0))
        self.fold.toggled.connect(self._show_fold)
        session.restarted.connect(self._offer_targets)
        session.document.changed.connect(self._follow_start)
        session.document.opened.connect(self._choose_fold)
        session.document.changed.connect(self._offer_tools)
        self._offer_tools()
        self._choose_fold()
        self._show_fold()

    def subject(self) -> str:
        return "Plan of the road" if self.canvas.folded else f"Initial {self.canvas.target.title.lower()}"

    @property
    def follows_time(self) -> bool:
        return False

    def _choose_fold(self) -> None:
        """A road that starts empty and fills from its entrance has no drawing to show."""
        self._state = self._inflow_and_emptiness()
        self.fold.setChecked(not all(self._state))

    def _inflow_and_emptiness(self) -> tuple[bool, bool]:
        scenario = self.session.document.committed
        return scenario.inflow is not None, drawing.starts_empty(scenario)

    def _follow_start(self) -> None:
        before, self._state = self._state, self._inflow_and_emptiness()
        erased = before[0] and all(self._state)  # that must not take the plot from under the hand
        if self._state != before and not erased:
            self.fold.setChecked(not all(self._state))

    def _show_fold(self) -> None:
        canvas, folded = self.canvas, not self.fold.isChecked()
        canvas.folded = folded
        for widget in self._for_drawing:
            widget.setVisible(not folded)
        self._note.setVisible(folded)
        canvas.plotItem.getAxis("left").setTicks([[]] if folded else None)
        low = folded and not canvas.enlarged
        canvas.plotItem.showAxis("bottom", not low)
        canvas.setMinimumHeight(_LEAST_HEIGHT)
        canvas.setMaximumHeight(_LEAST_HEIGHT if low else NO_LIMIT)
        self.setSizePolicy(
            QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed if low else QSizePolicy.Policy.Preferred
        )
        self.refresh()

    def enlarge(self, enlarged: bool) -> None:
        """Say whether it fills the window. A street then shows its plan large, and any other road its drawing."""
        if enlarged != self.canvas.enlarged:
            self.canvas.enlarged = enlarged
            if enlarged and not drawing.is_street(self.session.scenario):
                self.fold.setChecked(True)
            self._show_fold()

    def _fit_plan(self) -> None:
        """It is as high as its rows of handles need, but does not shrink under the hand or in a zoom."""
        canvas = self.canvas
        if canvas.enlarged or not (canvas.folded and self.isVisible()):
            return
        height = canvas.handles.height + theme.scaled(9)
        zoomed = canvas.box.viewRect().width() < 0.999 * self.session.scenario.road.length
        canvas.setFixedHeight(max(height, canvas.height()) if self.session.document.dragging or zoomed else height)

    def _offer_tools(self) -> None:
        scenario = self.session.document.committed
        for name in (name for name, kind in ELEMENTS.items() if kind.for_streets):
            offered = scenario.road.ends == "open" or bool(getattr(scenario, name))
            self.tools[name].setVisible(offered)
            self._buttons[name].setVisible(offered)
            if self.canvas.tool == name and not offered:
                self._put_tool_away()

    def _offer_targets(self) -> None:
        self.target.follow(targets_of(self.session.scenario))
        self.canvas.target = self.target.value

    def take_class(self, name: str) -> None:
        """Make the density of the class `name` the curve to draw."""
        self.target.choose(Target(name, "density"))

    def _change_target(self) -> None:
        self.canvas.target = self.target.value
        self.session.document.cancel_preview()
        self.refresh()

    def _change_tool(self, command: QAction) -> None:
        self.wanted.emit()
        if command.data() not in ELEMENTS:
            self.fold.setChecked(True)
        self.canvas.setFocus()
        self.canvas.take_tool(command.data())

    def _put_tool_away(self) -> None:
        self.tools["brush"].setChecked(True)
        self.canvas.tool = "brush"

    def _clear(self) -> None:
        target = self.canvas.target
        blank = 0.0 if target.quantity == "density" else "equilibrium"
        self._advisor.edit(target.whole_changes(self.session.scenario, blank), f"clear {target.title.lower()}")

    def type_formula(self) -> None:
        target, scenario = self.canvas.target, self.session.document.committed
        self.fold.setChecked(True)
        top = float(profiles.knots(target.limit(scenario)[0])[1].max()) or 1.0
        present, changes = keys.value_of(scenario, target.key), partial(target.whole_changes, scenario)
        subject = Subject(f"Initial {target.title.lower()}", "x", target.quantity, top, present, changes)
        FormulaDialog(self, self.session.document, subject, self.preferences.unit(target.quantity)).open()

    def type_values(self) -> None:
        target, document = self.canvas.target, self.session.document
        PointsDialog(
            self,
            f"Initial {target.title.lower()}",
            ("Position", "m", document.committed.road.length),
            self.preferences.unit(target.quantity),
            target.profile(document.committed),
            lambda profile: document.edit(target.whole_changes(document.committed, profile), "exact values"),
            self.type_formula,
        ).open()

    def _trace(self, curve: Curve, profile: Profile, colour: str, width: float, style: Qt.PenStyle) -> None:
        x, values = profiles.knots(profile)
        x, values = (
            np.r_[min(x[0], 0), x, max(x[-1], self.session.scenario.road.length)],
            np.r_[values[0], values, values[-1]],
        )
        curve.show_profile(x, values * self._unit.per_si, pen(colour, width, style))

    def _fill(self, steps: Steps, values: np.ndarray, colour: str) -> None:
        faces, (left, right) = self.session.scenario.grid.faces, self.canvas.box.viewRange()[0]
        first, last = (
            min(max(int(np.searchsorted(faces, left)) - 1, 0), len(values) - 1),  # the view may be of a longer road
            min(int(np.searchsorted(faces, right)), len(values)),
        )
        edges = profiles.in_order(np.linspace(first, max(last, first + 1), _MOST_STEPS + 1).astype(int))
        means = np.add.reduceat(values[: edges[-1]], edges[:-1]) / np.diff(edges) * self._unit.per_si
        steps.show_steps(faces[edges], means, theme.blend(colour, theme.current().card, 0.45))

    def show_scenario(self) -> None:
        self._offer_targets()
        if self.canvas.folded or not self.session.document.drawing:  # a stroke moves nothing on the road
            self.canvas.redraw()
        if self.canvas.folded:
            self.canvas.set_labels(POSITION_LABEL, "")
            self.canvas.plotItem.getAxis("left").setPen(QPen(Qt.PenStyle.NoPen))
            self._note.setText("empty road" if self._inflow_and_emptiness()[1] else "")
            for steps in self.fills:
                steps.show_nothing()
            for curve in (self.limit, self.outline):
                curve.show_nothing()
            self._refit.start()
            return
        scenario, start, target = self.session.scenario, self.session.document.start, self.canvas.target
        colours, self._unit = theme.current(), self.preferences.unit(target.quantity)
        self.canvas.set_labels(POSITION_LABEL, self._unit.label)
        profile = target.profile(scenario)
        if not (self.session.document.drawing and self.sender() is self.session and self.canvas.in_stroke):
            self._show_limit(profile)  # which a stroke leaves as it is
        stacked, looks = np.zeros(scenario.run.cells), looks_of(scenario.classes)
        self.fills[1].show_nothing()
        for steps, name in zip(self.fills, BASE_CLASSES if target.name == "total" else [target.name], strict=False):
            stacked = stacked + start.field(name, target.quantity)[0]
            self._fill(steps, stacked, looks[name].colour)
        ink = looks[target.name].colour if target.name in looks else colours.text
        self._trace(self.outline, profile, ink, 2, Qt.PenStyle.SolidLine)

    def _show_limit(self, profile: Profile) -> None:
        limit, reason = self.canvas.target.limit(self.session.scenario)
        highest = float(profiles.knots(limit)[1].max()) * self._unit.per_si
        if not self.session.document.dragging:  # the axis must not move under the pointer
            top = max(highest, max(profiles.knots(profile)[1].max(), 1e-6) * self._unit.per_si)
            height = max(self.canvas.area().height(), 3 * STRIP)
            grips = min(max(self.canvas.handles.height, STRIP), height / 2)
            self.canvas.box.setYRange(0, top * height / (height - grips - 4), padding=0)
        self._trace(self.limit, limit, theme.current().muted, 1, Qt.PenStyle.DashLine)
        self._limit_tag = f"{reason}: {highest:.4g} {self._unit.label}", highest

    def show_frame(self) -> None:
        if self._lights != (lights := self.canvas.switches()):
            self._lights = lights
            self.canvas.redraw()

    def _paint_limit_tag(self, painter: QPainter) -> None:
        if self.canvas.folded:
            return
        text, level = self._limit_tag  # above its line, where it hides nothing that was drawn
        near = QPointF(0, self.canvas.to_pixel(0, level).y() - theme.scaled(10))
        self.canvas.taken += self.canvas.handles.places()
        self.canvas.paint_tag(painter, text, near, theme.current().muted)

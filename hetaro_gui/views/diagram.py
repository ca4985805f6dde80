"""The fundamental diagram, with the road's cells, a shock's chord and field observations on it."""

import re

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QLineEdit, QWidget

from hetaro_gui.state.session import Session
from hetaro_gui.views.curves import SYMBOLS, ByClass, Curve, Dots
from hetaro_gui.views.diagram_handles import DiagramHandles
from hetaro_gui.views.key import Key
from hetaro_gui.views.plot import Plot, pen, round_up
from hetaro_gui.views.view import View
from hetaro_gui.widgets import theme
from hetaro_gui.widgets.basic import Choice, column, figure, label, restyle, row
from hetaro_gui.widgets.header import Header
from hetaro_gui.widgets.number_edit import parse_number
from solver.analysis import diagram_points, equilibrium, mix
from solver.analysis.diagram_points import Points
from solver.analysis.observations import Observations
from solver.inputs.vehicles import BASE_CLASSES
from solver.style import all_of, cars_first, looks_of, one_of
from solver.units import axis_label

_MOST_SHARES = 6
_MOST_ROOM = 2.0  # times what the curves need; cells further out would squeeze them into a corner
_MOST_CELLS, _MOST_OBSERVATIONS = 200, 1500
_SHARES_TIP = f"Up to {_MOST_SHARES} more motorcycle shares of density, from 0 to 1, such as: 0 0.5 0.9"


def _colour(item: Curve | Dots, otherwise: str = "") -> str:
    return item.look.colour or otherwise or theme.current().text


class DiagramView(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.quantity = Choice({"flow": "Flow", "speed": "Speed"}, "The quantity at equilibrium")
        self.whose = Choice({}, "Whose density lies along the axis")
        self.shares = QLineEdit(placeholderText="0 0.5 0.9")
        self.shares.setToolTip(_SHARES_TIP)
        self.shares.setAccessibleName("Other shares")
        self.shares.setMaximumWidth(110)
        self.shares.setMinimumWidth(70)
        self.shares.textEdited.connect(self._read_shares)
        for choice in (self.quantity, self.whose):
            choice.currentIndexChanged.connect(self.refresh)
        self.plot = Plot(zoomable=True)
        self.plot.overlays += [self._paint_marks, self._paint_chord, self._paint_off_scale]
        self.plot.reset.connect(self.refresh)
        names = (*session.scenario.classes, "total")
        self.seen = ByClass(self.plot.add_dots, BASE_CLASSES)
        self.other_curves = ByClass(self.plot.add_curve, names, marked=False)
        self.curves = ByClass(self.plot.add_curve, names)
        self.dots = ByClass(self.plot.add_dots, names)
        self.observations: Observations | None = None
        self.chord: tuple[np.ndarray, np.ndarray] | None = None
        self._other_shares: list[float] = []
        self._model = ""
        self._chosen_shock: object = None
        self.off_scale = 0.0  # the highest density of a cell that lies beyond the axes
        self._key = Key()
        self._key.hide()  # the colours are those of the plots beside it, but a picture stands alone
        self.handles = DiagramHandles(session, self.plot, self.refresh)
        self.handles.choice.activated.connect(self._show_handles)
        others = row(self.handles.choice, None, label("Other shares", "muted"), self.shares)
        self.header = Header(row(self.quantity, self.whose), others)
        self._follow_classes()
        self.setLayout(column(self.header, self.plot, margin=2, spacing=0))

    def _follow_classes(self) -> None:
        classes = self.session.scenario.classes
        self.whose.follow({"total": all_of(classes), **cars_first(classes)})
        for items in (self.other_curves, self.curves, self.dots):
            items.follow((*classes, "total"))

    def _show_handles(self) -> None:
        if name := self.handles.choice.value:
            self.quantity.choose("flow")
            self.whose.choose("total")
            self.handles.choice.choose(name)  # the axes that were on show may have put it away
        self.refresh()

    def subject(self) -> str:
        return f"{self.quantity.currentText()} at equilibrium, and the road's cells"

    def parts(self) -> list[QWidget]:
        looks = looks_of(self.session.scenario.classes)
        self._key.setFont(self.font())
        self._key.show_entries({name: look for name, look in looks.items() if name in self._lines[0]})
        return [self._key, self.plot]

    def _read_shares(self) -> None:
        # A comma is a decimal one unless a space follows it.
        words = [word for word in re.split(r",?\s+|;|,$", self.shares.text()) if word]
        try:
            shares = [parse_number(word) for word in words]
            valid = len(shares) <= _MOST_SHARES and all(0 <= share <= 1 for share in shares)
        except ValueError:
            valid = False
        restyle(self.shares, "invalid", not valid)
        if valid:
            self._other_shares = shares
            self.refresh()

    def show_observations(self, observations: Observations | None) -> None:
        self.observations = observations
        if observations:
            self._model = self.session.scenario.model
            self.quantity.choose("speed")
            self.whose.choose("total")
        self.refresh()

    def _scaled(self, points: Points) -> Points:
        across, upward = (self.preferences.unit(each).per_si for each in ("density", self.quantity.value))
        return {name: (x * across, y * upward) for name, (x, y) in points.items()}

    def show_scenario(self) -> None:
        scenario, system = self.session.scenario, self.preferences["units"]
        self._follow_classes()
        if self._model != scenario.model:  # the paper's classes never meet, so each has its own shocks
            self._model = scenario.model
            self.whose.choose("total" if scenario.equations.classes_interact or self.observations else "car")
        whose, quantity = self.whose.value, self.quantity.value
        across = f"{one_of(whose)} density ({self.preferences.unit('density').label})"
        self.plot.set_labels(across, axis_label(quantity, system))
        traffic = mix.diagram_of_traffic(scenario)
        shares = [each for each in dict.fromkeys(self._other_shares) if each != traffic.share]
        self.diagrams = [traffic, *(equilibrium.diagram(scenario, each) for each in shares)]
        self._lines = [self._scaled(diagram_points.curves(each, whose, quantity)) for each in self.diagrams]
        own, *others = self._lines
        for name, curve in self.curves.items():
            curve.show_lines(*own[name], pen(_colour(curve), curve.thickness)) if name in own else curve.show_nothing()
            if lines := [np.c_[each[name], [np.nan] * 2] for each in others if name in each]:
                x, y = np.hstack(lines)
                self.other_curves[name].show_lines(x, y, pen(theme.translucent(_colour(curve), 0.55)))
            else:
                self.other_curves[name].show_nothing()
        seen = {}
        if self.observations and quantity == "speed":
            seen = self._scaled(diagram_points.observed(mix.with_traffic_share(scenario), self.observations, whose))
        for name, dots in self.seen.items():
            dots.show_points(seen.get(name), _colour(dots), _MOST_OBSERVATIONS, "+")
        adjusted = self.handles.follow((whose, quantity) == ("total", "flow"))
        if self.handles.dragged:  # the axes must stay still under the pointer
            return
        self._reach, self._furthest = np.zeros(2), np.full(2, np.inf)
        self._make_room(adjusted or [points for each in (*self._lines, seen) for points in each.values()])
        self._furthest = self._reach * (_MOST_ROOM if self.preferences["cut_spikes"] == "on" else np.inf)

    def _make_room(self, sets: list[tuple[np.ndarray, np.ndarray]]) -> None:
        reach = np.max([np.max(points, axis=1, initial=0.0) for points in sets] or [[1e-12, 1e-12]], axis=0)
        wanted = np.minimum([round_up(1.25 * reach[0]), round_up(1.15 * reach[1])], self._furthest)
        if ((reach > self._reach) & (wanted > self._reach)).any() and not (self.handles.points and self._reach.any()):
            self._reach = right, top = np.maximum(self._reach, wanted)
            self.plot.box.setLimits(xMin=0, xMax=right, yMin=-0.02 * top, yMax=top, minXRange=1e-3 * right)
            self.plot.box.setRange(xRange=(0, right), yRange=(-0.02 * top, top), padding=0)

    def show_frame(self) -> None:
        session, chosen = self.session, self.session.shocks.chosen
        if self._chosen_shock is not chosen:
            self._chosen_shock = chosen
            if chosen and not session.scenario.equations.classes_interact:
                self.whose.choose(chosen.classes[0])
        whose = self.whose.value
        cells = self._scaled(diagram_points.cells(session.frame, whose, self.quantity.value))
        for name, dots in self.dots.items():
            dots.show_points(
                cells.get(name), _colour(dots, theme.current().accent), _MOST_CELLS, SYMBOLS[dots.look.marker]
            )
        points = np.hstack([np.zeros((2, 0)), *cells.values()])
        self._make_room(list(cells.values()))
        self.off_scale = float(points[0, (points > self._reach[:, None]).any(axis=0)].max(initial=0.0))
        shock, self.chord = session.shocks.selected(None if whose == "total" else whose), None
        if (
            shock
            and (index := shock.at(session.time)) is not None
            and shock.settled[index]
            and self.quantity.value == "flow"
        ):
            if chord := diagram_points.chord(session.scenario, shock, index, whose):
                self.chord = self._scaled({whose: chord})[whose]
            unit = self.preferences.unit("speed")
            self._chord_text = (
                f"shock speed, the line’s slope: {figure(shock.rankine_hugoniot[index] * unit.per_si, 3)} {unit.label}"
            )
        self.plot.redraw()

    def _paint_marks(self, painter: QPainter) -> None:
        """Each curve's share, and for the scenario's own the capacity and the jam density."""
        plot, muted, (density, flow) = self.plot, theme.current().muted, map(self.preferences.unit, ("density", "flow"))
        for diagram, lines in zip(self.diagrams, self._lines, strict=True):
            x, y = next(iter(lines.values()), np.zeros((2, 1)))
            if not x[-1] > 0 or self.handles.points:  # this class has no share, or the handles' tags need the room
                continue
            peak = int(y.argmax()) if self.quantity.value == "flow" else int(np.abs(y - 0.4 * y[0]).argmin())
            top, text = plot.to_pixel(x[peak], y[peak]), mix.in_words(diagram.parts)
            if diagram is self.diagrams[0]:
                jam = plot.to_pixel(x[-1], 0)
                if self.quantity.value == "flow":
                    text += f": {'capacity' if 'total' in lines else 'peak'} {figure(y[peak])} {flow.label}"
                painter.setPen(pen(muted, 1.2))
                painter.setBrush(QColor(theme.current().card))
                for point in (top, jam) if self.quantity.value == "flow" else (jam,):
                    painter.drawEllipse(point, 3.5, 3.5)
                plot.paint_tag(painter, text, top + QPointF(0, -15), muted)
                text, top = f"standstill at {figure(x[-1])} {density.label}", jam
                top += QPointF(painter.fontMetrics().horizontalAdvance(text) / 2 + 8, 0)  # clear of the curve
            plot.paint_tag(painter, text, top + QPointF(0, -15), muted)
        self.handles.paint(painter)

    def _paint_off_scale(self, painter: QPainter) -> None:
        if self.off_scale:
            text = f"cells off the scale, up to {figure(self.off_scale, 3)} {self.preferences.unit('density').label} →"
            at = QPointF(self.plot.area().right(), self.plot.area().center().y())
            self.plot.paint_tag(painter, text, at)

    def _paint_chord(self, painter: QPainter) -> None:
        if self.chord:
            ends, colour = [self.plot.to_pixel(*end) for end in zip(*self.chord, strict=True)], theme.current().red
            painter.setPen(pen(colour, 2))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawLine(*ends)
            for end in ends:
                painter.drawEllipse(end, 4, 4)
            self.plot.paint_tag(painter, self._chord_text, self.plot.area().topRight(), colour)

"""The fundamental diagram, with the road's cells, a shock's chord and field observations on it."""

import re

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QLineEdit

from hetaro_gui import theme
from hetaro_gui.panels.number_edit import parse_number
from hetaro_gui.session import Session
from hetaro_gui.views.plot import Plot, pen, round_up
from hetaro_gui.views.view import View
from hetaro_gui.widgets import Choice, column, figure, label, restyle, row
from solver.analysis import diagram_points, equilibrium
from solver.analysis.diagram_points import Points
from solver.analysis.observations import Observations
from solver.scenario import CLASSES
from solver.style import CLASS_COLOURS, CLASS_NAMES
from solver.units import axis_label

_WHOSE = {"total": "Both classes", **{name: CLASS_NAMES[name] for name in reversed(CLASSES)}}
_MOST_SHARES = 6
_MOST_CELLS, _MOST_OBSERVATIONS = 200, 1500
_SHARES_TIP = f"Up to {_MOST_SHARES} more motorcycle shares of density, from 0 to 1, such as: 0 0.5 0.9"


def _colour(name: str) -> str:
    return CLASS_COLOURS.get(name, theme.current().text)


class DiagramView(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.quantity = Choice({"flow": "Flow", "speed": "Speed"}, "The quantity at equilibrium")
        self.whose = Choice(_WHOSE, "Whose density lies along the axis")
        self.shares = QLineEdit(placeholderText="0 0.5 0.9")
        self.shares.setToolTip(_SHARES_TIP)
        self.shares.setAccessibleName("Other shares")
        self.shares.setMaximumWidth(110)
        self.shares.textEdited.connect(self._read_shares)
        for choice in (self.quantity, self.whose):
            choice.currentIndexChanged.connect(self.refresh)
        self.plot = Plot(zoomable=True)
        self.plot.overlays += [self._paint_marks, self._paint_chord]
        self.plot.reset.connect(self.refresh)
        names = (*CLASSES, "total")
        self.seen = {name: self.plot.add_dots() for name in CLASSES}
        self.other_curves = {name: self.plot.add_curve() for name in names}
        self.curves = {name: self.plot.add_curve() for name in names}
        self.dots = {name: self.plot.add_dots() for name in names}
        self.observations: Observations | None = None
        self.chord: tuple[np.ndarray, np.ndarray] | None = None
        self._other_shares: list[float] = []
        self._model = ""
        self._chosen_shock: object = None
        header = row(self.quantity, self.whose, None, label("Other shares", "muted"), self.shares)
        self.setLayout(column(header, self.plot, margin=2, spacing=0))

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
        if self._model != scenario.model:  # the paper's classes never meet, so each has its own shocks
            self._model = scenario.model
            self.whose.choose("car" if scenario.model == "paper" and not self.observations else "total")
        whose, quantity = self.whose.value, self.quantity.value
        across = f"{whose.capitalize()} density ({self.preferences.unit('density').label})"
        self.plot.set_labels(across, axis_label(quantity, system))
        self.diagrams = [
            equilibrium.diagram(scenario, each)
            for each in dict.fromkeys((scenario.motorcycle_share, *self._other_shares))
        ]
        self._lines = [self._scaled(diagram_points.curves(each, whose, quantity)) for each in self.diagrams]
        own, *others = self._lines
        for name, curve in self.curves.items():
            curve.show_lines(*own[name], pen(_colour(name), 2)) if name in own else curve.show_nothing()
            if name in own and others:
                x, y = np.hstack([np.c_[each[name], [np.nan] * 2] for each in others])
                self.other_curves[name].show_lines(x, y, pen(theme.translucent(_colour(name), 0.55)))
            else:
                self.other_curves[name].show_nothing()
        seen = {}
        if self.observations and quantity == "speed":
            seen = self._scaled(diagram_points.observed(scenario, self.observations, whose))
        for name, dots in self.seen.items():
            dots.show_points(seen.get(name), _colour(name), _MOST_OBSERVATIONS, "+")
        self._reach = np.zeros(2)
        self._make_room([points for each in (*self._lines, seen) for points in each.values()])

    def _make_room(self, sets: list[tuple[np.ndarray, np.ndarray]]) -> None:
        reach = np.max([np.max(points, axis=1, initial=0.0) for points in sets], axis=0)
        if (reach > self._reach).any():
            self._reach = right, top = np.maximum(self._reach, [round_up(1.25 * reach[0]), round_up(1.15 * reach[1])])
            self.plot.box.setLimits(xMin=0, xMax=right, yMin=-0.02 * top, yMax=top, minXRange=1e-3 * right)
            self.plot.box.setRange(xRange=(0, right), yRange=(-0.02 * top, top), padding=0)

    def show_frame(self) -> None:
        session, chosen = self.session, self.session.shocks.chosen
        if self._chosen_shock is not chosen:
            self._chosen_shock = chosen
            if chosen and session.scenario.model == "paper":
                self.whose.choose(chosen.classes[0])
        whose = self.whose.value
        cells = self._scaled(diagram_points.cells(session.frame, whose, self.quantity.value))
        for name, dots in self.dots.items():
            dots.show_points(cells.get(name), CLASS_COLOURS.get(name, theme.current().accent), _MOST_CELLS)
        self._make_room(list(cells.values()))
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
                f"shock’s chord: slope {figure(shock.rankine_hugoniot[index] * unit.per_si, 3)} {unit.label}"
            )
        self.plot.redraw()

    def _paint_marks(self, painter: QPainter) -> None:
        """Each curve's share, and for the scenario's own the capacity and the jam density."""
        plot, muted, (density, flow) = self.plot, theme.current().muted, map(self.preferences.unit, ("density", "flow"))
        taken: list[QRectF] = []
        for diagram, lines in zip(self.diagrams, self._lines, strict=True):
            x, y = next(iter(lines.values()))
            if not x[-1] > 0:  # this class has no share
                continue
            peak = int(y.argmax()) if self.quantity.value == "flow" else int(np.abs(y - 0.4 * y[0]).argmin())
            top, text = plot.to_pixel(x[peak], y[peak]), f"share {diagram.share:g}"
            if diagram is self.diagrams[0]:
                jam = plot.to_pixel(x[-1], 0)
                if self.quantity.value == "flow":
                    text += f": {'capacity' if 'total' in lines else 'peak'} {figure(y[peak])} {flow.label}"
                painter.setPen(pen(muted, 1.2))
                painter.setBrush(QColor(theme.current().card))
                for point in (top, jam) if self.quantity.value == "flow" else (jam,):
                    painter.drawEllipse(point, 3.5, 3.5)
                taken.append(plot.paint_tag(painter, text, top + QPointF(0, -15), muted, taken))
                text, top = f"jam {figure(x[-1])} {density.label}", jam
                top += QPointF(painter.fontMetrics().horizontalAdvance(text) / 2 + 8, 0)  # clear of the curve
            taken.append(plot.paint_tag(painter, text, top + QPointF(0, -15), muted, taken))
        self._taken = taken

    def _paint_chord(self, painter: QPainter) -> None:
        if self.chord:
            ends, colour = [self.plot.to_pixel(*end) for end in zip(*self.chord, strict=True)], theme.current().red
            painter.setPen(pen(colour, 2))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawLine(*ends)
            for end in ends:
                painter.drawEllipse(end, 4, 4)
            self.plot.paint_tag(painter, self._chord_text, self.plot.area().topRight(), colour, self._taken)

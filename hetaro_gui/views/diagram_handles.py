"""Handles on the diagram that drag a class's free speed, saturation flow, jam density and car-equivalent."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter

from hetaro_gui.state.session import Session
from hetaro_gui.views import ink
from hetaro_gui.views.plot import Plot, pen
from hetaro_gui.widgets import theme
from hetaro_gui.widgets.basic import Choice, figure
from solver import ScenarioError
from solver.analysis import engineering, figure_points
from solver.analysis.engineering import FIGURES, Impossible
from solver.style import CLASS_NAMES, cars_first, looks_of

_TIP = "Shows one class alone, with handles that set its free speed, saturation flow, jam density and car-equivalent"
_REACH, _RADIUS = 11, 5  # pixels
_DIGITS = 3  # of a dragged figure


class DiagramHandles(QObject):
    """A drag is one step to undo, and stops where the other figures could no longer be held."""

    def __init__(self, session: Session, plot: Plot, refresh: Callable[[], None]) -> None:
        super().__init__(plot)
        self._session, self._document, self._plot, self._refresh = session, session.document, plot, refresh
        self.choice = Choice({}, _TIP)
        self.choice.setAccessibleName("Adjust a class")
        self.points: dict[str, tuple[float, float]] = {}  # by figure, in the plot's units
        self.dragged = ""
        self._curves = {style: plot.add_curve() for style in (Qt.PenStyle.DashLine, Qt.PenStyle.DotLine)}
        self._limit: Impossible | None = None
        self._remark, self._grip = "", QPointF()
        self._remark_on = self._document.committed  # the remark stays until the next edit
        plot.viewport().installEventFilter(self)
        plot.installEventFilter(self)

    def _per_si(self) -> np.ndarray:
        return np.array([self._session.preferences.unit(each).per_si for each in ("density", "flow")])

    def follow(self, shows_total_flow: bool) -> list[tuple[np.ndarray, np.ndarray]]:
        """Show the scenario's handles, if the axes suit them. Returns the curves, which the axes then fit."""
        scenario = self._session.scenario
        shared = scenario.equations.classes_interact
        classes = {name: f"Adjust {text.lower()}" for name, text in cars_first(scenario.classes).items()}
        self.choice.follow({"": "Adjust…", **classes})
        self.choice.setVisible(shared)
        if not (shared and shows_total_flow):
            self.choice.choose("")
        self.points, shown = {}, []
        for curve in self._curves.values():
            curve.show_nothing()
        if name := self.choice.value:
            curves, points = figure_points.marks(scenario, name)
            self._colour, self._values = looks_of(scenario.classes)[name].colour, engineering.figures_of(scenario, name)
            self.points = {key: tuple(point * self._per_si()) for key, point in points.items()}
            shown = [tuple(np.array(each) * self._per_si()[:, None]) for each in curves]
            for (style, curve), (x, y) in zip(self._curves.items(), shown, strict=False):
                curve.show_lines(x, y, pen(self._colour, 1.5, style))
        return shown

    def pixel_of(self, key: str) -> QPointF:
        return self._plot.to_pixel(*self.points[key])

    def _handle_at(self, pixel: QPointF) -> str:
        distances = {key: (self.pixel_of(key) - pixel).manhattanLength() for key in self.points}
        near = [key for key, distance in distances.items() if distance <= theme.scaled(_REACH)]
        return min(near, key=distances.__getitem__, default="")

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind = event.type()
        if isinstance(event, QMouseEvent) and (self.points or self.dragged):
            return self._on_mouse(event)
        if self.dragged and kind in (QEvent.Type.FocusOut, QEvent.Type.Hide):  # the release would never come
            self._finish()
        elif self.dragged and isinstance(event, QKeyEvent):
            event.accept()  # no command may act on half a drag
            if kind == QEvent.Type.KeyPress and event.key() == Qt.Key.Key_Escape:
                self._document.cancel_preview()
                self._finish()
            return True
        return False

    def _on_mouse(self, event: QMouseEvent) -> bool:
        kind, pixel, left = event.type(), event.position(), event.button() == Qt.MouseButton.LeftButton
        if self.dragged:
            if kind == QEvent.Type.MouseMove:
                self._move(pixel - self._grip)
            elif kind == QEvent.Type.MouseButtonRelease and left:
                self._finish()
            return True
        key = self._handle_at(pixel)
        self._plot.viewport().setCursor(Qt.CursorShape.OpenHandCursor if key else Qt.CursorShape.ArrowCursor)
        if key and left and kind == QEvent.Type.MouseButtonPress:
            self.dragged, self._grip, self._limit, self._remark = key, pixel - self.pixel_of(key), None, ""
            self._plot.setFocus()
        return bool(self.dragged)

    def _move(self, pixel: QPointF) -> None:
        scenario, name, key = self._document.committed, self.choice.value, self.dragged
        if name not in scenario.classes:
            return
        point = np.array(self._plot.to_data(pixel)) / self._per_si()
        per_si = self._session.preferences.unit(FIGURES[key].unit).per_si
        value = float(f"{per_si * figure_points.value_at(scenario, key, *point):.{_DIGITS}g}") / per_si
        try:
            # The range takes long to find, so one drag finds it only once.
            allowed = float(np.clip(value, self._limit.low, self._limit.high)) if self._limit else value
            changes, remarks = engineering.adjust(scenario, name, key, allowed)
            if self._limit and allowed != value:
                advice = f" Choose the {engineering.LAW_WITH_WAVE_SPEED} speed law to set it." * self._limit.needs_law
                remarks = [
                    f"{FIGURES[key].label}: {self._limit.reason_in(self._session.preferences['units'])}.{advice}"
                ]
            self._remark = " ".join(remarks)
            self._document.preview(changes)
        except ScenarioError as error:
            self._remark = str(error)
            if isinstance(error, Impossible) and not self._limit:
                self._limit = error
                self._move(pixel)
        self._plot.redraw()

    def _finish(self) -> None:
        key, self.dragged = self.dragged, ""
        self._document.commit(FIGURES[key].label.lower())
        self._refresh()
        self._remark_on = self._document.committed

    def paint(self, painter: QPainter) -> None:
        """The handles with their values."""
        plot, radius = self._plot, _RADIUS * theme.current().scale
        plot.taken += [
            QRectF(-radius, -radius, 2 * radius, 2 * radius).translated(self.pixel_of(key)) for key in self.points
        ]
        for key in self.points:
            title, unit = FIGURES[key].label.lower(), self._session.preferences.unit(FIGURES[key].unit)
            text = f"{title} {figure(self._values[key] * unit.per_si)} {unit.label}".strip()
            if key == "saturation_flow":
                text = f"{CLASS_NAMES[self.choice.value].lower()} alone: {text}"
            beside = QPointF(painter.fontMetrics().horizontalAdvance(text) / 2 + 14, -10)
            plot.paint_tag(painter, text, self.pixel_of(key) + beside, self._colour)
        if self.points and self._remark and (self.dragged or self._remark_on is self._document.scenario):
            plot.paint_tag(painter, self._remark, plot.area().center(), theme.current().red)
        if self.points:  # the free speed is the slope of this line
            painter.setPen(pen(self._colour))
            painter.drawLine(plot.to_pixel(0, 0), self.pixel_of("free_speed"))
        painter.setClipping(False)  # the jam density's handle lies on the axis
        painter.setPen(pen(theme.current().card, 1.5))
        for key in () if ink.in_picture() else self.points:
            if plot.area().adjusted(-1, -1, 1, 1).contains(self.pixel_of(key)):
                painter.setBrush(QColor(self._colour))
                painter.drawEllipse(self.pixel_of(key), radius + 1, radius + 1)

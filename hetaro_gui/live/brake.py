"""Making a vehicle in the road view brake."""

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFocusEvent, QKeyEvent, QMouseEvent, QPainter, QPen

from hetaro_gui.live.hand import ENTER, Hand
from hetaro_gui.messages.advice import Advisor
from hetaro_gui.views.plot import ARROWS
from hetaro_gui.views.road import Hit, RoadView
from hetaro_gui.widgets import theme
from solver.analysis.touch import is_braking

_RIPPLE_SECONDS = 1.5  # of the run
_BY_KEYS = (Qt.FocusReason.TabFocusReason, Qt.FocusReason.BacktabFocusReason)
_PAGE = 0.1  # of the vehicles


class Brake(Hand):
    """By a click, or by picking the vehicle with the arrows and pressing Enter."""

    def __init__(self, road: RoadView, advisor: Advisor) -> None:
        self._road, self._by_keys = road, False
        super().__init__(road, road.session, advisor)
        road.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        road.setAccessibleDescription("The arrow keys pick a vehicle, and Enter makes it brake.")
        road.overlays += [self._paint_hint, self._paint_ripples]

    def brake(self, hit: Hit) -> None:
        if moment := self.take_hold(computed=False):
            self.try_out(moment, moment.braking(hit.name, hit.position))
            self.finish(f"braking at {moment.time:.4g} s")

    def press(self, event: QMouseEvent) -> bool:
        self._road.chosen = None
        if hit := self._road.vehicle_at(event.position()):
            self.brake(hit)
        return False

    def move(self, event: QMouseEvent) -> bool:
        over = self._road.vehicle_at(event.position())
        self._road.chosen = None
        self._road.setCursor(Qt.CursorShape.PointingHandCursor if over else Qt.CursorShape.ArrowCursor)
        return False

    def wants_arrows(self) -> bool:
        return self._road.chosen is not None

    def key(self, event: QKeyEvent) -> bool:
        key, road = Qt.Key(event.key()), self._road
        hits = sorted((hit for hit, _ in road.vehicles()), key=lambda hit: hit.position)
        now = next((index for index, hit in enumerate(hits) if hit[:2] == road.chosen), None)
        page = max(round(_PAGE * len(hits)), 1)
        steps = {each: across - down for each, (across, down) in ARROWS.items()}
        steps |= {Qt.Key.Key_PageDown: page, Qt.Key.Key_PageUp: -page}
        if hits and (key in steps or (key in ENTER and now is None)):
            road.chosen = hits[len(hits) // 2 if now is None else (now + steps[key]) % len(hits)][:2]
        elif key in ENTER and now is not None:
            self.brake(hits[now])
        elif key == Qt.Key.Key_Escape and road.chosen:
            road.chosen = None
        else:
            return False
        road.update()
        return True

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QFocusEvent):
            self._by_keys = event.gotFocus() and event.reason() in _BY_KEYS
            self._road.chosen = None
            self._road.update()
        return super().eventFilter(watched, event)

    def _paint_hint(self, painter: QPainter) -> None:
        road, by_keys = self._road, self._by_keys or self._road.chosen
        if len(road.shapes):
            text = "Arrows pick a vehicle, and Enter makes it brake" if by_keys else "Click a vehicle to make it brake"
            painter.setPen(QColor(theme.current().muted))
            painter.drawText(QRectF(road.rect()).adjusted(6, 1, -6, 0), Qt.AlignmentFlag.AlignHCenter, text)

    def _paint_ripples(self, painter: QPainter) -> None:
        """A ring spreads from where the traffic has just braked."""
        course, scenario = self._road.course, self.session.scenario
        for edit in scenario.edit:
            if 0 <= (age := (self.session.time - edit.time) / _RIPPLE_SECONDS) < 1 and is_braking(edit):
                middle = 0.5 * (edit.start + edit.end)
                row = min(int(middle / scenario.road.length * course.rows), course.rows - 1)
                x, y, _ = course.place(np.array([middle]), 0.0, row)
                radius = 0.6 * scenario.road.width * course.across + 6 + 24 * age
                painter.setPen(QPen(theme.translucent(theme.current().red, 1 - age), 2.5))
                painter.drawEllipse(QPointF(x[0], y[0]), radius, radius)

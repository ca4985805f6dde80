"""Shocks as they are drawn on the plots along the road and on the space–time map."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPolygonF

from hetaro_gui.state.session import Session
from hetaro_gui.views.map_lines import SHOCK_COLOUR
from hetaro_gui.views.plot import pen
from hetaro_gui.views.road_plot import RoadPlot
from hetaro_gui.widgets import theme
from hetaro_gui.widgets.basic import figure
from solver.analysis.shocks import Shock
from solver.style import looks_of

_MOST_MARKS = 16  # on a profile; more would be a fringe
BAND = 18  # pixels kept clear above the curves for the speeds
_REACH = 7  # pixels within which a click picks a shock


def _colour(session: Session, shock: Shock) -> str:
    return (
        looks_of(session.scenario.classes)[shock.classes[0]].colour if len(shock.classes) == 1 else theme.current().text
    )


def _speeds(session: Session, shock: Shock, index: int) -> str:
    if not shock.settled[index]:
        return "shock, still changing"
    unit = session.preferences.unit("speed")
    measured, expected = (figure(speed[index] * unit.per_si, 3) for speed in (shock.speed, shock.rankine_hugoniot))
    return f"shock moves at {measured} {unit.label}, in theory at {expected} {unit.label}"


def paint_on_profile(plot: RoadPlot, with_speeds: bool, painter: QPainter) -> None:
    """Mark the shocks of the frame on show, with their speeds if asked."""
    session, area = plot.session, plot.area()
    selected, tag = session.shocks.selected(), None
    origin, top = plot.pixel_of(0), area.top() + with_speeds * theme.scaled(BAND - 1)
    per_metre = plot.pixel_of(1) - origin
    painter.setPen(Qt.PenStyle.NoPen)
    for rank, (shock, index, position) in enumerate(session.shocks.present() if session.shocks.marked else ()):
        if rank >= _MOST_MARKS and shock is not selected:
            continue
        x = origin + per_metre * position
        painter.setBrush(QColor(_colour(session, shock)))
        painter.drawPolygon(QPolygonF([QPointF(x - 4.5, top), QPointF(x + 4.5, top), QPointF(x, top + 8)]))
        if shock is selected and area.left() <= x <= area.right():
            painter.fillRect(
                round(x), round(top), 1, round(area.height()), theme.translucent(_colour(session, shock), 0.35)
            )
            tag = _speeds(session, shock, index), x, _colour(session, shock)
    if tag and with_speeds and session.time > 0:
        text, x, colour = tag
        plot.paint_tag(painter, text, QPointF(x, area.top()), colour)


class MapMarks:
    """The paths are cached items, since they stand still while the time line sweeps over them."""

    def __init__(self, plot: RoadPlot) -> None:
        self._plot, self._watch = plot, plot.session.shocks
        self.paths, self.chosen_path = plot.add_curve(), plot.add_curve()
        self.births = plot.add_dots()
        for curve in (self.paths, self.chosen_path, self.births):
            curve.setCacheMode(pg.GraphicsObject.CacheMode.DeviceCoordinateCache)
        self._shocks: dict[int, Shock] = {}  # by number; during a stroke they outlast the watch's own list
        self._chosen: list[Shock] = []
        plot.overlays.append(self._paint_birth)

    def show(self, name: str | None) -> None:
        """The shocks of one class, or of all. The coupled model's belong to all."""
        before, found = (self._shocks, self._chosen), self._watch.found if self._watch.marked else []
        self._shocks = {number: each for number, each in enumerate(found, 1) if name in (None, *each.left)}
        shown = list(self._shocks.values())
        self._chosen = chosen = [shock for shock in shown if shock is self._watch.chosen]
        if before == (self._shocks, chosen):
            return
        time, place = np.reshape([shock.birth for shock in shown], (-1, 2)).T
        self.births.setData(place, time, size=7, pen=pen("#10202a"), brush=SHOCK_COLOUR)
        for curve, shocks, width in ((self.paths, shown, 2.0), (self.chosen_path, chosen, 3.5)):
            if shocks:
                x, time = np.hstack([np.c_[shock.path(), [np.nan] * 2] for shock in shocks])
                curve.show_lines(x, time, pen(SHOCK_COLOUR, width))
            else:
                curve.show_nothing()

    def near(self, pixel: QPointF) -> Shock | None:
        def distance(shock: Shock) -> float:
            origin, unit = self._plot.to_pixel(0, 0), self._plot.to_pixel(1, 1) - self._plot.to_pixel(0, 0)
            away = origin - pixel
            return float(np.hypot(shock.position * unit.x() + away.x(), shock.time * unit.y() + away.y()).min())

        nearest = min(self._shocks.values(), key=distance, default=None)
        return nearest if nearest and distance(nearest) <= _REACH else None

    def _paint_birth(self, painter: QPainter) -> None:
        for number, shock in self._shocks.items():
            if (shock is self._watch.chosen or len(self._shocks) == 1) and shock.birth[0] <= self._plot.session.horizon:
                time, place = shock.birth
                text = f"shock {number}: born at {shock.born_between} s"
                if shock.breaking_time:
                    text += f", in theory at {figure(shock.breaking_time, 3)} s"
                self._plot.paint_tag(painter, text, self._plot.to_pixel(place, time) + QPointF(0, -16))

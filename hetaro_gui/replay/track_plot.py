"""The tracks of a file, and the road's line that is drawn over them."""

from itertools import pairwise

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPen, QPolygonF

from hetaro_gui.views.plot import Plot, pen
from hetaro_gui.widgets import theme
from solver import limits
from solver.analysis.tracks import Tracks
from solver.inputs.profiles import Array
from solver.style import POSITION_LABEL, time_label

_GRIP, _LEAST_DRAG = 9, 6  # pixels
_MOST_ENDS = 400


class TrackPlot(Plot):
    """A plan of the tracks; or, where the file gives only distances along the road, position and time."""

    drawn = Signal(object)  # [point, x or y], in metres

    def __init__(self) -> None:
        super().__init__(zoomable=True)
        self.setAccessibleName("The tracks, and the road's line")
        self.tracks: Tracks | None = None
        self.points: Array | None = None
        self._strip = 0.0  # m
        self._held: int | None = None  # the point under the hand
        self._before: Array | None = None
        self._pressed = QPointF()
        self._first_by_key: Array | None = None
        self._curve, self._ends = self.add_curve(), self.add_dots()
        self.overlays.append(self._paint_line)
        self.reset.connect(self._show_all)
        self.picked.connect(self._pick)
        self.viewport().setCursor(Qt.CursorShape.CrossCursor)

    @property
    def _is_plan(self) -> bool:
        return self.tracks is not None and self.tracks.space != "road"

    def _shown(self, samples: Array) -> tuple[Array, Array]:
        return samples[:, 1], samples[:, 2 if self._is_plan else 0]

    def show_tracks(self, tracks: Tracks | None, points: Array | None, strip: float) -> None:
        new, self.tracks, self._strip = tracks is not self.tracks, tracks, strip
        if self._held is None:
            self.points = points
        colours, clock_start = theme.current(), None if self._is_plan or not tracks else tracks.clock_start
        names = ("East (m)", "North (m)") if tracks and tracks.plane else ("x (m)", "y (m)")
        self.set_labels(*names if self._is_plan else (POSITION_LABEL, time_label(clock_start)))
        self.set_time_axis("left", clock_start)
        if tracks is None:
            self._curve.show_nothing()
            self._ends.show_nothing()
        else:
            line = pen(theme.blend(colours.muted, colours.card, 0.7))
            line.setWidth(1)  # far quicker than any other
            self._curve.setData(*self._shown(tracks.plotted), pen=line, connect="finite", antialias=False)
            self._ends.show_points(
                self._shown(tracks.outlines[:, -1]) if self._is_plan else None, colours.text, _MOST_ENDS
            )
        if new:
            self.box.setAspectLocked(self._is_plan)
            self._show_all()
        self.redraw()

    def _show_all(self) -> None:
        if self.tracks:
            x, y = self._shown(np.concatenate([self.tracks.plotted, self.tracks.outlines.reshape(-1, 3)]))
            self.box.setRange(xRange=(np.nanmin(x), np.nanmax(x)), yRange=(np.nanmin(y), np.nanmax(y)), padding=0.06)

    def _pixels(self) -> list[QPointF]:
        pixels = [self.to_pixel(x, y) for x, y in ([] if self.points is None else self.points.tolist())]
        return pixels if self._is_plan else [QPointF(each.x(), self.area().center().y()) for each in pixels]

    def _bends(self) -> list[QPointF]:
        """The middle of each leg, which can be dragged into a bend."""
        pixels = self._pixels()
        room = self._is_plan and len(pixels) < limits.LINE_POINTS
        return [(one + other) / 2 for one, other in pairwise(pixels)] if room else []

    def _place(self, pixel: QPointF) -> Array:
        x, y = self.to_data(pixel)
        return np.array([x, y if self._is_plan else 0.0])

    def _paint_line(self, painter: QPainter) -> None:
        if not (pixels := self._pixels()):
            return
        colours, area = theme.current(), self.area()
        shade = theme.translucent(colours.accent, 0.16)
        if not self._is_plan:
            painter.fillRect(QRectF(QPointF(pixels[0].x(), area.top()), QPointF(pixels[-1].x(), area.bottom())), shade)
        elif self._strip:
            width = min(self._strip / self.box.viewPixelSize()[0], 4 * area.width())
            painter.setPen(QPen(shade, width, c=Qt.PenCapStyle.FlatCap, j=Qt.PenJoinStyle.RoundJoin))
            painter.drawPolyline(QPolygonF(pixels))
        painter.setPen(pen(colours.accent, 2))
        painter.drawPolyline(QPolygonF(pixels))
        painter.setBrush(QColor(colours.card))
        for each in self._bends():
            painter.drawEllipse(each, 3, 3)
        painter.setBrush(QColor(colours.accent))
        for each in pixels[:-1]:
            painter.drawEllipse(each, 4, 4)
        last = pixels[-1] - pixels[-2]
        ahead = last / max(np.hypot(last.x(), last.y()), 1e-9) * 7
        aside = QPointF(-ahead.y(), ahead.x()) * 0.8
        painter.drawPolygon(QPolygonF([pixels[-1] + ahead, pixels[-1] - ahead + aside, pixels[-1] - ahead - aside]))
        self.paint_tag(painter, "Entrance", pixels[0] - QPointF(0, theme.scaled(20)))
        self.paint_tag(painter, "Exit", pixels[-1] - QPointF(0, theme.scaled(20)))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        at = self._pressed = event.position()
        if event.button() != Qt.MouseButton.LeftButton or not self.tracks or not self.area().contains(at):
            super().mousePressEvent(event)
            return
        grips, bends = (
            [number for number, each in enumerate(pixels) if (each - at).manhattanLength() < theme.scaled(_GRIP)]
            for pixels in (self._pixels(), self._bends())
        )
        self._before = points = self.points
        if points is not None and grips:
            self._held, self.points = grips[-1], points.copy()
        elif points is not None and bends:
            self._held, self.points = bends[0] + 1, np.insert(points, bends[0] + 1, self._place(at), axis=0)
        else:
            self._held, self.points = 1, np.array([self._place(at)] * 2)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._held is None or self.points is None:
            super().mouseMoveEvent(event)
        else:
            self.points[self._held] = self._place(event.position())
            self.redraw()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._held is None or self.points is None:
            super().mouseReleaseEvent(event)
            return
        pixels, held, self._held = self._pixels(), self._held, None
        beside = [pixels[each] for each in (held - 1, held + 1) if 0 <= each < len(pixels)]
        moved = (self._place(self._pressed) != self.points[held]).any() and (
            (event.position() - self._pressed).manhattanLength() >= _LEAST_DRAG
        )
        on_another = any((pixels[held] - each).manhattanLength() < _LEAST_DRAG for each in beside)
        if not moved or (on_another and len(pixels) == 2):
            self.points = self._before
        else:  # a point that is dropped on its neighbour is removed
            self.drawn.emit(np.delete(self.points, held, axis=0) if on_another else self.points)
        self.redraw()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self._held is not None:
            self._held, self.points = None, self._before
            self.redraw()
        else:
            super().keyPressEvent(event)

    def _pick(self, pixel: QPointF) -> None:
        """With the keyboard, Enter marks the entrance, and then the exit."""
        first, self._first_by_key = self._first_by_key, None
        if first is None:
            self._first_by_key = self._place(pixel)
        elif self.tracks:
            self.drawn.emit(np.array([first, self._place(pixel)]))

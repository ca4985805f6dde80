"""The grips of the road's elements: along the top of the editor, or on the plan above and below the road."""

from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QPainter

from hetaro_gui.editor.gestures import Handle
from hetaro_gui.editor.plan import plan_height
from hetaro_gui.views.plot import pen
from hetaro_gui.views.road_plot import RoadPlot
from hetaro_gui.widgets import theme
from solver.elements.element import Element, Point, Stretch
from solver.io.road_marks import span_of

STRIP = 22  # pixels
_EDGE = 5
_MOST_ROWS = 4
_NAME_LINE = 15  # pixels above the handles of a plan


class _Plate(NamedTuple):
    handle: Handle
    place: QRectF
    element: Element


class _Rows:
    """Gives each plate the first row in which it covers no other."""

    def __init__(self) -> None:
        self._taken: list[list[tuple[float, float]]] = []

    def __len__(self) -> int:
        return len(self._taken)

    def take(self, left: float, right: float) -> int | None:
        free = (n for n, row in enumerate(self._taken) if all(right <= a + 0.5 or b - 0.5 <= left for a, b in row))
        if (row := next(free, len(self))) == _MOST_ROWS:
            return None  # zooming in makes room, and the side panel lists it
        self._taken += [[]] * (row == len(self))
        self._taken[row].append((left, right))
        return row


class Handles:
    """Where they stand now. With `on_plan`, `road` is the place of the road, and `height` that of it all."""

    def __init__(self, plot: RoadPlot, on_plan: bool, enlarged: bool = False) -> None:
        self._plot, self._on_plan, self._plates = plot, on_plan, list[_Plate]()
        scenario, area, above = plot.session.scenario, plot.area(), _Rows()
        named = on_plan and any(each.name for _, _, each in scenario.numbered(Point))
        top = area.top() + 1 + named * theme.scaled(_NAME_LINE)
        height = plan_height(scenario, 3 if enlarged and area.height() > 400 else 1)
        top += max(area.height() - height, 0) / 4 * (on_plan and enlarged)
        self._names_at = top - theme.scaled(_NAME_LINE) - 0.5
        points = sorted(scenario.numbered(Point), key=lambda entry: not entry[2].acts)
        drawn = {
            id(each) for kind in {entry[0] for entry in points} for each in plot.told_apart(getattr(scenario, kind))
        }
        for kind, number, point in (entry for entry in points if id(entry[2]) in drawn):
            x = plot.pixel_of(scenario.grid.snapped(point.position))
            left = min(max(x - STRIP / 2, area.left()), area.right() - STRIP)
            seen = point.icon and area.left() - 1 <= x <= area.right() + 1
            if seen and (row := above.take(left, left + STRIP)) is not None:
                place = QRectF(left, top + row * STRIP, STRIP, STRIP - 2)
                self._plates.append(_Plate(Handle(kind, number, point.places), place, point))
        self.road = QRectF(area.left(), top + max(len(above), 1) * STRIP - 4, area.width(), height)
        below, top = (_Rows(), self.road.bottom() + 2) if on_plan else (above, top)
        for kind, number, stretch in (entry for entry in scenario.numbered(Stretch) if entry[2].icon):
            start, end = map(plot.pixel_of, span_of(scenario, stretch))
            place = QRectF(start, 0, max(end - start, 8), STRIP - 2)
            if (
                place.right() > area.left()
                and start < area.right()
                and (row := below.take(start, place.right())) is not None
            ):
                place.moveTop(top + row * STRIP)
                self._plates.append(_Plate(Handle(kind, number, stretch.places), place, stretch))
        self.height = round(top + len(below) * STRIP - area.top()) - 1

    def in_view(self) -> list[Handle]:
        """From left to right."""
        return [plate.handle for plate in sorted(self._plates, key=lambda plate: plate.place.left())]

    def places(self) -> list[QRectF]:
        return [plate.place for plate in self._plates]

    def plate_of(self, handle: Handle) -> QRectF:
        """The grip of `handle`, or the whole strip if that is out of view."""
        area = self._plot.area()
        own = (plate.place & area for plate in self._plates if plate.handle[:2] == handle[:2])
        return next(own, QRectF(area.topLeft(), QSizeF(area.width(), STRIP)))

    def at(self, pixel: QPointF, on_road: bool = False) -> Handle | None:
        """With `on_road`, an element can also be taken where the plan draws it."""
        places = [(plate.handle, plate.place.adjusted(-2, -1, 2, 1)) for plate in reversed(self._plates)]
        if on_road and self._on_plan and self.road.contains(pixel):
            places = [
                (handle, QRectF(place.left(), self.road.top(), place.width(), self.road.height()))
                for handle, place in sorted(places, key=lambda each: each[1].width())
            ]
        for handle, place in places:
            if place.contains(pixel):
                if len(handle.keys) == 2 and place.width() > 3 * _EDGE + 4:
                    for key, edge in zip(handle.keys, (place.left(), place.right()), strict=True):
                        if abs(pixel.x() - edge) <= _EDGE + 2:
                            return handle._replace(keys=(key,))
                return handle
        return None

    def paint(self, painter: QPainter, selected: Handle | None) -> None:
        colours, taken = theme.current(), self.places()
        for handle, place, element in self._plates if self._on_plan else ():
            painter.setPen(pen(colours.border if len(handle.keys) == 2 else colours.muted, 1))
            edge = self.road.center().y() + (-1 if len(handle.keys) == 1 else 1) * (self.road.height() / 2 - 13)
            for x in {self._plot.pixel_of(self._plot.session.scenario.grid.snapped(at)) for at in element.positions}:
                painter.drawLine(QPointF(x, place.center().y()), QPointF(x, edge))
        for plate in self._plates:
            chosen = selected is not None and plate.handle[:2] == selected[:2]
            painter.setPen(pen(colours.accent if chosen else colours.muted, 1.6 if chosen else 1))
            painter.setBrush(QColor(colours.selected if chosen else colours.window))
            painter.drawRoundedRect(plate.place, 4, 4)
            painter.setPen(QColor(colours.text))
            self._paint_face(painter, plate, taken)
        if self._on_plan:
            self._paint_names(painter, taken)

    def _paint_face(self, painter: QPainter, plate: _Plate, taken: list[QRectF]) -> None:
        """As much of its name and caption as fits on it, or else beside it on a plan."""
        element, area, width = plate.element, self._plot.area(), painter.fontMetrics().horizontalAdvance
        place, name = plate.place & area, " ".join(element.name.split())
        texts = [text for text in (", ".join(filter(None, [name, element.caption])), name, element.caption) if text]
        texts *= isinstance(element, Stretch)
        if text := next((text for text in texts if width(text) < place.width() - 4), ""):
            painter.drawText(place, Qt.AlignmentFlag.AlignCenter, text)
            return
        theme.icon(element.icon).paint(painter, place.adjusted(2, 2, -2, -2).toRect())
        for text in texts * self._on_plan:
            for left in (place.right() + 3, place.left() - width(text) - 4):
                beside = QRectF(left, place.top(), width(text) + 1, place.height())
                if area.contains(beside) and not any(map(beside.intersects, taken)):
                    painter.drawText(beside, Qt.AlignmentFlag.AlignCenter, text)
                    taken.append(beside)
                    return

    def _paint_names(self, painter: QPainter, taken: list[QRectF]) -> None:
        """Above the handles of points. Signals come first. A name with no room goes beside its handle, or is cut."""
        area, metrics = self._plot.area(), painter.fontMetrics()
        for _, place, element in (each for each in self._plates if isinstance(each.element, Point)):
            name = " ".join(element.name.split())
            for text in (metrics.elidedText(name, Qt.TextElideMode.ElideRight, most) for most in (160, 80, 50) if name):
                box = QRectF(0, self._names_at, metrics.horizontalAdvance(text) + 4, theme.scaled(_NAME_LINE))
                box.moveLeft(min(max(place.center().x() - box.width() / 2, area.left()), area.right() - box.width()))
                beside = QRectF(place.right() + 1, place.top(), box.width(), place.height())
                free = [each for each in (box, beside) if area.contains(each) and not any(map(each.intersects, taken))]
                if free:
                    painter.drawText(free[0], Qt.AlignmentFlag.AlignCenter, text)
                    taken.append(free[0])
                    break

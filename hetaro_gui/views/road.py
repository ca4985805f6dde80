"""The road from above, with vehicles carried by the computed speeds."""

import itertools
import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen, QPixmap, QResizeEvent

from hetaro_gui.state.document import same_road
from hetaro_gui.state.session import Session
from hetaro_gui.views.road_course import Course, Loop, Rows
from hetaro_gui.views.road_paint import Ground, paint_vehicles
from hetaro_gui.views.view import View
from hetaro_gui.widgets import theme
from solver.analysis.traffic import Placer, most_vehicles, vehicles_per_length, widest_of
from solver.elements.element import Gate
from solver.style import CLASS_NAMES, looks_of, one_of

_MARGIN = 14
_REACH = 4.0  # pixels by which the pointer may miss a vehicle
_MOST_KEY_LINES = 3
_ICON = 9.0  # pixels to a metre in the key


class Hit(NamedTuple):
    """A vehicle: its class, its number in that class, and the position of its front and its speed in SI units."""

    name: str
    number: int
    position: float
    speed: float


class RoadView(View):
    """A ring is drawn as a loop, and an open road as a few straight rows."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.setMinimumSize(200, 120)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMouseTracking(True)
        self.setAccessibleName("The road from above")
        self._pointer: QPointF | None = None
        self.chosen: tuple[str, int] | None = None  # the class and number of the vehicle that the keys have picked
        self.overlays: list[Callable[[QPainter], None]] = []
        self._backdrop: QPixmap | None = None
        self._count = 0.0  # the most vehicles seen in this run
        self._names: list[str] = []  # the classes seen in this run
        self._key_lines = 1
        self._laid_out = self._placed = False
        self._painted = session.scenario, tuple[object, ...](), QPixmap()  # the last backdrop, and what it was made of
        self._unpainted = False
        session.catch_up.due.connect(self._paint_if_due)

    def show_scenario(self) -> None:
        self._count, self._names, self._laid_out = 0.0, [], False

    def show_frame(self) -> None:
        self._placed = False
        if self.session.playing or self.session.held or not self.session.document.dragging:
            self.update()
        else:
            self._unpainted = True
            self.session.catch_up.ask()

    def _paint_if_due(self) -> None:
        if self._unpainted:
            self._unpainted = False
            self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._laid_out = False

    def _stage(self) -> QRectF:
        line = self.fontMetrics().height()  # for a hint above, and the key below
        return QRectF(self.rect()).adjusted(_MARGIN, line + 8, -_MARGIN, -self._key_lines * line - 10)

    def _course_for(self, per_length: int) -> Course:
        road, gap = self.session.scenario.road, self.fontMetrics().height() + 20
        road = road.model_copy(update={"width": widest_of(self.session.scenario)})
        if road.ends == "ring":
            return Loop(self._stage(), road, per_length)
        stops = [gate.position for gate in self.session.scenario.elements(Gate)]
        return Rows(self._stage().adjusted(0, -6, 0, 10), road, gap, per_length, stops)

    def _lay_out(self) -> None:
        places = self._key_places(self.session.scenario.classes_that_count()).values()
        lines, per_length = 1 + max(line for _, line, _ in places), 1
        self._key_lines = min(lines, _MOST_KEY_LINES) if len(places) > 2 else 1
        while per_length < (wanted := vehicles_per_length(self._course_for(per_length).along, self._count)):
            per_length = wanted
        if per_length > 1 and self._key_lines == 1 and self.width() < 30 * self.fontMetrics().height():
            self._key_lines = 2  # the second says how many vehicles a shape stands for
        self.course, self._placer = self._course_for(per_length), Placer(self.session.scenario, per_length)
        self._ground = Ground(self.session.scenario, self.course, self._placer)
        self._backdrop, self._laid_out, self._placed = None, True, False

    def _place(self) -> None:
        """Bring `traffic` up to date, and `shapes`: rows of x, y, heading, length and width in pixels."""
        if self._laid_out and self._placed:
            return
        self._count = max(self._count, most_vehicles(frame := self.session.frame))
        if not self._laid_out or vehicles_per_length(self.course.along, self._count) > self._placer.per_length:
            self._lay_out()
        self.traffic = traffic = self._placer.at(frame, 0, self.session.past)
        course, names = self.course, list(self._placer.classes)
        if len(seen := {*self._names, *(names[kind] for kind in np.unique(traffic.kind))}) > len(self._names):
            self._names, self._backdrop = [name for name in names if name in seen], None
        middle, row_length = traffic.front - 0.5 * traffic.length, frame.scenario.road.length / course.rows
        length = traffic.length * course.along * course.squeeze(middle, traffic.across + 0.5 * traffic.width)
        shapes, owners = [], []
        for row in range(course.rows):  # a vehicle at a break shows in both rows
            own = np.flatnonzero(np.abs(middle - (row + 0.5) * row_length) <= 0.5 * (row_length + traffic.length))
            place = course.place(middle[own], traffic.across[own], row)
            shapes.append(np.column_stack([*place, length[own], traffic.width[own] * course.across]))
            owners.append(own)
        self.shapes, self._owners, self._placed = np.vstack(shapes), np.concatenate(owners), True

    def _shape_at(self, point: QPointF) -> int | None:
        self._place()
        x, y, heading, length, width = self.shapes.T
        offset = (point.x() - x + 1j * (point.y() - y)) * np.exp(-1j * heading)
        miss = np.maximum(np.abs(offset.real) - 0.5 * length, np.abs(offset.imag) - 0.5 * width)
        return int(miss.argmin()) if miss.min(initial=np.inf) <= _REACH else None

    def vehicle_at(self, point: QPointF) -> Hit | None:
        """The vehicle that is drawn at this point of the view, or within a few pixels of it."""
        return None if (shape := self._shape_at(point)) is None else self._hit(shape)

    def vehicles(self) -> list[tuple[Hit, QPointF]]:
        """Every vehicle on show, with the middle of its shape."""
        self._place()
        return [(self._hit(shape), QPointF(x, y)) for shape, (x, y) in enumerate(self.shapes[:, :2].tolist())]

    def point_of(self, name: str, number: int) -> QPointF | None:
        """The middle of a vehicle's shape, if it is on show."""
        self._place()
        kind = list(self._placer.classes).index(name) if name in self._placer.classes else -1
        found = np.flatnonzero(((self.traffic.kind == kind) & (self.traffic.number == number))[self._owners])
        return QPointF(*self.shapes[found[0], :2]) if len(found) else None

    def _hit(self, shape: int) -> Hit:
        traffic, own = self.traffic, self._owners[shape]
        position = min(float(traffic.front[own]), self.session.scenario.road.length)
        name = list(self._placer.classes)[traffic.kind[own]]
        return Hit(name, int(traffic.number[own]), position, float(traffic.speed[own]))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._pointer = event.position()
        self.update()

    def leaveEvent(self, event: QEvent) -> None:
        self._pointer = None
        self.update()

    def _paint_backdrop(self) -> QPixmap:
        scenario, (was_of, looked, backdrop) = self.session.scenario, self._painted
        layout = self.size(), self.devicePixelRatioF(), self._key_lines, self._placer.per_length, self._placer.stride
        looks = *layout, self._names, self.font(), theme.current()
        if looks == looked and same_road(scenario, was_of):
            return backdrop
        backdrop = QPixmap(self.size() * self.devicePixelRatioF())
        backdrop.setDevicePixelRatio(self.devicePixelRatioF())
        backdrop.fill(QColor(theme.current().card))
        with QPainter(backdrop) as painter:
            self._paint_still_parts(painter)
        self._painted = scenario, looks, backdrop
        return backdrop

    def _paint_still_parts(self, painter: QPainter) -> None:
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)
        painter.setFont(self.font())
        self._ground.paint(painter, QRectF(self.rect()))
        self._paint_key(painter)

    def _colour(self, name: str) -> str:
        return looks_of(tuple(self._placer.classes))[name].colour

    def _paint_key(self, painter: QPainter) -> None:
        metrics, stride = self.fontMetrics(), self._placer.stride
        foot = QRectF(6, self.height() - metrics.height() - 2, self.width() - 12, metrics.height())
        if stride > 1:
            painter.setPen(QColor(theme.current().muted))
            used = painter.drawText(foot, Qt.AlignmentFlag.AlignRight, f"Each stands for {stride:,} vehicles")
            foot.setRight(used.left() - 8)
        painter.setPen(QColor(theme.current().text))
        places = self._key_places(self._names)
        top = foot.top() - metrics.height() * (self._key_lines - 1)
        for name, (x, line, size) in places.items():
            place = QRectF(foot.left() + x, top + line * metrics.height(), foot.width() - x, metrics.height())
            if line < self._key_lines - 1:
                place.setRight(self.width() - 6)
            if line >= self._key_lines or size[0] + 4 + metrics.horizontalAdvance(CLASS_NAMES[name]) > place.width():
                painter.drawText(foot, Qt.AlignmentFlag.AlignRight, "…")  # pointing at a vehicle names its class
                break
            shape = np.array([[place.left() + size[0] / 2, place.center().y(), 0, *size]])
            paint_vehicles(painter, name, self._colour(name), False, shape, size)
            painter.drawText(place.adjusted(size[0] + 4, 0, 0, 0), 0, CLASS_NAMES[name])

    def _key_places(self, names: Iterable[str]) -> dict[str, tuple[float, int, tuple[float, float]]]:
        """For each entry of the key: its x, its line, and the size of its vehicle."""
        places, x, line = {}, 0.0, 0
        for name in names:
            vehicle = self.session.scenario.vehicle(name)
            size = min(_ICON * vehicle.length, 24), min(_ICON * vehicle.width, 10)
            width = size[0] + 4 + self.fontMetrics().horizontalAdvance(CLASS_NAMES[name])
            if x and x + width > self.width() - 12:
                x, line = 0.0, line + 1
            places[name], x = (x, line, size), x + width + 12
        return places

    def _paint_traffic(self, painter: QPainter) -> None:
        kinds, queued = self.traffic.kind[self._owners], self.traffic.queued[self._owners]
        along, across = self.course.along * self._placer.per_length, self.course.across * self._placer.per_width
        painter.save()
        painter.setClipRect(QRectF(_MARGIN, 0, self._stage().width(), self.height()))
        for (kind, (name, vehicle)), lit in itertools.product(enumerate(self._placer.classes.items()), (False, True)):
            if len(shapes := self.shapes[(kinds == kind) & (queued == lit)]):
                paint_vehicles(
                    painter, name, self._colour(name), lit, shapes, (vehicle.length * along, vehicle.width * across)
                )
        painter.restore()

    def _paint_pointed(self, painter: QPainter, pointer: QPointF) -> None:
        if (shape := self._shape_at(pointer)) is None or (hit := self.vehicle_at(pointer)) is None:
            return
        x, y, heading, length, width = self.shapes[shape]
        painter.save()
        painter.translate(x, y)
        painter.rotate(math.degrees(heading))
        painter.setPen(QPen(QColor("white"), 1.5))
        painter.drawRoundedRect(QRectF(-length / 2 - 2, -width / 2 - 2, length + 4, width + 4), 3, 3)
        painter.restore()
        colours, unit = theme.current(), self.preferences.unit("speed")
        text = f"{one_of(hit.name)} at {hit.position:,.0f} m: {hit.speed * unit.per_si:.1f} {unit.label}"
        text += ". Enter brakes" if self.chosen else ". Click to brake"
        plate = QRectF(0, 0, self.fontMetrics().horizontalAdvance(text) + 10, self.fontMetrics().height() + 4)
        plate.moveCenter(pointer + QPointF(0, plate.height() + 12) * (1 if pointer.y() < self.height() / 2 else -1))
        plate.moveLeft(max(min(plate.left(), self.width() - plate.width() - 1), 1))
        painter.setPen(QColor(colours.border))
        painter.setBrush(QColor(colours.card))
        painter.drawRoundedRect(plate, 3, 3)
        painter.setPen(QColor(colours.text))
        painter.drawText(plate, Qt.AlignmentFlag.AlignCenter, text)

    def _paint_moving_parts(self, painter: QPainter) -> None:
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)
        self._ground.paint_timed(painter, self.session.time)
        self._paint_traffic(painter)
        self._ground.paint_signals(painter, self.session.time)

    def paint_picture(self, painter: QPainter) -> None:
        self._place()
        self._paint_still_parts(painter)
        self._paint_moving_parts(painter)

    def paintEvent(self, event: QPaintEvent) -> None:
        self._place()
        if self._backdrop is None:
            self._backdrop = self._paint_backdrop()
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._backdrop)
            self._paint_moving_parts(painter)
            for overlay in self.overlays:
                painter.save()
                overlay(painter)
                painter.restore()
            if (pointer := self.point_of(*self.chosen) if self.chosen else self._pointer) is not None:
                self._paint_pointed(painter, pointer)

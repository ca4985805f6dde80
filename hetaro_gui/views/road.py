"""The road from above, with cars and motorcycles carried by the computed speeds."""

import math

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QPixmap, QPolygonF, QResizeEvent

from hetaro_gui import theme
from hetaro_gui.session import Session
from hetaro_gui.views.plot import pen
from hetaro_gui.views.view import View
from solver.analysis import vehicles
from solver.scenario import CLASSES, grid, timetable
from solver.style import CLASS_COLOURS, CLASS_NAMES

_MOST_SHAPES = 400  # of each class
_SAMPLES = 400  # along the edge of the road
_LANE_ORDER = np.array([0, 3, 1, 4, 2])  # neighbours in the queue are not neighbours across the road
_MARGIN = 14


class RoadView(View):
    """A ring is drawn as a loop, and an open road as a few straight rows that read like lines of text."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.setMinimumSize(200, 120)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setToolTip(
            "The models have no lanes: a shape's place across the road only keeps it apart from the others."
        )
        self._ground: QPixmap | None = None
        self._stride = 1

    def show_scenario(self) -> None:
        scenario = self.session.scenario
        self._ring = scenario.road.ends == "ring"
        self._relative_width = grid.widths(scenario) / scenario.road.width
        self._stride, self._ground = 1, None

    def show_frame(self) -> None:
        frame = self.session.frame
        most = max(frame.field(name, "density").sum() for name in CLASSES) * frame.scenario.cell_size
        if (stride := vehicles.stride_for(most, _MOST_SHAPES)) > self._stride:
            self._stride, self._ground = stride, None
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._ground = None

    def _stage(self) -> QRectF:
        return QRectF(self.rect()).adjusted(_MARGIN, 6, -_MARGIN, -self.fontMetrics().height() - 8)

    def _rows(self) -> int:
        return 1 if self._ring or self._stage().height() < 150 else 2

    def _breadth(self) -> float:
        """The road's width in pixels."""
        height = self._stage().height()
        return min(0.24 * height, 60.0) if self._ring else min(height / self._rows() - 32, 90.0)

    def place(self, position: np.ndarray, across: np.ndarray | float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Pixels and heading for positions along the road; `across` runs from −½ to ½ of the local width."""
        stage, scenario = self._stage(), self.session.scenario
        part = np.clip(position / scenario.road.length, 0, 1 - 1e-12)
        side = across * self._breadth() * self._relative_width[(part * scenario.run.cells).astype(int)]
        if not self._ring:
            line, along = np.divmod(part * self._rows(), 1)
            y = stage.top() + (line + 0.5) * stage.height() / self._rows() - 6
            return stage.left() + along * stage.width(), y + side, np.zeros_like(part)
        # A stadium, run clockwise from the start of its top straight.
        radius = 0.5 * (min(stage.height(), stage.width()) - self._breadth())
        straight = max(stage.width() - stage.height(), 0.0)
        half, along = np.divmod(part * 2, 1)
        along = along * (straight + math.pi * radius)
        turn = np.maximum(along - straight, 0) / radius
        flip = 1 - 2 * half
        x = np.minimum(along, straight) - straight / 2 + (radius + side) * np.sin(turn)
        y = -(radius + side) * np.cos(turn)
        return stage.center().x() + flip * x, stage.center().y() + flip * y, turn + math.pi * half

    def _pixels_per_metre(self) -> float:
        x, y, _ = self.place(np.array([0.0, 1e-3 * self.session.scenario.road.length]), 0.0)
        return math.hypot(x[1] - x[0], y[1] - y[0]) / (1e-3 * self.session.scenario.road.length)

    def _crossing(self, position: float) -> QLineF:
        x, y, _ = self.place(np.full(2, grid.snapped(self.session.scenario, position)), np.array([-0.5, 0.5]))
        return QLineF(x[0], y[0], x[1], y[1])

    def _paint_ground(self) -> QPixmap:
        scenario, colours, rows = self.session.scenario, theme.current(), self._rows()
        ground = QPixmap(self.size() * self.devicePixelRatioF())
        ground.setDevicePixelRatio(self.devicePixelRatioF())
        ground.fill(QColor(colours.card))
        with QPainter(ground) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setFont(self.font())
            painter.setPen(pen(colours.border))
            painter.setBrush(QColor(colours.asphalt))
            for line in range(rows):
                along = (line + np.linspace(0, 1 - 1e-9, _SAMPLES)) * scenario.road.length / rows
                x, y, _ = self.place(np.r_[along, along[::-1]], np.repeat([-0.5, 0.5], _SAMPLES))
                painter.drawPolygon(QPolygonF([QPointF(*point) for point in zip(x, y, strict=True)]))
            painter.setPen(pen(colours.muted, 1.2, Qt.PenStyle.DashLine))
            for detector in scenario.detector:
                painter.drawLine(self._crossing(detector.position))
            self._paint_distances(painter)
            each = "one vehicle" if self._stride == 1 else f"{self._stride:,} vehicles"
            way = "clockwise" if self._ring else "left to right"
            foot = QRectF(self.rect()).adjusted(4, 0, -4, -2)
            painter.drawText(foot, Qt.AlignmentFlag.AlignBottom | Qt.AlignmentFlag.AlignRight, f"{each} a shape, {way}")
            for name in CLASSES:
                painter.setPen(QColor(CLASS_COLOURS[name]))
                used = painter.drawText(foot, Qt.AlignmentFlag.AlignBottom, f"● {CLASS_NAMES[name]}  ")
                foot.setLeft(used.right())
        return ground

    def _paint_distances(self, painter: QPainter) -> None:
        length, rows = self.session.scenario.road.length, self._rows()
        painter.setPen(QColor(theme.current().muted))
        parts = (
            np.arange(4) / 4 if self._ring else (np.arange(rows)[:, None] + np.array([0, 0.5, 1 - 1e-9])).ravel() / rows
        )
        x, y, heading = self.place(parts * length, 0.0)
        reach = 0.5 * self._breadth() + 10
        for part, at_x, at_y, angle in zip(parts, x, y, heading, strict=True):
            text = f"{part * length:.6g} m"
            box = QRectF(0, 0, self.fontMetrics().horizontalAdvance(text) + 2, 18)
            box.moveCenter(
                QPointF(at_x - (reach + box.width() / 2 - 6) * math.sin(angle), at_y + reach * math.cos(angle))
            )
            box.moveLeft(min(max(box.left(), _MARGIN), self.width() - _MARGIN - box.width()))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)

    def _paint_class(self, painter: QPainter, name: str) -> None:
        number, position = vehicles.on_road(self.session.frame, 0, name, self._stride)
        if not len(number):
            return
        lanes = len(_LANE_ORDER)
        # Cars keep to lanes and motorcycles to the gaps beside them.
        across = (_LANE_ORDER[number % lanes] + 0.5) / lanes if name == "car" else (number * 5 % (lanes + 1)) / lanes
        length = self.session.scenario.vehicle(name).length
        x, y, heading = self.place(position, 0.88 * (across - 0.5))
        thickness = max(self._breadth() * (0.105 if name == "car" else 0.055), 1.5)
        half = 0.5 * min(max(length * self._pixels_per_metre() - thickness, 0.6 * thickness), 4 * thickness)
        # The nose is at the computed position, so that nobody seems to cross a red light.
        ends = np.array([-0.5 * thickness, -0.5 * thickness - 2 * half])
        xs, ys = x[:, None] + ends * np.cos(heading)[:, None], y[:, None] + ends * np.sin(heading)[:, None]
        lines = pg.Qt.internals.PrimitiveArray(QLineF, 4)
        lines.resize(len(x))
        lines.ndarray()[:] = np.column_stack([xs[:, 0], ys[:, 0], xs[:, 1], ys[:, 1]])
        cap = Qt.PenCapStyle.SquareCap if name == "car" else Qt.PenCapStyle.RoundCap
        painter.setPen(QPen(QColor(CLASS_COLOURS[name]), thickness, Qt.PenStyle.SolidLine, cap))
        painter.drawLines(*lines.drawargs())

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._ground is None:
            self._ground = self._paint_ground()
        colours = theme.current()
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._ground)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for name in reversed(CLASSES):
                self._paint_class(painter, name)
            for signal in self.session.scenario.signal:
                painter.setPen(pen(colours.red if timetable.is_red(signal, self.session.time) else colours.green, 3))
                painter.drawLine(self._crossing(signal.position))

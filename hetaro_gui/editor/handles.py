"""The grips of signals, narrowings and detectors, along the top of the editor."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from hetaro_gui import theme
from hetaro_gui.editor.gestures import Handle
from hetaro_gui.views.plot import pen
from hetaro_gui.views.road_plot import RoadPlot
from solver.scenario import grid

STRIP = 22  # pixels
_EDGE = 5
_MOST_ROWS = 4


def _plates(plot: RoadPlot) -> list[tuple[Handle, QRectF]]:
    scenario, area, plates = plot.session.scenario, plot.area(), []
    for number, narrowing in enumerate(scenario.narrowing):
        cells = grid.narrowed_cells(scenario, narrowing)
        start, end = (plot.pixel_of(face * scenario.cell_size) for face in (cells.start, cells.stop))
        plate = QRectF(start, area.top() + 1, max(end - start, 8), STRIP - 2)
        plates.append((Handle("narrowing", number, ("start", "end")), plate))
    taken: set[tuple[int, int]] = set()  # rows and pixel columns
    for kind in ("signal", "detector"):
        for number, feature in enumerate(getattr(scenario, kind)):
            x = plot.pixel_of(grid.snapped(scenario, feature.position))
            if area.left() - 1 <= x <= area.right() + 1:
                left = min(max(x - STRIP / 2, area.left()), area.right() - STRIP)
                # A detector often stands at a signal. Where no row is free, zooming in makes room.
                for line in [line for line in range(_MOST_ROWS) if (line, round(left)) not in taken][:1]:
                    taken.update((line, round(left) + beside) for beside in range(1 - STRIP, STRIP))
                    plate = QRectF(left, area.top() + 1 + line * STRIP, STRIP, STRIP - 2)
                    plates.append((Handle(kind, number, ("position",)), plate))
    return plates


def handle_at(plot: RoadPlot, pixel: QPointF) -> Handle | None:
    for handle, plate in reversed(_plates(plot)):
        if plate.adjusted(-2, -2, 2, 1).contains(pixel):
            if handle.kind == "narrowing" and plate.width() > 3 * _EDGE:
                for key, edge in (("start", plate.left()), ("end", plate.right())):
                    if abs(pixel.x() - edge) <= _EDGE:
                        return handle._replace(keys=(key,))
            return handle
    return None


def paint_handles(plot: RoadPlot, painter: QPainter, selected: Handle | None) -> None:
    colours = theme.current()
    for handle, plate in _plates(plot):
        chosen = selected is not None and handle[:2] == selected[:2]
        painter.setPen(pen(colours.accent if chosen else colours.muted, 1.6 if chosen else 1))
        painter.setBrush(QColor(colours.selected if chosen else colours.window))
        painter.drawRoundedRect(plate, 4, 4)
        if handle.kind == "narrowing":
            text = f"{plot.session.scenario.narrowing[handle.number].width:g} m wide"
            if painter.fontMetrics().horizontalAdvance(text) < plate.width() - 4:
                painter.setPen(QColor(colours.text))
                painter.drawText(plate, Qt.AlignmentFlag.AlignCenter, text)
                continue
        theme.icon(handle.kind).paint(painter, plate.adjusted(2, 2, -2, -2).toRect())

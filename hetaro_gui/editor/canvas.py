"""The plot that is drawn on: turns mouse and keys into gestures."""

import math

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QCursor, QFocusEvent, QKeyEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QMenu

from hetaro_gui import theme
from hetaro_gui.advice import Advisor
from hetaro_gui.editor.gestures import Drawing, Gesture, Handle, Moving, Placing, removal
from hetaro_gui.editor.handles import handle_at, paint_handles
from hetaro_gui.editor.strokes import REACH
from hetaro_gui.editor.targets import TARGETS
from hetaro_gui.panels.features import FeaturePopup
from hetaro_gui.session import Session
from hetaro_gui.views.road_plot import RoadPlot
from solver import ScenarioError
from solver.scenario.keys import FEATURES


def _tidy(value: float, span: float) -> float:
    """Rounded to a little under a pixel, so that saved files hold short numbers."""
    return round(value, 3 - math.floor(math.log10(span)))


class Canvas(RoadPlot):
    placed = Signal()

    def __init__(self, session: Session, advisor: Advisor) -> None:
        self._gesture: Gesture | None = None
        super().__init__(session)
        self._advisor, self._document = advisor, session.document
        self.tool, self.target = "brush", TARGETS[0]
        self.selected: Handle | None = None
        self._pointer: QPointF | None = None
        self._pressed = QPointF()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Initial state")
        self.overlays += [self._paint_handles, self._paint_pointer]
        self._document.changed.connect(self._on_change)

    def _on_change(self) -> None:
        if not self._document.dragging:  # an undo in mid-stroke ends the stroke
            self._gesture = None
        if self.selected and self.selected.number >= len(getattr(self._document.scenario, self.selected.kind)):
            self.selected = None

    def _values_at(self, pixel: QPointF) -> tuple[float, float]:
        """Position and SI value, held inside the plot."""
        (left, right), (_, top) = self.box.viewRange()
        x, y = self.to_data(pixel)
        x = min(max(_tidy(x, right - left), left, 0.0), right, self._document.scenario.road.length)
        return x, min(max(_tidy(y, top), 0.0), top) / self.session.preferences.unit(self.target.quantity).per_si

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.setFocus()
        if event.button() != Qt.MouseButton.LeftButton:
            if self._gesture is None and event.button() == Qt.MouseButton.MiddleButton:
                super().mousePressEvent(event)  # pans
            return
        self._finish()  # in case the last release was lost
        scenario, (x, y) = self._document.committed, self._values_at(event.position())
        self._pressed = event.position()
        self.selected = handle_at(self, event.position())
        if self.selected:
            self._gesture = Moving(scenario, self.selected, x)
        elif self.tool in FEATURES:
            self._gesture = Placing(scenario, self.tool, x)
        else:
            left, right = self.box.viewRange()[0]
            self._gesture = Drawing(scenario, self.target, self.tool, right - left, x, y)
        self._drag(event)

    def _needs_other_model(self) -> bool:
        placing = self._gesture.kind if isinstance(self._gesture, Placing) else ""
        return placing in ("signal", "narrowing") and self._document.committed.model != "coupled"

    def _drag(self, event: QMouseEvent) -> None:
        self._pointer = event.position()
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self._pointer.setY(self._pressed.y())
        if self._gesture:
            changes = self._gesture.changes(*self._values_at(self._pointer))
            try:
                if not self._needs_other_model() and (changes or self._document.dragging):
                    self._document.preview(changes)
            except ScenarioError as error:
                self._advisor.refuse(error)
        self.redraw()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._gesture:
            self._drag(event)
            return
        super().mouseMoveEvent(event)
        handle = handle_at(self, event.position())
        self._pointer = event.position() if self.area().contains(event.position()) and not handle else None
        shape = (
            Qt.CursorShape.OpenHandCursor
            if handle and handle.keys[0] != handle.keys[-1]
            else Qt.CursorShape.SizeHorCursor
        )
        self.viewport().setCursor(shape if handle else Qt.CursorShape.CrossCursor)
        self.setToolTip(
            f"Drag to move this {handle.kind}, double-click to edit it, Delete to remove it" if handle else ""
        )
        self.redraw()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.MiddleButton:
            super().mouseReleaseEvent(event)
        elif event.button() == Qt.MouseButton.LeftButton:
            self._finish()

    def _finish(self) -> None:
        gesture, offer = self._gesture, self._needs_other_model()
        self._gesture = None
        if isinstance(gesture, Placing):
            self.placed.emit()
            if offer:
                self._advisor.with_coupled_model(
                    f"{gesture.kind}s",
                    lambda: self._advisor.edit(gesture.added_to(self._document.committed), gesture.text),
                )
        if gesture and not offer:
            self._document.commit(gesture.text)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self._finish()  # a dialog in mid-stroke would swallow the release

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if handle := handle_at(self, event.position()):
            self.edit_feature(handle)
        else:
            self.mousePressEvent(event)

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self._pointer = None
        self.redraw()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._gesture = self.selected = None
            self._document.cancel_preview()
            self.redraw()
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace) and self.selected:
            self.remove_feature(self.selected)
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.selected:
            self.edit_feature(self.selected)
        else:
            event.ignore()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if self._gesture is None and (handle := handle_at(self, QPointF(event.pos()))):
            menu = QMenu(self)
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            menu.addAction(f"Edit {handle.kind}…", lambda: self.edit_feature(handle))
            menu.addAction(f"Remove {handle.kind}", lambda: self.remove_feature(handle))
            menu.popup(event.globalPos())

    def edit_feature(self, handle: Handle) -> None:
        self._finish()
        FeaturePopup(self, self.session, handle.kind, handle.number).show_at(QCursor.pos())

    def remove_feature(self, handle: Handle) -> None:
        self._finish()
        self.selected = None
        self._advisor.edit(removal(self._document.committed, handle.kind, handle.number), f"remove {handle.kind}")

    def _paint_handles(self, painter: QPainter) -> None:
        paint_handles(self, painter, self.selected)

    def _paint_pointer(self, painter: QPainter) -> None:
        if self._pointer is None:
            return
        area, unit = self.area(), self.session.preferences.unit(self.target.quantity)
        x, y = self._values_at(self._pointer)
        text = f"{x:g} m"
        if isinstance(self._gesture, Moving) or self.tool in FEATURES:
            pass
        elif reach := REACH.get(self.tool, 0.0) * area.width():
            band = QRectF(self.pixel_of(x) - reach, area.top(), 2 * reach, area.height())
            painter.fillRect(band, theme.translucent(theme.current().accent, 0.15))
        else:
            text += f", {y * unit.per_si:.4g} {unit.label}"
        above = self._pointer.y() - 22 > area.top() + 8
        self.paint_tag(painter, text, self._pointer + QPointF(0, -22 if above else 26))

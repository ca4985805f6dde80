"""The plot that is drawn on: turns mouse and keys into gestures."""

from html import escape

from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QFocusEvent, QKeyEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QMenu

from hetaro_gui.editor.gestures import Drawing, Gesture, Handle, Moving, Placing
from hetaro_gui.editor.handles import Handles
from hetaro_gui.editor.plan import Plan
from hetaro_gui.editor.strokes import REACH, tidy
from hetaro_gui.editor.targets import TOTAL
from hetaro_gui.messages.advice import Advisor
from hetaro_gui.panels.features import FeaturePopup, removal
from hetaro_gui.state.element_names import in_words, title_of
from hetaro_gui.state.session import Session
from hetaro_gui.views import ink
from hetaro_gui.views.road_plot import RoadPlot
from hetaro_gui.widgets import theme
from solver import ScenarioError
from solver.elements import ELEMENTS
from solver.scenario import validation

_KEYS = "The arrows move, by less with Shift. Enter places or draws. Page Down selects; Alt then resizes."


class Canvas(RoadPlot):
    placing_ended = Signal()

    def __init__(self, session: Session, advisor: Advisor) -> None:
        self._gesture: Gesture | None = None
        super().__init__(session)
        self._advisor, self._document = advisor, session.document
        self.tool, self.target = "brush", TOTAL
        self.folded = False  # it is then a plan of the road, and cannot be drawn on
        self.enlarged = False  # it fills the window
        self.selected: Handle | None = None
        self._plan = Plan(self)
        self._handles: tuple[object, Handles] | None = None
        self._pointer: QPointF | None = None
        self._pressed = QPointF()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Initial state")
        self.overlays += [self._paint_handles, self._paint_pointer]
        self.picked.connect(self._on_enter)
        self._document.changed.connect(self._on_change)

    @property
    def handles(self) -> Handles:
        """They are placed again only when something that they depend on has changed."""
        scenario, area = self.session.scenario, self.area().getRect()
        elements = [getattr(scenario, name) for name in ELEMENTS]
        seen = (elements, scenario.grid, bool(scenario.opposite), area, self.box.viewRange()[0], theme.current())
        if self._handles is None or self._handles[0] != (seen, self.folded, self.enlarged):
            self._handles = (seen, self.folded, self.enlarged), Handles(self, self.folded, self.enlarged)
        return self._handles[1]

    @property
    def in_stroke(self) -> bool:
        return isinstance(self._gesture, Drawing)

    def _handle_at(self, pixel: QPointF) -> Handle | None:
        return self.handles.at(pixel, on_road=self.tool not in ELEMENTS)

    def _on_change(self) -> None:
        if not self._document.dragging:  # an undo in mid-stroke ends the stroke
            self._gesture = None
        if self.selected and self.selected.number >= len(getattr(self._document.scenario, self.selected.kind)):
            self.selected = None

    def _values_at(self, pixel: QPointF) -> tuple[float, float]:
        """Position and SI value, held inside the plot."""
        (left, right), (_, top) = self.box.viewRange()
        x, y = self.to_data(pixel)
        x = min(max(tidy(x, right - left), left, 0.0), right, self._document.scenario.road.length)
        return x, min(max(tidy(y, top), 0.0), top) / self.session.preferences.unit(self.target.quantity).per_si

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.setFocus()
        if event.button() != Qt.MouseButton.LeftButton:
            if self._gesture is None and event.button() == Qt.MouseButton.MiddleButton:
                super().mousePressEvent(event)  # pans
            return
        self._finish()  # in case the last release was lost
        self.put_key_cursor(None)
        self.selected = self._handle_at(event.position())
        self._begin(event.position())

    def _begin(self, pixel: QPointF) -> None:
        scenario, (x, y) = self._document.committed, self._values_at(pixel)
        self._pressed = pixel
        if self.selected:
            self._gesture = Moving(scenario, self.selected, x)
        elif self.tool in ELEMENTS:
            self._gesture = Placing(scenario, self.tool, x)
        elif not self.folded:
            left, right = self.box.viewRange()[0]
            self._gesture = Drawing(scenario, self.target, self.tool, right - left, x, y)
        self._drag(pixel)

    def _needs_other_model(self) -> bool:
        placing = self._gesture.kind if isinstance(self._gesture, Placing) else ""
        return bool(validation.model_needed(placing, self._document.committed.model))

    def _drag(self, pixel: QPointF, level: bool = False) -> None:
        self._pointer = QPointF(pixel.x(), self._pressed.y() if level else pixel.y())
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
            if self.key_cursor is None:
                self._drag(event.position(), level=bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier))
            return
        super().mouseMoveEvent(event)
        handle = self._handle_at(event.position())
        self._pointer = event.position() if self.area().contains(event.position()) and not handle else None
        shape = (
            Qt.CursorShape.OpenHandCursor
            if handle and handle.keys[0] != handle.keys[-1]
            else Qt.CursorShape.SizeHorCursor
        )
        self.viewport().setCursor(shape if handle else Qt.CursorShape.CrossCursor)
        self.setToolTip(self._tip_for(handle) if handle else "")
        self.redraw()

    def _tip_for(self, handle: Handle) -> str:
        scenario = self._document.scenario
        element = getattr(scenario, handle.kind)[handle.number]
        title = ", ".join(filter(None, [title_of(scenario, handle.kind, element), element.caption]))
        return f"<b>{escape(title)}</b><br>Drag to move it, double-click to edit it, Delete to remove it"

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.MiddleButton:
            super().mouseReleaseEvent(event)
        elif event.button() == Qt.MouseButton.LeftButton:
            self._finish()
            if self._handle_at(event.position()):  # the pointer's position would hide the handle
                self._pointer = None
                self.redraw()

    def _finish(self) -> None:
        gesture, offer = self._gesture, self._needs_other_model()
        self._gesture = None
        if isinstance(gesture, Placing):
            self.placing_ended.emit()
            if offer:
                self._advisor.with_model_for(
                    gesture.kind,
                    f"{in_words(gesture.kind)}s",
                    lambda: self._advisor.edit(gesture.added_to(self._document.committed), gesture.text),
                )
        if gesture and not offer:
            self._document.commit(gesture.text)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self._finish()  # a dialog in mid-stroke would swallow the release

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if handle := self._handle_at(event.position()):
            self.edit_feature(handle)
        else:
            self.mousePressEvent(event)

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self._pointer = self.key_pixel()
        self.redraw()

    def take_tool(self, tool: str) -> None:
        """A tool that places something brings up the cursor, so that Enter can follow at once."""
        self._finish()
        self.tool, self.selected = tool, None
        if tool in ELEMENTS and self._pointer is None:
            self.put_key_cursor(QPointF(0.5, 0.5))
        self.redraw()

    def put_key_cursor(self, at: QPointF | None) -> None:
        moved = at is not None or self.key_cursor is not None
        super().put_key_cursor(at)
        if moved:
            self._pointer = self.key_pixel()
        if (pixel := self.key_pixel()) is not None:
            self.session.hovered.emit(_KEYS)
            self._drag(pixel)

    def _on_enter(self, pixel: QPointF) -> None:
        """The first Enter is the press of a mouse button, and the second its release."""
        if self._gesture:
            self._finish()
            return
        self._begin(pixel)
        if isinstance(self._gesture, Placing) and len(ELEMENTS[self.tool].places) == 1:
            self._finish()

    def _select_next(self, by: int) -> None:
        self._finish()
        handles = [None, *self.handles.in_view()]
        now = next((n for n, each in enumerate(handles) if each and each[:2] == (self.selected or ())[:2]), 0)
        self.selected = handles[(now + by) % len(handles)]
        self._follow_selected()

    def _follow_selected(self) -> None:
        area = self.area()
        x = self.handles.plate_of(self.selected).center().x() if self.selected else area.center().x()
        self.put_key_cursor(QPointF(min(max((x - area.left()) / area.width(), 0), 1), 0.7))

    def _nudge(self, handle: Handle, direction: int, fine: bool) -> None:
        scenario = self._document.committed
        cells = 1 if fine else max(round(0.02 * self.box.viewRect().width() / scenario.cell_size), 1)
        moving = Moving(scenario, handle, 0.0)
        if changes := moving.changes(direction * cells * scenario.cell_size, 0.0):
            self._advisor.edit(changes, moving.text)
        self._follow_selected()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = event.key()
        if key == Qt.Key.Key_Escape and (self._gesture or self.selected):
            self._gesture = self.selected = None
            self._document.cancel_preview()
            self.redraw()
        elif key == Qt.Key.Key_Escape and self.tool in ELEMENTS:
            self.put_key_cursor(None)
            self.placing_ended.emit()
        elif key in (Qt.Key.Key_PageDown, Qt.Key.Key_PageUp):
            self._select_next(1 if key == Qt.Key.Key_PageDown else -1)
        elif self.selected and key in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self.remove_feature(self.selected)
        elif self.selected and key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.edit_feature(self.selected)
        elif self.selected and not self._gesture and key in (Qt.Key.Key_Left, Qt.Key.Key_Right):
            fine = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
            ends = event.modifiers() & Qt.KeyboardModifier.AltModifier  # of a stretch, only its end then moves
            handle = self.selected._replace(keys=ELEMENTS[self.selected.kind].places[-1 if ends else 0 :])
            self._nudge(handle, 1 if key == Qt.Key.Key_Right else -1, fine)
        else:
            super().keyPressEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if self._gesture is None and (handle := self._handle_at(QPointF(event.pos()))):
            menu = QMenu(self)
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            menu.addAction(f"Edit {in_words(handle.kind)}…", lambda: self.edit_feature(handle))
            menu.addAction(f"Remove {in_words(handle.kind)}", lambda: self.remove_feature(handle))
            menu.popup(event.globalPos())
        else:
            event.ignore()

    def edit_feature(self, handle: Handle) -> None:
        self._finish()
        corner = self.handles.plate_of(handle).bottomLeft().toPoint()
        under = self.mapToGlobal(
            QPoint(corner.x(), self.height() - 12) if self.folded else corner
        )  # the plan stays seen
        FeaturePopup(self, self.session, handle.kind, handle.number).show_at(under)

    def remove_feature(self, handle: Handle) -> None:
        self._finish()
        self.selected = None
        self._advisor.edit(
            removal(self._document.committed, handle.kind, handle.number), f"remove {in_words(handle.kind)}"
        )

    def paint_features(self, painter: QPainter) -> None:
        if self.folded:
            self._plan.paint(painter, self.handles.road)
        else:
            super().paint_features(painter)

    def _paint_handles(self, painter: QPainter) -> None:
        self.handles.paint(painter, self.selected)

    def _paint_pointer(self, painter: QPainter) -> None:
        if self._pointer is None or ink.in_picture():
            return
        area, unit = self.area(), self.session.preferences.unit(self.target.quantity)
        x, y = self._values_at(self._pointer)
        text = f"{x:g} m"
        if isinstance(self._gesture, Moving) or self.tool in ELEMENTS or self.folded or self.selected:
            pass
        elif reach := REACH.get(self.tool, 0.0) * area.width():
            band = QRectF(self.pixel_of(x) - reach, area.top(), 2 * reach, area.height())
            painter.fillRect(band, theme.translucent(theme.current().accent, 0.15))
        else:
            text += f", {y * unit.per_si:.4g} {unit.label}"
        self.paint_reading(painter, text, self._pointer)

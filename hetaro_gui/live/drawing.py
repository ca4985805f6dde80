"""Drawing on the live density plot, with the editor's tools."""

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPolygonF

from hetaro_gui.editor.editor import Editor
from hetaro_gui.editor.strokes import Stroke, tidy
from hetaro_gui.live.hand import DRAG_PIXELS, ENTER, Hand
from hetaro_gui.messages.advice import Advisor
from hetaro_gui.views import ink
from hetaro_gui.views.plot import pen
from hetaro_gui.views.profile import ProfileView
from hetaro_gui.widgets import theme
from hetaro_gui.widgets.basic import Choice
from solver.elements import ELEMENTS
from solver.inputs import profiles
from solver.style import CLASS_NAMES, looks_of

_TIP = "The class that a drag on this plot draws, at the time on show"


class LiveDrawing(Hand):
    """The clock stands still from press to release, so that one stroke is one edit."""

    def __init__(self, view: ProfileView, editor: Editor, advisor: Advisor) -> None:
        self._view, self._plot, self._canvas = view, view.plot, editor.canvas
        self._pressed: QPointF | None = None
        self._pointer: QPointF | None = None
        self._stroke: Stroke | None = None
        self._note = ""  # as it was last painted
        super().__init__(view.plot, view.session, advisor)
        self.whom = Choice(self._options(), _TIP)
        if view.header:
            view.header.add_corner(self.whom)
        self._plot.overlays.append(self._paint)
        self._plot.pointed.connect(self._follow_key_cursor)
        self._plot.left.connect(self._on_leave)
        view.quantity.currentIndexChanged.connect(self._follow)
        self.session.restarted.connect(self._follow)
        self.session.grown.connect(self._renew_note)
        self._follow()

    def _options(self) -> dict[str, str]:
        names = {name: f"Draw {CLASS_NAMES[name].lower()}" for name in self._view.session.scenario.classes}
        return {"": "Draw any class", **names}

    @property
    def _active(self) -> bool:
        return self._view.quantity.value == "density"

    def _follow(self) -> None:
        self.whom.follow(self._options())
        self.whom.setVisible(self._active)
        self._plot.viewport().setCursor(Qt.CursorShape.CrossCursor if self._active else Qt.CursorShape.ArrowCursor)
        if self._stroke and not (self._active and self.document.dragging):  # as after an undo in mid-stroke
            self._drop()

    def _renew_note(self) -> None:
        if self._note != self.session.waiting_note:
            self._plot.redraw()

    def _values_at(self, pixel: QPointF) -> tuple[float, float]:
        """Position and SI density. The pointer may go above the plot, whose axis fits only what is there so far."""
        (left, right), (_, top) = self._plot.box.viewRange()
        x, y = self._plot.to_data(pixel)
        x = min(max(tidy(x, right - left), left, 0.0), right, self.session.scenario.road.length)
        return x, max(tidy(y, top), 0.0) / self.session.preferences.unit("density").per_si

    def _class_at(self, pixel: QPointF) -> str:
        frame, (x, y) = self.session.frame, self._values_at(pixel)
        away = {name: abs(np.interp(x, frame.x, frame.of(name).density[0]) - y) for name in frame.scenario.classes}
        return self.whom.value or min(away, key=lambda name: (round(away[name], 6), name != "car"))

    def _begin(self, pixel: QPointF) -> None:
        if (moment := self.take_hold(computed=True)) is None:
            return
        self._name, self._moment = self._class_at(pixel), moment
        self._limit, self._reason = self._moment.limit(self._name)
        tool, span = self._canvas.tool, self._plot.box.viewRect().width()
        curve, faces = self._moment.density(self._name), self.session.scenario.grid.faces
        self._stroke = Stroke("brush" if tool in ELEMENTS else tool, curve, 0.0, faces, span, *self._values_at(pixel))

    def _drag(self, pixel: QPointF) -> None:
        if self._stroke:
            self._pointer = pixel
            self._stroke.move(*self._values_at(pixel))
            self.try_out(self._moment, self._moment.painted(self._name, *self._stroke.points(), self._limit))
            self._plot.redraw()

    def _drop(self) -> None:
        self._stroke = self._pressed = None
        self.document.cancel_preview()
        self.session.let_go()

    def press(self, event: QMouseEvent) -> bool:
        self.release()  # in case the last one was lost
        if self._active and self._plot.area().contains(event.position()):
            self._plot.setFocus()
            self._plot.put_key_cursor(None)
            self._pressed = event.position()
        return self._pressed is not None

    def move(self, event: QMouseEvent) -> bool:
        pixel = event.position()
        if self._pressed is None:
            if self._stroke:
                return True  # the keys are drawing
            self._pointer = pixel if self._active and self._plot.area().contains(pixel) else None
            self._plot.redraw()
            return False
        if self._stroke is None and (pixel - self._pressed).manhattanLength() >= DRAG_PIXELS:
            self._begin(self._pressed)
        level = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        self._drag(QPointF(pixel.x(), self._pressed.y()) if level else pixel)
        return True

    def release(self) -> bool:
        stroke, pressed, self._stroke, self._pressed = self._stroke, self._pressed, None, None
        if stroke:
            self.finish(f"stroke at {self._moment.time:.4g} s")
            self._view.refresh()  # the axis may move again
        return pressed is not None

    def key(self, event: QKeyEvent) -> bool:
        if self._stroke and event.key() == Qt.Key.Key_Escape:
            self._drop()
        elif self._stroke and event.key() in ENTER:
            self.release()
        elif self._active and event.key() in ENTER and (pixel := self._plot.key_pixel()) is not None:
            self._begin(pixel)
            self._drag(pixel)
        else:
            return False
        return True

    def _follow_key_cursor(self) -> None:
        if self._active and (pixel := self._plot.key_pixel()) is not None and pixel != self._pointer:
            self._pointer = pixel
            self._drag(pixel)

    def _on_leave(self) -> None:
        if not self._stroke:
            self._pointer = None
            self._plot.redraw()

    def _paint(self, painter: QPainter) -> None:
        plot, area = self._plot, self._plot.area()
        self._note = self.session.waiting_note
        if self._note:
            plot.paint_tag(painter, self._note, area.center())
        if self._pointer is None or ink.in_picture():
            return
        unit, (x, y) = self.session.preferences.unit("density"), self._values_at(self._pointer)
        name = self._name if self._stroke else self._class_at(self._pointer)
        colour = looks_of(self.session.frame.scenario.classes)[name].colour
        text = f"{'Drag' if plot.key_cursor is None else 'Enter'} to draw {CLASS_NAMES[name].lower()}"
        if self._stroke:
            at = np.linspace(plot.box.viewRect().left(), plot.box.viewRect().right(), 200)
            most = profiles.evaluate(self._limit, at) * unit.per_si
            painter.setPen(pen(theme.current().muted, 1, Qt.PenStyle.DashLine))
            painter.drawPolyline(QPolygonF([plot.to_pixel(*point) for point in zip(at, most, strict=True)]))
            held = y > (limit := float(profiles.evaluate(self._limit, x)[0]))
            text = f"{CLASS_NAMES[name]}: {min(y, limit) * unit.per_si:.3g} {unit.label}" + f", {self._reason}" * held
        plot.paint_reading(painter, text, self._pointer, colour)

"""The edits on the space–time map, where they are moved and removed."""

from PySide6.QtCore import QEvent, QObject, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QContextMenuEvent, QKeyEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QMenu

from hetaro_gui.editor.strokes import tidy
from hetaro_gui.live.hand import DRAG_PIXELS, Hand
from hetaro_gui.messages.advice import Advisor
from hetaro_gui.panels.features import removal
from hetaro_gui.views import ink
from hetaro_gui.views.plot import ARROWS, pen
from hetaro_gui.views.road_plot import RoadPlot
from hetaro_gui.widgets import theme
from solver import ScenarioError
from solver.analysis import touch
from solver.elements.edit import Edit
from solver.style import CLASS_NAMES

_REACH, _HALF_HEIGHT, _LEAST_WIDTH = 5, 2.5, 9  # pixels
_STEP, _FINE_STEP = 0.02, 0.002  # of the plot


def _caption(edit: Edit) -> str:
    given = [parts[0] for key, value in edit if value is not None and (parts := edit.split(key))]
    names = dict.fromkeys("traffic" if name == "total" else CLASS_NAMES[name].lower() for name in given)
    return f"{' and '.join(names).capitalize()} {'brake' if touch.is_braking(edit) else 'drawn'} at {edit.time:.4g} s"


class EditMarks(Hand):
    def __init__(self, plot: RoadPlot, advisor: Advisor) -> None:
        self._plot = plot
        self.selected: int | None = None
        self._pointed: int | None = None
        self._pressed: QPointF | None = None
        self._moving = False
        super().__init__(plot, plot.session, advisor)
        plot.overlays.append(self._paint)
        plot.left.connect(self._on_leave)
        self._count = len(self.document.committed.edit)
        self.document.changed.connect(self._follow)
        self.document.opening.connect(self._forget)

    def _forget(self) -> None:
        self.selected = self._pointed = self._pressed = None

    def _on_leave(self) -> None:
        self._pointed = None
        self._plot.redraw()

    def _follow(self) -> None:
        count, self._count = self._count, len(self.document.scenario.edit)
        if count != self._count:  # the numbers have shifted
            self._forget()
        if self._moving and not self.document.dragging:  # an undo in mid-drag ends the drag
            self._pressed, self._moving = None, False

    def bar(self, edit: Edit) -> QRectF:
        """Its mark, in pixels."""
        left, right = (self._plot.to_pixel(x, edit.time) for x in edit.positions)
        wider = max(_LEAST_WIDTH - (right.x() - left.x()), 0) / 2
        return QRectF(left, right).adjusted(-wider, -_HALF_HEIGHT, wider, _HALF_HEIGHT)

    def _at(self, pixel: QPointF) -> int | None:
        bars = enumerate(map(self.bar, self.document.scenario.edit))
        near = {n: bar for n, bar in bars if bar.adjusted(-_REACH, -_REACH, _REACH, _REACH).contains(pixel)}
        return min(near, key=lambda n: (round(abs(near[n].center().y() - pixel.y())), near[n].width()), default=None)

    def _move_by(self, number: int, pixels: QPointF) -> None:
        """Try out the edit so many pixels from where it is committed."""
        scenario, size = self.document.committed, self._plot.box.viewPixelSize()
        edit, period = scenario.edit[number], self._plot.box.viewRect().height()
        time = tidy(edit.time - pixels.y() * size[1], period) if pixels.y() else edit.time
        keys = touch.moved(scenario, edit, time, pixels.x() * size[0])
        try:
            moved = scenario.updated({f"edit.{number}.{key}": value for key, value in keys.items()})
            moved.equations.check_start()
            self.document.show(moved)
        except ScenarioError as error:
            self.advisor.refuse(error)

    def remove(self, number: int) -> None:
        self.release()
        self.advisor.edit(removal(self.document.committed, "edit", number), "remove edit")

    def press(self, event: QMouseEvent) -> bool:
        self.release()
        self.document.commit("unfinished drag")
        self.selected = self._at(event.position())
        self._pressed = None if self.selected is None else event.position()
        self._plot.setFocus()
        self._plot.redraw()
        return self._pressed is not None

    def move(self, event: QMouseEvent) -> bool:
        if self._pressed is None or self.selected is None:
            if self._pointed != (pointed := self._at(event.position())):
                self._pointed = pointed
                self._plot.redraw()
            shape = Qt.CursorShape.ArrowCursor if pointed is None else Qt.CursorShape.OpenHandCursor
            self._plot.viewport().setCursor(shape)
            return False
        by = event.position() - self._pressed
        if self._moving or by.manhattanLength() >= DRAG_PIXELS:
            self._move_by(self.selected, by)
            self._moving = self.document.dragging
        return True

    def release(self) -> bool:
        pressed, moving, self._pressed, self._moving = self._pressed, self._moving, None, False
        if moving:
            self.document.commit("move edit")
        return pressed is not None

    def wants_arrows(self) -> bool:
        return self.selected is not None

    def _nudge(self, number: int, across: int, down: int, fine: bool) -> None:
        area, step = self._plot.area(), _FINE_STEP if fine else _STEP
        cell = 1.01 * self.document.committed.cell_size / self._plot.box.viewPixelSize()[0]
        self._move_by(number, QPointF(across * max(step * area.width(), cell), down * step * area.height()))
        self.document.commit("move edit")

    def key(self, event: QKeyEvent) -> bool:
        key, edits = Qt.Key(event.key()), self.document.committed.edit
        if key in (Qt.Key.Key_PageDown, Qt.Key.Key_PageUp) and edits:
            self.release()
            order = [None, *sorted(range(len(edits)), key=lambda number: edits[number].time)]
            self.selected = order[(order.index(self.selected) + (1 if key == Qt.Key.Key_PageDown else -1)) % len(order)]
        elif self.selected is None:
            return False
        elif key == Qt.Key.Key_Escape:
            self._forget()
            self.document.cancel_preview()
        elif key in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self.remove(self.selected)
        elif key in ARROWS and self._pressed is None:
            self._nudge(self.selected, *ARROWS[key], bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier))
        else:
            return False
        self._plot.redraw()
        return True

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QContextMenuEvent) and not self.document.dragging:
            if (number := self._at(QPointF(event.pos()))) is not None:
                menu = QMenu(self._plot)
                menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
                menu.addAction("Remove this edit", lambda: self.remove(number))
                menu.addAction("Remove all edits", lambda: self.advisor.edit({"edit": None}, "remove all edits"))
                menu.popup(event.globalPos())
                return True
        elif event.type() == QEvent.Type.FocusOut and not self._plot.closed:
            self.selected = None
            self._plot.redraw()
        return super().eventFilter(watched, event)

    def _paint(self, painter: QPainter) -> None:
        edits = self.document.scenario.edit
        chosen = None if ink.in_picture() else self._pointed if self.selected is None else self.selected
        painter.setPen(pen("black", 1))
        for number, edit in enumerate(edits):
            grown = 1.5 * (number == chosen)
            painter.setBrush(QColor(theme.DARK.accent if grown and self.selected is not None else "white"))
            painter.drawRoundedRect(self.bar(edit).adjusted(-grown, -grown, grown, grown), 2.5, 2.5)
        if chosen is not None and chosen < len(edits):
            how = "Drag to move it" if self.selected is None else "Arrows move it, and Delete removes it"
            bar, lift = self.bar(edits[chosen]), theme.scaled(22)
            above = bar.top() - 2 * lift > self._plot.area().top()
            text = _caption(edits[chosen]) + ("" if self._moving else f"\n{how}")
            self._plot.paint_tag(painter, text, bar.center() + QPointF(0, -lift if above else lift))

"""Working without a mouse: a ring shows the focus, and the control inside it gets the keys that it needs."""

from PySide6.QtCore import QEvent, QObject, QRectF, Qt
from PySide6.QtGui import QColor, QKeyEvent, QPainter, QPaintEvent, QPen, QRegion
from PySide6.QtWidgets import QAbstractButton, QAbstractItemView, QApplication, QComboBox, QTabBar, QWidget
from shiboken6 import isValid

from hetaro_gui.views.plot import Plot
from hetaro_gui.widgets import theme

_WIDTH = 2


class FocusRing(QWidget):
    """It lies on the edge of its parent. The middle is cut out, so that a plot under it paints as fast as ever."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        parent.installEventFilter(self)
        self._cover(parent)
        self.show()

    def _cover(self, parent: QWidget) -> None:
        self.setGeometry(edge := parent.rect())
        inside = _WIDTH + 1
        self.setMask(QRegion(edge) - QRegion(edge.adjusted(inside, inside, -inside, -inside)))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize and isinstance(watched, QWidget):
            self._cover(watched)
        return False

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(QColor(theme.current().text), _WIDTH))
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(1, 1, -1, -1), 3, 3)


class Keyboard(QObject):
    """Space and the arrows play the run. They go to a control only if the focus came to it by a key."""

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self._ring: FocusRing | None = None
        if isinstance(application := QApplication.instance(), QApplication):
            application.focusChanged.connect(self._follow)

    @property
    def ringed(self) -> QWidget | None:
        """The control that has the ring."""
        return self._ring.parentWidget() if self._ring and isValid(self._ring) else None

    def drop_ring(self) -> None:
        if self._ring and isValid(self._ring):
            self._ring.hide()
            self._ring.deleteLater()
        self._ring = None

    def _follow(self, old: QWidget | None, new: QWidget | None) -> None:
        if new is None or new.window() is not self._window:
            return
        if new is not self.ringed:
            self.drop_ring()
            if self._window.testAttribute(Qt.WidgetAttribute.WA_KeyboardFocusChange):
                self._ring = FocusRing(new)
        self._window.setAttribute(Qt.WidgetAttribute.WA_KeyboardFocusChange, False)  # Qt only ever sets it

    def is_for_the_control(self, event: QKeyEvent) -> bool:
        """Whether the control with the focus takes this key before the window's commands."""
        control = self._window.focusWidget()
        if event.key() in (Qt.Key.Key_Left, Qt.Key.Key_Right):
            has_cursor = isinstance(control, Plot) and control.key_cursor is not None
            return has_cursor or isinstance(self.ringed, (Plot, QTabBar, QAbstractItemView))
        return event.key() == Qt.Key.Key_Space and isinstance(self.ringed, (QAbstractButton, QComboBox))

    def press(self) -> None:
        """What Enter does on a button or a drop-down."""
        if isinstance(control := self.ringed, QAbstractButton):
            control.click()
        elif isinstance(control, QComboBox):
            control.showPopup()

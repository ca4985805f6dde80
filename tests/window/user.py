"""Drives the window as a person does: with mouse and key events, and by looking at pixels."""

import time

import numpy as np
from PySide6.QtCore import QEventLoop, QPoint, Qt, QTimer
from PySide6.QtGui import QColor, QImage, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

LEFT = Qt.MouseButton.LeftButton
NO_KEYS = Qt.KeyboardModifier.NoModifier


def wait(milliseconds):
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "the window hangs"
        wait(10)


def pixels(widget):
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGBA8888)
    return np.array(image.constBits()).reshape(image.height(), image.width(), 4)[..., :3].astype(int)


def has_colour(picture, colour, point=None, reach=3):
    """Whether `colour` shows near `point`, or anywhere."""
    if point is not None:
        x, y = round(point.x()), round(point.y())
        picture = picture[max(y - reach, 0) : y + reach + 1, max(x - reach, 0) : x + reach + 1]
    return bool((np.abs(picture - QColor(colour).getRgb()[:3]).sum(axis=2) < 30).any())


class User:
    def __init__(self, window):
        self.window, self.session, self.canvas = window, window.session, window.editor.canvas

    @property
    def scenario(self):
        return self.window.document.scenario

    @property
    def total_density(self):
        start = self.window.document.start
        return start.motorcycle.density[0] + start.car.density[0]

    def keys(self, sequence):
        self.window.activateWindow()
        QApplication.processEvents()
        QTest.keySequence(self.window.focusWidget() or self.window, QKeySequence(sequence))

    def click(self, widget, point=None):
        assert widget.isVisible() and widget.isEnabled()
        QTest.mouseClick(widget, LEFT, NO_KEYS, point or widget.rect().center())

    def pixel(self, point):
        return point if isinstance(point, QPoint) else self.canvas.to_pixel(*point).toPoint()

    def grip(self, position):
        return QPoint(round(self.canvas.pixel_of(position)), round(self.canvas.area().top()) + 10)

    def drag(self, *points, release=True):
        """Through (position, value) points, or pixels, on the editor."""
        first, *rest = [self.pixel(point) for point in points]
        QTest.mousePress(self.canvas.viewport(), LEFT, NO_KEYS, first)
        for point in rest:
            QTest.mouseMove(self.canvas.viewport(), point)
        if release:
            self.release()

    def release(self):
        QTest.mouseRelease(self.canvas.viewport(), LEFT)

    def type_into(self, edit, text, enter=True):
        edit.setFocus()
        edit.selectAll()
        QTest.keyClicks(edit, text)
        if enter:
            QTest.keyClick(edit, Qt.Key.Key_Return)

    def set(self, key, text, enter=True):
        for section in self.window.parameters.sections.values():
            section.fold.setChecked(True)
        field = self.window.parameters.fields[key]
        self.type_into(field.edit, text, enter)
        return field

    def choose(self, choice, value):
        choice.choose(value)
        choice.activated.emit(choice.currentIndex())

    def tab(self, title):
        bar = self.window.views.tabBar()
        self.click(bar, bar.tabRect(list(self.window.views).index(title)).center())
        return self.window.views[title]

    def settle(self):
        wait_until(lambda: not self.session.background.tasks and not self.session.playing)
        wait(40)

    def run_to_end(self):
        self.choose(self.window.transport.rate, np.inf)
        self.click(self.window.transport.play_button)
        self.settle()

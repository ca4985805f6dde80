"""Drives the window as a person does: with mouse and key events, and by looking at pixels."""

import time

import numpy as np
from PySide6.QtCore import QEventLoop, QPoint, Qt, QTimer
from PySide6.QtGui import QColor, QImage, QKeySequence, QWheelEvent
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

    def plate(self, kind, number=0):
        """The handle of an element, wherever it stands."""
        return self.canvas.handles.plate_of((kind, number))

    def on_plan(self, position):
        return QPoint(round(self.canvas.pixel_of(position)), round(self.canvas.handles.road.center().y()))

    def open_form(self, kind, number=0):
        QTest.mouseDClick(self.canvas.viewport(), LEFT, NO_KEYS, self.plate(kind, number).center().toPoint())
        return QApplication.activePopupWidget()

    def drag(self, *points, release=True):
        """Through (position, value) points, or pixels, on the editor."""
        self.drag_on(self.canvas, *map(self.pixel, points), release=release)

    def release(self, plot=None):
        QTest.mouseRelease((plot or self.canvas).viewport(), LEFT)

    def drag_on(self, plot, *points, release=True):
        """Through points in the plot's own units, or pixels."""
        first, *rest = [each if isinstance(each, QPoint) else plot.to_pixel(*each).toPoint() for each in points]
        QTest.mousePress(plot.viewport(), LEFT, NO_KEYS, first)
        for point in rest:
            QTest.mouseMove(plot.viewport(), point)
            self.after_move()
        if release:
            self.release(plot)

    def after_move(self):
        """The random walk paints here."""

    def go_to(self, time):
        self.session.compute()
        self.settle()
        self.click(timeline := self.window.transport.timeline, QPoint(round(timeline.pixel_of(time)), 10))
        assert self.session.time == time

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
        if bar.isTabVisible(index := list(self.window.views).index(title)):
            self.click(bar, bar.tabRect(index).center())
        else:
            next(each for each in self.window.views.more.menu().actions() if each.text() == title).trigger()
        return self.window.views[title]

    def point_at(self, plot, x, y):
        for aside in (QPoint(1, 0), QPoint()):
            QTest.mouseMove(plot.viewport(), plot.to_pixel(x, y).toPoint() + aside)
        wait(20)

    def turn_wheel(self, plot, pixel, clicks, keys=NO_KEYS):
        place, turn = plot.viewport().mapToGlobal(pixel), QPoint(0, 120 * clicks)
        event = QWheelEvent(pixel, place, QPoint(), turn, Qt.NoButton, keys, Qt.NoScrollPhase, False)
        QApplication.sendEvent(plot.viewport(), event)

    def settle(self):
        session = self.session
        wait_until(lambda: not (session.opening.isActive() or session.background.tasks or session.playing))
        wait(40)

    def run_to_end(self):
        self.choose(self.window.transport.rate, np.inf)
        self.click(self.window.transport.play_button)
        self.settle()

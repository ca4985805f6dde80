"""Seeded random use of the whole window. WALK_ACTIONS makes it longer, and WALK_SEED another one."""

import collections
import os
import random
import threading

import numpy as np
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QComboBox, QFileDialog, QLineEdit, QMessageBox, QSlider, QWidget
from user import wait, wait_until

import solver
from hetaro_gui import background
from hetaro_gui.views.plot import Plot

ACTIONS, SEED = int(os.environ.get("WALK_ACTIONS", 400)), int(os.environ.get("WALK_SEED", 0))
TEXTS = [
    "0",
    "1",
    "0.5",
    "0,25",
    "2",
    "3",
    "7",
    "20",
    "60",
    "150",
    "-1",
    "1e-3",
    "1e99",
    "inf",
    "nan",
    "auto",
    "",
    "<b>",
]
KEYS = ["Space", "Space", "Left", "Right", "Home", "End", "Ctrl+Z", "Ctrl+Z", "Ctrl+Y", "Escape", "Delete", "Return"]
TABLES = [
    "x (m),Cars (veh/km),Motorcycles (veh/km)\n0,40,80\n90,300,10\n150,0,200\n",
    "time (s);Car count\n0;5\n10;8\n20;0\n",
    "Occupancy (%)\tCar speed (km/h)\n2\t45\n6\t39\n10\t31\n17\t18\n",
    "x,density\n0,30\n100,400\n",
    "not a table",
]
NEVER = ("&Quit", "&About", "&Getting")  # closing has its own action, and the others only wait for a click


def commands_in(menu):
    if hasattr(menu, "aboutToShow"):
        menu.aboutToShow.emit()
    for command in menu.actions():
        if command.menu():
            yield from commands_in(command.menu())
        elif command.isEnabled() and command.text() and not command.text().startswith(NEVER):
            yield command


class Walker:
    def __init__(self, launch, answers, folder):
        self.random, self.launch, self.answers, self.folder = random.Random(SEED), launch, answers, folder
        for number, text in enumerate(TABLES):
            (folder / f"table{number}.csv").write_text(text)
        self.open()

    def open(self):
        preset, forecast = self.random.choice(solver.presets()), self.random.choice(["on", "on", "off"])
        self.user = self.launch(preset, {"run.duration": 10}, forecast=forecast)
        self.window = self.user.window

    def point_in(self, widget, beyond=0):
        return QPoint(*(self.random.randint(-beyond, size + beyond) for size in (widget.width(), widget.height())))

    def dialogs(self):
        # Not topLevelWidgets(): it holds pyqtgraph's discarded menus, which may be collected while it is listed.
        shown = (QWidget.find(each.winId()) for each in QGuiApplication.topLevelWindows() if each.isVisible())
        return [each for each in shown if each and each is not self.window]

    def pick(self, kind, within=None):
        found = [each for each in (within or self.window).findChildren(kind) if each.isVisible() and each.isEnabled()]
        found = [each for each in found if not (hasattr(each, "menu") and each.menu())]  # a menu would wait
        return self.random.choice(found) if found else None

    def draw(self):
        self.random.choice(list(self.window.editor.tools.values())).trigger()
        points = [self.point_in(self.user.canvas, beyond=30 * bool(n)) for n in range(self.random.randint(1, 6))]
        self.user.drag(*points, release=self.random.random() < 0.85)

    def drag_feature(self):
        places = [each.position for each in (*self.user.scenario.signal, *self.user.scenario.detector)]
        places += [each.start for each in self.user.scenario.narrowing]
        self.user.drag(self.user.grip(self.random.choice(places or [0])), self.point_in(self.user.canvas))

    def type(self, within=None):
        if edit := self.pick(QLineEdit, within):
            self.user.type_into(edit, self.random.choice(TEXTS), enter=self.random.random() < 0.8)

    def choose(self, within=None):
        if (choice := self.pick(QComboBox, within)) and choice.count():
            choice.setCurrentIndex(index := self.random.randrange(choice.count()))
            choice.activated.emit(index)

    def press_button(self, within=None):
        if button := self.pick(QAbstractButton, within):
            self.user.click(button)

    def click_plot(self, within=None):
        if plot := self.pick(Plot, within):
            QTest.mouseMove(plot.viewport(), point := self.point_in(plot))
            QTest.mouseClick(plot.viewport(), Qt.MouseButton.LeftButton, pos=point)
            plot.box.scaleBy(x=self.random.choice([0.1, 0.5, 3, 3]))

    def slide(self):
        if slider := self.pick(QSlider):
            slider.setSliderDown(True)
            slider.setValue(self.random.randint(slider.minimum(), slider.maximum()))
            slider.setSliderDown(False)

    def scrub(self):
        self.user.click(self.window.transport.timeline, self.point_in(self.window.transport.timeline))

    def press_key(self):
        self.user.keys(self.random.choice(KEYS))

    def change_tab(self):
        self.user.tab(self.random.choice(list(self.window.views)))

    def switch_model(self):
        self.random.choice(list(self.window.menus.models.values())).trigger()

    def use_menu(self):
        QGuiApplication.clipboard().setText(self.random.choice(TABLES))
        self.answers.button = self.random.choice([QMessageBox.Discard] * 3 + [QMessageBox.Save, QMessageBox.Cancel])
        self.random.choice(list(commands_in(self.window.menuBar()))).trigger()

    def import_table(self):
        self.window.imports.open(self.folder / f"table{self.random.randrange(len(TABLES))}.csv")

    def cancel(self):
        if self.window.status.cancel.isVisible():
            self.user.click(self.window.status.cancel)

    def resize(self):
        self.window.resize(self.random.randint(1100, 1800), self.random.randint(650, 1000))

    def linger(self):
        wait(self.random.choice([30, 100, 300]))

    def close_in_mid_run(self):
        self.window.session.play()
        wait(10)
        self.answers.button = QMessageBox.Discard
        assert self.window.close() and not self.window.session.background.tasks
        self.open()

    def use_dialog(self, dialog):
        if self.random.random() < 0.25:
            dialog.close()
        else:
            self.random.choice([self.type, self.choose, self.press_button, self.click_plot])(dialog)

    def act(self):
        if dialogs := self.dialogs():
            self.use_dialog(dialogs[0])
            return "use_dialog"
        often = [self.draw, self.type, self.choose, self.press_key, self.use_menu, self.press_button, self.change_tab]
        now_and_then = [self.scrub, self.click_plot, self.slide, self.drag_feature, self.switch_model, self.cancel]
        actions = [*often, *now_and_then, self.linger, self.import_table, self.resize, self.close_in_mid_run]
        (action,) = self.random.choices(actions, [10] * len(often) + [4] * len(now_and_then) + [6, 2, 1, 0.7])
        action()
        return action.__name__


def test_random_use_breaks_nothing(launch, answers, tmp_path, monkeypatch):
    faults, threads = [], threading.active_count()
    monkeypatch.setattr(background.traceback, "print_exc", lambda: faults.append(background.traceback.format_exc()))
    walker = Walker(launch, answers, tmp_path)

    def some_file(*_):
        return str(walker.random.choice(sorted(tmp_path.glob("*.*")))), ""

    monkeypatch.setattr(QFileDialog, "getOpenFileName", some_file)
    monkeypatch.setattr(
        QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / walker.random.choice(["a", "no/b"])), "")
    )
    answers.file = tmp_path
    done = collections.Counter()
    for _ in range(ACTIONS):
        done[walker.act()] += 1
        wait(1)
        session = walker.window.session
        assert not faults, faults[0]
        assert session.frame.scenario is session.scenario is walker.window.document.scenario
        assert np.isfinite(session.frame.cells).all()
    print(dict(done))
    answers.button = QMessageBox.Discard
    for dialog in walker.dialogs():
        dialog.close()
    assert walker.window.close()
    wait_until(lambda: all(isinstance(each, threading._DummyThread) for each in threading.enumerate()[threads:]))

"""Uses the whole window at random, one action at a time. Between its actions it runs the errands of errands.py."""

import collections
import random
from contextlib import contextmanager, suppress

from errands import ERRANDS, SHEETS, TABLES, write_inputs
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QContextMenuEvent, QGuiApplication, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QApplication,
    QComboBox,
    QLineEdit,
    QMenu,
    QMessageBox,
    QPlainTextEdit,
    QTabBar,
    QTextBrowser,
    QWidget,
)
from shiboken6 import isValid
from user import LEFT, NO_KEYS, wait

import solver
from hetaro_gui.views.plot import Plot
from solver.elements import ELEMENTS

TEXTS = ["0", "1", "0.5", "0,25", "2", "3", "7", "20", "60", "150", "-1", "1e-3", "1e99", "inf", "nan", "auto", "07:00"]
TEXTS += ["", "<b>", "0.3 + 0.2*sin(x/9)", "0.5*(t < 4)", "exp(x", "10,100 190,100", "25fps", "km", "8:00-10:00"]
KEYS = ["Space", "Space", "Left", "Right", "Home", "End", "Ctrl+Z", "Ctrl+Z", "Ctrl+Y", "Escape", "Delete", "Return"]
KEYS += ["Tab", "F6", "Up", "Return", "PgDown", "+", "Ctrl+Up", "W", "H", "Down"]
DIALOG_KEYS = ["Tab", "Tab", "Left", "Right", "Up", "Down", "Return", "Delete", "F2", "Ctrl+C", "Ctrl+Z", "Ctrl+Y", "+"]
NEVER = ("&Quit", "&About")  # closing has its own action, and the other only waits for a click
MANY_STATES = ("ReplayDialog", "PreviewDialog", "OptionsDialog", "TimingDialog")
PAUSES = 0.3  # of the actions; the rest follow at once, as input does that has queued behind a slow frame
PAINTS = 0.15  # of the actions and mouse moves
PATIENCE = 6  # actions, after which work that no errand waits for is cancelled


def commands_in(menu):
    if hasattr(menu, "aboutToShow"):
        menu.aboutToShow.emit()
    for command in menu.actions():
        if command.menu():
            yield from commands_in(command.menu())
        elif command.isEnabled() and command.text() and not command.text().startswith(NEVER):
            yield command


def usable(widget):
    return widget.isVisible() and widget.isEnabled()


@contextmanager
def unless_replaced(plot):
    """A move of the mouse lets other events in, and a sweep may then put new charts in place of this one."""
    try:
        yield
    except RuntimeError:
        if isValid(plot):
            raise


class Walker:
    """`done` counts the actions, and `reached` what came of them: edits, finished work and the ends of errands.

    A dialog with many states is closed after about `stay` actions in it, and any other sooner.
    """

    def __init__(self, seed, stay, launch, answers, folder):
        self.stay = stay
        self.random, self.launch, self.answers, self.folder = random.Random(seed), launch, answers, folder
        self.done, self.reached = collections.Counter(), collections.Counter()
        self._errands_left, self._ages = [], collections.Counter()
        write_inputs(folder)
        self.open()

    def open(self):
        preset, forecast = self.random.choice(solver.presets()), self.random.choice(["on", "on", "off"])
        self.user = self.launch(preset, {"run.duration": 10, "run.warm_up": 0}, forecast=forecast)
        self.user.window.resize(1024, 600)
        self.window, self._errand, self.user.after_move = self.user.window, None, self._paint_by_chance
        stack = self.window.document.undo_stack
        stack.undoTextChanged.connect(lambda text: text and self.reached.update([f"edit: {text}"]))

    def close(self):
        self.answers.button = QMessageBox.Discard
        while dialog := self.in_front():
            dialog.close()
        assert self.window.close() and not self.window.session.background.tasks

    def _paint_by_chance(self):
        """A real screen is painted in mid-gesture too, before any worker has answered."""
        if self.random.random() < PAINTS:
            self.window.repaint()

    def point_in(self, widget, beyond=0):
        return QPoint(*(self.random.randint(-beyond, size + beyond) for size in (widget.width(), widget.height())))

    def dialogs(self):
        # Not topLevelWidgets(): it holds pyqtgraph's discarded menus, which may be collected while it is listed.
        shown = (QWidget.find(each.winId()) for each in QGuiApplication.topLevelWindows() if each.isVisible())
        return [each for each in shown if each and each is not self.window and each.windowType() != Qt.ToolTip]

    def in_front(self):
        """What must be closed before anything else can be used."""
        return QApplication.activePopupWidget() or QApplication.activeModalWidget()

    def pick(self, kind, within=None):
        within = within or self.window
        found = [each for each in within.findChildren(kind) if usable(each) and each.window() is within.window()]
        return self.random.choice(found) if found else None

    # Each of these uses one control, in the main window or in any other. It returns the control, if there is one.

    def type(self, within=None):
        if edit := self.pick(QLineEdit, within):
            self.user.type_into(edit, self.random.choice(TEXTS), enter=self.random.random() < 0.8)
        return edit

    def type_formula(self, within):
        if edit := self.pick(QPlainTextEdit, within):
            edit.selectAll()
            QTest.keyClicks(edit, self.random.choice(TEXTS))
        return edit

    def choose(self, within=None):
        if (choice := self.pick(QComboBox, within)) and choice.count():
            choice.setCurrentIndex(index := self.random.randrange(choice.count()))
            choice.activated.emit(index)
        return choice

    def choose_command(self, menu):
        if commands := list(commands_in(menu)):
            self.random.choice(commands).trigger()

    def press_button(self, within=None):
        if button := self.pick(QAbstractButton, within):
            if menu := hasattr(button, "menu") and button.menu():  # a click would wait for the menu to close
                self.choose_command(menu)
            else:
                self.user.click(button)
        return button

    def click_plot(self, within=None):
        if plot := self.pick(Plot, within):
            with unless_replaced(plot):
                QTest.mouseMove(plot.viewport(), point := self.point_in(plot))
                plot.box.scaleBy(x=self.random.choice([0.1, 0.5, 3, 3]))
                QTest.mouseClick(plot.viewport(), LEFT, pos=point)
        return plot

    def drag_plot(self, within):
        if plot := self.pick(Plot, within):
            with unless_replaced(plot):
                self.user.drag_on(
                    plot, self.point_in(plot), self.point_in(plot, 30), release=self.random.random() < 0.9
                )
        return plot

    def turn_wheel(self, within=None):
        if plot := self.pick(Plot, within):
            keys = self.random.choice([NO_KEYS, Qt.ControlModifier, Qt.ShiftModifier])
            self.user.turn_wheel(plot, self.point_in(plot), self.random.choice([-3, -1, 1, 3]), keys)
        return plot

    def slide(self, within=None):
        """A slider or a scroll bar."""
        if slider := self.pick(QAbstractSlider, within):
            slider.setSliderDown(True)
            slider.setValue(self.random.randint(slider.minimum(), slider.maximum()))
            slider.setSliderDown(False)
        return slider

    def click_tab(self, within):
        if bar := self.pick(QTabBar, within):
            self.user.click(bar, bar.tabRect(self.random.randrange(bar.count())).center())
        return bar

    def click_row(self, within=None):
        """In a table, a list or a tree, or on a table's heading."""
        if view := self.pick(QAbstractItemView, within):
            point = self.point_in(view.viewport())
            point.setY(point.y() // self.random.choice([1, 5]))  # short lists have their rows at the top
            QTest.mouseClick(view.viewport(), LEFT, pos=point)
            if self.random.random() < 0.3:
                QTest.mouseDClick(view.viewport(), LEFT, pos=point)
        return view

    def follow_link(self, within):
        if browser := self.pick(QTextBrowser, within):
            for key in [Qt.Key_Tab] * self.random.randint(1, 4) + [Qt.Key_Return]:
                QTest.keyClick(browser, key)
        return browser

    def press_key_in(self, dialog):
        dialog.activateWindow()
        QTest.keySequence(dialog.focusWidget() or dialog, QKeySequence(self.random.choice(DIALOG_KEYS)))
        return dialog

    def use_dialog(self, dialog):
        kind = type(dialog).__name__
        if isinstance(dialog, QMenu):
            dialog.close()
            self.choose_command(dialog)
            return "choose from a context menu"
        if self.random.random() < 1 / (100 if self._errand else self.stay if kind in MANY_STATES else 8):
            dialog.close()
            return f"{kind}: close"
        uses = [self.type, self.choose, self.press_button] * 3 + [self.click_plot, self.drag_plot, self.turn_wheel]
        uses += [self.slide, self.type_formula, self.click_tab, self.click_row, self.follow_link]
        uses += [self.press_key_in]
        self.random.shuffle(uses)
        return next(f"{kind}: {use.__name__}" for use in uses if use(dialog) is not None)

    # These are for the main window.

    def draw(self):
        self.random.choice(list(self.window.editor.tools.values())).trigger()
        points = [self.point_in(self.user.canvas, beyond=30 * bool(n)) for n in range(self.random.randint(1, 6))]
        self.user.drag(*points, release=self.random.random() < 0.85)

    def draw_live(self):
        self.random.choice(list(self.window.editor.tools.values())).trigger()
        plot = self.window.density.plot
        points = [self.point_in(plot, beyond=30 * bool(n)) for n in range(self.random.randint(1, 5))]
        self.user.drag_on(plot, *points, release=self.random.random() < 0.8)

    def drag_edit(self):
        if edits := self.user.scenario.edit:
            plot, bar = self.window.space_time.plot, self.window.edit_marks.bar(self.random.choice(edits))
            self.user.drag_on(plot, bar.center().toPoint(), self.point_in(plot, 30), release=self.random.random() < 0.8)

    def brake(self):
        if (road := self.window.views["Road"]).isVisible() and (vehicles := road.vehicles()):
            self.user.click(road, self.random.choice(vehicles)[1].toPoint())

    def drag_feature(self):
        if handles := self.user.canvas.handles.in_view():
            plate = self.user.canvas.handles.plate_of(self.random.choice(handles))
            grip = QPoint(round(self.random.choice([plate.left(), plate.center().x()])), round(plate.center().y()))
            self.user.drag(grip, self.point_in(self.user.canvas))

    def place_on_street(self):
        if self.user.scenario.inflow is None:
            self.window.files.new_street()
            self.window.document.edit({"run.duration": 10, "run.warm_up": 0}, "duration")
        self.window.editor.tools[self.random.choice([name for name, kind in ELEMENTS.items() if kind.icon])].trigger()
        self.user.drag(self.point_in(self.user.canvas), self.point_in(self.user.canvas, beyond=30))

    def edit_feature(self):
        if handles := self.user.canvas.handles.in_view():
            self.user.canvas.edit_feature(self.random.choice(handles))

    def set_opposite(self):
        self.user.choose(self.window.parameters.opposite.kind, self.random.choice(["none", "total", "class"]))

    def read_results(self):
        self.window.stage.fill(None)
        titles = [each for each in self.window.views if each in ("Results", "Queues", "Travel time", "Opposite")]
        self.choose(self.user.tab(self.random.choice(titles)))

    def drag_figure(self):
        self.window.stage.fill(None)
        view = self.user.tab("Diagram")
        if view.handles.choice.isVisible():
            self.user.choose(view.handles.choice, self.random.choice(self.user.scenario.classes))
            key, viewport = self.random.choice(list(view.handles.points)), view.plot.viewport()
            QTest.mousePress(viewport, Qt.MouseButton.LeftButton, pos=view.handles.pixel_of(key).toPoint())
            QTest.mouseMove(viewport, self.point_in(viewport, beyond=30))
            if self.random.random() < 0.85:
                QTest.mouseRelease(viewport, Qt.MouseButton.LeftButton)

    def set_vehicles(self):
        panel = self.window.parameters
        self.user.choose(panel.vehicles.choice, self.random.choice(["paper", "street", "street"]))
        title = self.random.choice(["Cars", "Motorcycles"])
        panel.sections[title].fold.setChecked(True)
        self.type(panel.sections[title])

    def scrub(self):
        timeline = self.window.transport.timeline
        if timeline.isVisible() or not self.window.isFullScreen():  # the test's screen is too narrow for large text
            self.user.click(timeline, self.point_in(timeline))

    def press_key(self):
        self.user.keys(self.random.choice(KEYS))

    def change_tab(self):
        self.window.stage.fill(None)
        self.user.tab(self.random.choice(list(self.window.views)))

    def switch_model(self):
        self.random.choice(list(self.window.menus.models.values())).trigger()

    def change_classes(self):
        panel = self.window.parameters.classes
        if panel.cards and self.random.random() < 0.35:
            self.random.choice(list(panel.cards.values())).remove.click()
            return
        self.window.menus.models["coupled"].trigger()
        panel.add(self.random.choice([*panel.offers, "tractor", "ox_cart"]))
        self.draw()

    def use_menu(self):
        QGuiApplication.clipboard().setText(self.random.choice(TABLES))
        self.answers.button = self.random.choice([QMessageBox.Discard] * 3 + [QMessageBox.Save, QMessageBox.Cancel])
        self.choose_command(self.window.menuBar())

    def _some_pane(self):
        (pane := self.random.choice([each for each in self.window.stage.panes if each.isVisible()])).take_focus()
        return pane

    def enlarge_view(self):
        self._some_pane().fill_button.click()

    def copy_view(self):
        self._some_pane()
        self.window.view_commands.copy.trigger()

    def export_view(self):
        self._some_pane()
        self.window.view_commands.export.trigger()

    def right_click(self):
        plot = self.pick(Plot)
        target = plot.viewport() if plot else self._some_pane()
        point = self.point_in(target)
        QApplication.sendEvent(target, QContextMenuEvent(QContextMenuEvent.Mouse, point, target.mapToGlobal(point)))

    def import_table(self):
        self.window.imports.open(
            self.random.choice([*sorted(self.folder.glob("table*.csv")), self.random.choice(SHEETS)])
        )

    def cancel(self):
        if self.window.status.cancel.isVisible():
            self.user.click(self.window.status.cancel)

    def resize(self):
        self.window.resize(*self.random.choice([(1000, 540), (1024, 600), (1024, 700), (1366, 720), (1800, 1000)]))

    def linger(self):
        wait(self.random.choice([30, 100, 250]))

    def close_in_mid_run(self):
        self.window.session.play()
        wait(10)
        self.close()
        self.window.deleteLater()  # or every change of theme would restyle it
        wait(1)
        self.open()

    def use_window(self):
        often = [self.draw, self.type, self.choose, self.press_key, self.use_menu, self.press_button, self.change_tab]
        often += [self.draw_live, self.brake, self.scrub]
        now_and_then = [self.scrub, self.click_plot, self.slide, self.drag_feature, self.switch_model, self.cancel]
        now_and_then += [self.change_classes, self.drag_figure, self.turn_wheel, self.click_row]
        now_and_then += [self.place_on_street, self.edit_feature, self.set_opposite, self.read_results]
        now_and_then += [self.drag_edit, self.window.session.play, self.window.editor.formula.trigger]
        seldom = [self.set_vehicles, self.linger, self.import_table]
        seldom += [self.enlarge_view, self.copy_view, self.export_view, self.right_click]
        actions = [*often, *now_and_then, *seldom, self.resize, self.close_in_mid_run]
        weights = [10] * len(often) + [4] * len(now_and_then) + [2] * len(seldom) + [1, 0.3]
        (action,) = self.random.choices(actions, weights)
        action()
        return action.__name__

    def _go_on_errand(self):
        name, steps = self._errand
        step = next(steps, None)
        if step is None:
            self._errand = None
            return self._act()
        return f"{name}: {step}"

    def _act(self):
        front, dialogs, luck = self.in_front(), self.dialogs(), self.random.random()
        if self._errand and luck < 0.6 and not QApplication.activePopupWidget():
            return self._go_on_errand()
        if front:
            return self.use_dialog(front)
        if dialogs and luck < (0.97 if self._errand else 1 - 2 / self.stay):
            return self.use_dialog(self.random.choice(dialogs))
        if not (self._errand or dialogs) and luck < 0.06:
            self._errands_left = self._errands_left or self.random.sample(ERRANDS, len(ERRANDS))
            errand = self._errands_left.pop()
            self._errand, self.answers.button = (errand.__name__, errand(self)), QMessageBox.Discard
            return self._go_on_errand()
        return self.use_window()

    def _shorten_run(self):
        """A long run is let be for a while. After that it would only slow every edit."""
        run, document = self.user.scenario.run, self.window.document
        if run.duration > 150 and not (document.dragging or self._errand) and self.random.random() < 0.2:
            with suppress(solver.ScenarioError):
                document.edit({"run.duration": 10, "run.warm_up": 0}, "duration")

    def act(self):
        """Returns what was done."""
        self._shorten_run()
        self.done[action := self._act()] += 1
        self._ages = {task: self._ages.get(task, 0) + 1 for task in self.window.session.background.tasks if task.title}
        for task, age in self._ages.items():
            if age > PATIENCE and not self._errand:
                task.cancel()  # as the status bar does
        self._paint_by_chance()
        if self.random.random() < PAUSES:
            wait(1)
        return action

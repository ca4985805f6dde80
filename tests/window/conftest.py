import gc
from importlib import import_module

import pytest
from PySide6.QtCore import QEvent, QSettings, QThread
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox
from shiboken6 import isValid
from user import User, wait

import solver
from hetaro_gui.app import create_window
from hetaro_gui.dialogs import ask
from hetaro_gui.options import commands as options
from hetaro_gui.sweeps import commands as sweeps

for module in (*options.NEEDED, *sweeps.NEEDED):  # so that their dialogs open at once, whichever tests run
    import_module(module)


@pytest.fixture
def answers(monkeypatch):
    """Stands in for the person at the modal dialogs: set `file` and `button`, and read `questions`."""

    class Answers:
        file = ""
        button = QMessageBox.StandardButton.Discard

        def __init__(self):
            self.questions = []

        def question(self, parent, text, buttons):
            self.questions.append(text)
            return self.button if self.button & buttons else QMessageBox.StandardButton.Yes

    given = Answers()
    monkeypatch.setattr(ask, "question", given.question)
    for name in ("getOpenFileName", "getSaveFileName"):
        monkeypatch.setattr(QFileDialog, name, lambda *_: (str(given.file), ""))
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(given.file))
    return given


@pytest.fixture
def launch(qtbot, tmp_path, answers):
    """Opens windows, and fails the test if closing them leaves a thread running."""
    windows = []

    def open_window(source="paper-congested-20", changes=None, **preferences):
        settings = QSettings(str(tmp_path / "settings" / "hetaro.ini"), QSettings.Format.IniFormat)
        for key, value in {"forecast": "off", **preferences}.items():
            settings.setValue(key, value)
        window = create_window(solver.load(source, changes), None, settings)
        windows.append(window)
        window.resize(1366, 720)
        window.show()
        window.activateWindow()
        qtbot.waitActive(window)
        wait(20)
        return User(window)

    yield open_window
    answers.button = QMessageBox.StandardButton.Discard
    QApplication.clipboard().clear()  # without a screen, what Python has left there crashes its exit
    windows = list(filter(isValid, windows))  # a test may have deleted those that it closed
    for window in windows:
        assert not window.isVisible() or window.close()
    assert not [each for each in gc.get_objects() if issubclass(type(each), QThread) and _running(each)]
    for window in windows:
        window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    gc.freeze()  # Qt's connections keep some of it alive, and later tests need not go through that again
    gc.enable()  # the window turned it off


def _running(thread):
    return thread is not QApplication.instance().thread() and thread.isRunning()


@pytest.fixture
def user(launch):
    return launch(changes={"run.duration": 6})

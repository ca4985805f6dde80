"""Starts Qt and opens the window."""

import gc
import signal
import sys
import traceback
from pathlib import Path
from types import TracebackType

# PySide6 comes before anything that imports pyqtgraph, which would otherwise prefer PyQt6.
from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QApplication

import solver
from hetaro_gui.banner import Message
from hetaro_gui.document import Document, Origin
from hetaro_gui.preferences import Preferences
from hetaro_gui.window import MainWindow


def create_window(scenario: solver.Scenario, path: Path | None = None, settings: QSettings | None = None) -> MainWindow:
    settings = settings or QSettings(QSettings.Format.IniFormat, QSettings.Scope.UserScope, "Hetaro", "Hetaro")
    return MainWindow(Document(scenario, path), Preferences(settings))


def create_application() -> QApplication:
    application = QApplication(["hetaro"])
    application.setApplicationName("Hetaro")
    sys.setswitchinterval(0.0002)  # a worker that holds the GIL gives it back sooner
    return application


def run_window(scenario: solver.Scenario, path: Path | None, changed: bool) -> int:
    application = create_application()
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Qt's loop would sit on Ctrl-C; unsaved work is offered next time
    window = create_window(scenario, path)
    if changed:
        window.document.open(scenario, Origin(path, None))

    def report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        traceback.print_exception(kind, error, trace)
        window.banner.post("bug", Message(f"Unexpected {kind.__name__}: {error}. Your scenario is intact.", "error"))

    sys.excepthook = report
    window.show()
    gc.freeze()  # what exists now stays, so no collection need look at it
    return application.exec()

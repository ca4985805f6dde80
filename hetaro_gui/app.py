"""Starts Qt and opens the window."""

import gc
import signal
import sys
import traceback
from pathlib import Path
from types import TracebackType

# PySide6 comes before anything that imports pyqtgraph, which would otherwise prefer PyQt6.
from PySide6.QtCore import QSettings, QStandardPaths
from PySide6.QtWidgets import QApplication

import solver
from hetaro_gui.messages.banner import Message
from hetaro_gui.shell.window import MainWindow
from hetaro_gui.state.document import Document, Origin
from hetaro_gui.state.preferences import Preferences


def create_window(scenario: solver.Scenario, path: Path | None = None, settings: QSettings | None = None) -> MainWindow:
    """The main window on this scenario, not yet shown."""
    settings = settings or QSettings(QSettings.Format.IniFormat, QSettings.Scope.UserScope, "Hetaro", "Hetaro")
    return MainWindow(Document(scenario, path), Preferences(settings))


def switch_interval() -> float:
    """Seconds after which a worker must give the GIL back. Windows waits whole milliseconds, and would spin on less."""
    return 0.001 if sys.platform == "win32" else 0.0002


def create_application() -> QApplication:
    """The one QApplication of this process."""
    application = QApplication(["hetaro"])
    application.setApplicationName("Hetaro")
    if QStandardPaths.locate(QStandardPaths.StandardLocation.ApplicationsLocation, "hetaro.desktop"):
        application.setDesktopFileName("hetaro")  # Wayland takes the icon from the menu entry
    sys.setswitchinterval(switch_interval())
    return application


def run_window(scenario: solver.Scenario, path: Path | None, changed: bool, tables: list[Path]) -> int:
    """Show the window until it is closed, and return the exit status. `tables` are those that the scenario links to."""
    application = create_application()
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Qt's loop would sit on Ctrl-C; unsaved work is offered next time
    window = create_window(scenario, path)
    window.files.tables.update(tables)
    if changed:
        window.document.open(scenario, Origin(path, None))

    def report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        traceback.print_exception(kind, error, trace)
        window.banner.post("bug", Message(f"Unexpected {kind.__name__}: {error}. Your scenario is intact.", "error"))

    sys.excepthook = report
    window.show()
    gc.freeze()  # what exists now stays, so no collection need look at it
    return application.exec()

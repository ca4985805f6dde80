"""The entry points of `hetaro` and `hetaro-window`. Qt is imported only when a window is asked for."""

import builtins
import gc
import io
import os
import sys
import traceback
from contextlib import redirect_stderr, suppress
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from solver import Scenario

_ERROR_ICON = 0x10
_LETTERS_SHOWN = 1500  # the end of a traceback names the cause


def configure_numpy() -> None:
    """This must come before its import."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # nothing here uses its threads, which spin as they start
    os.environ.setdefault("NUMPY_MADVISE_HUGEPAGE", "0")  # Linux can take 20 ms to find one, and the window would wait


def import_qt() -> None:
    """Without the hook by which PySide reads the source of every later import. Only `__feature__` needs that."""
    usual = builtins.__import__
    import PySide6.QtCore  # noqa: F401

    builtins.__import__ = usual


def _open_window(scenario: "Scenario", path: Path | None, changed: bool, tables: list[Path]) -> int:
    from hetaro_gui import system_check
    from solver import HetaroError

    if problem := system_check.problem():
        raise HetaroError(problem)
    gc.disable()  # the window collects from a timer
    import_qt()
    from hetaro_gui.app import run_window

    return run_window(scenario, path, changed, tables)


def main() -> int:
    """Run the command line of this process, and return its exit status."""
    configure_numpy()
    # Importing makes many objects and next to no garbage. Looking for some takes a tenth of the launch.
    gc.disable()
    from solver import cli

    gc.freeze()
    gc.enable()
    return cli.main(sys.argv[1:], _open_window)


class _KeptErrors(io.StringIO):
    """Standard error that remembers what was written, and passes it on if there is anywhere to pass it."""

    def write(self, text: str) -> int:
        with suppress(AttributeError, OSError, ValueError):
            sys.__stderr__.write(text)  # type: ignore[union-attr]
        return super().write(text)


def _show_failure(text: str) -> None:
    if sys.platform == "win32":  # Windows' own box works even where Qt does not
        import ctypes

        ctypes.windll.user32.MessageBoxW(None, text, "Hetaro", _ERROR_ICON)
        return
    from hetaro_gui import system_check

    if not system_check.problem():
        from PySide6.QtCore import Qt
        from PySide6.QtWidgets import QApplication, QMessageBox

        _application = QApplication.instance() or QApplication(["hetaro"])
        QMessageBox(QMessageBox.Icon.Critical, "Hetaro", text, textFormat=Qt.TextFormat.PlainText).exec()


def main_without_terminal() -> int:
    """`main` for a menu entry or a double click. Nobody sees standard error there, so a box shows a failure."""
    with redirect_stderr(errors := _KeptErrors()):
        try:
            status = main()
        except Exception:
            traceback.print_exc()
            status = 1
    if status:
        _show_failure(errors.getvalue().strip().removeprefix("hetaro: ")[-_LETTERS_SHOWN:])
    return status

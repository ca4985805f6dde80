"""What the commands of the menus act on."""

import sys
from collections.abc import Callable
from functools import partial
from importlib import import_module

from PySide6.QtWidgets import QWidget

from hetaro_gui.files.commands import Files
from hetaro_gui.messages.advice import Advisor
from hetaro_gui.state.session import Session


def bring_forward(window: QWidget) -> None:
    """Show a window in front of the others, even if it was minimised."""
    window.showNormal() if window.isMinimized() else window.show()
    window.raise_()
    window.activateWindow()


class Workspace:
    """The open scenario with its run, its file and its messages. `window` is the parent for dialogs."""

    def __init__(self, window: QWidget, session: Session, advisor: Advisor, files: Files) -> None:
        self.window, self.session, self.advisor, self.files = window, session, advisor, files
        self.document, self.preferences, self.banner = session.document, session.preferences, advisor.banner

    def open_dialog(self, needed: list[str], module: str, *steps: Callable[[], object]) -> None:
        """Import what a dialog has `needed` in the background, then its own `module`, and then do `steps`."""
        steps = steps if module in sys.modules else (partial(import_module, module), *steps)
        self.session.background.after_importing(needed, partial(self.session.between_frames, *steps))

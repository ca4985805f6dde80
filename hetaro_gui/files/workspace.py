"""What the commands of the menus act on."""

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

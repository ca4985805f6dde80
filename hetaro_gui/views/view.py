"""What every view has in common."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from hetaro_gui.session import Session


class View(QWidget):
    """Follows the session through three hooks. A hidden view costs nothing, and catches up when shown."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.preferences = session, session.preferences
        session.restarted.connect(self.refresh)
        session.preferences.changed.connect(self.refresh)
        session.grown.connect(self._on_growth)
        session.moved.connect(self._on_move)
        session.references.changed.connect(self._on_finding)
        session.shocks.changed.connect(self._on_finding)

    def show_scenario(self) -> None:
        """There is a new run, or new units or colours."""

    def show_history(self) -> None:
        """More of the run is computed, or more is known about it."""

    def show_frame(self) -> None:
        """The time on show has changed."""

    def refresh(self) -> None:
        if self.isVisible():
            self.show_scenario()
            self.show_history()
            self.show_frame()

    def _on_growth(self) -> None:
        if self.isVisible():
            self.show_history()

    def _on_finding(self) -> None:
        self._on_growth()
        self._on_move()

    def _on_move(self) -> None:
        if self.isVisible():
            self.show_frame()

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

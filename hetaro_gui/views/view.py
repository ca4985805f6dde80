"""What every view has in common."""

from PySide6.QtCore import QPoint, Signal
from PySide6.QtGui import QPainter, QShowEvent
from PySide6.QtWidgets import QWidget

from hetaro_gui.state.session import Session
from hetaro_gui.views.key import Key
from hetaro_gui.widgets.header import Header


class View(QWidget):
    """Follows the session through three hooks. A hidden view costs nothing, and catches up when shown."""

    wanted = Signal()  # it should come into sight
    header: Header | None = None
    repeats_editor = False  # whether at time 0 it shows only what the editor shows, and so may follow a drag later

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.preferences = session, session.preferences
        self._behind = False
        session.catch_up.due.connect(self._catch_up)
        session.restarted.connect(self._on_restart)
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

    def subject(self) -> str:
        """The heading of a picture of it, if that is more than its title."""
        return ""

    @property
    def follows_time(self) -> bool:
        """Whether what it shows depends on the time on show."""
        return type(self).show_frame is not View.show_frame

    def parts(self) -> list[QWidget]:
        """What a picture of it holds, from the top: its key, and all that stands under its controls."""
        if (layout := self.layout()) is None:
            return [self]
        widgets = (item.widget() for item in map(layout.itemAt, range(layout.count())) if item)
        found = [*self.findChildren(Key), *(each for each in widgets if each and each is not self.header)]
        return [each for each in found if each.isVisibleTo(self)]

    def paint_picture(self, painter: QPainter) -> None:
        """For a view that has no layout, and paints itself: paint it for a file or the clipboard."""
        self.render(painter, QPoint())

    def _on_restart(self) -> None:
        session = self.session
        if self.repeats_editor and session.document.dragging and not (session.time or session.playing or session.held):
            self._behind = True
            session.catch_up.ask()
        else:
            self.refresh()

    def _catch_up(self) -> None:
        if self._behind:
            self.refresh()

    def refresh(self) -> None:
        self._behind = False
        if self.isVisible():
            self.show_scenario()
            self.show_history()
            self.show_frame()

    def _on_growth(self) -> None:
        if self.isVisible() and not self._behind:
            self.show_history()

    def _on_finding(self) -> None:
        self._on_growth()
        if not self.session.playing or self.session.held or self.session.behind:  # or the next frame is about to come
            self._on_move()

    def _on_move(self) -> None:
        if self.isVisible() and not self._behind:
            self.show_frame()

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

"""What the ways of touching the traffic have in common."""

from typing import Any

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QAbstractScrollArea, QWidget

from hetaro_gui.messages.advice import Advisor
from hetaro_gui.messages.banner import Message
from hetaro_gui.state.session import Session
from solver import ScenarioError
from solver.analysis.touch import Moment

ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)
DRAG_PIXELS = 4  # a shorter drag is a click


class Hand(QObject):
    """Gets the left button and the keys of a widget before it does. A hook that returns True keeps the event."""

    def __init__(self, widget: QWidget, session: Session, advisor: Advisor) -> None:
        super().__init__(widget)
        self.session, self.document, self.advisor = session, session.document, advisor
        self._widget, self._surface = widget, widget.viewport() if isinstance(widget, QAbstractScrollArea) else widget
        for watched in {self._widget, self._surface}:
            watched.installEventFilter(self)

    def press(self, event: QMouseEvent) -> bool:
        return False

    def move(self, event: QMouseEvent) -> bool:
        return False

    def release(self) -> bool:
        """The button is let go, or the focus has gone."""
        return False

    def key(self, event: QKeyEvent) -> bool:
        return False

    def wants_arrows(self) -> bool:
        """Whether ← and → come here, and do not step the run."""
        return False

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind, kinds = event.type(), QEvent.Type
        if isinstance(event, QMouseEvent) and watched is self._surface:
            if kind == kinds.MouseMove:
                return self.move(event)
            if event.button() == Qt.MouseButton.LeftButton and kind != kinds.MouseButtonDblClick:
                return self.press(event) if kind == kinds.MouseButtonPress else self.release()
        elif isinstance(event, QKeyEvent) and watched is self._widget:
            if kind == kinds.KeyPress:
                return self.key(event)
            if kind == kinds.ShortcutOverride and event.key() in (Qt.Key.Key_Left, Qt.Key.Key_Right):
                event.setAccepted(self.wants_arrows())
                return event.isAccepted()
        elif kind == kinds.FocusOut:
            self.release()
        return False

    def take_hold(self, computed: bool) -> Moment | None:
        """Stop the clock, until `session.let_go`. It fails while the traffic on show is that of an earlier run."""
        self.document.commit("unfinished drag")
        if self.session.behind and self.session.frame.scenario != self.session.scenario:
            self.advisor.banner.post(
                "edit", Message("The new run has not reached this time yet. Try again in a moment.")
            )
            return None
        self.session.hold(computed)
        return Moment(self.session.frame, self.session.past)

    def try_out(self, moment: Moment, edit: dict[str, Any]) -> bool:
        """Show one more edit at once, without an undo entry, or say why it cannot be made."""
        changes = {"edit": [*self.document.committed.edit, edit]}
        try:
            frames = moment.after(scenario := self.document.committed.updated(changes))
            self.document.show(scenario)
        except ScenarioError as error:
            self.advisor.refuse(error)
            return False
        self.session.show_ahead(frames)
        return True

    def finish(self, text: str) -> None:
        """Keep the edit that is on trial, and let the clock go on."""
        if self.document.dragging:
            self.document.commit(text)
            self.advisor.note_late_edit()
        self.session.let_go()

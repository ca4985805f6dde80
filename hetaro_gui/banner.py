"""The strip above the plots: what to watch, or what is wrong and the way out."""

from collections.abc import Callable
from html import escape
from typing import Any, NamedTuple

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QFrame, QPushButton, QSizePolicy

from hetaro_gui.widgets import action, label, restyle, row, tool_button


class Message(NamedTuple):
    text: str
    level: str = "note"  # or "warning" or "error"
    button: str = ""
    remedy: Callable[[], Any] | None = None
    on_dismiss: Callable[[], Any] | None = None


class Banner(QFrame):
    """Shows the newest message. Its height is fixed, so the road never moves under the brush."""

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("banner")
        self.messages: dict[str, Message] = {}
        self._caption = ""
        self.text = label(wrap=True)
        self.text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.button = QPushButton()
        self.button.clicked.connect(self._apply_remedy)
        self._more = label(role="muted")
        self.dismiss = tool_button(action(self, "Dismiss", self._dismiss, icon="close"))
        layout = row(self.text, self.button, self._more, self.dismiss)
        layout.setContentsMargins(9, 1, 4, 1)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.setFixedHeight(2 * self.fontMetrics().lineSpacing() + 8)
        self._refresh()

    def minimumSizeHint(self) -> QSize:
        return QSize(0, self.height())

    def set_caption(self, text: str) -> None:
        self._caption = text
        self._refresh()

    def post(self, topic: str, message: Message) -> None:
        """A new message on a topic replaces the old one."""
        self.messages.pop(topic, None)
        self.messages[topic] = message
        self._refresh()

    def withdraw(self, *topics: str) -> None:
        if [self.messages.pop(topic) for topic in topics if topic in self.messages]:
            self._refresh()

    def _dismiss(self) -> None:
        if on_dismiss := self._take_newest().on_dismiss:
            on_dismiss()

    def _apply_remedy(self) -> None:
        if remedy := self._take_newest().remedy:
            remedy()

    def _take_newest(self) -> Message:
        _, message = self.messages.popitem()
        self._refresh()
        return message

    def _refresh(self) -> None:
        message = next(reversed(self.messages.values()), Message(self._caption, ""))
        text = " ".join(message.text.split())
        self.text.setText(text if len(text) <= 330 else text[:329] + "…")
        self.setToolTip(f"<p>{escape(message.text)}</p>")
        self.button.setText(message.button)
        self.button.setVisible(bool(message.button))
        self._more.setText(f"1 of {len(self.messages)}" if len(self.messages) > 1 else "")
        self.dismiss.setVisible(bool(self.messages))
        restyle(self, "level", message.level)

"""The strip above the plots: what to watch, or what is wrong and the way out."""

from bisect import bisect_left
from collections.abc import Callable
from html import escape
from typing import Any, NamedTuple

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFrame, QPlainTextEdit, QPushButton, QSizePolicy

from hetaro_gui.widgets.basic import action, column, label, restyle, row, tool_button

_WIDE = 160  # letters across; a narrower banner needs a third line


class Message(NamedTuple):
    text: str
    level: str = "note"  # or "warning" or "error"
    button: str = ""
    remedy: Callable[[], Any] | None = None
    discard: Callable[[], Any] | None = None  # for an offer of something that would otherwise be kept
    other: tuple[str, Callable[[], Any]] | None = None  # a second button, and its remedy


class Banner(QFrame):
    """Shows the newest message. Its height does not depend on that, so the road never moves under the brush."""

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("banner")
        self.messages: dict[str, Message] = {}
        self._caption = ""
        self.text = label(wrap=True)
        self.text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.button = QPushButton()
        self.button.clicked.connect(self._apply_remedy)
        self.other_button, self.read_all = QPushButton(), QPushButton("Read all…")
        self.other_button.clicked.connect(self._apply_other)
        self.read_all.clicked.connect(self._read_all)
        self.discard = QPushButton("Discard…")
        self.discard.clicked.connect(self._discard)
        self._more = label(role="muted")
        self.dismiss = tool_button(action(self, "Dismiss", self._take_newest, icon="close"))
        layout = row(self.text, self.read_all, self.discard, self.other_button, self.button, self._more, self.dismiss)
        layout.setContentsMargins(9, 1, 4, 1)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self._fit_height()
        self._refresh()

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.FontChange):
            self._fit_height()
            self._fit_text()
        return super().event(event)

    def _fit_height(self) -> None:
        metrics = self.fontMetrics()
        lines = 2 if self.width() > _WIDE * metrics.averageCharWidth() else 3
        self.setFixedHeight(lines * metrics.lineSpacing() + 8)
        self.text.updateGeometry()  # or the row keeps its old height

    def minimumSizeHint(self) -> QSize:
        return QSize(0, self.minimumHeight())

    def set_caption(self, text: str) -> None:
        if text != self._caption:
            self._caption = text
            self._refresh()

    def post(self, topic: str, message: Message, unasked: bool = False) -> None:
        """A new message on a topic replaces the old one. One that comes `unasked` goes beneath any offer."""
        self.messages.pop(topic, None)
        self.messages[topic] = message
        if unasked:
            self.messages = dict(sorted(self.messages.items(), key=lambda item: item[1].discard is not None))
        self._refresh()

    def withdraw(self, *topics: str) -> None:
        if [self.messages.pop(topic) for topic in topics if topic in self.messages]:
            self._refresh()

    def _discard(self) -> None:
        if discard := next(reversed(self.messages.values())).discard:
            discard()

    def _apply_remedy(self) -> None:
        if remedy := self._take_newest().remedy:
            remedy()

    def _apply_other(self) -> None:
        if other := self._take_newest().other:
            other[1]()

    @property
    def _newest(self) -> Message:
        return next(reversed(self.messages.values()), Message(self._caption, ""))

    def _read_all(self) -> None:
        dialog = QDialog(self.window())
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.setWindowTitle("Message" if self.messages else "Description")
        text, buttons = QPlainTextEdit(readOnly=True), QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        text.setPlainText(self._newest.text)
        buttons.rejected.connect(dialog.reject)
        dialog.setLayout(column(text, buttons, margin=10))
        dialog.resize(560, 360)
        dialog.show()  # not modal, so that a question can stay in sight while it is worked on

    def _fit_text(self) -> None:
        """Show as many words as fit, and a button for the rest."""
        words, metrics = self._newest.text.split(), self.fontMetrics()
        beside = (self.discard, self.other_button, self.button, self._more, self.dismiss)
        width = self.width() - 24 - sum(each.sizeHint().width() + 6 for each in beside if not each.isHidden())

        def overflows(text: str) -> bool:
            needed = metrics.boundingRect(0, 0, max(width, 1), 0, Qt.TextFlag.TextWordWrap, text)
            return needed.height() > self.height() - 4 or needed.width() > width

        text = " ".join(words)
        self.read_all.setVisible(cut := overflows(text))
        if cut:
            width -= self.read_all.sizeHint().width() + 6
            kept = bisect_left(range(len(words)), True, key=lambda last: overflows(" ".join(words[: last + 1]) + " …"))
            text = " ".join([*words[:kept], "…"])
        self.text.setText(text)

    def _take_newest(self) -> Message:
        _, message = self.messages.popitem()
        self._refresh()
        return message

    def _refresh(self) -> None:
        message = self._newest
        self.setToolTip(f"<p>{escape(message.text)}</p>")
        self.button.setText(message.button)
        self.button.setVisible(bool(message.button))
        self.discard.setVisible(message.discard is not None)
        self._more.setText(f"1 of {len(self.messages)}" if len(self.messages) > 1 else "")
        self.dismiss.setVisible(bool(self.messages))
        self.other_button.setText(message.other[0] if message.other else "")
        self.other_button.setVisible(message.other is not None)
        self._fit_text()
        restyle(self, "level", message.level)

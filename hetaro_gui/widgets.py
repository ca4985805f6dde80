"""Small building blocks that every part of the window uses."""

from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtCore import QObject, QSize, Qt
from PySide6.QtGui import QAction, QKeySequence, QWheelEvent
from PySide6.QtWidgets import QBoxLayout, QComboBox, QFrame, QHBoxLayout, QLabel, QToolButton, QVBoxLayout, QWidget

from hetaro_gui import theme
from solver.style import CLASS_COLOURS, CLASS_NAMES


def label(text: str = "", role: str = "", wrap: bool = False) -> QLabel:
    """A label that never reads its text as HTML. `role` is "heading", "muted" or "fault"."""
    widget = QLabel(text)
    widget.setObjectName(role)
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setWordWrap(wrap)
    return widget


def figure(value: float | None, digits: int = 4) -> str:
    """A result, short and without an exponent."""
    if value is None:
        return "–"
    return f"{value:,.0f}" if abs(value) >= 10 ** (digits - 1) else f"{round(value, 4) + 0.0:.{digits}g}"


def legend() -> QLabel:
    entries = (f'<span style="color:{CLASS_COLOURS[name]}">●</span> {text}' for name, text in CLASS_NAMES.items())
    return QLabel("&nbsp;&nbsp;".join(entries))


def _fill(layout: QBoxLayout, items: tuple[QWidget | QBoxLayout | None, ...], margin: int, spacing: int) -> None:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    for item in items:
        if item is None:
            layout.addStretch(1)
        elif isinstance(item, QWidget):
            layout.addWidget(item)
        else:
            layout.addLayout(item)


def row(*items: QWidget | QBoxLayout | None, margin: int = 0, spacing: int = 6) -> QHBoxLayout:
    """Side by side; None stretches."""
    _fill(layout := QHBoxLayout(), items, margin, spacing)
    return layout


def column(*items: QWidget | QBoxLayout | None, margin: int = 0, spacing: int = 4) -> QVBoxLayout:
    _fill(layout := QVBoxLayout(), items, margin, spacing)
    return layout


def card(content: QWidget, margin: int = 5) -> QFrame:
    frame = QFrame()
    frame.setObjectName("card")
    frame.setLayout(column(content, margin=margin))
    return frame


def restyle(widget: QWidget, name: str, value: Any) -> None:
    """Set a property that the style sheet selects on."""
    if widget.property(name) != value:
        widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def set_icon(target: QAction | QToolButton, name: str) -> None:
    target.setProperty("icon_name", name)  # so that a change of theme can repaint it
    target.setIcon(theme.icon(name))


def repaint_icons(window: QWidget) -> None:
    targets: list[QAction | QToolButton] = [*window.findChildren(QAction), *window.findChildren(QToolButton)]
    for target in targets:
        if name := target.property("icon_name"):
            set_icon(target, name)


def action(
    parent: QObject, text: str, slot: Callable[[], Any] | None = None, keys: str = "", icon: str = "", tip: str = ""
) -> QAction:
    result = QAction(text, parent)
    result.setShortcuts(QKeySequence.listFromString(keys) if keys else [])
    shortcut = f" ({result.shortcut().toString(QKeySequence.SequenceFormat.NativeText)})" if keys else ""
    result.setToolTip(f"{result.iconText()}{shortcut}" + (f"\n{tip}" if tip else ""))
    if icon:
        set_icon(result, icon)
    if slot:
        result.triggered.connect(lambda: slot())
    return result


def tool_button(command: QAction, with_text: bool = False) -> QToolButton:
    button = QToolButton()
    button.setDefaultAction(command)
    button.setIconSize(QSize(20, 20))
    button.setFocusPolicy(Qt.FocusPolicy.StrongFocus)  # so that a click first ends any typing
    if with_text:
        button.setObjectName("outlined")
        beside = Qt.ToolButtonStyle.ToolButtonTextBesideIcon
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly if command.icon().isNull() else beside)
    return button


class Choice(QComboBox):
    """A drop-down of values with their labels. Scrolling past it changes nothing."""

    def __init__(self, options: Mapping[Any, str], tip: str = "") -> None:
        super().__init__()
        self.setToolTip(tip)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.offer(options)

    def offer(self, options: Mapping[Any, str]) -> None:
        self._values = list(options)
        self.clear()
        self.addItems(list(options.values()))

    @property
    def value(self) -> Any:
        return self._values[self.currentIndex()]

    def choose(self, value: Any) -> None:
        self.setCurrentIndex(self._values.index(value))

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()

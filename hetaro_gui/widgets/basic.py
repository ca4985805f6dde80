"""Small building blocks that every part of the window uses."""

from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtCore import QEvent, QObject, QSignalBlocker, QSize, Qt
from PySide6.QtGui import QAction, QKeySequence, QWheelEvent
from PySide6.QtWidgets import (
    QApplication,
    QBoxLayout,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from hetaro_gui.widgets import theme
from solver.style import CLASS_COLOURS, CLASS_NAMES

NO_LIMIT = 2**24 - 1  # on a widget's size: Qt's QWIDGETSIZE_MAX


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
    """The names of the two base classes, each beside its colour."""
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
    """A layout with the items one below the other. None stands for a stretch."""
    _fill(layout := QVBoxLayout(), items, margin, spacing)
    return layout


def card(content: QWidget, margin: int = 5) -> QFrame:
    """The widget in a frame with the theme's card style."""
    frame = QFrame()
    frame.setObjectName("card")
    frame.setLayout(column(content, margin=margin))
    return frame


def ok_or_cancel(dialog: QDialog) -> QDialogButtonBox:
    """The two buttons that accept and reject the dialog."""
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    return buttons


def room_on_screen(window: QWidget) -> QSize:
    """The largest size at which it fits its screen, with its frame and title bar."""
    return window.screen().availableSize() - QSize(8, 40)


def resize_on_screen(window: QWidget, width: int, height: int) -> None:
    """Give it this size, or as much of it as its screen has room for."""
    window.resize(QSize(width, height).boundedTo(room_on_screen(window)))


def restyle(widget: QWidget, name: str, value: Any) -> None:
    """Set a property that the style sheet selects on."""
    if widget.property(name) != value:
        widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


class _FontWatch(QObject):
    def __init__(self, widget: QWidget, fit: Callable[[], Any]) -> None:
        super().__init__(widget)
        self._fit = fit
        widget.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FontChange:
            self._fit()
        return False


def fit_to_font(widget: QWidget, fit: Callable[[], Any]) -> None:
    """Call `fit` now, and whenever the font of `widget` changes. It sets the sizes that depend on the font."""
    _FontWatch(widget, fit)
    fit()


def set_icon(target: QAction | QToolButton, name: str) -> None:
    """Give it the named icon, which `repaint_icons` renews when the theme changes."""
    target.setProperty("icon_name", name)  # so that a change of theme can repaint it
    target.setIcon(theme.icon(name))


def repaint_icons() -> None:
    """Draw every icon in every window again, in the present theme."""
    windows = [each for each in QApplication.topLevelWidgets() if each.parent() is None]
    targets: list[QAction | QToolButton] = []
    for window in windows:
        targets += [*window.findChildren(QAction), *window.findChildren(QToolButton)]
    for target in targets:
        if name := target.property("icon_name"):
            set_icon(target, name)


def action(
    parent: QObject, text: str, slot: Callable[[], Any] | None = None, keys: str = "", icon: str = "", tip: str = ""
) -> QAction:
    """A command for menus and buttons, with its shortcut in its tooltip."""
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
    """A button for the command, which the keyboard can reach."""
    button = QToolButton()
    button.setDefaultAction(command)
    button.setIconSize(QSize(20, 20))
    button.setFocusPolicy(Qt.FocusPolicy.StrongFocus)  # so that a click first ends any typing
    if with_text:
        button.setObjectName("outlined")
        beside = Qt.ToolButtonStyle.ToolButtonTextBesideIcon
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly if command.icon().isNull() else beside)
    return button


class Fold(QToolButton):
    """A heading that is checked while what belongs to it is on show."""

    def __init__(self, title: str) -> None:
        super().__init__()
        self.setText(title)
        self.setCheckable(True)
        self.setObjectName("heading")
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.toggled.connect(self._point)
        self._point()

    def _point(self) -> None:
        set_icon(self, "open" if self.isChecked() else "closed")


class Choice(QComboBox):
    """A drop-down of values with their labels. Scrolling past it changes nothing."""

    def __init__(self, options: Mapping[Any, str], tip: str = "") -> None:
        super().__init__()
        self.setToolTip(tip)
        self.setAccessibleName(tip)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.currentIndexChanged.connect(self.updateGeometry)
        self.offer(options)

    def minimumSizeHint(self) -> QSize:
        """Room for the chosen label. It takes the room for the longest only where that is spare."""
        usual, width = self.sizeHint(), self.fontMetrics().horizontalAdvance
        spare = max((width(self.itemText(each)) for each in range(self.count())), default=0) - width(self.currentText())
        return QSize(usual.width() - spare, usual.height())

    def showPopup(self) -> None:
        self.view().setMinimumWidth(self.sizeHint().width())
        super().showPopup()

    def offer(self, options: Mapping[Any, str]) -> None:
        self._values = list(options)
        self.clear()
        self.addItems(list(options.values()))

    def follow(self, options: Mapping[Any, str]) -> None:
        """Offer `options` without a signal. The chosen value stays if it is among them, or else the first is."""
        if list(options.items()) != [(value, self.itemText(index)) for index, value in enumerate(self._values)]:
            chosen = self.value if self._values else None
            with QSignalBlocker(self):
                self.offer(options)
                self.setCurrentIndex(self._values.index(chosen) if chosen in options else 0)
            self.updateGeometry()

    @property
    def value(self) -> Any:
        """That of the chosen option, or the text of one that the user has typed."""
        index = self.currentIndex()
        return self._values[index] if index < len(self._values) else self.itemText(index)

    def choose(self, value: Any) -> None:
        self.setCurrentIndex(self._values.index(value))

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()

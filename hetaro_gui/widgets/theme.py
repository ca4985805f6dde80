"""Light and dark: colours, the palette, the style sheet and icons."""

from functools import cache
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QGuiApplication, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication

from solver.io.vehicle_shapes import ASPHALT
from solver.resources import RESOURCES


class Theme(NamedTuple):
    window: str
    card: str
    field: str
    border: str
    text: str
    muted: str
    accent: str
    selected: str
    warning: str  # a background
    error: str  # a background
    red: str
    green: str
    scale: float = 1.0  # of text and lines


LIGHT = Theme(
    window="#eef0f4", card="#ffffff", field="#ffffff", border="#cfd4dd", text="#1d2430", muted="#5f6978",
    accent="#1769aa", selected="#d5e6f6", warning="#fff1cc", error="#fde0de", red="#cc2a22", green="#0d8f55",
)  # fmt: skip
DARK = Theme(
    window="#15181e", card="#1f232b", field="#282d37", border="#3b4250", text="#e6e9ef", muted="#9aa4b4",
    accent="#6db8f2", selected="#27435c", warning="#4a3b12", error="#552421", red="#ff6b61", green="#35c98a",
)  # fmt: skip

_STYLE = """
QFrame#card {{ background: {card}; border: 1px solid {border}; border-radius: 6px; }}
QFrame#card[active="true"] {{ border-color: {accent}; }}
QLabel#heading, QToolButton#heading {{ font-weight: 600; }}
QLabel#muted {{ color: {muted}; }}
QLabel#fault {{ color: {red}; }}
QLineEdit {{ background: {field}; border: 1px solid {border}; border-radius: 4px; padding: 1px 3px; }}
QLineEdit:focus {{ border-color: {accent}; }}
QLineEdit:disabled {{ background: {window}; color: {muted}; }}
QLineEdit[invalid="true"] {{ border-color: {red}; background: {error}; }}
QCheckBox::indicator:unchecked {{ background: {field}; border: 1px solid {muted}; border-radius: 2px; }}
QToolBar {{ border: none; spacing: 3px; padding: 2px 6px; }}
QToolButton {{ border: 1px solid transparent; border-radius: 4px; padding: 2px; }}
QToolButton:hover, QToolButton:focus {{ border-color: {border}; }}
QToolButton:checked, QToolButton:pressed {{ background: {selected}; border-color: {accent}; }}
QToolButton#heading {{ padding: 2px 0px; }}
QToolButton#heading:checked {{ background: transparent; border-color: transparent; }}
QToolButton#outlined {{ border-color: {border}; padding: 2px 7px; }}
QToolButton#outlined:checked, QToolButton#outlined:hover {{ border-color: {accent}; }}
QToolButton::menu-indicator {{ image: none; }}
QFrame#banner {{ border-radius: 6px; }}
QFrame#banner[level="warning"] {{ background: {warning}; }}
QFrame#banner[level="error"] {{ background: {error}; }}
QFrame#banner[level="note"] {{ background: {selected}; }}
QTabWidget::pane {{ border: none; }}
QTabBar::tab {{ padding: 5px 6px; border-bottom: 2px solid transparent; color: {muted}; }}
QTabBar#views::tab {{ padding: 5px 0px; }}
QToolButton#more {{ color: {accent}; padding: 0px 0px 4px 0px; }}
QTabBar::tab:selected {{ border-bottom-color: {accent}; color: {text}; }}
QSplitter::handle {{ background: transparent; }}
QStatusBar::item {{ border: none; }}
QToolTip {{ background: {card}; color: {text}; border: 1px solid {border}; padding: 3px; }}
"""

_LARGE = 1.5
_current = LIGHT


def current() -> Theme:
    """The theme in use."""
    return _current


def scaled(pixels: float) -> int:
    """A length that grows with the text."""
    return round(pixels * _current.scale)


def apply(choice: str, large: bool = False, styled: bool = True) -> None:
    """Switch the whole application to "light", "dark" or "system", with usual or `large` text.

    Under a style sheet, a widget is styled anew whenever it or a parent is put in a layout. So a window is built
    sooner if it is not yet `styled`.
    """
    global _current
    system_is_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    theme = DARK if choice == "dark" or (choice == "system" and system_is_dark) else LIGHT
    theme = _current = theme._replace(scale=_LARGE if large else 1.0)
    palette, role = QPalette(QColor(theme.field), QColor(theme.window)), QPalette.ColorRole
    for roles, colour in (
        ((role.Base,), theme.card),
        ((role.AlternateBase,), theme.window),
        ((role.Text, role.WindowText, role.ButtonText), theme.text),
        ((role.PlaceholderText,), theme.muted),
        ((role.Highlight, role.Link, role.Accent), theme.accent),
        ((role.HighlightedText,), theme.card),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, translucent(theme.text, 0.4))
    application, style = QApplication.instance(), _STYLE.format(**theme._asdict())
    if large:
        style += f"QWidget {{ font-size: {_LARGE * QApplication.font().pointSizeF()}pt; }}"
    if isinstance(application, QApplication) and application.styleSheet() != style:
        if not application.styleSheet() and application.style().name() != "fusion":
            application.setStyle("Fusion")
        application.setPalette(palette)
        if styled:
            application.setStyleSheet(style)


def translucent(colour: str, opacity: float) -> QColor:
    """The colour with an opacity from 0 to 1."""
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result


def blend(colour: str, ground: str, opacity: float) -> QColor:
    """How `colour` looks at this opacity over `ground`."""
    over, under = QColor(colour), QColor(ground)
    channels = ((over.red(), under.red()), (over.green(), under.green()), (over.blue(), under.blue()))
    red, green, blue = (round(opacity * top + (1 - opacity) * bottom) for top, bottom in channels)
    return QColor(red, green, blue)


def asphalt(colour: str) -> str:
    """The colour of a mark on the road. Bare asphalt is lifted, so that it shows on a dark card."""
    return "#454d5a" if colour == ASPHALT and _current.card == DARK.card else colour


def icon(name: str) -> QIcon:
    """The named icon from the resources, in the present theme's colours."""
    return _icon(name, _current.text)


@cache
def _icon(name: str, colour: str) -> QIcon:
    drawing = (RESOURCES / "icons" / f"{name}.svg").read_text().replace("currentColor", colour)
    renderer, result = QSvgRenderer(drawing.encode()), QIcon()
    for size in (32, 128) if name == "hetaro" else (20, 40):
        for mode, opacity in ((QIcon.Mode.Normal, 1.0), (QIcon.Mode.Disabled, 0.3)):
            pixmap = QPixmap(size, size)
            pixmap.fill(Qt.GlobalColor.transparent)
            with QPainter(pixmap) as painter:
                painter.setOpacity(opacity)
                renderer.render(painter)
            result.addPixmap(pixmap, mode)
    return result

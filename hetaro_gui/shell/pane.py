"""The card around a view, with the buttons that every view has."""

from PySide6.QtCore import QEvent, QSize, Qt, Signal
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtWidgets import QFrame, QMenu, QToolButton, QWidget

from hetaro_gui.shell.tabs import Tabs
from hetaro_gui.views.plot import Plot
from hetaro_gui.views.view import View
from hetaro_gui.widgets.basic import column, restyle, row, set_icon


def _small_button(icon: str, tip: str) -> QToolButton:
    button = QToolButton()
    button.setIconSize(QSize(14, 14))
    button.setFixedWidth(20)
    button.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # their commands have keys of their own
    button.setToolTip(tip)
    button.setAccessibleName(tip)
    set_icon(button, icon)
    (policy := button.sizePolicy()).setRetainSizeWhenHidden(True)  # nothing moves when it appears
    button.setSizePolicy(policy)
    return button


class Pane(QFrame):
    """Holds one view, or the tabs. `menu` opens from its corner and on a right click.

    The buttons in its corner show only while it is the active pane or under the mouse.
    """

    fill_clicked = Signal(object)

    def __init__(self, content: View | Tabs, title: str, menu: QMenu) -> None:
        super().__init__()
        self.setObjectName("card")
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.content, self._title, self._menu = content, title, menu
        self.fill_button = _small_button("enlarge", "Fill the window, or go back (W)")
        self.menu_button = _small_button("more", "Copy, export or zoom")
        self.fill_button.clicked.connect(self._ask_to_fill)
        self.menu_button.clicked.connect(self._open_menu)
        corner = QWidget()
        corner.setLayout(row(self.fill_button, self.menu_button, spacing=0))
        if isinstance(content, Tabs):
            content.add_corner(corner)
        elif content.header:
            content.header.add_corner(corner)
        layout = column(content, margin=4)
        layout.setSizeConstraint(layout.SizeConstraint.SetMinAndMaxSize)  # it shrinks around a view that folds
        self.setLayout(layout)
        self._is_active = self._is_pointed_at = False
        self._show_buttons()

    def set_active(self, active: bool, with_edge: bool) -> None:
        self._is_active = active
        restyle(self, "active", active and with_edge)
        self._show_buttons()

    def _show_buttons(self) -> None:
        for button in (self.fill_button, self.menu_button):
            button.setVisible(self._is_active or self._is_pointed_at)

    def enterEvent(self, event: QEvent) -> None:
        self._is_pointed_at = True
        self._show_buttons()

    def leaveEvent(self, event: QEvent) -> None:
        self._is_pointed_at = False
        self._show_buttons()

    @property
    def title(self) -> str:
        return self.content.current_title if isinstance(self.content, Tabs) else self._title

    @property
    def view(self) -> View:
        return self.content[self.title] if isinstance(self.content, Tabs) else self.content

    @property
    def plot(self) -> Plot | None:
        return next((part for part in self.view.parts() if isinstance(part, Plot)), None)

    def take_focus(self, reason: Qt.FocusReason = Qt.FocusReason.OtherFocusReason) -> None:
        """Give the keys to its plot, or to its tabs."""
        (self.content.tabBar() if isinstance(self.content, Tabs) else self.plot or self).setFocus(reason)

    def _ask_to_fill(self) -> None:
        self.fill_clicked.emit(self)

    def _open_menu(self) -> None:
        self.take_focus()
        self._menu.popup(self.menu_button.mapToGlobal(self.menu_button.rect().bottomLeft()))

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if not self.view.session.document.dragging:
            self.take_focus()
            self._menu.popup(event.globalPos())

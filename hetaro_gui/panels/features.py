"""Editing the elements on the road."""

from html import escape
from typing import Any

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QHideEvent, QResizeEvent
from PySide6.QtWidgets import QFrame, QPushButton, QSizePolicy, QToolButton, QWidget

from hetaro_gui.panels.element_form import element_form
from hetaro_gui.state.element_names import in_road_order, in_words, kind_of, title_of
from hetaro_gui.state.session import Session
from hetaro_gui.widgets import theme
from hetaro_gui.widgets.basic import column, label, row, set_icon
from solver import Scenario

_MOST_BUTTONS = 30


def removal(scenario: Scenario, kind: str, number: int) -> dict[str, Any]:
    """The change that takes one feature off the road."""
    return {kind: [table for index, table in enumerate(scenario.to_dict()[kind]) if index != number]}


class FeaturePopup(QFrame):
    def __init__(self, parent: QWidget, session: Session, kind: str, number: int) -> None:
        super().__init__(parent.window(), Qt.WindowType.Popup)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setObjectName("card")
        self._document, self._kind, self._number = session.document, kind, number
        feature = getattr(session.scenario, kind)[number]
        self.form = element_form(session, kind, number)
        self.remove, done = QPushButton("Remove"), QPushButton("Done")
        self.remove.clicked.connect(self._remove)
        done.clicked.connect(self.close)
        layout = column(
            label(kind_of(session.scenario, kind, feature), "heading"),
            self.form,
            row(self.remove, None, done),
            margin=10,
            spacing=7,
        )
        layout.setSizeConstraint(layout.SizeConstraint.SetFixedSize)
        self.form.setFixedWidth(theme.scaled(280))
        self.setLayout(layout)
        self.setTabOrder(done, self.remove)  # Tab from the last field must not land on Remove
        self._document.changed.connect(self._close_if_gone)

    def _close_if_gone(self) -> None:
        if self._number >= len(getattr(self._document.committed, self._kind)):
            self.close()

    def show_at(self, point: QPoint) -> None:
        self.adjustSize()
        self.move(point.x(), point.y() + 12)
        self._keep_on_screen()
        self.show()
        self.focusNextChild()
        self.focusNextChild()  # past its name, which is seldom what is wanted

    def _keep_on_screen(self) -> None:
        room = self.screen().availableGeometry()
        self.move(
            min(self.x(), room.right() - self.width()), max(min(self.y(), room.bottom() - self.height()), room.top())
        )

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._keep_on_screen()

    def hideEvent(self, event: QHideEvent) -> None:
        if typing := self.focusWidget():
            typing.clearFocus()  # so that a value still being typed is taken

    def _remove(self) -> None:
        self.close()
        self._document.edit(
            removal(self._document.committed, self._kind, self._number), f"remove {in_words(self._kind)}"
        )


class _Entry(QToolButton):
    """It never widens the panel: a long name is cut in the middle, and its place stays."""

    def __init__(self) -> None:
        super().__init__()
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def show_element(self, title: str, icon: str) -> None:
        self.setText(title.replace("&", "&&"))
        self.setToolTip(f"<b>{escape(title)}</b><br>Click to edit or remove it")
        set_icon(self, icon)


class FeatureList(QWidget):
    """One button for each thing on the road, in road order."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._entries: list[tuple[str, int]] = []
        self.buttons: list[_Entry] = []
        self._more = label("Edit the others by their handles on the road.", "muted", True)
        self._layout = column(spacing=0)
        self.setLayout(column(self._layout, self._more, spacing=3))
        session.document.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        if self._session.document.drawing:
            return
        scenario = self._session.document.scenario
        self._entries = [(kind, number) for kind, number, _ in in_road_order(scenario)]
        self._more.setVisible(len(self._entries) > _MOST_BUTTONS)
        del self._entries[_MOST_BUTTONS:]
        while len(self.buttons) < len(self._entries):
            self.buttons.append(_Entry())
            self.buttons[-1].clicked.connect(self._edit)
            self._layout.addWidget(self.buttons[-1])
        for index, button in enumerate(self.buttons):
            button.setVisible(index < len(self._entries))
        for (kind, number), button in zip(self._entries, self.buttons, strict=False):
            feature = getattr(scenario, kind)[number]
            button.show_element(title_of(scenario, kind, feature), feature.icon)

    def _edit(self) -> None:
        button = self.sender()
        if isinstance(button, _Entry):
            self._session.document.commit("unfinished drag")  # the button may stand for what is being placed
            popup = FeaturePopup(self, self._session, *self._entries[self.buttons.index(button)])
            popup.show_at(button.mapToGlobal(QPoint(20, button.height() - 12)))

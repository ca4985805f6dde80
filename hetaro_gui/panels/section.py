"""A part of the side panel that folds."""

from PySide6.QtCore import QSize
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QToolButton, QWidget

from hetaro_gui.widgets.basic import Fold, column, row, tool_button


class Section(QWidget):
    def __init__(self, title: str, *contents: QWidget) -> None:
        super().__init__()
        self.fold = Fold(title)
        self._body = QWidget()
        self._body.setLayout(column(*contents, spacing=3))
        self._body.setContentsMargins(4, 0, 2, 3)
        self.header = row(self.fold, None)
        self.setLayout(column(self.header, self._body, spacing=1))
        self.fold.toggled.connect(self._body.setVisible)
        self._body.hide()

    def add_button(self, command: QAction) -> QToolButton:
        """Put a small button at the right of the heading."""
        button = tool_button(command)
        button.setIconSize(QSize(14, 14))
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.header.addWidget(button)
        return button

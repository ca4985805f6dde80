from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction

if TYPE_CHECKING:
    from hetaro_gui.window import MainWindow


class Imports(QObject):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self.commands: list[QAction] = []

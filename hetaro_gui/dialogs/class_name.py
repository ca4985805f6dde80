"""Asks for the name of a class of the user's own."""

import re
from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QLineEdit, QWidget

from hetaro_gui.widgets.basic import column, label, ok_or_cancel
from solver import ScenarioError

_HINT = "It starts with the cars' size and speed, which you can then change."


class ClassNameDialog(QDialog):
    """`take` gets the name as files spell it, and may refuse it with a ScenarioError."""

    def __init__(self, parent: QWidget, take: Callable[[str], None]) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Add a class")
        self._take = take
        self.name, self.fault = QLineEdit(placeholderText="Tractor"), label(role="fault", wrap=True)
        self.name.setAccessibleName("Name of the class")
        buttons = ok_or_cancel(self)
        texts = label("Name of the class"), label(_HINT, "muted", wrap=True)
        self.setLayout(layout := column(texts[0], self.name, texts[1], self.fault, buttons, margin=10))
        layout.setSizeConstraint(layout.SizeConstraint.SetFixedSize)  # it grows to hold a refusal
        self.name.setMinimumWidth(320)

    def accept(self) -> None:
        name = re.sub(r"[\s-]+", "_", self.name.text().strip().lower())
        try:
            if not re.fullmatch("[a-z][a-z0-9_]{0,29}", name):
                raise ScenarioError("use up to 30 letters from A to Z, digits and spaces, and begin with a letter")
            self._take(name)
        except ScenarioError as error:
            self.fault.setText(f"{error.reason[:1].upper()}{error.reason[1:]}.")
            return
        super().accept()

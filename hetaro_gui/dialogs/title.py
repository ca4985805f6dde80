"""The scenario's title and description."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QLineEdit, QPlainTextEdit, QWidget

from hetaro_gui.state.document import Document
from hetaro_gui.widgets.basic import column, label, ok_or_cancel
from solver import ScenarioError
from solver.io.naming import description_of, title_of


class TitleDialog(QDialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Title and description")
        self._document = document
        self.title, self.description = QLineEdit(title_of(document.committed)), QPlainTextEdit(tabChangesFocus=True)
        self.description.setPlainText(description_of(document.committed))
        self.fault = label(role="fault", wrap=True)
        buttons = ok_or_cancel(self)
        captions = label("Title, which heads figures"), label("Description, shown above the plots")
        self.setLayout(column(captions[0], self.title, captions[1], self.description, self.fault, buttons, margin=10))
        self.resize(460, 240)

    def accept(self) -> None:
        try:
            self._document.edit({"title": self.title.text(), "description": self.description.toPlainText()}, "title")
        except ScenarioError as error:
            self.fault.setText(str(error))
            return
        super().accept()

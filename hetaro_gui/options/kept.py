"""The list of kept options, with its buttons. Every change is one step to undo."""

from collections.abc import Callable
from html import escape
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QGridLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QStyledItemDelegate,
    QWidget,
)

from hetaro_gui.state.document import Document
from hetaro_gui.widgets.basic import column, label, row
from solver import HetaroError, Scenario, ScenarioError
from solver.reports.options import free_name, letter_of, same_street
from solver.scenario.scenario import Option

_ABOUT = ("title", "description", "view")  # they belong to the whole work, and stay when another option is opened


def _with_words_of(scenario: Scenario, other: Scenario) -> Scenario:
    return scenario.with_options(()).updated(dict.fromkeys(_ABOUT)).updated({key: other.value(key) for key in _ABOUT})


class _NameEditor(QStyledItemDelegate):
    """Edits the name alone, without the letter before it, and leaves the list to the document."""

    named = Signal(str, str)  # the name before, and the new one

    def setEditorData(self, editor: Any, index: Any) -> None:
        editor.setText(index.data(Qt.ItemDataRole.UserRole))

    def setModelData(self, editor: Any, model: Any, index: Any) -> None:
        self.named.emit(index.data(Qt.ItemDataRole.UserRole), editor.text())


class KeptOptions(QWidget):
    told = Signal(str)

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.name = QLineEdit(placeholderText="Name, such as Today")
        self.name.setAccessibleName("Name of the option")
        self.name.returnPressed.connect(lambda: self._attempt(self._keep))
        self.list, self.fault = QListWidget(), label(role="fault", wrap=True)
        self.list.setWordWrap(True)
        self.list.setSpacing(2)
        self.list.setAccessibleName("Kept options")
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setEditTriggers(QListWidget.EditTrigger.EditKeyPressed)
        self.list.setItemDelegate(editor := _NameEditor(self))
        editor.named.connect(self._on_name, Qt.ConnectionType.QueuedConnection)  # once the editor has closed
        self.list.currentRowChanged.connect(self._show_buttons)
        self.list.itemDoubleClicked.connect(lambda: self._attempt(self._open))
        self.buttons: dict[str, QPushButton] = {}
        for text, work, tip in (
            ("Keep", self._keep, "Keeps the street of the main window as a new option."),
            ("Open", self._open, "Puts this option in the main window."),
            ("Update", self._update, "Replaces this option with the street of the main window."),
            ("Rename", self._rename, "Gives this option another name."),
            ("Move up", self._move_up, "The others are measured against the first."),
            ("Remove", self._remove, "Undo brings it back."),
        ):
            self.buttons[text] = button = QPushButton(text, autoDefault=False)
            button.setToolTip(tip)
            button.clicked.connect(lambda _=False, work=work: self._attempt(work))
        keep, *others = self.buttons.values()
        self.undo = QPushButton("Undo", autoDefault=False)
        self.undo.clicked.connect(document.undo_stack.undo)
        document.undo_stack.undoTextChanged.connect(self._show_undo)
        self._show_undo(document.undo_stack.undoText())
        grid = QGridLayout()
        for place, button in enumerate([*others, self.undo]):
            grid.addWidget(button, *divmod(place, 2))
        heading = label("Keep the street of the main window", "heading")
        self.setLayout(layout := column(heading, row(self.name, keep), self.fault, self.list, spacing=6))
        layout.addLayout(grid)
        self.fault.hide()

    @property
    def _options(self) -> list[Option]:
        return list(self._document.committed.option)

    def follow(self) -> None:
        """Show the document's options."""
        at, present = self.list.currentRow(), self._document.committed
        texts = [
            f"{letter_of(index)}. {name}" + "  (in the main window)" * same_street(scenario, present)
            for index, (name, scenario) in enumerate(self._options)
        ]
        if texts != [self.list.item(index).text() for index in range(self.list.count())]:
            self.list.clear()
            for text, option in zip(texts, self._options, strict=True):
                self.list.addItem(item := QListWidgetItem(text))
                item.setToolTip(f"<p>{escape(text)}</p>")
                item.setData(Qt.ItemDataRole.UserRole, option.name)
                item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
            self.list.setCurrentRow(min(max(at, 0), len(texts) - 1))
            self.fault.hide()
        self._show_buttons()

    def _show_buttons(self) -> None:
        at = self.list.currentRow()
        chosen = 0 <= at < len(self._options)
        differs = chosen and not same_street(self._options[at].scenario, self._document.committed)
        for text, enabled in {"Open": differs, "Update": differs, "Move up": at > 0}.items():
            self.buttons[text].setEnabled(chosen and enabled)
        for text in ("Rename", "Remove"):
            self.buttons[text].setEnabled(chosen)

    def _show_undo(self, text: str) -> None:
        self.undo.setEnabled(bool(text))
        self.undo.setToolTip(f"Undo {text}")

    def _attempt(self, work: Callable[[], None]) -> None:
        self.fault.hide()
        try:
            work()
        except HetaroError as error:
            text = str(error)
            if isinstance(error, ScenarioError) and error.key.endswith("name"):
                text = "the name " * error.reason.startswith("must") + error.reason
            self.fault.setText(f"{text[:1].upper()}{text[1:].rstrip('.')}.")
            self.fault.show()

    def _store(self, options: list[Option], text: str, chosen: int) -> None:
        self._document.replace(self._document.committed, text, options)
        self.follow()
        self.list.setCurrentRow(min(chosen, len(options) - 1))

    def _keep(self) -> None:
        options = self._options
        name = self.name.text().strip() or free_name(f"Variant {len(options) + 1}", (each.name for each in options))
        kept = Option(name, _with_words_of(self._document.committed, Scenario()))
        self._store([*options, kept], "keep an option", len(options))
        self.name.clear()

    def _open(self) -> None:
        present, option = self._document.committed, self._options[self.list.currentRow()]
        is_kept = any(same_street(present, each.scenario) for each in self._options)
        self._document.replace(_with_words_of(option.scenario, present), "open an option")
        self.told.emit(
            f"The main window shows “{option.name[:60]}”."
            + " The street before it was not kept; Undo brings it back." * (not is_kept)
        )

    def _update(self) -> None:
        options, at = self._options, self.list.currentRow()
        options[at] = Option(options[at].name, _with_words_of(self._document.committed, options[at].scenario))
        self._store(options, "update an option", at)

    def _rename(self) -> None:
        self.list.editItem(self.list.currentItem())

    def _on_name(self, before: str, name: str) -> None:
        names = [each.name for each in self._options]
        if before in names:  # the list may have changed since the editor closed
            self._attempt(lambda: self._take_name(names.index(before), name))

    def _take_name(self, at: int, name: str) -> None:
        options = self._options
        options[at] = Option(name.strip(), options[at].scenario)
        self._store(options, "rename an option", at)

    def _move_up(self) -> None:
        options, at = self._options, self.list.currentRow()
        options.insert(at - 1, options.pop(at))
        self._store(options, "move an option", at - 1)

    def _remove(self) -> None:
        options, at = self._options, self.list.currentRow()
        del options[at]
        self._store(options, "remove an option", at)

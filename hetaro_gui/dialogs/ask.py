"""The standard questions: which file, and what to do with unsaved work."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget


def file_to_open(parent: QWidget, title: str, folder: Path, kinds: str) -> Path | None:
    """The file that the user picks, or None if they cancel."""
    name, _ = QFileDialog.getOpenFileName(parent, title, str(folder), f"{kinds};;All files (*)")
    return Path(name) if name else None


def folder(parent: QWidget, title: str, start: Path) -> Path | None:
    """The folder that the user picks, or None if they cancel."""
    name = QFileDialog.getExistingDirectory(parent, title, str(start))
    return Path(name) if name else None


def file_to_save(parent: QWidget, title: str, suggestion: Path, kinds: dict[str, str]) -> Path | None:
    """`kinds` maps suffixes to their names. A name without one of them gets the chosen kind's."""
    filters = {f"{name} (*{suffix})": suffix for suffix, name in kinds.items()}
    name, chosen = QFileDialog.getSaveFileName(parent, title, str(suggestion), ";;".join(filters))
    if not name:
        return None
    if Path(name).suffix.lower() in kinds:
        return Path(name)
    path = Path(name + filters.get(chosen, next(iter(kinds))))
    # The dialog only checked the name as typed.
    if path.exists() and not confirm(parent, f"{path.name} exists. Replace it?"):
        return None
    return path


def confirm(parent: QWidget, text: str) -> bool:
    """Whether the user answers yes."""
    button = QMessageBox.StandardButton
    return question(parent, text, button.Yes | button.No) == button.Yes


def question(parent: QWidget, text: str, buttons: QMessageBox.StandardButton) -> QMessageBox.StandardButton:
    """The button with which the user answers."""
    box = QMessageBox(QMessageBox.Icon.Question, "Hetaro", text, buttons, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setDefaultButton(QMessageBox.StandardButton.No)  # where there is one, Yes loses something
    answer = QMessageBox.StandardButton(box.exec())
    box.deleteLater()
    return answer

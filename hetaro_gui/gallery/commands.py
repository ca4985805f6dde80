"""The command that opens the gallery."""

from functools import cached_property

from PySide6.QtCore import QObject

from hetaro_gui.files.workspace import Workspace
from hetaro_gui.gallery.dialog import Gallery
from hetaro_gui.widgets.basic import action


class Presets(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace.window)
        self._workspace = workspace
        tip = "Ready-made scenarios to watch, with the paper's four cases."
        self.command = action(workspace.window, "&Presets…", lambda: self.gallery.open(), "Ctrl+P", "gallery", tip)

    @cached_property
    def gallery(self) -> Gallery:
        return Gallery(self._workspace.window, self._workspace.session.background, self._workspace.files.open)

"""Everything that a view can show."""

from PySide6.QtCore import Signal

from hetaro_gui.state.catch_up import CatchUp
from hetaro_gui.state.document import Document
from hetaro_gui.state.opposite import Opposite
from hetaro_gui.state.playback import Playback
from hetaro_gui.state.preferences import Preferences
from hetaro_gui.state.references import References
from hetaro_gui.state.shock_watch import ShockWatch


class Session(Playback):
    """Playback, with the references and the shocks of its run. They hear of a new run before any view does."""

    hovered = Signal(str)
    observed = Signal(object)  # field observations to show on the fundamental diagram, or None to remove them

    def __init__(self, document: Document, preferences: Preferences) -> None:
        super().__init__(document, preferences)
        self.references, self.shocks = References(self), ShockWatch(self)
        self.opposite, self.catch_up = Opposite(self), CatchUp(self.forecast)

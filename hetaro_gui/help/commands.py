"""The commands of the Help menu."""

from functools import cached_property, partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QMessageBox, QWidget

from hetaro_gui.help.equations import citation
from hetaro_gui.state.session import Session
from hetaro_gui.widgets.basic import action
from solver import __version__
from solver.explanation import PAPER

if TYPE_CHECKING:
    from hetaro_gui.help.window import HelpWindow

_ABOUT = f"""<h3>Hetaro {__version__}</h3>
<p>Mixed car and motorcycle traffic, after {citation(PAPER)}</p><p>MIT licence.</p>"""


class Help(QObject):
    def __init__(self, window: QWidget, session: Session) -> None:
        super().__init__(window)
        self._main, self._session = window, session
        self.commands = [
            action(window, "&Getting started", partial(self.show, "start.md"), "F1"),
            action(window, "For &researchers", partial(self.show, "research.md")),
            action(window, "For e&ngineers: study a street", partial(self.show, "street.md")),
            action(window, "This model's &equations, and what to cite", partial(self.show, "equations"), "F2"),
            action(window, "A &tour, and the rest of the manual", partial(self.show, "tour.md")),
            action(window, "&About Hetaro", partial(QMessageBox.about, window, "About Hetaro", _ABOUT)),
        ]

    @cached_property
    def window(self) -> "HelpWindow":
        from hetaro_gui.help.window import HelpWindow  # the Markdown parser need not slow the launch

        return HelpWindow(self._main, self._session)

    def show(self, place: str) -> None:
        """Open the help at a page of the manual, such as "models.md#shocks"."""
        self.window.show_place(place)

"""The view that a scenario carries. Its switches go through the preferences; its tab and lines are set here."""

from PySide6.QtCore import QObject

from hetaro_gui.messages.advice import Advisor
from hetaro_gui.messages.banner import Message
from hetaro_gui.shell.tabs import Tabs
from hetaro_gui.state.preferences import CHOICES
from hetaro_gui.state.session import Session
from hetaro_gui.widgets.basic import Choice, action
from solver.inputs.view import View
from solver.scenario.drawing import is_street

_LINES = {"none": "", "paths": "paths", "characteristics": "waves"}  # as files and the map name them


class SavedView(QObject):
    def __init__(self, session: Session, advisor: Advisor, tabs: Tabs, lines: Choice) -> None:
        super().__init__(tabs)
        self._session, self._advisor, self._tabs, self._lines = session, advisor, tabs, lines
        tip = "The scenario then opens with this forecast, tab, shock marks and lines, for whoever opens it."
        self.keep = action(self, "&Keep this view in the scenario", self._keep, tip=tip)
        self.drop = action(self, "Take the view &out of the scenario", self._drop)
        self.commands = [self.keep, self.drop]
        self._view = View()
        self._is_street = False
        session.document.changed.connect(self._follow)
        session.document.opened.connect(self._open)
        self._follow()
        self._open()

    def _follow(self) -> None:
        view, self._view = self._view, self._session.document.committed.view
        self.drop.setEnabled(self._view != View())
        if self._is_street != is_street(self._session.document.committed):
            self._is_street = not self._is_street
            self._session.preferences.suggest({"shocks": "off"} if self._is_street else {})
        if view != self._view:
            self._show()

    def _open(self) -> None:
        if self._is_street:
            self._tabs.select("Results")
        self._show()

    def _show(self) -> None:
        if self._view.tab:
            self._tabs.select(self._view.tab.capitalize())
        if self._view.lines:
            self._lines.choose(_LINES[self._view.lines])

    def _keep(self) -> None:
        switches = {key: self._session.preferences[key] == "on" for key in View.model_fields if key in CHOICES}
        lines = next(name for name, kind in _LINES.items() if kind == self._lines.value)
        view = {**switches, "tab": self._tabs.current_title.lower(), "lines": lines}
        if self._advisor.edit({"view": view}, "keep the view"):
            text = f"on the {self._tabs.current_title} tab, with the forecast {self._session.preferences['forecast']}"
            self._advisor.banner.post(
                "until saved", Message(f"Once it is saved, this scenario opens as it looks now: {text}.")
            )

    def _drop(self) -> None:
        self._advisor.banner.withdraw("until saved")
        self._advisor.edit({"view": None}, "remove the view")

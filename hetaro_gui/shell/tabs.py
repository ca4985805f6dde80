"""The tabs at the bottom right."""

from collections.abc import Iterator
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from hetaro_gui.state.session import Session
from hetaro_gui.views.checks import ChecksView
from hetaro_gui.views.detectors import DetectorView
from hetaro_gui.views.diagram import DiagramView
from hetaro_gui.views.opposite_map import OppositeMap
from hetaro_gui.views.results import ResultsView
from hetaro_gui.views.road import RoadView
from hetaro_gui.views.shocks import ShockView
from hetaro_gui.views.stability import StabilityView
from hetaro_gui.views.street_charts import QueueView, TravelTimeView
from hetaro_gui.views.street_results import tables_offered
from hetaro_gui.widgets.basic import column
from hetaro_gui.widgets.folding_tabs import FoldingTabs
from solver import Scenario

# A new view is a file in views/ and a line here.
TABS = {
    "Road": RoadView,
    "Results": ResultsView,
    "Queues": QueueView,
    "Travel time": TravelTimeView,
    "Opposite": OppositeMap,
    "Detectors": DetectorView,
    "Diagram": DiagramView,
    "Shocks": ShockView,
    "Stability": StabilityView,
    "Checks": ChecksView,
}


def _titles_for(scenario: Scenario) -> list[str]:
    """Some views are offered only where they have something to show."""
    wanted = {
        "Queues": scenario.road.ends == "open" and bool(tables_offered(scenario).keys() - {"side_roads"}),
        "Travel time": scenario.inflow is not None or scenario.opposite is not None,
        "Opposite": scenario.opposite is not None,
        "Detectors": bool(scenario.detector),
    }
    return [title for title in TABS if wanted.get(title, True)]


class Tabs(FoldingTabs):
    """Gives its views by title. Each is built when it is first wanted, so that the window opens sooner."""

    wanted = Signal()  # it should come into sight

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._pages = {title: QWidget() for title in TABS}
        self._views: dict[str, Any] = {}
        self._titles = _titles_for(session.document.committed)
        for page in self._pages.values():
            page.setParent(self)
            page.hide()
        for title in self._titles:
            self.addTab(self._pages[title], title)
        self.currentChanged.connect(self._build_current)
        self._build_current()
        session.document.changed.connect(self._follow)

    def _follow(self) -> None:
        wanted = _titles_for(self._session.document.committed)
        for title in (title for title in self._titles if title not in wanted):
            self.removeTab(self.indexOf(self._pages[title]))
        for index, title in enumerate(wanted):
            if title not in self._titles:
                self.insertTab(index, self._pages[title], title)
        self._titles = wanted

    @property
    def current_title(self) -> str:
        return next(title for title, page in self._pages.items() if page is self.currentWidget())

    def __iter__(self) -> Iterator[str]:
        return iter(self._titles)

    def __getitem__(self, title: str) -> Any:
        self._build(title)
        return self._views[title]

    def _build_current(self) -> None:
        self._build(self.current_title)

    def _build(self, title: str) -> None:
        if title not in self._views:
            view = self._views[title] = TABS[title](self._session)
            self._pages[title].setLayout(column(view))
            view.setVisible(True)

    def select(self, title: str) -> None:
        """Go to this tab, if the scenario has it."""
        if title in self._titles:
            self.setCurrentWidget(self._pages[title])

    def bring_up(self, title: str) -> None:
        self.select(title)
        self.wanted.emit()

"""The tabs at the bottom right."""

from collections.abc import Iterator
from typing import Any

from PySide6.QtWidgets import QTabWidget, QWidget

from hetaro_gui.session import Session
from hetaro_gui.views.checks import ChecksView
from hetaro_gui.views.detectors import DetectorView
from hetaro_gui.views.diagram import DiagramView
from hetaro_gui.views.results import ResultsView
from hetaro_gui.views.road import RoadView
from hetaro_gui.views.shocks import ShockView
from hetaro_gui.views.stability import StabilityView
from hetaro_gui.widgets import column

# A new view is a file in views/ and a line here.
TABS = {
    "Road": RoadView,
    "Results": ResultsView,
    "Detectors": DetectorView,
    "Diagram": DiagramView,
    "Shocks": ShockView,
    "Stability": StabilityView,
    "Checks": ChecksView,
}


class Tabs(QTabWidget):
    """Gives its views by title. Each is built when it is first wanted, so that the window opens sooner."""

    def __init__(self, session: Session) -> None:
        super().__init__(documentMode=True)
        self.tabBar().setDrawBase(False)
        self.tabBar().setExpanding(False)
        self._session = session
        self._pages = {title: QWidget() for title in TABS}
        self._views: dict[str, Any] = {}
        self.currentChanged.connect(self._build)
        for title, page in self._pages.items():
            self.addTab(page, title)

    def __iter__(self) -> Iterator[str]:
        return iter(self._pages)

    def __getitem__(self, title: str) -> Any:
        self._build(list(self._pages).index(title))
        return self._views[title]

    def _build(self, index: int) -> None:
        if index >= 0 and (title := list(self._pages)[index]) not in self._views:
            view = self._views[title] = TABS[title](self._session)
            self._pages[title].setLayout(column(view))
            view.setVisible(True)

    def bring_up(self, title: str) -> None:
        self.setCurrentWidget(self._pages[title])

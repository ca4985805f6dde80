"""The help window: contents and a search on the left, the page on the right."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QTextDocumentFragment
from PySide6.QtWidgets import QLineEdit, QTreeWidget, QTreeWidgetItem, QWidget

from hetaro_gui.help import manual
from hetaro_gui.help.browser import Browser
from hetaro_gui.help.equations import equations_page
from hetaro_gui.state.session import Session
from hetaro_gui.widgets.basic import action, column, label, resize_on_screen, row, tool_button

EQUATIONS = "equations"
_PLACE = Qt.ItemDataRole.UserRole


class HelpWindow(QWidget):
    """It stays open beside the main window, and its equations follow the scenario."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("Hetaro's help")
        self._session = session
        self.browser = Browser(self._html_of)
        self.contents = QTreeWidget()
        self.contents.setHeaderHidden(True)
        self.contents.setStyleSheet("QTreeView::item { padding: 3px 0; }")
        self.contents.setAccessibleName("Contents")
        self.contents.setFixedWidth(34 * self.fontMetrics().averageCharWidth())
        self._items: dict[str, QTreeWidgetItem] = {}
        for name, page in manual.pages().items():
            top = self._add(self.contents, name, page.title)
            for anchor, heading in page.sections.items():
                self._add(top, f"{name}#{anchor}", heading)
            if name == "tour.md":
                self._add(self.contents, EQUATIONS, "This model's equations")
        self.search, self.verdict = QLineEdit(placeholderText="Search the manual"), label(role="fault")
        self.back = action(self, "Back", self.browser.back, "Alt+Left")
        self.addActions([action(self, "Search", self._begin_search, "Ctrl+F")])
        self.addActions([action(self, "Close", self.close, "Esc; Ctrl+W")])
        bar = row(tool_button(self.back, with_text=True), self.search, self.verdict)
        self.setLayout(column(bar, row(self.contents, self.browser), margin=8, spacing=6))
        resize_on_screen(self, 1060, 760)

        self.contents.currentItemChanged.connect(self._choose)
        self.contents.itemClicked.connect(self._choose)
        self.browser.moved.connect(self._show_place)
        self.search.returnPressed.connect(self._find_next)
        self.search.textEdited.connect(self.verdict.clear)
        session.document.changed.connect(self._follow_scenario)
        session.preferences.changed.connect(self.browser.redraw)

    def show_place(self, place: str) -> None:
        self.show()
        self.browser.go(place)
        self.browser.setFocus()
        self.raise_()
        self.activateWindow()

    def _add(self, parent: QTreeWidget | QTreeWidgetItem, place: str, text: str) -> QTreeWidgetItem:
        item = self._items[place] = QTreeWidgetItem(parent, [text])
        item.setData(0, _PLACE, place)
        item.setToolTip(0, text)
        return item

    def _html_of(self, name: str) -> str:
        if name == EQUATIONS:
            return equations_page(self._session.document.scenario, self._session.preferences["units"])
        return manual.pages()[name].html

    def _choose(self, item: QTreeWidgetItem) -> None:
        self.browser.go(item.data(0, _PLACE))

    def _show_place(self, place: str) -> None:
        self.back.setEnabled(bool(self.browser.trail))
        self._items[self.browser.page].setExpanded(True)
        self.contents.blockSignals(True)
        self.contents.setCurrentItem(self._items.get(place, self._items[self.browser.page]))
        self.contents.blockSignals(False)

    def _follow_scenario(self) -> None:
        if self.isVisible() and self.browser.page == EQUATIONS:
            self.browser.redraw()

    def _begin_search(self) -> None:
        self.search.setFocus()
        self.search.selectAll()

    def _find_next(self) -> None:
        """On this page, then on the later ones, and then from the first."""
        words = self.search.text().strip()
        if not words or self.browser.find(words):
            return
        names = [place for place in self._items if "#" not in place]
        after = names.index(self.browser.page) + 1
        for name in names[after:] + names[:after]:
            if words.lower() in QTextDocumentFragment.fromHtml(self._html_of(name)).toPlainText().lower():
                self.browser.go(name)
                self.browser.find(words)
                return
        self.verdict.setText("No page has these words.")

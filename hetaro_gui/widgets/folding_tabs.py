"""Tabs that never cut a title short: those that lack the room go into a menu."""

from functools import partial

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QMenu, QTabBar, QTabWidget, QToolButton, QWidget

from hetaro_gui.widgets.basic import row

_STEPS: dict[int, int] = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1}
_PADDING = 5  # pixels on each side of a title


class _Bar(QTabBar):
    def tabSizeHint(self, index: int) -> QSize:
        """Qt gives a hidden tab no size, and so could not tell whether it fits."""
        metrics = self.fontMetrics()
        return QSize(metrics.horizontalAdvance(self.tabText(index)) + 2 * _PADDING, metrics.height() + 12)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """The arrows reach the tabs in the menu too."""
        if step := _STEPS.get(event.key()):
            self.setCurrentIndex(min(max(self.currentIndex() + step, 0), self.count() - 1))
        else:
            super().keyPressEvent(event)


class FoldingTabs(QTabWidget):
    """The current tab is always in the bar, with as many of the first ones as fit. `more` lists the rest."""

    def __init__(self) -> None:
        super().__init__()
        self._bar = _Bar()
        self._bar.setObjectName("views")
        self.setTabBar(self._bar)
        self.setDocumentMode(True)
        self._bar.setDrawBase(False)
        self._bar.setExpanding(False)
        self.more = QToolButton()
        self.more.setText("More")
        self.more.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.more.setObjectName("more")
        self.more.setToolTip("The tabs that have no room here")
        self.more.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # the arrows reach every tab
        self.more.setMenu(QMenu(self.more))
        self._extras, self._folded = row(spacing=0), list[tuple[int, str]]()
        corner = QWidget()
        corner.setLayout(row(self.more, self._extras, spacing=0))
        self.setCornerWidget(corner)
        self.currentChanged.connect(self._fold)

    def add_corner(self, widget: QWidget) -> None:
        """Put `widget` at the top right."""
        self._extras.addWidget(widget)

    def _fold(self) -> None:
        current, widths = self.currentIndex(), [self._bar.tabSizeHint(tab).width() for tab in range(self.count())]
        room = self.width() - self._extras.sizeHint().width()
        if sum(widths) > room:
            room -= self.more.sizeHint().width()
        folded: list[tuple[int, str]] = []
        for tab in reversed(range(self.count())):
            if tab != current and sum(widths) > room:
                folded.insert(0, (tab, self.tabText(tab)))
                widths[tab] = 0
        # While the current tab is hidden, Qt goes to any other that is shown. So the current one comes first.
        for tab in sorted(range(self.count()), key=lambda tab: tab != current):
            if self.isTabVisible(tab) != (widths[tab] > 0):
                self.setTabVisible(tab, widths[tab] > 0)
        self.more.setVisible(bool(folded))
        if folded != self._folded:
            self._folded = folded
            for old in (menu := self.more.menu()).actions():
                menu.removeAction(old)
                old.deleteLater()  # one of them may have caused this
            for tab, title in folded:
                menu.addAction(title, partial(self.setCurrentIndex, tab))

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.LayoutRequest, QEvent.Type.Show):
            self._fold()
        return super().event(event)

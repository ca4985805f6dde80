"""The gallery: a column of cards for each purpose."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent, QImage, QShowEvent
from PySide6.QtWidgets import QApplication, QDialog, QFrame, QScrollArea, QWidget

import solver
from hetaro_gui.gallery.card import Card
from hetaro_gui.gallery.groups import grouped
from hetaro_gui.gallery.pictures import Pictures
from hetaro_gui.state.background import Background
from hetaro_gui.widgets.basic import column, label, resize_on_screen, room_on_screen, row

_COLUMN_WIDTH = 290
_KEY = "Each picture is a whole run: position across, time upwards, and brighter where the road is fuller."


class Gallery(QDialog):
    """A click on a card closes the gallery and calls `choose` with the preset's name."""

    def __init__(self, parent: QWidget, background: Background, choose: Callable[[str], None]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Presets")
        self._choose = choose
        scenarios = {name: solver.load(name) for name in solver.presets()}
        groups, columns = grouped(list(scenarios)), row(spacing=10)
        self.cards = {name: Card(scenarios[name]) for names in groups.values() for name in names}
        for heading, names in groups.items():
            columns.addLayout(
                column(label(heading, "heading", wrap=True), *map(self.cards.get, names), None, spacing=7), 1
            )
        for name, card in self.cards.items():
            card.clicked.connect(partial(self._take, name))
        self._shelf, self._area = QWidget(), QScrollArea(widgetResizable=True)
        self._area.setFrameShape(QFrame.Shape.NoFrame)
        self._shelf.setLayout(columns)
        self._area.setWidget(self._shelf)
        self._area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setLayout(column(self._area, label(_KEY, "muted", wrap=True), margin=12, spacing=8))
        self._fit(len(groups))
        next(iter(self.cards.values())).setFocus()
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._follow_focus)
        self._pictures = Pictures(self, background, scenarios)
        self._pictures.ready.connect(self._show_picture)
        self._pictures.failed.connect(self._show_failure)

    def _fit(self, columns: int) -> None:
        width = min(columns * _COLUMN_WIDTH, room_on_screen(self).width())
        resize_on_screen(self, width, self._shelf.heightForWidth(width - 24) + 36 + self.fontMetrics().height())

    def _follow_focus(self) -> None:
        if isinstance(card := self.focusWidget(), Card):
            self._area.ensureWidgetVisible(card, 0, 0)

    def _take(self, name: str) -> None:
        self.accept()
        self._choose(name)

    def _show_picture(self, name: str, picture: QImage) -> None:
        self.cards[name].picture = picture
        self.cards[name].update()

    def _show_failure(self, name: str, reason: str) -> None:
        self.cards[name].note = f"No map. {reason}"
        self.cards[name].update()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._pictures.start()

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self._pictures.stop()

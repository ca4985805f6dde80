"""Shows one page, follows its links and remembers the way back."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt, QTimer, QUrl, Signal
from PySide6.QtGui import QDesktopServices, QImage, QResizeEvent
from PySide6.QtWidgets import QTextBrowser

from hetaro_gui.widgets import theme
from solver.resources import MANUAL

_MARGIN = 18
_STYLE = """
h1 {{ font-size: x-large; }} h2 {{ font-size: large; margin-top: 20px; }} h3 {{ font-size: medium; }}
p, li {{ line-height: 120%; }}
p.picture {{ line-height: 100%; }}
a {{ color: {accent}; }}
table {{ border-collapse: collapse; margin-top: 6px; margin-bottom: 8px; }}
th, td {{ border-bottom: 1px solid {border}; padding: 4px 8px; }}
th {{ text-align: left; background-color: {window}; }}
td {{ vertical-align: middle; }}
td.code {{ background-color: {window}; border: none; padding: 8px; }}
td.formula {{ font-family: 'Cambria', 'DejaVu Serif', serif; font-size: x-large; padding-right: 24px; }}
pre {{ white-space: pre-wrap; margin: 0; }}
pre, code {{ font-family: 'Consolas', 'DejaVu Sans Mono', monospace; }}
"""


class Browser(QTextBrowser):
    """`html_of` gives a page by its name. A place is a page's name, with or without an #anchor."""

    moved = Signal(str)

    def __init__(self, html_of: Callable[[str], str]) -> None:
        super().__init__(openLinks=False)
        self._html_of = html_of
        self.place = ""
        self.trail: list[tuple[str, int]] = []  # earlier places, and how far each was scrolled
        self.document().setDocumentMargin(_MARGIN)
        self.anchorClicked.connect(self._follow)
        self._refit = QTimer(self, singleShot=True, interval=50)
        self._refit.timeout.connect(self.redraw)

    @property
    def page(self) -> str:
        return self.place.partition("#")[0]

    def go(self, place: str) -> None:
        if self.place and place != self.place:
            self.trail.append((self.place, self.verticalScrollBar().value()))
        self._show(place, 0)
        self.scrollToAnchor(place.partition("#")[2])

    def back(self) -> None:
        if self.trail:
            self._show(*self.trail.pop())

    def redraw(self) -> None:
        """Show the same place again, in today's colours, width and scenario."""
        if self.place:
            self._show(self.place, self.verticalScrollBar().value())

    def _show(self, place: str, scrolled: int) -> None:
        self.place = place
        self.document().clear()  # it would keep the pictures at their old size
        self.document().setDefaultStyleSheet(_STYLE.format(**theme.current()._asdict()))
        self.setHtml(self._html_of(self.page))
        self.document().documentLayout().documentSize()  # finishes the layout, so that the bar has its full range
        self.verticalScrollBar().setValue(scrolled)
        self.moved.emit(place)

    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        """A picture of the manual, no wider than the page."""
        picture, ratio = QImage(MANUAL / QUrl(name).path()), self.devicePixelRatioF()
        room = self.width() - 2 * _MARGIN - self.verticalScrollBar().sizeHint().width() - 8
        width = round(ratio * min(picture.width(), room))
        picture = picture.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
        picture.setDevicePixelRatio(ratio)
        return picture

    def _follow(self, link: QUrl) -> None:
        if link.scheme():
            QDesktopServices.openUrl(link)
        else:
            self.go(f"{link.path() or self.page}#{link.fragment()}".rstrip("#"))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self.place and event.size().width() != event.oldSize().width() and "<img" in self._html_of(self.page):
            self._refit.start()

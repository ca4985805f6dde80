"""A page of the replay as a picture, and as rows of text."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QPoint, QSize, Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QLabel, QWidget

from hetaro_gui.files.pictures import Block, Picture
from hetaro_gui.replay.page import Page
from hetaro_gui.views.plot import Plot
from hetaro_gui.views.plot_picture import at_least, paint_plot
from hetaro_gui.widgets.basic import row


class PlotRow(QWidget):
    """Plots of one width, side by side."""

    def __init__(self, plots: Sequence[Plot]) -> None:
        super().__init__()
        self.plots = plots
        self.setLayout(layout := row(*plots, spacing=14))
        for place in range(len(plots)):
            layout.setStretch(place, 1)

    def paint_plots(self, painter: QPainter) -> None:
        for plot in self.plots:
            painter.save()
            painter.translate(plot.x(), 0)
            paint_plot(plot, painter)
            painter.restore()


def _paint_wide(plot: Plot, width: int, painter: QPainter) -> None:
    with at_least(plot, QSize(width, 0)):
        paint_plot(plot, painter)


class PagePicture(Picture):
    def __init__(self, page: Page, footer: str) -> None:
        self._view, self.heading, self._footer, self._parts = page, page.subject(), footer, list(page.parts())

    def _block(self, part: QWidget, width: int) -> Block:
        if isinstance(part, PlotRow):
            return Block(part.height(), part.paint_plots)
        if isinstance(part, Plot):
            return Block(part.height(), partial(_paint_wide, part, width))
        if isinstance(part, QLabel) and part.textFormat() == Qt.TextFormat.RichText:
            flags = QWidget.RenderFlag.DrawChildren
            return Block(part.height(), lambda painter: part.render(painter, QPoint(), renderFlags=flags))
        return super()._block(part, width)

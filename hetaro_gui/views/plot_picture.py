"""Painting a plot for a file or the clipboard."""

from collections.abc import Iterator
from contextlib import contextmanager

import pyqtgraph as pg
from PySide6.QtCore import QRectF, QSize
from PySide6.QtGui import QPainter

from hetaro_gui.views.plot import Plot


@contextmanager
def at_least(plot: Plot, size: QSize) -> Iterator[None]:
    """Within this block `plot` is no smaller than `size`, unless its height is fixed."""
    before = plot.size()
    _resize_now(plot, before.expandedTo(size))
    try:
        yield
    finally:
        _resize_now(plot, before)


def _resize_now(plot: Plot, size: QSize) -> None:
    plot.resize(size)
    plot.plotItem.layout.activate()


def paint_plot(plot: Plot, painter: QPainter) -> None:
    """Paint `plot` at the origin, as lines and text that any resolution can show."""
    modes = {item: item.cacheMode() for item in plot.scene().items()}
    # An axis replays a recording of itself, which an SVG would clip wrongly.
    axes = [item for item in modes if isinstance(item, pg.AxisItem) and item.isVisible()]
    try:
        for item in modes:
            item.setCacheMode(item.CacheMode.NoCache)
        for axis in axes:
            axis.setFlag(axis.GraphicsItemFlag.ItemHasNoContents)
        plot.render(painter, QRectF(plot.rect()), plot.rect())
    finally:
        for axis in axes:
            axis.setFlag(axis.GraphicsItemFlag.ItemHasNoContents, False)
        for item, mode in modes.items():
            item.setCacheMode(mode)
    for axis in axes:
        painter.save()
        painter.setTransform(axis.sceneTransform(), True)
        if lines_and_labels := axis.generateDrawSpecs(painter):
            axis.drawPicture(painter, *lines_and_labels)
        painter.restore()

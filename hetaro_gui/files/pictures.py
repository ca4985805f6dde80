"""A view as it is seen: as a picture in PNG, SVG or PDF, and as rows of text."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from html import escape
from typing import NamedTuple

from PySide6.QtCore import QBuffer, QMarginsF, QMimeData, QPoint, QRect, QSize, QSizeF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QImage, QPageSize, QPaintDevice, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QLabel, QWidget

from hetaro_gui.views import ink
from hetaro_gui.views.key import Key
from hetaro_gui.views.plot import Plot
from hetaro_gui.views.plot_picture import at_least, paint_plot
from hetaro_gui.views.table import Table
from hetaro_gui.views.view import View
from hetaro_gui.widgets import theme
from solver.clock import moment
from solver.io.canvas import DPI
from solver.io.naming import method_of, title_of

_MARGIN, _GAP = 10, 5
_LEAST_PLOT = QSize(560, 300)  # a plot that is smaller on screen gets this size, with the same ranges
_LEAST_WIDTH = 420
_METRES_PER_INCH = 0.0254


class Block(NamedTuple):
    height: int
    paint: Callable[[QPainter], None]  # with its top left corner at the origin


def _text(text: str, font: QFont, colour: str, width: int) -> Block:
    place = QFontMetrics(font).boundingRect(QRect(0, 0, width, 0), Qt.TextFlag.TextWordWrap, text)

    def paint(painter: QPainter) -> None:
        painter.setFont(font)
        painter.setPen(QColor(colour))
        painter.drawText(QRect(0, 0, width, place.height()), Qt.TextFlag.TextWordWrap, text)

    return Block(place.height(), paint)


def _plain(cell: str) -> str:
    """Spreadsheets in many countries would read 1,234 as a little more than one."""
    return " ".join(re.sub(r"(?<=\d),(?=\d{3})", "", cell).split())


def as_csv(rows: Iterable[Iterable[object]]) -> bytes:
    """The contents of a CSV file for a spreadsheet."""
    csv.writer(text := io.StringIO(), lineterminator="\n").writerows(rows)
    return text.getvalue().encode("utf-8-sig")  # without the mark, Excel garbles units such as veh·s


class Picture:
    """The plots, tables and captions of `view`, under a heading and over a line that says how they were computed."""

    def __init__(self, view: View, title: str) -> None:
        self._view: QWidget = view
        scenario = view.session.scenario
        self.heading = view.subject() or title
        if view.follows_time:
            self.heading += f", {moment(scenario.run.clock_start, round(view.session.time, 3))}"
        name, method = " ".join(title_of(scenario).split())[:200], method_of(scenario)
        self._footer = method if method.startswith(f"{name},") or not name else f"{name} · {method}"
        self._parts = view.parts()

    @property
    def rows(self) -> list[list[str]]:
        """Those of its tables, with their headings. Rows that are scrolled out of sight are included."""
        tables = [part for part in self._parts if isinstance(part, Table)]
        return [[_plain(cell) for cell in row] for table in tables for row in (table.headings, *table.texts())]

    def for_clipboard(self) -> QMimeData:
        """A drawing goes as an image, and a table as cells that a spreadsheet or a text can take."""
        data = QMimeData()
        notes = [part.text() for part in self._parts if isinstance(part, QLabel)]
        if not all(isinstance(part, (Table, QLabel)) for part in self._parts):
            data.setImageData(self._image())
            notes = []
        if rows := self.rows:
            cells = "".join("<tr>" + "".join(f"<td>{escape(cell)}</td>" for cell in row) + "</tr>" for row in rows)
            after = "".join(f"<p>{escape(note)}</p>" for note in notes)
            data.setHtml(f'<meta charset="utf-8"><table>{cells}</table>{after}')
        if lines := [*map("\t".join, rows), *notes]:
            data.setText("\n".join(lines) + "\n")
        return data

    def as_file(self, suffix: str) -> bytes:
        """The contents of a .png, .svg, .pdf or .csv file."""
        if suffix == ".csv":
            return as_csv(self.rows)
        file = QBuffer()
        file.open(QBuffer.OpenModeFlag.WriteOnly)
        if suffix == ".png":
            self._image().save(file, "PNG")  # type: ignore[call-overload]
        else:
            with self._laid_out() as (size, blocks):
                self._paint((self._svg if suffix == ".svg" else self._pdf)(file, size), size, blocks, 1.0)
        return bytes(file.data().data())

    def _svg(self, file: QBuffer, size: QSize) -> QPaintDevice:
        svg = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)  # the default version cannot clip a zoomed plot
        svg.setOutputDevice(file)
        svg.setResolution(self._view.logicalDpiY())
        svg.setSize(size)
        svg.setViewBox(QRect(QPoint(), size))
        svg.setTitle(self.heading)
        svg.setDescription(self._footer)
        return svg

    def _pdf(self, file: QBuffer, size: QSize) -> QPaintDevice:
        pdf, dpi = QPdfWriter(file), self._view.logicalDpiY()
        pdf.setResolution(dpi)
        pdf.setPageSize(QPageSize(QSizeF(size) / dpi, QPageSize.Unit.Inch, "", QPageSize.SizeMatchPolicy.ExactMatch))
        pdf.setPageMargins(QMarginsF())
        pdf.setTitle(self.heading)
        return pdf

    def _image(self) -> QImage:
        ratio = DPI / self._view.logicalDpiY()
        with self._laid_out() as (size, blocks):
            image = QImage(size * ratio, QImage.Format.Format_RGB32)
            image.fill(QColor(theme.current().card))
            image.setDevicePixelRatio(ratio)
            self._paint(image, size, blocks, ratio)
        image.setDevicePixelRatio(1)
        image.setDotsPerMeterX(round(DPI / _METRES_PER_INCH))  # only now, since it would scale the text again
        image.setDotsPerMeterY(image.dotsPerMeterX())
        return image

    @contextmanager
    def _laid_out(self) -> Iterator[tuple[QSize, list[Block]]]:
        colours, font, bold = theme.current(), self._view.font(), self._view.font()
        bold.setBold(True)
        with ExitStack() as plots:
            widths = [theme.scaled(_LEAST_WIDTH)]
            for part in self._parts:
                if isinstance(part, Plot):
                    plots.enter_context(at_least(part, _LEAST_PLOT * colours.scale))
                if not isinstance(part, (Key, QLabel)):
                    widths.append(sum(part.full_widths()) if isinstance(part, Table) else part.width())
            width = max(widths)
            blocks = [
                _text(self.heading, bold, colours.text, width),
                *(self._block(part, width) for part in self._parts),
                _text(self._footer, font, colours.muted, width),
            ]
            yield QSize(width + 2 * _MARGIN, sum(each.height + _GAP for each in blocks) - _GAP + 2 * _MARGIN), blocks

    def _block(self, part: QWidget, width: int) -> Block:
        if isinstance(part, QLabel):
            return _text(part.text(), part.font(), theme.current().text, width)
        if isinstance(part, Key):
            return Block(part.height_for(width), partial(part.paint, width=width))
        if isinstance(part, Table):
            return Block(part.full_height(), partial(part.paint_whole, width=width))
        if isinstance(part, Plot):
            return Block(part.height(), partial(paint_plot, part))
        if isinstance(part, View):
            return Block(part.height(), part.paint_picture)
        return Block(part.height(), lambda painter: part.render(painter, QPoint()))

    def _paint(self, device: QPaintDevice, size: QSize, blocks: list[Block], ratio: float) -> None:
        with ink.for_picture(ratio), QPainter(device) as painter:
            painter.fillRect(QRect(QPoint(), size), QColor(theme.current().card))
            painter.setClipRect(QRect(QPoint(), size))  # an SVG keeps its last clip where there is none
            painter.setFont(self._view.font())
            painter.translate(_MARGIN, _MARGIN)
            for block in blocks:
                painter.save()
                block.paint(painter)
                painter.restore()
                painter.translate(0, block.height + _GAP)

"""A sweep's charts side by side, pointing at the same row."""

from functools import partial

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from hetaro_gui.sweeps.chart_plot import NO_ROW, ChartPlot
from hetaro_gui.widgets import theme
from hetaro_gui.widgets.basic import action, card, column, label
from solver import Sweep
from solver.studies.charts import Chart

_GLYPHS = {"": "●", "s": "■", "^": "▲", "D": "◆", "v": "▼", "P": "✚", "X": "✖"}  # by marker
_MOST_COLUMNS = 4
_NEXT_PLOT_MS = 70  # time to paint the last one, and for a frame of playback after that


def _legend(chart: Chart) -> QLabel:
    text = theme.current().text
    entries = (
        f'<span style="color:{series.colour or text}">{"– –" if series.guide else _GLYPHS[series.marker]}</span>&nbsp;'
        + series.name.replace(" ", "&nbsp;").replace("-", "&#8209;")
        for series in chart.series
    )
    return QLabel("&nbsp;&nbsp; ".join(entries), wordWrap=len(chart.series) > 3)


class Board(QWidget):
    pointed = Signal()
    picked = Signal(int)

    def __init__(self, hint: str) -> None:
        super().__init__()
        self.plots: list[ChartPlot] = []
        self._charts: list[Chart] = []
        self.row = NO_ROW
        self._built: tuple[object, ...] = ()
        waiting = label(hint, "muted", wrap=True)
        waiting.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._cards = [card(waiting)]
        self._layout = QGridLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setSpacing(6)
        self._layout.addWidget(self._cards[0])
        self.addAction(action(self, "&Copy the charts", self._copy, "Ctrl+C"))
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)

    def _copy(self) -> None:
        QGuiApplication.clipboard().setPixmap(self.grab())

    def show_charts(self, sweep: Sweep, charts: list[Chart]) -> None:
        if self._built != (wanted := (sweep, [(chart.title, chart.label) for chart in charts], theme.current())):
            self._built = wanted
            self.clear()
        self._charts = charts
        for plot, chart in zip(self.plots, charts, strict=False):
            if chart.simulated:  # one from a formula is complete from the start
                plot.show_chart(chart)
        if not self.plots:
            self._add_plot(sweep)

    def clear(self) -> None:
        for each in self._cards:
            self._layout.removeWidget(each)
            each.hide()  # first, since a closed plot cannot take the news that the mouse has left it
            each.deleteLater()
        for plot in self.plots:  # left open, they can crash the interpreter's exit
            plot.close()
            plot.deleteLater()
        self.plots, self._cards, self._charts, self.row = [], [], [], NO_ROW

    @property
    def building(self) -> bool:
        return len(self.plots) < len(self._charts)

    def _add_plot(self, sweep: Sweep) -> None:
        """One at a time, since building and painting them all at once would stall the window."""
        charts, place, mapped = self._charts, len(self.plots), len(sweep.vary) == 2
        columns = -(-len(charts) // (rows := -(-len(charts) // _MOST_COLUMNS)))
        chart = shown = charts[place]
        with_bar = mapped and chart is charts[-1]  # the maps share one scale
        if with_bar and rows > 1:  # so low a bar has room only for the unit
            chart = chart._replace(title=f"{chart.title}. {chart.label}", label=chart.unit)
        if not place:  # all the room is shared out now, so that no chart moves when the next one comes
            for across in range(_MOST_COLUMNS):
                wider = mapped and across == (len(charts) - 1) % columns
                self._layout.setColumnStretch(across, (4 + wider) * (across < columns))
            for down in range(max(rows, self._layout.rowCount())):
                self._layout.setRowStretch(down, int(down < rows))
        plot, content = ChartPlot(sweep, chart, with_bar), QWidget()
        plot.row_pointed.connect(self._point)
        plot.row_picked.connect(self.picked)
        content.setLayout(column(label(chart.title, "heading"), *([] if mapped else [_legend(chart)]), plot))
        if rows > 1:
            plot.setMinimumHeight(90)
        self.plots.append(plot)
        self._cards.append(card(content, margin=8))
        self._layout.addWidget(self._cards[-1], *divmod(place, columns))
        plot.show_chart(shown)
        QTimer.singleShot(_NEXT_PLOT_MS, self, partial(self._go_on, plot, sweep))

    def _go_on(self, last: ChartPlot, sweep: Sweep) -> None:
        if self.building and self.plots[-1] is last:  # or else other charts are wanted by now
            self._add_plot(sweep)

    def _point(self, index: int) -> None:
        if index != self.row:
            self.row = index
            for plot in self.plots:
                plot.row = index
                plot.redraw()
            self.pointed.emit()

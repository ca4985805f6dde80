"""A sweep's charts side by side, pointing at the same row."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QLabel, QWidget

from hetaro_gui import theme
from hetaro_gui.sweeps.chart_plot import NO_ROW, ChartPlot
from hetaro_gui.widgets import card, column, label, row
from solver import Sweep
from solver.analysis.sweeps.charts import Chart


def _legend(chart: Chart) -> QLabel:
    text = theme.current().text
    entries = (
        f'<span style="color:{series.colour or text}">{"– –" if series.guide else "●"}</span> {series.name}'
        for series in chart.series
    )
    return QLabel("&nbsp;&nbsp; ".join(entries))


class Board(QWidget):
    pointed = Signal()
    picked = Signal(int)

    def __init__(self, hint: str) -> None:
        super().__init__()
        self.plots: list[ChartPlot] = []
        self.row = NO_ROW
        self._built: tuple[object, ...] = ()
        waiting = label(hint, "muted", wrap=True)
        waiting.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._cards = [card(waiting)]
        self._layout = row(*self._cards)
        self.setLayout(self._layout)

    def show_charts(self, sweep: Sweep, charts: list[Chart]) -> None:
        if self._built != (wanted := (sweep, [(chart.title, chart.label) for chart in charts], theme.current())):
            self._built = wanted
            self._build(sweep, charts)
        for plot, chart in zip(self.plots, charts, strict=True):
            plot.show_chart(chart)

    def clear(self) -> None:
        for each in self._cards:
            self._layout.removeWidget(each)
            each.hide()  # first, since a closed plot cannot take the news that the mouse has left it
            each.deleteLater()
        for plot in self.plots:  # left open, they can crash the interpreter's exit
            plot.close()
            plot.deleteLater()
        self.plots, self._cards, self.row = [], [], NO_ROW

    def _build(self, sweep: Sweep, charts: list[Chart]) -> None:
        self.clear()
        mapped = len(sweep.vary) == 2
        for chart in charts:
            with_bar = mapped and chart is charts[-1]  # the maps share one scale
            plot, content = ChartPlot(sweep, chart, with_bar), QWidget()
            plot.row_pointed.connect(self._point)
            plot.row_picked.connect(self.picked)
            content.setLayout(column(label(chart.title, "heading"), *([] if mapped else [_legend(chart)]), plot))
            self.plots.append(plot)
            self._cards.append(card(content, margin=8))
            self._layout.addWidget(self._cards[-1], 5 if with_bar else 4)

    def _point(self, index: int) -> None:
        if index != self.row:
            self.row = index
            for plot in self.plots:
                plot.row = index
                plot.redraw()
            self.pointed.emit()

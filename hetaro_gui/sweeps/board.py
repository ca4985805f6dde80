"""A sweep's charts side by side, pointing at the same row."""

from collections.abc import Iterator

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from hetaro_gui.state.playback import Playback
from hetaro_gui.sweeps.chart_plot import NO_ROW, ChartPlot
from hetaro_gui.widgets import theme
from hetaro_gui.widgets.basic import action, card, column, label
from solver import Sweep
from solver.studies.charts import Chart

_GLYPHS = {"": "●", "s": "■", "^": "▲", "D": "◆", "v": "▼", "P": "✚", "X": "✖"}  # by marker
_MOST_COLUMNS = 4
_PAUSE_MS = 45  # between two steps of the building, in which the last is painted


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

    def __init__(self, hint: str, playback: Playback) -> None:
        super().__init__()
        self._playback, self.building = playback, False
        self.plots: list[ChartPlot] = []
        self._charts: list[Chart] = []
        self.row = NO_ROW
        self._built: tuple[object, ...] = ()
        self._steps: Iterator[bool] = iter(())
        self._next_step = QTimer(self, interval=_PAUSE_MS, singleShot=True)
        self._next_step.timeout.connect(self._ask_for_turn)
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
            self._steps, self.building = self._build(sweep, len(charts)), True
            self._next_step.start()
        self._charts = charts
        for plot, chart in zip(self.plots, charts, strict=False):
            if chart.simulated:  # one from a formula is complete from the start
                plot.show_chart(chart)

    def clear(self) -> None:
        self._next_step.stop()
        self._steps, self.building = iter(()), False
        for each in self._cards:
            self._layout.removeWidget(each)
            each.hide()  # first, since a closed plot cannot take the news that the mouse has left it
            each.deleteLater()
        for plot in self.plots:  # left open, they can crash the interpreter's exit
            plot.close()
            plot.deleteLater()
        self.plots, self._cards, self._charts, self.row = [], [], [], NO_ROW

    def _ask_for_turn(self) -> None:
        self._playback.between_frames(self._build_on)

    def _build_on(self) -> None:
        self.building = next(self._steps, False)
        if self.building:
            self._next_step.start()

    def _build(self, sweep: Sweep, count: int) -> Iterator[bool]:
        """In small steps, since building and painting all the plots at once would stall the window."""
        mapped, columns = len(sweep.vary) == 2, -(-count // (rows := -(-count // _MOST_COLUMNS)))
        # All the room is shared out now, so that no chart moves when the next one comes.
        for across in range(_MOST_COLUMNS):
            wider = mapped and across == (count - 1) % columns
            self._layout.setColumnStretch(across, (4 + wider) * (across < columns))
        for down in range(max(rows, self._layout.rowCount())):
            self._layout.setRowStretch(down, int(down < rows))
        for place in range(count):
            chart, with_bar = self._charts[place], mapped and place == count - 1  # the maps share one scale
            if with_bar and rows > 1:  # so low a bar has room only for the unit
                chart = chart._replace(title=f"{chart.title}. {chart.label}", label=chart.unit)
            self.plots.append(plot := ChartPlot(sweep, chart, with_bar))
            plot.row_pointed.connect(self._point)
            plot.row_picked.connect(self.picked)
            yield True
            content = QWidget()
            content.setLayout(column(label(chart.title, "heading"), *([] if mapped else [_legend(chart)]), plot))
            if rows > 1:
                plot.setMinimumHeight(90)
            self._cards.append(card(content, margin=8))
            self._layout.addWidget(self._cards[-1], *divmod(place, columns))
            plot.show_chart(self._charts[place])
            yield place < count - 1

    def _point(self, index: int) -> None:
        if index != self.row:
            self.row = index
            for plot in self.plots:
                plot.row = index
                plot.redraw()
            self.pointed.emit()

"""Queue length against time, and travel time against the time of entry."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from hetaro_gui.state.session import Session
from hetaro_gui.views import ink
from hetaro_gui.views.curves import ByClass
from hetaro_gui.views.key import Key
from hetaro_gui.views.plot import Plot, pen, round_up
from hetaro_gui.views.view import View
from hetaro_gui.widgets import theme
from hetaro_gui.widgets.basic import Choice, column, figure, row
from hetaro_gui.widgets.header import Header
from solver import Scenario
from solver.analysis.street_series import cycle_means, longest_cycle, queue_places, queue_series, travel_times
from solver.clock import moment
from solver.io.figures.marks import Span, bands_of
from solver.io.road_marks import BLOCKED
from solver.results import Frames
from solver.style import CLASS_NAMES, looks_of, time_label

_LONGEST_NAME = 26
_ALL = "total"
_MANY_CYCLES = 8  # so many can no longer be told apart


class _Chart(View):
    """Curves over the run's time, for one direction. The wheel zooms, and a click goes to that time."""

    quantity: tuple[str, str]  # its name and unit
    across = ""  # the name of the time axis, if that says more than "Time"

    def __init__(self, session: Session, *choices: Choice) -> None:
        super().__init__(session)
        self.plot, self._key = Plot(), Key()
        self.plot.box.setMouseEnabled(True, False)
        self.curves = ByClass(self.plot.add_curve, (), marked=True)
        self.series: dict[str, np.ndarray] = {}
        self.time = np.zeros(0)
        self._scenario = session.scenario  # of the direction on show
        self._duration, self._note = 0.0, ""
        for choice in choices:
            choice.activated.connect(self.refresh)
        self.plot.overlays.append(self._paint_marks)
        self.plot.pointed.connect(self._report)
        self.plot.left.connect(self._clear_reading)
        self.plot.picked.connect(self._seek)
        self.plot.scene().sigMouseClicked.connect(lambda click: self._seek(click.scenePos()))
        self.plot.reset.connect(self._show_whole_run)
        self.plot.box.sigXRangeChanged.connect(self._draw)
        self.plot.box.sigResized.connect(self._draw)
        session.opposite.changed.connect(self._on_growth)
        self.header = Header(row(*choices, None))
        self.setLayout(column(self.header, self._key, self.plot, margin=2, spacing=1))

    @property
    def follows_time(self) -> bool:
        return False

    @property
    def is_opposite(self) -> bool:
        raise NotImplementedError

    def read(self, frames: Frames) -> dict[str, np.ndarray]:
        """The values by frame, for each class or for all together."""
        raise NotImplementedError

    def _show_whole_run(self) -> None:
        self._duration = duration = self.session.scenario.run.duration
        self.plot.box.setLimits(xMin=0, xMax=duration, minXRange=1e-3 * duration)
        self.plot.box.setXRange(0, duration, padding=0)

    def show_scenario(self) -> None:
        run = self.session.scenario.run
        self.plot.set_time_axis("bottom", run.clock_start)
        across = self.across + " (s)" * (run.clock_start is None) if self.across else time_label(run.clock_start)
        self.plot.set_labels(across, "{} ({})".format(*self.quantity))
        if self._duration != run.duration:
            self._show_whole_run()

    def show_history(self) -> None:
        session = self.session
        run = session.opposite.run() if self.is_opposite else session.outlook
        self._note = session.opposite.note if self.is_opposite else session.forecast_note
        self.series = {}
        if run and len(frames := run.history.frames) > 1:
            self._scenario, self.time, self.series = frames.scenario, frames.time, self.read(frames)
        elif not self._note:
            self._note = "Press Space to run" if self.preferences["forecast"] == "off" else "Computing…"
        self.curves.follow(tuple(self.series))
        looks = looks_of(self._scenario.classes)
        for name in self.series.keys() & looks:
            self.curves[name].look = looks[name]
        self._key.show_entries({name: looks[name] for name in self.series if name in looks})
        self._key.setVisible(bool(self._key.classes))
        top = round_up(max((np.nanmax(each, initial=0.0) for each in self.series.values()), default=0.0))
        self.plot.box.setYRange(-0.015 * top, top, padding=0)
        self._draw()

    def _draw(self) -> None:
        for name, curve in self.curves.items():
            curve.show_profile(self.time, self.series[name], pen(curve.look.colour or theme.current().text, 1.4))
        self.plot.redraw()

    def show_frame(self) -> None:
        self.plot.redraw()

    def _report(self, time: float) -> None:
        if self.series and time <= self.time[-1]:
            frame, (what, unit) = int(np.abs(self.time - time).argmin()), self.quantity
            texts = (
                f"{what if name == _ALL else CLASS_NAMES[name]} {figure(values[frame], 3)} {unit}"
                for name, values in self.series.items()
                if np.isfinite(values[frame])
            )
            self.session.hovered.emit(
                "  ·  ".join([moment(self._scenario.run.clock_start, self.time[frame], ".4g"), *texts])
            )

    def _clear_reading(self) -> None:
        self.session.hovered.emit("")

    def _seek(self, pixel: QPointF) -> None:
        if self.plot.area().contains(pixel):
            self.session.seek(self.plot.to_data(pixel)[0])

    def _shade(self, painter: QPainter, spells: list[Span], colour: str, text: str) -> None:
        area = self.plot.area()
        for count, spell in enumerate(spells):
            left, right = (self.plot.to_pixel(time, 0).x() for time in spell)
            place = QRectF(left, area.top(), right - left, area.height()) & area
            painter.fillRect(place, theme.translucent(colour, 0.16))
            if not count and painter.fontMetrics().horizontalAdvance(text) < place.width():
                painter.setPen(theme.current().muted)
                painter.drawText(place, Qt.AlignmentFlag.AlignHCenter, text)

    def _paint_marks(self, painter: QPainter) -> None:
        area, scenario = self.plot.area(), self._scenario
        self._shade(painter, [(0.0, scenario.run.warm_up)], theme.current().muted, "warm-up")
        for band in (each for each in bands_of(scenario) if each.is_timed and each.colour == BLOCKED):
            self._shade(painter, band.spells_within((0.0, self._duration)), BLOCKED, band.element.name or band.label)
        if self.session.time > 0 and not ink.in_picture():
            painter.setPen(pen(theme.current().accent))
            x = self.plot.to_pixel(self.session.time, 0).x()
            painter.drawLine(QPointF(x, area.top()), QPointF(x, area.bottom()))
        if self._note:
            self.plot.paint_tag(painter, self._note, area.topLeft() if self.series else area.center())


def _directions(scenario: Scenario) -> dict[bool, Scenario]:
    return {False: scenario} | ({True: scenario.opposite_direction()} if scenario.opposite else {})


class QueueView(_Chart):
    quantity = "Queue", "m"

    def __init__(self, session: Session) -> None:
        self.place = Choice({}, "The signal or incident")
        self.detail = Choice({False: "All traffic", True: "By class"}, "Whose queue to plot")
        super().__init__(session, self.place, self.detail)
        self._names: dict[tuple[bool, int], str] = {}

    def subject(self) -> str:
        return f"Queue: {self._names[self.place.value]}" if self._names else ""

    @property
    def is_opposite(self) -> bool:
        return bool(self._names) and self.place.value[0]

    def show_scenario(self) -> None:
        super().show_scenario()
        names = {
            (opposite, number): (" ".join(name.split()), ", opposite" * opposite)
            for opposite, scenario in _directions(self.session.scenario).items()
            for number, (_, name, _) in enumerate(queue_places(scenario, opposite))
        }
        self._names = {key: name + way for key, (name, way) in names.items()}
        self.place.follow(
            {key: name[:_LONGEST_NAME] + "…" * (len(name) > _LONGEST_NAME) + way for key, (name, way) in names.items()}
        )

    def read(self, frames: Frames) -> dict[str, np.ndarray]:
        if len(queues := queue_series(frames)) != sum(way == self.is_opposite for way, _ in self._names) or not queues:
            return {}  # the forecast may be from before this one was added
        queue = queues[self.place.value[1]]
        return (
            {name: queue.classes[name] for name in frames.scenario.classes_in_use}
            if self.detail.value
            else {_ALL: queue.length}
        )


class TravelTimeView(_Chart):
    quantity, across = ("Travel time", "s"), "Time of arrival at the entrance"

    def __init__(self, session: Session) -> None:
        self.direction = Choice({False: "Forward"}, "The direction")
        self.means = Choice({}, "A mean over the longest cycle hides the ups and downs that red and green give")
        super().__init__(session, self.direction, self.means)

    def subject(self) -> str:
        return "Travel time" + " in the opposite direction" * self.is_opposite + ", mean over a cycle" * self._averages

    @property
    def _averages(self) -> bool:
        return bool(self.means.count() and self.means.value)

    @property
    def is_opposite(self) -> bool:
        return self.direction.value

    def show_scenario(self) -> None:
        super().show_scenario()
        self.direction.follow({False: "Forward"} | ({True: "Opposite"} if self.session.scenario.opposite else {}))
        cycle, duration = longest_cycle(self.session.scenario), self.session.scenario.run.duration
        many = 0 < _MANY_CYCLES * cycle <= duration
        if many != (self.means.count() > 1):
            self.means.offer({True: "Mean over a cycle", False: "Each arrival"} if many else {})
        for choice in (self.direction, self.means):
            choice.setVisible(choice.count() > 1)

    def read(self, frames: Frames) -> dict[str, np.ndarray]:
        times = {name: travel_times(frames, name) for name in frames.scenario.classes_in_use}
        if not (self._note or any(np.isfinite(each).any() for each in times.values())):
            self._note = "Nobody has driven the whole road yet"
        return {name: cycle_means(frames, each) for name, each in times.items()} if self._averages else times

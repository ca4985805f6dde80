"""Run, pause, step and reset, the playback speed and the time slider."""

import math

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from hetaro_gui.state.session import Session
from hetaro_gui.widgets import theme
from hetaro_gui.widgets.basic import Choice, action, fit_to_font, label, row, set_icon, tool_button
from solver.clock import moment

_RATES = {rate: f"{rate:g}×" for rate in (0.05, 0.1, 0.25, 0.5, 1.0, 2.0, 5.0, 10.0, 30.0)} | {math.inf: "Fastest"}
_MARGIN = 9


class Timeline(QWidget):
    """A slider over the whole duration that also shows how much is computed."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.setMinimumSize(60, 24)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setAccessibleName("Time")
        self.setToolTip("Drag to any time that is computed. The arrow keys step.")
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def pixel_of(self, time: float) -> float:
        return _MARGIN + (self.width() - 2 * _MARGIN) * time / self._session.scenario.run.duration

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        per_pixel = self._session.scenario.run.duration / (self.width() - 2 * _MARGIN)
        self._session.seek((event.position().x() - _MARGIN) * per_pixel, reach=1.5 * per_pixel)

    mousePressEvent = mouseMoveEvent

    def paintEvent(self, event: QPaintEvent) -> None:
        session, colours, middle = self._session, theme.current(), self.height() / 2
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            for until, colour in (
                (session.scenario.run.duration, QColor(colours.border)),
                (session.run.history.end, theme.translucent(colours.accent, 0.35)),
                (session.time, QColor(colours.accent)),
            ):
                painter.setBrush(colour)
                painter.drawRoundedRect(QRectF(_MARGIN, middle - 2.5, self.pixel_of(until) - _MARGIN, 5), 2.5, 2.5)
            painter.setPen(QPen(QColor(colours.accent), 2))
            painter.setBrush(QColor(colours.card))
            painter.drawEllipse(QRectF(self.pixel_of(session.time) - 6, middle - 6, 12, 12))


class Transport(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.play = action(self, "&Run", session.toggle, "Space", "play")
        self.play.setToolTip("Run or pause (Space)")
        self.forward = action(self, "Step &forward", session.step, "Right; .", "step", "To the next recorded frame")
        self.back = action(self, "Step &back", lambda: session.step(-1), "Left; ,", "back")
        self.reset = action(self, "R&eset to the start", session.reset, "Home", "reset")
        self.commands = [
            self.play,
            self.forward,
            self.back,
            action(self, "Small step forward", lambda: session.step(1, fine=True), "Shift+Right"),
            action(self, "Small step back", lambda: session.step(-1, fine=True), "Shift+Left"),
            self.reset,
            action(self, "Go to the latest frame", lambda: session.seek(session.run.history.end), "End"),
            action(self, "Play faster", lambda: self._shift_rate(1), "]"),
            action(self, "Play slower", lambda: self._shift_rate(-1), "["),
        ]
        self.rate = Choice(_RATES, "Playback speed, in simulated seconds per second ([ and ])")
        self.rate.choose(session.rate)
        self.rate.currentIndexChanged.connect(self._set_rate)
        self._suited_rate = session.rate
        session.restarted.connect(self._suit_rate)
        self._suit_rate()
        self.timeline = Timeline(session)
        self.clock = label()
        self.play_button = tool_button(self.play, with_text=True)
        buttons = [tool_button(command) for command in (self.back, self.forward, self.reset)]
        self.setLayout(row(self.play_button, *buttons, self.rate, self.timeline, self.clock, spacing=3))
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        for signal in (session.restarted, session.grown, session.moved):
            signal.connect(self._show_time)
        session.playing_changed.connect(self._show_playing)
        fit_to_font(self, self._fit_text)

    def _fit_text(self) -> None:
        self.play_button.setFixedWidth(self.fontMetrics().horizontalAdvance("Pause") + 48)
        self._show_time()

    def _shift_rate(self, by: int) -> None:
        self.rate.setCurrentIndex(min(max(self.rate.currentIndex() + by, 0), self.rate.count() - 1))

    def _suit_rate(self) -> None:
        """Until the user chooses a speed, a long run plays within a minute."""
        if self.rate.value == self._suited_rate:
            self._suited_rate = next(
                rate for rate in _RATES if rate >= max(1, self._session.scenario.run.duration / 60)
            )
            self.rate.choose(self._suited_rate)

    def _set_rate(self) -> None:
        self._session.rate = self.rate.value

    def _show_time(self) -> None:
        run = self._session.scenario.run
        spec = f".{max(0, 3 - math.floor(math.log10(run.duration)))}f"
        widest = moment(run.clock_start, run.duration, spec)
        # A fixed size spares the whole window a new layout on every frame.
        self.clock.setFixedSize(self.fontMetrics().horizontalAdvance(widest) + 10, self.fontMetrics().height() + 4)
        self.clock.setText(moment(run.clock_start, self._session.time, spec))
        self.timeline.update()

    def _show_playing(self) -> None:
        self.play.setText("&Pause" if self._session.playing else "&Run")
        set_icon(self.play, "pause" if self._session.playing else "play")

"""Who has the interpreter when. The clock here is made up, so no test depends on the machine's speed."""

import sys
from functools import partial

import numpy as np
import pytest
from PySide6.QtCore import QEvent, QObject, QPoint, Signal
from user import wait, wait_until

import solver
from hetaro_gui.state import catch_up, courtesy, pace
from hetaro_gui.state.history import History
from hetaro_gui.views.road import RoadView
from solver.simulation import first_frame


class Clock:
    """Time passes only in sleep. `meanwhile` is what the window does then."""

    def __init__(self):
        self.now, self.meanwhile = 0.0, lambda: None

    def monotonic(self):
        return self.now

    def sleep(self, seconds):
        self.now += seconds
        self.meanwhile()


@pytest.fixture
def clock(monkeypatch):
    monkeypatch.setattr(courtesy, "time", made_up := Clock())
    return made_up


def test_work_does_not_wait_for_an_idle_window_or_for_a_frame_that_is_not_yet_due(clock):
    (window := courtesy.Courtesy()).expect_frame(0.016)
    window.wait()
    assert clock.now == 0


def test_work_waits_until_the_window_has_rested_even_if_it_is_busy_again_at_once(clock):
    (window := courtesy.Courtesy()).make_way()
    clock.meanwhile = lambda: clock.now > 0.01 and (window.rest(), window.make_way())
    window.wait()
    assert clock.now == pytest.approx(0.01, abs=0.001)


@pytest.mark.parametrize("begin", [courtesy.Courtesy.make_way, partial(courtesy.Courtesy.expect_frame, seconds=0)])
def test_a_window_that_never_rests_is_told_that_it_owes_a_turn_and_cannot_starve_the_work(clock, begin):
    begin(window := courtesy.Courtesy())
    owed = []
    clock.meanwhile = lambda: owed.append(window.owes_turn)
    window.wait()
    assert clock.now == pytest.approx(0.05, abs=0.001)
    assert not owed[0] and owed[-1] and not window.owes_turn


def test_work_without_pauses_is_watched_only_while_the_window_has_been_busy_lately(clock):
    window, tracer = courtesy.Courtesy(), sys.gettrace()
    sys.settrace(None)
    try:
        window.make_way()
        window.wait_at_every_call()
        while_busy = sys.gettrace()
        clock.now += 2
        window.wait_at_every_call()
        later = sys.gettrace()
    finally:
        sys.settrace(tracer)
    assert while_busy is not None and later is None


def test_steps_are_spread_over_frames_only_during_playback_and_end_with_the_window(launch):
    session, done = launch().session, []
    steps = [partial(done.append, number) for number in range(3)]
    session.between_frames(*steps)
    assert done == [0, 1, 2]
    session.play()
    session.between_frames(*steps)
    assert len(done) == 3
    wait_until(lambda: done[3:] == [0, 1, 2])
    session.between_frames(*steps[:2])
    session.pause()
    session.between_frames(steps[2])
    wait_until(lambda: len(done) == 9)
    assert done[6:] == [0, 1, 2]
    session.play()
    session.between_frames(*steps)
    session.close()
    wait(150)
    assert len(done) == 9


def test_each_frame_makes_room_for_one_step(launch):
    spare, done = pace.SpareTime(launch().session.background), []
    spare.follow(playing=True)
    for number in range(3):
        spare.add(partial(done.append, number))
    for frames in (1, 2):
        spare.follow(playing=True)
        wait_until(lambda count=frames: len(done) >= count)
        wait(20)
        assert done == [*range(frames)]


def played(run_rate, frame_gap, seconds=6, tick=0.025):
    """The times on show, beside a run that computes `run_rate` seconds in each, with frames `frame_gap` apart."""
    shown = [0.0]
    for now in np.arange(tick, seconds, tick):
        shown.append(pace.eased(shown[-1], shown[-1] + tick, (1 + run_rate * now // frame_gap) * frame_gap, tick))
    return np.diff(shown) / tick


def test_playback_slows_to_the_pace_of_a_slow_run_and_never_stands():
    rates = played(0.5, 0.07)[80:]
    assert rates.mean() == pytest.approx(0.5, abs=0.01) and rates.min() > 0.3 and rates.max() < 0.7


def test_playback_keeps_its_own_pace_behind_a_quick_run():
    assert played(3, 0.07)[4:] == pytest.approx(1)


def test_a_profile_follows_a_stroke_a_moment_later_without_the_release(user):
    def highest():
        return user.window.density.curves["car"].yData.max()

    before = highest()
    user.drag((20, 0.95), (60, 0.95), release=False)
    assert highest() == before
    wait_until(lambda: highest() > before)
    assert highest() == user.session.frame.car.density.max() and user.window.document.dragging


class SlowForecast(QObject):
    landed = Signal()
    busy = True


def test_the_lesser_views_wait_for_the_forecast_but_not_for_ever(qapp, monkeypatch):
    monkeypatch.setattr(catch_up, "_LONGEST_WAIT", 600)
    pace, calls = catch_up.CatchUp(forecast := SlowForecast()), []
    pace.due.connect(lambda: calls.append("due"))
    pace.ask()
    wait(120)
    assert not calls
    forecast.landed.emit()
    assert not calls  # the forecast is painted first
    wait_until(lambda: calls)
    monkeypatch.setattr(catch_up, "_LONGEST_WAIT", 0.01)
    pace.ask()
    wait_until(lambda: len(calls) == 2)


@pytest.mark.parametrize("preset", ["signalised-street", "arterial"])
def test_every_view_follows_a_dragged_signal_before_the_release(launch, preset):
    user = launch(preset, {"run.duration": 30, "run.warm_up": 0}, forecast="on")
    user.settle()
    plots, painted = [user.canvas, user.window.density.plot, user.window.space_time.plot], set()

    class Paints(QObject):
        def eventFilter(self, watched, event):
            if event.type() == QEvent.Type.Paint and user.scenario.signal[0].position != before:
                painted.add(watched)
            return False

    before, spy = user.scenario.signal[0].position, Paints()
    for widget in (widgets := {user.window.findChild(RoadView), *(plot.viewport() for plot in plots)}):
        widget.installEventFilter(spy)
    grip = user.plate("signal", 0).center().toPoint()
    user.drag(grip, grip - QPoint(40, 0), release=False)
    wait_until(lambda: painted >= {each for each in widgets if each.isVisible()})
    assert user.window.document.dragging and len(painted) >= 3
    if user.scenario.opposite:
        assert user.session.opposite.note == "Follows when you let go"


def test_a_history_takes_no_room_before_it_fills_and_then_keeps_its_start():
    start = first_frame(scenario := solver.load("paper-congested-20", {"run.duration": 3}))
    history = History(start)
    assert history.frames.cells.base.nbytes == start.cells.nbytes
    assert history.peak("density", "car") == start.car.density.max()
    for batch in solver.Simulation(scenario, "numpy"):
        history.append(batch)
    assert np.array_equal(history.frames.cells, solver.simulate(scenario).cells)

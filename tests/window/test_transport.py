import numpy as np
import pytest
from PySide6.QtCore import QPoint
from user import has_colour, pixels, wait, wait_until

import solver
from hetaro_gui.state import history
from solver.style import CLASS_COLOURS

LONG = {"run.duration": 50_000, "run.cells": 2000, "run.time_step": "auto"}


@pytest.mark.slow
def test_space_plays_to_the_end_and_draws_both_classes(user):
    user.choose(user.window.transport.rate, 30.0)
    user.keys("Space")
    assert user.session.playing
    user.settle()
    expected = solver.simulate(user.scenario)
    assert user.session.time == 6
    assert np.array_equal(user.session.frame.cells[0], expected.cells[-1])
    for view, quantity in ((user.window.density, "density"), (user.window.speed, "speed")):
        picture = pixels(view.plot)
        for name, colour in CLASS_COLOURS.items():
            for cell in (3, 20, 36):
                place = view.plot.to_pixel(expected.x[cell], expected.field(name, quantity)[-1, cell])
                assert has_colour(picture, colour, place)


@pytest.mark.slow
def test_the_map_is_bright_where_the_cars_are(user):
    user.run_to_end()
    plot = user.window.space_time.plot
    picture = pixels(plot)
    dense, thin = (plot.to_pixel(x, 0.5).toPoint() for x in (160, 195))
    assert picture[dense.y(), dense.x()].sum() > picture[thin.y(), thin.x()].sum() + 200


@pytest.mark.slow
def test_motion_is_smooth_between_recorded_frames(user):
    times = []
    user.session.moved.connect(lambda: times.append(user.session.time))
    user.choose(user.window.transport.rate, 0.25)
    user.keys("Space")
    wait_until(lambda: len(times) >= 8)
    user.keys("Space")
    assert not user.session.playing
    assert 0 < times[0] < times[7] < 1
    assert np.diff(user.session.run.history.frames.time).max() < 0.11


@pytest.mark.slow
def test_step_goes_to_the_recorded_frames_and_reset_to_the_start(user):
    for expected in (1, 2):
        user.keys("Right")
        wait_until(lambda expected=expected: user.session.time == expected)
    user.keys("Shift+Left")
    assert 1.8 < user.session.time < 2
    user.keys("Left")
    assert user.session.time == 1
    user.keys("Home")
    assert user.window.transport.clock.text() == "t = 0.000 s"


@pytest.mark.slow
def test_the_slider_and_the_map_go_to_a_time(user):
    user.run_to_end()
    timeline, plot = user.window.transport.timeline, user.window.space_time.plot
    user.click(timeline, QPoint(round(timeline.pixel_of(4)), 12))
    assert user.session.time == 4
    user.click(plot.viewport(), plot.to_pixel(100, 2).toPoint())
    assert user.session.time == 2


@pytest.mark.slow
def test_continuing_from_a_frame_carries_on_the_same_run(user):
    whole = solver.simulate(user.scenario)
    user.run_to_end()
    user.session.seek(2)
    user.keys("Ctrl+Return")
    assert user.session.time == 0
    assert solver.simulate(user.scenario).cells[4] == pytest.approx(whole.cells[6], abs=1e-10)


@pytest.mark.slow
def test_editing_in_mid_run_plays_on_and_never_moves_to_a_frame_of_the_old_run(launch):
    user = launch(changes=LONG)
    shown = []
    user.session.moved.connect(lambda: shown.append(user.session.frame.scenario is user.scenario))
    user.keys("Space")
    for width in ("11", "10", "9"):
        wait(60)
        time = user.session.time
        user.set("road.width", width)
        wait_until(lambda: not user.session.behind)
        assert user.session.playing and user.session.time >= time
        assert user.session.frame.scenario.road.width == float(width)
    assert all(shown)


@pytest.mark.slow
def test_closing_in_mid_run_stops_the_thread(launch):
    user = launch(changes=LONG)
    user.keys("Space")
    wait_until(lambda: user.session.run.computing)
    task = user.session.run.task
    assert user.window.close()
    assert task.isFinished()


@pytest.mark.slow
def test_axes_only_grow_during_a_run(launch):
    user = launch(changes={"initial.total_density": [[100, 0.5], [100, 1.0]], "run.duration": 30})
    tops = [user.window.density.plot.box.viewRange()[1][1]]
    user.session.grown.connect(lambda: tops.append(user.window.density.plot.box.viewRange()[1][1]))
    user.run_to_end()
    user.keys("Home")
    assert tops == sorted(tops)
    assert user.window.density.plot.box.viewRange()[1][1] >= user.session.run.history.peak("density") > 1


@pytest.mark.slow
def test_plots_zoom_together(user):
    user.window.density.plot.box.setXRange(50, 90, padding=0)
    for plot in (user.canvas, user.window.speed.plot, user.window.space_time.plot):
        assert plot.box.viewRange()[0] == pytest.approx([50, 90])
    user.keys("Ctrl+0")
    assert user.window.speed.plot.box.viewRange()[0] == pytest.approx([0, 200])


@pytest.mark.slow
def test_a_long_run_is_thinned_and_says_so(launch, monkeypatch):
    monkeypatch.setattr(history, "MEMORY", 20_000)
    user = launch(changes={"run.duration": 20, "run.record_every": 0.1})
    user.run_to_end()
    frames = user.session.run.history.frames
    assert frames.cells.nbytes <= 20_000
    assert frames.time[-1] == 20
    assert "To save memory" in user.window.banner.text.text()


@pytest.mark.slow
def test_a_failure_in_the_worker_keeps_the_frames_so_far(launch, monkeypatch):
    class Failing(solver.Simulation):
        def __iter__(self):
            for batch in super().__iter__():
                yield batch
                if self.time >= 2:
                    raise ZeroDivisionError("boom")

    monkeypatch.setattr("hetaro_gui.state.checkpoints.Simulation", Failing)
    user = launch(changes={"run.duration": 5000})
    user.run_to_end()
    assert "boom" in user.window.banner.text.text()
    assert 2 <= user.session.time == user.session.run.history.end < 5000

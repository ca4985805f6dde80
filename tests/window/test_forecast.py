import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from user import has_colour, pixels, wait, wait_until

import solver
from hetaro_gui.state import playback
from hetaro_gui.widgets import theme
from solver.engines import choice

QUICK = {"model": "coupled", "run.duration": 6, "run.time_step": "auto"}


def forecast_is_current(user):
    draft = user.session.forecast.draft
    return draft is not None and draft.scenario.initial == user.scenario.initial and not user.session.background.tasks


def map_is_empty(user):
    plot = user.window.space_time.plot
    return has_colour(pixels(plot), theme.current().card, plot.to_pixel(30, 0.9 * user.scenario.run.duration))


@pytest.mark.slow
def test_the_whole_run_shows_without_being_asked_for(launch):
    user = launch(changes=QUICK, forecast="on")
    wait_until(lambda: user.session.run.complete)
    user.settle()
    assert user.session.time == 0 and not map_is_empty(user)


@pytest.mark.slow
def test_map_and_results_follow_the_newest_point_of_a_stroke(launch):
    user = launch(changes=QUICK, forecast="on")
    results = user.tab("Results")
    user.drag(*((x, 0.9) for x in range(10, 120, 5)), release=False)
    wait_until(lambda: forecast_is_current(user))
    expected = solver.simulate(user.scenario)
    assert user.window.document.dragging and not user.session.forecast_note and not map_is_empty(user)
    assert np.array_equal(user.session.outlook.history.frames.cells[-1], expected.cells[-1])
    shown = {row[0]: row[2] for row in results.table.texts()}["Mean speed (m/s)"]
    assert float(shown) == pytest.approx(expected.summary["car"]["mean_speed_m_s"], rel=1e-3)


@pytest.mark.slow
def test_a_big_scenario_is_forecast_coarsely_and_refined_on_release(launch, monkeypatch):
    monkeypatch.setattr(playback, "_REST_MS", 10**6)
    user = launch(changes=QUICK | {"run.cells": 500}, forecast="on")
    results = user.tab("Results")
    user.drag((20, 0.8), (60, 0.8), release=False)
    wait_until(lambda: forecast_is_current(user))
    cells = user.session.outlook.scenario.run.cells
    assert cells < 500 and results.caption.text() == f"Coarse forecast: {cells} of 500 cells"
    user.release()
    assert "refining" in user.session.forecast_note and not map_is_empty(user)
    user.settle()
    assert user.session.outlook is user.session.run and user.session.run.complete
    assert results.caption.text() == "From 0 to 6 s"


@pytest.mark.slow
def test_a_resting_mouse_gets_the_full_run_and_the_release_keeps_it(launch):
    user = launch(changes=QUICK | {"run.cells": 500}, forecast="on")
    user.drag((20, 0.8), (60, 0.8), release=False)
    wait_until(lambda: user.session.outlook is user.session.run and user.session.run.complete)
    rested = user.session.run
    QTest.mouseMove(user.canvas.viewport(), user.pixel((90, 0.5)))
    assert user.session.outlook is rested and not map_is_empty(user)
    wait_until(lambda: user.session.outlook is user.session.run and user.session.run.complete)
    rested = user.session.run
    assert user.window.document.dragging and not user.session.forecast_note
    user.release()
    user.settle()
    assert user.session.run is rested and rested.scenario is user.window.document.committed
    assert np.array_equal(rested.history.frames.cells[-1], solver.simulate(user.scenario).cells[-1])


@pytest.mark.slow
def test_a_very_fine_grid_is_dragged_on_fewer_cells_and_kept_whole(launch):
    user = launch(changes=QUICK | {"run.cells": 30_000})
    user.drag((20, 0.8), (60, 0.8), release=False)
    assert len(user.total_density) == 10_000 and user.scenario.run.cells == 30_000
    user.release()
    assert len(user.total_density) == 30_000 and user.session.scenario is user.scenario
    assert user.total_density[6000] == pytest.approx(0.8, abs=0.02)


@pytest.mark.slow
def test_directions_computed_apart_give_the_figures_of_one_run(launch, monkeypatch):
    changes = {"run.duration": 8, "run.warm_up": 0, "run.cells": 24}
    monkeypatch.setattr(choice, "ready_engine", lambda scenario: "compiled")
    user = launch("arterial", changes)
    for change in ({}, {"inflow.car": 0.1}, {"opposite.car": 0.1}):
        user.window.document.edit(change, "")
        user.session.compute()
        user.settle()
        list(whole := solver.Simulation(user.scenario))
        assert user.session.run.checkpoints.opposite
        assert (user.session.run.measures, user.session.run.notices) == (whole.measures(), whole.notices)


@pytest.mark.slow
def test_a_run_that_changes_engine_midway_is_unbroken(launch, monkeypatch):
    user = launch(changes=QUICK)
    run, changed_at, resume = user.session.run, [], solver.Simulation.resume
    monkeypatch.setattr(choice, "resolve", lambda name: name)
    monkeypatch.setattr(choice, "ready_engine", lambda scenario: "compiled" if run.history.end > 2 else "numpy")
    monkeypatch.setattr(user.session.warm_up, "want", lambda scenario: None)
    monkeypatch.setattr(
        solver.Simulation, "resume", lambda state: changed_at.append(run.history.end) or resume(state, "numpy")
    )
    user.session.compute()
    user.settle()
    frames, whole = run.history.frames, solver.simulate(user.scenario, "numpy")
    assert len(changed_at) == 1 and 2 < changed_at[0] < 6
    assert np.array_equal(frames.cells[frames.recorded], whole.cells) and run.measures["car"] == whole.summary["car"]


@pytest.mark.slow
def test_a_dragged_signal_and_a_dragged_slider_are_forecast(launch):
    user = launch(changes=QUICK | {"signal": [{"position": 150}]}, forecast="on")
    user.drag(user.grip(150), user.grip(100), release=False)
    wait_until(lambda: user.session.outlook.scenario.signal[0].position == 100 and user.session.outlook.complete)
    user.release()
    slider = user.window.parameters.fields["motorcycle_share"].slider
    slider.setSliderDown(True)
    slider.setValue(70)
    wait_until(lambda: user.session.outlook.scenario.motorcycle_share == 0.7 and user.session.outlook.complete)
    assert user.window.document.dragging


@pytest.mark.slow
def test_a_dropped_stroke_leaves_no_forecast_behind(launch):
    user = launch(changes=QUICK, forecast="on")
    before = user.scenario
    user.drag((20, 0.8), (60, 0.8), release=False)
    wait_until(lambda: forecast_is_current(user))
    QTest.mouseMove(user.canvas.viewport(), user.pixel((90, 0.5)))
    user.keys("Escape")
    assert user.session.outlook.scenario is before
    user.settle()
    assert user.session.outlook.scenario is before


@pytest.mark.slow
def test_turned_off_it_shows_nothing_until_run(launch):
    user = launch(changes=QUICK, forecast="on")
    wait_until(lambda: user.session.run.complete)
    user.keys("F")
    user.drag((20, 0.8), (60, 0.8))
    wait(150)
    assert user.window.preferences["forecast"] == "off" and user.session.run.task is None and map_is_empty(user)


@pytest.mark.slow
def test_run_still_plays_in_time(launch):
    user = launch(changes=QUICK, forecast="on")
    wait_until(lambda: user.session.run.complete)
    times = []
    user.session.moved.connect(lambda: times.append(user.session.time))
    user.keys("Space")
    wait_until(lambda: len(times) > 5)
    assert 0 < times[0] <= 0.25 and np.all(np.diff(times) > 0)


@pytest.mark.slow
def test_turned_off_the_map_shows_only_what_has_been_played(launch):
    user = launch(changes=QUICK)
    user.session.compute()
    user.settle()
    user.session.seek(2)
    plot, card = user.window.space_time.plot, theme.current().card
    assert map_is_empty(user) and not has_colour(pixels(plot), card, plot.to_pixel(30, 1))


@pytest.mark.slow
def test_the_colours_fit_a_run_that_starts_on_an_empty_road(launch):
    user = launch(changes=QUICK | {"road.ends": "open", "initial.total_density": 0, "inflow.total": 0.5})
    user.run_to_end()
    peak = user.session.run.history.peak("density", "car")
    assert peak < user.window.space_time.bar.levels()[1] < 1.5 * peak


@pytest.mark.slow
def test_a_long_run_plays_faster_until_the_user_chooses_a_speed(user):
    user.set("run.duration", "200")
    assert user.session.rate == 5
    user.choose(user.window.transport.rate, 0.5)
    user.set("run.duration", "20")
    assert user.session.rate == 0.5


@pytest.fixture
def landings(launch, monkeypatch, compile_programs):
    """A user at the arterial, and the scenario and figures of each forecast that lands from then on."""
    compile_programs("muscl-triangular")
    monkeypatch.setenv("HETARO_ENGINE", "compiled")
    user, landed = launch("arterial", forecast="on"), []
    user.settle()
    forecast = user.session.forecast
    forecast.landed.connect(lambda: landed.append((forecast.draft.scenario, forecast.draft.measures)))
    return user, landed


@pytest.mark.slow
def test_a_resting_mouse_gets_a_coarse_forecast_then_the_exact_figures_and_then_the_run(landings):
    user, landed = landings
    grip = user.plate("signal").center().toPoint()
    user.drag(grip, grip + QPoint(30, 0), release=False)
    wait_until(lambda: len(landed) == 2)
    assert not user.session.forecast_note
    wait_until(lambda: user.session.outlook is user.session.run and user.session.run.complete)
    (coarse, one_way), (fine, exact) = landed
    assert coarse.run.cells < 120 and "opposite" not in one_way
    assert fine is user.scenario and "opposite" in exact and exact == user.session.run.measures


@pytest.mark.slow
@pytest.mark.parametrize("then", ["move", "release", "escape"])
def test_a_fine_forecast_gives_way_to_whatever_the_user_does_next(landings, then):
    user, landed = landings
    forecast, grip = user.session.forecast, user.plate("signal").center().toPoint()
    user.drag(grip, grip + QPoint(30, 0), release=False)
    while not (forecast.refining or user.session.run.task):
        QApplication.processEvents()
    assert forecast.refining
    first = user.scenario
    if then == "move":
        QTest.mouseMove(user.canvas.viewport(), grip + QPoint(60, 0))
    else:
        user.release() if then == "release" else user.keys("Escape")
    wait_until(lambda: user.session.outlook.scenario is user.scenario and not user.session.background.tasks)
    assert not any(scenario is first for scenario, _ in landed) and not user.session.forecast_note


@pytest.mark.slow
def test_a_move_is_forecast_once_and_a_refused_one_keeps_the_forecast_before(launch):
    by_class = {"run.duration": 2, "initial": {"motorcycle_density": 0.3, "car_density": 0.3}}
    user, landed = launch("paper-congested-20", by_class, forecast="on"), []
    user.settle()
    document, forecast = user.window.document, user.session.forecast
    forecast.landed.connect(lambda: landed.append(forecast.draft))
    document.preview({"motorcycle_share": 0.5})
    wait_until(lambda: not forecast.busy)
    assert [draft.scenario for draft in landed] == [document.scenario]
    with pytest.raises(solver.ScenarioError, match="too far beyond a full road"):
        document.preview({"motorcycle_share": 1e-6})
    wait_until(lambda: not forecast.busy)
    assert user.session.outlook.scenario is document.scenario and user.session.outlook.complete

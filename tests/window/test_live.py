"""Touching the traffic while it moves: the opening scene, edits that keep the time, strokes and braking."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from user import has_colour, pixels, wait, wait_until

import solver
from hetaro_gui.state import checkpoints
from solver import cli

SMALL = {"run.cells": 80, "run.duration": 16}
COUPLED = {"model": "coupled", "pressure": None}
every_model = pytest.mark.parametrize("model", [{}, COUPLED], ids=["paper", "coupled"])


@pytest.fixture
def at_12(launch):
    def open_window(changes=None, **preferences):
        user = launch("first-shock", SMALL | (changes or {}), **preferences)
        user.go_to(12)
        return user

    return open_window


def computed(scenario, time):
    result = solver.simulate(scenario)
    return result.cells[result.time == time][0]


def cars_at(user, x):
    frame = user.session.frame
    return np.interp(x, frame.x, frame.car.density[0])


@pytest.mark.slow
def test_the_window_opens_on_a_hump_that_is_a_shock_in_both_classes_within_five_seconds(launch):
    opened = []
    assert cli.main([], lambda scenario, *_: opened.append(scenario) or 0) == 0
    assert opened == [solver.load("first-shock")]
    user = launch("first-shock", {"run.duration": 5})
    assert "paper's model, except" in user.window.banner.text.text() and not user.session.shocks.present()
    assert user.session.rate == 1
    user.run_to_end()
    assert sorted(each.shock.classes for each in user.session.shocks.present()) == [("car",), ("motorcycle",)]
    assert "More cells narrow" in user.tab("Shocks").caption.text()


@pytest.mark.slow
def test_the_pressure_is_a_choice_that_waits_while_the_other_model_runs(launch):
    user = launch("first-shock", SMALL)
    choice = user.window.parameters.fields["pressure"].choice
    user.window.menus.models["coupled"].trigger()
    assert user.scenario.model == "coupled" and not choice.isVisible()
    user.window.menus.models["paper"].trigger()
    assert user.scenario == solver.load("first-shock", SMALL) and choice.isVisible()
    QTest.keyClick(choice, Qt.Key.Key_Up)
    assert user.scenario.pressure == "published" and "except" not in user.window.banner.text.text()


@pytest.mark.slow
def test_the_overfill_warning_offers_the_scaled_pressure(launch):
    user = launch("first-shock", SMALL | {"pressure": "published", "initial.total_density": "0.3 + 0.7*(70 < x < 99)"})
    user.run_to_end()
    assert "overfills" in user.window.banner.text.text() and user.window.banner.button.isVisible()
    user.click(user.window.banner.other_button)
    user.settle()
    assert user.scenario.pressure == "scaled" and user.session.run.complete and not user.session.run.notices


@pytest.mark.parametrize("forecast", ["on", "off"])
@pytest.mark.slow
def test_dragging_the_share_at_12_s_shows_the_new_run_at_12_s_and_nothing_between(at_12, forecast):
    user, seen = at_12(forecast=forecast), set()
    for signal in (user.session.moved, user.session.restarted, user.session.grown):
        signal.connect(lambda: seen.add((user.session.time, user.session.outlook.history.end >= 12)))
    slider = user.window.parameters.fields["motorcycle_share"].slider
    grip = QPoint(round(0.22 * slider.width()), slider.height() // 2)
    QTest.mousePress(slider, Qt.MouseButton.LeftButton, pos=grip)
    QTest.mouseMove(slider, grip + QPoint(slider.width() // 2, 0))
    wait_until(lambda: user.session.frame.scenario.motorcycle_share > 0.6)
    assert user.window.document.dragging
    QTest.mouseRelease(slider, Qt.MouseButton.LeftButton, pos=grip + QPoint(slider.width() // 2, 0))
    user.settle()
    assert seen == {(12, True)} and np.array_equal(user.session.frame.cells[0], computed(user.scenario, 12))


@pytest.mark.slow
def test_an_edit_keeps_playing_and_only_another_scenario_rewinds(at_12):
    user = at_12()
    user.keys("Space")
    user.set("run.cells", "60")
    wait_until(lambda: user.session.frame.scenario.run.cells == 60)
    assert user.session.playing and user.session.time >= 12
    user.set("road.length", "300")
    wait_until(lambda: not user.session.behind)
    assert user.session.playing and user.session.time >= 12
    user.set("run.duration", "5")
    user.settle()
    assert user.session.time == 5
    user.window.files.open("paper-free-20")
    wait_until(lambda: user.scenario.run.cells == 40)
    assert user.session.time == 0 and not user.session.playing


@every_model
@pytest.mark.slow
def test_a_stroke_is_an_edit_that_shows_at_once_leaves_the_past_and_is_replayed(at_12, model, answers, tmp_path):
    user = at_12(model)
    plot, before = user.window.density.plot, user.session.run.history.frames
    axis = plot.box.viewRange()
    user.drag_on(plot, (150, 0.8), (165, 0.8), (180, 0.8), release=False)
    assert cars_at(user, 165) == pytest.approx(0.8, abs=0.02) and plot.box.viewRange() == axis
    user.release(plot)
    user.settle()
    (edit,) = user.scenario.edit
    assert (edit.time, edit.start, edit.end, edit.motorcycle_density) == (12, 150, 180, None)
    after = user.session.run.history.frames
    assert np.array_equal(after.cells[after.time < 11.9], before.cells[before.time < 11.9])
    assert user.session.time == 12 and cars_at(user, 165) == pytest.approx(0.8, abs=0.02)

    answers.file = tmp_path / "drawn.toml"
    user.keys("Ctrl+S")
    replay = solver.simulate(solver.load(answers.file))
    assert np.array_equal(replay.cells, after.cells[after.recorded]) and not replay.warnings
    added = replay.summary["car"]["added"]
    assert added > 1 and f"{added:.1f} added" in (status := user.window.status.health.text())
    assert "no vehicle lost" in status
    rows = {row[0]: row[2] for row in user.tab("Results").table.texts()}
    assert float(rows["Added by edits (veh)"]) == pytest.approx(added, rel=1e-3)

    user.keys("Ctrl+Z")
    user.settle()
    assert user.session.time == 12 and np.array_equal(user.session.run.history.frames.cells, before.cells)


@every_model
@pytest.mark.slow
def test_a_stroke_is_held_to_what_fits(at_12, model):
    user = at_12(model)
    plot = user.window.density.plot
    user.drag_on(plot, (20, 0.7), (60, 5), (120, 5))
    user.settle()
    assert user.session.run.complete and not user.session.run.notices and not user.window.banner.messages
    assert user.session.frame.car.speed[0, 30:45].max() < 0.5


@pytest.mark.slow
def test_the_clock_waits_under_the_hand_and_escape_drops_the_stroke(at_12):
    user = at_12()
    plot = user.window.density.plot
    user.keys("Space")
    user.drag_on(plot, (100, 0.15), (140, 0.3), release=False)
    held = user.session.time
    wait(80)
    assert user.session.time == held and user.scenario.edit[0].motorcycle_density  # that curve was the nearest
    user.keys("Escape")
    user.release(plot)
    wait_until(lambda: user.session.time > held)
    assert not user.scenario.edit and not user.window.document.undo_stack.count()
    user.drag_on(plot, (100, 0.5))
    assert not user.scenario.edit  # a click only gives the plot the focus


@pytest.mark.slow
def test_the_picture_of_an_earlier_run_cannot_be_touched(at_12):
    user = at_12()
    user.window.document.edit({"run.cells": 60}, "")
    user.window.brake.brake(user.window.views["Road"].vehicles()[0][0])
    assert not user.scenario.edit and "not reached this time" in user.window.banner.text.text()


@pytest.mark.slow
def test_the_keys_and_the_tools_draw_at_time_0_too(launch):
    user = launch("first-shock", SMALL)
    user.keys("E")
    user.choose(user.window.live_drawing[0].whom, "car")
    user.window.density.plot.setFocus()
    for key in ("Up", "Return", *["Right"] * 5, "Return"):
        user.keys(key)
    (edit,) = user.scenario.edit
    assert (edit.time, edit.car_density) == (0, 0) and cars_at(user, 110) == 0
    user.run_to_end()
    assert np.array_equal(user.session.run.history.frames.cells[0], computed(user.scenario, 0))


@pytest.mark.slow
def test_an_edit_is_marked_on_the_map_where_it_is_moved_and_removed(at_12):
    user = at_12({"edit": [{"time": 4, "start": 100, "end": 140, "car_density": [[100, 0.2], [140, 1]]}]})
    plot = user.window.space_time.plot
    assert has_colour(pixels(plot), "white", plot.to_pixel(120, 4), reach=0)
    user.drag_on(plot, (120, 4), (140, 6), (151, 8))
    user.settle()
    (edit,) = user.scenario.edit
    assert edit.time == pytest.approx(8, abs=0.15) and edit.car_density == ((130, 0.2), (170, 1))
    assert user.session.time == 12 and user.window.document.undo_stack.count() == 1
    assert not has_colour(pixels(plot), "white", plot.to_pixel(120, 4), reach=0)
    for key in ("Escape", "PgDown", "Left", "Up"):
        user.keys(key)
    assert user.scenario.edit[0].start < 130 and user.scenario.edit[0].time > edit.time
    user.keys("Delete")
    assert not user.scenario.edit


@every_model
@pytest.mark.slow
def test_a_click_makes_a_vehicle_brake_and_the_wave_runs_back(launch, model):
    user = launch("first-shock", SMALL | model | {"initial.total_density": 0.8, "run.cells": 200, "run.duration": 4})
    user.go_to(1)
    road = user.tab("Road")
    places = {hit[:2]: hit.position for hit, _ in road.vehicles()}
    hit, point = next(each for each in road.vehicles() if each[0].name == "car" and each[0].position > 120)
    user.click(road, point.toPoint())
    assert road.vehicle_at(point)._replace(position=0) == pytest.approx(hit._replace(position=0, speed=0), abs=1)
    user.settle()
    (edit,) = user.scenario.edit
    assert (edit.time, edit.car_speed, edit.car_density) == (1, 0, None) and edit.start < hit.position <= edit.end + 1
    assert {hit[:2]: hit.position for hit, _ in road.vehicles()} == pytest.approx(places)
    frames = user.session.run.history.frames
    slowed = frames.x[frames.car.speed[-1] < 0.8 * hit.speed]
    assert slowed.min() < edit.start - 10


@pytest.mark.slow
def test_the_keys_pick_a_vehicle_and_brake_it_and_a_late_edit_offers_a_longer_run(launch):
    user = launch("first-shock", SMALL)
    user.run_to_end()
    (road := user.tab("Road")).setFocus()
    user.keys("Up")
    first = road.chosen
    user.keys("Right")
    assert road.chosen not in (None, first) and user.session.time == 16
    user.keys("Return")
    assert user.scenario.edit[0].value(f"{road.chosen[0]}_speed") == 0
    user.click(user.window.banner.button)
    assert user.scenario.run.duration == 32 and user.session.playing
    wait_until(lambda: user.session.time > 16)


@pytest.mark.slow
def test_a_late_edit_goes_on_from_a_checkpoint_and_gives_the_same_run(at_12, monkeypatch):
    monkeypatch.setattr(checkpoints, "_LEAST_WORK", 0.0)
    user, resumed, resume = at_12(COUPLED), [], solver.Simulation.resume
    monkeypatch.setattr(solver.Simulation, "resume", lambda *at: resumed.append(resume(*at)) or resumed[-1])
    user.drag_on(user.window.density.plot, (150, 0.8), (180, 0.8))
    user.settle()
    run = user.session.run
    (twin := type(run)(user.window.document.start)).start(user.session.background)
    user.settle()
    assert len(resumed) == 1 and run.measures == twin.measures and run.history.peaks == twin.history.peaks
    assert np.array_equal(run.history.frames.cells, twin.history.frames.cells)
    np.testing.assert_allclose(run.history.means.frames.cells, twin.history.means.frames.cells, rtol=1e-6)

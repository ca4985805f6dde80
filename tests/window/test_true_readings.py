"""What the plots and panels show is what the run holds."""

import numpy as np
import pytest
from user import has_colour, pixels

import solver
from hetaro_gui.dialogs.points import PointsDialog
from hetaro_gui.state import history
from solver.io import figures
from solver.style import CLASS_COLOURS

CARS_ALONE = {"inflow.car": 0.4, "run.duration": 10, "run.cells": 150}


@pytest.mark.slow
def test_a_thinned_map_and_its_figure_show_the_queue(launch, monkeypatch, answers, tmp_path):
    monkeypatch.setattr(history, "MEMORY", 8000)
    monkeypatch.setattr(history, "SPANS", 10)  # one row for each cycle
    user = launch("signalised-street", {"run.duration": 600, "run.record_every": 60, "run.cells": 20})
    user.run_to_end()
    run, view, seen = user.session.run, user.window.space_time, []
    assert run.history.thinned
    monkeypatch.setattr(figures, "save_figure", lambda frames, *_, **__: seen.append(frames))
    answers.file = tmp_path / "f.png"
    user.keys("Ctrl+Shift+E")
    user.settle()
    fine = solver.simulate(user.scenario.updated({"run.record_every": 0.5}))
    mean = fine.car.density[(fine.time >= 270) & (fine.time < 330), 12].mean()
    for rows in view.image.image, seen[0].car.density:
        assert rows[2:-1, 12] == pytest.approx(mean, rel=0.03)
    user.point_at(view.plot, 217, 300)
    assert "mean of 270 to 330 s" in user.window.status.reading.text()


@pytest.mark.slow
def test_every_row_of_the_map_counts_on_a_small_screen(user):
    user.run_to_end()
    view = user.window.space_time
    assert len(view.image.image) <= view.plot.area().height() + 1 < len(user.session.run.history.means.frames)


@pytest.mark.slow
def test_no_speed_is_drawn_where_nobody_is(launch):
    user = launch("signalised-street", CARS_ALONE, shocks="off")
    user.run_to_end()
    window, plot = user.window, user.window.speed.plot
    picture = pixels(plot)
    assert not has_colour(picture, CLASS_COLOURS["motorcycle"])
    cars = [has_colour(picture, CLASS_COLOURS["car"], plot.to_pixel(x, v)) for x, v in _car_speeds(user, 20, 280)]
    assert cars == [True, False]
    user.point_at(plot, 20, 5)
    assert "Motorcycles none" in window.status.reading.text() and "Cars 0.0" in window.status.reading.text()
    user.choose(window.space_time.quantity, "speed")
    assert np.isnan(window.space_time.image.image[-1, [10, 140]]).tolist() == [False, True]
    detectors = user.tab("Detectors")
    user.choose(detectors.series, "speed")
    assert np.isnan(detectors.curves["car"].yData).all()  # none has reached it yet
    diagram = user.tab("Diagram")
    user.choose(diagram.quantity, "speed")
    assert not len(diagram.dots["motorcycle"].data) and 0 < len(diagram.dots["car"].data) < 150
    user.choose(diagram.whose, "motorcycle")
    assert not has_colour(pixels(diagram.plot), CLASS_COLOURS["motorcycle"])


def _car_speeds(user, *places):
    return [(x, np.interp(x, user.session.frame.x, user.session.frame.car.speed[0])) for x in places]


@pytest.mark.slow
def test_the_share_shown_is_that_of_the_traffic(launch):
    user = launch("signalised-street", {"inflow.car": 0.1, "inflow.motorcycle": 0.1})
    user.window.document.edit({"inflow.motorcycle": 0.3}, "inflow")
    assert user.window.parameters.mix_note.isVisible() and "share is 0.75" in user.window.parameters.mix_note.text()
    assert user.tab("Diagram").diagrams[0].share == pytest.approx(0.75)


def test_one_value_for_the_whole_road_is_level(launch):
    user = launch(changes={"initial.total_density": [[30, 0.3], [110, 1.0], [190, 0.3]]})
    user.keys("V")
    dialog = user.window.findChild(PointsDialog)
    user.type_into(dialog.level, "0.5")
    assert user.scenario.initial.total_density == 0.5


@pytest.mark.slow
def test_the_value_under_a_resting_mouse_follows_playback(user):
    user.point_at(user.window.density.plot, 100, 0.1)
    assert "t = 0 s" in user.window.status.reading.text()
    user.choose(user.window.transport.rate, np.inf)
    user.keys("Space")
    user.settle()
    assert "t = 6 s" in user.window.status.reading.text()


@pytest.mark.slow
def test_a_queue_that_reaches_the_entrance_is_at_least_that_long(user):
    user.run_to_end()
    user.session.run.measures["queue_reaches_entrance"] = ["car"]
    results = user.tab("Results")
    (row,) = [row for row in results.table.texts() if row[0].startswith("Longest queue")]
    assert [text.startswith("≥ ") for text in row[1:]] == [False, True]
    assert results.footnote.isVisible() and "entrance" in results.footnote.text()

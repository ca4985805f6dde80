"""Zooming the map, what is off the scale, and marks that do not depend on colour."""

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest
from user import has_colour, pixels, wait

import solver
from hetaro_gui.state import history
from hetaro_gui.widgets import theme
from solver.io import figures
from solver.style import OFF_SCALE_COLOURS


def rest(user):
    wait(120)
    user.settle()


@pytest.mark.slow
def test_the_map_zooms_in_time_and_keeps_that_through_an_edit(user):
    user.run_to_end()
    view = user.window.space_time
    user.turn_wheel(view.plot, view.plot.to_pixel(100, 2), 5, Qt.ControlModifier)
    stretch, (start, end) = view.seen
    assert stretch == (0, 200) and end - start < 2 and (2 - start) / (end - start) == pytest.approx(1 / 3, abs=0.01)
    user.turn_wheel(view.plot, view.plot.to_pixel(100, 2), 2)
    assert np.ptp(view.seen[0]) < 200 and np.ptp(view.seen[1]) < end - start
    seen = view.seen
    user.set("road.width", "9")
    assert view.seen == seen and not view.detail.isVisible()
    QTest.mouseDClick(view.plot.viewport(), Qt.LeftButton)
    assert view.seen == ((0, 200), (0, 6))


@pytest.mark.slow
def test_a_zoomed_map_and_its_figure_resolve_what_the_whole_averages(launch, monkeypatch, answers, tmp_path):
    monkeypatch.setattr(history, "SPANS", 5)  # one row for each cycle
    user = launch("signalised-street", {"run.duration": 300, "run.cells": 20}, shocks="off")
    user.run_to_end()
    view, seen = user.window.space_time, []
    user.keys("Ctrl+Up")
    user.keys("Ctrl+Up")
    user.keys("+")
    rest(user)
    assert view.seen == ((75, 225), (225, 300))
    fine = solver.simulate(user.scenario)
    expected = np.interp(view.close_up.means.frames.time, fine.time, fine.car.density[:, 12])
    assert np.ptp(expected) > 0.15 and view.detail.image[:, 12 - 5] == pytest.approx(expected, abs=0.01)
    assert view.detail.mapRectToView(view.detail.boundingRect()).center() == QPointF(150, 262.5)
    monkeypatch.setattr(figures, "save_figure", lambda frames, *_, **options: seen.extend([frames, options]))
    answers.file = tmp_path / "f.png"
    user.keys("Ctrl+Shift+E")
    user.settle()
    assert seen[0].time[[0, -1]].tolist() == [225, 300] and seen[1]["stretch"] == (75, 225)
    assert np.ptp(seen[0].car.density[:, 12]) == pytest.approx(np.ptp(expected), abs=0.01)


@pytest.mark.slow
def test_a_spike_goes_off_the_scale_and_is_marked(launch):
    user = launch(changes={"run.cells": 400, "run.time_step": "auto", "run.duration": 20}, shocks="off")
    user.run_to_end()
    window, cars = user.window, user.session.frame.car.density[0]
    profile, mapped, diagram = window.density, window.space_time, user.tab("Diagram")
    assert cars.max() > 4 and 0.48 < profile.plot.box.viewRange()[1][1] <= 1 and 0.48 < mapped.bar.levels()[1] <= 1
    assert profile.off_scale[0][:2] == pytest.approx((user.session.frame.x[cars.argmax()], cars.max()))
    picture, spike = pixels(mapped.plot), user.session.run.history.at(15.0)
    marked = [
        has_colour(picture, OFF_SCALE_COLOURS["density"], mapped.plot.to_pixel(x, 15))
        for x in (spike.x[spike.car.density.argmax()], 180)
    ]
    assert marked == [True, False] and mapped.off_scale > 4
    assert diagram.off_scale == pytest.approx(cars.max()) and diagram.plot.box.viewRange()[0][1] < cars.max()
    window.preferences.choose("cut_spikes", "off")
    assert min(profile.plot.box.viewRange()[1][1], mapped.bar.levels()[1]) > cars.max()
    assert not (profile.off_scale or mapped.off_scale or diagram.off_scale)
    assert not has_colour(pixels(mapped.plot), OFF_SCALE_COLOURS["density"])


@pytest.mark.slow
def test_red_and_green_differ_in_shape(launch):
    user = launch("signalised-street", {"run.duration": 25, "inflow.total": 0, "detector": []})
    user.run_to_end()
    plot, inks = user.window.speed.plot, []
    for time, colour in (10, theme.LIGHT.green), (25, theme.LIGHT.red):
        user.session.seek(time)
        x, bottom = round(plot.pixel_of(225)), round(plot.area().bottom())
        lamp = pixels(plot)[bottom - 16 : bottom - 2, x - 8 : x + 9]
        assert has_colour(lamp, colour)
        inks.append(lamp.min(axis=2) < 160)
    assert (inks[0] != inks[1]).sum() > 30


@pytest.mark.slow
def test_pinned_and_exact_curves_differ_in_width_and_marks(launch):
    user = launch(
        changes={
            "model": "coupled",
            "motorcycle_share": 0,
            "road.ends": "open",
            "run.duration": 3,
            "initial.total_density": [[100, 0.1], [100, 0.9]],
        }
    )
    user.keys("P")
    user.set("road.width", "11")
    user.run_to_end()
    pinned, *_, exact = user.window.density.reference_curves
    assert pinned.opts["pen"].widthF() >= 3 * exact.opts["pen"].widthF() and not pinned.ringed
    with_rings = pixels(user.window.density.plot)
    exact.ringed = False
    assert (with_rings != pixels(user.window.density.plot)).any(axis=2).sum() > 200

import re

import numpy as np
import pytest
from PySide6.QtCore import QPointF
from user import has_colour, pixels, wait_until

import solver
from hetaro_gui.dialogs.title import TitleDialog
from hetaro_gui.widgets import theme
from solver.analysis.observations import Observations
from solver.io.naming import description_of, title_of
from solver.style import CLASS_COLOURS

# Cars alone, light behind dense: one shock, at V·(1 − (ρ_L + ρ_R)/ρ_jam).
SHOCK = {
    "model": "coupled",
    "motorcycle_share": 0,
    "road.ends": "open",
    "initial.total_density": [[100, 0.1], [100, 0.9]],
    "run.cells": 100,
    "run.duration": 10,
    "run.time_step": "auto",
}
SHOCK_SPEED = 13.8 * (1 - 1.0 / 1.3875)


@pytest.fixture
def watcher(launch):
    user = launch(changes=SHOCK)
    user.run_to_end()
    user.session.seek(5)
    return user


def key_labels(user):
    return [entry.label for view in (user.window.speed, user.window.density) for entry in view.key.entries]


@pytest.mark.slow
def test_a_shock_is_listed_marked_and_drawn_as_a_chord(watcher):
    ((who, place, time, theory, measured, expected),) = watcher.tab("Shocks").table.texts()
    assert "Cars" in who and (place, time, theory) == ("98–102", "0", "0")
    assert [float(measured), float(expected)] == pytest.approx([SHOCK_SPEED] * 2, rel=0.02)

    plot = watcher.window.speed.plot
    mark = QPointF(plot.pixel_of(100 + 5 * SHOCK_SPEED), plot.area().top() + 1)
    path = watcher.window.space_time.plot.to_pixel(100 + 8 * SHOCK_SPEED, 8)
    assert has_colour(pixels(plot), CLASS_COLOURS["car"], mark, reach=2)
    assert has_colour(pixels(watcher.window.space_time.plot), "#7ff0ff", path, reach=8)
    watcher.keys("M")
    assert not has_colour(pixels(plot), CLASS_COLOURS["car"], mark, reach=2)
    assert not has_colour(pixels(watcher.window.space_time.plot), "#7ff0ff")

    diagram = watcher.tab("Diagram")
    density, flow = diagram.chord
    assert density == pytest.approx([0.1, 0.9], rel=0.02)
    assert np.diff(flow) / np.diff(density) == pytest.approx(SHOCK_SPEED, rel=0.02)
    assert has_colour(pixels(diagram.plot), theme.current().red, diagram.plot.to_pixel(density.mean(), flow.mean()))


@pytest.mark.slow
def test_a_birth_is_a_range_beside_the_breaking_time_or_the_reason_that_there_is_none(launch):
    user = launch(changes={**SHOCK, "initial.total_density": [[40, 0.2], [100, 0.9]], "run.duration": 7})
    user.run_to_end()
    view, breaking = user.tab("Shocks"), 1.3875 / (2 * 13.8) * 60 / 0.7
    ((_, _, born, theory, _, _),) = view.table.texts()
    least, most = map(float, born.split("–"))
    assert least < breaking < most <= least + 3 and theory == f"{breaking:.2f}"
    user.set("motorcycle_share", "0.2")
    user.run_to_end()
    assert view.table.columnCount() == 5 and "one class alone" in view.caption.text()


@pytest.mark.slow
def test_a_click_on_the_map_picks_a_shock_and_an_edit_forgets_it(watcher):
    plot = watcher.window.space_time.plot
    watcher.click(plot.viewport(), plot.to_pixel(100 + 7 * SHOCK_SPEED, 7).toPoint())
    assert watcher.session.shocks.chosen is watcher.session.shocks.found[0]
    watcher.drag((20, 0.5), (40, 0.5))
    assert watcher.session.shocks.selected() is None and watcher.tab("Shocks").table.texts() == []


def test_the_map_keeps_its_shock_while_a_stroke_waits_for_its_forecast(launch):
    user = launch(changes=SHOCK, forecast="on")
    wait_until(lambda: user.session.shocks.found)
    before = pixels(plot := user.window.space_time.plot)
    user.drag((20, 0.5), (40, 0.5), release=False)
    assert not user.session.shocks.found and np.array_equal(pixels(plot), before)
    user.release()


def test_a_fault_in_an_overlay_is_reported_and_does_not_end_the_program(user, qtbot):
    (plot := user.window.density.plot).overlays.append(lambda painter: [].index(painter))
    with qtbot.captureExceptions() as caught:
        plot.viewport().update()
        wait_until(lambda: caught)
        plot.overlays.pop()
    assert caught[0][0] is ValueError


@pytest.mark.slow
def test_characteristics_can_be_laid_over_the_map(watcher):
    view = watcher.window.space_time
    watcher.choose(view.lines, "waves")
    x, time = view.curves[0].getData()
    slopes = np.diff(x) / np.diff(time)
    far_behind = (x[1:] < 60) & np.isfinite(slopes)
    assert far_behind.any() and slopes[far_behind] == pytest.approx(13.8 * (1 - 0.2 / 1.3875), rel=1e-3)


@pytest.mark.slow
def test_the_exact_solution_is_drawn_with_its_error(watcher):
    x, density = watcher.window.density.reference_curves[-1].getData()
    assert np.interp([115, 123], x, density) == pytest.approx([0.1, 0.9])
    (label,) = key_labels(watcher)
    assert 0 < float(label.split()[-2]) < 0.8 * 2  # the jump, smeared over less than a cell
    assert "L1 error" in watcher.tab("Checks").exact.text()
    watcher.keys("X")
    assert key_labels(watcher) == []
    watcher.drag((20, 0.2), (40, 0.5))
    assert "There is none" in watcher.tab("Checks").exact.text()


@pytest.mark.slow
def test_the_diagram_shows_cells_other_shares_and_observations(watcher):
    diagram = watcher.tab("Diagram")
    density, flow = diagram.dots["total"].getData()
    assert np.array_equal(density, watcher.session.frame.car.density[0])
    assert flow == pytest.approx(13.8 * density * (1 - density / 1.3875))
    watcher.type_into(diagram.shares, "0,5, 0.9")
    assert [each.capacity for each in diagram.diagrams] == pytest.approx([4.787, 7.936, 18.78], rel=1e-3)
    watcher.type_into(diagram.shares, "7")
    assert diagram.shares.property("invalid")

    watcher.tab("Road")
    watcher.session.observed.emit(Observations("seen.csv", {"car": (np.array([0.37]), np.array([6.0]))}))
    assert diagram.isVisible()
    assert np.ravel(diagram.seen["car"].getData()) == pytest.approx([1.3875 / 2, 6.0])


@pytest.mark.slow
def test_stability_gives_both_criteria_and_the_growth_rate(user):
    view = user.tab("Stability")
    user.type_into(view.density, "0.6")
    assert [row[1:] for row in view.table.texts()] == [["unstable"] * 2, ["stable"] * 2]
    powers, rates = view.curves["car"].getData()
    assert np.interp(np.log10([10, 200]), powers, rates) == pytest.approx([0.596, 0.0380], rel=0.01)
    user.window.menus.models["coupled"].trigger()
    assert [row[1:] for row in view.table.texts()] == [["stable"] * 2, ["–"] * 2]


@pytest.mark.parametrize(("model", "converges"), [("paper", False), ("coupled", True)])
@pytest.mark.slow
def test_the_grid_check_overlays_finer_runs_and_gives_a_verdict(launch, model, converges):
    user = launch(changes={"model": model, "run.duration": 20})
    user.keys("Ctrl+G")
    checks = user.window.views["Checks"]
    assert checks.isVisible() and not checks.button.isEnabled()
    user.settle()
    assert checks.grid.text().startswith("Converges") == converges
    assert key_labels(user)[:2] == ["80 cells", "160 cells"]
    user.drag((20, 0.5), (40, 0.5))
    assert key_labels(user) == [] and not checks.remove.isVisible()


@pytest.mark.slow
def test_a_cancelled_grid_check_can_be_started_again(launch):
    user = launch(changes={"run.cells": 400})
    user.keys("Ctrl+G")
    user.click(user.window.status.cancel)
    wait_until(user.window.views["Checks"].button.isEnabled)
    assert user.session.references.grid is None


@pytest.mark.slow
def test_a_pinned_run_stays_under_the_next_one(user):
    pinned = solver.simulate(user.scenario)
    user.keys("P")
    user.set("motorcycle_share", "0.9")  # at once: the pinned run must still be finished
    user.run_to_end()
    assert key_labels(user) == ["Pinned: share 0.2"]
    assert np.array_equal(user.window.density.reference_curves[1].getData()[1], pinned.car.density[-1])
    speeds = next(row for row in user.tab("Results").table.texts() if row[0] == "Mean speed (m/s)")
    assert float(speeds[4]) == pytest.approx(pinned.summary["car"]["mean_speed_m_s"], rel=1e-3) != float(speeds[3])
    user.canvas.setFocus()
    user.keys("P")
    assert key_labels(user) == []


@pytest.mark.slow
def test_an_exported_figure_holds_what_is_laid_over_the_run_and_no_stale_title(watcher, answers, tmp_path):
    watcher.keys("P")
    watcher.set("road.width", "11")
    watcher.run_to_end()
    watcher.choose(watcher.window.space_time.lines, "waves")
    answers.file = tmp_path / "figure.svg"
    watcher.keys("Ctrl+Shift+E")
    watcher.settle()
    words = re.findall(">([^<]*)</text>", answers.file.read_text(encoding="utf-8"))
    assert {"Pinned: road width 12 m", "Characteristics", "Shocks", "Shared-road model"} <= set(words)
    assert any(each.startswith("Exact") for each in words) and not any("congested" in each for each in words)


@pytest.mark.slow
def test_the_title_and_description_can_be_typed(user):
    dialog = TitleDialog(user.window, user.window.document)
    dialog.open()
    user.type_into(dialog.title, "My street")
    assert user.scenario.title == "My street" and user.window.windowTitle().startswith("My street")
    user.drag((20, 0.5), (40, 0.5))
    assert (title_of(user.scenario), description_of(user.scenario)) == ("My street", "")


@pytest.mark.slow
def test_a_shock_that_is_still_gathering_shows_no_speed(launch):
    ramp = [[11, 0.3], [11, 0.353], [34.6, 1.267], [34.6, 0.3]]
    user = launch("shock-forming", {"initial.total_density": ramp, "run.duration": 5})
    user.run_to_end()
    shock = user.session.shocks.found[0]
    assert shock.speed[shock.settled].max() < user.scenario.car.max_speed < shock.speed.max()
    user.session.seek(float(shock.time[~shock.settled][0]))
    assert user.tab("Shocks").table.texts()[0][-2:] == ["changing"] * 2

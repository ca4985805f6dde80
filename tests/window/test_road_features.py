import numpy as np
import pytest
from PySide6.QtCore import QPointF
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QPushButton
from user import LEFT, NO_KEYS, has_colour, pixels

import solver
from hetaro_gui.editor.targets import Target
from hetaro_gui.widgets import theme

COUPLED = {"model": "coupled", "run.duration": 20, "run.time_step": "auto"}
SIGNAL = {**COUPLED, "signal": [{"position": 100, "red": 8, "green": 100}], "detector": [{"position": 50}]}


@pytest.mark.slow
def test_the_model_switch_keeps_the_drawing(user):
    user.drag((20, 0.8), (100, 0.4))
    user.choose(user.window.parameters.fields["run.scheme"].choice, "godunov")
    drawn = user.scenario.initial
    user.window.menus.models["coupled"].trigger()
    assert (user.scenario.model, user.scenario.scheme, user.scenario.initial) == ("coupled", "muscl", drawn)


@pytest.mark.slow
def test_the_overfill_warning_reruns_with_the_coupled_model(launch):
    user = launch(changes={"initial.total_density": [[100, 0.5], [100, 1.0]], "run.duration": 5})
    user.run_to_end()
    assert "overfills at t = " in user.window.banner.text.text()
    user.click(user.window.banner.button)
    assert user.session.playing
    user.settle()
    assert (user.scenario.model, user.session.time) == ("coupled", 5)
    assert not user.window.banner.messages


def test_a_signal_under_the_paper_model_offers_the_switch(user):
    user.keys("G")
    user.drag((101, 0.5))
    assert user.scenario.model == "paper"
    user.click(user.window.banner.button)
    assert (user.scenario.model, user.scenario.signal[0].position) == ("coupled", 100)


@pytest.mark.slow
def test_what_the_paper_model_cannot_hold_comes_back(launch):
    user = launch(changes=SIGNAL)
    before = user.scenario
    user.window.menus.models["paper"].trigger()
    assert (user.scenario.signal, user.scenario.detector) == ((), before.detector)
    user.window.menus.models["coupled"].trigger()
    assert user.scenario == before


@pytest.mark.parametrize(("key", "kind"), [("G", "signal"), ("D", "detector")])
@pytest.mark.slow
def test_add_drag_remove_and_undo(launch, key, kind):
    user = launch(changes=COUPLED)
    initial = user.scenario.initial

    def places():
        return [feature.position for feature in getattr(user.scenario, kind)]

    user.keys(key)
    user.drag((61, 0.5))
    assert places() == [60]
    user.drag(user.grip(60), user.grip(90), user.grip(119))
    assert places() == [120]
    user.keys("Del")
    for expected in ([], [120], [60], []):
        assert places() == expected
        user.keys("Ctrl+Z")
    assert user.scenario.initial == initial


def test_a_narrowing_is_dragged_out_moved_resized_and_edited(launch):
    user = launch(changes=COUPLED)
    user.keys("N")
    user.drag((80, 0.5), (40, 0.5))
    user.drag(user.grip(60), user.grip(70))
    user.drag(user.grip(90), user.grip(110))
    QTest.mouseDClick(user.canvas.viewport(), LEFT, NO_KEYS, user.grip(80))
    popup = QApplication.activePopupWidget()
    user.type_into(popup.form.fields["narrowing.0.width"].edit, "4.5")
    assert user.scenario.to_dict()["narrowing"] == [{"start": 50, "end": 110, "width": 4.5}]
    user.click(popup.remove)
    assert not user.scenario.narrowing


def test_the_brush_cannot_overfill_a_narrowing(launch):
    user = launch(changes={**COUPLED, "narrowing": [{"start": 50, "end": 100, "width": 6}]})
    for target in (Target("total", "density"), Target("motorcycle", "density")):
        user.choose(user.window.editor.target, target)
        top = user.canvas.box.viewRange()[1][1]
        user.drag((20, 0.8 * top), (120, 0.8 * top))
        assert user.window.document.start.occupancy[0, 10:20] == pytest.approx(0.85)
        assert not user.window.banner.messages


@pytest.mark.slow
def test_an_overfull_start_names_the_place_and_can_be_mended(launch):
    user = launch(changes=COUPLED)
    user.set("road.width", "3")
    assert "from 130 m to 180 m" in user.window.banner.text.text()
    user.run_to_end()
    assert user.session.time == 0
    user.keys("E")
    user.drag((125, 0.1), (185, 0.1))
    assert not user.window.banner.messages


@pytest.mark.slow
def test_signals_show_on_every_plot_and_red_phases_on_the_map(launch):
    user = launch(changes=SIGNAL)
    user.run_to_end()
    plot = user.window.space_time.plot
    assert has_colour(pixels(plot), theme.LIGHT.red, plot.to_pixel(100, 4), reach=1)
    assert not has_colour(pixels(plot), theme.LIGHT.red, plot.to_pixel(100, 12), reach=1)
    for time, red in ((4, True), (12, False)):
        user.session.seek(time)
        for plot in (user.canvas, user.window.density.plot, user.window.speed.plot):
            place = QPointF(plot.pixel_of(100), plot.area().center().y())
            assert has_colour(pixels(plot), theme.current().red, place) == red


@pytest.mark.slow
def test_an_open_road_offers_an_inflow_and_waiting_shows_in_the_results(launch):
    user = launch(changes=COUPLED)
    panel = user.window.parameters.inflow
    assert not panel.isVisible()
    user.choose(user.window.parameters.fields["road.ends"].choice, "open")
    assert panel.isVisible()
    user.choose(panel.kind, "total")
    user.type_into(panel.fields["total"].edit, "20")
    assert (user.scenario.road.ends, user.scenario.inflow.total) == ("open", 20)
    table = user.tab("Results").table
    user.run_to_end()
    rows = {table.item(row, 0).text(): table.item(row, 2).text() for row in range(table.rowCount())}
    summary = solver.simulate(user.scenario).summary["car"]
    assert float(rows["Still waiting (veh)"]) == pytest.approx(summary["waiting"], rel=1e-3)
    assert float(rows["Mean speed (m/s)"]) == pytest.approx(summary["mean_speed_m_s"], rel=1e-3)


@pytest.mark.slow
def test_the_detector_view_plots_the_cumulative_count(launch):
    user = launch(changes=SIGNAL)
    view = user.tab("Detectors")
    user.run_to_end()
    assert np.array_equal(view.curves["car"].yData, solver.simulate(user.scenario).detectors[0].car.cumulative)


@pytest.mark.slow
def test_the_detectors_tab_comes_and_goes_with_the_detectors_and_names_them(user):
    assert "Detectors" not in user.window.views
    user.window.document.edit({"detector": [{"position": 50, "name": "Bridge"}]}, "add detector")
    assert user.tab("Detectors").detector.currentText() == "Bridge, 50 m"
    user.keys("Ctrl+Z")
    assert "Detectors" not in user.window.views and user.window.views.count() == 6


@pytest.mark.slow
def test_escape_puts_a_placing_tool_away(user):
    user.keys("D")
    user.keys("Escape")
    user.drag((20, 0.8), (100, 0.8))
    assert not user.scenario.detector and user.total_density[10] == pytest.approx(0.8, abs=0.03)


def test_crowded_features_get_a_few_rows_of_handles_and_a_short_list(launch):
    user = launch(changes={"detector": [{"position": 100}] * 200})
    user.drag(user.grip(100), user.grip(50))
    assert [each.position for each in user.scenario.detector].count(50) == 1
    assert len(user.window.parameters.features.buttons) == 30


def test_tab_from_the_last_field_of_a_form_reaches_done_before_remove(launch):
    popup = launch("city-street", {"run.duration": 1}).open_form("signal")
    buttons = []
    while len(buttons) < 2:
        popup.focusNextChild()
        buttons += [popup.focusWidget().text()] if isinstance(popup.focusWidget(), QPushButton) else []
    assert buttons == ["Done", "Remove"]

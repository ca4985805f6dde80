import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPoint, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDragMoveEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog, QMessageBox
from user import LEFT, NO_KEYS, has_colour, pixels

import solver
from hetaro_gui.widgets.basic import Choice
from solver.io.tables_out import write_csv
from solver.style import CLASS_COLOURS

# Qt has newer constructors for drag events, but not in every version that Hetaro supports.
pytestmark = pytest.mark.filterwarnings("ignore:Function. .QDrag:DeprecationWarning")

PROFILE = "x (m);Density (veh/km)\n0;100\n100;n/a\n200;300,5\n"
SEEN = "occupancy,motorcycle_speed_m_s,car_speed_m_s\n" + "".join(
    f"{o},{10 * (1 - o / 0.5)},{12 * (1 - o / 0.25)}\n" for o in np.linspace(0.01, 0.15, 12)
)


@pytest.fixture
def file(tmp_path):
    def write(text, name="table.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


def drop(user, *paths, on=None):
    """Through the native window, as the system does, so that Qt picks the widget."""
    data, copy = QMimeData(), Qt.DropAction.CopyAction
    data.setUrls([QUrl.fromLocalFile(path) for path in paths])
    point = (on or user.canvas).mapTo(user.window, QPoint(20, 10))
    for kind in (QDragEnterEvent, QDragMoveEvent, QDropEvent):
        QApplication.sendEvent(user.window.windowHandle(), kind(point, copy, data, LEFT, NO_KEYS))
    QApplication.processEvents()
    user.settle()


def paste(user, text):
    QApplication.clipboard().setText(text)
    user.keys("Ctrl+V")
    user.settle()


def dialog(user):
    user.settle()
    return next((each for each in user.window.findChildren(QDialog) if each.isVisible()), None)


def told(user):
    return user.window.banner.text.text()


@pytest.mark.parametrize("way", ["menu", "open", "drop", "drop on the map", "paste"])
@pytest.mark.slow
def test_a_profile_comes_in_every_way_and_is_one_step_to_undo(user, answers, file, way):
    before, answers.file = user.scenario, file(PROFILE)
    if way == "menu":
        user.window.imports.commands[0].trigger()
    elif way == "open":
        user.keys("Ctrl+O")
    elif way == "paste":
        paste(user, PROFILE.replace(";", "\t"))
    else:
        drop(user, answers.file, on=user.window.space_time.plot if "map" in way else None)
    assert dialog(user) is None
    assert user.scenario.initial.total_density == ((0, 0.1), (200, 0.3005))
    assert "Skipped 1 row" in told(user) and "line 3" in told(user)
    user.keys("Ctrl+Z")
    assert user.scenario == before


@pytest.mark.slow
def test_an_exported_frame_brings_its_grid(user, tmp_path):
    changes = {"road.length": 317.3, "run.cells": 53, "run.duration": 5}
    frame = solver.simulate(solver.load("paper-free-20", changes)).take([-1])
    write_csv(tmp_path / "frame.csv", [frame])
    drop(user, tmp_path / "frame.csv")
    assert np.array_equal(user.window.document.start.car.density, frame.car.density)
    assert "317.3 m long, in 53 cells" in told(user)


@pytest.mark.slow
def test_the_preview_asks_for_columns_and_units_before_anything_changes(user):
    before = user.scenario
    paste(user, "Ort\tDichte\t<b>Notiz</b>\n0\t100\ta\n200\t300\tb")
    preview = dialog(user)
    assert [preview.grid.item(2, column).text() for column in range(3)] == ["200", "300", "b"]
    for column, role in enumerate(["position", "density"]):
        assert preview.fault.isVisible()
        user.choose(preview.grid.roles[column], role)
        user.settle()
    for option, unit in (("position_unit", "m"), ("density_unit", "veh/km")):
        assert not preview.import_button.isEnabled() and preview.answers[option].value is None
        user.choose(preview.answers[option], unit)
        user.settle()
    assert user.scenario == before
    user.click(preview.import_button)
    assert user.scenario.initial.total_density == ((0, 0.1), (200, 0.3))


@pytest.mark.slow
def test_what_would_be_assumed_is_shown_first_and_cancel_changes_nothing(user):
    before = user.scenario
    paste(user, "x,density\n0,0.1\n200,0.2")
    preview = dialog(user)
    assert preview.answers["density_unit"].value == "veh/m" and preview.import_button.isEnabled()
    user.choose(preview.kind, preview.kind._values[-1])
    preview.reject()  # while it is still reading
    assert dialog(user) is None and user.scenario == before


def test_counts_make_the_road_ready_for_them_and_offer_the_duration(user):
    paste(user, "Time (min)\tCar count\n0\t30\n1\t60")
    assert (user.scenario.model, user.scenario.road.ends) == ("coupled", "open")
    assert user.scenario.inflow.car == ((0, 0.5), (60, 0.5), (60, 1), (120, 1), (120, 0))
    user.click(user.window.banner.button)
    assert user.scenario.run.duration == 120


SHEET = """Time,Way,MC,LV,HV,Xyz
7:00-7:15,N,400,100,20,5
7:00-7:15,S,1,2,3,4
7:15-7:30,N,500,120,25,6
7:15-7:30,S,1,2,3,4"""


def balance(preview):
    return {name.strip("━╍┉ "): figures for name, *figures in preview.counts.balance.texts()}


def answer(user, choice, value):
    user.choose(choice, value)
    user.settle()


@pytest.mark.slow
def test_the_preview_of_counts_shows_roles_demand_and_balance_and_takes_changes(user, file):
    before = user.scenario
    drop(user, file(SHEET))
    preview = dialog(user)
    assert not preview.import_button.isEnabled() and balance(preview) == {}
    answer(user, preview.answers["group"], "N")
    roles = ["time", "group", "motorcycle_flow", "car_flow", "truck_flow", ""]
    assert [choice.value for choice in preview.grid.roles] == roles
    assert (balance(preview)["Trucks"], balance(preview)["“Xyz”"]) == (["45", "45"], ["11", "not used"])
    plot = preview.counts.plot
    assert has_colour(pixels(plot), CLASS_COLOURS["motorcycle"], plot.to_pixel(1200, 2000))
    answer(user, preview.grid.roles[5], "car_flow")
    answer(user, preview.grid.roles[4], "")
    assert (balance(preview)["Cars"], balance(preview)["“HV”"]) == (["231", "231"], ["45", "not used"])
    assert user.scenario == before
    user.click(preview.import_button)
    assert (user.scenario.run.clock_start, user.scenario.classes) == (7 * 3600, ("motorcycle", "car"))
    assert "900 motorcycles and 231 cars" in told(user) and "street vehicles" in told(user)
    assert (user.scenario.law, user.scenario.car.max_occupancy) == ("triangular", 0.274)
    user.keys("Ctrl+Z")
    assert user.scenario == before


@pytest.mark.slow
def test_counts_turn_the_opening_scene_into_a_street_that_can_run(launch, file):
    user = launch("first-shock")
    drop(user, file(SHEET))
    preview = dialog(user)
    answer(user, preview.answers["group"], "N")
    user.click(preview.import_button)
    assert user.scenario.law == "triangular" and "lowered to 37 %" in told(user)
    user.scenario.equations.check_start()


@pytest.mark.slow
def test_a_mapping_serves_the_next_sheet(user, file, answers, tmp_path):
    drop(user, file(SHEET))
    preview = dialog(user)
    answer(user, preview.answers["group"], "S")
    answer(user, preview.grid.roles[5], "bus_flow")
    answers.file = tmp_path / "mapping.toml"
    user.click(preview.save_button)
    user.click(preview.import_button)
    assert "bus" in user.scenario.classes
    drop(user, file(SHEET.replace(",4", ",40"), "next.csv"))  # the same header needs no file
    preview = dialog(user)
    assert balance(preview)["Buses"] == ["80", "80"]
    preview.reject()
    drop(user, file("Xyz,Way,Time\n1,N,9:00\n2,S,9:00\n3,N,9:15\n5,S,9:15", "other.csv"))
    user.click((preview := dialog(user)).load_button)
    user.settle()
    assert balance(preview) == {"Buses": ["7", "7"]}
    preview.reject()


@pytest.mark.slow
def test_labels_get_their_classes_and_hours_can_be_typed(user, file, answers):
    answers.file = file("Class,7:00,8:00,9:00\nBike,10,20,30\nCar,1,2,3")
    user.window.imports.commands[1].trigger()
    preview = dialog(user)
    answer(user, preview.questions.labels["Bike"], "bicycle")
    user.type_into(preview.answers["period"].lineEdit(), "8:00-10:00")
    user.settle()
    assert preview.isVisible() and balance(preview) == {"Cars": ["5", "5"], "Bicycles": ["50", "50"]}
    preview.reject()


@pytest.mark.slow
def test_what_is_no_table_is_refused_in_the_banner(user, file):
    before = user.scenario
    paste(user, "Dear colleague")
    assert "The clipboard has no rows of data" in told(user)
    drop(user, file(PROFILE), file(PROFILE, "other.csv"))
    assert "one file at a time" in told(user) and user.scenario == before


@pytest.mark.slow
def test_a_scenario_whose_table_is_ambiguous_asks_and_then_opens(user, file):
    file("x_m,k\n0,100\n9,?\n200,300")
    drop(user, path := file("[initial]\nfile = 'table.csv'", "s.toml"))
    preview = dialog(user)
    user.choose(preview.answers["density_unit"], "veh/km")
    user.settle()
    user.click(preview.import_button)
    user.settle()
    assert user.scenario.initial.total_density == ((0, 0.1), (200, 0.3))
    assert user.window.document.origin.path == path and "Skipped 1 row" in told(user)


@pytest.mark.slow
def test_a_scenario_that_names_counts_asks_for_the_group_and_gives_the_balance(user, file):
    file(SHEET)
    drop(user, file("model = 'coupled'\n[road]\nends = 'open'\n[inflow]\nfile = 'table.csv'", "s.toml"))
    preview = dialog(user)
    answer(user, preview.answers["group"], "S")
    answer(user, preview.grid.roles[5], "bus_flow")
    user.click(preview.import_button)
    user.settle()
    assert "Of the sheet's 20 vehicles, the scenario has 2 motorcycles, 4 cars, 8 buses and 6 trucks" in told(user)


@pytest.mark.slow
def test_observations_are_fitted_and_run_with_one_drop_and_one_click(user, file):
    shown = []
    user.set("car.length", "5")
    user.session.observed.connect(shown.append)
    drop(user, file(SEEN))
    fit = dialog(user)
    assert len(shown[-1].points("car")[0]) == 12
    assert "Motorcycles: the jam point" in fit.warnings.toPlainText()
    picture = pixels(fit.plot)
    assert has_colour(picture, CLASS_COLOURS["car"], fit.plot.to_pixel(0.125, 6))
    assert has_colour(picture, CLASS_COLOURS["motorcycle"], fit.plot.to_pixel(0.4, 2), reach=5)
    user.click(fit.street_button)
    assert user.session.playing and user.scenario.signal and user.window.document.modified
    assert (user.scenario.car.max_speed, user.scenario.motorcycle.max_occupancy) == pytest.approx((12, 0.5))
    assert user.scenario.car.length == 5
    user.window.imports.remove.trigger()
    assert shown[-1] is None and not user.window.imports.refit.isEnabled()


@pytest.mark.slow
def test_the_fit_follows_the_width_and_goes_into_the_open_scenario(user, answers):
    user.set("run.duration", "7")
    paste(user, "Cars (veh/m),Car speed (m/s)\n0.025,15\n0.05,10\n0.075,5")
    fit, answers.button = dialog(user), QMessageBox.StandardButton.Cancel
    user.click(fit.street_button)  # which would lose the edit
    assert fit.isVisible() and user.scenario.run.duration == 7
    user.type_into(fit.road_width, "0")
    assert "must be from" in fit.fault.text()
    user.type_into(fit.road_width, "3,2")
    user.click(fit.use_button)
    assert (user.scenario.road.width, user.scenario.car.max_occupancy) == pytest.approx((3.2, 0.2))
    user.keys("Ctrl+Z")
    assert (user.scenario.car.max_occupancy, user.scenario.run.duration) == (0.74, 7)


@pytest.mark.slow
def test_the_laws_are_compared_and_the_chosen_one_is_used(user):
    rows = (f"{z / 100},{min(14, 5 * (30 / z - 1))}" for z in range(2, 28, 2))
    paste(user, "\n".join(["occupancy,car_speed_m_s", *rows]))
    fit = dialog(user)
    user.settle()
    assert "The triangular law has the least, but this scenario uses the linear law" in fit.comparison.text()
    assert fit.law.value == "linear"
    QTest.keyClick(fit.law, Qt.Key.Key_Down)
    assert has_colour(pixels(fit.plot), CLASS_COLOURS["car"], fit.plot.to_pixel(0.15, 5))
    user.click(fit.use_button)
    assert (user.scenario.law, user.scenario.car.wave_speed) == ("triangular", pytest.approx(5))
    assert "shared-road model" in told(user) and "Motorcycles were not fitted" in told(user)
    user.window.imports.refit.trigger()
    fit = dialog(user)
    user.settle()
    user.click(fit.street_button)
    assert user.scenario.law == "triangular" and user.scenario.motorcycle == solver.load("city-street").motorcycle


@pytest.mark.slow
def test_a_fit_that_makes_no_sense_cannot_be_used(user):
    paste(user, "occupancy,car_speed_m_s\n0.1,5\n0.2,6\n0.3,7")
    fit = dialog(user)
    assert "does not fall" in fit.warnings.toPlainText()
    assert not fit.street_button.isEnabled() and not fit.use_button.isEnabled()
    fit.reject()


def test_a_typed_answer_is_the_value_of_its_list(qtbot):
    qtbot.addWidget(choice := Choice({"all": "The whole day", "peak": "The peak hour"}))
    choice.setEditable(True)
    choice.lineEdit().setText("8:00-10:00")
    qtbot.keyClick(choice, Qt.Key.Key_Return)
    assert choice.value == "8:00-10:00"


@pytest.mark.slow
def test_a_question_keeps_its_place_once_it_is_answered(user, file):
    drop(user, file("Time,Direction,Cars\n06:45-07:00,East,20\n07:00-07:15,East,30\n06:45-07:00,West,10\n"))
    preview = dialog(user)
    first = list(preview.answers)
    assert first[0] == "group" and len(first) > 1
    answer(user, preview.answers["group"], "East")
    assert list(preview.answers)[: len(first)] == first

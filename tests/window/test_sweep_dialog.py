import csv
import re
import sys
import threading

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMessageBox
from user import has_colour, pixels, wait, wait_until

import solver
from hetaro_gui.widgets import theme
from hetaro_gui.widgets.lines import Lines
from solver.style import CLASS_COLOURS

QUICK = {"run.cells": 12, "run.duration": 10, "run.record_every": 10}


@pytest.fixture
def user(launch):
    return launch("signalised-street", QUICK, units="traffic", theme="light")


def ask_for(user, *spans):
    user.keys("Ctrl+Shift+W")
    dialog = user.window.sweeps.dialogs["sweep"]
    for row, (key, *texts) in zip(dialog.form.rows, spans, strict=False):
        user.choose(row.key, key)
        for edit, text in zip((row.start, row.stop, row.count), texts, strict=False):
            user.type_into(edit, text, enter=False)
    return dialog


def finish(dialog):
    wait_until(lambda: not (dialog.job.running or dialog.board.building))
    wait(30)
    return dialog


def swept(user, *spans):
    dialog = ask_for(user, *spans)
    user.click(dialog.run_button)
    return finish(dialog)


def click_row(user, plot, row):
    user.click(plot.viewport(), plot.pixels_of([row])[0].toPoint())


@pytest.mark.slow
def test_the_study_takes_one_command_and_a_click_opens_a_run(user):
    before = user.scenario
    user.keys("Ctrl+Shift+M")
    dialog = finish(user.window.sweeps.dialogs["study"])
    study, plot = dialog.job.sweep, dialog.board.plots[1]
    assert {each.plotItem.getAxis("bottom").labelText for each in dialog.board.plots} == {"Motorcycle share of flow"}
    assert "from 1,970 to" in dialog.reading.text()
    for name, colour in CLASS_COLOURS.items():
        assert has_colour(pixels(plot), colour, plot.to_pixel(0.25, study[f"{name}_mean_delay_s"][5]))
    click_row(user, plot, 5)
    assert user.scenario == before.updated({"motorcycle_share": 0.25}) and user.session.playing
    assert "share of flow 0.25" in user.window.banner.text.text()
    user.keys("Ctrl+Shift+M")
    assert dialog.job.sweep is study and not dialog.job.running  # the charts come back as they were
    user.keys("Ctrl+Z")
    assert user.scenario == before and "sweep" not in user.window.banner.messages
    user.set("road.width", "9")
    assert "has changed" in dialog.notes.text()
    user.keys("Ctrl+Shift+M")
    assert finish(dialog).job.sweep.scenario.road.width == 9 and "9 m wide" in dialog.subject.text()


@pytest.mark.slow
def test_the_street_study_asks_before_it_replaces_unsaved_work(user, answers):
    user.set("road.width", "9")
    answers.button = QMessageBox.StandardButton.Cancel
    user.window.sweeps.commands[1].trigger()
    assert user.scenario.road.width == 9 and not user.window.sweeps.dialogs
    answers.button = QMessageBox.StandardButton.Discard
    user.window.sweeps.commands[1].trigger()
    dialog = user.window.sweeps.dialogs["study"]
    wait_until(lambda: dialog.job.sweep is not None)
    assert dialog.job.running and dialog.job.sweep.scenario == solver.load("city-street")
    assert user.window.close()  # in mid-sweep
    assert any("not finished" in text for text in answers.questions) and not dialog.isVisible()


@pytest.mark.slow
def test_a_map_puts_each_run_in_its_place_and_exports_it(user, answers, tmp_path):
    dialog = swept(user, ("inflow.total", "3600", "1800", "2"), ("road.width", "-1", "9", "3"))
    user.choose(dialog.figure, "entered")
    plot = finish(dialog).board.plots[2]
    picture = pixels(plot)
    for demand, entered in ((1800, 5), (3600, 10)):
        colour = plot.bar.colorMap().map(entered / plot.bar.levels()[1], "qcolor")
        assert has_colour(picture, colour, plot.to_pixel(demand, 9))
    assert has_colour(picture, theme.LIGHT.red, plot.to_pixel(1800, -1))
    click_row(user, plot, 0)
    assert "cannot be opened: road.width" in dialog.fault.text() and user.scenario.road.width == 7
    user.click(plot.viewport(), plot.to_pixel(2000, 5).toPoint())
    assert (user.scenario.inflow.total, user.scenario.road.width) == (0.5, 4)

    for button, name in (
        (dialog.csv_button, "s.csv"),
        (dialog.figure_button, "s.svg"),
        (dialog.csv_button, "no/s.csv"),
    ):
        user.session.pause()
        answers.file = tmp_path / name
        user.click(button)
        user.settle()
    rows = list(csv.DictReader((tmp_path / "s.csv").read_text().splitlines()))
    assert [row["inflow.total"] for row in rows] == ["1.0"] * 3 + ["0.5"] * 3 and rows[3]["error"]
    assert "Total inflow (veh/h)" in (svg := (tmp_path / "s.svg").read_text()) and "Entered (veh)" in svg
    assert "Not exported" in dialog.fault.text()


@pytest.mark.parametrize("how", ["button", "status bar", "escape"])
@pytest.mark.slow
def test_results_show_as_they_come_and_outlive_a_cancel(user, how):
    dialog = ask_for(user, ("run.duration", "5", "1e6", "2"))
    QTest.keyClick(dialog.form.rows[0].count, Qt.Key.Key_Return)
    wait_until(lambda: "1 of 2" in dialog.status.text())
    wait_until(lambda: not dialog.board.building)
    plot, sweep = dialog.board.plots[0], dialog.job.sweep
    assert has_colour(pixels(plot), CLASS_COLOURS["car"], plot.to_pixel(5, sweep["car_mean_delay_s"][0]))
    if how == "escape":
        QTest.keyClick(plot, Qt.Key.Key_Escape)
    else:
        user.click(dialog.cancel_button if how == "button" else user.window.status.cancel)
    finish(dialog).come_forward()
    assert dialog.run_button.text() == "Continue" and dialog.csv_button.isEnabled() and not sweep.errors
    user.click(dialog.run_button)
    assert dialog.job.running and dialog.job.sweep is sweep and sweep.finished.tolist() == [True, False]


@pytest.mark.slow
def test_a_study_that_is_cancelled_while_it_is_made_can_be_run_again(user):
    user.window.sweeps.study()
    dialog = user.window.sweeps.dialogs["study"]
    user.click(dialog.cancel_button)
    assert finish(dialog).job.sweep is None
    user.click(dialog.run_button)
    assert finish(dialog).job.sweep.finished.all() and len(dialog.board.plots) == 3


@pytest.mark.slow
def test_bad_input_is_named_and_the_last_results_stay(user):
    dialog = swept(user, ("road.width", "5", "9", "2"))
    sweep = dialog.job.sweep
    for spans, words in (
        ([("road.width", "wide")], "Road width: “wide” is not a number"),
        ([("road.width", "5", "9", "2.5")], "whole number"),
        ([("road.width", "5", "9", "1e9")], "at most 100,000 runs"),
        ([("road.width", "5", "9", "2"), ("road.width",)], "two different parameters"),
    ):
        assert words in swept(user, *spans).fault.text() and dialog.fault.isVisible() and dialog.job.sweep is sweep
    assert "No run of the sweep can start" in swept(user, ("road.width", "-5", "-9"), ("",)).fault.text()


@pytest.mark.slow
def test_the_form_and_the_charts_follow_units_and_scenario(user):
    dialog = swept(user, ("inflow.total", "1800", "2700", "2"), ("road.width", "5", "9", "1"))
    user.window.preferences.choose("units", "si")
    user.window.preferences.choose("units", "traffic")
    user.window.preferences.choose("units", "si")
    row, plot = dialog.form.rows[0], finish(dialog).board.plots[2]
    assert (row.start.text(), row.stop.text(), row.unit.text()) == ("0.5", "0.75", "veh/s")
    assert plot.plotItem.getAxis("bottom").labelText == "Total inflow (veh/s)"
    assert plot.plotItem.getAxis("bottom").autoSIPrefixScale == plot.bar.axis.autoSIPrefixScale == 1
    user.window.files.open("paper-free-20")
    assert [each.key.value for each in dialog.form.rows] == ["motorcycle_share", "road.width"]


@pytest.mark.slow
def test_a_run_opened_by_keyboard_never_becomes_an_edit_of_another_file(user, tmp_path):
    dialog = swept(user, ("road.width", "5", "9", "3"))
    solver.save(solver.load("paper-free-20"), tmp_path / "other.toml")
    user.window.files.open(tmp_path / "other.toml")
    for key in (Qt.Key.Key_Right, Qt.Key.Key_Right, Qt.Key.Key_Right, Qt.Key.Key_Right, Qt.Key.Key_Return):
        QTest.keyClick(dialog.board.plots[0], key)
    assert user.scenario == dialog.job.sweep.scenario_at(2) and user.window.document.origin.path is None
    assert np.isfinite(dialog.job.sweep["car_mean_delay_s"]).all() and "road width 9 m" in dialog.reading.text()


@pytest.mark.slow
def test_the_charts_are_copied_and_their_figure_names_the_scheme(user, answers, tmp_path):
    dialog = swept(user, ("motorcycle_share", "0", "1", "2"))
    dialog.activateWindow()
    user.click(dialog.board.plots[0].viewport(), QPoint(2, 2))
    QTest.keySequence(dialog.board.plots[0], "Ctrl+C")
    assert QGuiApplication.clipboard().image().size() == dialog.board.size()
    answers.file = tmp_path / "sweep.svg"
    user.click(dialog.figure_button)
    user.settle()
    assert "MUSCL scheme, 12 cells" in " ".join(re.findall(">([^<]*)</text>", answers.file.read_text()))


@pytest.mark.slow
def test_the_first_sweep_opens_once_another_thread_has_imported_for_it(user, tmp_path, monkeypatch):
    (tmp_path / "for_a_sweep.py").write_text("import threading\nTHREAD = threading.get_ident()")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr("hetaro_gui.sweeps.commands.NEEDED", ["for_a_sweep"])
    user.window.sweeps.commands[2].trigger()
    assert not user.window.sweeps.dialogs
    user.settle()
    assert user.window.sweeps.dialogs["sweep"].isVisible()
    assert threading.get_ident() != sys.modules.pop("for_a_sweep").THREAD


def test_a_long_note_ends_on_a_whole_line_and_says_where_the_rest_is(qtbot):
    qtbot.addWidget(lines := Lines(2))
    text = " ".join(f"warning{number}" for number in range(30))
    lines.resize(400, 10)
    lines.show()
    lines.setText(text)
    assert lines.text().startswith("warning0 warning1") and lines.text().endswith("for the rest)")
    assert lines.heightForWidth(400) <= lines.height() and text in lines.toolTip()
    lines.resize(3000, 10)
    wait_until(lambda: lines.text() == text)

import openpyxl
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLineEdit
from user import wait, wait_until

import solver

QUICK = {"road.length": 200, "run.cells": 4, "run.duration": 30, "run.scheme": "upwind", "signal.position": 150}


@pytest.fixture
def user(launch):
    return launch("city-street", QUICK)


def opened(user):
    user.keys("Ctrl+R")
    return finished(user.window.menus.options.dialog)


def finished(dialog):
    wait(10)
    wait_until(lambda: not dialog.progress.isVisible())
    return dialog


def keep(user, dialog, name):
    user.type_into(dialog.kept.name, name)
    return finished(dialog)


def press(user, dialog, row, button):
    names = dialog.kept.list
    user.click(names.viewport(), names.visualItemRect(names.item(row)).center())
    user.click(dialog.kept.buttons[button])
    finished(dialog)


def rename(user, dialog, row, name):
    press(user, dialog, row, "Rename")
    (editor,) = (each for each in dialog.kept.list.findChildren(QLineEdit) if each.isVisible())
    user.type_into(editor, name)
    finished(dialog)


def names(user):
    return [name for name, _ in user.scenario.option]


def two_options(user):
    dialog = keep(user, opened(user), "Today")
    user.set("road.width", "9")
    return keep(user, dialog, "=Wider")


@pytest.mark.slow
def test_a_ring_shows_none_of_it(launch):
    user = launch()
    user.keys("Ctrl+R")
    assert not user.window.menus.options.command.isVisible() and user.window.menus.options.dialog is None


@pytest.mark.slow
def test_options_are_seen_side_by_side_and_saved_with_the_work(user, answers, tmp_path):
    dialog = two_options(user)
    summary = {row[0]: row[1:] for row in dialog.tables.pages["Summary"].texts()}
    runs = [solver.simulate(each.scenario).summary for each in user.scenario.option]
    assert summary["Simulated delay of cars (s/veh)"] == [f"{run['car']['mean_delay_s']:.1f}" for run in runs]
    assert ["Road and period", "Width (m)", "7", "9"] in dialog.tables.pages["What differs"].texts()
    answers.file = tmp_path / "work.toml"
    user.keys("Ctrl+S")
    assert solver.load(answers.file) == user.scenario and names(user) == ["Today", "=Wider"]


@pytest.mark.slow
def test_every_change_of_the_list_can_be_undone(user):
    dialog = two_options(user)
    user.type_into(dialog.title, "High Street")
    before = user.scenario
    press(user, dialog, 0, "Open")
    assert (user.scenario.road.width, user.scenario.title) == (7, "High Street") and not dialog.draft.isVisible()
    user.set("road.width", "8")
    assert [each.name for each in finished(dialog).job.contents.options] == ["Today", "=Wider", "Latest draft"]
    press(user, dialog, 1, "Update")
    assert user.scenario.option[1].scenario.road.width == 8
    rename(user, dialog, 1, "Eight")
    press(user, dialog, 1, "Move up")
    assert names(user) == ["Eight", "Today"]
    press(user, dialog, 1, "Remove")
    assert names(user) == ["Eight"]
    for _ in range(6):
        user.click(dialog.kept.undo)
    assert user.scenario == before and dialog.kept.list.count() == 2


@pytest.mark.parametrize(("button", "after"), [("Remove", ["Today"]), ("Move up", ["Nine", "Today"])])
@pytest.mark.slow
def test_a_new_name_finds_its_option_though_the_list_changes_at_once(user, button, after):
    dialog = two_options(user)
    press(user, dialog, 1, "Rename")
    user.type_into(editor := dialog.kept.list.findChild(QLineEdit), "Nine", enter=False)
    dialog.kept.list.commitData(editor)  # as the click does when it takes the focus
    user.click(dialog.kept.buttons[button])
    finished(dialog)
    assert names(user) == after


@pytest.mark.slow
def test_a_name_that_is_taken_or_empty_is_refused_in_place(user):
    dialog = keep(user, two_options(user), "Today")
    assert dialog.kept.fault.text() == 'Another option is called "Today".' and dialog.kept.name.text() == "Today"
    rename(user, dialog, 1, " ")
    assert dialog.kept.fault.text().startswith("The name must") and names(user) == ["Today", "=Wider"]


@pytest.mark.slow
def test_the_runs_can_be_stopped_and_continued(launch):
    user = launch("city-street", QUICK | {"run.duration": 100})
    user.window.menus.options.command.trigger()
    dialog = user.window.menus.options.dialog
    user.click(dialog.cancel_button)
    user.settle()
    assert dialog.job.contents is None and not dialog.write_buttons[".pdf"].isEnabled()
    user.click(dialog.run_button)
    assert finished(dialog).write_buttons[".pdf"].isEnabled()


@pytest.mark.slow
def test_files_are_written_in_the_background_and_can_be_cancelled(user, answers, tmp_path):
    dialog = two_options(user)
    answers.file = tmp_path / "report.pdf"
    user.click(dialog.write_buttons[".pdf"])
    user.click(dialog.cancel_button)
    user.settle()
    assert not answers.file.exists() and dialog.status.text() == "No file was written."
    answers.file = tmp_path / "missing" / "report.csv"
    user.click(dialog.write_buttons[".csv"])
    user.settle()
    assert "folder does not exist" in dialog.fault.text()
    answers.file = tmp_path / "report.xlsx"
    user.type_into(dialog.title, "High Street", enter=False)
    user.click(dialog.write_buttons[".xlsx"])
    QTest.keyClick(dialog, Qt.Key.Key_Escape)
    user.settle()
    assert ("Title", "High Street") in openpyxl.load_workbook(answers.file)["Notes"].values
    assert user.window.banner.messages["done"].text.startswith("Wrote") and not dialog.isVisible()


@pytest.mark.slow
def test_the_dialog_goes_with_the_main_window(user):
    opened(user)
    assert user.window.close()
    assert not [each for each in QApplication.topLevelWidgets() if each.isVisible()]

import pytest
from PySide6.QtWidgets import QDialog, QMessageBox
from user import wait, wait_until

import solver
from hetaro_gui.state.background import Cancelled
from solver.io import scenario_file


@pytest.fixture
def large(tmp_path):
    """A small scenario that names a large table."""
    rows = "".join(f"{i / 50:.4f},{100 + i % 97}\n" for i in range(10_000))
    (tmp_path / "start.csv").write_text("x (m),density (veh/km)\n" + rows)
    (path := tmp_path / "large.toml").write_text('[initial]\nfile = "start.csv"\n[run]\nduration = 1\n')
    return path


@pytest.mark.slow
def test_a_large_file_opens_in_the_background(user, large, tmp_path):
    expected = solver.load(large)
    solver.save(expected, tmp_path / "whole.toml")
    for path in (large, tmp_path / "whole.toml"):
        user.window.files.open("paper-congested-20")
        user.window.files.open(path)
        assert user.scenario == solver.load("paper-congested-20")
        assert f"Opening {path.name}" in [task.title for task in user.session.background.tasks]
        user.settle()
        assert user.window.document.origin == (path, expected)


@pytest.mark.slow
def test_a_fault_in_a_large_file_is_named(user, large):
    with (large.parent / "start.csv").open("a") as table:
        table.write("200,-5\n")
    user.window.files.open(large)
    user.settle()
    assert "large.toml was not opened. initial.file: start.csv, line 10002" in user.window.banner.text.text()


@pytest.mark.slow
def test_what_is_opened_later_wins(user, large):
    user.window.files.open(large)
    user.window.files.open("signalised-street")
    user.settle()
    assert user.scenario == solver.load("signalised-street")


@pytest.mark.slow
def test_it_waits_for_a_dialog_and_asks_about_edits_made_meanwhile(user, large, answers):
    user.window.files.open(large)
    user.window.document.edit({"road.width": 9}, "width")
    (dialog := QDialog(user.window)).open()
    user.settle()
    assert not answers.questions
    answers.button = QMessageBox.StandardButton.Cancel
    dialog.close()
    wait_until(lambda: answers.questions)
    wait(10)
    assert user.scenario.road.width == 9


def test_reading_can_be_cancelled_in_the_file_and_in_its_table(large, tmp_path):
    def cancel():
        raise Cancelled

    solver.save(solver.load(large), tmp_path / "whole.toml")
    for path in (large, tmp_path / "whole.toml"):
        with pytest.raises(Cancelled):
            scenario_file.read(path, {}, {}, print, cancel)


def test_saving_over_the_file_that_is_being_opened_keeps_what_was_saved(user, answers, tmp_path):
    solver.save(user.scenario, path := tmp_path / "mine.toml")
    user.window.files.open(path)
    user.window.document.edit({"road.width": 9}, "width")
    answers.button = QMessageBox.StandardButton.Save
    user.window.files.open(path)
    assert user.scenario == solver.load(path)
    assert user.scenario.road.width == 9

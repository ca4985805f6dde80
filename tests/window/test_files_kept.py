"""The window replaces nothing of the user's unasked, and drops nothing in silence."""

import shutil
import threading
from pathlib import Path

import pytest
from PySide6.QtWidgets import QFileDialog, QMessageBox
from user import wait, wait_until

import solver
from hetaro_gui import app, system_check
from hetaro_gui.launch import _open_window
from solver import cli
from solver.io import export
from solver.io.figures.paper import paper_files

NO = QMessageBox.StandardButton.No
TABLE = "x (m),total density (veh/m)\n0,0.1\n200,0.3\n"


@pytest.fixture
def queue(tmp_path):
    (tmp_path / "queue.csv").write_text(TABLE)
    (tmp_path / "queue.toml").write_text('[initial]\nfile = "queue.csv"\n[run]\nduration = 2\ncells = 20\n')
    return tmp_path / "queue.toml"


def said(user):
    return user.window.banner.text.text()


@pytest.mark.parametrize("how", ["linked", "imported"])
@pytest.mark.slow
def test_no_export_suggests_or_replaces_a_table(user, queue, answers, monkeypatch, how):
    table, suggested = queue.with_suffix(".csv"), []
    if how == "imported":
        solver.save(user.scenario, queue)
    user.window.files.open(queue)
    if how == "imported":
        user.window.imports.open(table)
        user.settle()
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *given: suggested.append(given[2]) or (str(table), ""))
    user.keys("Ctrl+E")
    user.settle()
    assert Path(suggested[0]).name == "queue-results.csv"
    assert "would replace the input" in said(user) and table.read_text() == TABLE


@pytest.mark.slow
def test_nor_do_a_sweep_the_papers_figures_or_a_link_to_the_scenario(user, queue, answers):
    table, text = queue.with_suffix(".csv"), queue.read_text()
    user.window.files.open(queue)
    (answers_file := queue.with_name("link.csv")).symlink_to(queue)
    answers.file = answers_file
    user.keys("Ctrl+E")
    user.settle()
    assert "would replace the input" in said(user) and queue.read_text() == text

    user.window.banner.withdraw("export")
    paper_files(queue.parent, "png")[1].symlink_to(table)
    answers.file = queue.parent
    user.window.exports.commands["paper"].menu().actions()[0].trigger()
    user.settle()
    assert "would replace the input" in said(user)

    user.keys("Ctrl+Shift+M")
    user.settle()
    dialog, answers.file = user.window.sweeps.dialogs["study"], table
    wait_until(lambda: not dialog.job.running)
    user.click(dialog.csv_button)
    user.settle()
    assert "would replace the input" in dialog.fault.text() and table.read_text() == TABLE

    answers.button = NO
    assert not user.window.close() and "results of the study are not exported" in answers.questions[-1]
    answers.file = queue.with_name("study.csv")
    user.click(dialog.csv_button)
    user.settle()
    assert user.window.close()


def test_the_command_line_tells_the_window_its_tables(queue, monkeypatch):
    calls = []
    monkeypatch.setattr(system_check, "problem", lambda: "")
    monkeypatch.setattr(app, "run_window", lambda *call: calls.append(call) or 0)
    monkeypatch.setattr("gc.disable", lambda: None)
    assert cli.main([str(queue)], _open_window) == 0
    assert calls[0][3] == [queue.with_suffix(".csv")]


@pytest.mark.slow
def test_a_warning_about_the_file_is_shown(user, answers, tmp_path, monkeypatch):
    def export_run(scenario, warn, **_):
        warn("About the run")
        warn("Too long for Excel")
        return {"warnings": ["About the run"]}

    monkeypatch.setattr(export, "export_run", export_run)
    answers.file = tmp_path / "r.csv"
    user.keys("Ctrl+E")
    user.settle()
    assert said(user).endswith("r.csv. Too long for Excel")


@pytest.mark.slow
def test_the_newer_of_two_exports_wins(user, answers, tmp_path, monkeypatch):
    release, began = threading.Event(), threading.Event()

    def export_run(scenario, csv, **_):
        if scenario.road.width != 9:
            began.set()
            release.wait(10)  # past its last chance to be cancelled
        csv.write_text(f"{scenario.road.width:g}")
        return {"warnings": []}

    monkeypatch.setattr(export, "export_run", export_run)
    answers.file = tmp_path / "r.csv"
    user.keys("Ctrl+E")
    wait_until(began.is_set)
    user.set("road.width", "9")
    user.keys("Ctrl+E")
    wait(100)
    release.set()
    user.settle()
    assert answers.file.read_text() == "9"


@pytest.mark.slow
def test_save_asks_before_it_replaces_another_windows_changes(launch, queue, answers):
    first, second = launch(), launch()
    for user, width in (first, "8"), (second, "9"):
        user.window.files.open(queue)
        user.set("road.width", width)
    first.keys("Ctrl+S")
    first.keys("Ctrl+S")
    assert not answers.questions
    answers.button = NO
    second.keys("Ctrl+S")
    assert "changed by another window" in answers.questions[0] and solver.load(queue).road.width == 8
    answers.button = QMessageBox.StandardButton.Yes
    second.keys("Ctrl+S")
    assert solver.load(queue).road.width == 9


@pytest.mark.slow
def test_closing_asks_when_the_file_is_gone(user, queue, answers):
    user.window.files.open(queue)
    queue.unlink()
    answers.button = QMessageBox.StandardButton.Save
    user.keys("Ctrl+Q")
    assert "deleted or moved" in answers.questions[0] and solver.load(queue) == user.scenario


@pytest.mark.slow
def test_only_a_confirmed_discard_deletes_a_draft(launch, queue, tmp_path, answers):
    (draft := tmp_path / "settings" / "unsaved" / "a.toml").parent.mkdir(parents=True)
    shutil.copy(queue, draft)
    user = launch(changes={"run.time_step": 5, "run.duration": 5, "run.record_every": 5})
    user.run_to_end()
    banner = user.window.banner
    assert len(banner.messages) > 1 and "unsaved work" in said(user)
    while banner.messages:
        user.click(banner.dismiss)
    user = launch()
    for answers.button, kept in (NO, True), (QMessageBox.StandardButton.Yes, False):
        user.click(user.window.banner.discard)
        assert draft.exists() == kept == ("unsaved work" in said(user))


def switch(user, model):
    (button,) = [each for each in user.window.menus.models[model].associatedObjects() if each.inherits("QToolButton")]
    user.click(button)


@pytest.mark.slow
def test_what_is_set_aside_is_stretched_with_the_road_or_named(launch):
    lanes = [{"start": 30, "end": 60, "width": 3}, {"start": 90, "end": 120, "width": 6}]
    user = launch("signalised-street", {"motorcycle_lane": lanes})
    switch(user, "paper")
    user.set("road.length", "100")
    user.set("road.width", "5")
    switch(user, "coupled")
    assert [each.position for each in user.scenario.signal] == [75] and user.scenario.inflow.total == 0.8
    assert [(each.start, each.end) for each in user.scenario.motorcycle_lane] == [(10, 20)]
    assert "the motorcycle lane at 30 m (width" in said(user)
    switch(user, "paper")
    user.canvas.setFocus()
    user.keys("Ctrl+Z")
    user.keys("Ctrl+Z")
    user.set("road.width", "7")
    switch(user, "coupled")
    assert len(user.scenario.motorcycle_lane) == 2

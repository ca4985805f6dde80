"""The window refuses what is past a limit, names the limit, and keeps the scenario as it was."""

import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel, QLineEdit
from user import wait_until

from solver import limits

pytestmark = pytest.mark.slow
QUICK = {"run.cells": 12, "run.duration": 30}


def is_told(user, words):
    def shown():
        labels = (each.text() for each in user.window.findChildren(QLabel) if each.isVisible())
        return any(words in text for text in (*labels, user.window.statusBar().currentMessage()))

    wait_until(shown)


def opened(user, answers, path, text):
    path.write_text(text, encoding="utf-8")
    answers.file = path
    user.keys("Ctrl+O")


@pytest.mark.parametrize(
    ("key", "text", "words"),
    [
        ("run.cells", "1000001", "to 1000000"),
        ("road.length", "1000001", "to 1000000"),
        ("run.duration", "10000001", "to 10000000 s"),
        ("run.record_every", "1e-6", "the limit is 10,000,000"),
        ("run.warm_up", "30", "shorter than the run"),
    ],
)
def test_a_typed_value(launch, key, text, words):
    before = (user := launch("city-street", QUICK)).scenario
    user.set(key, text)
    is_told(user, words)
    assert user.scenario == before


def test_a_grid_check_of_too_many_cells(launch):
    user = launch(changes={"run.cells": 250_001, "run.duration": 1e-3, "run.time_step": "auto"})
    user.keys("Ctrl+G")
    is_told(user, "at most 250,000 cells")


def test_one_detector_too_many(launch):
    user = launch(changes={"detector": [{"position": 5}] * limits.FEATURES})
    user.keys("D")
    user.drag((150, 0.2))
    is_told(user, "at most 1000")
    assert len(user.scenario.detector) == limits.FEATURES


def test_a_signal_with_too_long_a_name(launch):
    before = (user := launch("city-street", QUICK)).scenario
    form = user.open_form("signal")
    name = next(each for each in form.findChildren(QLineEdit) if each.placeholderText() == "optional")
    name.setFocus()
    name.insert("a" * 10_001)
    QTest.keyClick(name, "\r")
    is_told(user, "10,000 characters")
    assert user.scenario == before
    form.close()


@pytest.mark.parametrize(("signals", "cycle", "words"), [(51, "120", "the limit is 50"), (1, "301", "from 2 to 300")])
def test_timing(launch, signals, cycle, words):
    user = launch("city-street", {"run.duration": 30, "signal": [{"position": 4 * n + 4} for n in range(signals)]})
    user.window.menus.timing.command.trigger()
    dialog = user.window.menus.timing.dialog
    user.type_into(dialog.form.edits["longest_cycle"], cycle, enter=False)
    user.click(dialog.run_button)
    is_told(user, words)
    assert not dialog.running


def test_an_option_or_a_report_with_too_long_a_name(launch):
    user = launch("city-street", QUICK)
    user.keys("Ctrl+R")
    kept = (dialog := user.window.menus.options.dialog).kept
    user.type_into(kept.name, "a" * 201)
    assert "1 to 200 letters" in kept.fault.text() and len(kept.name.text()) == 201 and not user.scenario.option
    dialog.title.insert("a" * 10_001)
    QTest.keyClick(dialog.title, "\r")
    assert "10,000 characters" in dialog.fault.text() and len(user.scenario.title) < 99


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("wide.csv", lambda: f"{'a,' * 1001}b\n{'1,' * 1001}2", "1,000 columns"),
        ("large.csv", lambda: "Time,Cars\n" + "07:00,100\n" * 5_000_001, "50 MB"),
        ("options.toml", lambda: "".join(f'[[option]]\nname = "{n}"\n' for n in range(1000)), "999 options"),
        ("classes.toml", lambda: "model='coupled'\n" + "".join(f"[vehicle.k{n}]\n" for n in range(7)), "8 classes"),
    ],
)
def test_a_file(user, answers, tmp_path, name, text, words):
    before = user.scenario
    opened(user, answers, tmp_path / name, text())
    is_told(user, words)
    assert user.scenario == before

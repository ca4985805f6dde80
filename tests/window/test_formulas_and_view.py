"""Shapes and formulas, and the view and the description that a scenario carries."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QPlainTextEdit, QToolButton
from user import wait, wait_until

import solver
from hetaro_gui.dialogs.formula import FormulaDialog
from hetaro_gui.dialogs.points import PointsDialog
from solver.inputs.shapes import SHAPES

SMALL = {"run.cells": 50, "run.duration": 4}


def shown(user, kind=FormulaDialog):
    (dialog,) = [each for each in user.window.findChildren(kind) if each.isVisible()]
    return dialog


def type_over(dialog, text):
    dialog.text.selectAll()
    QTest.keyClicks(dialog.text, text)


@pytest.mark.slow
def test_a_formula_is_kept_as_typed_and_its_fault_is_marked_at_once(launch, answers, tmp_path):
    user = launch("first-shock", SMALL)
    user.keys("H")
    dialog = shown(user)
    type_over(dialog, "0.4 + 0.1*sine(x)")
    (mark,) = dialog.text.extraSelections()
    assert mark.cursor.selectionStart() == 10 and "the nearest is sin" in dialog.fault.text()
    QTest.keyClick(dialog.text, Qt.Key.Key_Return)
    assert dialog.isVisible() and not dialog.ok.isEnabled()
    type_over(dialog, ".4+ x /  1000")
    assert not dialog.text.extraSelections() and user.total_density[-1] == pytest.approx(0.598)
    QTest.keyClick(dialog.text, Qt.Key.Key_Return)
    answers.file = tmp_path / "typed.toml"
    user.keys("Ctrl+S")
    assert '".4+ x /  1000"' in answers.file.read_text() and user.window.document.undo_stack.count() == 1


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.slow
def test_a_shape_previews_is_one_step_and_finds_its_sliders_again(launch, shape):
    user = launch(changes=SMALL)
    before = user.scenario
    user.keys("H")
    dialog = shown(user)
    user.click(dialog.buttons[shape])
    for slider in dialog.sliders[: len(SHAPES[shape].knobs)]:
        drawn = user.total_density
        QTest.keyClick(slider, Qt.Key.Key_PageUp)
        assert not np.allclose(user.total_density, drawn)
    positions = [slider.value() for slider in dialog.sliders if slider.isVisible()]
    user.click(dialog.ok)
    made = user.scenario
    user.keys("H")
    dialog = shown(user)
    assert dialog.shape == shape and [each.value() for each in dialog.sliders if each.isVisible()] == positions
    QTest.keyClick(dialog.sliders[0], Qt.Key.Key_Home)
    QTest.keyClick(dialog, Qt.Key.Key_Escape)
    assert user.scenario is made
    user.keys("Ctrl+Z")
    assert user.scenario is before


@pytest.mark.slow
def test_speeds_and_the_inflow_take_formulas_too(launch):
    user = launch(changes=SMALL | {"model": "coupled", "road.ends": "open", "inflow.total": 0.5})
    user.window.editor.target.setCurrentText("Car speed")
    user.keys("H")
    type_over(dialog := shown(user), "3 + x/100")
    user.click(dialog.ok)
    assert user.scenario.initial.car_speed == "3 + x/100"
    field = user.window.parameters.inflow.fields["total"]
    user.click(field.findChild(QToolButton))
    user.click(shown(user, PointsDialog).formula_button)
    type_over(dialog := shown(user), "x")
    assert "the only names are t" in dialog.fault.text()
    user.click(dialog.buttons["Step"])
    user.click(dialog.ok)
    assert user.scenario.inflow.total == "0.4*(t < 2) + 1.4*(t >= 2)" and field.edit.text() == "varies"
    user.click(field.findChild(QToolButton))
    assert shown(user).shape == "Step"


@pytest.mark.slow
def test_homework_opens_on_its_view_and_leaves_the_users_settings_alone(launch, tmp_path):
    view = {"forecast": False, "shocks": False, "tab": "diagram", "lines": "characteristics"}
    solver.save(solver.load("first-shock", SMALL | {"view": view}), tmp_path / "homework.toml")
    user = launch(changes=SMALL, forecast="on")
    window = user.window
    window.files.open(tmp_path / "homework.toml")
    wait_until(lambda: user.scenario.pressure == "scaled")
    wait(150)
    assert user.session.run.task is None and user.session.horizon == 0 and not window.menus.forecast.isChecked()
    assert (window.views.current_title, window.space_time.lines.value) == ("Diagram", "waves")
    user.keys("F")
    user.keys("F")
    assert not window.document.modified
    window.files.open("paper-free-20")
    wait_until(lambda: user.scenario.pressure == "published")
    assert window.menus.forecast.isChecked() and user.session.shocks.marked
    window.preferences.sync()
    assert "off" not in (tmp_path / "settings" / "hetaro.ini").read_text()


@pytest.mark.slow
def test_keeping_the_view_makes_format_2_and_never_restarts_the_run(launch):
    user = launch(changes=SMALL)
    user.go_to(2)
    run, plain = user.session.run, user.scenario
    user.tab("Stability")
    user.window.saved_view.keep.trigger()
    assert (user.scenario.view.tab, user.scenario.view.forecast, user.scenario.format) == ("stability", False, 2)
    assert np.array_equal(solver.simulate(user.scenario).cells, solver.simulate(plain).cells)
    user.window.saved_view.drop.trigger()
    assert user.scenario == plain and plain.format == 1 and user.session.run is run and user.session.time == 2
    with pytest.raises(solver.ScenarioError, match=r"view\.forecast: must be true or false"):
        plain.updated({"view.forecast": "off"})


def test_the_users_description_stays_after_edits_and_can_be_read_whole(launch):
    task = "\n".join(f"Question {number}: where <b>does</b> it steepen?" for number in range(40))
    user = launch(changes=SMALL | {"description": task})
    user.drag((20, 0.8), (60, 0.8))
    banner = user.window.banner
    assert banner.text.text().startswith("Question 0: where <b>") and banner.text.text().endswith("…")
    assert banner.text.heightForWidth(banner.text.width()) <= banner.text.height()
    user.click(banner.read_all)
    assert shown(user, QPlainTextEdit).toPlainText().startswith(task)
    user.window.document.edit({"description": "Where?"}, "")
    assert not banner.read_all.isVisible()

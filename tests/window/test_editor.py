import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QApplication, QDialogButtonBox
from user import has_colour, pixels

from hetaro_gui.dialogs.points import PointsDialog
from hetaro_gui.editor.targets import Target
from hetaro_gui.widgets import theme
from solver.inputs import profiles

PIXEL = 0.012  # veh/m: what one pixel of the editor's height is worth, and a little


def test_a_fast_stroke_leaves_no_gaps_and_the_rest_untouched(user):
    before = user.total_density
    user.drag((20, 0.8), (100, 0.4))
    x = user.window.document.start.x
    inside, outside = (x > 25) & (x < 95), (x < 15) | (x > 105)
    assert user.total_density[inside] == pytest.approx(np.interp(x, [20, 100], [0.8, 0.4])[inside], abs=PIXEL)
    assert np.array_equal(user.total_density[outside], before[outside])
    assert has_colour(pixels(user.canvas), theme.current().text, user.canvas.to_pixel(60, 0.6))


def test_going_back_draws_over_the_stroke(user):
    user.drag((20, 0.9), (100, 0.9), (100, 0.5), (60, 0.5))
    assert user.total_density[[7, 16]] == pytest.approx([0.9, 0.5], abs=PIXEL)


def test_a_stroke_outside_the_plot_is_clamped(user):
    user.drag((100, 0.5), QPoint(user.pixel((100, 0)).x(), -300), QPoint(5000, -300))
    assert user.total_density[21:] == pytest.approx(1.0, abs=1e-12)
    user.drag((50, 0.5), QPoint(user.pixel((50, 0)).x(), 900), QPoint(-400, 900))
    assert not user.total_density[:9].any()


def test_a_click_sets_one_cell(user):
    before = user.total_density
    user.drag((52, 0.9))
    assert np.flatnonzero(user.total_density != before).tolist() == [10]
    assert user.total_density[10] == pytest.approx(0.9, abs=PIXEL)


def test_the_line_tool_ignores_the_way_between_its_ends(user):
    user.keys("L")
    user.drag((20, 0.2), (120, 0.9), (60, 0.6))
    assert user.total_density[7] == pytest.approx(0.375, abs=PIXEL)
    assert user.total_density[18] == pytest.approx(0.3)


@pytest.mark.slow
def test_a_block_has_sharp_edges_on_cell_faces(user):
    user.keys("K")
    user.drag((81, 0.2), (39, 0.8))
    assert user.total_density[8:16] == pytest.approx(0.8, abs=PIXEL)
    assert user.total_density[[7, 16]] == pytest.approx(0.3, abs=1e-15)


@pytest.mark.slow
def test_smoothing_rounds_a_step_without_overshoot(user):
    user.keys("S")
    user.drag(*[(x, 0.5) for x in (120, 130, 140, 130, 120, 130)])
    around = user.total_density[20:32]
    assert np.diff(around).max() < 0.2
    assert np.diff(around).min() > -1e-9
    assert around.sum() == pytest.approx(6 * 0.3 + 6 * 0.6, rel=0.01)


@pytest.mark.slow
def test_erasing_empties_the_road(user):
    user.keys("E")
    user.drag((50, 0.9), (100, 0.1))
    assert not user.total_density[10:20].any()
    assert user.total_density[8] == pytest.approx(0.3)


@pytest.mark.slow
def test_drawing_one_class_keeps_the_other_and_the_limit(user):
    cars = user.window.document.start.car.density[0]
    user.choose(user.window.editor.target, Target("motorcycle", "density"))
    user.drag((100, 0.7), (170, 0.7))
    start = user.window.document.start
    assert np.array_equal(start.car.density[0], cars)
    assert start.motorcycle.density[0, 22] == pytest.approx(0.7, abs=PIXEL)
    assert user.total_density[28] == pytest.approx(1.0)


@pytest.mark.slow
def test_speeds_can_be_drawn_and_erased_to_equilibrium(user):
    equilibrium = user.window.document.start.car.speed[0]
    user.choose(user.window.editor.target, Target("car", "speed"))
    user.drag((20, 4), (60, 4))
    assert user.window.document.start.car.speed[0, [7, 30]] == pytest.approx([4, equilibrium[30]], abs=0.15)
    user.keys("E")
    user.drag((10, 4), (70, 4))
    assert user.window.document.start.car.speed[0] == pytest.approx(equilibrium)


@pytest.mark.slow
def test_drawing_follows_the_chosen_units(launch):
    user = launch(units="traffic")
    user.drag((20, 800), (60, 800))
    assert user.total_density[7] == pytest.approx(0.8, abs=PIXEL)


@pytest.mark.slow
def test_escape_drops_a_stroke(user):
    before = user.scenario
    user.drag((20, 0.8), (100, 0.4), release=False)
    assert user.scenario != before
    user.keys("Esc")
    user.release()
    assert user.scenario == before
    assert not user.window.document.undo_stack.canUndo()


@pytest.mark.slow
def test_undo_and_redo_cover_strokes_and_parameters(user):
    states = [user.scenario]
    user.drag((20, 0.8), (50, 0.7), (100, 0.4))
    states.append(user.scenario)
    user.set("road.width", "9")
    states.append(user.scenario)
    for state in states[-2::-1]:
        user.keys("Ctrl+Z")
        assert user.scenario == state
    for state in states[1:]:
        user.keys("Ctrl+Shift+Z")
        assert user.scenario == state


@pytest.mark.slow
def test_a_drawing_survives_new_cells_and_a_new_length(user):
    user.drag((20, 0.8), (33, 0.1), (100, 0.4))
    drawn = user.total_density
    user.set("run.cells", "3")
    user.set("road.length", "50")
    user.set("run.cells", "40")
    assert user.total_density == pytest.approx(drawn, abs=1e-10)


@pytest.mark.slow
def test_exact_values_by_keyboard(user):
    user.keys("V")
    dialog = QApplication.activeModalWidget()
    assert isinstance(dialog, PointsDialog)
    for edit, text in ((dialog.start, "10"), (dialog.end, "42,5"), (dialog.level, "1.25")):
        user.type_into(edit, text, enter=edit is dialog.level)
    assert profiles.evaluate(user.scenario.initial.total_density, [9, 10, 42, 43]).tolist() == [0.3, 1.25, 1.25, 0.3]


@pytest.mark.slow
def test_bad_points_are_named_and_nothing_is_lost(user):
    before = user.scenario
    user.keys("V")
    dialog = QApplication.activeModalWidget()
    dialog.points.appendPlainText("190 lots")
    user.click(dialog.findChild(QDialogButtonBox).button(QDialogButtonBox.StandardButton.Ok))
    assert "line 6" in dialog.fault.text()
    assert dialog.isVisible()
    assert user.scenario == before
    dialog.reject()

import math

import pytest
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel, QScrollArea, QToolButton
from user import LEFT, NO_KEYS, has_colour, pixels, wait

from hetaro_gui.dialogs import ask
from hetaro_gui.widgets import theme
from solver.elements import ELEMENTS
from solver.inputs.fields import declared_number
from solver.scenario import keys


def test_every_parameter_has_a_field_with_the_papers_value(user):
    numeric = {key for key, field in keys.FIELDS.items() if declared_number(field)}
    fields = user.window.parameters.fields
    assert {key for key in numeric if not key.startswith((*ELEMENTS, "inflow", "opposite", "demand_factor"))} <= set(
        fields
    )
    assert "Max speed, V" in fields["car.max_speed"].toolTip()
    assert "13.8 m/s" in fields["car.max_speed"].toolTip()


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("motorcycle_share", "0,25", 0.25),
        ("run.time_step", "0.004", 0.004),
        ("run.time_step", "Auto", "auto"),
        ("car.relaxation_time", "inf", math.inf),
    ],
)
@pytest.mark.slow
def test_typed_values(user, key, text, value):
    user.set(key, text)
    assert keys.value_of(user.scenario, key) == value


@pytest.mark.parametrize(
    ("key", "text", "reason"),
    [
        ("road.width", "-3", "from 0.01 to 1000 m"),
        ("road.width", "nan", "not a number"),
        ("run.cells", "40.5", "whole number"),
        ("run.cells", "1,000", "1000 or 1.000"),
    ],
)
@pytest.mark.slow
def test_a_bad_value_is_explained_in_place(user, key, text, reason):
    before = user.scenario
    field = user.set(key, text)
    assert reason in field.fault.text()
    assert field.fault.isVisible()
    assert field.edit.text() == text
    assert user.scenario == before
    user.keys("Esc")
    assert not field.fault.isVisible()


def test_traffic_units_convert_both_ways(user):
    user.window.preferences.choose("units", "traffic")
    field = user.window.parameters.fields["car.max_speed"]
    assert (field.edit.text(), field.unit.text()) == ("49.68", "km/h")
    user.set("car.max_speed", "72")
    assert user.scenario.car.max_speed == 20
    assert user.window.speed.plot.plotItem.getAxis("left").labelText == "km/h"
    assert user.window.speed.curves["car"].yData == pytest.approx(3.6 * user.session.frame.car.speed[0])


def test_a_value_still_being_typed_counts_when_a_shortcut_acts(user):
    user.set("road.width", "9", enter=False)
    user.keys("Ctrl+G")
    assert user.session.references.checking_grid
    assert user.session.scenario.road.width == 9


def test_a_slider_drag_is_one_undo_step(user):
    slider = user.window.parameters.fields["motorcycle_share"].slider
    QTest.mousePress(slider, LEFT, NO_KEYS, QPoint(round(7 + 0.2 * (slider.width() - 14)), slider.height() // 2))
    for x in (100, 150, slider.width() + 50):
        QTest.mouseMove(slider, QPoint(x, 5))
    QTest.mouseRelease(slider, LEFT)
    assert user.scenario.motorcycle_share == 1
    assert user.window.document.undo_stack.count() == 1


def test_reset_restores_the_papers_values_and_keeps_the_drawing(user):
    user.drag((20, 0.8), (100, 0.4))
    drawn = user.scenario
    user.set("car.max_speed", "20")
    user.set("car.length", "5")
    resets = user.window.parameters.resets
    assert not resets["Motorcycles"].isVisible()
    user.click(resets["Cars"])
    assert user.scenario == drawn and not resets["Cars"].isVisible()


def test_the_share_goes_while_it_has_no_total_to_split(launch):
    user = launch("city-street", {"inflow": {"car": 0.1, "motorcycle": 0.3}, "run.duration": 3})
    panel = user.window.parameters
    assert not panel.fields["motorcycle_share"].isVisible() and "share above" not in panel.mix_note.text()
    user.window.document.edit({"side_road": [{"position": 100, "joining": {"total": 0.1}}]}, "add side road")
    assert panel.fields["motorcycle_share"].isVisible() and "given as one total" in panel.mix_note.text()


def test_a_question_that_can_lose_work_has_no_as_its_default(qtbot):
    QTimer.singleShot(0, lambda: QTest.keyClick(QApplication.activeModalWidget(), Qt.Key.Key_Return))
    assert not ask.confirm(None, "Quit anyway?")


@pytest.mark.parametrize("choice", ["light", "dark"])
@pytest.mark.slow
def test_the_window_fits_a_small_screen_in_both_themes(launch, choice):
    user = launch(theme=choice)
    window = user.window
    user.set("road.width", "12")
    wait(20)
    assert (window.width(), window.height()) == (1366, 720)
    assert window.parameters.widget().width() <= window.findChild(QScrollArea).viewport().width()
    for label in window.parameters.findChildren(QLabel):
        assert not label.isVisible() or label.wordWrap() or label.sizeHint().width() <= label.width(), label.text()
    colours = theme.DARK if choice == "dark" else theme.LIGHT
    assert has_colour(pixels(window.speed.plot), colours.card, QPoint(3, 3), reach=0)


@pytest.mark.slow
def test_keys_are_text_while_typing_and_commands_after_enter(user):
    field = user.set("road.length", "0.3 km", enter=False)
    assert field.edit.text() == "0.3 km" and user.scenario.road.length == 200 and not user.session.playing
    field = user.set("road.length", "300")
    user.keys("P")
    assert field.edit.text() == "300" and user.window.menus.pin.isChecked()
    user.set("run.time_step", "auto")
    assert user.scenario.run.time_step == "auto"


@pytest.mark.slow
def test_choices_are_shown_in_plain_words_and_kept_as_the_values_of_files(user):
    window = user.window
    (button,) = (each for each in window.findChildren(QToolButton) if each.text() == "Shared-road model")
    user.click(button)
    for key, words in (("run.scheme", "Simple (upwind)"), ("road.ends", "Open road")):
        QTest.keyClick(choice := window.parameters.fields[key].choice, Qt.Key.Key_Down)
        assert choice.currentText() == words
    assert (user.scenario.model, user.scenario.run.scheme, user.scenario.road.ends) == ("coupled", "upwind", "open")
    user.run_to_end()
    assert "no vehicle lost" in window.status.health.text() and "conserved to" in window.status.health.toolTip()

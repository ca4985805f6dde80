"""Street vehicles, the speed law, and an engineer's figures by typing and by dragging."""

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from user import LEFT, NO_KEYS, has_colour, pixels, wait

import solver
from solver.analysis.engineering import FIGURES, figures_of
from solver.style import CLASS_COLOURS

pytestmark = pytest.mark.slow


@pytest.fixture
def street(launch):
    return launch("city-street", {"run.cells": 30, "run.duration": 20}, units="traffic")


def steps(user):
    return user.window.document.undo_stack.index()


def type_figure(user, name, key, text):
    for section in user.window.parameters.sections.values():
        section.fold.setChecked(section.fold.text().lower().startswith(name))
    field = user.window.parameters.class_forms[name].figures[key]
    assert field.isVisible()
    user.type_into(field.edit, text)
    wait(10)
    return field


def grab(user, name, key):
    view = user.tab("Diagram")
    user.choose(view.handles.choice, name)
    wait(30)
    start = view.handles.pixel_of(key).toPoint()
    QTest.mousePress(view.plot.viewport(), LEFT, NO_KEYS, start)
    return view, start


def test_one_choice_switches_law_and_keys_and_tells_own_values(user):
    before, panel = user.scenario, user.window.parameters.vehicles
    assert panel.choice.currentText() == "The paper's" and not panel.law.isVisible()
    QTest.keyClick(panel.choice, Qt.Key.Key_Down)
    city = solver.load("city-street")
    assert (user.scenario.law, user.scenario.vehicles, steps(user)) == (city.law, city.vehicles, 1)
    assert panel.choice.currentText() == "Street" and "shared-road model" in user.window.banner.text.text()
    QTest.keyClick(panel.law.fields["law"].choice, Qt.Key.Key_Down)
    assert (user.scenario.law, panel.choice.currentText()) == ("newell", "Own values")
    user.keys("Ctrl+Z")
    user.keys("Ctrl+Z")
    assert user.scenario == before and (panel.choice.currentText(), panel.choice.count()) == ("The paper's", 2)


def test_keys_without_effect_are_hidden_and_the_others_wait_behind_the_figures(user):
    panel = user.window.parameters
    user.click(panel.sections["Cars"].fold)

    def shown():
        return {key[4:] for key, field in panel.fields.items() if key.startswith("car.") and field.isVisible()}

    common = {"max_speed", "max_occupancy", "relaxation_time", "length", "width"}
    assert shown() == common | {"pressure_exponent"} and not panel.class_forms["car"].figures["jam_density"].isVisible()
    user.window.menus.models["coupled"].trigger()
    assert shown() == set()
    user.click(panel.class_forms["car"].fold)
    assert shown() == common | {"anticipation"}
    user.choose(panel.fields["law"].choice, "triangular")
    assert shown() == common | {"anticipation", "wave_speed"}


def test_a_signal_among_the_papers_vehicles_offers_street_vehicles(launch):
    user = launch("shock-forming", {"run.cells": 40})
    banner = user.window.banner
    user.keys("G")
    user.drag((101, 0.5))
    assert "5,000 cars an hour in a lane" in banner.text.text()
    user.click(banner.button)
    assert user.scenario.signal and user.scenario.law == "triangular" and "vehicles" not in banner.messages
    user.scenario.equations.check_start()
    user.keys("G")
    user.drag((151, 0.1))
    assert len(user.scenario.signal) == 2 and "vehicles" not in banner.messages
    user.window.document.undo_stack.setIndex(0)
    user.window.files.open("red-light-filtering")  # a preset is as its author meant it
    assert user.scenario.signal and "vehicles" not in banner.messages


def test_a_typed_figure_holds_the_others_and_a_refusal_gives_the_range(street):
    forms, before = street.window.parameters.class_forms, street.scenario

    def texts():
        return [field.edit.text() for form in forms.values() for field in form.figures.values()]

    assert texts() == ["39.6", "18217", "2406", "0.3136", "49.68", "3960", "299.7"]
    type_figure(street, "car", "saturation_flow", "3600")
    type_figure(street, "motorcycle", "car_equivalent", "0,25")
    assert texts() == ["39.6", "18217", "2406", "0.25", "49.68", "3600", "299.7"] and steps(street) == 2
    assert figures_of(street.scenario, "car")["saturation_flow"] == pytest.approx(1)
    field = type_figure(street, "car", "saturation_flow", "20000")
    assert "to 13900 veh/h" in field.fault.text() and not field.offer.isVisible() and steps(street) == 2
    street.keys("Esc")
    assert field.edit.text() == "3600" and not field.fault.isVisible()
    street.window.document.undo_stack.setIndex(0)
    assert street.scenario == before and field.edit.text() == "3960"


def test_the_linear_law_offers_the_triangular_one_for_a_saturation_flow(launch):
    user = launch("signalised-street", {"run.cells": 30}, units="traffic")
    field = type_figure(user, "car", "saturation_flow", "3400")
    assert "follows from free speed" in field.fault.text() and steps(user) == 0
    user.click(field.offer)
    assert (user.scenario.law, field.edit.text(), steps(user)) == ("triangular", "3400", 1)
    assert not field.offer.isVisible() and not field.fault.isVisible()


@pytest.mark.parametrize("key", FIGURES)
def test_a_dragged_handle_follows_the_pointer_and_is_one_step(street, key):
    before = figures_of(street.scenario, "motorcycle")
    view, start = grab(street, "motorcycle", key)
    assert has_colour(pixels(view.plot), CLASS_COLOURS["motorcycle"], start, reach=0)
    shift = {"jam_density": QPoint(-20, 0), "free_speed": QPoint(4, 0)}.get(key, QPoint(0, 2))
    target = view.plot.to_data(view.handles.pixel_of(key) + shift)
    for part in (0.5, 1):
        QTest.mouseMove(view.plot.viewport(), start + shift * part)
    assert street.window.document.dragging
    QTest.mouseRelease(view.plot.viewport(), LEFT)
    x, y = view.handles.points[key]
    reached = x / target[0] if key == "jam_density" else y / target[1] * (target[0] / x if key == "free_speed" else 1)
    after = figures_of(street.scenario, "motorcycle")
    assert reached == pytest.approx(1, abs=0.006) and steps(street) == 1
    assert {each for each in FIGURES if after[each] != pytest.approx(before[each], rel=1e-5)} == {key}


def test_a_drag_stops_at_the_limit_and_escape_takes_it_back(street):
    before = street.scenario
    view, start = grab(street, "motorcycle", "saturation_flow")
    QTest.mouseMove(view.plot.viewport(), QPoint(start.x(), view.plot.height() + 40))
    assert 3600 * figures_of(street.scenario, "motorcycle")["saturation_flow"] == pytest.approx(3960 / 0.3136, rel=2e-3)
    street.keys("Esc")
    QTest.mouseRelease(view.plot.viewport(), LEFT)
    assert street.scenario is before and steps(street) == 0
    street.window.menus.models["paper"].trigger()
    assert not view.handles.points and not view.handles.choice.isVisible()

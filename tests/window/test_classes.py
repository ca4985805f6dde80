"""Classes beyond motorcycles and cars, added and used with the mouse and the keyboard."""

import numpy as np
import pytest
from PySide6.QtCore import QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QPushButton
from user import LEFT, has_colour, pixels, wait

from hetaro_gui.dialogs.class_name import ClassNameDialog
from hetaro_gui.editor.targets import TOTAL, Target
from hetaro_gui.views.table import Table
from solver.style import looks_of

SIX = ["bus", "minibus", "truck", "bicycle", "tractor", "ox_cart"]
SHORT = {"model": "coupled", "run.duration": 3, "run.cells": 20, "initial.total_density": 0.1}
BUSES = SHORT | {"vehicle.bus": {}, "initial.bus_density": [[0, 0.01], [200, 0.03]]}


def pick(user, command):
    """Through the menu of the plus button, which waits until something in it is clicked."""
    menu, wanted = user.window.parameters.classes.menu, command.isEnabled()

    def click():
        QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(command).center())
        menu.close()

    QTimer.singleShot(30, click)
    user.click(user.window.parameters.add_class)
    wait(60)
    return wanted


@pytest.mark.slow
def test_a_class_is_added_drawn_changed_and_removed_and_each_step_can_be_undone(launch):
    user = launch(changes=SHORT)
    panel, steps = user.window.parameters.classes, [user.scenario]
    assert not panel.isVisible()
    pick(user, panel.offers["bus"])
    card, steps = panel.cards["bus"], [*steps, user.scenario]
    assert user.canvas.target == Target("bus", "density") and card.unused.isVisible()
    assert not panel.offers["bus"].isEnabled()
    user.drag((50, 0.1), (100, 0.1))
    steps.append(user.scenario)
    assert user.scenario.initial_density("bus")[[2, 7]] == pytest.approx([0, 0.1], abs=0.01)
    assert user.scenario.initial.total_density == 0.1 and not card.unused.isVisible()
    user.choose(user.window.editor.target, Target("bus", "speed"))
    user.drag((50, 2), (100, 2))
    steps.append(user.scenario)
    assert user.session.frame.of("bus").speed[0, 7] == pytest.approx(2, abs=0.3)
    user.type_into(card.form.fields["vehicle.bus.length"].edit, "12")
    steps.append(user.scenario)
    assert user.scenario.vehicle("bus").length == 12
    user.click(card.remove)
    assert user.scenario == steps[0] and user.canvas.target == TOTAL and not panel.isVisible()
    user.canvas.setFocus()
    for before in reversed(steps):
        user.keys("Ctrl+Z")
        assert user.scenario == before and list(panel.cards) == list(before.classes[2:])


@pytest.mark.slow
def test_the_papers_model_offers_the_switch_and_switching_back_restores_the_traffic(launch):
    user = launch(changes={"run.duration": 2})
    pick(user, user.window.parameters.classes.offers["truck"])
    assert user.scenario.classes == ("motorcycle", "car")
    (switch,) = [each for each in user.window.banner.findChildren(QPushButton) if each.isVisible() and each.text()]
    user.click(switch)
    edit = {"time": 1, "start": 0, "end": 50, "truck_density": 0.01}
    user.window.document.edit({"initial.truck_density": 0.02, "initial.truck_speed": 1.0, "edit": [edit]}, "")
    before = user.scenario
    for model, classes in (("paper", 2), ("coupled", 3)):
        user.window.menus.models[model].trigger()
        assert len(user.scenario.classes) == classes
    assert user.scenario == before


@pytest.mark.slow
def test_a_name_of_ones_own_is_checked_in_its_dialog(launch):
    user = launch(changes=BUSES)
    pick(user, user.window.parameters.classes.own)
    dialog = user.window.findChild(ClassNameDialog)
    for text, reason in (("<b>", "letters"), ("Cars", "already"), ("buses", "already"), ("total", "another use")):
        user.type_into(dialog.name, text)
        assert dialog.isVisible() and reason in dialog.fault.text()
    user.type_into(dialog.name, " School van")
    assert user.scenario.classes[2:] == ("bus", "school_van")


@pytest.mark.slow
def test_a_further_class_is_fed_and_keeps_its_inflow_when_the_total_is_split(launch):
    user = launch("city-street", {"run.duration": 3, "vehicle.bus": {}})
    inflow = user.window.parameters.inflow
    user.type_into(inflow.fields["bus"].edit, "0.05")
    user.choose(inflow.kind, "class")
    assert [key for key, field in inflow.fields.items() if field.isVisible()] == ["motorcycle", "car", "bus"]
    assert user.scenario.demand_profile("bus") == 0.05
    user.type_into(inflow.fields["bus"].edit, "7", enter=False)
    user.window.document.edit({"vehicle.bus": None}, "")
    assert user.scenario.classes == ("motorcycle", "car") and "bus" not in inflow.fields


@pytest.mark.slow
def test_a_pinned_run_may_have_other_classes(launch):
    user = launch(changes=BUSES, forecast="on")
    user.settle()
    user.keys("P")
    user.choose(user.window.space_time.vehicle, "bus")
    user.choose(user.window.space_time.lines, "paths")
    assert [len(curve.getData()[0]) > 0 for curve in user.window.space_time.curves] == [True, False]
    user.window.document.edit({"vehicle.bus": None, "vehicle.truck": {}, "initial.truck_density": 0.01}, "")
    user.settle()
    table = user.tab("Results").table
    assert table.headings[5:] == ["Trucks", "pinned", "Buses", "pinned"]
    assert [text == "–" for text in table.texts()[0][5:]] == [False, True, True, False]
    assert user.window.density.key.entries[0].label == "Pinned: no trucks, with buses, and 1 more"
    assert user.window.space_time.vehicle.value == "car"


@pytest.mark.slow
def test_eight_classes_show_in_every_view_of_a_small_window(launch):
    changes = SHORT | {"detector": [{"position": 100}], "road.length": 120}
    for place, name in enumerate(SIX):
        changes |= {f"vehicle.{name}.max_speed": 3 + place, f"initial.{name}_density": 0.03 + 0.008 * place}
    user = launch(changes=changes, forecast="on")
    user.window.resize(1024, 768)
    user.settle()
    user.session.seek(3)
    assert not pick(user, user.window.parameters.classes.own)
    user.choose(user.window.views["Diagram"].quantity, "speed")
    colours = {look.colour for look in looks_of(user.scenario.classes).values()}
    for view in (user.window.density, user.window.speed, "Road", "Detectors", "Diagram"):
        view = user.tab(view) if isinstance(view, str) else view
        wait(30)
        picture = pixels(getattr(view, "plot", view))
        assert len(colours) == 8 and [each for each in colours if not has_colour(picture, each)] == []
    for title in user.window.views:
        user.tab(title)
    assert user.window.width() == 1024
    table = user.tab("Results").findChild(Table)
    assert table.headings[-2:] == ["Tractor", "Ox cart"]
    names = pixels(table.viewport())[:, : table.columnWidth(0) - 4]
    table.horizontalScrollBar().setValue(10_000)
    after = pixels(table.viewport())[:, : table.columnWidth(0) - 4]
    assert table.horizontalOffset() > 0 and np.mean(after.sum(axis=2) < 400) > 0.7 * np.mean(names.sum(axis=2) < 400)


@pytest.mark.parametrize("preset", ["phantom-jam", "phantom-jam-motorcycles"])
@pytest.mark.slow
def test_stability_judges_the_classes_of_a_phantom_jam_together(launch, preset):
    user = launch(preset, {"run.duration": 2})
    view = user.tab("Stability")
    (verdict, word), (_, doubling) = view.table.texts()
    assert (word, list(view.curves)) == ("unstable", ["total"]) and "grow into jams" in verdict and "s" in doubling
    user.type_into(view.density, f"{10 / 230}")
    assert [row[1] for row in view.table.texts()] == ["stable", "never"]

"""What a scenario keeps from earlier questions, and from the scenario that it was changed from, is never stale."""

import copy
import pickle

import pytest

import solver
from solver.elements.signal import Signal
from solver.scenario.scenario import build

CHANGES = [
    {"signal.1.position": 700},
    {"signal[2].lost_time": 0},
    {"signal.green": 30},
    {"signal.3.position": 1100},
    {"signal": None, "side_road.0.joining.bus": 0.01},
    {"side_road.1.leaving": {"truck": 0.5}},
    {"vehicle.bus": None},
    {"run.cells": 37, "road.length": 1000},
    {"opposite": None},
]


def answers(scenario):
    asked = scenario.vehicles, scenario.stop_lines(), scenario.side_faces(), scenario.classes_that_count()
    return *asked, scenario.elements(Signal), scenario.opposite and scenario.opposite_direction(), scenario.to_dict()


@pytest.mark.parametrize("changes", CHANGES, ids=str)
def test_a_changed_scenario_answers_as_one_built_from_nothing(changes):
    street = solver.load("arterial", {"side_road.0.joining.bus": 0.02})
    before = answers(street)
    changed = street.updated(changes)
    assert changed == solver.load("arterial", {"side_road.0.joining.bus": 0.02} | changes) != street
    assert answers(changed) == answers(build(copy.deepcopy(changed.to_dict())))
    assert answers(street) == before


@pytest.mark.parametrize(
    ("changes", "key"),
    [({"road.length": 900}, "signal.2.position"), ({"signal.0.red": True}, "signal.0.red"), ({"run.cells": 2}, "run")],
)
def test_elements_that_a_change_leaves_alone_are_still_held_to_the_road(changes, key):
    with pytest.raises(solver.ScenarioError, match=key):
        solver.load("arterial").updated(changes)


def test_no_copy_and_no_caller_shares_an_answer():
    street = solver.load("arterial")
    street.elements(Signal).clear()
    street.vehicles.clear()
    assert len(street.elements(Signal)) == 3 and len(street.vehicles) == 5
    assert not street.model_copy(update={"signal": ()}).elements(Signal)
    assert pickle.loads(pickle.dumps(street)) == street == solver.load("arterial")

"""Named variants in a scenario and its file."""

import pickle

import pytest

import solver

STREET = solver.load("city-street", {"run.cells": 15, "run.duration": 20})
BUSY = STREET.updated(
    {"vehicle.bus": {}, "inflow.bus": [[0, 0], [9, 0.1]], "side_road": [{"position": 90, "joining": {"total": 0.1}}]}
)


def test_options_are_saved_whole_and_no_edit_reaches_them(tmp_path):
    ring = solver.load("paper-free-20")
    kept = ring.with_options([('=A "b"\n[[c]]', BUSY), ("2030", ring), ("東", STREET.with_options([("lost", ring)]))])
    solver.save(edited := kept.updated({"road.width": 9}), path := tmp_path / "work.toml")
    assert solver.load(path) == edited == pickle.loads(pickle.dumps(edited))
    assert [each.scenario for each in edited.option] == [BUSY, ring, STREET]
    assert "\n[[option.signal]]\n" in path.read_text(encoding="utf-8")
    assert (kept.format, kept.with_options(())) == (2, ring)


def test_options_change_no_result():
    assert solver.simulate(STREET.with_options([("Busy", BUSY)])).summary == solver.simulate(STREET).summary


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([{"name": 5}], "option.0.name: must be text"),
        ([{"name": " "}], "option.0.name: must be text"),
        ([{"name": "A"}, {"name": "A"}], 'option.1.name: another option is called "A"'),
        ([{"name": "A", "road": {"width": -1}}], "option.0.road.width: must be from"),
        ([{"name": "A", "option": []}], "option.0.option: an option cannot"),
        ([3], "option.0: must be a table"),
        ("A", "option: must be written as"),
    ],
)
def test_a_bad_option_is_refused_by_its_key(options, message):
    with pytest.raises(solver.ScenarioError, match=message):
        STREET.updated({"option": options})

"""An argument of the wrong type is refused by its name, with what it needs and what it got."""

import pytest

import solver

SCENARIO = solver.load("paper-free-20", {"run.duration": 1})
VARY = {"road.width": [7]}
SWEEP = solver.Sweep(SCENARIO, VARY)


def fit():
    return solver.fit_speeds(solver.read_observations("seen.csv"))


CALLS = [
    ("source", solver.load),
    ("changes", lambda wrong: solver.load("green-light", wrong)),
    ("choices", lambda wrong: solver.load("green-light", choices=wrong)),
    ("warn", lambda wrong: solver.load("green-light", warn=wrong)),
    ("scenario", lambda wrong: solver.save(wrong, "s.toml")),
    ("path", lambda wrong: solver.save(SCENARIO, wrong)),
    ("path", solver.read_observations),
    ("scenario", lambda wrong: solver.read_observations("seen.csv", wrong)),
    ("warn", lambda wrong: solver.read_observations("seen.csv", warn=wrong)),
    ("columns", lambda wrong: solver.read_observations("seen.csv", columns=wrong)),
    ("observations", solver.fit_speeds),
    ("scenario", lambda wrong: fit().applied_to(wrong)),
    ("street", lambda wrong: fit().on_street(wrong)),
    ("scenario", lambda wrong: solver.sweep(wrong, VARY)),
    ("vary", lambda wrong: solver.Sweep(SCENARIO, wrong)),
    *(
        (name, lambda wrong, name=name: SWEEP.run(**{name: wrong}))
        for name in ("engine", "workers", "executor", "progress")
    ),
    ("index", SWEEP.scenario_at),
    ("column", SWEEP.__getitem__),
    ("scenario", solver.ShareStudy),
    ("shares", lambda wrong: solver.ShareStudy(SCENARIO, wrong)),
    ("sweep", lambda wrong: solver.save_sweep(wrong, "s.csv")),
    ("path", lambda wrong: solver.save_sweep(SWEEP, wrong)),
    ("show", lambda wrong: solver.save_sweep(SWEEP, "s.png", wrong)),
    ("system", lambda wrong: solver.save_sweep(SWEEP, "s.png", system=wrong)),
]


@pytest.mark.parametrize("wrong", [1.5, [3], b"x"], ids=repr)
@pytest.mark.parametrize(("name", "call"), CALLS, ids=[name for name, _ in CALLS])
def test_a_wrong_type_is_named(name, call, wrong, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (seen := tmp_path / "seen.csv").write_text("Occupancy (%),Car speed (km/h)\n2,45\n10,31\n24,7\n")
    with pytest.raises(solver.ScenarioError, match=f"^{name}: must be") as caught:
        call(wrong)
    assert str(caught.value).endswith(repr(wrong)) and list(tmp_path.iterdir()) == [seen]


def test_a_name_in_place_of_a_scenario_points_to_load():
    with pytest.raises(solver.ScenarioError) as caught:
        solver.save("s.toml", SCENARIO)
    assert (
        str(caught.value)
        == "scenario: must be a Scenario, not str 's.toml'; use solver.load to open a file or a preset"
    )


def test_the_keys_and_answers_in_a_dict_are_checked_too():
    for name, arguments in [
        ("changes", {"changes": {3: 4}}),
        ("speed_unit", {"choices": {"speed_unit": ["km/h"]}}),
        ("speed_units", {"choices": {"speed_units": "km/h"}}),
    ]:
        with pytest.raises(solver.ScenarioError) as caught:
            solver.load("green-light", **arguments)
        assert caught.value.key == name

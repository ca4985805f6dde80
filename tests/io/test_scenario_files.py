import math
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import solver
from solver import ScenarioError, limits
from solver.io.scenario_file import to_text
from solver.scenario.keys import FIELDS, parse_setting, value_of

EVERY_KEY = Path(__file__).parents[1] / "data" / "every_key_format_1.toml"
TEXT = EVERY_KEY.read_text(encoding="utf-8")


@pytest.fixture
def load_text(tmp_path):
    def load(text):
        (tmp_path / "s.toml").write_bytes(text if isinstance(text, bytes) else text.encode())
        return solver.load(tmp_path / "s.toml")

    return load


def test_a_format_1_file_keeps_its_meaning():
    scenario = solver.load(EVERY_KEY)
    assert (scenario.road.width, scenario.car.relaxation_time, scenario.scheme) == (7, math.inf, "upwind")
    assert scenario.initial.motorcycle_density == ((0, 0.1), (100, 0.2), (100, 0.05))
    assert [detector.position for detector in scenario.detector] == [50, 250]
    assert (scenario.signal[0].offset, scenario.narrowing[0].width, scenario.inflow.car) == (1, 4, 0.25)


@pytest.mark.parametrize("source", [*solver.presets(), EVERY_KEY])
def test_saving_reads_back_the_same(source, tmp_path):
    scenario = solver.load(source, {"title": 'a "b" \\ \n\r\t\x7f 🛵'})
    solver.save(scenario, tmp_path / "s.toml")
    assert solver.load(tmp_path / "s.toml") == scenario


def test_a_long_drawing_reads_back_exactly(load_text):
    scenario = solver.load("paper-free-20", {"initial.total_density": [[x / 7, 1e-7 * x / 3] for x in range(500)]})
    assert load_text(to_text(scenario)) == scenario


@pytest.mark.parametrize("text", ["", " \r\n\t\n", "\ufeff# my street\n"])
def test_an_empty_file_is_the_congested_case_with_an_automatic_step_and_a_warning(load_text, text):
    changes = {"title": None, "description": None, "run.time_step": "auto"}
    with pytest.warns(UserWarning, match="s.toml is empty"):
        assert load_text(text) == solver.load("paper-congested-20", changes)


def test_four_staircases_on_the_finest_grid_fit_in_a_file():
    longest = [[-1.2345678901234567e-100, 1.2345678901234567e-100]]
    keys = [f"initial.{name}_{what}" for name in ("motorcycle", "car") for what in ("density", "speed")]
    short, long = (len(to_text(solver.Scenario().updated(dict.fromkeys(keys, longest * n)))) for n in (10, 12))
    assert (long - short) * limits.CELLS + limits.TABLE_BYTES < limits.FILE_BYTES  # a cell has two points


def test_save_refuses_what_could_not_be_opened_again(tmp_path, monkeypatch):
    scenario, path = solver.load("road-works"), tmp_path / "s.toml"
    monkeypatch.setattr(limits, "FILE_BYTES", len(to_text(scenario).encode()))
    solver.save(scenario, path)
    with pytest.raises(solver.HetaroError, match="cannot be opened again"):
        solver.save(scenario.updated({"title": scenario.title + "!"}), path)
    with pytest.raises(ScenarioError, match="coupled"):
        solver.save(scenario.model_copy(update={"model": "paper"}), path)
    assert solver.load(path) == scenario and list(tmp_path.iterdir()) == [path]


def test_a_default_scheme_is_left_unwritten():
    assert "scheme" not in to_text(solver.load("paper-free-20"))
    assert solver.load("paper-free-20", {"model": "coupled"}).scheme == "muscl"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_files_from_other_editors_load(load_text, encoding, line_end):
    assert load_text(TEXT.replace("\n", line_end).encode(encoding)) == solver.load(EVERY_KEY)


@pytest.mark.parametrize(
    ("text", "key", "words"),
    [
        ("format = 3\nnew_key = 1", "format", "newer"),
        ("format = true", "format", "must be 1"),
        ("[road]\nwidht = 3", "road.widht", "road.width"),
        ("cells = 30", "cells", "run.cells"),
        ("[[signal]]\npositon = 3", "signal.0.positon", "signal.position"),
        ("[signal]\nposition = 3", "signal", "[[signal]]"),
        ("road = 3", "road", "table"),
        ("[road]\nwidth = nan", "road.width", "not nan"),
        ("[road]\nlength = inf", "road.length", "not inf"),
        ("[road]\nwidth = '7'", "road.width", "must be a number"),
        ("[road]\nwidth = true", "road.width", "must be a number"),
        ("[road]\nends = 'loop'", "road.ends", "'ring' or 'open'"),
        ("[run]\ncells = 40.5", "run.cells", "whole"),
        ("[run]\ncells = 1e12", "run.cells", "1,000,000"),
        ("[run]\ntime_step = 1e-9", "run.time_step", "limits"),
        ("[run]\nrecord_every = 1e-6", "run.record_every", "limit"),
        ("[run]\nscheme = 'muscl'", "run.scheme", "roe or godunov"),
        ("[initial]\ntotal_density = -1", "initial.total_density", "from 0"),
        ("[initial]\ntotal_density = [[5, 1], [2, 1]]", "initial.total_density", "in order"),
        ("[initial]\ntotal_density = 0.1\ncar_density = 0.1", "initial", "not both"),
        ("[[signal]]\nposition = 3", "signal", "coupled"),
        ("[[detector]]\nposition = 201", "detector.0.position", "beyond the end"),
        ("model = 'coupled'\n[inflow]\ntotal = 1", "inflow", "open"),
        ("model = 'coupled'\n[[narrowing]]\nstart = 9\nend = 5\nwidth = 3", "narrowing.0.end", "after the start"),
        ("model = 'coupled'\n[[narrowing]]\nstart = 1\nend = 5\nwidth = -1", "narrowing.0.width", "from 0 to"),
        ("\n[road]\nwidth = 7,5", "", "line 3"),
        ("[road]\nwidth = 7,5", "", "with a point"),
        ("[road]\nwidth =\u00a07", "", "special space"),
        ("model = “paper”", "", "straight quotes"),
    ],
)
def test_a_fault_is_named(load_text, text, key, words):
    with pytest.raises(ScenarioError) as error:
        load_text(text)
    assert error.value.key == key
    assert words in str(error.value)


def test_an_overfull_coupled_start_loads_but_does_not_run(load_text):
    scenario = load_text("model = 'coupled'\n[initial]\ncar_density = [[50, 0], [50, 3], [80, 3], [80, 0]]")
    with pytest.raises(ScenarioError, match="from 50 m to 80 m"):
        solver.simulate(scenario)


def test_a_source_that_cannot_be_read_is_named(tmp_path, monkeypatch):
    for source, words in [("paper-fre-20", "paper-free-20"), (tmp_path / "no.toml", "no.toml"), (tmp_path, "cannot")]:
        with pytest.raises(ScenarioError, match=words):
            solver.load(source)
    monkeypatch.setattr(limits, "FILE_BYTES", 100)
    with pytest.raises(ScenarioError, match="larger than"):
        solver.load(EVERY_KEY)


_atoms = st.one_of(
    st.booleans(),
    st.integers(),
    st.floats(),
    st.text(max_size=5),
    st.dates(),
    st.sampled_from(["auto", "inf", 10**400]),
)
_values = st.recursive(_atoms, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.just("width"), inner))
_keys = st.sampled_from([*FIELDS, "signal.0", "signal.1.red", "narrowing[0].end"]) | st.text(max_size=5)


@settings(derandomize=True, deadline=None, max_examples=300, database=None)
@given(st.dictionaries(_keys, _values | st.none(), max_size=3))
@pytest.mark.slow
def test_any_change_gives_a_scenario_or_a_plain_error(changes):
    try:
        scenario = solver.load(EVERY_KEY, changes)
    except ScenarioError as error:
        assert error.reason and "pydantic" not in error.reason
    else:
        assert scenario.updated({}) == scenario


@settings(derandomize=True, deadline=None, max_examples=200, database=None)
@given(st.integers(0, len(TEXT)), st.integers(0, 20), st.binary(max_size=6))
@pytest.mark.slow
def test_any_damage_gives_a_scenario_or_a_plain_error(tmp_path_factory, at, cut, junk):
    path, data = tmp_path_factory.getbasetemp() / "damaged.toml", TEXT.encode()
    path.write_bytes(data[:at] + junk + data[at + cut :])
    try:
        scenario = solver.load(path)
    except ScenarioError as error:
        assert error.key or "damaged.toml" in str(error)
    else:
        assert scenario.updated({}) == scenario


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("road.width = 7", 7),
        ("motorcycle_share=.5", 0.5),
        ("road.ends=open", "open"),
        ("title=2024", "2024"),
        ("title=a=b", "a=b"),
        ("car.relaxation_time=inf", math.inf),
        ("run.time_step=auto", "auto"),
        ("initial.car_density=[[0, 0.1], [9, 0.2]]", ((0, 0.1), (9, 0.2))),
        ("detector.0.position=20", 20),
        ("detector[0].position=20", 20),
    ],
)
def test_settings_as_people_type_them(text, value):
    key, parsed = parse_setting(text)
    assert value_of(solver.load("paper-free-20", {key: parsed}), key) == value


def test_a_feature_key_reaches_one_or_all():
    scenario = solver.load(EVERY_KEY)
    assert [d.position for d in scenario.updated({"detector.position": 9}).detector] == [9, 9]
    assert [d.position for d in scenario.updated({"detector.1.position": 9}).detector] == [50, 9]
    with pytest.raises(ScenarioError, match="has 2 of them"):
        scenario.updated({"detector.5.position": 9})


def test_one_way_of_giving_a_thing_replaces_the_other():
    scenario = solver.load(EVERY_KEY, {"initial.total_density": 0.1, "inflow.total": 1})
    assert (scenario.initial.car_density, scenario.inflow.car) == (None, None)


def test_removing_what_is_absent_changes_nothing():
    scenario = solver.load("paper-free-20")
    assert scenario.updated({"inflow.total": None, "signal": None}) == scenario


def test_changes_leave_the_callers_tables_alone():
    tables = [{"position": 5}]
    scenario = solver.load("paper-free-20", {"detector": tables, "detector.0.position": 9})
    assert (scenario.detector[0].position, tables) == (9, [{"position": 5}])


def test_far_too_many_features_are_refused_before_parsing(tmp_path):
    (path := tmp_path / "many.toml").write_text("[[signal]]\nposition = 1\n" * 5000 + "not TOML")
    with pytest.raises(ScenarioError, match="signal: at most 1000"):
        solver.load(path)


def test_a_table_of_changes_keeps_the_keys_that_it_does_not_name():
    street = solver.load("signalised-street")
    for changed in (
        street.updated({"car": {"max_speed": 12}}),
        solver.load("signalised-street", {"car": {"max_speed": 12}}),
    ):
        assert changed == street.updated({"car.max_speed": 12}) and changed.car.max_occupancy == 0.29
    assert street.updated({"road": {"width": 9}, "run": {"cells": 50}}) == street.updated(
        {"road.width": 9, "run.cells": 50}
    )
    assert street.updated({"inflow": {"car": 0.5}}).to_dict()["inflow"] == {"car": 0.5}
    with pytest.raises(solver.ScenarioError, match="not both"):
        street.updated({"inflow": {"car": 0.5, "total": 1}})


def test_the_format_is_the_oldest_that_holds_the_scenario(tmp_path):
    old = solver.load("signalised-street")
    for scenario, version in (
        (old, 1),
        (new := old.updated({"inflow.car_waiting": 3}), 2),
        (new.updated({"inflow.car_waiting": 0}), 1),
    ):
        solver.save(scenario, tmp_path / "saved.toml")
        assert (tmp_path / "saved.toml").read_text().startswith(f"format = {version}\n")
        assert solver.load(tmp_path / "saved.toml") == scenario and scenario.format == version


@pytest.mark.parametrize(
    "call",
    [
        lambda: solver.simulate("paper-free-20"),
        lambda: solver.Simulation(None),
        lambda: solver.simulate(solver.Scenario(), 3),
        lambda: solver.Simulation(solver.Scenario(), watch_every="1"),
        lambda: solver.Simulation.resume(solver.Scenario()),
        lambda: solver.Scenario().updated("road.width=7"),
        lambda: solver.Scenario().updated({1: 7}),
    ],
)
def test_running_and_changing_refuse_wrong_types(call):
    with pytest.raises(solver.ScenarioError, match="must be"):
        call()

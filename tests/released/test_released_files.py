"""Files of release 0.1.0 open whole, and results keep their names. `record_files.py` made them; never edit them."""

import csv
import json
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest

import solver
from solver.cli import main

DATA = Path(__file__).parents[1] / "data" / "release_0_1_0"
SCENARIOS = json.loads((DATA / "scenarios.json").read_text())
every_scenario = pytest.mark.parametrize("name", SCENARIOS)


def held(value, like):
    """What an object holds under the keys of `like`, as plain lists and dicts."""
    if isinstance(like, dict):
        return {key: held(getattr(value, key), item) for key, item in like.items()}
    return [held(*pair) for pair in zip(value, like, strict=True)] if isinstance(like, list) else value


def key_paths(value, path=""):
    if isinstance(value, dict | list):
        items = value.items() if isinstance(value, dict) else enumerate(value)
        return {each for key, item in items for each in key_paths(item, f"{path}.{key}")} | {path}
    return {path}


def table(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.reader(file))


@every_scenario
def test_a_scenario_opens_whole(name):
    assert held(solver.load(DATA / "scenarios" / f"{name}.toml", warn=pytest.fail), SCENARIOS[name]) == SCENARIOS[name]


@every_scenario
def test_it_is_saved_as_format_1_again_with_no_key_that_the_release_would_refuse(name, tmp_path):
    solver.save(solver.load(old := DATA / "scenarios" / f"{name}.toml"), new := tmp_path / "new.toml")
    saved = tomllib.loads(new.read_text(encoding="utf-8"))
    assert saved["format"] == 1 and saved == tomllib.loads(old.read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    "name", [path.stem for path in (DATA / "scenarios").iterdir() if path.stem in solver.presets()]
)
def test_a_preset_keeps_its_numbers(name):
    numbers = {key: value for key, value in SCENARIOS[name].items() if key not in ("title", "description")}
    assert held(solver.load(name), numbers) == numbers


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """What the commands that made the release's result files write today."""
    folder = tmp_path_factory.mktemp("results")
    shutil.copytree(DATA / "scenarios", folder / "scenarios")
    (folder / "results").mkdir()
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        for command in json.loads((DATA / "commands.json").read_text()):
            assert main(command.split(), None) == 0
    return folder / "results"


@pytest.mark.parametrize("name", ["run.csv", "detectors.csv"])
@pytest.mark.slow
def test_a_runs_tables_keep_their_columns_in_place(name, results):
    old, new = table(DATA / "results" / name), table(results / name)
    assert new[0][: len(old[0])] == old[0]
    assert [row[:2] for row in new] == [row[:2] for row in old]


@pytest.mark.parametrize("name", ["sweep.csv", "study.csv"])
def test_a_sweeps_table_keeps_its_columns_in_order(name, results):
    old, new = table(DATA / "results" / name), table(results / name)
    assert [column for column in new[0] if column in old[0]] == old[0]
    assert [row[0] for row in new] == [row[0] for row in old]


def test_the_summary_keeps_its_keys_and_its_scenario(results):
    old, new = (json.loads((folder / "summary.json").read_text()) for folder in (DATA / "results", results))
    assert key_paths(old) - key_paths(new) == set() and new["scenario"] == old["scenario"]


def test_its_result_files_are_still_read_as_a_start_and_as_an_inflow():
    files = {"initial.file": DATA / "results" / "run.csv", "inflow.file": DATA / "results" / "detectors.csv"}
    changes = files | {"initial.frame": "last", "inflow.detector": "0", "run.duration": 1}
    result = solver.simulate(solver.load(DATA / "scenarios" / "every-key.toml", changes))
    cells, counts = (np.genfromtxt(path, delimiter=",", names=True) for path in files.values())
    for name in ("motorcycle", "car"):
        assert getattr(result, name).density[0].tolist() == cells[f"{name}_density_veh_m"][-30:].tolist()
        arrived = result.summary[name]["entered"] + result.summary[name]["waiting"]
        assert arrived == pytest.approx(counts[f"{name}_cumulative_veh"][-2])

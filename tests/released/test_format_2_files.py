"""Files of release 0.2.0 open whole and mean the same. `record_format_2.py` made them; never edit them."""

import json
import shutil
import tomllib
from pathlib import Path

import pytest

import solver
from solver.cli import main

DATA = Path(__file__).parents[1] / "data"
RELEASE = DATA / "release_0_2_0"
FILES = [DATA / "every_key_format_2.toml", *sorted((RELEASE / "scenarios").iterdir())]


def leaves(value, path=""):
    """Every plain value by its dotted path."""
    if not isinstance(value, dict | list):
        return {path: value}
    items = value.items() if isinstance(value, dict) else enumerate(value)
    return {name: leaf for key, item in items for name, leaf in leaves(item, f"{path}.{key}").items()}


def values_in(path):
    return leaves(tomllib.loads(path.read_text(encoding="utf-8")))


@pytest.mark.parametrize("old", FILES, ids=lambda path: path.stem)
def test_a_scenario_opens_without_a_warning_and_is_saved_with_every_value(old, tmp_path):
    solver.save(solver.load(old, warn=pytest.fail), new := tmp_path / "new.toml")
    assert values_in(old).items() - values_in(new).items() == set()


@pytest.mark.usefixtures("in_own_folder")
def test_a_mapping_reads_its_sheet_as_it_did():
    shutil.copytree(RELEASE, ".", dirs_exist_ok=True)
    assert main(["counts", "directions.csv", "--mapping", "mapping.toml", "--out", "new.toml"], None) == 0
    assert solver.load("new.toml").inflow == solver.load("scenarios/counted.toml").inflow


@pytest.mark.usefixtures("in_own_folder")
@pytest.mark.slow
def test_the_commands_write_the_same_columns_and_figures():
    shutil.copytree(
        RELEASE, ".", dirs_exist_ok=True, ignore=shutil.ignore_patterns("run.csv", "detectors.csv", "summ*")
    )
    for command in json.loads(Path("commands.json").read_text()):
        assert main(command.split(), None) == 0
    old, new = RELEASE / "results", Path("results")
    for name in ("run.csv", "detectors.csv"):
        before, now = ((folder / name).read_text(encoding="utf-8").splitlines() for folder in (old, new))
        assert now[0].startswith(before[0]) and len(now) == len(before)
    before, now = (leaves(json.loads((folder / "summary.json").read_bytes())) for folder in (old, new))
    figures = {key: value for key, value in before.items() if isinstance(value, float)}
    assert before.keys() <= now.keys() and len(figures) > 100
    assert {key: now[key] for key in figures} == pytest.approx(figures, rel=1e-9, abs=1e-9)

"""No output replaces an input or another output, however it is spelled."""

import os
import sys
from pathlib import Path

import pytest

import solver
from solver.cli import main
from solver.errors import WriteError
from solver.io.files import check_outputs
from solver.io.scenario_file import read

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs links")

FILES = {
    "queue.toml": 'model = "coupled"\nrun.duration = 1\nroad.ends = "open"\n'
    'initial.file = "queue.csv"\ninflow.file = "data/flow.csv"\ndetector = [{ position = 9 }]\n',
    "queue.csv": "x (m),Cars (veh/km)\n0,40\n200,60\n",
    "data/flow.csv": "time (s),Demand (veh/h)\n0,400\n1,600\n",
    "seen.csv": "Occupancy (%),Car speed (km/h)\n2,45\n10,31\n24,7\n",
}
SWEEP = "sweep queue.toml --vary road.width=7,8"


@pytest.fixture(autouse=True)
def _inputs_stay(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("data").mkdir()
    for name, text in FILES.items():
        Path(name).write_text(text)
    Path("soft.png").symlink_to("queue.csv")
    Path("hard.png").hardlink_to("queue.csv")
    Path("dangling.png").symlink_to("new.png")
    Path("here").symlink_to(".")
    Path("data/figure-2-free-20.csv").symlink_to("figure-3-free-90.csv")
    before = sorted(os.walk("."))
    yield
    assert {name: Path(name).read_text() for name in FILES} == FILES
    assert sorted(os.walk(".")) == before


@pytest.mark.parametrize(
    "command",
    [
        "run queue.toml --out queue.csv",
        "run queue.toml --summary data/../queue.toml",
        "run queue.toml --detectors here/data/flow.csv",
        "run queue.toml --figure soft.png",
        "run queue.toml --figure hard.png",
        "run queue.toml --set initial.total_density=0.1 --out queue.csv",
        "run green-light --set initial.file=queue.csv --out queue.csv",
        f"{SWEEP} --out queue.csv",
        f"{SWEEP} --figure hard.png",
        "fit seen.csv --out here/seen.csv",
        "fit seen.csv --scenario queue.toml --out queue.toml",
        "fit seen.csv --scenario queue.toml --out data/flow.csv",
        "fit seen.csv --set inflow.file=data/flow.csv --out data/flow.csv",
    ],
)
def test_an_input_is_not_replaced(command, capsys):
    assert main(command.split(), None) == 2
    assert "it would replace the input" in capsys.readouterr().err


@pytest.mark.parametrize(
    "command",
    [
        "run queue.toml --out new.png --figure dangling.png",
        "run queue.toml --out new --summary here/data/../new",
        f"{SWEEP} --out new.png --figure dangling.png",
        "paper --out data",
    ],
)
def test_two_outputs_are_not_one_file(command, capsys):
    assert main(command.split(), None) == 2
    assert "two different outputs" in capsys.readouterr().err


def test_letter_case_counts_only_where_the_file_system_says_so(monkeypatch):
    if not Path("QUEUE.CSV").exists():
        check_outputs(["New.csv", "new.csv", "QUEUE.CSV"], ["queue.csv"])
        for name in ("stat", "open", "access", "unlink"):  # a file system that ignores case
            real = getattr(os, name)
            monkeypatch.setattr(os, name, lambda p, *a, f=real, **k: f(Path(p).parent / Path(p).name.lower(), *a, **k))
    for outputs in (["New.csv", "new.csv"], ["QUEUE.CSV"]):
        with pytest.raises(WriteError, match=r"two different outputs|replace the input"):
            check_outputs(outputs, ["queue.csv"])
    check_outputs(["new.csv", "data/new.csv", "other.csv", None, os.devnull, os.devnull], ["queue.csv"])


def test_reading_tells_which_files_it_used(tmp_path):
    read(Path("queue.toml"), {}, {}, print, lambda: None, used := [])
    assert used == [tmp_path / name for name in ("queue.toml", "queue.csv", "data/flow.csv")]


def test_a_program_cannot_save_over_a_table_that_it_read():
    scenario = solver.load("queue.toml")
    solver.read_observations("seen.csv")
    sweep = solver.Sweep(scenario, {"road.width": [7]})
    for name in ("queue.csv", "hard.png", "seen.csv"):
        for save, what in ((solver.save, scenario), (solver.save_sweep, sweep)):
            with pytest.raises(solver.HetaroError, match="would replace the input"):
                save(what, name)

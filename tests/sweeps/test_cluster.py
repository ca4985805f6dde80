import socket
import sys
from pathlib import Path

import pytest

import solver
from solver import cli
from solver.studies import cluster


def local_cluster(workers):
    cluster_type = pytest.importorskip("distributed").LocalCluster
    quiet = {"dashboard_address": None, "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"}}
    return cluster_type(n_workers=workers, threads_per_worker=1, host="127.0.0.1", scheduler_port=0, **quiet)


@pytest.fixture
def silent():
    """The address of a port that this test holds, and at which nothing answers."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        yield f"tcp://127.0.0.1:{server.getsockname()[1]}"


@pytest.mark.slow
def test_a_cluster_gives_what_this_machine_gives(two_signals, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    solver.save(two_signals, "street.toml")
    lines = [
        "sweep street.toml --vary road.width=5,7,-1 --out {}.csv",
        "optimise street.toml --only offsets --out {}.toml",
    ]
    with local_cluster(1) as running:
        for line in lines:
            before = running.scheduler.n_tasks
            assert cli.main([*line.format("there").split(), "--scheduler", running.scheduler_address], None) == 0
            assert running.scheduler.n_tasks >= before + 3
            assert cli.main([*line.format("here").split(), "--workers", "1"], None) == 0
    assert Path("there.csv").read_text() == Path("here.csv").read_text()
    assert solver.load("there.toml") == solver.load("here.toml") != two_signals


@pytest.mark.slow
def test_a_scheduler_without_workers_is_named(two_signals, monkeypatch):
    monkeypatch.setattr(cluster, "ANSWER_SECONDS", 2.0)
    with local_cluster(0) as running, pytest.raises(solver.HetaroError, match="has no workers"):
        solver.optimise(two_signals, scheduler=running.scheduler_address)


@pytest.mark.slow
def test_a_scheduler_that_does_not_answer_is_named(two_signals, silent, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "ANSWER_SECONDS", 0.5)
    with pytest.raises(solver.HetaroError, match=f"no Dask scheduler answered at {silent}"):
        solver.sweep(two_signals, {"road.width": [5]}, scheduler=silent)


def test_the_missing_extra_is_named(silent, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert cli.main(["optimise", "city-street", "--scheduler", silent], None) == 2
    assert "hetaro[dask]" in capsys.readouterr().err


def test_a_scheduler_needs_an_address_and_has_its_own_workers(two_signals, silent):
    for where in ({"scheduler": " "}, {"scheduler": 5}, {"scheduler": silent, "workers": 2}):
        with pytest.raises(solver.ScenarioError, match="scheduler"):
            solver.optimise(two_signals, **where)

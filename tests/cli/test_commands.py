import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import solver
from solver import cli
from solver.io.export import write_csv

MAIN = Path(__file__).parents[2] / "main.py"
SHORT = ["paper-congested-20", "--set", "run.duration=2"]


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def hetaro(*argv):
    return cli.main(list(argv), lambda *_: pytest.fail("a window was opened"))


def opened(*argv):
    calls = []
    assert cli.main(list(argv), lambda *call: calls.append(call) or 7) == 7
    return calls[0][:3]


def test_the_window_gets_the_scenario_and_only_a_users_path():
    preset = solver.load("paper-free-90")
    solver.save(preset, "mine.toml")
    assert opened() == (solver.load("first-shock"), None, False)
    assert opened("paper-free-90") == (preset, None, False)
    assert opened("--set", "road.width=7", "mine.toml") == (preset.updated({"road.width": 7}), Path("mine.toml"), True)
    assert opened("--set", "road.width=7") == (solver.load("first-shock", {"road.width": 7}), None, False)


@pytest.mark.slow
def test_run_writes_what_the_api_gives(capsys):
    outputs = ["--out", "r.csv", "--summary", "s.json", "--figure", "f.svg", "--detectors", "d.csv"]
    assert hetaro("run", *SHORT, "--set", "detector.0.position=9", "--units", "traffic", *outputs) == 0
    result = solver.simulate(solver.load("paper-congested-20", {"run.duration": 2, "detector.0.position": 9}))
    write_csv("api.csv", [result])
    assert Path("r.csv").read_bytes() == Path("api.csv").read_bytes()
    assert json.loads(Path("s.json").read_text())["car"] == result.summary["car"]
    assert "km/h" in Path("f.svg").read_text(encoding="utf-8")
    assert len(Path("d.csv").read_text().splitlines()) == 4
    out, err = capsys.readouterr()
    assert out == "" and "100%" in err


def test_run_alone_prints_figures_and_warns_on_standard_error(capsys):
    assert hetaro("run", *SHORT, "--set", "initial.total_density=2.5") == 0
    out, err = capsys.readouterr()
    assert out.splitlines()[2].split()[-2:] == ["100", "400"]
    assert err.count("warning: The road overfills") == 1


@pytest.mark.parametrize(
    ("argv", "words"),
    [
        (["run"], "SCENARIO"),
        (["rnu", "paper-free-20"], "nearest command is run"),
        (["paper-fre-20"], "paper-free-20"),
        (["run", "lost.toml"], "lost.toml"),
        (["run", *SHORT, "--set", "road.width"], "KEY=VALUE"),
        (["run", *SHORT, "--set", "road.width=-1"], "road.width"),
        (["run", *SHORT, "--engine", "steam"], "numpy"),
        (["run", *SHORT, "--out", "no/r.csv"], "folder does not exist"),
        (["run", *SHORT, "--figure", "f.bmp"], ".png"),
        (["run", "mine.toml", "--out", "./mine.toml"], "would replace the input"),
    ],
)
def test_bad_input_exits_with_2_and_one_line(capsys, argv, words):
    Path("mine.toml").write_text("title = 'mine'")
    assert hetaro(*argv) == 2
    out, err = capsys.readouterr()
    assert out == "" and len(err.splitlines()) == 1 and words in err
    assert [path.read_text() for path in Path().iterdir()] == ["title = 'mine'"]


def test_run_prints_the_demand_that_never_entered(capsys):
    changes = {"inflow.total": 4, "run.duration": 60, "run.cells": 20}
    assert hetaro("run", "signalised-street", *(f"--set={key}={value}" for key, value in changes.items())) == 0
    printed = {line[:22].strip(): line[22:].split() for line in capsys.readouterr().out.splitlines()}
    entered, waiting = (sum(map(float, printed[label])) for label in ("Entered", "Still waiting to enter"))
    assert waiting > 10 and entered + waiting == pytest.approx(4 * 60, rel=1e-5)


def test_a_queue_that_reaches_the_entrance_is_a_lower_bound(capsys):
    summary = solver.simulate(solver.load("paper-free-20", {"run.duration": 1})).summary
    summary["car"]["longest_queue_m"], summary["motorcycle"]["longest_queue_m"] = 1234.56, 7
    cli.run._print_figures(summary | {"queue_reaches_entrance": ["car"]}, ("motorcycle", "car"))
    *table, reason = capsys.readouterr().out.splitlines()
    assert table[-1].split()[3:] == ["7", "at", "least", "1234.56"] and "reaches the entrance" in reason
    assert len(set(map(len, table))) == 1 and not any("enter" in line for line in table)


def test_help_version_and_presets(capsys):
    assert [hetaro("--help"), hetaro("--version"), hetaro("presets")] == [0, 0, 0]
    out = capsys.readouterr().out
    for words in ("hetaro run", "hetaro presets", "--detectors", "--units", solver.__version__, *solver.presets()):
        assert words in out


def test_run_imports_neither_qt_nor_matplotlib():
    command = [sys.executable, "-X", "importtime", MAIN, "run", *SHORT, "--out", "r.csv"]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "solver.simulation" in imports
    assert not [name for name in ("PySide6", "shiboken", "pyqtgraph", "matplotlib") if name in imports]


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGINT")
@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
@pytest.mark.slow
def test_a_signal_to_stop_is_clean_and_keeps_the_old_file(number, status):
    Path("r.csv").write_text("old")
    command = [sys.executable, MAIN, "run", "paper-free-20", "--set", "run.duration=1e6", "--out", "r.csv"]
    # A test run that was started in the background would hand on an ignored SIGINT.
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    ) as process:
        try:
            process.stderr.read(5)  # the bar: the run has begun
            process.send_signal(number)
            err = process.communicate(timeout=60)[1]
        finally:
            process.kill()
    assert process.returncode == status and b"Traceback" not in err
    assert [path.read_text() for path in Path().iterdir()] == ["old"]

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
    return calls[0]


def test_the_window_gets_the_scenario_and_only_a_users_path():
    preset = solver.load("paper-free-90")
    solver.save(preset, "mine.toml")
    assert opened() == (solver.load("paper-congested-20"), None, False)
    assert opened("paper-free-90") == (preset, None, False)
    assert opened("--set", "road.width=7", "mine.toml") == (preset.updated({"road.width": 7}), Path("mine.toml"), True)
    assert opened("--set", "road.width=7") == (solver.load("paper-congested-20", {"road.width": 7}), None, False)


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
        (["run", "mine.toml", "--out", "./mine.toml"], "the scenario itself"),
    ],
)
def test_bad_input_exits_with_2_and_one_line(capsys, argv, words):
    Path("mine.toml").write_text("title = 'mine'")
    assert hetaro(*argv) == 2
    out, err = capsys.readouterr()
    assert out == "" and len(err.splitlines()) == 1 and words in err
    assert [path.read_text() for path in Path().iterdir()] == ["title = 'mine'"]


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
def test_ctrl_c_is_clean_and_keeps_the_old_file():
    Path("r.csv").write_text("old")
    command = [sys.executable, MAIN, "run", "paper-free-20", "--set", "run.duration=1e6", "--out", "r.csv"]
    # A test run that was started in the background would hand on an ignored SIGINT.
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    ) as process:
        try:
            process.stderr.read(5)  # the bar: the run has begun
            process.send_signal(signal.SIGINT)
            err = process.communicate(timeout=60)[1]
        finally:
            process.kill()
    assert process.returncode == 130 and b"Traceback" not in err
    assert [path.read_text() for path in Path().iterdir()] == ["old"]

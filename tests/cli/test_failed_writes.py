"""Writes that the operating system really refuses, or cuts short."""

import contextlib
import subprocess
import sys
import time
from pathlib import Path

import pytest

from solver.cli import main

resource = pytest.importorskip("resource")

HETARO = [sys.executable, str(Path(__file__).parents[2] / "main.py")]
STREET = ["signalised-street", "--set", "run.duration=2", "--set", "run.cells=20", "--set", "detector.0.position=9"]
STREET += ["--set", r"title==$\nonsense{$ <b>"]  # which no writer may try to typeset
SWEEP = ["sweep", *STREET, "--vary", "road.width=7,8", "--workers", "1"]
WRITERS = {
    "run.csv": ["run", *STREET, "--out"],
    "counts.csv": ["run", *STREET, "--detectors"],
    "summary.json": ["run", *STREET, "--summary"],
    **{f"run.{suffix}": ["run", *STREET, "--figure"] for suffix in ("png", "pdf", "svg", "gif")},
    "sweep.csv": [*SWEEP, "--out"],
    "sweep.png": [*SWEEP, "--figure"],
    "fitted.toml": ["fit", "seen.csv", "--out"],
}


@contextlib.contextmanager
def room_for(size):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.slow
def test_running_out_of_room_keeps_the_old_file(name, tmp_path, monkeypatch, capsys):
    import matplotlib.font_manager  # noqa: F401 (it writes its list of fonts on first use)

    monkeypatch.setattr("sys.dont_write_bytecode", True)  # a lazy import would leave its bytecode cut short
    monkeypatch.chdir(tmp_path)
    rows = "".join(f"{i / 100},{12 - i / 5},{14 - i / 4}\n" for i in range(1, 40))
    Path("seen.csv").write_text("occupancy (fraction),motorcycle speed (m/s),car speed (m/s)\n" + rows)
    (old := tmp_path / "out" / name).parent.mkdir()
    old.write_text("old")
    with room_for(100):
        status = main([*WRITERS[name], str(old)], None)
    printed = capsys.readouterr()
    assert status == 2
    assert printed.err.splitlines()[-1] == f"hetaro: cannot write {old}: File too large"
    assert [path.read_text() for path in old.parent.iterdir()] == ["old"]
    if name == "sweep.csv":  # its runs are not lost with the file
        assert [line.split()[0] for line in printed.out.splitlines()] == ["road.width", "7", "8"]


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_output_redirected_to_a_full_disk_gets_one_line():
    with Path("/dev/full").open("w") as full:
        done = subprocess.run([*HETARO, "presets"], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr) == (2, "hetaro: cannot write the output: No space left on device\n")


@pytest.mark.slow
def test_a_kill_in_mid_write_keeps_the_old_file(tmp_path):
    (old := tmp_path / "run.csv").write_text("old")
    with subprocess.Popen([*HETARO, "run", "paper-congested-20", "--set", "run.duration=1e6", "--out", old]) as process:
        while process.poll() is None and not any(map(_has_rows, tmp_path.iterdir())):
            time.sleep(0.02)
        process.kill()
    assert process.returncode == -9
    assert old.read_text() == "old"


def _has_rows(path):
    with contextlib.suppress(FileNotFoundError):
        return path.stat().st_size > 1000

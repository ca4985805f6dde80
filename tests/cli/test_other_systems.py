"""What differs on Windows. There these tests meet the real thing, and elsewhere its errors are imitated."""

import contextlib
import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from solver.cli import main, printing
from solver.errors import WriteError
from solver.io.files import check_outputs, write_whole

pytestmark = pytest.mark.usefixtures("in_own_folder")
ROOT = Path(__file__).parents[2]


@contextlib.contextmanager
def held_open(name):
    """As Excel holds a file: it can be read, but not renamed or replaced."""

    def refusing(move, number):
        def moved(source, target):
            if Path(target).name == name:
                (error := PermissionError(errno.EACCES, "Access is denied")).winerror = number
                raise error
            return move(source, target)

        return moved

    Path(name).write_text("old")
    with Path(name).open("rb"), pytest.MonkeyPatch.context() as patch:
        if sys.platform != "win32":
            patch.setattr(Path, "rename", refusing(Path.rename, 32))
            patch.setattr(Path, "replace", refusing(Path.replace, 5))
        yield


def files_here():
    return {path.name: path.read_text() for path in Path().iterdir()}


def test_a_file_that_is_open_elsewhere_is_refused_before_the_run(capsys):
    with held_open("run.csv"):
        assert main(["run", "paper-free-20", "--out", "run.csv"], None) == 2
    assert capsys.readouterr().err.splitlines() == [  # and no progress
        "hetaro: cannot write run.csv: it is open in another program, such as Excel. "
        "Close it there, or choose another name"
    ]
    check_outputs(["run.csv"])
    assert files_here() == {"run.csv": "old"}


def test_a_file_that_is_opened_during_the_run_does_not_cost_the_result():
    Path("run (2).csv").write_text("other")
    with held_open("run.csv"), pytest.raises(WriteError, match=r"as run \(3\).csv"), write_whole("run.csv") as file:
        file.write(b"new")
    assert files_here() == {"run.csv": "old", "run (2).csv": "other", "run (3).csv": "new"}


@pytest.mark.parametrize(
    ("platform", "name", "typed"),
    [
        ("win32", r"C:\Users\José\a-1.toml", r"C:\Users\José\a-1.toml"),
        ("win32", r"C:\My streets\it's.toml", '"C:\\My streets\\it\'s.toml"'),
        ("win32", "a&b.toml", '"a&b.toml"'),
        ("linux", "my street.toml", "'my street.toml'"),
    ],
)
def test_a_suggested_command_is_quoted_for_the_systems_shell(platform, name, typed):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "platform", platform)
        assert printing.quoted(name) == typed


@pytest.mark.slow
def test_a_program_without_standard_error_can_sweep():
    code = (
        "import os, solver; os.close(2); "
        "swept = solver.sweep(solver.load('paper-free-20', {'run.duration': 1}), {'road.width': [7, 8]}, "
        "workers=2, engine='numpy'); solver.save_sweep(swept, 'sweep.csv')"
    )
    subprocess.run([sys.executable, "-c", code], env={**os.environ, "PYTHONPATH": str(ROOT)}, check=True, timeout=300)
    table = Path("sweep.csv").read_text(encoding="utf-8")
    assert len(table.splitlines()) == 3 and "ended early" not in table

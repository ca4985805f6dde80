"""The ways to open the window without a terminal."""

import configparser
import gc
import os
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from PySide6.QtWidgets import QMessageBox

from hetaro_gui import app, launch
from solver.cli import main, shortcut

ROOT = Path(__file__).parents[2]
linux = pytest.mark.skipif(sys.platform != "linux", reason="needs a Linux desktop's files")


@linux
def test_one_command_adds_a_menu_entry_and_one_removes_it(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    assert main(["shortcut"], None) == 0
    (parser := configparser.RawConfigParser()).read(path := tmp_path / "applications" / "hetaro.desktop")
    entry = parser["Desktop Entry"]
    assert entry["Exec"] == f'"{entry["TryExec"]}" %f' and Path(entry["Icon"]).is_file()
    assert Path(entry["TryExec"]).name == "hetaro-window" and os.access(entry["TryExec"], os.X_OK)
    assert main(["shortcut", "--remove"], None) == 0 and not path.exists()


@linux
def test_a_folders_name_cannot_break_the_entry():
    lines = shortcut.entry_for(Path('/my "$a" 5%\\/run')).splitlines()
    assert r'Exec="/my \\"\\$a\\" 5%%\\\\/run" %f' in lines and r'TryExec=/my "$a" 5%\\/run' in lines


@linux
@pytest.mark.usefixtures("qapp", "in_own_folder")
def test_without_a_terminal_a_box_says_why_no_window_opens(monkeypatch):
    shown = []
    monkeypatch.setattr(QMessageBox, "exec", lambda box: shown.append(box.text()))
    monkeypatch.setattr(sys, "argv", ["hetaro-window", "bad.toml"])
    for name in ("disable", "freeze", "enable"):  # the other tests keep their own collector
        monkeypatch.setattr(gc, name, lambda: None)
    Path("bad.toml").write_text("[road]\nlenght = 5\n")
    assert launch.main_without_terminal() == 2
    assert len(shown) == 1 and "road.length" in shown[0]


@pytest.mark.parametrize("platform", ["win32", "linux"])
def test_the_switch_interval_is_one_that_the_system_can_wait(platform):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "platform", platform)
        assert (app.switch_interval() >= 0.001) == (platform == "win32")


@linux
@pytest.mark.slow
def test_background_work_has_a_deep_stack_where_threads_get_a_small_one():
    code = """
from hetaro_gui.state.background import Courtesy, Task
import sys; sys.setrecursionlimit(50_000)
(task := Task("", lambda _: nest(1_400), Courtesy())).start()
task.wait()
print(task.result)
"""
    code = "def nest(depth): return depth and 1 + max(map(nest, [depth - 1]))\n" + code
    command = ["sh", "-c", 'ulimit -s 512; exec "$@"', "sh", sys.executable, "-c", code]
    assert subprocess.check_output(command, cwd=ROOT, text=True).split() == ["1400"]


@pytest.mark.parametrize(
    ("platform", "machine", "python", "newest_allowed"),
    [
        ("darwin", "x86_64", "3.13", [False]),
        ("darwin", "x86_64", "3.14", []),
        ("darwin", "arm64", "3.14", [True]),
        ("linux", "x86_64", "3.11", [True]),
        ("win32", "AMD64", "3.12", [True]),
    ],
)
def test_an_intel_mac_gets_only_a_numba_that_has_wheels(platform, machine, python, newest_allowed):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    system = {"sys_platform": platform, "platform_machine": machine, "python_version": python}
    chosen = [
        each for each in map(Requirement, project["optional-dependencies"]["fast"]) if each.marker.evaluate(system)
    ]
    assert ["0.63" in each.specifier for each in chosen] == newest_allowed

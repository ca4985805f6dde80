"""Uses the installer as a user would, under Wine. `scripts/windows/check` sets up what this needs, and runs it."""

import csv
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from packages import INSTALLER, ROOT, wheel_install
from PIL import Image, ImageGrab
from wine import PATIENCE, Wine, windows_path

import solver

_UNINSTALL_KEY = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\Hetaro"
_WINDOW = ". Hetaro$"
_SWEEP = ("sweep", "paper-free-20", "--vary", "motorcycle_share=0:1:5", "--workers", "2")
# The other tests need the window's test tools, a checkout, or Linux.
_SOLVER_TESTS = ("numerics", "analysis", "engines", "io", "paper", "released", "replay", "reports", "sweeps", "tables")
_SOLVER_TESTS += ("trajectories", "cli")
_TEST_TOOLS = ("pytest", "hypothesis", "pypdfium2")
_PYTEST = """
import _winapi, sys
del _winapi.CopyFile2  # Wine 8 lacks it, and shutil can do without
sys.path.append(sys.argv.pop(1))
import pytest
sys.exit(pytest.main())
"""


def _wait_until(condition: Callable[[], Any], what: str) -> Any:
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline, f"waited in vain for {what}"
        time.sleep(0.2)
    return found


def _xdotool(*words: object) -> str:
    return subprocess.check_output(["xdotool", *map(str, words)], text=True, timeout=PATIENCE)


def _windows(title: str) -> list[str]:
    try:
        return _xdotool("search", "--onlyvisible", "--name", title).split()
    except subprocess.CalledProcessError:  # none was found, or any other window closed meanwhile
        return []


def _focus(title: str) -> str:
    window = _wait_until(lambda: _windows(title), f"the window {title}")[0]
    _xdotool("windowfocus", "--sync", window, "sleep", 2)
    return window


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


class Trial:
    """Each method is one step, and fails with an assertion."""

    def __init__(self, wine: Wine) -> None:
        self.wine, self.work = wine, wine.work
        (self.user,) = (folder for folder in (wine.disk / "users").iterdir() if folder.name != "Public")
        self.app = self.user / "AppData/Local/Programs/Hetaro"
        self.cache = self.user / "AppData/Local/hetaro"
        self.shortcut = self.user / "AppData/Roaming/Microsoft/Windows/Start Menu/Programs/Hetaro.lnk"
        self.runtime = self.app / "runtime"

    def _hetaro(self, *words: str, status: int = 0) -> str:
        return self.wine.run("cmd", "/c", windows_path(self.app / "hetaro.cmd"), *words, status=status)

    def _without_console(self, *words: str) -> None:
        """`start` hands on no standard streams, as a double click does."""
        program = [windows_path(self.runtime / name) for name in ("pythonw.exe", "hetaro-window.py")]
        self.wine.run("start", "/wait", *program, *words)

    def _save(self, keys: str, title: str, name: str) -> Path:
        _xdotool("key", keys)
        _focus(title)
        _xdotool("key", "Home", "shift+End")  # Wine does not select the suggested name
        _xdotool("type", "--delay", 40, windows_path(path := self.work / name))
        _xdotool("key", "Return")
        _wait_until(path.exists, name)
        _focus(_WINDOW)
        return path

    def install(self) -> None:
        self.wine.run(INSTALLER, "/S")
        assert self.shortcut.exists() and (self.app / "licences" / "PySide6_Essentials" / "LGPL-3").exists()
        assert solver.__version__ in self.wine.run("reg", "query", _UNINSTALL_KEY)
        self.wine.add_system_libraries(self.runtime / "Lib" / "site-packages" / "PySide6")
        assert f"hetaro {solver.__version__}" in self._hetaro("--version")

    def draw_and_export(self) -> None:
        started = self.wine.start("start", windows_path(self.shortcut))
        window = _focus(_WINDOW)
        _wait_until(lambda: any(self.cache.rglob("checksum")), "the window's compiler")
        _xdotool("mousemove", "--window", window, 390, 190, "mousedown", 1, "sleep", 0.3)
        _xdotool("mousemove", "--window", window, 450, 185, "sleep", 0.3, "mousemove", "--window", window, 520, 200)
        _xdotool("sleep", 0.3, "mouseup", 1, "sleep", 1, "key", "space", "sleep", 5, "key", "space", "sleep", 1)
        ImageGrab.grab().save(INSTALLER.with_name("window-under-wine.png"))
        table, figure = self._save("ctrl+e", "^Export$", "run.csv"), self._save("ctrl+shift+e", "figure", "run.png")
        drawn = solver.simulate(solver.load(self._save("ctrl+s", "^Save the scenario", "drawn.toml")))
        assert drawn.car.density[0, 50:80].max() > 0.8  # the preset has less than 0.62 there
        exported = [float(row["car_density_veh_m"]) for row in _rows(table)]
        assert np.allclose(exported, drawn.car.density.ravel(), rtol=1e-9, atol=0)
        with Image.open(figure) as picture:
            assert len(np.unique(picture.convert("L"))) > 100
        self.wine.run(INSTALLER, "/S", status=2)  # it must not replace a program that is running
        _xdotool("key", "ctrl+q")
        started.communicate(timeout=PATIENCE)
        self.wine.wait()

    def run_and_report(self) -> None:
        for engine in ("numpy", "compiled"):
            self._hetaro("run", "paper-congested-20", "--engine", engine, "--out", f"{engine}.csv")
        assert (self.work / "numpy.csv").read_bytes() == (self.work / "compiled.csv").read_bytes()
        here = solver.simulate(solver.load("paper-congested-20")).car.density.ravel()
        assert [float(row["car_density_veh_m"]) for row in _rows(self.work / "numpy.csv")] == here.tolist()
        self._without_console("run", "paper-congested-20", "--out", "quiet run.csv")
        assert (self.work / "quiet run.csv").read_bytes() == (self.work / "numpy.csv").read_bytes()
        self._hetaro("compare", "city-street", "--set", "run.cells=30", "--out", "a.pdf", "--out", "a.xlsx")
        assert (self.work / "a.pdf").read_bytes().startswith(b"%PDF")

    def sweep(self) -> None:
        self._hetaro(*_SWEEP, "--engine", "compiled", "--out", "threads.csv")
        self._without_console(*_SWEEP, "--engine", "numpy", "--out", "children.csv")
        assert len(rows := _rows(self.work / "children.csv")) == 5 and rows == _rows(self.work / "threads.csv")

    def explain_a_file_that_cannot_be_opened(self) -> None:
        program = self.wine.start(self.runtime / "pythonw.exe", self.runtime / "hetaro-window.py", "missing.toml")
        _focus("^Hetaro$")
        _xdotool("key", "Return")
        assert program.wait(PATIENCE) == 2

    def run_the_solvers_tests(self) -> None:
        """On the installed solver: the copy of the tests has no sources beside it."""
        checkout = self.wine.folder / "checkout"
        for name in ("tests", "docs"):
            shutil.copytree(ROOT / name, checkout / name, ignore=shutil.ignore_patterns("__pycache__"))
        for name in ("pyproject.toml", "main.py"):
            shutil.copy(ROOT / name, checkout)
        wheel_install(checkout / "tools", *_TEST_TOOLS)
        command = [self.runtime / "python.exe", "-c", _PYTEST, windows_path(checkout / "tools"), "-q", "--tb=short"]
        command += ["-W", "ignore::pytest.PytestConfigWarning", *sys.argv[1:], *_SOLVER_TESTS]
        with self.wine.start(*command, folder=checkout / "tests") as tests:
            for line in tests.stdout or ():
                print(line, end="", flush=True)
        assert tests.returncode == 0
        self.wine.wait()

    def install_again_and_uninstall(self) -> None:
        (own := self.app / "my street.toml").touch()
        (stale := self.runtime / "of an older version.py").touch()
        self.wine.run(INSTALLER, "/S")
        assert own.exists() and not stale.exists()
        self.wine.run(self.app / "uninstall.exe", "/S")
        self.wine.wait()
        assert list(self.app.iterdir()) == [own] and not self.shortcut.exists() and not self.cache.exists()
        self.wine.run("reg", "query", _UNINSTALL_KEY, status=1)


def main() -> None:
    if not INSTALLER.exists():
        raise SystemExit(f"{INSTALLER} is missing. Build it with scripts/windows/build.")
    with tempfile.TemporaryDirectory() as folder:
        trial = Trial(wine := Wine(Path(folder)))
        try:
            for name in (name for name in vars(Trial) if not name.startswith("_")):
                print("==", name.replace("_", " "), flush=True)
                getattr(trial, name)()
        finally:
            wine.stop()
    print("The installer passed under Wine.")


if __name__ == "__main__":
    main()

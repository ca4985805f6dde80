import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder

import solver

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(folder), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder / "site")
    return folder / "site"


def files_in(folder):
    paths = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return {path for path in paths if not any(part.startswith((".", "__pycache__")) for part in path.parts)}


def test_the_wheel_holds_all_code_and_resources_and_nothing_else(unpacked):
    info = unpacked / f"hetaro-{solver.__version__}.dist-info"
    assert {path.name for path in unpacked.iterdir()} == {"solver", "hetaro_gui", info.name}
    resources = {"_resources" / path for path in files_in(ROOT / "resources")}
    manual = {"_manual" / path for path in files_in(ROOT / "docs")}
    assert files_in(unpacked / "solver") == files_in(ROOT / "solver") | resources | manual
    assert files_in(unpacked / "hetaro_gui") == files_in(ROOT / "hetaro_gui")
    assert "hetaro = hetaro_gui.launch:main" in (info / "entry_points.txt").read_text()
    assert "[gui_scripts]\nhetaro-window = " in (info / "entry_points.txt").read_text()
    assert (info / "licenses" / "LICENSE").read_text().startswith("MIT License")


def test_presets_load_and_run_from_the_wheel(unpacked, tmp_path):
    code = (
        "import solver.resources, hetaro_gui.launch as launch;"
        "print(solver.resources.RESOURCES); print(*solver.presets()); raise SystemExit(launch.main())"
    )
    command = [sys.executable, "-c", code, "run", "paper-congested-20", "--set", "run.duration=1", "--out", "r.csv"]
    environment = {**os.environ, "PYTHONPATH": str(unpacked), "PYTHONDONTWRITEBYTECODE": "1"}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True)
    resources, presets = done.stdout.splitlines()
    assert Path(resources) == unpacked.resolve() / "solver" / "_resources"
    assert presets.split() == solver.presets()
    assert len((tmp_path / "r.csv").read_text().splitlines()) == 1 + 2 * 40


@pytest.mark.slow
def test_the_manual_and_its_pictures_show_from_the_wheel(unpacked, tmp_path):
    code = """
from PySide6.QtCore import QUrl
from PySide6.QtWidgets import QApplication
from hetaro_gui.help import browser, manual
application, view = QApplication([]), browser.Browser(lambda name: manual.pages()[name].html)
view.go("tour.md")
print(manual.MANUAL, *sorted(manual.pages()), sep="\\n")
assert view.loadResource(2, QUrl("images/window.png")).width() > 500
"""
    environment = {**os.environ, "PYTHONPATH": str(unpacked), "PYTHONDONTWRITEBYTECODE": "1"}
    output = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=environment, text=True)
    folder, *pages = output.splitlines()
    assert Path(folder) == unpacked.resolve() / "solver" / "_manual"
    assert pages == sorted(page.name for page in (ROOT / "docs").glob("*.md"))

"""The real program in a real window under Xvfb, driven from outside by xdotool."""

import os
import select
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import solver

MAIN = Path(__file__).parents[2] / "main.py"
PATIENCE = 120  # s

pytestmark = pytest.mark.skipif(
    not (shutil.which("Xvfb") and shutil.which("xdotool")) and not os.environ.get("CI"),
    reason="needs Xvfb and xdotool, which scripts/check installs",
)


@pytest.fixture
def desktop(tmp_path):
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1366x768x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            assert select.select([server.stdout], [], [], PATIENCE)[0]
            display = f":{server.stdout.readline().strip()}"
            yield {**os.environ, "DISPLAY": display, "QT_QPA_PLATFORM": "xcb", "XDG_CONFIG_HOME": str(tmp_path)}
        finally:
            server.terminate()


@pytest.mark.slow
def test_draw_run_export_and_read_back(desktop, tmp_path):
    def xdotool(*words):
        command = ["xdotool", *map(str, words)]
        return subprocess.run(command, env=desktop, check=True, timeout=PATIENCE, capture_output=True, text=True).stdout

    def focus(title):
        window = xdotool("search", "--sync", "--onlyvisible", "--name", title).split()[0]
        xdotool("windowfocus", "--sync", window, "sleep", 0.5)
        return window

    def save(keys, title, name):
        xdotool("key", "--delay", 200, *keys)
        focus(title)
        xdotool("type", tmp_path / name)
        xdotool("key", "Return")
        deadline = time.monotonic() + PATIENCE
        while not (tmp_path / name).exists():
            assert time.monotonic() < deadline, f"{name} was not written"
            time.sleep(0.05)
        focus(". Hetaro$")

    with subprocess.Popen([sys.executable, MAIN], env=desktop, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as app:
        try:
            window = focus(". Hetaro$")
            xdotool("mousemove", "--window", window, 390, 190, "mousedown", 1)
            xdotool("mousemove", "--window", window, 450, 185, "mousemove", "--window", window, 520, 200, "mouseup", 1)
            xdotool("key", "space", "sleep", 2)
            xdotool("mousemove", "--window", window, 700, 380, "mousedown", 1)  # on the live plot, as it runs
            xdotool("mousemove", "--window", window, 740, 370, "mousemove", "--window", window, 780, 380, "mouseup", 1)
            xdotool("sleep", 2)
            save(["alt+f", "e", "f"], "^Export this frame", "frame.csv")
            save(["ctrl+e"], "^Export$", "run.csv")
            save(["ctrl+shift+e"], "^Export a figure", "figure.png")
            save(["ctrl+s"], "^Save the scenario", "drawn.toml")
            xdotool("key", "ctrl+q")
            errors = app.communicate(timeout=PATIENCE)[1]
        finally:
            app.kill()
    assert app.returncode == 0
    assert "Traceback" not in errors

    expected = solver.simulate(solver.load(tmp_path / "drawn.toml"))
    assert expected.car.density[0, 50:80].max() > 0.8  # the preset has less than 0.62 there
    (edit,) = expected.scenario.edit
    run, frame = (np.genfromtxt(tmp_path / name, delimiter=",", names=True) for name in ("run.csv", "frame.csv"))
    assert np.array_equal(run["car_density_veh_m"].reshape(121, 400), expected.car.density)
    assert frame["time_s"][0] >= edit.time > 0
    assert frame["car_density_veh_m"].sum() == pytest.approx(expected.car.density[-1].sum())
    with Image.open(tmp_path / "figure.png") as figure:
        assert figure.width > 1500
        assert len(np.unique(np.asarray(figure.convert("L")))) > 100

"""Makes docs/images/replay.png: the real window calibrates on one day that Hetaro simulated, and replays another.

xvfb-run -s "-screen 0 1600x900x24" python scripts/replay_picture.py
"""

# ruff: noqa: E402
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
sys.path[:0] = [str(ROOT), str(ROOT / "tests" / "window")]

import numpy as np
from PySide6.QtCore import QSettings
from user import User, wait, wait_until

import solver
from hetaro_gui.app import create_application, create_window
from solver.analysis.day import Day
from solver.io.day_out import write_days
from solver.io.export import write_detectors

STREET = {"road.length": 300, "run.cells": 60, "run.duration": 300, "run.record_every": 5, "signal.0.position": 210}
TRUTH = {"car.max_speed": 12.0, "car.wave_speed": 4.4, "detector": [{"position": x} for x in range(0, 301, 20)]}
NOISE = 0.06


def write_day(path, seed):
    random = np.random.default_rng(seed)
    inflow = [[time, random.uniform(0.3, 0.9)] for time in range(0, 301, 30)]
    write_detectors(path, solver.simulate(solver.load("city-street", STREET | TRUTH | {"inflow": {"total": inflow}})))
    day = solver.read_day(path, warn=lambda _: None)
    flow, speed = (
        {name: each * random.lognormal(0, NOISE, each.shape) for name, each in field.items()}
        for field in (day.flow, day.speed)
    )
    write_days(path, Day(path.name, day.edges, day.positions, day.density, flow, speed))
    return path


def main(folder):
    settings = QSettings(str(folder / "settings.ini"), QSettings.Format.IniFormat)
    for key, value in {"theme": "light", "units": "traffic", "forecast": "off"}.items():
        settings.setValue(key, value)
    user = User(window := create_window(solver.load("city-street", STREET), None, settings))
    window.show()

    def settle():
        wait_until(lambda: not window.session.background.tasks, 1200)
        wait(200)

    window.replays.open(write_day(folder / "monday.csv", 1))
    (dialog := window.replays.dialog).resize(1100, 720)
    settle()
    user.click(dialog.next_button)
    user.choose(dialog.calibration.start, "open")
    user.click(dialog.calibration.run_button)
    settle()
    dialog.open_day(write_day(folder / "tuesday.csv", 2))
    settle()
    user.click(dialog.next_button)
    settle()
    user.choose(dialog.replay.vehicle, "car")
    user.click((measured := dialog.replay.maps[0]).viewport(), measured.to_pixel(180, 152).toPoint())
    settle()
    dialog.grab().save(str(ROOT / "docs" / "images" / "replay.png"))
    window.close()


if __name__ == "__main__":
    application = create_application()
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))

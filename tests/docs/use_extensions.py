"""Uses what docs/extending.md adds. test_pages.py runs it in a copy of the source that has those additions."""

import numpy as np
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

import solver
from hetaro_gui.app import create_application, create_window
from hetaro_gui.panels.features import FeaturePopup
from solver import cli
from solver.analysis.engineering import figures_of
from solver.analysis.observations import Observations
from solver.analysis.riemann import riemann_problem
from solver.studies import varied

STREET = {"signal": [], "run.cells": 40, "run.duration": 40, "detector": [{"position": 100}]}

# The element stops cars alone, for as long as it says.
scenario = solver.load("signalised-street", STREET | {"barrier": [{"position": 100, "opens": 30}]})
result = solver.simulate(scenario)
counts = result.detectors[0]
assert counts.car.cumulative[30] == 0 < counts.car.cumulative[31] and counts.motorcycle.cumulative[30] > 1

# Files, --set, sweeps and figures follow.
solver.save(scenario, "barrier.toml")
assert solver.load("barrier.toml") == scenario and scenario.format == 2
assert cli.main(["run", "barrier.toml", "--set", "barrier.0.opens=20", "--figure", "barrier.svg"], None) == 0
assert "barrier.0.opens" in varied.offered(scenario)

# The measure is in the summary and in sweeps.
assert result.summary["car"]["peak_density_veh_m"] >= result.car.density.max() > 0.2
peaks = solver.sweep(scenario, {"barrier.0.opens": [0, 30]}, workers=1)["car_peak_density_veh_m"]
assert np.diff(peaks) > 0.1

# The law has its capacity, 2·k·V/√27, and its exact solution.
jam = 0.29 * 7 / 6.4
queue = {
    "law": "pipes",
    "inflow": None,
    "initial.car_density": [[100, jam], [100, 0]],
    "run.duration": 3,
    "run.cells": 300,
}
result = solver.simulate(solver.load("signalised-street", STREET | queue))
assert abs(result.detectors[0].car.flow[-1] / (2 * jam * 13.8 / 27**0.5) - 1) < 0.01
assert riemann_problem(result.scenario).errors(result, -1)["car"] < 0.2

# It can be fitted, and set by an engineer's figures.
z = np.linspace(0.02, 0.38, 10)
line = solver.fit_speeds(Observations("seen", {"car": (z, 12 * (1 - (z / 0.4) ** 2))}), law="pipes").lines["car"]
assert np.allclose([line.max_speed, line.max_occupancy, line.held_out_error], [12, 0.4, 0], atol=1e-5)
assert np.isclose(figures_of(result.scenario, "car")["saturation_flow"], 2 * jam * 13.8 / 27**0.5)

# The element is in the window too: its tool, its handle and its form.
application, window = create_application(), create_window(solver.load("signalised-street", STREET))
window.show()
window.editor.tools["barrier"].trigger()
canvas = window.editor.canvas
QTest.qWait(50)
QTest.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton, pos=canvas.area().center().toPoint())
(barrier,) = window.session.document.committed.barrier
grip = QPoint(round(canvas.pixel_of(barrier.position)), round(canvas.area().top()) + 8)
QTest.mouseDClick(canvas.viewport(), Qt.MouseButton.LeftButton, pos=grip)
assert "barrier.0.opens" in window.findChild(FeaturePopup).form.fields
window.findChild(FeaturePopup).close()
window.session.document.undo_stack.undo()
window.close()

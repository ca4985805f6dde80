"""Mixed car and motorcycle traffic: scenarios, solvers and results. The names below are the public API."""

from solver.analysis.fit import fit_speeds
from solver.analysis.sweeps.study import ShareStudy
from solver.analysis.sweeps.table import Sweep, sweep
from solver.errors import HetaroError, ScenarioError
from solver.io.scenario_file import load, presets, save
from solver.io.sweep_out import save_sweep
from solver.io.tables.observations import read_observations
from solver.results import Result
from solver.scenario import Scenario
from solver.simulation import Simulation, simulate
from solver.version import __version__

__all__ = [
    "HetaroError",
    "Result",
    "Scenario",
    "ScenarioError",
    "ShareStudy",
    "Simulation",
    "Sweep",
    "__version__",
    "fit_speeds",
    "load",
    "presets",
    "read_observations",
    "save",
    "save_sweep",
    "simulate",
    "sweep",
]

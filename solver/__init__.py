"""Mixed car and motorcycle traffic: scenarios, solvers and results. The names below are the public API."""

from solver.errors import HetaroError, ScenarioError
from solver.io.scenario_file import load, presets, save
from solver.results import Result
from solver.scenario import Scenario
from solver.simulation import Simulation, simulate
from solver.version import __version__

__all__ = [
    "HetaroError",
    "Result",
    "Scenario",
    "ScenarioError",
    "Simulation",
    "__version__",
    "load",
    "presets",
    "save",
    "simulate",
]

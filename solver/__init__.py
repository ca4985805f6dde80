"""Mixed car and motorcycle traffic: scenarios, solvers and results. The names below are the public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from solver.errors import HetaroError, ScenarioError
from solver.io.scenario_file import load, presets, save
from solver.results import Result
from solver.scenario import Scenario
from solver.simulation import Simulation, simulate
from solver.version import __version__

if TYPE_CHECKING:
    from solver.analysis.fit import fit_speeds
    from solver.io.day_file import read_day
    from solver.io.sweep_out import save_sweep
    from solver.io.tables.inflow import read_counts
    from solver.io.tables.observations import read_observations
    from solver.reports.comparison import Comparison, compare
    from solver.studies.days.calibration import calibrate
    from solver.studies.days.moment import scenario_from
    from solver.studies.days.replay import replay
    from solver.studies.study import ShareStudy
    from solver.studies.table import Sweep, sweep
    from solver.studies.timing.search import Optimisation, optimise

__all__ = [
    "Comparison",
    "HetaroError",
    "Optimisation",
    "Result",
    "Scenario",
    "ScenarioError",
    "ShareStudy",
    "Simulation",
    "Sweep",
    "__version__",
    "calibrate",
    "compare",
    "fit_speeds",
    "load",
    "optimise",
    "presets",
    "read_counts",
    "read_day",
    "read_observations",
    "replay",
    "save",
    "save_sweep",
    "scenario_from",
    "simulate",
    "sweep",
]
# These are imported when first used, so that a run or a window starts sooner.
_HOMES = {
    "Comparison": "solver.reports.comparison",
    "Optimisation": "solver.studies.timing.search",
    "ShareStudy": "solver.studies.study",
    "Sweep": "solver.studies.table",
    "calibrate": "solver.studies.days.calibration",
    "compare": "solver.reports.comparison",
    "fit_speeds": "solver.analysis.fit",
    "optimise": "solver.studies.timing.search",
    "read_counts": "solver.io.tables.inflow",
    "read_day": "solver.io.day_file",
    "read_observations": "solver.io.tables.observations",
    "replay": "solver.studies.days.replay",
    "save_sweep": "solver.io.sweep_out",
    "scenario_from": "solver.studies.days.moment",
    "sweep": "solver.studies.table",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'solver' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})

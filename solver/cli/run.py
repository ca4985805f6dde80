"""`hetaro run`: run a scenario without a window."""

import argparse
import os
import sys
from typing import Any

from tqdm import tqdm

from solver import style, units
from solver.cli.arguments import add_scenario, scenario_of
from solver.cli.progress_bar import progress_bar
from solver.engine.choice import ENGINES
from solver.errors import WriteError
from solver.io.export import export_run
from solver.io.scenario_file import locate
from solver.scenario import CLASSES

HELP = "Run a scenario and write its results. With no file named, print its main figures."
_OUTPUTS = {
    "out": "CSV of every recorded frame",
    "summary": "JSON of the scenario, warnings and figures",
    "figure": "profiles and space-time maps: .png, .pdf or .svg; or an animation: .gif",
    "detectors": "CSV of the detectors' counts",
}
_FIGURES = {
    "vehicles_start": "Vehicles at the start",
    "vehicles_end": "Vehicles at the end",
    "mean_speed_m_s": "Mean speed (m/s)",
    "mean_flow_veh_s": "Mean flow (veh/s)",
    "total_delay_s": "Total delay (s)",
    "longest_queue_m": "Longest queue (m)",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    for name, what in _OUTPUTS.items():
        parser.add_argument(f"--{name}", metavar="FILE", help=what)
    parser.add_argument("--units", choices=list(units.SYSTEMS), default="si", help="the figure's units (default: si)")
    parser.add_argument("--engine", choices=ENGINES, default="auto", help="what computes the run (default: auto)")


def _print_figures(summary: dict[str, Any]) -> None:
    print(f"{'':<22}" + "".join(f"{style.CLASS_NAMES[name]:>14}" for name in CLASSES))
    for key, label in _FIGURES.items():
        print(f"{label:<22}" + "".join(f"{summary[name][key]:>14.6g}" for name in CLASSES))


def execute(options: argparse.Namespace) -> None:
    scenario = scenario_of(options.scenario, options.set)
    outputs = [path for name in _OUTPUTS if (path := getattr(options, name)) is not None]
    for path in outputs:
        if os.path.realpath(path) == os.path.realpath(locate(options.scenario)):
            raise WriteError(f"cannot write {path}: it is the scenario itself")
    with progress_bar() as progress:
        summary = export_run(
            scenario,
            csv=options.out,
            summary=options.summary,
            detectors=options.detectors,
            figure=options.figure,
            engine=options.engine,
            system=options.units,
            progress=progress,
            warn=lambda text: tqdm.write(f"warning: {text}", file=sys.stderr),
        )
    if not outputs:
        _print_figures(summary)

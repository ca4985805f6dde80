"""`hetaro run`: run a scenario without a window."""

import argparse
import sys
from pathlib import Path
from typing import Any

from tqdm import tqdm

from solver import style, units
from solver.analysis.street_tables import incident_table, signal_table
from solver.cli.arguments import add_scenario, scenario_of
from solver.cli.printing import print_table
from solver.cli.progress_bar import progress_bar
from solver.engines.choice import ENGINES
from solver.io.export import export_run
from solver.io.files import check_outputs

HELP = "Run a scenario and write its results. With no file named, print its main figures."
_OUTPUTS = {
    "out": "CSV of every recorded frame",
    "summary": "JSON of the scenario, warnings and figures",
    "figure": "profiles and space-time maps: .png, .pdf or .svg; or an animation: .gif",
    "detectors": "CSV of the detectors' counts",
}
_FIGURES = {
    "vehicles_start": "Vehicles at the start",
    "entered": "Entered",
    "waiting": "Still waiting to enter",
    "vehicles_end": "Vehicles at the end",
    "mean_speed_m_s": "Mean speed (m/s)",
    "mean_flow_veh_s": "Mean flow (veh/s)",
    "total_delay_s": "Total delay (s)",
    "longest_queue_m": "Longest queue (m)",
}
_INFLOW_FIGURES = ("entered", "waiting")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    add_scenario(parser)
    for name, what in _OUTPUTS.items():
        parser.add_argument(f"--{name}", metavar="FILE", help=what)
    parser.add_argument(
        "--units", choices=list(units.SYSTEMS), default="si", help="for the figure and signals (default: si)"
    )
    parser.add_argument("--engine", choices=ENGINES, default="auto", help="what computes the run (default: auto)")


def _print_figures(summary: dict[str, Any], classes: tuple[str, ...]) -> None:
    cut_off = summary.get("queue_reaches_entrance", ())
    rows = {"": [style.CLASS_NAMES[name] for name in classes]}
    for key, label in _FIGURES.items():
        if key not in _INFLOW_FIGURES or "inflow" in summary["scenario"]:
            bounds = cut_off if key == "longest_queue_m" else ()
            rows[label] = [f"{'at least ' * (name in bounds)}{summary[name][key]:.6g}" for name in classes]
    width = max(14, *(len(cell) + 2 for cells in rows.values() for cell in cells))
    for label, cells in rows.items():
        print(f"{label:<22}" + "".join(cell.rjust(width) for cell in cells))
    if cut_off:
        print("The queue reaches the entrance, so its full length is not on the road and cannot be measured.")


def execute(options: argparse.Namespace) -> None:
    """Carry out the command."""
    inputs: list[Path] = []
    scenario = scenario_of(options.scenario, options.set, inputs)
    outputs = [path for name in _OUTPUTS if (path := getattr(options, name)) is not None]
    check_outputs(outputs, inputs)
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
        _print_figures(summary, scenario.classes)
        print_table(signal_table(scenario, summary, by_class=True, system=options.units))
        print_table(incident_table(scenario, summary))

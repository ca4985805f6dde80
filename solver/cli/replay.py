"""`hetaro replay`: feed both ends of the road from a measured day, and score what lies between."""

import argparse
import sys
import textwrap

from tqdm import tqdm

from solver import units
from solver.analysis.day import QUANTITIES
from solver.cli.arguments import scenario_of, split_settings, warn
from solver.cli.day import add_day, day_of, inputs_of
from solver.cli.printing import print_table
from solver.cli.progress_bar import progress_bar
from solver.engines.choice import ENGINES
from solver.errors import HetaroError
from solver.io.files import check_outputs
from solver.io.replay_out import export_replay
from solver.io.scenario_file import save
from solver.scenario.keys import parse_setting
from solver.studies.days.calibration import street_for
from solver.studies.days.moment import scenario_from

HELP = "Feed both ends of the road from a measured day, and say how wrong the model is between them."
_OUTPUTS = {
    "out": "CSV of a frame at the end of every interval",
    "summary": "JSON of the scenario, warnings, figures and scores",
    "figure": "measured, simulated and their difference: .png, .pdf or .svg; or an animation: .gif",
    "detectors": "CSV of the simulated counts at the day's positions",
    "what-if": "an ordinary scenario that starts with the traffic measured at --moment",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    parser.add_argument("--scenario", help="the calibrated file, or a preset (default: street vehicles)")
    for name, what in _OUTPUTS.items():
        parser.add_argument(f"--{name}", metavar="FILE", help=what)
    parser.add_argument("--moment", metavar="SECONDS", type=float, help="for --what-if (default: 0)")
    parser.add_argument("--quantity", choices=QUANTITIES, default="speed", help="for the figure (default: speed)")
    parser.add_argument(
        "--at",
        metavar="METRES",
        type=float,
        action="append",
        default=[],
        help="where the figure's series is; may be repeated",
    )
    parser.add_argument(
        "--units",
        choices=list(units.SYSTEMS),
        default="traffic",
        help="for the figure and the scores (default: traffic)",
    )
    parser.add_argument("--engine", choices=ENGINES, default="auto", help="what computes the run (default: auto)")
    add_day(parser)


def execute(options: argparse.Namespace) -> None:
    """Carry out the command."""
    if options.moment is not None and options.what_if is None:
        raise HetaroError("--moment needs --what-if FILE, the scenario to write")
    settings, inputs = split_settings(options.set)[0], inputs_of(options)
    changes = dict(map(parse_setting, settings))
    scenario = None if options.scenario is None else scenario_of(options.scenario, settings, inputs)
    check_outputs([getattr(options, name.replace("-", "_")) for name in _OUTPUTS], inputs)
    day = day_of(options, scenario)
    if scenario is None:
        scenario = street_for(day, changes, ends_only=True)
        warn("No --scenario is given, so street vehicles are used as they are. `hetaro calibrate` fits them.")
    told: set[str] = set()

    def tell(text: str) -> None:
        if text not in told:
            told.add(text)
            tqdm.write(f"warning: {text}", file=sys.stderr)

    start = None if options.what_if is None else scenario_from(day, options.moment or 0.0, scenario, warn=tell)
    with progress_bar() as progress:
        result = export_replay(
            day,
            scenario,
            csv=options.out,
            summary=options.summary,
            detectors=options.detectors,
            figure=options.figure,
            quantity=options.quantity,
            at=options.at,
            engine=options.engine,
            system=options.units,
            progress=progress,
            warn=tell,
        )
    if start is not None:
        save(start, options.what_if)
    print_table(result.table(options.units))
    print(f"\n{textwrap.fill(result.verdict(options.units), 110)}")

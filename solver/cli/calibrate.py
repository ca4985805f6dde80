"""`hetaro calibrate`: fit the speed law to a measured day by simulation, and write a scenario."""

import argparse
import sys

from solver import units
from solver.cli.arguments import add_computing, scenario_of, split_settings, warn
from solver.cli.day import add_day, day_of, inputs_of
from solver.cli.printing import print_table, quoted
from solver.cli.progress_bar import progress_bar
from solver.io.files import check_outputs
from solver.io.scenario_file import save
from solver.laws import LAWS
from solver.scenario.keys import parse_setting
from solver.studies.days.calibration import calibrate, street_for, width_note

HELP = "Fit each class's speed law to a measured day by simulation, and write a scenario with it."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    parser.add_argument("--out", metavar="FILE", help="the scenario to write")
    parser.add_argument("--scenario", help="the file or preset with the road and the values to start from")
    parser.add_argument("--law", choices=list(LAWS), help="the speed law (default: the scenario's, or triangular)")
    parser.add_argument(
        "--keep",
        metavar="KEY",
        action="append",
        default=[],
        help="do not fit this key, such as car.max_speed; may be repeated",
    )
    parser.add_argument(
        "--units", choices=list(units.SYSTEMS), default="traffic", help="of what is printed (default: traffic)"
    )
    add_computing(parser)
    add_day(parser)


def execute(options: argparse.Namespace) -> None:
    """Carry out the command."""
    settings, inputs = split_settings(options.set)[0], inputs_of(options)
    settings += ["model=coupled", f"law={options.law}"] if options.law else []
    changes = dict(map(parse_setting, settings))
    base = None if options.scenario is None else scenario_of(options.scenario, settings, inputs)
    check_outputs([options.out], inputs)
    day = day_of(options, base)
    if base is None:
        base = street_for(day, changes)
        if day.road_width is None and "road.width" not in changes:
            warn(width_note(base))
    with progress_bar() as progress:
        fitted = calibrate(
            day,
            base,
            keep=options.keep,
            engine=options.engine,
            workers=options.workers,
            scheduler=options.scheduler,
            progress=progress,
        )
    print_table(fitted.table(options.units))
    print_table(fitted.fit_table(options.units))
    for note in fitted.notes:
        warn(note)
    if options.out is not None:
        save(fitted.scenario, options.out)
        print(
            f"Wrote the scenario. Test it on another day: hetaro replay DAY --scenario {quoted(options.out)}",
            file=sys.stderr,
        )

"""`hetaro optimise`: time the signals of a street."""

import argparse
import sys
from pathlib import Path

from solver import units
from solver.cli.arguments import add_computing, add_scenario, scenario_of, warn
from solver.cli.interrupts import uninterrupted
from solver.cli.progress_bar import progress_bar
from solver.errors import ScenarioError
from solver.io.files import check_outputs
from solver.io.scenario_file import save
from solver.studies.timing import wording
from solver.studies.timing.search import LEAST_GREEN, LONGEST_CYCLE, SETTINGS, Optimisation

HELP = "Choose the cycle, splits and offsets of the signals for the least total delay, and print before and after."
_FLAGS = {
    "least_green": ("S", f"the shortest green for this road (default: {LEAST_GREEN:g} s)"),
    "least_cross_green": ("S", "the shortest red, which is the cross street's green (default: the least green)"),
    "longest_cycle": ("S", f"the longest cycle to try (default: {LONGEST_CYCLE:g} s)"),
    "cross_saturation_flow": ("VEH_S", "what a cross street passes in green, in veh/s (default: as this road)"),
    "seed": ("N", "the same seed gives the same result (default: 0)"),
}


def _flag(key: str) -> str:
    return f"--{key.replace('_', '-')}"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    add_scenario(parser)
    parser.add_argument("--out", metavar="FILE", help="the scenario to write, with the new timing")
    parser.add_argument("--only", choices=["offsets"], help="leave red and green alone")
    for key, (metavar, text) in _FLAGS.items():
        parser.add_argument(_flag(key), metavar=metavar, type=float, help=text)
    parser.add_argument("--units", choices=list(units.SYSTEMS), default="si", help="of printed flows (default: si)")
    add_computing(parser)


def _print_table(rows: list[list[str]]) -> None:
    rows = [[text.replace("→", "->").replace("veh·h", "veh-h") for text in row] for row in rows]  # for any console
    widths = [max(map(len, texts)) for texts in zip(*rows, strict=True)]
    for name, *texts in rows:
        print(name.ljust(widths[0]), *map(str.rjust, texts, widths[1:]), sep="   ")
    print()


def _keep(search: Optimisation, options: argparse.Namespace) -> None:
    _print_table(wording.timing_table(search))
    _print_table(wording.delay_table(search))
    print(f"{wording.finding(search)}\n\nAssumptions:", *wording.assumptions(search, options.units), sep="\n- ")
    for text in wording.warnings(search):
        warn(text)
    if options.out is not None:
        save(search.scenario, options.out)
        print(f"Wrote the best timing{'' if search.finished else ' so far'} to {options.out}", file=sys.stderr)


def execute(options: argparse.Namespace) -> None:
    """Carry out the command."""
    inputs: list[Path] = []
    scenario = scenario_of(options.scenario, options.set, inputs)
    check_outputs([options.out], inputs)
    settings = {key: value for key in SETTINGS if (value := getattr(options, key)) is not None}
    try:
        search = Optimisation(scenario, only=options.only, **settings)
    except ScenarioError as error:
        raise ScenarioError(error.reason, _flag(error.key) if error.key in SETTINGS else error.key) from None
    try:
        with progress_bar() as progress:
            search.run(
                engine=options.engine,
                workers=options.workers,
                scheduler=options.scheduler,
                progress=lambda _: progress(search.fraction),
            )
    finally:  # the best so far is kept, whatever stopped the search
        if search.after is not None and (search.only or not search.short_of_green(search.scenario)):
            with uninterrupted():
                _keep(search, options)

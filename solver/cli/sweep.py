"""`hetaro sweep`: many runs of one scenario."""

import argparse
import math
import sys
from pathlib import Path

from solver import units
from solver.cli.arguments import add_computing, add_scenario, scenario_of
from solver.cli.interrupts import uninterrupted
from solver.cli.progress_bar import progress_bar
from solver.errors import ScenarioError, WriteError
from solver.io import sweep_out
from solver.io.canvas import figure_format
from solver.io.files import check_outputs
from solver.studies import charts, study, varied, wording
from solver.studies.row import DELAY
from solver.studies.study import ShareStudy
from solver.studies.table import Sweep

HELP = "Run a scenario for every combination of the values of some keys. With no file named, print the main figures."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    add_scenario(parser)
    what = parser.add_mutually_exclusive_group(required=True)
    what.add_argument(
        "--vary",
        metavar="KEY=START:STOP:COUNT",
        action="append",
        help="a key and its values, such as motorcycle_share=0:1:11 or road.width=5,7,10; may be repeated",
    )
    what.add_argument(
        "--study",
        action="store_true",
        help="capacity, delay and the car-equivalent of a motorcycle, against the share of motorcycles",
    )
    parser.add_argument("--out", metavar="FILE", help="CSV with one row per run")
    parser.add_argument("--figure", metavar="FILE", help="curves over one key or maps over two: .png, .pdf or .svg")
    parser.add_argument("--show", metavar="NAME", help=f"what is drawn or printed (default: {DELAY})")
    parser.add_argument("--units", choices=list(units.SYSTEMS), default="si", help="the figure's units (default: si)")
    add_computing(parser)


def _bad_vary(text: str) -> ScenarioError:
    return ScenarioError(
        f"--vary takes KEY=START:STOP:COUNT, such as road.width=5:10:6, or KEY=A,B,C, not {text!r:.80}"
    )


def _parse_vary(texts: list[str]) -> dict[str, list[float]]:
    vary = {}
    for text in texts:
        key, _, given = (part.strip() for part in text.partition("="))
        if not key or not given:
            raise _bad_vary(text)
        if key in vary:
            raise ScenarioError("is given to --vary twice", key)
        try:
            if ":" in given:
                start, stop, count = given.split(":")
                vary[key] = varied.span(key, float(start), float(stop), int(count))
            else:
                vary[key] = [float(value) for value in given.split(",")]
        except ScenarioError:
            raise
        except ValueError:
            raise _bad_vary(text) from None
        varied.check_size(math.prod(map(len, vary.values())))
    return vary


def _check_outputs(options: argparse.Namespace, sweep: Sweep, inputs: list[Path]) -> None:
    charts.check_figure(sweep, options.show)
    if options.figure is not None:
        figure_format(options.figure)
        charts.charts_of(sweep)
    check_outputs([options.out, options.figure], inputs)


def _cell(value: float | str | None) -> str:
    return "-" if value is None else value if isinstance(value, str) else f"{value:.5g}"


def _print_table(sweep: Sweep, show: str) -> None:
    capacities = (study.SIGNAL_CAPACITY if sweep.scenario.signal else study.CAPACITY, study.EQUIVALENT)
    wanted = [*sweep.vary, "share_of", *capacities, *(f"{group}_{show}" for group in sweep.groups)]
    widths = {column: max(len(column), 11) for column in wanted if column in sweep.columns}
    print("  ".join(column.rjust(width) for column, width in widths.items()))
    for row in sweep.rows():
        cells = (_cell(row[name]).rjust(width) for name, width in widths.items())
        print("  ".join([*cells, row["error"]]).rstrip())


def _tell(sweep: Sweep, system: str) -> None:
    said = [f"note: {text}" for text in sweep.notes]
    if sweep.share_of not in ("", "nothing"):
        said.insert(0, f"note: {varied.SHARE} is a share of {sweep.share_of} here.")
    said += [f"warning: {text}" for text in wording.troubles(sweep, system)]
    if isinstance(sweep, ShareStudy):
        said.append(wording.finding(sweep, system))
    for text in said:
        print(text, file=sys.stderr)


def _keep_rows(sweep: Sweep, options: argparse.Namespace) -> None:
    if (finished := int(sweep.finished.sum())) and options.out is not None:
        try:
            sweep_out.write_table(sweep, options.out)
        except WriteError:
            _print_table(sweep, options.show or DELAY)  # the runs may have taken hours
            raise
        if finished < len(sweep):
            print(f"hetaro: {options.out} holds the {finished:,} finished runs of {len(sweep):,}", file=sys.stderr)
    elif finished and (options.figure is None or finished < len(sweep)):
        _print_table(sweep, options.show or DELAY)


def execute(options: argparse.Namespace) -> None:
    """Carry out the command."""
    inputs: list[Path] = []
    scenario = scenario_of(options.scenario, options.set, inputs)
    sweep = ShareStudy(scenario) if options.study else Sweep(scenario, _parse_vary(options.vary))
    _check_outputs(options, sweep, inputs)
    try:
        with progress_bar() as progress:
            sweep.run(
                engine=options.engine,
                workers=options.workers,
                scheduler=options.scheduler,
                progress=lambda _: progress(sweep.fraction),
            )
    finally:  # finished rows are kept, whatever stopped the rest
        with uninterrupted():
            _keep_rows(sweep, options)
    if options.figure is not None:
        sweep_out.draw(sweep, options.figure, options.show, options.units)
    _tell(sweep, options.units)

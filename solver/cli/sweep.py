"""`hetaro sweep`: many runs of one scenario."""

import argparse
import os
import sys

from solver import units
from solver.analysis.sweeps import charts, study, varied, wording
from solver.analysis.sweeps.row import DELAY, GROUPS
from solver.analysis.sweeps.study import ShareStudy
from solver.analysis.sweeps.table import Sweep
from solver.cli.arguments import add_scenario, scenario_of
from solver.cli.progress_bar import progress_bar
from solver.engine.choice import ENGINES
from solver.errors import ScenarioError, WriteError
from solver.io import sweep_out
from solver.io.canvas import figure_format
from solver.io.files import check_writable
from solver.io.scenario_file import locate

HELP = "Run a scenario for every combination of the values of some keys. With no file named, print the main figures."


def add_arguments(parser: argparse.ArgumentParser) -> None:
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
    parser.add_argument("--engine", choices=ENGINES, default="auto", help="what computes the runs (default: auto)")
    parser.add_argument("--workers", metavar="N", type=int, help="runs at one time (default: one per core)")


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
    return vary


def _check_outputs(options: argparse.Namespace, sweep: Sweep) -> None:
    charts.check_figure(sweep, options.show)
    if options.figure is not None:
        figure_format(options.figure)
        charts.charts_of(sweep)
    taken = {os.path.realpath(locate(options.scenario)): "it is the scenario itself"}
    for path in (options.out, options.figure):
        if path is not None:
            check_writable(path)
            if (real := os.path.realpath(path)) in taken:
                raise WriteError(f"cannot write {path}: {taken[real]}")
            taken[real] = "it is named for two different outputs"


def _cell(value: float | str | None) -> str:
    return "-" if value is None else value if isinstance(value, str) else f"{value:.5g}"


def _print_table(sweep: Sweep, show: str) -> None:
    capacities = (study.SIGNAL_CAPACITY if sweep.scenario.signal else study.CAPACITY, study.EQUIVALENT)
    wanted = [*sweep.vary, "share_of", *capacities, *(f"{group}_{show}" for group in GROUPS)]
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


def execute(options: argparse.Namespace) -> None:
    scenario = scenario_of(options.scenario, options.set)
    sweep = ShareStudy(scenario) if options.study else Sweep(scenario, _parse_vary(options.vary))
    _check_outputs(options, sweep)
    try:
        with progress_bar() as progress:
            sweep.run(engine=options.engine, workers=options.workers, progress=lambda _: progress(sweep.fraction))
    finally:  # finished rows are kept, whatever stopped the rest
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
    if options.figure is not None:
        sweep_out.draw(sweep, options.figure, options.show, options.units)
    _tell(sweep, options.units)

"""What `hetaro calibrate` and `hetaro replay` share: naming a measured day, and reading it."""

import argparse
import time
from collections.abc import Callable
from pathlib import Path

from solver.analysis.day import Day
from solver.cli.arguments import add_settings, add_table_options, split_settings, warn
from solver.cli.progress_bar import progress_bar
from solver.io.day_file import read_day
from solver.scenario import Scenario
from solver.scenario.keys import parse_setting

_OPTIONS = (
    *("positions", "travel", "position_unit", "speed_unit", "flow_unit", "density_unit", "time_unit", "interval"),
    *("stamp", "group", "day", "period", "date_order", "decimal", "sheet", "mapping"),
    *("line", "line_width", "cell_length", "codes"),
)
_OF_THE_DAY = ("initial", "inflow", "outflow", "road.length", "road.ends", "run.duration", "run.record_every")


def add_day(parser: argparse.ArgumentParser) -> None:
    """Add the measured day's file, and the flags that say how to read it."""
    parser.add_argument("source", metavar="DAY", help="a table of detectors along one road, or trajectories")
    add_settings(parser)
    add_table_options(parser, _OPTIONS)


def inputs_of(options: argparse.Namespace) -> list[Path]:
    """The files that the day is read from."""
    choices = split_settings(options.set)[1]
    return [Path(each) for each in (options.source, choices.get("mapping")) if each]


def _if_slow(progress: Callable[[float], None]) -> Callable[[float], None]:
    """A small file needs no bar."""
    began = time.monotonic()
    return lambda fraction: progress(fraction) if time.monotonic() - began > 2 else None


def day_of(options: argparse.Namespace, scenario: Scenario | None) -> Day:
    """The day that a command line names. `scenario` may name further classes."""
    notes: list[str] = []
    with progress_bar() as progress:
        day = read_day(options.source, scenario, notes.append, _if_slow(progress), **split_settings(options.set)[1])
    keys = (parse_setting(text)[0] for text in split_settings(options.set)[0])
    notes += [f"The day gives {key}, so --set does not change it." for key in keys if key.startswith(_OF_THE_DAY)]
    for note in notes:
        warn(note)
    return day

"""What the commands share: the parser, and naming a scenario."""

import argparse
import sys
from collections.abc import Collection
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

from solver.engines.choice import ENGINES
from solver.errors import HetaroError
from solver.io.scenario_file import locate, presets, read
from solver.io.tables.counts.demand import Demand
from solver.io.tables.questions import OPTIONS, TABLES, flag_of
from solver.scenario import Scenario
from solver.scenario.keys import FILE_KEYS, parse_setting

_PAIRS = {
    "columns": ("ROLE=NAME", "a role's column, by name or number; A+B adds two up"),
    "classes": ("NAME=CLASS", "the class that a heading or a label stands for, or none"),
}


class Parser(argparse.ArgumentParser):
    """Reports a bad command line as one plain message."""

    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when another flag is added.
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        raise HetaroError(f"{message}; see `{self.prog} --help`")


def add_scenario(parser: argparse.ArgumentParser, optional: bool = False) -> None:
    """Add the scenario's name, `--set` and the flags for the tables that it may link to."""
    parser.add_argument(
        "scenario", metavar="SCENARIO", nargs="?" if optional else None, help="a scenario file, or a preset's name"
    )
    add_settings(parser)
    add_table_options(
        parser, [option for option in OPTIONS if any(option in keys for keys in FILE_KEYS.values())], False
    )


def add_settings(parser: argparse.ArgumentParser) -> None:
    """Add `--set`."""
    parser.add_argument(
        "--set",
        metavar="KEY=VALUE",
        action="append",
        default=[],
        help="override a key of the scenario, such as road.width=7; may be repeated",
    )


def add_computing(parser: argparse.ArgumentParser, cluster: bool = True) -> None:
    """The flags that say where many runs take place."""
    parser.add_argument("--engine", choices=ENGINES, default="auto", help="what computes the runs (default: auto)")
    parser.add_argument("--workers", metavar="N", type=int, help="runs at one time (default: one per core)")
    if cluster:
        parser.add_argument("--scheduler", metavar="ADDRESS", help="run on the Dask cluster with this scheduler")


def _answer(option: str, text: str) -> tuple[str, str]:
    if option in TABLES and "=" not in text:
        raise argparse.ArgumentTypeError(
            f"takes {_PAIRS[option][0]}, such as {'='.join(TABLES[option][1:])}, not {text!r}"
        )
    return option, text


def add_table_options(parser: argparse.ArgumentParser, options: Collection[str], shown: bool = True) -> None:
    """The flags that settle what a table leaves open. Their answers join the settings, as pairs."""
    note = (
        None
        if shown
        else "Where initial.file or inflow.file is ambiguous, the message names a flag, such as --density-unit."
    )
    group = parser.add_argument_group("reading a table", note)
    helps = {option: OPTIONS[option] for option in options} | {
        option: f"{text}; may be repeated" for option, (_, text) in _PAIRS.items()
    }
    for option, text in helps.items():
        group.add_argument(
            flag_of(option),
            dest="set",
            action="append",
            type=partial(_answer, option),
            metavar=_PAIRS[option][0] if option in _PAIRS else option.split("_")[-1].upper(),
            help=text.replace("%", "%%") if shown else argparse.SUPPRESS,
        )


def split_settings(given: list[Any]) -> tuple[list[str], dict[str, Any]]:
    """What followed --set, and the answers about tables."""
    answers = [each for each in given if isinstance(each, tuple)]
    choices: dict[str, Any] = dict(answers)
    if "columns" in choices:
        choices["columns"] = dict(text.split("=", 1) for option, text in answers if option == "columns")
    if "classes" in choices:
        choices["classes"] = dict(text.rsplit("=", 1) for option, text in answers if option == "classes")
    return [each for each in given if isinstance(each, str)], choices


def warn(text: str) -> None:
    """Print a warning on the error stream."""
    print(f"warning: {text}", file=sys.stderr)


def _tell_balance(demand: Demand, scenario: Scenario) -> None:
    print(demand.report(scenario), file=sys.stderr)


def scenario_of(source: str, given: list[Any], used: list[Path] | None = None) -> Scenario:
    """The scenario that a command line names. The files that it comes from are added to `used`."""
    settings, choices = split_settings(given)
    return read(locate(source), dict(map(parse_setting, settings)), choices, warn, lambda: None, used, _tell_balance)


def path_of(source: str) -> Path | None:
    """The user's own file, or None for a preset."""
    return None if source in presets() else Path(source)

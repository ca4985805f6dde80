"""What the commands share: the parser, and naming a scenario."""

import argparse
import sys
from collections.abc import Collection
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

from solver.errors import HetaroError
from solver.io.scenario_file import load, presets
from solver.io.tables.questions import OPTIONS, flag_of
from solver.scenario import Scenario
from solver.scenario.keys import FILE_KEYS, parse_setting


class Parser(argparse.ArgumentParser):
    """Reports a bad command line as one plain message."""

    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when another flag is added.
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        raise HetaroError(f"{message}; see `{self.prog} --help`")


def add_scenario(parser: argparse.ArgumentParser, optional: bool = False) -> None:
    parser.add_argument(
        "scenario", metavar="SCENARIO", nargs="?" if optional else None, help="a scenario file, or a preset's name"
    )
    add_settings(parser)
    add_table_options(
        parser, [option for option in OPTIONS if any(option in keys for keys in FILE_KEYS.values())], False
    )


def add_settings(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--set",
        metavar="KEY=VALUE",
        action="append",
        default=[],
        help="override a key of the scenario, such as road.width=7; may be repeated",
    )


def _answer(option: str, text: str) -> tuple[str, str]:
    if option == "columns" and "=" not in text:
        raise argparse.ArgumentTypeError(f"takes ROLE=NAME, such as car_speed=V2, not {text!r}")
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
        "columns": "a column, by name or number; may be repeated"
    }
    for option, text in helps.items():
        group.add_argument(
            flag_of(option),
            dest="set",
            action="append",
            type=partial(_answer, option),
            metavar="ROLE=NAME" if option == "columns" else option.split("_")[-1].upper(),
            help=text.replace("%", "%%") if shown else argparse.SUPPRESS,
        )


def split_settings(given: list[Any]) -> tuple[list[str], dict[str, Any]]:
    """What followed --set, and the answers about tables."""
    answers = [each for each in given if isinstance(each, tuple)]
    choices: dict[str, Any] = dict(answers)
    if "columns" in choices:
        choices["columns"] = dict(text.split("=", 1) for option, text in answers if option == "columns")
    return [each for each in given if isinstance(each, str)], choices


def warn(text: str) -> None:
    print(f"warning: {text}", file=sys.stderr)


def scenario_of(source: str, given: list[Any]) -> Scenario:
    settings, choices = split_settings(given)
    return load(source, dict(map(parse_setting, settings)), choices=choices, warn=warn)


def path_of(source: str) -> Path | None:
    """The user's own file, or None for a preset."""
    return None if source in presets() else Path(source)

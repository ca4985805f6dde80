"""What the commands share: the parser, and naming a scenario."""

import argparse
from pathlib import Path
from typing import Any, NoReturn

from solver.errors import HetaroError
from solver.io.scenario_file import load, presets
from solver.scenario import Scenario
from solver.scenario.keys import parse_setting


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
    parser.add_argument(
        "--set",
        metavar="KEY=VALUE",
        action="append",
        default=[],
        help="override a key of the scenario, such as road.width=7; may be repeated",
    )


def scenario_of(source: str, settings: list[str]) -> Scenario:
    return load(source, dict(parse_setting(text) for text in settings))


def path_of(source: str) -> Path | None:
    """The user's own file, or None for a preset."""
    return None if source in presets() else Path(source)

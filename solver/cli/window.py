"""`hetaro [SCENARIO]`: hand a scenario to the window."""

import argparse
import os
from collections.abc import Callable, Iterable
from difflib import get_close_matches
from pathlib import Path

from solver.cli.arguments import add_scenario, path_of, scenario_of
from solver.errors import HetaroError
from solver.scenario import Scenario

HELP = "Open the window: draw mixed car and motorcycle traffic and watch shocks form."
_DEFAULT_PRESET = "first-shock"

# The scenario, its file, whether the two differ, and the tables that it links to.
OpenWindow = Callable[[Scenario, Path | None, bool, list[Path]], int]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add this command's arguments."""
    add_scenario(parser, optional=True)


def refuse_misspelt_command(argv: list[str], commands: Iterable[str]) -> None:
    """Name the nearest command, if the first word is close to one and is no file."""
    if argv and not os.path.lexists(argv[0]) and argv[0].isalpha():
        for command in get_close_matches(argv[0].lower(), list(commands), n=1):
            raise HetaroError(f"there is no command or file named {argv[0]!r}; the nearest command is {command}")


def execute(options: argparse.Namespace, open_window: OpenWindow) -> int:
    """Carry out the command."""
    source = _DEFAULT_PRESET if options.scenario is None else options.scenario
    used: list[Path] = []
    scenario, path = scenario_of(source, options.set, used), path_of(source)
    return open_window(scenario, path, bool(path and options.set), used[1:])

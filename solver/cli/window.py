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
_DEFAULT_PRESET = "paper-congested-20"

OpenWindow = Callable[[Scenario, Path | None, bool], int]  # the scenario, its file, and whether the two differ


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser, optional=True)


def refuse_misspelt_command(argv: list[str], commands: Iterable[str]) -> None:
    if argv and not os.path.lexists(argv[0]) and argv[0].isalpha():
        for command in get_close_matches(argv[0].lower(), list(commands), n=1):
            raise HetaroError(f"there is no command or file named {argv[0]!r}; the nearest command is {command}")


def execute(options: argparse.Namespace, open_window: OpenWindow) -> int:
    source = _DEFAULT_PRESET if options.scenario is None else options.scenario
    scenario, path = scenario_of(source, options.set), path_of(source)
    return open_window(scenario, path, bool(path and options.set))

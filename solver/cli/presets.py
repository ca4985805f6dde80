"""`hetaro presets`: list the built-in scenarios."""

import argparse

from solver.io.scenario_file import load, presets

HELP = "List the built-in scenarios."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def execute(options: argparse.Namespace) -> None:
    """Carry out the command."""
    names = presets()
    width = max(map(len, names))
    for name in names:
        print(f"{name:<{width}}  {load(name).title}")

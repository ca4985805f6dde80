"""The entry point of `hetaro`. Qt is imported only when a window is asked for."""

import sys
from pathlib import Path

from hetaro_gui import system_check
from solver import HetaroError, Scenario, cli


def _open_window(scenario: Scenario, path: Path | None, changed: bool) -> int:
    if problem := system_check.problem():
        raise HetaroError(problem)
    from hetaro_gui.app import run_window

    return run_window(scenario, path, changed)


def main() -> int:
    return cli.main(sys.argv[1:], _open_window)

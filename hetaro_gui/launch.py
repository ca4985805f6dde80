"""The entry point of `hetaro`. Qt is imported only when a window is asked for."""

import gc
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from solver import Scenario


def _open_window(scenario: "Scenario", path: Path | None, changed: bool) -> int:
    from hetaro_gui import system_check
    from solver import HetaroError

    if problem := system_check.problem():
        raise HetaroError(problem)
    gc.disable()  # the window collects from a timer
    from hetaro_gui.app import run_window

    return run_window(scenario, path, changed)


def main() -> int:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # nothing here uses its threads, which spin as they start
    # Importing makes many objects and next to no garbage. Looking for some takes a tenth of the launch.
    gc.disable()
    from solver import cli

    gc.freeze()
    gc.enable()
    return cli.main(sys.argv[1:], _open_window)

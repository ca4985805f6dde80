"""Getting a scheme's machine code: compiled once by a child process, then loaded from the cache.

Compiling holds Python's interpreter lock for seconds and cannot be interrupted. A child holds up nobody.
"""

import atexit
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache as remembered
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from solver.engine import cache
from solver.engine.state import Plan, new_film, new_road
from solver.errors import HetaroError
from solver.scenario import Scenario
from solver.scenario.schema import SCHEME_NAMES
from solver.schemes import SCHEMES

Marcher = Callable[..., tuple[int, int]]

# Ctrl-C is for the parent to act on. The child finds its modules wherever the parent does.
_START = (
    "import signal, sys; signal.signal(signal.SIGINT, signal.SIG_IGN); sys.path[:] = sys.argv[4:]; "
    "from solver.engine.compiler import compile_here; compile_here(*sys.argv[1:4])"
)

_loaded: dict[str, Marcher] = {}
_children: dict[str, subprocess.Popen[bytes]] = {}
_failures: dict[str, str] = {}
_starting, _loading = threading.Lock(), threading.Lock()


class CompilerError(HetaroError):
    """The compiled engine cannot be had."""


def _idle_arguments(scheme: str) -> tuple[Any, ...]:
    """Arguments of the types that every run has, which ask for no steps."""
    model = next(model for model, names in SCHEME_NAMES.items() if scheme in names)
    scenario = Scenario.model_validate({"model": model, "run": {"scheme": scheme}})
    road = new_road(scenario, np.inf)
    plan = Plan(np.zeros(0), np.zeros(0, dtype=bool), np.zeros((0, 0), dtype=bool), np.zeros((0, 2, 2)))
    return road, SCHEMES[scheme].prepare(scenario)[0], plan, 0, new_film(road, 1), 0


def compile_here(scheme: str, folder: str, fingerprint: str) -> None:
    """The child's whole job."""
    if fingerprint != cache.FINGERPRINT:
        sys.exit("Hetaro's files have changed since it was started")
    if hasattr(os, "nice"):
        os.nice(5)
    from solver.engine import compiled

    for stale in Path(folder).rglob(f"*march_{scheme}-*"):  # whatever is there could not be loaded
        stale.unlink(missing_ok=True)
    compiled.tune_compiler()
    compiled.marcher(scheme, SCHEMES[scheme], Path(folder))(*_idle_arguments(scheme))
    (Path(folder) / f"{scheme}.ready").touch()
    os._exit(0)  # tearing numba down takes another second


@remembered
def is_installed() -> bool:
    return find_spec("numba") is not None


def is_possible(scheme: str) -> bool:
    return is_installed() and scheme not in _failures


def is_cached(scheme: str) -> bool:
    return cache.marker(scheme).exists()


def loaded(scheme: str) -> Marcher | None:
    return _loaded.get(scheme)


def start(scheme: str) -> None:
    """Have the scheme compiled, unless that is under way. It returns at once; call it again to notice a failure."""
    with _starting:
        if not is_possible(scheme):
            return
        if (child := _children.get(scheme)) is None:
            cache.prune()
            arguments = [scheme, str(cache.folder()), cache.FINGERPRINT, *map(str, sys.path)]
            try:
                cache.folder().mkdir(parents=True, exist_ok=True)
                with _log(scheme).open("wb") as log:
                    _children[scheme] = subprocess.Popen(
                        [sys.executable, "-P", "-c", _START, *arguments],
                        stdin=subprocess.DEVNULL,
                        stdout=log,
                        stderr=log,
                        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
                    )
            except OSError as error:
                _failures[scheme] = str(error)
        elif child.poll() is not None and not is_cached(scheme):
            _failures[scheme] = f"the compiler ended with status {child.returncode}"
            with suppress(OSError, IndexError):
                _failures[scheme] = _log(scheme).read_text(errors="replace").strip().splitlines()[-1]


def _log(scheme: str) -> Path:
    return cache.folder() / f"{scheme}.log"


def load(scheme: str) -> Marcher | None:
    """The scheme's code, if the cache has it. This never compiles."""
    with _loading:
        if scheme not in _loaded and is_possible(scheme) and is_cached(scheme):
            try:
                from solver.engine import compiled

                marcher = compiled.marcher(scheme, SCHEMES[scheme], cache.folder())
                compiled.load_only(marcher, _idle_arguments(scheme))
                _loaded[scheme] = marcher
                with suppress(OSError):
                    os.utime(cache.folder())
            except Exception:  # damaged, or made by another numba or for another processor: compile it again
                with suppress(OSError):
                    cache.marker(scheme).unlink()
    return _loaded.get(scheme)


def wait_for(scheme: str, pause: Callable[[], None] = lambda: None) -> Marcher:
    """The scheme's code, compiled now if need be. `pause` is called while waiting, and may raise."""
    while (marcher := load(scheme)) is None:
        if not is_installed():
            raise CompilerError('The compiled engine needs numba: pip install numba. Or use the engine "numpy".')
        if scheme in _failures:
            raise CompilerError(f'The compiled engine failed ({_failures[scheme]}). The engine "numpy" still works.')
        start(scheme)
        pause()
        time.sleep(0.05)
    return marcher


@atexit.register
def _stop_children() -> None:
    for child in _children.values():
        child.kill()
        child.wait()

"""Which engine runs a scenario.

Both give the same bits, so "auto" need not guess. It starts on numpy, sees how long that will take, and moves to
compiled code in mid-run once that is ready and worth loading.
"""

import os
import time
from collections.abc import Callable
from typing import Any

from solver.engine import compiler
from solver.engine.march import march
from solver.engine.state import Film, Plan, Road
from solver.errors import ScenarioError
from solver.scenario import Scenario, validation
from solver.schemes import SCHEMES

ENGINES = ("auto", "numpy", "compiled")

_LOAD_SECONDS = 0.7  # to import numba and read the cache
_WORTH_COMPILING = 3.0  # s of numpy; the compiler works beside the run, so little is lost if it comes too late
_COMPILE_SECONDS = 25.0
_NUMPY_STEP = (4e-4, 2e-7)  # s for a step, and for each of its cells
_COMPILED_CELL = 2e-8  # s for one cell's step

_numpy_seconds = 0.0  # spent by this process: many short runs are worth as much as a long one


def resolve(name: str) -> str:
    """The variable HETARO_ENGINE says what "auto" means."""
    key = "engine"
    if name == "auto":
        key, name = "HETARO_ENGINE", os.environ.get("HETARO_ENGINE") or "auto"
    if name not in ENGINES:
        raise ScenarioError(f"must be one of {', '.join(ENGINES)}, not {name!r}", key)
    return name


def expected_seconds(scenario: Scenario, engine: str) -> float:
    """A rough figure for an ordinary computer, without loading or compiling."""
    steps, cells = validation.expected_steps(scenario), scenario.run.cells
    return steps * (cells * _COMPILED_CELL if engine == "compiled" else _NUMPY_STEP[0] + cells * _NUMPY_STEP[1])


def at_hand(scenario: Scenario) -> str:
    """The engine that "auto" can start on without waiting."""
    return "compiled" if resolve("auto") != "numpy" and compiler.loaded(scenario.scheme) else "numpy"


def for_many(engine: str, scenario: Scenario, runs: float, pause: Callable[[], None] = lambda: None) -> str:
    """The engine for so many runs like `scenario`, made ready. `pause` is called while waiting, and may raise."""
    engine, scheme = resolve(engine), scenario.scheme
    if engine == "auto":
        if not compiler.is_possible(scheme):
            return "numpy"
        wait = 0 if compiler.loaded(scheme) else _LOAD_SECONDS if compiler.is_cached(scheme) else _COMPILE_SECONDS
        if runs * expected_seconds(scenario, "numpy") < wait:
            return "numpy"
        try:
            compiler.wait_for(scheme, pause)
        except compiler.CompilerError:
            return "numpy"
        return "compiled"
    if engine == "compiled":
        compiler.wait_for(scheme, pause)
    return engine


class Engine:
    """Marches one run."""

    def __init__(self, name: str, scenario: Scenario) -> None:
        name = resolve(name)
        self._scenario, self._scheme = scenario, SCHEMES[scenario.scheme]
        self._automatic = name == "auto"
        self._compiled = compiler.wait_for(scenario.scheme) if name == "compiled" else None
        self._spent = 0.0

    @property
    def name(self) -> str:
        if self._automatic and self._compiled is None:
            self._compiled = compiler.loaded(self._scenario.scheme)
        return "compiled" if self._compiled else "numpy"

    def steps_within(self, seconds: float) -> int:
        """A cautious first guess."""
        return max(1, int(seconds / (3 * _COMPILED_CELL * self._scenario.run.cells))) if self.name == "compiled" else 1

    def march(self, road: Road, work: Any, plan: Plan, stop: int, film: Film, steps: int) -> tuple[int, int]:
        global _numpy_seconds
        if self.name == "compiled" and self._compiled:
            return self._compiled(road, work, plan, stop, film, steps)
        began = time.perf_counter()
        reached = march(
            self._scheme.step, self._scheme.observe, self._scheme.method, road, work, plan, stop, film, steps
        )
        self._spent += (seconds := time.perf_counter() - began)
        _numpy_seconds += seconds
        if self._automatic and self._spent > 0.01:
            self._seek_compiled(float(road.clock["time"]) / self._scenario.run.duration)
        return reached

    def _seek_compiled(self, done: float) -> None:
        scheme, to_come = self._scenario.scheme, self._spent * (1 - done) / max(done, 1e-12)
        at_stake = to_come + _numpy_seconds - self._spent
        if at_stake < _LOAD_SECONDS or not compiler.is_possible(scheme):
            return
        if not compiler.load(scheme) and at_stake > _WORTH_COMPILING:
            compiler.start(scheme)

"""Which engine runs a program.

Both give the same bits, so "auto" need not guess. It starts on numpy, sees how long the run will take, and moves to
compiled code in mid-run once that is ready and worth loading.
"""

import os
import time
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

from solver.elements.edit import Edit
from solver.elements.element import Element
from solver.engines import numpy_engine
from solver.engines.arguments import Packed
from solver.engines.machine_code import MACHINE_CODE, CompilerError, MachineCode
from solver.errors import ScenarioError, require_type
from solver.programs import Program, program_of
from solver.scenario import Scenario, validation

ENGINES = ("auto", "numpy", "compiled")

# Called on a run's thread, with the fraction done, before it lets go of the interpreter. The window waits for that.
BEFORE_COMPILED_STEPS: ContextVar[Callable[[float], None]] = ContextVar("BEFORE_COMPILED_STEPS", default=lambda _: None)

_LOAD_SECONDS = 0.1  # to import llvmlite and read the cache
_WORTH_COMPILING = 3.0  # s of numpy; the compiler works beside the run, so little is lost if it comes too late
_COMPILE_SECONDS = 10.0
# In s for two classes: a step, each of its cells, and each element of the road.
_COSTS = {"numpy": (4e-4, 2e-7, 3e-4), "compiled": (5e-7, 1.2e-8, 4e-7)}


def resolve(name: str) -> str:
    """The name of an engine, checked. The variable HETARO_ENGINE says what "auto" means."""
    require_type("engine", name, str, f"one of {', '.join(ENGINES)}")
    key = "engine"
    if name == "auto":
        key, name = "HETARO_ENGINE", os.environ.get("HETARO_ENGINE") or "auto"
    if name not in ENGINES:
        raise ScenarioError(f"must be one of {', '.join(ENGINES)}, not {name!r}", key)
    return name


def expected_seconds(scenario: Scenario, engine: str) -> float:
    """A rough figure for an ordinary computer, without loading or compiling."""
    step, cell, element = _COSTS[engine]
    acting = sum(each.acts for each in scenario.elements(Element) if not isinstance(each, Edit))
    each_step = step + scenario.run.cells * cell + (acting + (scenario.inflow is not None)) * element
    return validation.expected_steps(scenario) * each_step * len(scenario.classes) / 2


def ready_engine(scenario: Scenario) -> str:
    """The engine that "auto" can start on without waiting."""
    return "compiled" if resolve("auto") != "numpy" and program_of(scenario).name in MACHINE_CODE.loaded else "numpy"


def engine_for_runs(engine: str, scenario: Scenario, runs: float, pause: Callable[[], None] = lambda: None) -> str:
    """The engine for so many runs like `scenario`, made ready. `pause` is called while waiting, and may raise."""
    engine, name, code = resolve(engine), program_of(scenario).name, MACHINE_CODE
    if engine == "numpy" or (engine == "auto" and not code.is_possible(name)):
        return "numpy"
    wait = 0 if name in code.loaded else _LOAD_SECONDS if code.is_cached(name) else _COMPILE_SECONDS
    if engine == "auto" and runs * expected_seconds(scenario, "numpy") < wait:
        return "numpy"
    try:
        code.wait_for(name, pause)
    except CompilerError:
        if engine == "auto":
            return "numpy"
        raise
    return "compiled"


class Engine:
    """Calls the time loop for one run, which starts with `program` and may go on with others.

    "compiled" waits for the first program only. Nobody could cancel a wait in mid-run, so a later program that is
    not in the cache runs on numpy until it is.
    """

    def __init__(self, name: str, program: Program, code: MachineCode = MACHINE_CODE) -> None:
        self._asked, self._program, self._code = resolve(name), program, code
        self._packed: dict[int, Packed] = {}
        self._numpy_seconds = 0.0
        self._numpy_from: float | None = None  # the fraction done when numpy took over
        if self._asked == "compiled":
            code.wait_for(program.name)

    @property
    def name(self) -> str:
        """The engine of the latest program: "numpy" or "compiled"."""
        return "compiled" if self._asked != "numpy" and self._program.name in self._code.loaded else "numpy"

    def steps_within(self, seconds: float, cells: int) -> int:
        """A cautious first guess at the steps that fit into this time."""
        return max(1, int(seconds / (5 * _COSTS["compiled"][1] * cells))) if self.name == "compiled" else 1

    def run(self, program: Program, *arguments: Any, done: float) -> Any:
        """Return `LOOP(*program.parts, *arguments)`. `done` is the fraction of the run that lies before this call."""
        self._program = program
        if self._asked != "numpy" and self.name == "numpy":
            self._seek_compiled(done)
        if self.name == "compiled":
            self._numpy_seconds, self._numpy_from = 0.0, None
            BEFORE_COMPILED_STEPS.get()(done)
            return self._code.loaded[program.name](*arguments, latest=self._packed)
        began = time.perf_counter()
        result = numpy_engine.loop_of(program)(*arguments)
        self._numpy_seconds += time.perf_counter() - began
        return result

    def _seek_compiled(self, done: float) -> None:
        name, to_come = self._program.name, 0.0
        if self._numpy_from is None:
            self._numpy_from = done
        if self._asked == "compiled":
            self._code.check(name)
            to_come = float("inf")
        elif self._numpy_seconds > 0.01:  # less says nothing about the pace
            to_come = self._numpy_seconds * (1 - done) / max(done - self._numpy_from, 1e-12)
        if to_come > _LOAD_SECONDS and not self._code.load(name) and to_come > _WORTH_COMPILING:
            self._code.start(name)

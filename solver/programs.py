"""The programs that an engine can run: the time loop, with the kernels of a model."""

from typing import Any, NamedTuple

import numpy as np

from solver.models import MODELS
from solver.models.model import Model
from solver.scenario import Scenario
from solver.stepping.march import Kernels, march
from solver.stepping.observers import new_totals
from solver.stepping.state import new_frame_buffer, new_run
from solver.stepping.timetable import Timetable


class Program(NamedTuple):
    """An engine calls `LOOP(*parts, *arguments)`. It needs to know no more of the numerics than this."""

    name: str
    parts: Kernels


LOOP = march


def _model_of(program: str) -> type[Model]:
    return next(model for model in MODELS.values() if program in model.programs)


def program_named(name: str) -> Program:
    """The program that a model lists under this name."""
    return Program(name, _model_of(name).programs[name])


def program_of(scenario: Scenario, time: float = 0.0) -> Program:
    """The program that runs this scenario at this time. An edit that brings a new class can call for another."""
    return program_named(scenario.equations_at(time).program)


def program_names() -> list[str]:
    """Those of every model."""
    return [name for model in MODELS.values() for name in model.programs]


def default_program_names() -> list[str]:
    """The one that each model uses unless it is told otherwise."""
    return [next(iter(model.programs)) for model in MODELS.values()]


def idle_arguments(name: str) -> tuple[Any, ...]:
    """Arguments of the types that every run of this program has, which ask for no steps."""
    scenario = Scenario.model_validate({"model": _model_of(name).name})
    run, plan = new_run(scenario, np.inf), Timetable(scenario).plan(0.0, 0.0, 1.0)
    return run, scenario.equations.prepare()[0], new_totals(scenario, run), plan, new_frame_buffer(run, 1), 0

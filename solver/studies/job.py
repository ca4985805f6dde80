"""One of an evaluator's runs, wherever it takes place."""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from solver.engines import choice
from solver.errors import HetaroError
from solver.results import Frames
from solver.scenario import Scenario
from solver.simulation import Simulation


class OfFrames(NamedTuple):
    """A measure that goes through the batches of frames as they come, in place of getting the finished simulation."""

    measure: Callable[[Iterator[Frames]], Any]
    watch_every: Callable[[Scenario], float] | None = None  # for frames between the recorded ones
    finish: Callable[[Any, Simulation], Any] | None = None  # gives the value, from the measure's and the ended run


Changes = dict[str, Any]
Measure = Callable[[Simulation], Any] | OfFrames
Report = Callable[[float], None]  # gets how much is done, and may raise to cancel


class Outcome(NamedTuple):
    value: Any  # what the measure returned; None if the run failed
    warnings: str = ""
    error: str = ""


def failure(error: BaseException) -> Outcome:
    """The outcome of a run that ended with this error, which is put in one line."""
    if isinstance(error, MemoryError):
        return Outcome(None, error="There is not enough memory.")
    reason = str(error) if isinstance(error, HetaroError) else f"Unexpected {type(error).__name__}: {error}"
    return Outcome(None, error=" ".join(reason.split()))


def _reported(simulation: Simulation, report: Report) -> Iterator[Frames]:
    for batch in simulation:
        yield batch
        report(simulation.time / simulation.scenario.run.duration)


def run_job(
    scenario: Scenario, changes: Changes, measure: Measure, engine: str, runs: float, report: Report = lambda _: None
) -> Outcome:
    """Run the changed scenario, as one of about `runs` on this worker, and measure it."""
    try:
        scenario = scenario.updated(changes) if changes else scenario
        engine = choice.engine_for_runs(engine, scenario, runs, lambda: report(0.0))
        watched = measure.watch_every if isinstance(measure, OfFrames) else None
        simulation = Simulation(scenario, engine, watched(scenario) if watched else math.inf, slice_seconds=0.05)
        batches = _reported(simulation, report)
        value = measure.measure(batches) if isinstance(measure, OfFrames) else None
        for _ in batches:
            pass
        if not isinstance(measure, OfFrames):
            value = measure(simulation)
        elif measure.finish:
            value = measure.finish(value, simulation)
        return Outcome(value, " ".join(notice.text for notice in simulation.notices))
    except (HetaroError, MemoryError) as error:
        return failure(error)

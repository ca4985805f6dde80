"""A whole run for a forecast. It keeps few frames, and nobody looks at it before its end."""

from dataclasses import replace
from functools import partial

from hetaro_gui.state.background import Task
from hetaro_gui.state.history import draft_watch_interval
from hetaro_gui.state.opposite_figures import OppositeFigures, forward_only, is_computed_apart
from hetaro_gui.state.run import SLICE_SECONDS, Run, batches_of, first_engine
from solver import Scenario, Simulation
from solver.simulation import without_records


def finished_draft(scenario: Scenario, task: Task, slice_seconds: float, one_way: bool = False) -> Run:
    """Compute it on the thread of `task`. Its compiled steps can be stopped every `slice_seconds`."""
    plain = without_records(scenario)
    if one_way or not is_computed_apart(plain):
        return _simulate(scenario, forward_only(plain) if one_way else plain, task, slice_seconds, one_way)
    with OppositeFigures(plain, slice_seconds) as opposite:
        run = _simulate(scenario, forward_only(plain), task, slice_seconds)
        run.add_opposite(*opposite.result(task.pause))
    return run


def _simulate(scenario: Scenario, part: Scenario, task: Task, slice_seconds: float, one_way: bool = False) -> Run:
    engine, slices = first_engine(part), SLICE_SECONDS | {"compiled": slice_seconds}
    first = simulation = Simulation(part, engine, draft_watch_interval(scenario))
    first.slice_seconds = slices[first.engine]
    run = Run(replace(next(iter(first)), scenario=scenario), is_draft=True, one_way=one_way)
    for simulation, batch in batches_of(first, engine):
        run.history.append(batch, partial(task.pause, for_window=False))
        simulation.slice_seconds = slices[simulation.engine]
        task.pause(for_window=simulation.engine == "numpy")
    run.engine, run.courant = simulation.engine, simulation.courant
    run.measures, run.notices = simulation.measures(), simulation.notices
    return run

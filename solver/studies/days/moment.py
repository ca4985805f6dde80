"""A measured moment as the start of an ordinary scenario, to ask "what if"."""

import warnings
from collections.abc import Callable
from numbers import Real

import numpy as np

from solver.analysis.day import Day
from solver.clock import DAY, moment
from solver.elements.element import Element
from solver.errors import ScenarioError, require_function, require_type
from solver.scenario import Scenario
from solver.studies.days.ends import ends_of
from solver.studies.days.feeding import end_changes, on_road_of, start_changes


def scenario_from(
    day: Day, time: float, scenario: Scenario, measured_ends: bool = True, warn: Callable[[str], None] = warnings.warn
) -> Scenario:
    """`scenario` with the densities that were measured at `time`, and the day's inflow from then to its end.

    Time 0 is the start of the interval that holds `time`, and signals keep their timing. With `measured_ends`, both
    ends go on following the measured speeds; without, the exit is free. `warn` is told what is assumed or changed.
    """
    require_type("time", time, Real, "a number of seconds")
    require_function("warn", warn)
    road, notes = on_road_of(day, scenario)
    if not 0 <= time <= day.duration:
        raise ScenarioError(f"must be from 0 to {day.duration:g} s, not {time:g}", "time")
    ends, first = ends_of(day, road), min(int(time / day.interval + 1e-9), len(day.times) - 1)
    rest, start, densities = day.during(first, len(day.times)), float(day.edges[first]), {}
    for name in day.classes:
        along = day.density[name][first].copy()
        along[[0, -1]] = ends.density[name][first]
        known = ~np.isnan(along)
        densities[name] = np.interp(day.positions, day.positions[known], along[known])
    if np.isnan([each[first] for each in day.density.values()]).any():
        notes.append("Not every density was measured at that moment. Straight lines bridge the gaps.")
    changes, factor = start_changes(road, day.positions, densities)
    if factor < 1:
        notes.append(f"The measured densities overfill the road in places, and are lowered by up to {1 - factor:.0%}.")
    later = ends._replace(mean_speed=ends.mean_speed[first:], flow={k: each[first:] for k, each in ends.flow.items()})
    changes |= {key: each for key, each in end_changes(rest, later).items() if measured_ends or ".speed" not in key}
    road = road.updated({"edit": [edit for edit in road.edit if edit.time > start]})
    for table, number, element in road.numbered(Element):
        changes |= {f"{table}.{number}.{key}": value for key, value in element.shifted(start).items()}
    clock = None if rest.clock_start is None else rest.clock_start % DAY
    changes |= {"run.duration": rest.duration, "run.warm_up": 0.0, "run.clock_start": clock}
    changes |= {"title": f"{day.source} from {moment(day.clock_start, start)}", "description": None}
    for note in (*notes, *ends.notes):
        warn(note)
    return road.updated(changes)

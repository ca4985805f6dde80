"""A scenario cut down until it runs in a moment, for a forecast that keeps up with the user's hand."""

import math

from solver.engines import choice
from solver.scenario import Scenario

_BUDGET = {"compiled": 0.024, "numpy": 0.1}  # s; numpy could do nothing useful in less
_FEWEST_CELLS = 20
_MOST_RECORDS = 120


def draft_of(scenario: Scenario, engine: str) -> Scenario:
    """`scenario` itself if it is quick enough on this engine. Otherwise it has automatic steps and fewer cells."""
    run = scenario.run
    draft, cells, fewest = scenario, run.cells, max(_FEWEST_CELLS, 2 * len(scenario.side_road))
    while (excess := choice.expected_seconds(draft, engine) / _BUDGET[engine]) > 1:
        if draft is not scenario:  # longer steps were not enough. The work falls with the square of the cells at best
            if cells <= fewest:
                break
            cells = max(min(int(cells / math.sqrt(excess)), cells * 7 // 8), fewest)
        record_every = max(run.record_every, run.duration / _MOST_RECORDS)
        changes = {"cells": cells, "time_step": "auto", "record_every": record_every}
        draft = scenario.model_copy(update={"run": run.model_copy(update=changes)})
    return draft


def is_one_way(scenario: Scenario, engine: str) -> bool:
    """Whether a draft must leave out the opposite direction, which would take as long again."""
    return scenario.opposite is not None and 2 * choice.expected_seconds(scenario, engine) > _BUDGET[engine]

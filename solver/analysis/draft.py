"""A scenario cut down until it runs in a moment, for a forecast that keeps up with the user's hand."""

from solver.engine import choice
from solver.scenario import Scenario

_BUDGET = {"compiled": 0.04, "numpy": 0.15}  # s; numpy could do nothing useful in less
_FEWEST_CELLS = 20
_MOST_RECORDS = 120


def draft_of(scenario: Scenario, engine: str) -> Scenario:
    """`scenario` itself if it is quick enough on this engine. Otherwise it has automatic steps and fewer cells."""
    run = scenario.run
    draft, cells = scenario, run.cells
    while choice.expected_seconds(draft, engine) > _BUDGET[engine] and cells:
        record_every = max(run.record_every, run.duration / _MOST_RECORDS)
        changes = {"cells": cells, "time_step": "auto", "record_every": record_every}
        draft = scenario.model_copy(update={"run": run.model_copy(update=changes)})
        cells = max(cells * 3 // 4, _FEWEST_CELLS) if cells > _FEWEST_CELLS else 0
    return draft

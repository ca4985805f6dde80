"""Whether a run's result belongs to the model or to its grid: the same run on twice and four times the cells."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solver import limits
from solver.analysis import stability
from solver.engines import choice
from solver.errors import ScenarioError
from solver.results import Frames, joined
from solver.scenario import Scenario
from solver.simulation import Simulation
from solver.stepping.timetable import frame_count

FACTORS = (1, 2, 4)
_MEMORY = 60_000_000  # bytes for the frames of all three runs, or two frames of each if that is more
_FEWEST_INTERVALS, _MOST_FRAMES = 10, 241
_SHRINKING = 0.75  # a first-order scheme at a contact, the slowest case that converges, gives 0.71
_NEGLIGIBLE = 1e-3
_ROUNDING = 1e-9


class GridCheck(NamedTuple):
    runs: tuple[Frames, ...]  # on 1, 2 and 4 times the cells, at the same times
    converges: bool
    sentence: str


def check_grid(
    scenario: Scenario, engine: str = "auto", report: Callable[[float], None] = lambda fraction: None
) -> GridCheck:
    """`report` gets the part of the work that is done, and may raise to cancel."""
    scenarios = [_refined(scenario, factor) for factor in FACTORS]
    engine = choice.engine_for_runs(engine, scenarios[-1], 1, lambda: report(0.0))
    count = frame_count(scenarios[0])
    room = min(
        max(_MEMORY // (sum(FACTORS) * scenario.run.cells * (2 * len(scenario.classes) + 1) * 8), 2), _MOST_FRAMES
    )
    stride = -(-(count - 1) // (room - 1))
    runs, done, work = [], 0.0, sum(factor**2 for factor in FACTORS)
    for factor, refined in zip(FACTORS, scenarios, strict=True):
        simulation, parts, seen = Simulation(refined, engine), [], 0
        for batch in simulation:
            number = np.arange(seen, seen := seen + len(batch))
            if (kept := (number % stride == 0) | (number == count - 1)).any():
                parts.append(batch.take(kept))
            report((done + factor**2 * simulation.time / scenario.run.duration) / work)
        runs.append(joined(parts))
        done += factor**2
    return GridCheck(tuple(runs), *_verdict(runs))


def _refined(scenario: Scenario, factor: int) -> Scenario:
    run = scenario.run
    if run.cells * FACTORS[-1] > limits.CELLS:
        raise ScenarioError(f"a grid check takes at most {limits.CELLS // FACTORS[-1]:,} cells", "run.cells")
    changes: dict[str, float] = {"run.cells": run.cells * factor}
    if run.time_step != "auto":  # the Courant number stays as it is
        changes["run.time_step"] = run.time_step / factor
    if run.record_every > run.duration / _FEWEST_INTERVALS >= 1e-6:  # the end alone could miss all that happens
        changes["run.record_every"] = run.duration / _FEWEST_INTERVALS
    return scenario.updated(changes)


def _change(coarse: Frames, fine: Frames, name: str) -> float:
    """Σ|Δρ|/Σρ over all frames, on the coarser of the two grids."""
    before, after = coarse.field(name, "density"), fine.field(name, "density")
    return float(np.abs(before - 0.5 * (after[:, ::2] + after[:, 1::2])).sum() / max(before.sum(), 1e-300))


def _figure(part: float) -> str:
    return f"{np.format_float_positional(100 * part, precision=2, fractional=False, trim='-')} %"


def _verdict(runs: list[Frames]) -> tuple[bool, str]:
    """Each class that changes enough to matter must change much less in the second doubling than in the first."""
    scenario, (one, two, four) = runs[0].scenario, (f"{run.scenario.run.cells:,}" for run in runs)
    changes = {name: (_change(runs[0], runs[1], name), _change(runs[1], runs[2], name)) for name in scenario.classes}
    if max(map(max, changes.values())) < _ROUNDING:
        return True, f"Converges: the densities on {one}, {two} and {four} cells agree to rounding."
    # Where small waves grow, no change is too small to matter.
    unstable = not all(
        stability.verdict(scenario, name, stability.mean_density(scenario)).stable for name in scenario.classes
    )
    matters = _ROUNDING if unstable else _NEGLIGIBLE
    failing = [name for name, (first, second) in changes.items() if second > max(_SHRINKING * first, matters)]
    name = max(failing or scenario.classes, key=lambda name: changes[name][::-1])
    first, second = changes[name]
    figures = (
        f"{name} density changes by {_figure(first)} from {one} to {two} cells, then by {_figure(second)} to {four}"
    )
    if not failing:
        return True, f"Converges: {figures}."
    verdict = "Does not converge" if second >= first else "Has not converged"
    return False, f"{verdict}: {figures}; {'the model is unstable here' if unstable else 'try more cells'}."

"""Running a scenario straight into files. The command and the window both export through here."""

import math
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

import numpy as np

from solver import units
from solver.errors import ScenarioError, WriteError
from solver.io.canvas import figure_format
from solver.io.figures import save_figure
from solver.io.files import check_writable
from solver.io.tables_out import require_detectors, write_csv, write_detectors, write_summary, writing_detectors
from solver.results import Frames, joined
from solver.scenario import Scenario
from solver.simulation import Simulation

__all__ = ["export_run", "write_csv", "write_detectors", "write_summary"]

_MAP_ROWS = 600
_MAP_VALUES = 10_000_000  # frames × cells kept for a figure: 200 MB


class _Sketch:
    """The frames that a figure needs: the first in each of a fixed number of equal spans of time, and the last."""

    def __init__(self, scenario: Scenario) -> None:
        self.interval = scenario.run.duration / min(_MAP_ROWS, _MAP_VALUES // scenario.run.cells)
        self.parts: list[Frames] = []
        self._span = -1.0

    def add(self, batch: Frames) -> None:
        if not len(batch):
            return
        spans = np.floor(batch.time / self.interval + 1e-9)
        kept = batch.take((np.diff(spans, prepend=self._span) > 0) | (batch.time == batch.scenario.run.duration))
        self._span = spans[-1]
        if len(kept):
            self.parts.append(Frames(kept.scenario, kept.time, kept.recorded, kept.cells.astype("f4"), kept.gauges))


def _check_paths(paths: list[str | Path]) -> None:
    seen = set()
    for path in paths:
        check_writable(path)
        if (real := os.path.realpath(path)) in seen:
            raise WriteError(f"cannot write {path}: it is named for two different outputs")
        seen.add(real)


def export_run(
    scenario: Scenario,
    *,
    csv: str | Path | None = None,
    summary: str | Path | None = None,
    detectors: str | Path | None = None,
    figure: str | Path | None = None,
    engine: str = "auto",
    system: str = "si",
    progress: Callable[[float], None] | None = None,
    warn: Callable[[str], None] | None = None,
) -> dict[str, Any]:
    """Run once, write the files that are named, and return the summary. Memory does not grow with duration.

    `progress` gets the fraction done after every batch; raising from it cancels the run and writes nothing.
    `warn` gets each warning once. `system` sets the figure's units; the other files are always in SI.
    """
    if system not in units.SYSTEMS:
        raise ScenarioError(f"must be {' or '.join(units.SYSTEMS)}, not {system!r}", "system")
    if figure is not None:
        figure_format(figure)
    if detectors is not None:
        require_detectors(scenario)
    _check_paths([path for path in (csv, summary, detectors, figure) if path is not None])
    sketch = _Sketch(scenario)
    simulation = Simulation(scenario, engine, watch_every=math.inf if figure is None else sketch.interval)

    def recorded() -> Iterator[Frames]:
        told: set[str] = set()
        for batch in simulation:
            if figure is not None:
                sketch.add(batch)
            yield batch if batch.recorded.all() else batch.take(batch.recorded)
            for notice in simulation.notices:
                if warn and notice.text not in told:
                    told.add(notice.text)
                    warn(notice.text)
            if progress:
                progress(simulation.time / scenario.run.duration)

    with ExitStack() as stack:
        batches = recorded()
        if detectors is not None:
            batches = stack.enter_context(closing(writing_detectors(detectors, batches)))
        if csv is not None:
            write_csv(csv, batches)
        else:
            for _ in batches:
                pass
    figures = simulation.summary()
    if summary is not None:
        write_summary(summary, figures)
    if figure is not None:
        save_figure(joined(sketch.parts), figure, system=system)
    return figures

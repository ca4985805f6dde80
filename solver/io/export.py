"""Running a scenario straight into files. The command and the window both export through here."""

import math
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from solver import units
from solver.errors import require_choice
from solver.io.animation import animation_sketch, save_animation
from solver.io.canvas import FORMATS, figure_format
from solver.io.figures import save_figure
from solver.io.figures.sketch import AnimationSketch, Sketch
from solver.io.files import check_outputs
from solver.io.lettering import title_warnings
from solver.io.naming import title_of
from solver.io.tables_out import (
    length_warnings,
    require_detectors,
    write_csv,
    write_detectors,
    write_summary,
    writing_detectors,
)
from solver.results import Frames
from solver.scenario import Scenario
from solver.simulation import Simulation
from solver.stepping.timetable import frame_count

__all__ = ["export_run", "write_csv", "write_detectors", "write_summary"]

_RUN_PART = 0.3  # of an animation's progress; drawing is the rest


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
    watch: Callable[[Frames], None] = lambda batch: None,
) -> dict[str, Any]:
    """Run once, write the files that are named, and return the summary. Memory does not grow with duration.

    A `figure` that ends in .gif is an animation.
    `progress` gets the fraction done after every batch; raising from it cancels the run and writes nothing.
    `warn` gets each warning once. `system` sets the figure's units; the other files are always in SI.
    `watch` gets each batch of frames.
    """
    require_choice(system, units.SYSTEMS, "system")
    animated = figure is not None and figure_format(figure, (*FORMATS, "gif")) == "gif"
    if detectors is not None:
        require_detectors(scenario)
    check_outputs([csv, summary, detectors, figure])
    sketch = animation_sketch(scenario) if animated else Sketch(scenario)
    simulation = Simulation(scenario, engine, watch_every=math.inf if figure is None else sketch.watch_every)
    report, tell = progress or (lambda _: None), warn or (lambda _: None)
    for table, rows_per_frame in ((csv, scenario.run.cells), (detectors, len(scenario.detector))):
        for text in length_warnings(table, rows_per_frame * frame_count(scenario)):
            tell(text)
    run_part = _RUN_PART if animated else 1.0

    def draw(path: str | Path) -> None:
        if isinstance(sketch, AnimationSketch):
            save_animation(sketch, path, system, lambda done: report(1 - (1 - run_part) * (1 - done)))
        else:
            save_figure(sketch.means, path, system=system, profiles=sketch.ends, pause=lambda: report(1.0))
        for text in title_warnings(title_of(scenario)):
            tell(text)

    def recorded() -> Iterator[Frames]:
        told: set[str] = set()
        for batch in simulation:
            watch(batch)
            if figure is not None:
                sketch.add(batch)
            yield batch if batch.recorded.all() else batch.take(batch.recorded)
            for notice in simulation.notices:
                if notice.text not in told:
                    told.add(notice.text)
                    tell(notice.text)
            report(run_part * simulation.time / scenario.run.duration)
        if figure is not None:  # here, so that a cancel while it is drawn comes before any other file is in place
            draw(figure)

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
    return figures

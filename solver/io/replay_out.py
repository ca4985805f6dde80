"""Replaying a day straight into files."""

from collections.abc import Callable, Sequence
from pathlib import Path

from solver.analysis.day import QUANTITIES, Day, Quantity
from solver.errors import require_choice
from solver.io.canvas import FORMATS, figure_format
from solver.io.export import export_run
from solver.io.figures.replay import columns_at, save_replay_figure
from solver.io.files import check_outputs
from solver.io.tables_out import write_summary
from solver.scenario import Scenario
from solver.studies.days.replay import Replay, Replaying


def export_replay(
    day: Day,
    scenario: Scenario,
    *,
    csv: str | Path | None = None,
    summary: str | Path | None = None,
    detectors: str | Path | None = None,
    figure: str | Path | None = None,
    quantity: Quantity = "speed",
    at: Sequence[float] = (),
    engine: str = "auto",
    system: str = "si",
    progress: Callable[[float], None] | None = None,
    warn: Callable[[str], None] = lambda _: None,
) -> Replay:
    """`export_run` for a replay. The summary gains "replay", and a still figure shows the measurements too."""
    animated = figure is not None and figure_format(figure, (*FORMATS, "gif")) == "gif"
    require_choice(quantity, QUANTITIES, "quantity")
    columns_at(day, at)
    check_outputs([csv, summary, detectors, figure])
    replaying = Replaying(day, scenario)
    for note in replaying.notes:
        warn(note)
    figures = export_run(
        replaying.scenario,
        csv=csv,
        detectors=detectors,
        figure=figure if animated else None,
        engine=engine,
        system=system,
        progress=progress,
        warn=warn,
        watch=replaying.add,
    )
    result = replaying.result()
    if figure is not None and not animated:
        save_replay_figure(result, figure, quantity=quantity, at=at, system=system)
    if summary is not None:
        write_summary(summary, figures | {"replay": result.summary()})
    return result

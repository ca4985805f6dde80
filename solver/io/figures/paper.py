"""Redrawing the six figures of Nanyondo and Kasumba's paper, each with its data."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from solver import units
from solver.analysis.equilibrium import Diagram, diagram
from solver.errors import WriteError, require_choice
from solver.inputs.profiles import Array
from solver.inputs.vehicles import BASE_CLASSES
from solver.io.canvas import FORMATS, PAGE_WIDTH, blank_figure, render
from solver.io.figures.paper_plots import percent, plot_equilibrium, plot_snapshots, plot_surfaces
from solver.io.files import check_outputs, write_whole
from solver.io.scenario_file import load
from solver.io.tables_out import COLUMNS, cell_table, write_header, write_rows
from solver.results import Frames, joined
from solver.simulation import Simulation

_SHARES = (0.2, 0.4, 0.6, 0.8, 0.9)  # the paper's text does not name those of its Figure 1
_TIMES = (0, 1, 20, 40, 60)
_CASES = ("free-20", "free-90", "congested-20", "congested-90")
_SURFACE_EVERY = 0.25  # s; a whole number of the paper's steps, in which no wave crosses a cell
_NAMES = [f"figure-{number}-{name}" for number, name in enumerate(("equilibrium", *_CASES, "surfaces"), start=1)]
_DIAGRAM_COLUMNS = [
    "total_density_veh_m",
    *(f"{name}_speed_m_s" for name in BASE_CLASSES),
    *(f"{name}_flow_veh_s" for name in (*BASE_CLASSES, "total")),
]
_PAGE_HEIGHT = 9.0  # inches
_STAGES = len(_CASES) + len(_NAMES) + 2  # the runs, then the figures, of which the last takes as long as three


class _Sheet(NamedTuple):
    """A figure and its data."""

    title: str
    height: float
    plot: Callable[[Any, Any, str], None]
    plotted: Any
    columns: list[str]
    table: Array


def paper_files(folder: str | Path, format: str = "png") -> list[Path]:
    """What `draw_paper` writes: each figure, then its data."""
    return [Path(folder, f"{name}.{suffix}") for name in _NAMES for suffix in (format, "csv")]


def _make_folder(folder: str | Path) -> None:
    if not str(folder):
        raise WriteError("cannot write to a folder with an empty name")
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        reason = "it is a file, not a folder" if isinstance(error, FileExistsError) else error.strerror
        raise WriteError(f"cannot write to {folder}: {reason}") from None


def _run(case: str, report: Callable[[float], None]) -> Frames:
    scenario = load(f"paper-{case}", {"run.record_every": _SURFACE_EVERY})
    # These runs are tiny, and one engine keeps their last digits the same whether or not numba is installed.
    simulation, batches = Simulation(scenario, "numpy"), []
    for batch in simulation:
        batches.append(batch)
        report(_CASES.index(case) + simulation.time / scenario.run.duration)
    return joined(batches)


def _diagram_table(curve: Diagram) -> Array:
    speeds, flows = (
        [curve.speed[name] for name in BASE_CLASSES],
        [curve.flow[name] for name in (*BASE_CLASSES, "total")],
    )
    return np.column_stack([curve.density, *speeds, *flows])


def _by_share(columns: list[str], tables: Iterable[tuple[float, Array]]) -> tuple[list[str], Array]:
    return ["motorcycle_share", *columns], np.vstack([np.insert(table, 0, share, axis=1) for share, table in tables])


def _sheets(runs: dict[str, Frames]) -> Iterator[_Sheet]:
    curves = [diagram(runs["free-20"].scenario, share) for share in _SHARES]
    data = _by_share(_DIAGRAM_COLUMNS, ((curve.share, _diagram_table(curve)) for curve in curves))
    yield _Sheet("Uniform traffic, by the share δ of motorcycles", 5.6, plot_equilibrium, curves, *data)

    for case, run in runs.items():
        shown, traffic = run.take(np.isin(run.time, _TIMES)), case.partition("-")[0].capitalize()
        title = f"{traffic} traffic on a ring, {percent(run.scenario.motorcycle_share)} motorcycles"
        yield _Sheet(title, _PAGE_HEIGHT, plot_snapshots, shown, COLUMNS, cell_table(shown, shown.x))

    congested = [runs["congested-20"], runs["congested-90"]]
    data = _by_share(COLUMNS, ((run.scenario.motorcycle_share, cell_table(run, run.x)) for run in congested))
    yield _Sheet("Congested traffic on a ring, in space and time", _PAGE_HEIGHT, plot_surfaces, congested, *data)


def draw_paper(
    folder: str | Path, progress: Callable[[float], None] | None = None, *, format: str = "png", system: str = "si"
) -> list[Path]:
    """Run the paper's four cases, write its figures and their data into `folder`, and return the files.

    `progress` gets the fraction done; raising from it cancels, and writes no file.
    `system` sets the figures' units; the data are always in SI.
    """
    require_choice(format, FORMATS, "format")
    require_choice(system, units.SYSTEMS, "system")
    _make_folder(folder)
    paths = paper_files(folder, format)
    check_outputs(paths)

    def report(stage: float) -> None:
        if progress:
            progress(stage / _STAGES)

    runs = {case: _run(case, report) for case in _CASES}
    with ExitStack() as drafts:  # they all take their places at the end, so that old and new are never mixed
        for index, sheet in enumerate(_sheets(runs)):
            with blank_figure(PAGE_WIDTH, sheet.height, sheet.title) as figure:
                sheet.plot(figure, sheet.plotted, system)
                picture = drafts.enter_context(write_whole(paths[2 * index]))
                render(figure, picture, format, partial(report, len(_CASES) + index))
            data = drafts.enter_context(write_whole(paths[2 * index + 1]))
            write_header(data, sheet.columns)
            write_rows(data, sheet.table.tolist())
        report(_STAGES)
    return paths

"""A sweep as a CSV table or as a figure."""

import codecs
import csv
import textwrap
from itertools import cycle
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from solver.errors import WriteError, require_path, require_type
from solver.io.canvas import FORMATS, PAGE_WIDTH, figure_file, grid_for
from solver.io.files import check_unprotected, write_whole
from solver.io.naming import title_of
from solver.studies import charts, wording
from solver.studies.charts import Chart
from solver.studies.table import Sweep
from solver.style import scheme_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_INK, _FAILED, _BLANK = "#222222", "#d7191c", "#e8e8e8"
_MOST_POINTS = 60  # markers on a curve; more would only thicken it
_MOST_INSIDE = 4  # entries of a legend; a longer one stands beside its chart
_NOTE_LETTERS_PER_INCH = 18


def write_table(sweep: Sweep, path: str | Path) -> None:
    """The finished rows, in order and in SI units, with numbers that read back exactly."""
    with write_whole(path) as file:
        writer = csv.DictWriter(codecs.getwriter("utf-8")(file), sweep.columns, lineterminator="\n")
        writer.writeheader()
        writer.writerows(sweep.rows())


def _plot_curves(axes: "Axes", sweep: Sweep, chart: Chart) -> None:
    order = np.argsort(chart.axes[0].values)
    x = chart.axes[0].values[order]
    # The curves differ in marker as well as in colour, for print in grey.
    further = any(series.marker for series in chart.series)
    for series, plain in zip(chart.series, cycle("o*" if further else "os^")):
        marker = series.marker or plain
        look: dict[str, Any] = {"marker": marker if len(x) <= _MOST_POINTS else "", "markersize": 2.8 + further}
        if series.guide:
            look = {"linestyle": "--", "linewidth": 0.9}
        axes.plot(x, series.values[order], color=series.colour or _INK, label=series.name, **look)
    low, high = chart.limits
    axes.set(ylabel=chart.label, ylim=(low * 1.08, high * 1.08))
    axes.update_datalim([(x[0], 0), (x[-1], 0)])
    axes.autoscale_view(scaley=False)
    axes.grid(color=_BLANK, linewidth=0.5)
    axes.spines[["top", "right"]].set_visible(False)
    for rows, marker, colour in ((sweep.warnings, "^", _INK), (sweep.errors, "x", _FAILED)):
        if rows and chart.simulated:
            (at,) = charts.places(sweep, chart, rows)
            along = axes.get_xaxis_transform()
            axes.plot(at, np.full(len(at), 0.025), marker, color=colour, ms=3.5, mew=0.7, mfc="none", transform=along)
    beside = len(chart.series) > _MOST_INSIDE
    axes.legend(fontsize=7, loc="upper left" if beside else "best", bbox_to_anchor=(1, 1) if beside else None)


def _plot_map(axes: "Axes", sweep: Sweep, chart: Chart) -> Any:
    across, upward = (np.argsort(axis.values) for axis in chart.axes)
    borders = (charts.edges(np.sort(axis.values)) for axis in chart.axes)
    values = chart.series[0].values[np.ix_(across, upward)].T
    low, high = chart.limits
    mesh = axes.pcolormesh(*borders, values, cmap=charts.COLOUR_MAP, vmin=low, vmax=high, rasterized=True)
    size = min(3.5, 70 / max(sweep.shape))
    axes.plot(*charts.places(sweep, chart, sweep.warnings), "^", color=_INK, mfc="white", ms=size, mew=0.3)
    axes.plot(*charts.places(sweep, chart, sweep.errors), "x", color=_FAILED, ms=size, mew=0.7)
    axes.set(facecolor=_BLANK, ylabel=chart.axes[1].label)
    return mesh


def _footnote(sweep: Sweep) -> str:
    cells = "" if "run.cells" in sweep.vary else f", {sweep.scenario.run.cells:,} cells"
    said = [f"{wording.setting(sweep)}, {scheme_name(sweep.scenario.scheme)}{cells}.", *sweep.notes]
    if not sweep.finished.all():
        said.append(f"\nOnly {sweep.finished.sum():,} of {len(sweep):,} runs are finished.")
    if sweep.errors:
        said.append("A cross marks a run that failed.")
    if sweep.warnings:
        said.append("A triangle marks a run with a warning.")
    return " ".join(said)


def draw(sweep: Sweep, path: str | Path, show: str | None = None, system: str = "si") -> None:
    """Write the sweep's charts as one figure. `show` picks a single measure."""
    panels = charts.charts_of(sweep, show, system)
    crowded, grid = max(len(chart.series) for chart in panels) > _MOST_INSIDE, grid_for(len(panels))
    width = PAGE_WIDTH if len(panels) > 1 else 4.6 + crowded
    letters = int(width * _NOTE_LETTERS_PER_INCH)
    lines = [line for part in _footnote(sweep).splitlines() for line in textwrap.wrap(part, letters)]
    with figure_file(path, width, 1.2 + 1.8 * grid[0] + 0.12 * len(lines), title_of(sweep.scenario)) as figure:
        mapped = len(sweep.vary) == 2
        row, spare = np.split(figure.subplots(*grid, squeeze=False, sharey=mapped).ravel(), [len(panels)])
        for axes in spare:
            axes.remove()
        for axes, chart in zip(row, panels, strict=True):
            axes.set(title=chart.title, xlabel=chart.axes[0].label)
            if mapped:
                mesh = _plot_map(axes, sweep, chart)
                axes.yaxis.label.set_visible(axes.get_subplotspec().is_first_col())
            else:
                _plot_curves(axes, sweep, chart)
        if mapped:
            figure.colorbar(mesh, ax=list(row), label=panels[0].label, pad=0.02)
        figure.supxlabel("\n".join(lines), fontsize=6.5, color="#555555")


def save_sweep(sweep: Sweep, path: str | Path, show: str | None = None, system: str = "si") -> None:
    """Write the table to a .csv file, or a figure to a .png, .pdf or .svg file.

    `show` names the figure to draw, such as "throughput_veh_s", and `system` its units: "si" or "traffic".
    """
    require_type("sweep", sweep, Sweep)
    require_path("path", path)
    require_type("show", show, str | None, "a figure's name")
    require_type("system", system, str, '"si" or "traffic"')
    check_unprotected(path)
    suffix = Path(path).suffix.lower().lstrip(".")
    if suffix == "csv":
        write_table(sweep, path)
    elif suffix in FORMATS:
        draw(sweep, path, show, system)
    else:
        raise WriteError(f"cannot write {path}: the name must end in .csv, or for a figure in .png, .pdf or .svg")

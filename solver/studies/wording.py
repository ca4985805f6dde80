"""A sweep in words, for the window, the command and the figures alike."""

import numpy as np

from solver import units
from solver.studies import study
from solver.studies.charts import Chart, key_name
from solver.studies.row import ALL, DELAY
from solver.studies.study import ShareStudy
from solver.studies.table import Sweep
from solver.studies.varied import number_of
from solver.style import model_name


def _rounded(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{round(value, 4) + 0.0:.3g}"


def setting(sweep: Sweep) -> str:
    """The main things that all the runs share."""
    road, run = sweep.scenario.road, sweep.scenario.run
    parts = {
        "road.length": f"{road.length:g} m long",
        "road.width": f"{road.width:g} m wide",
        "run.duration": f"runs of {run.duration:g} s",
    }
    kind = f"{model_name(sweep.scenario.model).capitalize()}, {road.ends} road"
    return ", ".join([kind, *(text for key, text in parts.items() if key not in sweep.vary)])


def describe(sweep: Sweep, index: int, system: str = "si") -> str:
    """The varied values of one row."""
    parts = []
    for key, value in sweep.changes_at(index).items():
        unit = units.unit_of(number_of(key).unit, system)
        parts.append(f"{key_name(sweep, key).lower()} {value * unit.per_si:.6g} {unit.label}".strip())
    return ", ".join(parts)


def reading(chart: Chart, index: int) -> str:
    """What a chart shows for one row."""
    return "\n".join(
        f"{series.name}: {_rounded(value)} {chart.unit}"
        for series in chart.series
        if np.isfinite(value := series.values.flat[index])
    )


def troubles(sweep: Sweep, system: str = "si") -> list[str]:
    """A sentence on the runs that failed, and one on those with warnings."""
    said = []
    for rows, what in ((dict(sweep.errors), "failed"), (dict(sweep.warnings), "gave warnings")):
        if rows:
            where = describe(sweep, first := min(rows), system)
            said.append(
                f"{len(rows):,} of {len(sweep):,} runs {what}. The first, at {where}: {rows[first].rstrip('.')}."
            )
    return said


def finding(sweep: ShareStudy, system: str = "si") -> str:
    """The study in a sentence, from its two ends."""
    flow, delay = units.unit_of("flow", system), sweep[f"{ALL}_{DELAY}"]
    signalled = study.SIGNAL_CAPACITY in sweep.columns
    capacity = sweep[study.SIGNAL_CAPACITY if signalled else study.CAPACITY]
    first, last = (_rounded(value * flow.per_si) for value in capacity[[0, -1]])
    name = "capacity with the signal" if signalled else "capacity"
    text = f"From cars alone to motorcycles alone, {name} goes from {first} to {last} {flow.label}"
    if np.isfinite(delay[[0, -1]]).all():
        text += f", and delay per vehicle from {_rounded(delay[0])} to {_rounded(delay[-1])} s"
    return text + "."

"""How wrong a replay is between the two ends, beside the methods that need no simulation."""

from typing import NamedTuple

import numpy as np

from solver import style
from solver.analysis.baselines import adaptively_smoothed, interpolated
from solver.analysis.day import Day, Quantity
from solver.analysis.street_tables import Cell, Column, Table
from solver.inputs.profiles import Array
from solver.studies.days.ends import Ends
from solver.units import unit_of

SCORED: tuple[Quantity, ...] = ("speed", "flow", "density")
BASELINES = {"interpolation": "Linear interpolation", "smoothing": "Adaptive smoothing"}


class Score(NamedTuple):
    """The root mean square error of each method, in SI, over the same measured values."""

    model: float
    interpolation: float
    smoothing: float
    bias: float  # the model's mean error: simulated less measured
    measured: float  # their mean
    points: int  # their number

    @property
    def loses_to(self) -> list[str]:
        """The baselines that are closer to the measurements than the model is."""
        return [method for method in BASELINES if getattr(self, method) < self.model - 1e-6 * self.measured]


Scores = dict[str, dict[Quantity, Score]]  # by class


def baseline(method: str, day: Day, ends: Ends, quantity: Quantity, name: str) -> Array:
    """[interval, position], from the same two series that the run is fed."""
    if method == "interpolation":
        return interpolated(ends.values(quantity, name), day.positions)
    return adaptively_smoothed(ends.values(quantity, name), ends.speed[name], day.positions, day.interval)


def scores_of(day: Day, simulated: Day, ends: Ends, first: int) -> Scores:
    """Over the positions between the ends, from the interval `first` on. What was not measured has no score."""
    scores: Scores = {}
    for name in day.classes:
        for quantity in SCORED if ends.counted else SCORED[:1]:
            measured = day.values(quantity, name)[first:, 1:-1]
            if (known := ~np.isnan(measured)).any():
                fields = [
                    simulated.values(quantity, name),
                    *(baseline(m, day, ends, quantity, name) for m in BASELINES),
                ]
                errors = np.array([(each[first:, 1:-1] - measured)[known] for each in fields])
                model, line, smooth = np.sqrt((errors**2).mean(axis=1)).tolist()
                scores.setdefault(name, {})[quantity] = Score(
                    model, line, smooth, float(errors[0].mean()), float(measured[known].mean()), int(known.sum())
                )
    return scores


def verdict(scores: Scores, system: str = "traffic") -> str:
    """In sentences, whether the model's speeds beat the baselines, class by class."""
    if not scores:
        return "Nothing was measured between the two ends, so there is no score."
    unit, said = unit_of("speed", system), []
    for name, score in ((name, own["speed"]) for name, own in scores.items() if "speed" in own):
        rivals = " and ".join(
            f"{BASELINES[method].lower()} ({getattr(score, method) * unit.per_si:.2f})"
            for method in score.loses_to or BASELINES
        )
        close = not score.loses_to and score.model > 0.99 * min(score.interpolation, score.smoothing)
        outcome = "loses to" if score.loses_to else "is no worse than" if close else "beats"
        error = f"{score.model * unit.per_si:.2f} {unit.label}"
        said.append(f"{style.CLASS_NAMES[name]}: with a speed error of {error}, the model {outcome} {rivals}.")
    return " ".join(said)


def score_table(scores: Scores, since: float, system: str = "traffic") -> Table:
    """A row for each class and quantity."""
    labels = ("Measured mean", "Model", *BASELINES.values(), "Model's bias")
    decimals = 1 if system == "traffic" else 3
    columns = [Column("Class"), Column("Quantity"), *(Column(each, "", decimals) for each in labels)]
    rows: list[list[Cell]] = []
    for name, own in scores.items():
        for quantity, score in own.items():
            unit, numbers = unit_of(quantity, system), (score.measured, *score[:4])
            title = f"{quantity.capitalize()} ({unit.label})"
            rows.append([style.CLASS_NAMES[name], title, *(each * unit.per_si for each in numbers), score.points])
    note = f"Between the two ends, from {since:g} s on. Each method was given only the two ends."
    return Table("Root mean square error", [*columns, Column("Values", "", 0)], rows, note)

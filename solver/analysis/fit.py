"""Fitting v = V·(1 − occupancy/A) to observed speeds, by least squares of speed on occupancy."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from solver.analysis.equilibrium import diagram
from solver.analysis.observations import Observations
from solver.errors import ScenarioError
from solver.scenario import CLASSES, Scenario
from solver.scenario.profiles import Array
from solver.scenario.validation import check_start
from solver.style import CLASS_NAMES

_FOLDS = 5
_FEWEST_ROWS = 3
_FEW_ROWS = 10
_FAR_BEYOND = 2.0  # times the highest occupancy observed
_WEAK_R_SQUARED = 0.3
_LOW_JAM = 0.1  # vehicles that stand still cover more of the road than this
_HIGH_SPEED = 50.0  # m/s
_STREET_LOAD = 0.85  # of what the signal lets through: queues form, and clear on each green


class Line(NamedTuple):
    """One class's fit."""

    rows: int
    max_speed: float
    max_occupancy: float
    r_squared: float
    held_out_error: float  # root mean square, m/s
    mean_error: float  # the same for a constant speed, which the line has to beat
    highest_occupancy: float

    def speed_at(self, occupancy: Array) -> Array:
        return self.max_speed * (1 - occupancy / self.max_occupancy)


@dataclass(frozen=True, eq=False)
class Fit:
    observations: Observations
    lines: dict[str, Line]  # of the classes whose fit makes sense
    warnings: list[str]

    def applied_to(self, scenario: Scenario) -> Scenario:
        """`scenario` with the fitted maximum speeds and occupancies, and the width that they were fitted for."""
        if not self.lines:
            raise ScenarioError(f"{self.observations.source} gives no fit. {' '.join(self.warnings)}".rstrip("."))
        changes: dict[str, Any] = {"road.width": self.observations.road_width or scenario.road.width}
        for name, line in self.lines.items():
            changes |= {f"{name}.max_speed": line.max_speed, f"{name}.max_occupancy": line.max_occupancy}
        return scenario.updated(changes)

    def on_street(self, street: Scenario, keep: Collection[str] = ()) -> Scenario:
        """As `applied_to`, with the observed mix and a demand to suit the fitted capacity, but for keys to `keep`."""
        scenario, share = self.applied_to(street), self.observations.motorcycle_share
        if len(self.lines) == 1:
            share = float("motorcycle" in self.lines)
        share = scenario.motorcycle_share if share is None or "motorcycle_share" in keep else round(share, 2)
        green = next((each.green / (each.green + each.red) for each in scenario.signal if each.green), 1.0)
        demand = _STREET_LOAD * green * diagram(scenario, share).capacity
        source = self.observations.source.encode(errors="replace").decode()  # a file's name need not be valid text
        changes = {
            "title": f"Fitted to {source}",
            "description": " ".join([f"A signalised street with the speeds fitted to {source}.", *self.warnings]),
            "motorcycle_share": share,
            "inflow.total": float(f"{demand:.3g}"),
        }
        if scenario.inflow is None or any(key.startswith("inflow") for key in keep):
            del changes["inflow.total"]
        return scenario.updated({key: value for key, value in changes.items() if key not in keep})

    def figures(self, scenario: Scenario, name: str) -> dict[str, tuple[float, str]]:
        """What to report of a class: by label, the value in SI and its quantity."""
        line = self.lines[name]
        width = self.observations.road_width or scenario.road.width
        return {
            "Rows": (line.rows, ""),
            "Max speed": (line.max_speed, "speed"),
            "Max occupancy": (line.max_occupancy, ""),
            "Highest occupancy seen": (line.highest_occupancy, ""),
            f"Jam density alone on {width:g} m": (line.max_occupancy * width / scenario.vehicle(name).area, "density"),
            "R²": (line.r_squared, ""),
            "Held-out error": (line.held_out_error, "speed"),
            "The same for a constant speed": (line.mean_error, "speed"),
        }


def rounded(value: float) -> str:
    """A figure to four digits, or whole if it is a count or has more."""
    return f"{value:.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def start_warnings(scenario: Scenario) -> list[str]:
    """What the fitted limits do to the scenario's initial state."""
    try:
        check_start(scenario)
    except ScenarioError as error:
        return [f"With the fitted limits, {error.reason}. Lower the initial density before running it."]
    return []


def _least_squares(occupancy: Array, speed: Array) -> tuple[float, float]:
    """Intercept and slope. Where the line would stop beyond a full road, the best one that stops there."""
    across = occupancy - occupancy.mean()
    slope = float(across @ (speed - speed.mean()) / (across @ across)) if np.ptp(occupancy) > 1e-12 else 0.0
    intercept = float(speed.mean() - slope * occupancy.mean())
    if 0 < -slope < intercept:
        intercept = float((1 - occupancy) @ speed / ((1 - occupancy) @ (1 - occupancy)))
        return intercept, -intercept
    return intercept, slope


def _held_out_errors(occupancy: Array, speed: Array) -> tuple[float, float]:
    """Every row is predicted once, by a fit without its fifth of the rows."""
    fold = np.arange(len(speed)) % _FOLDS
    errors = np.empty((2, len(speed)))
    for out in (fold == each for each in np.unique(fold)):
        intercept, slope = _least_squares(occupancy[~out], speed[~out])
        errors[0, out] = speed[out] - np.maximum(intercept + slope * occupancy[out], 0.0)
        errors[1, out] = speed[out] - speed[~out].mean()
    line, mean = np.sqrt((errors**2).mean(axis=1)).tolist()
    return line, mean


def _line(name: str, occupancy: Array, speed: Array) -> Line:
    if len(speed) < _FEWEST_ROWS or np.ptp(occupancy) < 1e-9:
        raise ValueError(f"a fit needs {_FEWEST_ROWS} rows or more, at different occupancies")
    if np.median(occupancy) > 1:
        raise ValueError("these densities would more than cover the road; check their unit and the road's width")
    intercept, slope = _least_squares(occupancy, speed)
    if slope >= 0 or np.ptp(speed) < 1e-9:
        raise ValueError("speed does not fall as the road fills, so the fit makes no sense")
    try:
        Scenario().updated({f"{name}.max_speed": intercept, f"{name}.max_occupancy": -intercept / slope})
    except ScenarioError as error:
        raise ValueError(f"the fit makes no sense ({error}); check the units") from None
    r_squared = 1 - float(np.mean((speed - intercept - slope * occupancy) ** 2) / speed.var())
    errors = _held_out_errors(occupancy, speed)
    return Line(len(speed), intercept, -intercept / slope, r_squared, *errors, float(occupancy.max()))


def _doubts(line: Line, road_width: float | None) -> list[str]:
    jam, doubts = line.max_occupancy, []
    if jam == 1:
        doubts.append(
            "the best line would stop beyond a full road, which makes no sense, so max occupancy is held at 1"
        )
    if jam > _FAR_BEYOND * line.highest_occupancy:
        doubts.append(
            f"the jam point, occupancy {jam:.3g}, lies far beyond the data, which end at {line.highest_occupancy:.3g}, "
            "so queues and capacity are extrapolated"
        )
    if line.held_out_error >= line.mean_error:
        doubts.append("on held-out rows the line does no better than a constant speed")
    elif line.r_squared < _WEAK_R_SQUARED:
        doubts.append(f"occupancy explains little of the speed (R² {line.r_squared:.2f})")
    if line.rows < _FEW_ROWS:
        doubts.append(f"{line.rows} rows are too few to trust")
    if jam < _LOW_JAM:
        advice = f"if the densities are of one lane, give its width in place of {road_width:g} m" if road_width else ""
        doubts.append(f"traffic would stop with only {jam:.1%} of the road covered; {advice or 'check the units'}")
    if line.max_speed > _HIGH_SPEED:
        doubts.append(f"a maximum speed of {3.6 * line.max_speed:.0f} km/h is unlikely; check the unit")
    return doubts


def fit_speeds(observations: Observations) -> Fit:
    """Each observed class's maximum speed and occupancy. A class that cannot be fitted is left out, with a warning."""
    lines, warnings = {}, []
    for name in (name for name in CLASSES if name in observations.pairs):
        try:
            lines[name] = _line(name, *observations.points(name))
        except ValueError as error:
            warnings.append(f"{CLASS_NAMES[name]} are not fitted: {error}.")
        else:
            warnings += [f"{CLASS_NAMES[name]}: {doubt}." for doubt in _doubts(lines[name], observations.road_width)]
    return Fit(observations, lines, warnings)

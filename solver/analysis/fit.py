"""Fitting a speed law to observed speeds, by least squares of speed on occupancy."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from solver.analysis.equilibrium import diagram
from solver.analysis.law_fit import OTHER_VALUE, Keys, best_keys, law_speed, open_keys
from solver.analysis.observations import Observations
from solver.errors import ScenarioError, require_function, require_type
from solver.inputs.profiles import Array
from solver.inputs.vehicles import BASE_CLASSES, Vehicle
from solver.laws import LAWS
from solver.scenario import Scenario
from solver.style import CLASS_NAMES

STRAIGHT = "linear"  # the law that has a closed form, and is fitted unless another is named
_FOLDS = 5
_FEWEST_ROWS = 3
_FEW_ROWS = 10
_FAR_BEYOND = 2.0  # times the highest occupancy observed
_WEAK_R_SQUARED = 0.3
_LOW_JAM = 0.1  # vehicles that stand still cover more of the road than this
_HIGH_SPEED = 50.0  # m/s
_WAVE_SPEEDS = (2.0, 10.0)  # m/s; those of real queues lie well within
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
    law: str = STRAIGHT
    wave_speed: float | None = None  # if the law has one
    undetermined: tuple[str, ...] = ()  # the keys of a curved law that the data leave open

    @property
    def fitted_keys(self) -> Keys:
        keys = {"max_speed": self.max_speed, "max_occupancy": self.max_occupancy}
        return keys if self.wave_speed is None else keys | {"wave_speed": self.wave_speed}

    def speed_at(self, occupancy: Array) -> Array:
        return law_speed(self.law, self.fitted_keys, occupancy)


@dataclass(frozen=True, eq=False)
class Fit:
    observations: Observations
    lines: dict[str, Line]  # of the classes whose fit makes sense
    warnings: list[str]
    law: str = STRAIGHT

    @property
    def held_out_error(self) -> float:
        """The root mean square over the rows of all fitted classes; 0 if there are none."""
        rows = [line.rows for line in self.lines.values()]
        return float(np.sqrt(np.dot(rows, [line.held_out_error**2 for line in self.lines.values()]) / (sum(rows) or 1)))

    def applied_to(self, scenario: Scenario) -> Scenario:
        """`scenario` with the fitted law and its keys, and the width that they were fitted for."""
        require_type("scenario", scenario, Scenario)
        if not self.lines:
            raise ScenarioError(f"{self.observations.source} gives no fit. {' '.join(self.warnings)}".rstrip("."))
        changes: dict[str, Any] = {"road.width": self.observations.road_width or scenario.road.width}
        for name, line in self.lines.items():
            changes |= {f"{name}.{key}": value for key, value in line.fitted_keys.items()}
        return scenario.updated(changes | {"law": self.law})

    def on_street(self, street: Scenario, keep: Collection[str] = ()) -> Scenario:
        """As `applied_to`, with the observed mix and a demand to suit the fitted capacity, but for keys to `keep`."""
        require_type("street", street, Scenario)
        require_type("keep", keep, Collection, "a list of keys")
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

    def law_warnings(self, before: Scenario, after: Scenario) -> list[str]:
        """All classes share one law, so a new one also changes those that were not fitted."""
        others = [CLASS_NAMES[name] for name in after.classes_in_use if name not in self.lines]
        if before.law == after.law:
            return []
        return [f"{name} were not fitted: they keep their keys, but now follow the {after.law} law." for name in others]

    def figures(self, scenario: Scenario, name: str) -> dict[str, tuple[float, str]]:
        """What to report of a class: by label, the value in SI and its quantity."""
        require_type("scenario", scenario, Scenario)
        require_type("name", name, str, "a class's name")
        line = self.lines[name]
        width = self.observations.road_width or scenario.road.width
        return {
            "Rows": (line.rows, ""),
            "Max speed": (line.max_speed, "speed"),
            "Max occupancy": (line.max_occupancy, ""),
            **({} if line.wave_speed is None else {"Jam wave speed": (line.wave_speed, "speed")}),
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
        scenario.equations.check_start()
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


def _held_out_errors(law: str, occupancy: Array, speed: Array, pause: Callable[[], None]) -> tuple[float, float]:
    """Every row is predicted once, by a fit without its fifth of the rows."""
    fold = np.arange(len(speed)) % _FOLDS
    errors = np.empty((2, len(speed)))
    for out in (fold == each for each in np.unique(fold)):
        pause()
        if law == STRAIGHT:
            intercept, slope = _least_squares(occupancy[~out], speed[~out])
            predicted = intercept + slope * occupancy[out]
        else:
            predicted = law_speed(law, best_keys(law, occupancy[~out], speed[~out]), occupancy[out])
        errors[0, out] = speed[out] - np.maximum(predicted, 0.0)
        errors[1, out] = speed[out] - speed[~out].mean()
    line, mean = np.sqrt((errors**2).mean(axis=1)).tolist()
    return line, mean


def _line(name: str, law: str, occupancy: Array, speed: Array, pause: Callable[[], None]) -> Line:
    if len(speed) < _FEWEST_ROWS or np.ptp(occupancy) < 1e-9:
        raise ValueError(f"a fit needs {_FEWEST_ROWS} rows or more, at different occupancies")
    if np.median(occupancy) > 1:
        raise ValueError("these densities would more than cover the road; check their unit and the road's width")
    intercept, slope = _least_squares(occupancy, speed)
    if slope >= 0 or np.ptp(speed) < 1e-9:
        raise ValueError("speed does not fall as the road fills, so the fit makes no sense")
    keys = {"max_speed": intercept, "max_occupancy": -intercept / slope}
    try:
        Scenario().updated({name: keys})
    except ScenarioError as error:
        raise ValueError(f"the fit makes no sense ({error}); check the units") from None
    residuals, undetermined = speed - intercept - slope * occupancy, tuple[str, ...]()
    if law != STRAIGHT:
        keys = best_keys(law, occupancy, speed)
        residuals = speed - np.maximum(law_speed(law, keys, occupancy), 0.0)
        undetermined = open_keys(law, keys, occupancy, speed)
    r_squared = 1 - float(np.mean(residuals**2) / speed.var())
    quality = (r_squared, *_held_out_errors(law, occupancy, speed, pause), float(occupancy.max()))
    return Line(
        len(speed), keys["max_speed"], keys["max_occupancy"], *quality, law, keys.get("wave_speed"), undetermined
    )


def _doubts(line: Line, road_width: float | None) -> list[str]:
    jam, doubts = line.max_occupancy, []
    if line.undetermined:
        names = " or the ".join(Vehicle.numbers()[key].label.lower() for key in line.undetermined)
        wanted = "light" if line.undetermined == ("max_speed",) else "light and dense"
        doubts.append(
            f"the data cannot determine the {names}, since a value that differs by a factor of {OTHER_VALUE:g} fits "
            f"as well; observe more {wanted} traffic"
        )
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
    if line.wave_speed and not _WAVE_SPEEDS[0] <= line.wave_speed <= _WAVE_SPEEDS[1]:
        doubts.append(f"a jam wave speed of {3.6 * line.wave_speed:.1f} km/h is unlikely; real jams travel at about 20")
    if line.max_speed > _HIGH_SPEED:
        doubts.append(f"a maximum speed of {3.6 * line.max_speed:.0f} km/h is unlikely; check the unit")
    return doubts


def fit_speeds(observations: Observations, law: str = STRAIGHT, pause: Callable[[], None] = lambda: None) -> Fit:
    """Each observed class's keys under this speed law. A class that cannot be fitted is left out, with a warning.

    `pause` is called now and then, and may raise to cancel.
    """
    require_type("observations", observations, Observations, "what solver.read_observations returns")
    require_function("pause", pause)
    if not isinstance(law, str) or law not in LAWS:
        raise ScenarioError(f"must be {' or '.join(LAWS)}, not {law!r:.40}", "law")
    lines, warnings = {}, []
    for name in (name for name in BASE_CLASSES if name in observations.pairs):
        try:
            lines[name] = _line(name, law, *observations.points(name), pause)
        except ValueError as error:
            warnings.append(f"{CLASS_NAMES[name]} are not fitted: {error}.")
        else:
            warnings += [f"{CLASS_NAMES[name]}: {doubt}." for doubt in _doubts(lines[name], observations.road_width)]
    return Fit(observations, lines, warnings, law)


def fit_every_law(observations: Observations, pause: Callable[[], None] = lambda: None) -> dict[str, Fit]:
    """The fits by law. They have the same classes and the same folds, so their held-out errors can be compared."""
    return {law: fit_speeds(observations, law, pause) for law in LAWS}


def best_of(fits: Iterable[Fit]) -> Fit:
    """The one with the least held-out error."""
    return min(fits, key=lambda fit: fit.held_out_error)

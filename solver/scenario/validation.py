"""From the tables of a file to a valid scenario, or to one plain message that names the key."""

from typing import Any

import numpy as np
from pydantic import ValidationError

from solver import limits
from solver.errors import ScenarioError
from solver.scenario import grid
from solver.scenario.keys import unknown_key
from solver.scenario.schema import FORMAT, SCHEME_NAMES, Scenario


def build(data: dict[str, Any]) -> Scenario:
    version = data.get("format", FORMAT)
    if isinstance(version, int) and FORMAT < version < 2**63:
        raise ScenarioError(f"this is format {version}, from a newer Hetaro; this one reads format {FORMAT}", "format")
    if isinstance(version, bool) or not isinstance(version, int | float) or version != FORMAT:
        raise ScenarioError(f"must be {FORMAT}, a plain number without quotes", "format")
    try:
        scenario = Scenario.model_validate(data)
    except ValidationError as error:
        faults = error.errors()
        # A misspelt key also shows as a missing one; the misspelling is the cause.
        raise _plain_error(next((f for f in faults if f["type"] == "extra_forbidden"), faults[0])) from None
    check(scenario)
    return scenario


def _plain_error(fault: Any) -> ScenarioError:
    key = ".".join(str(part) for part in fault["loc"])
    if fault["type"] == "extra_forbidden":
        return unknown_key(key)
    context = fault.get("ctx", {})
    reasons = {
        "value_error": str(context.get("error")),
        "literal_error": f"must be {context.get('expected')}, not {fault['input']!r:.40}",
        "missing": "is missing",
        "model_type": "must be a table of keys",
        "tuple_type": f"must be written as [[{key}]] tables",
        "string_type": "must be text in quotes",
        "too_long": f"at most {context.get('max_length')} are allowed",
    }
    return ScenarioError(reasons.get(fault["type"], fault["msg"]), key)


def check(scenario: Scenario) -> None:
    """The rules that involve more than one key."""
    _check_model(scenario)
    _check_places(scenario)
    _check_size(scenario)


def _check_model(scenario: Scenario) -> None:
    schemes = SCHEME_NAMES[scenario.model]
    if scenario.scheme not in schemes:
        reason = f"the {scenario.model} model takes {' or '.join(schemes)}, not {scenario.scheme!r:.40}"
        raise ScenarioError(reason, "run.scheme")
    for key in ("signal", "narrowing", "inflow"):
        if scenario.model != "coupled" and getattr(scenario, key) not in (None, ()):
            raise ScenarioError('needs model = "coupled"', key)
    if scenario.inflow is not None and scenario.road.ends != "open":
        raise ScenarioError('needs road.ends = "open": a ring has no entrance', "inflow")


def _check_places(scenario: Scenario) -> None:
    road = scenario.road
    for kind, name in (("detector", "position"), ("signal", "position"), ("narrowing", "end")):
        for index, feature in enumerate(getattr(scenario, kind)):
            if getattr(feature, name) > road.length:
                reason = f"{getattr(feature, name):g} m is beyond the end of the {road.length:g} m road"
                raise ScenarioError(reason, f"{kind}.{index}.{name}")
    for index, narrowing in enumerate(scenario.narrowing):
        if narrowing.end <= narrowing.start:
            raise ScenarioError(f"must lie after the start, {narrowing.start:g} m", f"narrowing.{index}.end")
        if narrowing.width > road.width:
            reason = f"{narrowing.width:g} m is wider than the {road.width:g} m road"
            raise ScenarioError(reason, f"narrowing.{index}.width")


def expected_steps(scenario: Scenario) -> float:
    """Roughly how many time steps the run takes."""
    run, vehicles = scenario.run, (scenario.motorcycle, scenario.car)
    step = scenario.cell_size / max(vehicle.max_speed for vehicle in vehicles)
    if scenario.model == "paper":
        step = min(step, *(vehicle.relaxation_time for vehicle in vehicles))
    elif scenario.scheme == "muscl":
        step /= 2
    return run.duration / min(step, run.record_every, np.inf if run.time_step == "auto" else run.time_step)


def _check_size(scenario: Scenario) -> None:
    run = scenario.run
    if (frames := run.duration / run.record_every) > limits.FRAMES:
        raise ScenarioError(f"gives {frames:,.0f} frames; the limit is {limits.FRAMES:,}", "run.record_every")
    for index, signal in enumerate(scenario.signal):
        if signal.red and signal.green and run.duration / (signal.red + signal.green) > limits.FRAMES:
            raise ScenarioError(f"gives more than {limits.FRAMES:,} cycles", f"signal.{index}.green")
    steps = expected_steps(scenario)
    if steps > limits.STEPS or steps * run.cells > limits.CELL_UPDATES:
        tiny_step = run.time_step != "auto" and run.duration / run.time_step >= steps
        raise ScenarioError(
            f"the run needs about {steps:.1e} steps of {run.cells:,} cells; the limits are {limits.STEPS:.0e} steps "
            f"and {limits.CELL_UPDATES:.0e} cell updates. Use fewer run.cells or a shorter run.duration",
            "run.time_step" if tiny_step else "run.duration",
        )


def check_start(scenario: Scenario) -> None:
    """Refuse a coupled start that does not fit on the road.

    This is apart from `check` so that such a drawing can still be kept, saved and mended.
    """
    if scenario.model != "coupled":
        return
    occupancy = grid.initial_occupancy(scenario)
    over = np.flatnonzero(occupancy > scenario.full_occupancy * (1 + 1e-12))
    if over.size:
        first = over[over - over[0] == np.arange(over.size)]
        faces = grid.faces(scenario)
        raise ScenarioError(
            f"the start overfills the road from {faces[first[0]]:g} m to {faces[first[-1] + 1]:g} m: area occupancy "
            f"reaches {occupancy[first].max():.4g}, and the road is full at {scenario.full_occupancy:g}",
            "initial",
        )

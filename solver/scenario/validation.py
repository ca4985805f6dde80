"""From the tables of a file to a valid scenario, or to one plain message that names the key."""

from typing import Any, TypeVar

import numpy as np
from pydantic import ValidationError

from solver import limits
from solver.elements import ELEMENTS
from solver.elements.element import Element, Timed
from solver.errors import ScenarioError
from solver.inputs import formulas
from solver.inputs.fields import END_SPEED, Curve, Section, derived
from solver.inputs.formulas import Formula
from solver.inputs.road import Grid
from solver.inputs.traffic import ByClass
from solver.inputs.vehicles import READY_CLASSES
from solver.models import MODELS
from solver.scenario.keys import unknown_key
from solver.scenario.schema import Schema

Kind = TypeVar("Kind", bound=Schema)


def validated(kind: type[Kind], tables: dict[str, Any]) -> Kind:
    """The scenario with these tables, with every key and rule checked."""
    try:
        scenario = kind.model_validate(tables)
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
    if isinstance(inner := context.get("error"), ScenarioError):
        return ScenarioError(inner.reason, f"{key}.{inner.key}".strip("."), inner.place)
    reasons = {
        "value_error": str(context.get("error")),
        "literal_error": f"must be {context.get('expected')}, not {fault['input']!r:.40}",
        "missing": "is missing",
        "model_type": "must be a table of keys",
        "tuple_type": f"must be written as [[{key}]] tables",
        "bool_type": "must be true or false, without quotes",
        "string_type": "must be text in quotes",
        "string_too_long": f"may have at most {context.get('max_length', 0):,} characters",
        "too_long": f"at most {context.get('max_length')} are allowed",
    }
    return ScenarioError(reasons.get(fault["type"], fault["msg"]), key, getattr(inner, "place", None))


@derived
def check(scenario: Schema) -> None:
    """The rules that involve more than one key.

    Whether the start fits on the road is left to the run, so that such a drawing can still be kept, saved and mended.
    """
    _check_model(scenario)
    grid, duration, two_way = scenario.grid, scenario.run.duration, scenario.opposite is not None
    for name in ELEMENTS:
        for index, element in enumerate(getattr(scenario, name)):
            try:
                _check_element(element, grid, duration, two_way)
            except ScenarioError as error:
                raise ScenarioError(error.reason, f"{name}.{index}.{error.key}") from None
    for direction in ("forward", "opposite") if two_way else ("forward",):
        if sum(each.applies_to(direction) for each in scenario.side_road) >= grid.cells:
            raise ScenarioError("must be more than the number of side roads", "run.cells")
    if scenario.run.warm_up >= scenario.run.duration:
        raise ScenarioError(f"must be shorter than the run, {scenario.run.duration:g} s", "run.warm_up")
    _check_size(scenario)


@derived
def _check_element(element: Element, grid: Grid, duration: float, two_way: bool) -> None:
    way = ""
    try:
        element.check(grid, duration)
        if two_way and element.applies_to("opposite"):
            way = ", in the opposite direction"
            element.mirrored(grid.length).check(grid, duration)
    except ScenarioError as error:
        reason = error.reason + way + (f' (at "{element.name:.40}")' if element.name else "")
        raise ScenarioError(reason, error.key) from None


def model_needed(key: str, model: str) -> str | None:
    """The other model that a key belongs to, if `model` does not read it. A class's key is named without its table."""
    return next((name for name, other in MODELS.items() if name != model and key in other.keys), None)


def foreign_keys(scenario: Schema, model: str) -> list[str]:
    """The keys and tables in use that `model` cannot run."""
    used = (field.alias or key for key, field in Schema.model_fields.items() if scenario.value(key) != field.default)
    return [key for key in used if model_needed(key, model)]


def model_changes(scenario: Schema, model: str) -> dict[str, Any]:
    """The changes that switch to `model`, and drop what it cannot run."""
    if model == scenario.model:
        return {}
    return {"model": model, "run.scheme": None} | dict.fromkeys(foreign_keys(scenario, model))


def check_traffic(scenario: Schema) -> None:
    """The keys of further classes, and the values of formulas."""
    found: list[tuple[str, Formula, Curve | Any, Section]] = []
    for name, table in scenario.tables_by_class().items():
        _check_further_keys(scenario, name, table)
        found += [
            (f"{name}.{key}", value, table.endings[(table.split(key) or ("", ""))[1]], table)
            for key, value in table
            if isinstance(value, Formula)
        ]
    if scenario.outflow and isinstance(scenario.outflow.speed, Formula):
        found.append(("outflow.speed", scenario.outflow.speed, END_SPEED, scenario.outflow))
    if (count := len({formula for _, formula, _, _ in found})) > limits.FORMULAS:
        raise ScenarioError(
            f"the scenario has {count:,} different formulas; the limit is {limits.FORMULAS}. Give some as points"
        )
    for each in found:
        _check_formula(scenario, *each)


def _check_further_keys(scenario: Schema, name: str, table: ByClass) -> None:
    try:
        table.check_further_keys(scenario.classes)
    except KeyError as unknown:
        key = str(unknown.args[0])
        if (parts := table.split(key)) and parts[0] in READY_CLASSES:
            reason = f"needs the class's table, [vehicle.{parts[0]}], which may be empty"
            raise ScenarioError(reason, f"{name}.{key}") from None
        raise unknown_key(f"{name}.{key}") from None
    except ScenarioError as error:
        raise ScenarioError(error.reason, f"{name}.{error.key}", error.place) from None


def _check_formula(scenario: Schema, key: str, formula: Formula, curve: Curve, table: Section) -> None:
    length = scenario.road.length
    end = length if curve.variable == "x" else scenario.run.duration
    try:
        at, values = formulas.knots(formula, curve.variable, end, length)
    except ValueError as error:
        raise ScenarioError(str(error), key) from None
    used = (at >= getattr(table, "start", 0.0)) & (at <= getattr(table, "end", np.inf))
    if (wrong := np.flatnonzero(used & ((values < 0) | (values > curve.most)))).size:
        worst = wrong[np.abs(values[wrong]).argmax()]
        reason = f"values must be from 0 to {curve.most:g}, but the formula gives {values[worst]:.4g}"
        raise ScenarioError(f"{reason} at {curve.variable} = {at[worst]:.4g}", key)


def _check_model(scenario: Schema) -> None:
    schemes = scenario.equations.schemes
    if scenario.scheme not in schemes:
        reason = f"the {scenario.model} model takes {' or '.join(schemes)}, not {scenario.scheme!r:.40}"
        raise ScenarioError(reason, "run.scheme")
    for key in foreign_keys(scenario, scenario.model):
        raise ScenarioError(f'needs model = "{model_needed(key, scenario.model)}"', key)
    scenario.equations.check_keys()
    for key, end in {"inflow": "entrance", "outflow": "exit", "opposite": "entrance"}.items():
        if scenario.value(key) is not None and scenario.road.ends != "open":
            raise ScenarioError(f'needs road.ends = "open": a ring has no {end}', key)


def expected_steps(scenario: Schema) -> float:
    """Roughly how many time steps the run takes."""
    run, step = scenario.run, scenario.equations.longest_step()
    return run.duration / min(step, run.record_every, np.inf if run.time_step == "auto" else run.time_step)


def _check_size(scenario: Schema) -> None:
    run = scenario.run
    if (frames := run.duration / run.record_every) > limits.FRAMES:
        raise ScenarioError(f"gives {frames:,.0f} frames; the limit is {limits.FRAMES:,}", "run.record_every")
    repeats = {
        f"{name}.{index}.every": run.duration / each.every
        for name, index, each in scenario.numbered(Timed)
        if each.every
    }
    if sum(repeats.values()) > limits.REPEATS:
        reason = f"the timed elements repeat {sum(repeats.values()):,.0f} times in all; the limit is {limits.REPEATS:,}"
        raise ScenarioError(reason, max(repeats, key=repeats.__getitem__))
    steps = expected_steps(scenario)
    if steps > limits.STEPS or steps * run.cells > limits.CELL_UPDATES:
        tiny_step = run.time_step != "auto" and run.duration / run.time_step >= steps
        raise ScenarioError(
            f"the run needs about {steps:.1e} steps of {run.cells:,} cells; the limits are {limits.STEPS:.0e} steps "
            f"and {limits.CELL_UPDATES:.0e} cell updates. Use fewer run.cells or a shorter run.duration",
            "run.time_step" if tiny_step else "run.duration",
        )

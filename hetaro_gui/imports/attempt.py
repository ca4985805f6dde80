"""One try at reading a table, with its result or what stood in the way."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from solver import Scenario, ScenarioError
from solver.io.tables.inflow import INFLOW
from solver.io.tables.observations import OBSERVATIONS
from solver.io.tables.profile import PROFILE
from solver.io.tables.questions import Choices
from solver.io.tables.reader import Kind, Reader
from solver.io.tables.roles import quantity_of
from solver.io.tables.table import Table

KINDS = (PROFILE, OBSERVATIONS, INFLOW)  # a table that could be several is taken for the first


class Attempt(NamedTuple):
    tables: Sequence[Table]
    choices: Choices
    scenario: Scenario
    reader: Reader
    result: Any
    error: ScenarioError | None
    imported: Scenario | None = None  # the scenario with the counts in it


def likeliest_kind(tables: Sequence[Table]) -> Kind:
    """What these tables most likely hold: counts, a profile or observations."""
    fitting = [kind for kind in KINDS if any(map(kind.fits, tables))]
    found = {quantity_of(role) for table in tables for role in OBSERVATIONS.recognised(table)}
    if INFLOW in fitting and not found & {"density", "occupancy"}:  # counts, with speeds beside them
        return INFLOW
    timed = any("time" in INFLOW.recognised(table) for table in tables) and not found & {"density", "occupancy"}
    return next(iter(fitting), INFLOW if timed else PROFILE)


def attempt(
    tables: Sequence[Table], kind: Kind, choices: Choices, scenario: Scenario, pause: Callable[[], None] = lambda: None
) -> Attempt:
    """Read the tables with these choices. A question or a refusal is part of the result, and is not raised."""
    reader = Reader(tables, kind, choices, pause)
    try:
        result = reader.read(scenario)
        imported = result.applied_to(scenario) if kind is INFLOW else None
        return Attempt(tables, choices, scenario, reader, result, None, imported)
    except ScenarioError as error:
        return Attempt(tables, choices, scenario, reader, None, error)

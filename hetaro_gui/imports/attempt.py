"""One try at reading a table, with its result or what stood in the way."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from solver import Scenario, ScenarioError
from solver.io.tables.inflow import INFLOW
from solver.io.tables.observations import OBSERVATIONS
from solver.io.tables.profile import PROFILE
from solver.io.tables.questions import Choices
from solver.io.tables.reader import Kind, Reader
from solver.io.tables.table import Table

KINDS = (PROFILE, OBSERVATIONS, INFLOW)  # a table that could be several is taken for the first


class Attempt(NamedTuple):
    tables: Sequence[Table]
    choices: Choices
    scenario: Scenario
    reader: Reader
    result: Any
    error: ScenarioError | None


def likeliest_kind(tables: Sequence[Table]) -> Kind:
    return next((kind for kind in KINDS if any(map(kind.fits, tables))), PROFILE)


def attempt(
    tables: Sequence[Table], kind: Kind, choices: Choices, scenario: Scenario, pause: Callable[[], None] = lambda: None
) -> Attempt:
    reader = Reader(tables, kind, choices, pause)
    try:
        return Attempt(tables, choices, scenario, reader, reader.read(scenario), None)
    except ScenarioError as error:
        return Attempt(tables, choices, scenario, reader, None, error)

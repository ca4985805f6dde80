"""A table's columns as numbers in SI. What is open becomes a question, and what is skipped or assumed, a note."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, NoReturn

import numpy as np

from solver.errors import ScenarioError
from solver.io.tables import roles
from solver.io.tables.headers import UNITS, meaning_of, unit_named
from solver.io.tables.numerals import Cell, Numeral, Percentage, numeral, plain_column
from solver.io.tables.questions import Choices, Question, Unsettled, as_flag, flag_of, listed
from solver.io.tables.table import Table
from solver.scenario.profiles import Array
from solver.units import Unit

_MARKS = {"point": ".", "comma": ","}
_EVIDENCE_ROWS = 200


class Kind(NamedTuple):
    """A kind of import."""

    title: str
    roles: tuple[str, ...]
    bare: str  # the quantity in a column that names only a class
    needs: tuple[tuple[str, ...], ...]  # one role of each; the last is the one to suggest
    read: Callable[["Reader", Any], Any]  # from the reader and the scenario

    def fits(self, table: Table) -> bool:
        found = roles.candidates(table, self.roles, self.bare, {})
        return all(found.keys() & set(group) for group in self.needs)


class Reader:
    """One reading of a file. After `read`, whether or not it raised, the attributes tell how far it came."""

    def __init__(
        self, tables: Sequence[Table], kind: Kind, choices: Choices, pause: Callable[[], None] = lambda: None
    ) -> None:
        self.kind, self.choices, self.tables, self._pause = kind, choices, tables, pause
        self.table = tables[0]
        self.columns: dict[str, list[int]] = {}
        self.units: dict[str, Unit] = {}  # of the roles that were read
        self.questions: dict[str, Question] = {}  # all that came up, answered or not
        self.answers: dict[str, str] = {}  # given or assumed
        self.assumed: dict[str, str] = {}
        self.notes: list[str] = []
        self._open: dict[str, Question] = {}
        self.skipped: dict[int, str] = {}  # why, by line

    def remarks(self) -> list[str]:
        """The notes and the assumptions, for someone who has no preview."""
        assumed = [
            f"{self.questions[option].text}, so {answer} is assumed ({as_flag(option, answer)})."
            for option, answer in self.assumed.items()
        ]
        return [f"{self.table.source}: {text}" for text in (*self.notes, *assumed)]

    def read(self, scenario: Any) -> Any:
        self._find_columns()
        with np.errstate(over="ignore"):  # a value that overflows is out of range, and is reported as that
            result = self.kind.read(self, scenario)
        self.settle()
        self.notes = list(dict.fromkeys(self.notes))
        if self.skipped:
            count = len(self.skipped)
            self.notes.insert(0, f"Skipped {count:,} row{'s' * (count > 1)}, wholly or in part: {self._reasons()}.")
        return result

    def _find_columns(self) -> None:
        if self.table.sheet and (len(self.tables) > 1 or "sheet" in self.choices):
            fitting = [table.sheet for table in self.tables if self.kind.fits(table)]
            sheets = {table.sheet: table for table in sorted(self.tables, key=lambda t: t.sheet not in fitting)}
            if len(fitting) == 1 and "sheet" not in self.choices:
                self.choices = {**self.choices, "sheet": fitting[0]}
            self.table = sheets[self.ask("sheet", "Several sheets hold a table", list(sheets))]
            self.settle()
        self.skipped = dict(self.table.left_out)
        if not self.table.rows:
            self.refuse(f"no row can be used: {self._reasons()}")
        self.columns = roles.candidates(self.table, self.kind.roles, self.kind.bare, self.choices.get("columns", {}))
        unplaced = [index for index in range(len(self.table.names)) if [index] not in self.columns.values()]
        for group in self.kind.needs:
            if not self.columns.keys() & set(group):
                what = listed(list(dict.fromkeys(map(roles.quantity_of, group))))
                if not (free := [index for index in unplaced if any(cell != "" for cell in self.table.column(index))]):
                    self.refuse(f"it has no column of {what}")
                self._ask_column(group[-1], f"No column is recognised as the {what}", free)
                unplaced = [*free[1:], free[0]]
        self.settle()

    def _reasons(self) -> str:
        lines = sorted(self.skipped)
        return listed([f"{self.table.place(line)} ({self.skipped[line]})" for line in lines], "and", 4)

    def refuse(self, reason: str, row: int | None = None) -> NoReturn:
        self.settle()  # an open question is the likelier cause
        place = "" if row is None else f", {self.table.place(self.table.rows[row].line)}"
        raise ScenarioError(f"{self.table.source}{place}: {reason}")

    def settle(self) -> None:
        if self._open:
            raise Unsettled(self.table.source, list(self._open.values()))

    def ask(self, option: str, text: str, answers: Sequence[str], assume: str = "") -> str:
        """The user's answer, or else `assume`, with a note. Or else any answer for now, and `settle` will raise."""
        question = self.questions.setdefault(option, Question(option, text, answers))
        if option in self.choices:
            given = str(self.choices[option])
            for same in (str, str.casefold):
                if matches := [answer for answer in answers if same(answer) == same(given.strip())]:
                    return self.answers.setdefault(option, matches[0])
            raise ScenarioError(f"{self.table.source}: {flag_of(option)} takes {listed(answers)}, not {given!r:.40}")
        if assume and option not in self._open:
            self.answers[option] = self.assumed[option] = assume
        else:
            self._open[option] = self.questions[option] = question
            self.answers.pop(option, None)
            self.assumed.pop(option, None)
        return assume or answers[0]

    def _ask_column(self, role: str, text: str, indices: list[int]) -> None:
        names = self.table.names
        answers = [
            f"{role}={names[i] if 0 < len(names[i]) < 40 and names.count(names[i]) == 1 else i + 1}" for i in indices
        ]
        self._open[role] = Question("columns", text, answers)

    def index(self, role: str) -> int:
        first, *rivals = indices = self.columns[role]
        if rivals:
            titles = listed([self.table.title(index) for index in indices])
            self._ask_column(role, f"The {roles.spoken(role)} could be {titles}", indices)
            self.settle()
        return first

    def cells(self, role: str) -> list[Cell]:
        return self.table.column(self.index(role))

    def title(self, role: str) -> str:
        return self.table.title(self.index(role))

    def skip(self, rows: Any, role: str, why: str = "") -> None:
        """Report the cells of `role` in the rows that this mask picks."""
        cells, title = self.cells(role), self.title(role)
        for row in np.flatnonzero(rows):
            what = "nothing" if cells[row] == "" else f"“{cells[row]!s:.20}”"
            self.skipped.setdefault(self.table.rows[row].line, f"{what} under {title}{why}")

    def require(self, usable: Any) -> None:
        if not np.any(usable):
            self.refuse(f"no row can be used: {self._reasons()}" if self.skipped else "no row can be used")

    def _decimal(self, role: str, numerals: list[Numeral]) -> str:
        if not (doubtful := next((each for each in numerals if each.doubt), None)):
            return "."
        marks = {each.mark for each in numerals} - {""}
        if not marks:
            near = [cell for _, cells in self.table.rows[:_EVIDENCE_ROWS] for cell in cells if isinstance(cell, str)]
            marks = {found.mark for found in map(numeral, near) if found} - {""}
        if len(marks) == 1 and "decimal" not in self.choices:
            return marks.pop()
        example = doubtful.digits.replace(".", doubtful.doubt)
        text = f"{example} under {self.title(role)} could be {doubtful.digits} or {doubtful.digits.replace('.', '')}"
        return _MARKS[self.ask("decimal", f"{text}, depending on the decimal mark", list(_MARKS))]

    def numbers(self, role: str) -> tuple[Array, dict[int, Unit]]:
        """The column as written, with NaN where it holds no number; and by row, the units that cells state."""
        self._pause()
        cells, quantity = self.cells(role), roles.quantity_of(role)
        if "decimal" not in self.choices and (plain := plain_column(cells, self.table.separator == ",")) is not None:
            return np.where(np.isfinite(plain), plain, math.nan), {}
        numerals = {row: found for row, cell in enumerate(cells) if isinstance(cell, str) and (found := numeral(cell))}
        if self.table.separator == "," and "decimal" not in self.choices and not any("," in str(c) for c in cells):
            decimal = "."
        else:
            decimal = self._decimal(role, list(numerals.values()))
        values = np.array([math.nan if isinstance(cell, str) else cell for cell in cells])
        fraction = UNITS.get(quantity, {}).get("fraction")
        own = {row: fraction for row, cell in enumerate(cells) if fraction and isinstance(cell, Percentage)}
        for row, found in numerals.items():
            if not found.unit:
                values[row] = found.value(decimal)
            elif unit := unit_named(found.unit, quantity):
                values[row], own[row] = found.value(decimal), unit
        return np.where(np.isfinite(values), values, math.nan), own

    def _unit(self, role: str, own: set[Unit], assume: str) -> Unit:
        quantity, title = roles.quantity_of(role), self.title(role)
        option = f"{quantity}_unit"
        meaning = meaning_of(self.table.names[self.index(role)], quantity)
        stated = meaning.unit or (own.pop() if len(own) == 1 else None)
        given = unit_named(str(self.choices.get(option, "")), quantity)
        if stated:
            if given not in (None, stated):
                self.notes.append(f"{title} states its own unit, so it is read in {stated.label}.")
            return stated
        known = {unit.label: unit for unit in (*UNITS[quantity].values(), *([given] if given else []))}
        if given:  # "kph" is as good as "km/h"
            self.choices = {**self.choices, option: given.label}
        return known[self.ask(option, f"The unit of {title} is not clear", list(known), "" if meaning.rest else assume)]

    def values(self, role: str, assume: Callable[[float], str] = lambda largest: "") -> Array:
        """The column in SI, with NaN in the rows that are skipped. `assume` may name a unit, from the largest value."""
        values, own = self.numbers(role)
        self.skip(np.isnan(values), role)
        self.require(~np.isnan(values))
        units = set(own.values())
        if own.keys() >= set(np.flatnonzero(~np.isnan(values)).tolist()):  # every cell states its own
            units = {next(iter(own.values()))}
        unit = self.units[role] = self._unit(role, units, assume(float(np.nanmax(np.abs(values)))))
        name, chosen = self.table.names[self.index(role)], self.choices.get("columns", {})
        if meaning_of(name).rest and role not in chosen and name not in chosen.values():
            self.notes.append(f"{self.title(role)} is read as the {roles.spoken(role)}.")
        per_si = np.full(len(values), unit.per_si)
        per_si[list(own)] = [each.per_si for each in own.values()]
        return values / per_si

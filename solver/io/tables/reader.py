"""A table's columns: their roles, and their numbers in SI."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from solver.errors import ScenarioError
from solver.inputs.profiles import Array
from solver.io.tables import roles
from solver.io.tables.classes import READY, Classes, spoken
from solver.io.tables.dialogue import Dialogue
from solver.io.tables.headers import COUNT, UNITS, Meaning, meaning_of, unit_named
from solver.io.tables.numerals import Cell, Numeral, Percentage, is_whole_but_grouped, numeral, plain_column
from solver.io.tables.questions import Choices, listed
from solver.io.tables.roles import Columns, by_name
from solver.io.tables.table import Table
from solver.io.tables.vocabulary import words_of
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
    arrange: Callable[[Table], Table] = lambda table: table
    find: Callable[[Table, Sequence[Meaning], str, Sequence[int]], Columns] = by_name
    signs: tuple[str, ...] = ()  # a table is known as this kind only if it also has one of these roles

    def recognised(self, table: Table) -> Columns:
        """The columns that could play each role, with no word from the user."""
        table = self.arrange(table)
        filled = [index for index in range(len(table.names)) if table.sample(index)]
        found = self.find(table, Classes({}).meanings(table.names), self.bare, filled)
        return {role: indices for role, indices in found.items() if role in self.roles}

    def fits(self, table: Table) -> bool:
        try:
            found = self.recognised(table)
        except ScenarioError:  # too large once it is arranged in this way
            return False
        return all(found.keys() & set(group) for group in (*self.needs, self.signs) if group)


class Reader(Dialogue):
    """One reading of a file. After `read`, whether or not it raised, the attributes tell how far it came."""

    def __init__(
        self, tables: Sequence[Table], kind: Kind, choices: Choices, pause: Callable[[], None] = lambda: None
    ) -> None:
        super().__init__(tables[0], choices)
        self.kind, self.tables, self.pause = kind, tables, pause
        self.roles = kind.roles  # and those of the scenario's own classes
        self.classes = Classes({})
        self.meanings: list[Meaning] = []  # of the columns
        self.columns: Columns = {}
        self.chosen: Columns = {}  # those that the user named
        self.used: set[int] = set()  # the columns whose numbers were taken
        self.units: dict[str, Unit] = {}  # of the roles that were read
        self.labels: dict[str, str] = {}  # the class of each label in the column of classes

    def note_class(self, label: str) -> None:
        """Tell how a name with two meanings was read."""
        if label in self.classes.doubts:
            self.note(self.classes.doubts[label], "change that", "classes", f"{label[:60]}=CLASS")

    def read(self, scenario: Any) -> Any:
        self._find_sheet()
        self._find_columns(getattr(scenario, "classes", ()))
        with np.errstate(over="ignore"):  # a value that overflows is out of range, and is reported as that
            result = self.kind.read(self, scenario)
        self.settle()
        if unmatched := [f"“{name[:40]}”" for name in self.classes.unmatched.values()]:
            self.notes.append(f"A class is given for {listed(unmatched, 'and')}, but the table has no such name.")
        if hidden := sorted(self.table.hidden & {row.line for row in self.table.rows} - self.skipped.keys()):
            self.notes.append(f"Hidden rows are read like any other: {listed([*map(str, hidden)], 'and')}.")
        self.notes, self.details = list(dict.fromkeys(self.notes)), list(dict.fromkeys(self.details))
        if self.skipped:
            count = len(self.skipped)
            self.notes.insert(0, f"Skipped {count:,} row{'s' * (count > 1)}, wholly or in part: {self._reasons()}.")
        return result

    def _find_sheet(self) -> None:
        if self.table.sheet and (len(self.tables) > 1 or "sheet" in self.choices):
            fitting = [table.sheet for table in self.tables if self.kind.fits(table)]
            sheets = {table.sheet: table for table in sorted(self.tables, key=lambda t: t.sheet not in fitting)}
            if len(fitting) == 1 and "sheet" not in self.choices:
                self.choices = {**self.choices, "sheet": fitting[0]}
            self.table = sheets[self.ask("sheet", "Several sheets hold a table", list(sheets))]
            self.settle()
        self.table = self.kind.arrange(self.table)
        self.skipped, self.details = dict(self.table.left_out), list(self.table.details)
        if not self.table.rows:
            self.refuse(f"no row can be used: {self._reasons()}")

    def _find_columns(self, classes: Sequence[str]) -> None:
        table, kind = self.table, self.kind
        self.classes = Classes(self.choices.get("classes", {}), classes)
        counted = [roles.quantity_of(role) for role in kind.roles if roles.class_of(role) == READY[-1]]
        self.roles = (*kind.roles, *(f"{name}_{each}" for each in counted for name in self.classes.names[len(READY) :]))
        self.meanings = self.classes.meanings(table.names)
        self.chosen = roles.chosen_columns(table, self.roles, kind.bare, self.choices.get("columns", {}))
        filled = [index for index in range(len(table.names)) if table.sample(index)]
        free = [index for index in filled if not any(index in indices for indices in self.chosen.values())]
        self.pause()
        found = kind.find(table, self.meanings, kind.bare, free) | self.chosen
        self.columns = {role: indices for role, indices in found.items() if indices and role in self.roles}
        named = [index for index, each in enumerate(self.meanings) if roles.role_of(each, kind.bare) in self.roles]
        if empty := [table.title(index) for index in named if index not in filled]:
            self.notes.append(f"There are no values under {listed(empty)}.")
        for group in kind.needs:
            quantities = list(dict.fromkeys(map(roles.quantity_of, group)))
            if not any(roles.quantity_of(role) in quantities for role in self.columns):
                self.ask_missing(group[-1], listed(quantities))
        self.settle()

    def placed(self) -> dict[int, str]:
        """By column, its role. Rivals for a role have none while that is an open question."""
        settled = {
            role: indices for role, indices in self.columns.items() if role not in self._open or len(indices) == 1
        }
        return {index: role for role, indices in settled.items() for index in indices if role in self.roles}

    def unplaced(self, role: str) -> list[int]:
        """The columns that have no role, and could sensibly have this one."""
        taken = {indices[0] for indices in self.columns.values() if len(indices) == 1}
        return [i for i in range(len(self.table.names)) if i not in taken and roles.could_be(self.table, i, role)]

    def ask_missing(self, role: str, what: str) -> None:
        if not (free := self.unplaced(role)):
            self.refuse(f"it has no column of {what}")
        turn = sum(question.option == "columns" for question in self._open.values()) % len(free)
        self.ask_column(role, f"No column is recognised as the {what}", free[turn:] + free[:turn])

    def index(self, role: str) -> int:
        return self.one_of(role, self.columns[role])

    def cells(self, role: str) -> list[Cell]:
        return self.table.column(self.index(role))

    def title(self, role: str) -> str:
        return self.table.title(self.index(role))

    def _decimal(self, index: int, numerals: list[Numeral], whole: bool) -> str:
        if not (doubtful := next((each for each in numerals if each.doubt), None)):
            return "."
        marks = {each.mark for each in numerals} - {""}
        if not marks and not whole:
            near = [cell for _, cells in self.table.rows[:_EVIDENCE_ROWS] for cell in cells if isinstance(cell, str)]
            marks = {found.mark for found in map(numeral, near) if found} - {""}
        if len(marks) == 1 and "decimal" not in self.choices:
            return marks.pop()
        example = doubtful.digits.replace(".", doubtful.doubt)
        readings = f"{doubtful.digits} or {doubtful.digits.replace('.', '')}"
        text = f"{example} under {self.table.title(index)} could be {readings}"
        grouping = next(name for name, mark in _MARKS.items() if mark != doubtful.doubt) if whole else ""
        return _MARKS[self.ask("decimal", f"{text}, depending on the decimal mark", list(_MARKS), grouping)]

    def numbers(self, index: int, quantity: str = "") -> tuple[Array, dict[int, Unit]]:
        """The column as written, with NaN where it holds no number; and by row, the units that cells state."""
        self.pause()
        cells = self.table.column(index)
        whole = quantity == "flow" and is_whole_but_grouped(self.table.sample(index))
        point_is_decimal = self.table.separator == "," and not whole
        if "decimal" not in self.choices and (plain := plain_column(cells, point_is_decimal)) is not None:
            return np.where(np.isfinite(plain), plain, math.nan), {}
        numerals = {row: found for row, cell in enumerate(cells) if isinstance(cell, str) and (found := numeral(cell))}
        if point_is_decimal and "decimal" not in self.choices and not any("," in str(c) for c in cells):
            decimal = "."
        else:
            decimal = self._decimal(index, list(numerals.values()), whole)
        values = np.array([math.nan if isinstance(cell, str) else cell for cell in cells])
        fraction = UNITS.get(quantity, {}).get("fraction")
        own = {row: fraction for row, cell in enumerate(cells) if fraction and isinstance(cell, Percentage)}
        for row, found in numerals.items():
            if not found.unit:
                values[row] = found.value(decimal)
            elif unit := unit_named(found.unit, quantity):
                if quantity in ("flow", "density") and not {"veh", "per"} & set(words_of(found.unit)):
                    self.refuse(f"“{cells[row]}” under {self.table.title(index)} is not a {quantity}", row)
                values[row], own[row] = found.value(decimal), unit
        return np.where(np.isfinite(values), values, math.nan), own

    def unit(self, index: int, quantity: str, assume: str = "", own: Unit | None = None) -> Unit:
        """A column's unit: the one that it states, or else the user's, or else `assume`."""
        option, title = f"{quantity}_unit", self.table.title(index)
        meaning = meaning_of(self.table.names[index], quantity)
        given = unit_named(str(self.choices.get(option, "")), quantity)
        if stated := meaning.unit or own:
            if given not in (None, stated):
                self.notes.append(f"{title} states its own unit, so it is read in {stated.label}.")
            return stated
        known = {unit.label: unit for unit in (*UNITS[quantity].values(), *([given] if given else []))}
        if given:  # "kph" is as good as "km/h"
            self.choices = {**self.choices, option: given.label}
        return known[self.ask(option, f"The unit of {title} is not clear", list(known), "" if meaning.rest else assume)]

    def in_si(self, index: int, values: Array, own: dict[int, Unit], unit: Unit) -> Array:
        """What `numbers` gave, in SI. A cell that says only "veh" is in its column's unit."""
        per_si = np.full(len(values), unit.per_si)
        for row, each in own.items():
            if unit == COUNT and each != COUNT:
                self.refuse(f"this is in {each.label}, but the rest of {self.table.title(index)} are counts", row)
            per_si[row] = unit.per_si if each == COUNT else each.per_si
        self.used.add(index)
        if all(index not in indices for indices in self.chosen.values()):
            self.note_class(self.table.names[index])
        return values / per_si

    def values(self, role: str, assume: Callable[[float], str] = lambda largest: "", index: int | None = None) -> Array:
        """The column in SI, with NaN in the rows that are skipped. `assume` may name a unit, from the largest value."""
        index, quantity = self.index(role) if index is None else index, roles.quantity_of(role)
        values, own = self.numbers(index, quantity)
        self.skip(np.isnan(values), index)
        self.require(~np.isnan(values))
        largest = float(np.nanmax(np.abs(values)))
        unit = self.units[role] = self.unit(index, quantity, assume(largest), unit_of_cells(values, own))
        if self.meanings[index].rest and role not in self.chosen:
            self.notes.append(f"{self.table.title(index)} is read as the {spoken(role)}.")
        return self.in_si(index, values, own, unit)


def unit_of_cells(values: Array, own: dict[int, Unit]) -> Unit | None:
    """The unit that a column's cells give it: the only one that any states, or the first if every cell states one."""
    whole = len(own) >= np.count_nonzero(~np.isnan(values))
    return next(iter(own.values()), None) if whole or len(set(own.values())) == 1 else None

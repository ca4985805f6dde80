"""The header of a file of trajectories: how cells are separated, and which column is what."""

import csv
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from solver.errors import ScenarioError
from solver.io.tables.cells import split_at_spaces
from solver.io.tables.headers import is_number
from solver.io.tables.numerals import numeral
from solver.io.tables.questions import Choices, Question, Unsettled, listed
from solver.io.tables.vocabulary import listing, plain

ROLES = ("vehicle", "time", "frame", "position", "x", "y", "latitude", "longitude", "type", "group")
_PLACES = (("latitude", "longitude"), ("x", "y"), ("position",), ("x",))
_UNITS = "m|km|mi|ft|px|pixels?|deg|degrees?|s|ms|milliseconds?|min|h"
_TITLE_LINES, _EVIDENCE_ROWS = 40, 300


def split(line: str, separator: str) -> list[str]:
    """The cells of one line. A quote that is never closed spoils only that line."""
    if '"' not in line:
        return line.split(None if separator == " " else separator)
    try:
        return next(csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]


def name_and_unit(heading: str) -> tuple[str, str]:
    """A heading as it is compared, and the unit that it states."""
    bracketed = re.fullmatch(r"(.+?)[(\[](.*)[)\]]\s*", heading[:200])
    if bracketed:
        return plain(bracketed[1]).replace(" ", ""), plain(bracketed[2].replace("°", "deg")).removeprefix("in ")
    found = re.fullmatch(rf"(.+?)(?: in)? ({_UNITS})", plain(heading))
    return (found[1].replace(" ", ""), found[2]) if found else (plain(heading).replace(" ", ""), "")


def _keys(text: str) -> list[str]:
    return [plain(each).replace(" ", "") for each in text.split(",")]


@dataclass
class Layout:
    names: list[str]
    separator: str = ","
    lines: int = 0  # up to and with the header
    rows: list[list[str]] = field(default_factory=list)  # the first ones
    name: str = ""  # of a known layout
    columns: dict[str, int] = field(default_factory=dict)  # by role
    repeat_from: int = 0  # where each row is a vehicle, the first of the columns that repeat
    decimal: str = "."

    @property
    def known(self) -> Mapping[str, Any]:
        return listing("trajectories")["layout"].get(self.name, {})

    @property
    def place(self) -> tuple[str, ...]:
        """The roles that say where a vehicle is."""
        return next((roles for roles in _PLACES if set(roles) <= self.columns.keys()), ())

    @property
    def clock(self) -> str:
        return "time" if "time" in self.columns else "frame"

    def title(self, role: str) -> str:
        return f"“{self.names[self.columns[role]][:40]}”"

    def unit(self, role: str) -> str:
        return name_and_unit(self.names[self.columns[role]])[1]

    def sample(self, role: str) -> list[str]:
        at = self.columns[role]
        return [row[at].strip() for row in self.rows if at < len(row) and row[at].strip()]

    def missing(self) -> list[str]:
        found = {"vehicle": "vehicle" in self.columns, "time": self.clock in self.columns, "position": self.place}
        return [role for role, there in found.items() if not there]

    def recognise(self, chosen: Mapping[str, Any]) -> None:
        keys, lists = [name_and_unit(name)[0] for name in self.names], listing("trajectories")
        self.name = next((name for name, each in lists["layout"].items() if set(_keys(each["signs"])) <= {*keys}), "")
        own = self.known.get("columns", {})
        headings = {role: text for role, text in lists["columns"].items() if not own or role not in ("x", "y")} | own
        for role, text in headings.items():
            if (key := next((key for key in _keys(text) if key in keys), None)) is not None:
                self.columns[role] = keys.index(key)
        given = {role: self._column(role, str(name)) for role, name in chosen.items()}
        # The user's own choice of place or time puts the others aside.
        for rivals in (({"latitude", "longitude"}, {"x", "y"}, {"position"}), ({"time"}, {"frame"})):
            if named := [each for each in rivals if any(given.get(role) is not None for role in each)]:
                for role in set().union(*rivals) - set().union(*named):
                    self.columns.pop(role, None)
        self.columns = {role: at for role, at in (self.columns | given).items() if at is not None}

    def _column(self, role: str, name: str) -> int | None:
        if role not in ROLES:
            raise ScenarioError(
                f"for trajectories, --column takes the roles {listed(ROLES, 'and', 12)}, not {role!r:.40}"
            )
        names = [each.casefold() for each in self.names]
        if name.strip().casefold() in names:
            return names.index(name.strip().casefold())
        if name.isdecimal() and len(name) < 6 and 1 <= int(name) <= len(names):
            return int(name) - 1
        if name != "none":
            raise ScenarioError(f"it has no column “{name:.40}”, only {listed(self.names, 'and', 12):.400}")
        return None

    def is_of_trajectories(self) -> bool:
        """Whether vehicles are followed. Counts with a row per vehicle, and detectors' readings, can look alike."""
        if self.missing():
            return False
        if self.name or self.repeat_from:
            return True
        if {word for name in self.names for word in plain(name).split()} & set(
            _keys(listing("trajectories")["other"]["words"])
        ):
            return False
        vehicle, place = self.columns["vehicle"], [self.columns[role] for role in self.place]
        seen = {tuple(row[at] for at in (vehicle, *place)) for row in self.rows if len(row) > max(vehicle, *place)}
        return len(seen) > len({each[0] for each in seen})


def _names(line: str, separator: str) -> tuple[list[str], int]:
    """The headings, and where the repeating ones begin if DataFromSky's "Trajectory(x; y; …)" marks them."""
    if separator == " ":
        return split_at_spaces(line.lstrip("# ")), 0
    names = [each.strip() for each in split(line, separator)]
    first = next((at for at, name in enumerate(names) if re.match(r"(?i)trajectory ?\(", name)), 0)
    if first:
        inner = separator.join(names[first:]).partition("(")[2].rpartition(")")[0]
        names[first:] = [each.strip() for each in re.split(r"[;,\t]", inner)]
    while names and not names[-1]:
        names.pop()
    return names, first if first < len(names) else 0


def _header(lines: list[str]) -> Layout:
    """The line that names most roles, or else the last one before the numbers."""
    ngsim, best, most = listing("trajectories")["layout"]["NGSIM"], Layout([]), (-1, 0)
    for number, line in enumerate(lines[:_TITLE_LINES]):
        for separator in "\t;,| ":
            if len(line) > 5000 or separator not in line or (separator == " " and re.search(r"[\t;,|]", line)):
                continue
            names, repeat_from = _names(line, separator)
            if sum(map(is_number, names[:30])) > 1:
                if most[0] < 1 and len(names) in (18, 24) and re.fullmatch(r"1\d{12}", names[3]):
                    layout = Layout([*ngsim["header"].split(), *[""] * (len(names) - 11)], separator, number)
                    layout.recognise({})
                    return layout
                continue
            layout = Layout(names, separator, number + 1, repeat_from=repeat_from)
            layout.recognise({})
            if (score := (len(layout.columns), len(names) * (separator != " "))) > most:
                best, most = layout, score
        if best.names and not best.missing():
            break
    return best


def _join_units(layout: Layout, line: str) -> None:
    """Take in a row of units under the header."""
    cells = [each.strip(" ()[]") for each in split(line[:5000], layout.separator)]
    if any(re.fullmatch(_UNITS, plain(cell)) for cell in cells) and not any(map(is_number, cells)):
        for at, cell in enumerate(cells[: len(layout.names)]):
            layout.names[at] += f" ({cell})" * bool(cell)
        layout.lines += 1


def _decimal(layout: Layout) -> str:
    cells = [cell for role in (layout.clock, *layout.place) if role in layout.columns for cell in layout.sample(role)]
    for evidence in (cells[:2000], [cell.strip() for row in layout.rows[:50] for cell in row[:50]]):
        if marks := [found.mark for found in map(numeral, evidence) if found and found.mark]:
            return max(".,", key=marks.count)
    # Only numbers such as 41.429 are left. Trajectories are measured finely, so these are not thousands.
    return "," if layout.separator != "," and sum("," in cell for cell in cells) > len(cells) / 2 else "."


def find_layout(head: str, choices: Choices) -> Layout:
    """From the first lines of a file. What is not recognised is left for `require_columns`."""
    lines = head.split("\n")
    layout = _header(lines)
    _join_units(layout, "".join(lines[layout.lines : layout.lines + 1]))
    layout.rows = [split(line, layout.separator) for line in lines[layout.lines :] if line.strip()]
    layout.columns = {}
    layout.recognise(choices.get("columns", {}) if layout.names else {})
    width = len(layout.names)
    longer = any(sum(bool(cell.strip()) for cell in row) >= width + 6 for row in layout.rows[:_EVIDENCE_ROWS])
    if not layout.repeat_from and not layout.missing() and (longer or layout.name == "pNEUMA"):
        first = min(layout.columns[role] for role in (layout.clock, *layout.place))
        repeats = all(len([*filter(str.strip, row[first:])]) % (width - first) == 0 for row in layout.rows[:3])
        if layout.columns["vehicle"] < first and (repeats or layout.name == "pNEUMA"):
            layout.repeat_from = first
    if choices.get("decimal", "point") not in ("point", "comma"):
        raise ScenarioError(f"--decimal takes point or comma, not {choices['decimal']!r:.40}")
    layout.decimal = {"point": ".", "comma": ","}.get(choices.get("decimal", "")) or _decimal(layout)
    has_both = layout.name == "NGSIM" and {"frame", "time"} <= layout.columns.keys()
    if has_both and any(re.fullmatch(r"(?i)1[.,]\d{1,9}e\+12", cell) for cell in layout.sample("time")[:20]):
        del layout.columns["time"]  # a spreadsheet has rounded it to 1.11343E+12
    return layout


def require_columns(layout: Layout, source: str) -> None:
    """Ask for the columns that were not recognised."""
    free = [name or str(at + 1) for at, name in enumerate(layout.names) if at not in layout.columns.values()]
    if len(free) < len(missing := layout.missing()) or not layout.rows:
        raise ScenarioError(
            "it holds no trajectories, which need a header and rows with a vehicle, a time and a position"
        )
    questions = [
        Question(
            "columns", f"No column is recognised as the {role}", [f"{role}={n:.60}" for n in free[at:] + free[:at]]
        )
        for at, role in enumerate(missing)
    ]
    if questions:
        raise Unsettled(source, questions)

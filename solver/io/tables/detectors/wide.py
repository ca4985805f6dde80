"""Tables with columns for each detector or lane, turned into a row for each."""

import re
from dataclasses import replace
from typing import NamedTuple

from solver.io.tables.cells import Row, require_room
from solver.io.tables.clocks import clock
from solver.io.tables.headers import is_number, meaning_of
from solver.io.tables.numerals import Cell
from solver.io.tables.roles import is_statistic
from solver.io.tables.table import Table, text_of
from solver.io.tables.vocabulary import says, words_of

MEASURES = ("speed", "flow", "density", "occupancy")
UNNAMED = "Value"  # the heading of what stands under headings that are only the detectors' names
_NUMBER = r"(-?\d+(?:[.,]\d+)?)"
_POSITIONS = (
    # Not the m of "5 m/s", nor the km of "100 km_h".
    re.compile(
        rf"(?i)(?:(?<![a-z])(?:x|at)[ =_]*|(?<![a-z\d.,/])){_NUMBER}[ _]?(m|km|mi|ft)(?![a-z]|[ _]?/|[ _][hs](?![a-z]))"
    ),
    re.compile(rf"(?i)(?<![a-z/])(km|mile|mp|pm|mm)[ =_]?{_NUMBER}"),
    re.compile(rf"(?i)(?<![a-z])(?:x|at)[ =_]*{_NUMBER}()"),
)
_LANE = re.compile(r"(?i)(?<![a-z])(?:lane|ln)[ _]?(\d+)")
_PIECE = re.compile(r"[^\s_()\[\]:=]+")


class _Heading(NamedTuple):
    detector: str
    position: str  # with its unit, if it has one
    lane: str
    rest: str  # what was measured


def _position_in(name: str) -> tuple[re.Match[str] | None, str]:
    for number, pattern in enumerate(_POSITIONS):
        if found := pattern.search(name):
            digits, unit = found.groups()[:: -1 if number == 1 else 1]
            return found, f"{digits} {'mi' if number == 1 and unit.lower() != 'km' else unit.lower()}".strip()
    return None, ""


def _parts(name: str) -> _Heading:
    lane, name = found[1] if (found := _LANE.search(name)) else "", _LANE.sub(" ", name)
    found, position = _position_in(name)
    label = [found[0]] if found else []
    name = name.replace(found[0], " ", 1) if found else name
    unknown = list(meaning_of(name).rest)
    for piece in _PIECE.findall(name):
        if (words := words_of(piece)) and all(word in unknown for word in words) and not says(piece, "equivalent"):
            label.append(piece)
            name = re.sub(rf"(?<![^\s_()\[\]:=]){re.escape(piece)}(?![^\s_()\[\]:=])", " ", name, count=1)
            unknown = [word for word in unknown if word not in words]
    if not position and len(label) == 1 and re.fullmatch(_NUMBER, label[0]):
        position = label[0]
    return _Heading(" ".join(label), position, lane, " ".join(re.sub(r"[(\[]\s*[)\]]|_", " ", name).split()))


def _with_header(table: Table) -> Table:
    """A header that holds the detectors' positions or numbers looks like a row of data."""
    if len(table.rows) < 3 or is_number((first := table.rows[0]).cells[0]) or not is_number(table.rows[1].cells[0]):
        return table
    if any(table.names) and first.cells[0] != "" and meaning_of(str(first.cells[0])).quantity != "time":
        return table
    names, group = [], ""
    for index, cell in enumerate(first.cells):
        group = (table.names[index] if index < len(table.names) else "") or group
        names.append(f"{group} {text_of(cell)}".strip() if index else text_of(cell) or group or "Time")
    return replace(table, names=names, rows=table.rows[1:], above=[*table.above, first])


def _is_measure(name: str) -> bool:
    meaning = meaning_of(name)
    return (meaning.quantity in MEASURES or (not meaning.quantity and bool(meaning.vehicle))) and not is_statistic(
        meaning
    )


def _headings(table: Table) -> dict[int, _Heading]:
    """By column, those that belong to one detector or one lane among several."""
    parts = {index: _parts(name) for index, name in enumerate(table.names) if name}
    found = {
        index: each
        for index, each in parts.items()
        if _is_measure(each.rest) and not is_statistic(meaning_of(each.detector))
    }
    kinds = {meaning_of(name).quantity for index, name in enumerate(table.names) if index not in found}
    if kinds & {"position", "detector"} and any(_is_place(table, index) for index in parts if index not in found):
        found = {index: each for index, each in found.items() if each.lane}  # its rows name the detectors already
        return {index: each._replace(detector="", position="") for index, each in found.items()}
    if len({each.detector for each in found.values()} - {""}) > 1:
        return {index: each for index, each in found.items() if each.detector}
    if found:
        return {index: each._replace(detector="", position="") for index, each in found.items() if each.lane}
    bare = [index for index in parts if index and table.mostly(index, lambda cell: is_number(cell) and not clock(cell))]
    bare = [index for index in bare if meaning_of(table.names[index]).quantity not in ("time", "date")]
    return {index: _Heading(table.names[index], parts[index].position, "", UNNAMED) for index in bare if len(bare) > 1}


def _is_place(table: Table, index: int) -> bool:
    """Whether a column tells, row by row, which detector that is. A heading such as "x = 200" does not."""
    name = table.names[index]
    return meaning_of(name).quantity in ("position", "detector") and not re.search(r"\d", name)


def lengthened(table: Table) -> Table:
    """The table with a row for each time, detector and lane. One that is like that already stays as it is."""
    table = _with_header(table)
    if not (headings := _headings(table)):
        return table
    groups: dict[tuple[str, str, str], dict[str, int]] = {}
    for index, each in headings.items():
        own = groups.setdefault(each[:3], {})
        own[each.rest if each.rest not in own else f"{each.rest} ({index + 1})"] = index
    numbers = [position for _, position, _ in groups]
    if all(map(str.isdigit, numbers)) and max(map(int, numbers)) - min(map(int, numbers)) < 2 * len(groups):
        groups = {(detector, "", lane): own for (detector, _, lane), own in groups.items()}  # 1, 2, 3 are only names
    used = [at for at in range(3) if any(key[at] for key in groups)]
    measures = list(dict.fromkeys(name for own in groups.values() for name in own))
    # A measure without a detector or a lane is their total.
    others = [
        i for i, name in enumerate(table.names) if i not in headings and meaning_of(name).quantity not in MEASURES
    ]
    require_room(len(table.rows) * len(groups), len(others) + len(used) + len(measures), table.source)
    rows = []
    for line, cells in table.rows:
        padded: list[Cell] = [*cells, *[""] * (len(table.names) - len(cells))]
        shared = [padded[index] for index in others]
        for key, own in groups.items():
            values = [padded[own[name]] if name in own else "" for name in measures]
            rows.append(Row(line, [*shared, *(key[at] for at in used), *values]))
    names = [
        *(table.names[index] for index in others),
        *(("Detector", "Position", "Lane")[at] for at in used),
        *measures,
    ]
    detail = f"Each {'detector' if 0 in used else 'lane'} has its own columns, so each is read as a row."
    return replace(table, names=names, rows=rows, details=(*table.details, detail))

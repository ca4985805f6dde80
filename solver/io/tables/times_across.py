"""Sheets whose times run across the columns, turned into a row for each time."""

import re
from itertools import zip_longest

from solver.io.tables.cells import Row, require_room
from solver.io.tables.clocks import clock, span
from solver.io.tables.headers import is_number, meaning_of
from solver.io.tables.numerals import Cell

_WITHIN = 30  # rows
_HOUR = re.compile(r"(?i)(?:h|hr|hour)?[ _]?(\d\d?)(?:\.0)?h?")


def _times_in(cells: list[Cell]) -> dict[int, Cell]:
    """By column, the times that a row holds, if it could be a header of times."""
    times: dict[int, Cell] = {index: cell for index, cell in enumerate(cells) if clock(cell)}
    hours = {index: pair for index, cell in enumerate(cells) if (pair := span(cell)) and pair[1] - pair[0] == 1}
    if len(hours) > 2 and max(hours.values())[1] <= 24:
        return {index: f"{start:02.0f}:00-{end:02.0f}:00" for index, (start, end) in hours.items()}
    numbered = {index: int(found[1]) for index, cell in enumerate(cells) if (found := _HOUR.fullmatch(str(cell)))}
    if list(numbered.values()) in (list(range(24)), list(range(1, 25))):
        return {index: f"{hour:02}:00-{hour + 1:02}:00" for hour, index in enumerate(numbered)}
    return times if any(index + 1 in times for index in times) else {}


def _names_columns(cells: list[Cell], times: dict[int, Cell]) -> bool:
    """Whether a row is a second header, with a different word for each time, such as V00 to V95."""
    words = {cells[index] for index in times if index < len(cells)} - {""}
    return len(words) == len(times) and not any(map(is_number, cells))


def turned(rows: list[Row], source: str) -> list[Row] | None:
    """A header and the rows beneath it, or None where the times do not run across."""
    at, times = next(((at, found) for at, row in enumerate(rows[:_WITHIN]) if (found := _times_in(row.cells))), (0, {}))
    if not times:
        return None
    header, below = rows[at], [row for row in rows[at + 1 : at + _WITHIN] if _times_in(row.cells) != times]
    beneath = [cell for _, cells in below for index, cell in enumerate(cells) if index in times and cell != ""]
    timed = any((read := clock(cell)) and not read.day for _, cells in below for cell in cells)
    if timed or any(map(clock, beneath)) or 2 * sum(map(is_number, beneath)) <= len(beneath):
        return None
    if _names_columns(second := rows[at + 1].cells, times):
        both = zip_longest(header.cells, second, fillvalue="")
        header, at = Row(rows[at + 1].line, [lower or upper for upper, lower in both]), at + 1
    others = [index for index in range(len(header.cells)) if index not in times]
    others = [i for i in others if i < min(times) or meaning_of(str(header.cells[i])).vehicle != "total"]
    # The corner may say "Time" for the row that it begins, or give the unit of every cell.
    names = ["" if meaning_of(str(header.cells[i])).quantity == "time" else header.cells[i] for i in others]
    unit = next(filter(None, (meaning_of(str(name), "flow").unit for name in names)), None)
    require_room(len(rows) * len(times), len(others) + 2, source)
    result = [Row(header.line, [*names, "Time", f"Vehicles ({unit.label})" if unit else "Volume"])]
    for line, cells in rows[at + 1 :]:
        if clock(cells[min(min(times), len(cells) - 1)]) and (again := _times_in(cells)):
            times = again
            require_room(len(rows) * len(times), len(others) + 2, source)
            continue
        padded = [*cells, *[""] * (max(len(header.cells), max(times) + 1) - len(cells))]
        if all(padded[index] == "" for index in times):
            result.append(Row(line, cells))  # the heading of a block
            continue
        labels = [padded[index] for index in others]
        # What follows the times, such as a mean, is of the whole row and must be counted once.
        first = min(times)
        repeated = [padded[each] if each < first or not is_number(padded[each]) else "" for each in others]
        for index, time in times.items():
            result.append(Row(line, [*(labels if index == first else repeated), time, padded[index]]))
    return result

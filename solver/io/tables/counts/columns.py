"""The roles of a count sheet's columns, from their names and from what they hold."""

from collections.abc import Sequence

from solver.io.tables.classes import NOT_SIMULATED, code_of
from solver.io.tables.clocks import clock, day_of, span
from solver.io.tables.headers import Meaning, is_number, meaning_of, parts_of
from solver.io.tables.numerals import Cell
from solver.io.tables.roles import Columns, is_amount, is_statistic
from solver.io.tables.table import Table
from solver.io.tables.vocabulary import heading, listing, phrases, plain, says, words_of


def is_date(cell: Cell) -> bool:
    """Also as a spreadsheet's count of days, or as 20240304."""
    text = str(cell).removesuffix(".0")
    if text.isascii() and text.isdigit() and len(text) < 9:
        return 20_000 < int(text) < 80_000 or 1950_01_01 <= int(text) <= 2200_12_31
    return bool(day_of(cell) or ((found := clock(cell)) and found.day))


def names_class(cell: Cell) -> bool:
    """The cell "Van" does, and "Van Duzer Street" does not."""
    return isinstance(cell, str) and bool(meaning_of(cell).names) and not meaning_of(cell).rest


def unknown_words(name: str) -> str:
    """What a time column's name says beyond the time, its unit, and its start or end."""
    text = " ".join(meaning_of(name, "time").rest)
    for key in ("start", "end", "hour", "label.date"):
        text = phrases(f"headings.{key}").without(text)
    return text


def _dates(table: Table, free: Sequence[int]) -> list[int]:
    """The column of dates, or those of the year, the month and the day."""
    for index in free:
        named = meaning_of(table.names[index]).quantity == "date" or says(table.names[index], "label.date")
        at_midnight = all((found := clock(cell)) and found.day and not found.start for cell in table.sample(index))
        timed = any((found := clock(cell)) and found.start for cell in table.sample(index))
        if not timed and (at_midnight or table.mostly(index, day_of) or (named and table.mostly(index, is_date))):
            return [index]
    calendar = [{*map(plain, words.split(","))} for words in listing("headings")["calendar"].values()]
    parts = [next((i for i in free if plain(table.names[i]) in words), -1) for words in calendar]
    return parts if min(parts) >= 0 and all(table.mostly(index, is_amount) for index in parts) else []


def _follows(table: Table, first: int, second: int) -> bool:
    """Whether each time in the second column is the next row's in the first, as under a merged "Time"."""
    starts, ends = table.column(first)[1:200], table.column(second)[:199]
    return starts != ends[1:] and 2 * sum(start == end for start, end in zip(starts, ends, strict=False)) > len(starts)


def _times(table: Table, meanings: Sequence[Meaning], free: Sequence[int]) -> Columns:
    names = table.names
    plausible = [i for i in free if not says(names[i], "measure") and not meanings[i].names]
    clocks = [i for i in free if table.mostly(i, clock) and (i in plausible or meanings[i].quantity != "time")]
    numbers = [
        i
        for i in plausible
        if (meanings[i].quantity == "time" or (names[i] and not unknown_words(names[i]) and not meanings[i].vehicle))
        and (meanings[i].quantity == "time" or says(names[i], "start") or says(names[i], "end"))
        and table.mostly(i, lambda cell: is_number(cell) or span(cell))
    ]
    found = clocks or numbers or [i for i in plausible if not meanings[i].quantity and table.mostly(i, span)]
    if not clocks and len(found) == 1:  # the end may have no name, and a dash may stand between the two
        found += [
            i for i in (found[0] + 1, found[0] + 2) if i in free and not names[i] and _follows(table, found[0], i)
        ]
    ends = [i for i in found if says(names[i], "end") and not says(names[i], "start")]
    starts = [i for i in found if i not in ends]
    if len(starts) == 2 and not ends and _follows(table, *starts):
        return {"time": starts[:1], "end": starts[1:]}
    if not starts:
        return {"time": ends}
    hours, minutes = [i for i in starts if says(names[i], "hour")], [i for i in starts if heading(names[i]) == "min"]
    if not clocks and hours and minutes:
        return {"time": hours[:1], "minute": minutes[:1]}
    for better in (lambda name: not unknown_words(name), lambda name: says(name, "start")):
        starts = [i for i in starts if better(names[i])] or starts
    if len({tuple(table.column(i)[:200]) for i in starts}) == 1:  # as in blocks side by side
        starts, ends = starts[:1], ends[:1]
    return {"time": starts, "end": ends}


def _holds_counts(table: Table, index: int, meaning: Meaning) -> bool:
    name = table.names[index]
    if not any(map(is_amount, table.sample(index))):
        return False
    as_flow = meaning_of(name, "flow")
    if meaning.names != as_flow.names or code_of(name, True) or day_of(name):  # the first is the user's word
        return True
    rest = " ".join(as_flow.rest)
    if says(rest, "measure") or is_statistic(as_flow) or "id" in as_flow.rest:
        return False
    if meaning.quantity == "flow" or (meaning.vehicle and meaning.quantity in ("", "class", "group", "detector")):
        return True
    parts, unknown = parts_of(as_flow)
    return bool(parts) and not unknown and meaning.quantity in ("", "group", "date", "detector")


def _class_column(table: Table, meanings: Sequence[Meaning], free: Sequence[int]) -> list[int]:
    spelt = [i for i in free if table.mostly(i, names_class)]
    named = [i for i in free if meanings[i].quantity == "class"]
    loose = [i for i in named if meanings[i].rest not in ((), ("id",), ("name",), ("code",))]
    # "Market Bus Stop" under "Site" is no class.
    unnamed = [i for i in spelt if meanings[i].quantity not in ("group", "position", "detector")]
    return ([i for i in named if i in spelt] or unnamed or [i for i in named if i not in loose])[:1]


def _is_group(table: Table, index: int, meaning: Meaning) -> bool:
    if table.mostly(index, is_number):
        return meaning.quantity == "group" and not says(table.names[index], "measure")
    if meaning.quantity in ("group", "position") or says(table.names[index], "label.group"):
        return True
    parts = [parts_of(meaning_of(str(cell))) for cell in table.sample(index)]
    return meaning.quantity != "date" and all(named and not unknown for named, unknown in parts)


def find(table: Table, meanings: Sequence[Meaning], bare: str, free: Sequence[int]) -> Columns:
    """Those of the `free` columns that could play each role."""
    found: Columns = {}

    def left() -> list[int]:
        return [index for index in free if not any(index in indices for indices in found.values())]

    found["date"] = _dates(table, free)
    found |= _times(table, meanings, left())
    if not found["time"] and len(found["date"]) == 1:
        found["time"] = found.pop("date")
    counts = [index for index in left() if _holds_counts(table, index, meanings[index])]
    for index in [index for index in counts if not says(table.names[index], "equivalent")] or counts:
        vehicle = meanings[index].vehicle
        role = "unused" if vehicle in NOT_SIMULATED else "flow" if vehicle in ("", "total") else f"{vehicle}_flow"
        found.setdefault(role, []).append(index)
    others = [index for index in left() if index not in counts]
    if counts and not found.get("end"):  # beside one vehicle, a duration is how long it was seen
        lasting = [i for i in others if says(table.names[i], "duration") and not meanings[i].names]
        found["duration"] = [i for i in lasting if meaning_of(table.names[i], "time").unit][:1]
    found["class"] = _class_column(table, meanings, others)
    others = [index for index in others if index not in found["class"]]
    found["detector"] = [index for index in others if meanings[index].quantity == "detector"][:1]
    found["group"] = [i for i in others if i not in found["detector"] and _is_group(table, i, meanings[i])]
    numbered = [index for index in left() if meanings[index].quantity == "id" or "id" in meanings[index].rest]
    found["id"] = [
        index for index in numbered if {"veh", "track", "tracker", "object"} & {*words_of(table.names[index])}
    ][:1]
    return {role: indices for role, indices in found.items() if indices}

"""Forms laid out in blocks, as plain tables: what heads a block, or is written only once, is put in every row."""

from dataclasses import replace
from itertools import zip_longest
from weakref import WeakKeyDictionary

from solver.io.tables.cells import Row, require_room
from solver.io.tables.clocks import clock, day_of, span
from solver.io.tables.counts.columns import names_class
from solver.io.tables.headers import is_number, meaning_of, parts_of
from solver.io.tables.numerals import Cell
from solver.io.tables.table import Table, texts_of

_FLATTENED: WeakKeyDictionary[Table, Table | None] = WeakKeyDictionary()  # a preview reads one table again and again


def _is_time(cell: Cell) -> bool:
    return bool(clock(cell) or span(cell))


def _has_counts(cells: list[Cell]) -> bool:
    if any(isinstance(cell, float) or cell.isdigit() for cell in cells):  # far quicker to tell
        return True
    return any(is_number(cell) and not _is_time(cell) for cell in reversed(cells) if cell != "")


def _under_times(table: Table) -> Table:
    """A time on a row of its own, with a row for each direction or class beneath it in the same column."""
    rows = [*(row for row in table.above[-1:] if any(map(_is_time, row.cells[:1]))), *table.rows]
    at = next(index for index, cell in enumerate(rows[0].cells) if cell != "")
    if not _is_time(rows[0].cells[at]) or _has_counts(rows[0].cells):
        return table
    found, time = [], rows[0].cells[at]
    for line, cells in rows:
        if (first := cells[at] if at < len(cells) else "") != "" and _is_time(first):
            if _has_counts(cells):
                return table
            time = first
        else:
            found.append(Row(line, [time, *cells]))
    names = ["Time", *("" if index == at else name for index, name in enumerate(table.names))]
    detail = "Each time heads the rows beneath it."
    return replace(table, names=names, rows=found, above=(), details=(*table.details, detail)) if found else table


def _heading(row: Row, names: list[str]) -> str:
    """The text of a row that could head a block, without a label such as "Direction:"."""
    texts = [text for text in texts_of(row) if text]
    if len(texts) > 2 or _is_time(texts[0]) or is_number(texts[0]) or all(text in names for text in texts):
        return ""
    if len(texts) == 2 and meaning_of(texts[0]).quantity not in ("group", "date", "position", "class"):
        return ""
    before, _, after = texts[-1].partition(":")
    return f"{texts[0]} {texts[1]}" if is_number(texts[-1]) else after.strip() or before


def _new_order(row: Row, names: list[str]) -> list[int] | None:
    """Where the columns under a repeated header belong; None if the row is no header. New names join `names`."""
    texts = texts_of(row)
    if len(texts) - texts.count("") < 2 or any(map(is_number, texts)):
        return None
    if all(text in name for text, name in zip(texts, names, strict=False)):
        return list(range(len(names)))
    meanings = [meaning_of(text) for text in texts]
    if not any(each.quantity == "time" for each in meanings) or not any(each.names for each in meanings):
        return None
    names += [text for text in dict.fromkeys(texts) if text not in names]
    return [names.index(text) for text in texts]


def _under_headings(table: Table) -> Table:
    """Blocks one above another, each under a heading such as "Northbound", and perhaps under the header again."""
    names, order = list(table.names), list(range(len(table.names)))
    waiting = [(row.line, text) for row in table.above if (text := _heading(row, names))]
    blocks: list[tuple[list[tuple[int, str]], list[Row]]] = []
    headers = 0
    for row in table.rows:
        if not _has_counts(row.cells) and not any(map(clock, row.cells)):
            if new := _new_order(row, names):
                require_room(len(table.rows), len(names), table.source)
                order, headers = new, headers + 1
                continue
            if text := _heading(row, names):
                waiting.append((row.line, text))
                continue
        if waiting or not blocks:
            blocks.append((waiting, []))
            waiting = []
        if order != list(range(len(order))):
            placed = dict(zip(order, row.cells, strict=False))
            row = Row(row.line, [placed.get(index, "") for index in range(len(names))])
        blocks[-1][1].append(row)
    if not blocks or (len(blocks) == 1 and not headers):
        return table
    depth = min(len(headings) for headings, _ in blocks)  # the first block has the sheet's titles above it too
    labels = [[text for _, text in headings[len(headings) - depth :]] for headings, _ in blocks]
    levels = [level for level in range(depth) if len({each[level] for each in labels}) > 1]
    rows = [
        Row(line, [*(label[level] for level in levels), *cells])
        for label, (_, block) in zip(labels, blocks, strict=True)
        for line, cells in block
    ]
    notes = [*waiting, *(each for headings, _ in blocks[1:] for each in headings[: len(headings) - depth])]
    left_out = table.left_out | {line: f"a note, “{text[:20]}”" for line, text in notes}
    # "Morning" and "Evening" are no groups. A heading that is not known becomes one only where the times repeat.
    added = ["Block" if all(parts_of(meaning_of(each[level]))[0] for each in labels) else "" for level in levels]
    details = (*table.details, *["Each block's heading is put in its rows."] * bool(levels))
    return replace(table, names=[*added, *names], rows=rows, left_out=left_out, details=details)


def _is_label(table: Table, index: int) -> bool:
    meaning = meaning_of(table.names[index])
    if meaning.quantity in ("date", "group", "detector", "class") and not meaning.rest:
        return True
    return table.mostly(index, lambda cell: day_of(cell) or names_class(cell) or _names_part(cell))


def _names_part(cell: Cell) -> bool:
    return bool(parts_of(meaning_of(str(cell)))[0])


def _first_cells(table: Table) -> list[Cell]:
    """What each column holds first, down to the first row of data. A row of units may stand above that."""
    first: list[Cell] = [""] * len(table.names)
    for _, cells in table.rows:
        first = [known if known != "" else cell for known, cell in zip_longest(first, cells, fillvalue="")]
        if _has_counts(cells) or any(map(_is_time, cells)):
            break
    return first[: len(table.names)]


def _filled_down(table: Table) -> Table:
    """A label or a time that is written once for several rows, as merged cells are saved in a CSV."""
    first = _first_cells(table)
    labels = [index for index, cell in enumerate(first) if cell != "" and _is_label(table, index)]
    blanks = {index: table.column(index).count("") for index in labels}
    if any(5 * count < len(table.rows) for count in blanks.values()):  # or a row without its time is more likely a sum
        blanks |= {index: table.column(index).count("") for index, cell in enumerate(first) if _is_time(cell)}
    if not (sparse := [index for index, count in blanks.items() if 5 * count >= 2 * len(table.rows)]):
        return table
    rows: list[Row] = []
    last: list[Cell] = [""] * len(table.names)
    for line, cells in table.rows:
        padded = [*cells, *[""] * (len(table.names) - len(cells))]
        last = [last[index] if index in sparse and cell == "" else cell for index, cell in enumerate(padded)]
        rows.append(Row(line, last))
    details = [f"An empty cell under {table.title(index)} repeats the one above." for index in sparse]
    return replace(table, rows=rows, details=(*table.details, *details))


def flattened(table: Table) -> Table:
    """The table with every label in every row."""
    if table not in _FLATTENED:
        found = table
        for step in (_under_times, _under_headings, _filled_down):
            found = step(found) if found.rows else found
        _FLATTENED[table] = None if found is table else found
    return _FLATTENED[table] or table

"""Delimited text, block by block, as columns of cells. numpy's parser reads every block that is regular."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from solver.io.trajectories.collector import Collector
from solver.io.trajectories.layout import Layout, split

_SMALLEST = 400  # lines; a block with an odd row is halved down to this, to keep the rest on the quick path


def _roles(layout: Layout) -> dict[str, int]:
    wanted = ("vehicle", layout.clock, *layout.place, "type", "group")
    return {role: layout.columns[role] for role in wanted if role in layout.columns}


def _regular(collector: Collector, lines: list[str], first: int) -> bool:
    """Read the lines at once, if each is a whole row with numbers where they belong."""
    layout, text = collector.layout, "\n".join(lines)
    roles, separator = _roles(layout), layout.separator
    if separator != " " and '"' not in text:
        marks = lines[0].count(separator)
        extra = lines[0].split(separator)[len(layout.names) :]
        if text.count(separator) != marks * len(lines) or "".join(extra).strip():
            return False
    numeric = layout.place if collector.clock else (*layout.place, layout.clock)
    # Only where a point is the decimal mark can numpy read the numbers itself.
    kinds = [(role, float if role in numeric and layout.decimal == "." else object) for role in roles]
    if not lines[0].strip():
        return False
    try:
        table = np.loadtxt(
            lines,
            np.dtype(kinds),
            comments=None,
            delimiter=None if separator == " " else separator,
            usecols=list(roles.values()),
            quotechar='"',
            ndmin=1,
        )
    except ValueError:
        return False
    if len(table) != len(lines):
        return False
    collector.add({role: table[role] for role in roles}, first + np.arange(len(lines)))
    return True


def _one_by_one(collector: Collector, lines: list[str], first: int) -> None:
    layout, rows, numbers = collector.layout, [], []
    roles, width = _roles(layout), len(layout.names)
    needed, heading = max(roles.values()) + 1, layout.names[roles["vehicle"]]
    for number, line in enumerate(lines, first):
        cells = split(line, layout.separator)
        if not any(map(str.strip, cells)):
            continue
        if any(map(str.strip, cells[width:])):
            collector.skip(number, "more cells than the header has")
            continue
        cells += [""] * (needed - len(cells))
        if cells[roles["vehicle"]].strip() != heading:  # files that were joined repeat their header
            rows.append(cells)
            numbers.append(number)
    collector.add({role: [row[at] for row in rows] for role, at in roles.items()}, numbers)


def _samples(collector: Collector, lines: list[str], first: int, halvings: int = 3) -> None:
    if not lines or _regular(collector, lines, first):
        return
    if len(lines) < _SMALLEST or not halvings:
        _one_by_one(collector, lines, first)
    else:
        half = len(lines) // 2
        _samples(collector, lines[:half], first, halvings - 1)
        _samples(collector, lines[half:], first + half, halvings - 1)


def _vehicles(collector: Collector, lines: list[str], first: int) -> None:
    """Each row is a vehicle, and its last columns repeat for each sample."""
    layout = collector.layout
    roles, start = _roles(layout), layout.repeat_from
    period = len(layout.names) - start
    columns: dict[str, list[Any]] = {role: [] for role in roles}
    numbers: list[int] = []
    for number, line in enumerate(lines, first):
        cells = split(line, layout.separator)
        while cells and not cells[-1].strip(" \t,;"):
            cells.pop()
        if not cells or cells[0].strip() == layout.names[0]:
            continue
        count, rest = divmod(max(len(cells) - start, 0), period)
        if rest or not count:
            collector.skip(number, "it ends in the middle of a sample" if count else "it holds no sample")
        if count:
            for role, at in roles.items():
                columns[role] += [cells[at]] * count if at < start else cells[at : start + count * period : period]
            numbers += [number] * count
    collector.add(columns, numbers)


def read_rows(collector: Collector, blocks: Iterable[str]) -> None:
    """Give the collector all that follows the header. Each block ends with a line."""
    layout, first = collector.layout, 1
    for block in blocks:
        lines = block.removesuffix("\n").split("\n")
        header = layout.lines if first == 1 else 0
        (_vehicles if layout.repeat_from else _samples)(collector, lines[header:], first + header)
        first += len(lines)

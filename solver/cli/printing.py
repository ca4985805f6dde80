"""Tables and suggested commands in the terminal."""

import re
import shlex
import sys
import textwrap
import unicodedata
from itertools import zip_longest

from solver.analysis.street_tables import Table


def quoted(path: str) -> str:
    """A file's name as it must be typed in this system's shell."""
    if sys.platform == "win32":  # cmd knows only double quotes, and no name can hold one
        return path if re.fullmatch(r"[\w.:/\\-]+", path) else f'"{path}"'
    return shlex.quote(path)


def _width(text: str) -> int:
    return sum(0 if unicodedata.combining(each) else 1 + (unicodedata.east_asian_width(each) in "WF") for each in text)


def print_table(table: Table) -> None:
    """Print it with its title and note, unless it has no rows."""
    if not table.rows:
        return
    rows = [["".join(each if each.isprintable() else " " for each in cell) for cell in row] for row in table.texts()]
    headings = [
        textwrap.wrap(heading, max(8, *map(_width, cells)), break_long_words=False)
        for heading, *cells in zip(table.headings, *rows, strict=True)
    ]
    lines = [*zip_longest(*headings, fillvalue=""), *rows]
    widths = [max(map(_width, cells)) for cells in zip(*lines, strict=True)]
    print(f"\n{table.title}")
    for line in lines:
        gaps = (" " * (width - _width(cell)) for cell, width in zip(line, widths, strict=True))
        cells = zip(table.columns, line, gaps, strict=True)
        print("  ".join(cell + gap if column.decimals is None else gap + cell for column, cell, gap in cells).rstrip())
    if table.note:
        print(textwrap.fill(table.note, 110))

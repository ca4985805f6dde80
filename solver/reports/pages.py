"""Blocks of text, tables and figures, set as a PDF by Typst.

They reach the template as data, and never as markup, so a user's text is only ever text.
"""

import json
import tempfile
from collections.abc import Callable, Iterable, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

from solver import limits
from solver.analysis.street_tables import Table
from solver.errors import WriteError
from solver.io.lettering import lettering, needs_installed_fonts
from solver.reports.options import short
from solver.resources import RESOURCES

_TITLE_LETTERS = 160  # of the line above a group of rows, which is repeated on every page


def _plain(value: Any, letters: set[str]) -> Any:
    """Without control characters. Every letter is added to `letters`."""
    if isinstance(value, dict):
        return {key: _plain(each, letters) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each, letters) for each in value]
    if not isinstance(value, str):
        return value
    text = "".join(each if each.isprintable() or each in "\n\u200c\u200d" else " " for each in value)
    letters.update(text)
    return text


def check_rows(rows: int) -> None:
    """Refuse a report with so many rows in its tables, if that is too many."""
    if rows > limits.REPORT_ROWS:
        raise WriteError(
            f"the report's tables would have more than {limits.REPORT_ROWS:,} rows. Compare fewer options, or write an "
            ".xlsx file"
        )


class Pages:
    def __init__(self) -> None:
        self._blocks: list[dict[str, Any]] = []
        self._figures: list[Callable[[], bytes]] = []
        self._rows = 0

    def add(self, kind: str, **parts: Any) -> None:
        """A block of a kind that resources/report/report.typ knows."""
        self._blocks.append({"kind": kind, **parts})

    def heading(self, text: str, level: int = 1) -> None:
        self.add("heading", text=text, level=level)

    def text(self, *paragraphs: str, lead: bool = False) -> None:
        """A `lead` stays on the page of what follows it."""
        for text in filter(None, paragraphs):
            self.add("text", text=text, lead=lead)

    def figure(self, draw: Callable[[], bytes], caption: str) -> None:
        """`draw` gives an SVG file, and is called once all blocks are known."""
        self.add("figure", file=f"{len(self._figures)}.svg", caption=caption)
        self._figures.append(draw)

    def table(
        self,
        table: Table,
        caption: str = "",
        grouped: int = 0,
        bold: Callable[[list[str]], bool] = lambda row: False,
        widths: Sequence[float] = (),
    ) -> None:
        """The first `grouped` columns become a line above their rows. `widths` are parts of the page, or 0 to fit."""
        if not table.rows:
            return
        self._rows += len(table.rows)
        check_rows(self._rows)
        groups = [
            {
                "title": ", ".join(short(each.strip(), _TITLE_LETTERS) for each in key),
                "rows": [{"cells": row[grouped:], "bold": bold(row[grouped:])} for row in rows],
            }
            for key, rows in groupby(table.texts(), lambda row: row[:grouped])
        ]
        columns = [
            {
                "label": column.label,
                "unit": column.unit,
                "left": column.decimals is None and not column.key,
                "width": width,
            }
            for column, width in zip(table.columns[grouped:], [*widths, *[1] * len(table.columns)], strict=False)
        ]
        self.add("table", caption=caption or table.title, columns=columns, groups=groups, note=table.note)

    def as_pdf(self, about: dict[str, str], progress: Callable[[float], None], warn: Callable[[str], None]) -> bytes:
        import matplotlib
        import typst

        letters: set[str] = set()
        data = json.dumps(_plain({**about, "blocks": self._blocks}, letters))
        _warn_of_missing(letters, warn)
        try:
            with tempfile.TemporaryDirectory(prefix="hetaro-") as name:
                folder = Path(name)
                for number, draw in enumerate(self._figures):
                    progress(0.85 * number / len(self._figures))
                    (folder / f"{number}.svg").write_bytes(figure := draw())
                    letters.update(figure.decode())
                progress(0.85)
                (folder / "report.json").write_text(data, encoding="utf-8")
                (folder / "report.typ").write_bytes((RESOURCES / "report" / "report.typ").read_bytes())
                fonts = [str(Path(matplotlib.get_data_path(), "fonts", "ttf"))]  # the figures' own
                # Typst holds the interpreter's lock while it lists the installed fonts, and there can be thousands.
                plain = not needs_installed_fonts(letters)
                return typst.compile(str(folder / "report.typ"), root=name, font_paths=fonts, ignore_system_fonts=plain)
        except OSError as error:
            raise WriteError(f"cannot lay the report out in a temporary folder: {error.strerror or error}") from None


def _warn_of_missing(letters: Iterable[str], warn: Callable[[str], None]) -> None:
    if missing := lettering("".join(sorted(each for each in letters if not each.isascii())), 10**6).missing:
        warn(
            f"No installed font has the letter {missing[0]} (U+{ord(missing[0]):04X}), so the report may show a box. "
            "A Noto font would add it."
        )

"""The text of a file, piece by piece, whether it is plain, gzipped or a workbook, and however it is encoded."""

import codecs
import gzip
import io
import os
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from solver import limits
from solver.errors import ScenarioError
from solver.io.files import read_bytes, utf16_of
from solver.io.tables.table import GZIP
from solver.io.tables.workbook import SIGNATURES, workbook_sheets

BLOCK = 2_000_000  # characters
HEAD = 200_000
LONGEST_LINE = 16_000_000  # a row per vehicle holds all of its samples


def _as_windows(error: Any) -> tuple[str, int]:
    return error.object[error.start : error.end].decode("cp1252", errors="replace"), error.end


codecs.register_error("hetaro-windows", _as_windows)


def _encoding(start: bytes) -> tuple[str, str]:
    return (utf16, "replace") if (utf16 := utf16_of(start)) else ("utf-8-sig", "hetaro-windows")


def _too_large() -> ScenarioError:
    return ScenarioError(f"it holds more than the limit of {limits.TRAJECTORY_BYTES / 1e9:g} GB; cut it into parts")


class Stream(NamedTuple):
    text: io.TextIOBase
    done: Callable[[], float]  # the fraction of the file that has been read
    sheets: tuple[str, ...] = ()  # of a workbook; the first is the one that is read

    def lines(self, size: int) -> str:
        """About this many characters, up to the end of a line."""
        text = self.text.read(size)
        rest = self.text.readline(LONGEST_LINE)
        if len(rest) == LONGEST_LINE:
            raise ScenarioError(f"a line is longer than the limit of {LONGEST_LINE:,} characters")
        return text + rest

    def blocks(self, head: str, progress: Callable[[float], None], whole_lines: bool = True) -> Iterator[str]:
        """`head`, which has been read already, and then the rest."""
        block, size = head, 0
        while block:
            progress(self.done())
            if (size := size + len(block)) > limits.TRAJECTORY_BYTES:
                raise _too_large()
            yield block
            block = self.lines(BLOCK) if whole_lines else self.text.read(BLOCK)


def _workbook(path: Path, sheet: str | None, pause: Callable[[], None]) -> Stream:
    sheet = None if sheet is None else str(sheet)  # a sheet named 2024 may be given as a number
    sheets = workbook_sheets(read_bytes(path, limits.TABLE_BYTES), path.name, pause)
    names = sorted(sheets, key=lambda name: (name != sheet, -len(sheets[name].rows)))
    if sheet is not None and sheet not in sheets:
        raise ScenarioError(f"it has no sheet “{sheet:.40}”, only {', '.join(names):.200}")
    lines: list[str] = []
    for line, cells in sheets[names[0]].rows if names else ():
        lines += [""] * (line - 1 - len(lines)) + [
            "\t".join(" ".join(str(cell).replace('"', "").split()) for cell in cells)
        ]
    text = io.StringIO(whole := "\n".join(lines) + "\n")
    return Stream(text, lambda: text.tell() / len(whole), tuple(name for name in names if sheets[name].rows))


@contextmanager
def opened(
    path: Path, sheet: str | None = None, pause: Callable[[], None] = lambda: None, only_start: bool = False
) -> Iterator[Stream]:
    """The file as text with plain line ends. Whatever goes wrong with it meanwhile is a ScenarioError."""
    try:
        if "\0" in str(path):
            raise ScenarioError("a name cannot hold a null character")
        with path.open("rb") as file:
            size, start = os.fstat(file.fileno()).st_size, file.peek(200)[:200]
            if size > limits.TRAJECTORY_BYTES and not only_start:
                raise _too_large()
            if start.startswith(SIGNATURES):
                yield _workbook(path, sheet, pause)
                return
            unpacked: Any = gzip.GzipFile(fileobj=file) if start.startswith(GZIP) else file
            with io.TextIOWrapper(unpacked, *_encoding(unpacked.peek(200)[:200])) as text:
                yield Stream(text, lambda: min(file.tell() / size, 1.0) if size else 0.0)
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise ScenarioError("it is gzipped, but damaged or cut short") from None
    except OSError as error:
        raise ScenarioError(f"it cannot be read: {error.strerror or error}") from None

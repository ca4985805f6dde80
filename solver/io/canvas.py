"""What every exported figure shares: its style, its title and its file.

matplotlib is imported on first use, and pyplot never, so a figure can be drawn in any thread.
"""

import textwrap
import threading
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from solver.errors import ScenarioError, WriteError
from solver.io.files import write_whole

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("png", "pdf", "svg")
DPI = 300
PAGE_WIDTH = 7.0  # inches: the text of a two-column paper
_FONT = "DejaVu Sans"  # comes with matplotlib
_TITLE_LETTERS_PER_INCH = 10
_STYLE: dict[str, Any] = {
    "font.size": 8,
    "axes.titlesize": 9,
    "figure.titlesize": 10,
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "lines.linewidth": 1.3,
    "legend.frameon": False,
    "text.parse_math": False,  # a title such as "$5 or $10" is plain text
    "pdf.fonttype": 42,  # many journals refuse the default Type 3 fonts
}
_STYLE_IN_USE = threading.RLock()  # matplotlib's settings are global


def require_choice(value: str, known: Collection[str], what: str) -> None:
    if value not in known:
        raise ScenarioError(f"must be one of {', '.join(known)}, not {value!r}", what)


def figure_format(path: str | Path, known: Sequence[str] = FORMATS) -> str:
    suffix = Path(path).suffix.lower().lstrip(".")
    if suffix not in known:
        raise WriteError(f"cannot write {path}: a figure's name must end in .{', .'.join(known[:-1])} or .{known[-1]}")
    return suffix


def _fitted(title: str, width: float) -> str:
    printable = " ".join("".join(letter if letter.isprintable() else " " for letter in title).split())
    # Chinese, Japanese and Korean letters are twice as wide.
    breadth = 2 if any(unicodedata.east_asian_width(letter) in ("W", "F") for letter in printable) else 1
    return textwrap.fill(printable, int(width * _TITLE_LETTERS_PER_INCH / breadth), max_lines=2, placeholder=" …")


def _families_for(text: str) -> list[str]:
    """The usual font, then installed ones for the letters that it lacks."""
    from matplotlib.font_manager import FontProperties, findfont, fontManager, get_font

    # Last Resort is matplotlib's font of boxes.
    others = sorted({font.name for font in fontManager.ttflist if not font.name.startswith("Last Resort")})
    families, missing = [_FONT], set(text) - {"\n"}
    for family in (_FONT, *sorted(others, key=lambda name: "Sans" not in name)):
        with suppress(OSError, RuntimeError):  # a font that is damaged, or gone since matplotlib listed it
            font = get_font(findfont(FontProperties(family=[family])))
            found = {letter for letter in missing if font.get_char_index(ord(letter))}
            families += [family] if found and family != _FONT else []
            missing -= found
        if not missing:
            break
    return families


@contextmanager
def blank_figure(width: float, height: float, title: str = "", dpi: int = DPI) -> Iterator["Figure"]:
    """A figure of this size in inches. Its style holds only within the block."""
    import matplotlib.style
    from matplotlib.figure import Figure

    with _STYLE_IN_USE, matplotlib.style.context(["default", _STYLE]):
        figure = Figure(figsize=(width, height), dpi=dpi, layout="constrained")
        if text := _fitted(title, width):
            figure.suptitle(text, family=_families_for(text))
        yield figure


@contextmanager
def figure_file(path: str | Path, width: float, height: float, title: str = "") -> Iterator["Figure"]:
    """A blank figure of this size in inches, which is saved to `path` once the block has drawn on it."""
    suffix = figure_format(path)
    with blank_figure(width, height, title) as figure, write_whole(path) as file:
        yield figure
        figure.savefig(file, format=suffix, dpi=DPI)


def add_legend(figure: "Figure", columns: int = 4) -> None:
    """One legend under the figure, with each label that its plots use, once."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, handle)
    if entries:
        figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=min(columns, len(entries)))

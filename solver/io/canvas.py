"""What every exported figure shares: its style, its title and its file.

matplotlib is imported on first use, and pyplot never, so a figure can be drawn in any thread.
"""

import textwrap
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from solver.errors import WriteError
from solver.io.files import write_whole

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("png", "pdf", "svg")
DPI = 300
PAGE_WIDTH = 7.0  # inches: the text of a two-column paper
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


def figure_format(path: str | Path) -> str:
    suffix = Path(path).suffix.lower().lstrip(".")
    if suffix not in FORMATS:
        raise WriteError(f"cannot write {path}: a figure's name must end in .png, .pdf or .svg")
    return suffix


def _fitted(title: str, width: float) -> str:
    printable = " ".join("".join(letter if letter.isprintable() else " " for letter in title).split())
    return textwrap.fill(printable, int(width * _TITLE_LETTERS_PER_INCH), max_lines=2, placeholder=" …")


@contextmanager
def figure_file(path: str | Path, width: float, height: float, title: str = "") -> Iterator["Figure"]:
    """A blank figure of this size in inches, which is saved to `path` once the block has drawn on it."""
    suffix = figure_format(path)
    import matplotlib.style
    from matplotlib.figure import Figure

    with _STYLE_IN_USE, matplotlib.style.context(["default", _STYLE]), write_whole(path) as file:
        figure = Figure(figsize=(width, height), dpi=DPI, layout="constrained")
        if title.strip():
            figure.suptitle(_fitted(title, width))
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

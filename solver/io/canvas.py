"""What every exported figure shares: its style, its title and its file.

matplotlib is imported on first use, and pyplot never, so a figure can be drawn in any thread.
"""

import textwrap
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from string import ascii_lowercase
from typing import TYPE_CHECKING, Any, BinaryIO

from solver.errors import WriteError
from solver.io.files import write_whole
from solver.io.lettering import lettering

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FORMATS = ("png", "pdf", "svg")
DPI = 300
PAGE_WIDTH = 7.0  # inches: the text of a two-column paper
_TITLE_LETTERS_PER_INCH = 10
_LEGEND_LETTERS_PER_INCH = 7  # so that two long labels fit side by side
_LEGEND_HEIGHT = 0.75  # inches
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
    "svg.fonttype": "none",  # text stays text, which can be searched and edited
    "svg.hashsalt": "hetaro",  # with no date either, the same run gives the same file
    "figure.constrained_layout.h_pad": 0.06,
    "figure.constrained_layout.w_pad": 0.06,
}
_NO_DATE = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
_STYLE_IN_USE = threading.RLock()  # matplotlib's settings are global


def figure_format(path: str | Path, known: Sequence[str] = FORMATS) -> str:
    """The format that the file's suffix names, which must be a known one."""
    suffix = Path(path).suffix.lower().lstrip(".")
    if suffix not in known:
        raise WriteError(f"cannot write {path}: a figure's name must end in .{', .'.join(known[:-1])} or .{known[-1]}")
    return suffix


@contextmanager
def blank_figure(width: float, height: float, title: str = "", dpi: int = DPI) -> Iterator["Figure"]:
    """A figure of this size in inches. Its style holds only within the block."""
    import matplotlib.style
    from matplotlib.figure import Figure

    with _STYLE_IN_USE, matplotlib.style.context(["default", _STYLE]):
        figure = Figure(figsize=(width, height), dpi=dpi, layout="constrained")
        heading = lettering(title, int(width * _TITLE_LETTERS_PER_INCH))
        if heading.text:
            text = figure.suptitle(heading.text, family=heading.families)
            room = 0.96 * figure.bbox.width / max(text.get_window_extent().width, 1.0)  # some scripts run wide
            text.set_fontsize(_STYLE["figure.titlesize"] * min(room, 1.0))
        yield figure


def render(figure: "Figure", file: BinaryIO, format: str, pause: Callable[[], None]) -> None:
    """`pause` is called as each panel is drawn, and at the end; raising from it cancels."""
    from matplotlib.artist import Artist

    class Checkpoint(Artist):
        def draw(self, renderer: Any) -> None:
            pause()

    for axes in figure.axes:
        axes.add_artist(Checkpoint()).set_in_layout(False)
    figure.savefig(file, format=format, dpi=DPI, metadata=_NO_DATE.get(format))
    pause()


@contextmanager
def figure_file(
    path: str | Path, width: float, height: float, title: str = "", pause: Callable[[], None] = lambda: None
) -> Iterator["Figure"]:
    """A blank figure of this size in inches, which is saved to `path` once the block has drawn on it."""
    suffix = figure_format(path)
    with blank_figure(width, height, title) as figure, write_whole(path) as file:
        yield figure
        render(figure, file, suffix, pause)


def grid_for(panels: int) -> tuple[int, int]:
    """The rows and columns for this many panels across a page."""
    columns = 2 if panels == 4 else min(panels, 3)
    return -(-panels // columns), columns


def letter_panels(panels: Sequence["Axes"], titles: Sequence[str], **options: Any) -> None:
    """Titles that begin (a), (b) and so on, for a caption to refer to. A lone panel needs no letter."""
    for letter, axes, title in zip(ascii_lowercase[: len(panels)], panels, titles, strict=True):
        axes.set_title(f"({letter}) {title}" if len(panels) > 1 else title, **{"loc": "left", **options})


def add_legend(figure: "Figure", columns: int = 4, note: str = "") -> None:
    """One legend under the figure, with each label that its plots use, once, and a `note` above them.

    It has as many `columns` as fit. The figure grows by any rows beyond the usual three.
    """
    entries: dict[str, Any] = {}
    letters = int(figure.get_figwidth() * _LEGEND_LETTERS_PER_INCH)
    for axes in figure.axes:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            entries.setdefault(textwrap.fill(label, letters), handle)
    if not entries:
        if note:
            figure.supxlabel(note, fontsize=_STYLE["font.size"])
        return
    for count in range(min(columns, len(entries)), 0, -1):
        legend = figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=count, title=note)
        size = legend.get_window_extent()
        if size.width <= 0.98 * figure.bbox.width or count == 1:
            break
        legend.remove()
    if (excess := size.height / figure.dpi - _LEGEND_HEIGHT) > 0:
        figure.set_figheight(figure.get_figheight() + excess)

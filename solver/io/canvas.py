"""What every exported figure shares: its style, its title and its file.

matplotlib is imported on first use, and pyplot never, so a figure can be drawn in any thread.
"""

import threading
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from string import ascii_lowercase
from typing import TYPE_CHECKING, Any, BinaryIO

from solver.errors import ScenarioError, WriteError
from solver.io.files import write_whole
from solver.io.lettering import lettering

if TYPE_CHECKING:
    from matplotlib.axes import Axes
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
    "svg.hashsalt": "hetaro",  # with no date either, the same run gives the same file
    "figure.constrained_layout.h_pad": 0.06,
    "figure.constrained_layout.w_pad": 0.06,
}
_NO_DATE = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
_STYLE_IN_USE = threading.RLock()  # matplotlib's settings are global


def require_choice(value: str, known: Collection[str], what: str) -> None:
    if value not in known:
        raise ScenarioError(f"must be one of {', '.join(known)}, not {value!r}", what)


def figure_format(path: str | Path, known: Sequence[str] = FORMATS) -> str:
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


def letter_panels(panels: Sequence["Axes"], titles: Sequence[str], **options: Any) -> None:
    """Titles that begin (a), (b) and so on, for a caption to refer to. A lone panel needs no letter."""
    for letter, axes, title in zip(ascii_lowercase[: len(panels)], panels, titles, strict=True):
        axes.set_title(f"({letter}) {title}" if len(panels) > 1 else title, **{"loc": "left", **options})


def add_legend(figure: "Figure", columns: int = 4) -> None:
    """One legend under the figure, with each label that its plots use, once."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, handle)
    if entries:
        figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=min(columns, len(entries)))

"""Telling a file of trajectories from other files, and reading it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from solver.analysis.tracks import Tracks
from solver.errors import ScenarioError
from solver.io.files import protect
from solver.io.tables.questions import Choices, Unsettled
from solver.io.trajectories.collector import Collector
from solver.io.trajectories.layout import Layout, find_layout, require_columns
from solver.io.trajectories.rows import read_rows
from solver.io.trajectories.stream import HEAD, opened
from solver.io.trajectories.sumo_xml import is_xml, read_xml

_READING = 0.85  # of the work; the rest is the survey


@contextmanager
def naming(source: str) -> Iterator[None]:
    """Begin the message of an error with the file's name."""
    try:
        yield
    except ScenarioError as error:
        if isinstance(error, Unsettled) or error.reason.startswith(source):
            raise
        raise ScenarioError(f"{source}: {error}") from None


def holds_trajectories(path: Path, choices: Choices | None = None, beyond_doubt: bool = False) -> bool:
    """Whether the file should be read as trajectories, judging by its start.

    A video tracker's log can also be counted. `beyond_doubt` leaves out those whose positions may be pixels.
    """
    choices = choices or {}
    if "vehicle" in choices.get("columns", {}) or "line" in choices:
        return True
    try:
        if not path.is_file():  # a pipe can be read only once
            return False
        with opened(path, choices.get("sheet"), only_start=True) as stream:
            if is_xml(head := stream.text.read(HEAD)):
                return "<fcd-export" in head or path.name.lower().endswith((".xml", ".xml.gz"))
        layout = find_layout(head, {})
    except (ScenarioError, OSError):
        return False
    if not layout.is_of_trajectories():
        return False
    role = layout.place[0]
    on_the_ground = role in ("latitude", "position") or layout.unit(role) in ("m", "ft", "km")
    return not beyond_doubt or bool(layout.name or layout.repeat_from or on_the_ground)


def layout_of(path: Path, choices: Choices) -> Layout | None:
    """Which column is what; None for XML."""
    with naming(path.name), opened(path, choices.get("sheet")) as stream:
        return None if is_xml(head := stream.text.read(HEAD)) else find_layout(head, choices)


def read_tracks(path: Path, choices: Choices, progress: Callable[[float], None] = lambda fraction: None) -> Tracks:
    """Stream a file. `progress` is given the fraction done, and may raise to cancel."""

    def reading(fraction: float) -> None:
        progress(_READING * fraction)

    with naming(path.name):
        with opened(path, choices.get("sheet"), lambda: progress(0.0)) as stream:
            if is_xml(head := stream.text.read(HEAD)):
                collector = read_xml(path.name, stream.blocks(head, reading, whole_lines=False), choices)
            else:
                head += stream.lines(0)
                require_columns(layout := find_layout(head, choices), path.name)
                read_rows(collector := Collector(path.name, layout, choices), stream.blocks(head, reading))
            if len(stream.sheets) > 1 and "sheet" not in choices:
                collector.notes.append(f"Only the largest sheet, “{stream.sheets[0]}”, is read.")
        protect(path)
        return collector.finish(lambda fraction: progress(_READING + (1 - _READING) * fraction))

"""The user's answers about trajectories (classes, the road's line and the grid), and the day that follows from them."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from solver import limits
from solver.analysis.day import Day
from solver.analysis.road_finder import straight_road
from solver.analysis.road_line import RoadLine
from solver.analysis.track_day import edie_day
from solver.analysis.tracks import Tracks
from solver.errors import ScenarioError
from solver.inputs.profiles import Array
from solver.io.tables.classes import NOT_SIMULATED, Classes, code_of, schemes, spoken
from solver.io.tables.questions import Choices, as_flag, flag_of, listed
from solver.io.tables.vocabulary import listing, plain
from solver.io.trajectories.reading import naming, read_tracks
from solver.io.trajectories.values import positive

LINE_WIDTH = 20.0  # m
_USED = (
    *("line", "line_width", "cell_length", "interval", "classes", "codes", "columns", "group"),
    *("time_unit", "position_unit", "date_order", "decimal", "sheet"),
)
NO_TYPE = "no type"
FORMS = {"road": "FROM TO", "plane": "X,Y X,Y", "degrees": "LAT,LON LAT,LON"}


def classes_of(tracks: Tracks, choices: Choices, own: Sequence[str] = ()) -> tuple[dict[str, str | None], list[str]]:
    """Each type's class, with None for one that is not simulated, and notes. A type that is not known is left out."""
    classes, lists = Classes(choices.get("classes", {}), own), listing("trajectories")
    codes = lists["layout"].get(tracks.layout, {}).get("types", {})
    if "codes" in choices and (codes := schemes().get(str(choices["codes"]))) is None:
        raise ScenarioError(f"--codes takes {listed(list(schemes()))}, not {choices['codes']!r:.40}")
    types = {plain(label): name for label, name in lists["types"].items()}
    labels = [label or NO_TYPE for label in tracks.vehicles]
    found: dict[str, str | None] = {}
    notes = []
    for kind, label, meaning in zip(tracks.vehicles, labels, classes.meanings(labels), strict=True):
        name = classes.stated(label)[1] or codes.get(code_of(label, True)) or types.get(plain(label))
        name = name or meaning.vehicle
        if not kind and not name:
            name = "car"
            if count := tracks.vehicles[kind]:
                notes.append(f"Vehicles without a type are read as cars: {count:,}.")
        if name and name != "total":
            found[kind] = None if name in NOT_SIMULATED else name
        if label in classes.doubts:
            notes.append(classes.doubts[label])
        elif plain(label) == plain("Medium Vehicle") and not classes.stated(label)[1]:
            notes.append(f"“{label}” is read as {spoken(name)}.")
    if unmatched := [f"“{name[:40]}”" for name in classes.unmatched.values()]:
        notes.append(f"A class is given for {listed(unmatched, 'and')}, but the file has no such type.")
    return found, notes


def line_points(tracks: Tracks, line: object) -> Array:
    """The points of a line as the user gives it, as text or as numbers, in metres."""
    per_point = 1 if tracks.space == "road" else 2
    try:
        cells = re.findall(r"[^\s,;:()\[\]]+", line.replace("−", "-")) if isinstance(line, str) else line
        written = np.array(cells, float).reshape(-1, per_point)
    except (TypeError, ValueError):
        written = np.zeros((0, per_point))
    if len(written) < 2 or (per_point == 1 and len(written) > 2) or not (np.abs(written) < 1e12).all():
        raise ScenarioError(
            f"the road's line must be given as {FORMS[tracks.space]}, not {line!r:.60}. {_extent(tracks)}"
        )
    if len(written) > limits.LINE_POINTS:
        raise ScenarioError(f"the road's line has more than the limit of {limits.LINE_POINTS} points")
    points = tracks.in_metres(written)
    if np.hypot(*np.diff(points, axis=0).T).min() < 0.01:
        raise ScenarioError("two points of the road's line are at the same place")
    return points


def _extent(tracks: Tracks) -> str:
    places = tracks.outlines[..., 1:].reshape(-1, 2)
    low, high = (tracks.written(corner[None]) for corner in (places.min(axis=0), places.max(axis=0)))
    return f"The tracks lie between {low} and {high}"


def day_from_tracks(
    tracks: Tracks,
    choices: Choices,
    own: Sequence[str] = (),
    progress: Callable[[float], None] = lambda fraction: None,
) -> Day:
    """Edie's fields. `own` are the scenario's classes, which a file may call by their names."""
    with naming(tracks.source):
        classes, notes = classes_of(tracks, choices, own)
        if unknown := [kind for kind in tracks.vehicles if kind not in classes]:
            raise ScenarioError(
                f"the class of {listed([f'“{kind:.40}”' for kind in unknown], 'and')} is not known: add "
                f"{as_flag('classes', f'{unknown[0]:.40}=car')} (or another class, or none) for each"
            )
        width = LINE_WIDTH if "line" in choices and tracks.space != "road" else math.inf
        if "line_width" in choices:
            width = positive("line's width", choices["line_width"], "position")
        if "line" in choices:
            points = line_points(tracks, choices["line"])
        elif (found := straight_road(tracks)) is not None:
            points = found
            ends = tracks.written(points).replace(" ", " to ") + " m" * (not tracks.plane)
            notes.append(f"The road is taken to run from {ends}, where nearly all vehicles are followed.")
        else:
            raise ScenarioError(
                f'the tracks do not lie along one straight road: give its ends with --line "{FORMS[tracks.space]}", '
                f"or open the file in the window and draw it. {_extent(tracks)}"
            )
        cell = positive("cell length", choices["cell_length"], "position") if "cell_length" in choices else None
        interval = positive("interval", choices["interval"], "time") if "interval" in choices else None
        try:
            day = edie_day(tracks, RoadLine(points), classes, width, cell, interval, progress)
        except ScenarioError as error:
            if not error.reason.startswith("no vehicle"):
                raise
            raise ScenarioError(f"{error}. {_extent(tracks)}") from None
    return replace(day, notes=(*day.notes, *tracks.notes, *notes))


def read_trajectories(
    path: Path,
    choices: Choices,
    own: Sequence[str] = (),
    progress: Callable[[float], None] = lambda fraction: None,
) -> Day:
    """`read_tracks`, and then `day_from_tracks`."""
    for option, quantity in (("cell_length", "position"), ("line_width", "position"), ("interval", "time")):
        if option in choices:  # before a long wait
            positive(spoken(option), choices[option], quantity)
    tracks = read_tracks(path, choices, lambda fraction: progress(0.8 * fraction))
    if unused := [flag_of(option) for option in choices if option not in _USED]:
        tracks.notes.append(f"It holds trajectories, to which {listed(unused, 'and')} cannot apply.")
    return day_from_tracks(tracks, choices, own, lambda fraction: progress(0.8 + 0.2 * fraction))

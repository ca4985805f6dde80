"""Where each row of a detector table was measured."""

import math
import re
from typing import Any

import numpy as np

from solver.errors import ScenarioError
from solver.inputs.profiles import Array
from solver.inputs.road import LONGEST_ROAD
from solver.io.tables.detectors.columns import marker_unit
from solver.io.tables.headers import unit_named
from solver.io.tables.numerals import numeral
from solver.io.tables.questions import listed
from solver.io.tables.reader import Reader
from solver.io.tables.table import text_of

_FARTHEST = 1e12  # m


def labels_of(reader: Reader, role: str) -> Any:
    """The text of each row under this role, or empty texts if no column has it."""
    if role not in reader.columns:
        return np.full(len(reader.table.rows), "", dtype=object)
    cells = reader.cells(role)
    texts = {cell: text_of(cell) for cell in set(cells)}
    return np.array([texts[cell] for cell in cells], dtype=object)


def _metres(reader: Reader, text: str) -> float:
    found = numeral(text.strip())
    unit = found and unit_named(found.unit or str(reader.choices.get("position_unit", "m")), "position")
    if not (found and unit and math.isfinite(found.value("."))):
        raise ScenarioError(
            f"{reader.table.source}: --positions takes places such as 0,350 or A=0,B=1.2km, not {text!r:.40}"
        )
    return found.value(".") / unit.per_si


def _given(reader: Reader, labels: Any) -> Array:
    """From the answer "0,350,900", in the table's order, or "A=0,B=350", which also picks the detectors."""
    names = [name for name in dict.fromkeys(labels.tolist()) if name]
    quoted = listed([f"“{name[:30]}”" for name in names], "and")
    if "positions" not in reader.choices:
        example = ",".join(str(500 * number) for number in range(min(len(names), 6))) + ",…" * (len(names) > 6)
        reader.ask("positions", f"It does not say where {quoted} stand, in metres along the road", [example])
        reader.settle()
    entries = [each.rpartition("=") for each in re.split("[,;]", str(reader.choices["positions"])) if each.strip()]
    if any(name for name, _, _ in entries):
        places = {name.strip(): _metres(reader, text) for name, _, text in entries}
    elif len(entries) == len(names):
        places = {name: _metres(reader, text) for name, (_, _, text) in zip(names, entries, strict=True)}
    else:
        reader.refuse(f"--positions gives {len(entries)} places for the {len(names):,} detectors {quoted}")
    for name in places.keys() - set(names):
        reader.refuse(f"--positions names “{name[:30]}”, but the detectors are {quoted}")
    if others := [f"“{name[:30]}”" for name in names if name not in places]:
        reader.notes.append(f"No position is given for {listed(others, 'and')}, so that is left out.")
    reader.offer("positions", "Where the detectors stand", [given := str(reader.choices["positions"]).strip()], given)
    return np.array([places.get(label, math.nan) for label in labels.tolist()])


def positions_of(reader: Reader) -> Array:
    """By row, metres in the file's own measure; NaN in a row that is not taken."""
    named = next(role for role in ("detector", "position") if role in reader.columns)
    if "position" not in reader.columns or "positions" in reader.choices:
        reader.skip((labels := labels_of(reader, named)) == "", reader.index(named))
        positions, advice = _given(reader, labels), ""
    else:
        unit = marker_unit(reader.table.names[reader.index("position")])
        if unit and "position_unit" not in reader.choices:
            reader.choices = {**reader.choices, "position_unit": unit}
        positions, advice = reader.values("position"), ". If they are names, give --positions"
        reader.settle()
    reader.require(~np.isnan(positions))
    if np.nanmax(np.abs(positions)) > _FARTHEST or np.nanmax(positions) - np.nanmin(positions) > LONGEST_ROAD:
        reader.refuse(f"its positions do not fit on a road of {LONGEST_ROAD / 1000:,.0f} km{advice}")
    return positions.round(6)


def runs_backwards(reader: Reader, positions: Array) -> bool:
    """Whether traffic moves towards lower positions, as it does on one side of every road with distance posts."""
    known = positions[~np.isnan(positions)]
    text, answers = "Traffic could move towards rising or falling positions", ["rising", "falling"]
    evident = "positions" in reader.choices or known[0] == known.min() == 0
    return (reader.offer if evident else reader.ask)("travel", text, answers, "rising") == "falling"

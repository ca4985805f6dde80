"""Sheets with a row for each vehicle."""

from typing import Any

import numpy as np

from solver.inputs.profiles import Array
from solver.io.tables import roles
from solver.io.tables.counts import intervals
from solver.io.tables.counts.times import Times
from solver.io.tables.labels import distinct
from solver.io.tables.reader import Reader

_SEEN_AGAIN_WITHIN = 120.0  # s; after that, a tracker has started again, or the vehicle has come back


def is_per_vehicle(reader: Reader, times: Times) -> bool:
    """Whether each row is one vehicle. Vehicles pass at odd times, and counts are made at even ones."""
    counts = [i for role, indices in reader.columns.items() if roles.quantity_of(role) == "flow" for i in indices]
    step, share = intervals.usual_step(times.start)
    uneven = np.isnan(times.end).all() and (share < 0.6 or step < 5)
    text, answers = "Each row could be the count of an interval, or one vehicle", ["intervals", "vehicles"]
    if "rows" in reader.choices:
        answer = reader.ask("rows", text, answers)
    elif counts:
        doubtful = uneven and times.clock and "class" in reader.columns and len(counts) == 1
        ones = doubtful and (reader.numbers(counts[0])[0] == 1).all()
        answer = "vehicles" if ones else reader.ask("rows", text, answers[::-1]) if doubtful else "intervals"
    elif "id" in reader.columns or (("class" in reader.columns or uneven) and not reader.unplaced("flow")):
        answer = "vehicles"
    else:
        answer = "vehicles" if uneven and "class" in reader.columns else "intervals"
    if answer == "intervals" and not counts:
        reader.ask_missing("flow", "flow")
    reader.settle()
    return answer == "vehicles"


def first_sightings(reader: Reader, times: Array, rows: Any) -> Any:
    """A tracker may write a row for each frame of video in which it sees a vehicle."""
    ids = distinct([str(cell) or f"row {row}" for row, cell in enumerate(reader.cells("id"))])[1]
    order = np.flatnonzero(rows)[np.argsort(times[rows], kind="stable")]
    order = order[np.argsort(ids[order], kind="stable")]
    first = rows.copy()
    first[order[1:]] = (ids[order[1:]] != ids[order[:-1]]) | (np.diff(times[order]) > _SEEN_AGAIN_WITHIN)
    if again := int(rows.sum() - first.sum()):
        text = f"{again:,} of its rows repeat a vehicle under {reader.title('id')}, and each vehicle is counted once."
        reader.note(text, "count every row", "columns", "id=none")
    return first

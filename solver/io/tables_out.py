"""Results as CSV tables and as a JSON summary."""

import json
import math
from collections.abc import Generator, Iterable
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from pydantic_core import to_json

from solver.errors import ScenarioError
from solver.inputs.profiles import Array
from solver.inputs.vehicles import BASE_CLASSES
from solver.io.files import write_whole
from solver.results import Frames, joined
from solver.scenario import Scenario


def _by_class(classes: Iterable[str], *columns: str) -> list[str]:
    return [f"{name}_{column}" for name in classes for column in columns]


_OF_CELLS = ("density_veh_m", "speed_m_s", "flow_veh_s")
_OF_DETECTORS = ("count_veh", "cumulative_veh", "flow_veh_s", "speed_m_s")
# Further classes add their columns after these.
COLUMNS = ["time_s", "x_m", *_by_class(BASE_CLASSES, *_OF_CELLS), "area_occupancy"]
DETECTOR_COLUMNS = ["time_s", "detector", "x_m", *_by_class(BASE_CLASSES, *_OF_DETECTORS)]
_ROWS_AT_ONCE = 4096
EXCEL_ROWS = 1_048_576


def length_warnings(path: str | Path | None, rows: int) -> list[str]:
    """What to say of a CSV file with this many rows under its header. None is a file that is not asked for."""
    if path is None or rows < EXCEL_ROWS:
        return []
    return [
        f"{Path(path).name} has {rows + 1:,} rows, and Excel shows only the first {EXCEL_ROWS:,}. "
        "The file is complete; for fewer rows, raise run.record_every."
    ]


def write_header(file: BinaryIO, columns: Iterable[str]) -> None:
    """Write the first line of a CSV file."""
    file.write(",".join(columns).encode() + b"\n")


def write_rows(file: BinaryIO, rows: list[list[float]]) -> None:
    """Rows of numbers, each in the shortest form that reads back exactly."""
    if rows:  # pydantic's JSON writer formats floats several times faster than repr does
        file.write(to_json(rows)[2:-2].replace(b"],[", b"\n") + b"\n")


def cell_table(frames: Frames, x: Array) -> Array:
    """The rows of the CSV file, with a column for each of COLUMNS and three for each further class."""
    fields = [values for own in map(frames.of, frames.scenario.classes) for values in (*own, own.flow)]
    columns = np.broadcast_arrays(frames.time[:, None], x, *fields[:6], frames.occupancy, *fields[6:])
    return np.stack(columns, axis=-1, dtype=float).reshape(-1, len(columns))


def write_csv(path: str | Path, batches: Iterable[Frames]) -> None:
    """One row per frame and cell, written as the batches come. Nothing is written if they stop with an error."""
    with write_whole(path) as file:
        for number, batch in enumerate(filter(len, batches)):
            if number == 0:
                write_header(file, COLUMNS + _by_class(batch.scenario.classes[2:], *_OF_CELLS))
            x = batch.x
            step = max(1, _ROWS_AT_ONCE // len(x))
            for first in range(0, len(batch), step):
                table = cell_table(batch.take(slice(first, first + step)), x)
                for row in range(0, len(table), _ROWS_AT_ONCE):
                    write_rows(file, table[row : row + _ROWS_AT_ONCE].tolist())


def require_detectors(scenario: Scenario) -> None:
    """Refuse to write counts for a scenario without detectors."""
    if not scenario.detector:
        raise ScenarioError("the scenario has none, so there are no counts to write", "detector")


def _write_counts(file: BinaryIO, frames: Frames, skip: int) -> None:
    detectors = frames.detectors
    series = [
        [column for c in detector.classes.values() for column in (c.count, c.cumulative, c.flow, c.speed)]
        for detector in detectors
    ]
    for time, counts in zip(frames.time[skip:].tolist(), np.transpose(series, (2, 0, 1))[skip:], strict=True):
        write_rows(file, [[time, i, detectors[i].position, *row] for i, row in enumerate(counts.tolist())])


def writing_detectors(path: str | Path, batches: Iterable[Frames]) -> Generator[Frames, None, None]:
    """Pass the batches on, and write their detector counts on the way. The file appears after the last one."""
    with write_whole(path) as file:
        before: list[Frames] = []  # counts run from the frame before, which may lie in an earlier batch
        for batch in filter(len, batches):
            if not before:
                write_header(file, DETECTOR_COLUMNS + _by_class(batch.scenario.classes[2:], *_OF_DETECTORS))
            _write_counts(file, joined([*before, batch]) if before else batch, skip=len(before))
            before = [batch.take([-1])]
            yield batch


def write_detectors(path: str | Path, frames: Frames) -> None:
    """One row per frame and detector."""
    require_detectors(frames.scenario)
    for _ in writing_detectors(path, [frames]):
        pass


def _spell_infinity(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _spell_infinity(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_spell_infinity(item) for item in value]
    return "inf" if value == math.inf else value


def write_summary(path: str | Path, summary: dict[str, Any]) -> None:
    """Strict JSON. It has no infinity, so that is written as "inf", which a scenario accepts."""
    text = json.dumps(_spell_infinity(summary), indent=2, allow_nan=False)
    with write_whole(path) as file:
        file.write(text.encode() + b"\n")

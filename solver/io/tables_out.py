"""Results as CSV tables and as a JSON summary."""

import json
import math
from collections.abc import Generator, Iterable
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from pydantic_core import to_json

from solver.errors import ScenarioError
from solver.io.files import write_whole
from solver.results import Frames, joined
from solver.scenario import CLASSES, Scenario
from solver.scenario.profiles import Array


def _by_class(*columns: str) -> list[str]:
    return [f"{name}_{column}" for name in CLASSES for column in columns]


COLUMNS = ["time_s", "x_m", *_by_class("density_veh_m", "speed_m_s", "flow_veh_s"), "area_occupancy"]
DETECTOR_COLUMNS = ["time_s", "detector", "x_m", *_by_class("count_veh", "cumulative_veh", "flow_veh_s", "speed_m_s")]
_ROWS_AT_ONCE = 4096


def write_header(file: BinaryIO, columns: Iterable[str]) -> None:
    file.write(",".join(columns).encode() + b"\n")


def write_rows(file: BinaryIO, rows: list[list[float]]) -> None:
    """Rows of numbers, each in the shortest form that reads back exactly."""
    if rows:  # pydantic's JSON writer formats floats several times faster than repr does
        file.write(to_json(rows)[2:-2].replace(b"],[", b"\n") + b"\n")


def cell_table(frames: Frames, x: Array) -> Array:
    table = np.empty((len(frames), len(x), len(COLUMNS)))
    table[..., 0], table[..., 1], table[..., -1] = frames.time[:, None], x, frames.occupancy
    for column, name in zip((2, 5), CLASSES, strict=True):
        table[..., column], table[..., column + 1] = getattr(frames, name)
        table[..., column + 2] = table[..., column] * table[..., column + 1]
    return table.reshape(-1, len(COLUMNS))


def write_csv(path: str | Path, batches: Iterable[Frames]) -> None:
    """One row per frame and cell, written as the batches come. Nothing is written if they stop with an error."""
    with write_whole(path) as file:
        write_header(file, COLUMNS)
        for batch in filter(len, batches):
            x = batch.x
            step = max(1, _ROWS_AT_ONCE // len(x))
            for first in range(0, len(batch), step):
                table = cell_table(batch.take(slice(first, first + step)), x)
                for row in range(0, len(table), _ROWS_AT_ONCE):
                    write_rows(file, table[row : row + _ROWS_AT_ONCE].tolist())


def require_detectors(scenario: Scenario) -> None:
    if not scenario.detector:
        raise ScenarioError("the scenario has none, so there are no counts to write", "detector")


def _write_counts(file: BinaryIO, frames: Frames, skip: int) -> None:
    detectors = frames.detectors
    series = [
        [column for c in (detector.motorcycle, detector.car) for column in (c.count, c.cumulative, c.flow, c.speed)]
        for detector in detectors
    ]
    for time, counts in zip(frames.time[skip:].tolist(), np.transpose(series, (2, 0, 1))[skip:], strict=True):
        write_rows(file, [[time, i, detectors[i].position, *row] for i, row in enumerate(counts.tolist())])


def writing_detectors(path: str | Path, batches: Iterable[Frames]) -> Generator[Frames, None, None]:
    """Pass the batches on, and write their detector counts on the way. The file appears after the last one."""
    with write_whole(path) as file:
        write_header(file, DETECTOR_COLUMNS)
        before: list[Frames] = []  # counts run from the frame before, which may lie in an earlier batch
        for batch in filter(len, batches):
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

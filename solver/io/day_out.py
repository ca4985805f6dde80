"""A day's values as a table, with a row for each interval and position."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from solver.analysis.day import Day, Quantity
from solver.io.files import write_whole

_UNITS: dict[Quantity, str] = {"density": "veh_m", "speed": "m_s", "flow": "veh_s"}
_ROWS_AT_ONCE = 5000


def write_days(
    path: str | Path, measured: Day, simulated: Day | None = None, progress: Callable[[float], None] = lambda _: None
) -> None:
    """In SI. A time is the start of its interval, and what was not measured is left empty."""
    columns = {
        "start_time_s": np.repeat(measured.edges[:-1], len(measured.positions)),
        "x_m": np.tile(measured.positions, len(measured.times)),
    }
    days = {"": measured} if simulated is None else {"measured_": measured, "simulated_": simulated}
    for name in measured.classes:
        for quantity, unit in _UNITS.items():
            columns |= {f"{of}{name}_{quantity}_{unit}": day.values(quantity, name).ravel() for of, day in days.items()}
    table = np.column_stack(list(columns.values()))
    with write_whole(path) as file:
        file.write((",".join(columns) + "\n").encode())
        for first in range(0, len(table), _ROWS_AT_ONCE):
            progress(first / len(table))
            rows = table[first : first + _ROWS_AT_ONCE].tolist()
            file.write("".join(",".join(f"{x:.10g}" * (x == x) for x in row) + "\n" for row in rows).encode())

"""Turns blocks of cells into Tracks: numbers for vehicles and types, units, and an account of unusable rows."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from solver import limits
from solver.analysis.road_line import LocalPlane
from solver.analysis.samples import SAMPLE, Samples
from solver.analysis.tracks import Space, Tracks
from solver.clock import DAY, HOUR
from solver.errors import ScenarioError
from solver.io.tables.questions import Choices, Question, Unsettled, listed
from solver.io.trajectories import values
from solver.io.trajectories.layout import Layout

_NAMED_LINES = 3
_SMALLEST, _LARGEST = 1e-100, 1e15  # beyond these, a speed could overflow
_LONGEST_NAME = 200
_WHOLE = re.compile(r"(\d+)[.,]0+")
_SUMS = ("Total", "TOTAL", "total", "Sum", "SUM", "sum", "Mean", "Average")  # a spreadsheet's last row is no vehicle


def _tidied(cells: Iterable[str]) -> list[str]:
    """A spreadsheet may have turned the name 12 into 12.0."""
    names = [cell.strip().strip('"')[:_LONGEST_NAME] for cell in cells]
    return [found[1] if name[-1:] == "0" and (found := _WHOLE.fullmatch(name)) else name for name in names]


class _Numbering:
    """Numbers names as they come. The empty name is 0."""

    def __init__(self, things: str, most: int) -> None:
        self._things, self._most = things, most
        self.numbers = {"": 0}

    def __call__(self, cells: Any) -> Any:
        written, numbers = dict.fromkeys(cells := list(cells), 0), self.numbers
        for cell, name in zip(written, _tidied(written), strict=True):
            written[cell] = numbers.setdefault(name, len(numbers))
        if len(numbers) - 1 > self._most:
            raise ScenarioError(f"it has more than the limit of {self._most:,} {self._things}")
        return np.fromiter(map(written.__getitem__, cells), np.int32, len(cells))


class Collector:
    def __init__(self, source: str, layout: Layout, choices: Choices) -> None:
        self.source, self.layout, self._choices = source, layout, choices
        self.notes: list[str] = []
        self._samples = Samples()
        self._vehicles = _Numbering("vehicles", limits.TRAJECTORY_VEHICLES)
        self._types = _Numbering("types of vehicle", limits.TRAJECTORY_TYPES)
        self._groups = _Numbering("sites", limits.TRAJECTORY_TYPES)
        self._skipped, self._elsewhere = 0, 0
        self._reasons: dict[int, str] = {}  # by line, for the first few
        self._span = [math.inf, -math.inf]
        self._evening = math.inf  # the first time after noon
        self._morning = -math.inf  # and the last before it
        self._corner = [math.inf, math.inf, -math.inf, -math.inf]
        times = layout.sample(layout.clock)[:50]
        written_as_clock = sum(map(values.is_clock, times)) > len(times) / 2
        self.clock = values.ClockTimes(self._day_first(times)) if written_as_clock else None
        questions: list[Question] = []
        self._seconds = 1.0 if self.clock else self._time_unit(times, questions)
        self._space, self._metres = self._position_unit(questions)
        if questions:
            raise Unsettled(source, questions)

    def _day_first(self, times: list[str]) -> bool:
        """Within one day the order makes no difference, and a recording that seems to last a month is refused."""
        if "date_order" in self._choices:
            if (order := str(self._choices["date_order"]).strip().lower()) not in ("day-first", "month-first"):
                raise ScenarioError(f"--date-order takes day-first or month-first, not {order!r:.40}")
            return order == "day-first"
        return not np.isnan(values.ClockTimes(True)(times)).all()

    def _time_unit(self, times: list[str], questions: list[Question]) -> float:
        layout, given = self.layout, str(self._choices.get("time_unit", ""))
        stated, first = layout.unit(layout.clock), values.number(times[0], layout.decimal) if times else math.nan
        if given:
            if seconds := values.seconds_in(given):
                return seconds
            raise ScenarioError(f"--time-unit takes s, ms, min, h or a rate of frames such as 25fps, not {given!r:.40}")
        if layout.clock == "frame":
            if rate := layout.known.get("frames_per_second"):
                self.notes.append(f"Times are taken from {layout.title('frame')}, at {rate} frames a second.")
                return float(1 / rate)
            questions.append(
                Question("time_unit", "Time is counted in frames, whose rate is not given", ["25fps", "30fps"])
            )
        elif layout.name == "NGSIM" and not stated and 1e9 < first < 2e9:
            return 1.0  # its milliseconds from 1970 have been turned into seconds
        elif seconds := values.seconds_in(stated or layout.known.get("time_unit", "")):
            return seconds
        elif stated:
            questions.append(
                Question("time_unit", f"The unit of {layout.title('time')} is not clear", ["s", "ms", "25fps"])
            )
        else:
            unit = "ms" if first > 1e11 else "s"  # counted from 1970
            self.notes.append(f"{layout.title('time')} states no unit, so {unit} is assumed.")
            return 1e-3 if unit == "ms" else 1.0
        return 1.0

    def _looks_like_degrees(self) -> bool:
        """SUMO writes longitude and latitude as x and y when asked to."""
        x, y = (self.layout.sample(role)[:500] for role in ("x", "y"))
        if not x or not y or np.median([len(re.split("[.,]", cell)[-1]) for cell in x + y]) < 6:
            return False
        east, north = (values.numbers(cells, self.layout.decimal) for cells in (x, y))
        small = (np.abs(east) <= 180).all() and (np.abs(north) <= 90).all()
        return bool(small and 0 < max(np.ptp(east), np.ptp(north)) < 0.2 and min(abs(east[0]), abs(north[0])) > 0.2)

    def _position_unit(self, questions: list[Question]) -> tuple[Space, float]:
        layout, given = self.layout, str(self._choices.get("position_unit", ""))
        role, flat = layout.place[0], len(layout.place) == 2
        space: Space = "plane" if flat else "road"
        unit = given or layout.unit(role)
        if role == "latitude" or (flat and unit.startswith("deg")):
            return "degrees", 1.0
        if flat and not unit and self._looks_like_degrees():
            self.notes.append(f"{layout.title('x')} and {layout.title('y')} are read as longitude and latitude.")
            return "degrees", 1.0
        if metres := values.metres_in(unit or layout.known.get("position_unit", "")):
            return space, metres
        if given:
            raise ScenarioError(
                f"--position-unit takes m, km, mi, ft, degrees or a pixel's size such as 0.05m, not {given!r:.40}"
            )
        if unit.startswith(("px", "pixel")):
            questions.append(Question("position_unit", "Positions are in pixels, whose size is not given", ["0.05m"]))
        elif unit:
            questions.append(Question("position_unit", f"The unit of {layout.title(role)} is not clear", ["m", "ft"]))
        else:
            self.notes.append(f"{layout.title(role)} states no unit, so m is assumed.")
        return space, 1.0

    def skip(self, line: int, why: str) -> None:
        self._skipped += 1
        self._explain(line, why)

    def _explain(self, line: int, why: str) -> None:
        self._reasons.setdefault(line, why)
        if len(self._reasons) > _NAMED_LINES:
            del self._reasons[max(self._reasons)]

    def _in_group(self, cells: Any) -> Any:
        groups = self._groups(cells)
        names = [name for name in self._groups.numbers if name]
        if "group" not in self._choices:
            if len(names) > 1:
                text = f"{self.layout.title('group')} names several sites"
                raise Unsettled(self.source, [Question("group", text, sorted(names))])
            return np.ones(len(cells), bool)
        wanted = _tidied([str(self._choices["group"])])[0].casefold()
        return np.isin(groups, [number for name, number in self._groups.numbers.items() if name.casefold() == wanted])

    def add(self, cells: Mapping[str, Any], lines: Any) -> None:
        """Columns by role, as text or as floats, and the line of each row."""
        layout, block = self.layout, np.zeros(len(lines), SAMPLE)
        block["time"] = (
            self.clock(cells[layout.clock]) if self.clock else values.numbers(cells[layout.clock], layout.decimal)
        )
        axes = dict(zip(layout.place, "yx" if "latitude" in layout.place else "xy", strict=False))
        for role, axis in axes.items():
            block[axis] = values.numbers(cells[role], layout.decimal)
        block["vehicle"] = self._vehicles(cells["vehicle"])
        largest = {"x": 360.0, "y": 90.0} if self._space == "degrees" else {"x": _LARGEST, "y": _LARGEST}
        size = np.abs(block["time"])
        good = {layout.clock: (size == 0) | ((size >= _SMALLEST) & (size <= _LARGEST)), "vehicle": block["vehicle"] > 0}
        sums = np.isin(block["vehicle"], [self._vehicles.numbers.get(name, -1) for name in _SUMS])
        good["vehicle"] &= ~sums
        good |= {role: np.abs(block[axis]) <= largest[axis] for role, axis in axes.items()}
        wanted = self._in_group(cells["group"]) if "group" in cells else np.ones(len(block), bool)
        usable = np.logical_and.reduce(list(good.values()))
        # SUMO writes a row with nothing but the time while its road is empty.
        nobody = good[layout.clock] & (block["vehicle"] == 0) & ~good[layout.place[0]]
        bad = np.flatnonzero(wanted & ~usable & ~nobody)
        self._skipped += len(bad)
        self._elsewhere += int((~wanted).sum())
        for row in bad[:_NAMED_LINES]:
            role = next(role for role, fine in good.items() if not fine[row])
            cell = str(cells[role][row]).strip()
            self._explain(int(lines[row]), f"{f'“{cell:.20}”' if cell else 'nothing'} under {layout.title(role)}")
        if len(times := block["time"][wanted & (usable | nobody)]):
            self._span = [min(self._span[0], times.min()), max(self._span[1], times.max())]
            self._evening = times.min(where=times >= DAY / 2, initial=self._evening)
            self._morning = times.max(where=times < DAY / 2, initial=self._morning)
        keep = wanted & usable
        if keep.any():
            block = block.compress(keep)
            if "type" in cells:
                block["type"] = self._types(np.asarray(cells["type"], object)[keep])
            x, y, (west, south, east, north) = block["x"], block["y"], self._corner
            self._corner = [min(west, x.min()), min(south, y.min()), max(east, x.max()), max(north, y.max())]
            self._samples.add(block)

    def _skipped_text(self) -> str:
        named = [f"line {line} ({why})" for line, why in sorted(self._reasons.items())]
        return listed(named + ["more"] * (self._skipped > len(named)), "and")

    def _plane(self) -> LocalPlane:
        west, south, east, north = self._corner
        if max(east - west, north - south) > 2:
            raise ScenarioError(
                f"its positions reach from {south:g}, {west:g} to {north:g}, {east:g} degrees, which is more than one "
                "road; remove the rows that lie far away"
            )
        return LocalPlane(float(south + north) / 2, float(west + east) / 2)

    def finish(self, progress: Callable[[float], None]) -> Tracks:
        if not self._samples.count:
            if self._elsewhere:
                sites = listed(sorted(name for name in self._groups.numbers if name))
                raise ScenarioError(f"--group takes {sites}, not {self._choices['group']!r:.40}")
            raise ScenarioError(
                f"no row can be used: {self._skipped_text()}" if self._skipped else "it holds no vehicle"
            )
        if self._skipped:
            thing = "sample" if self.layout.repeat_from else "row"
            self.notes.insert(
                0, f"Skipped {self._skipped:,} {thing}{'s' * (self._skipped > 1)}: {self._skipped_text()}."
            )
        if self._elsewhere:
            self.notes.append(f"Rows of other sites are left out: {self._elsewhere:,}.")
        (start, end), of_day = self._span, bool(self.clock and self.clock.of_day)
        undated = of_day and not (self.clock and self.clock.dated)
        if past_midnight := bool(undated and 12 * HOUR < self._evening - self._morning < math.inf):
            start, end = self._evening, self._morning + DAY
            self.notes.append("The times have no date, and are taken to run past midnight.")
        if end <= start:
            raise ScenarioError("all of its samples are at one time, so nobody can be followed")
        if self.clock and end - start > 27 * DAY:
            raise ScenarioError("its dates span a month or more; if day and month are swapped, give --date-order")
        tracks = Tracks(
            self.source,
            self._samples,
            self._space,
            list(self._types.numbers),
            float(start),
            float(end - start) * self._seconds,
            self._seconds,
            self._metres,
            self._plane() if self._space == "degrees" else None,
            past_midnight,
            float(start % DAY) if of_day else None,
            self.layout.name,
            self.notes,
        )
        tracks.survey(progress)
        return tracks

"""What went into each option, in an engineer's units, and what differs between options."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from solver.analysis.engineering import FIGURES, figures_of
from solver.analysis.street_tables import Cell, Column, Table, name_of
from solver.analysis.vehicle_sets import LANE_WIDTH
from solver.clock import DAY, clock_time
from solver.elements.edit import Edit
from solver.elements.element import Element, Timed
from solver.elements.side_road import SideRoad
from solver.elements.signal import Signal
from solver.inputs import profiles
from solver.inputs.fields import Number, Section
from solver.inputs.traffic import Traffic
from solver.reports.options import Compared, free_name, mean_demand, short
from solver.scenario import Scenario, validation
from solver.stepping.approaches import periods
from solver.style import CLASS_NAMES, choice_name, model_name, one_of, scheme_name
from solver.units import unit_of

ROAD, METHOD, START = "Road and period", "Method", "Traffic at the start"


class Key(NamedTuple):
    subject: str
    label: str
    unit: str = ""

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


class Pattern(NamedTuple):
    """A curve, which a table can only number so that like and unlike are seen."""

    points: Hashable


class Input(NamedTuple):
    value: Cell | Pattern
    usual: bool = False  # left at a default that does nothing, so not worth telling unless options differ in it


Inputs = dict[Key, Input]


def text_of(cell: Cell) -> str:
    """An input as people read it."""
    if cell is None or isinstance(cell, str):
        return "–" if cell is None else cell
    return f"{cell:,.0f}" if abs(cell) >= 10_000 else f"{float(f'{cell:.4g}'):,g}"


def time_of(scenario: Scenario, seconds: float) -> str:
    """A time of the run, on the clock where it has one."""
    if (start := scenario.run.clock_start) is None:
        return f"{seconds / 60:g} min" if scenario.run.duration >= 600 and not seconds % 30 else f"{seconds:g} s"
    day = int((start + seconds) // DAY)
    part = f"{round(start + seconds, 3) % 1:.3f}".strip("0").rstrip(".")  # of a second
    return f"day {day + 1}, " * (day > 0) + clock_time(round(start + seconds, 3), bool(part)) + part


def period_of(scenario: Scenario) -> str:
    """The time that results are for."""
    return f"{time_of(scenario, scenario.run.warm_up)} to {time_of(scenario, scenario.run.duration)}"


def _number(subject: str, number: Number | Any, value: Any, usual: bool = False) -> tuple[Key, Input]:
    unit = unit_of(number.unit, "traffic")
    cell = value if isinstance(value, str) else "Never" if value == np.inf else value * unit.per_si
    return Key(subject, number.label, unit.label), Input(cell, usual)


def _numbers(subject: str, table: Section, *keys: str) -> Inputs:
    return dict(_number(subject, table.numbers()[key], table.value(key)) for key in keys)


def has_key(scenario: Scenario, key: str) -> bool:
    """Whether its model reads a key that only one model has."""
    return validation.model_needed(key, scenario.model) is None


def _end_speeds(scenario: Scenario) -> Inputs:
    found, span = Inputs(), np.array([scenario.run.warm_up, scenario.run.duration])
    for end, speed in (("entrance", scenario.end_speed("inflow")), ("exit", scenario.end_speed("outflow"))):
        if speed is not None:
            found[Key(ROAD, f"Mean speed at the {end}", "km/h")] = Input(
                3.6 * float(profiles.cell_averages(speed, span)[0])
            )
            found[Key(ROAD, f"Speed at the {end} over time")] = Input(
                Pattern(speed) if isinstance(speed, tuple) else "Steady", True
            )
    return found


def _road(scenario: Scenario) -> Inputs:
    found = {Key(ROAD, "Shape"): Input(choice_name(scenario.road.ends))}
    found |= _numbers(ROAD, scenario.road, "length", "width")
    found[Key(ROAD, "Directions")] = Input("Both" if scenario.opposite else "One")
    found[Key(ROAD, "Period studied")] = Input(period_of(scenario))
    found |= _numbers(ROAD, scenario.run, "duration", "warm_up")
    found[Key(ROAD, "Demand factor")] = Input(scenario.demand_factor, scenario.demand_factor == 1)
    found |= _end_speeds(scenario)
    found[Key(METHOD, "Model")] = Input(model_name(scenario.model).capitalize())
    for key, label in (("law", "Speed law"), ("pressure", "Pressure")):
        if has_key(scenario, key):
            found[Key(METHOD, label)] = Input(choice_name(scenario.value(key)))
    if has_key(scenario, "pressure"):  # only there is the share a part of the equations
        found |= _numbers(METHOD, scenario, "motorcycle_share")
    found[Key(METHOD, "Scheme")] = Input(scheme_name(scenario.scheme))
    return found | _numbers(METHOD, scenario.run, "cells", "time_step")


def vehicle_inputs(scenario: Scenario, name: str) -> Inputs:
    """The figures and keys of one class."""
    own, subject, found = scenario.vehicle(name), CLASS_NAMES[name], Inputs()
    if has_key(scenario, "law"):
        for key, value in figures_of(scenario, name).items():
            figure = FIGURES[key]
            if figure.unit in ("flow", "density"):  # for a lane, so that a wider road has the same vehicles
                figure = figure._replace(label=f"{figure.label} per {LANE_WIDTH:g} m")
                value *= LANE_WIDTH / scenario.road.width
            found.update([_number(subject, figure, value)])
    keys = [key for key in own.numbers() if scenario.equations.reads(key) and not (found and key == "max_speed")]
    return found | _numbers(subject, own, *keys)


def _traffic(scenario: Scenario, subject: str, table: Traffic, cells: slice = slice(None)) -> Inputs:
    found, curves = Inputs(), []
    for name in scenario.classes:
        density, speed = scenario.density_in(table, name), scenario.speed_in(table, name)
        if density is not None and (density[cells].any() or isinstance(table, Edit)):
            vehicles = float(density[cells].sum()) * scenario.cell_size
            found[Key(subject, CLASS_NAMES[name], "veh")] = Input(vehicles)
            curves += [(name, "density", np.round(density[cells] / (vehicles or 1), 9).tobytes())]
        curves += [] if speed is None else [(name, "speed", speed[cells].tobytes())]
    return found | ({Key(subject, "Densities and speeds"): Input(Pattern(tuple(curves)), True)} if curves else {})


def _demand(direction: Scenario, subject: str, entry: int, verb: str = "") -> Inputs:
    found, curves, run = Inputs(), [], direction.run
    for name in direction.classes:
        if mean := mean_demand(direction, name, entry, run.warm_up, run.duration):
            found[Key(subject, CLASS_NAMES[name] + verb, "veh/h")] = Input(3600 * mean)
        if isinstance(profile := direction.demand_profile(name, entry), tuple):
            times, flows = profiles.knots(profile)
            curves += [(name, times.tobytes(), np.round(flows / (flows.max() or 1), 9).tobytes())] * bool(np.ptp(flows))
        if waiting := direction.waiting_at_start(name, entry):
            found[Key(subject, f"{CLASS_NAMES[name]} waiting at the start", "veh")] = Input(waiting)
    over_time = Input(Pattern(tuple(curves)) if curves else "Steady", True)
    return found | ({Key(subject, "Demand over time"): over_time} if found else {})


def elements_of(scenario: Scenario) -> dict[str, tuple[str, Element]]:
    """Each element with its kind, in road order, by a name that no other has."""
    found: dict[str, tuple[str, Element]] = {}
    taken = {ROAD, METHOD, START, *(CLASS_NAMES[name] for name in scenario.classes)}
    for table, _, element in sorted(scenario.numbered(Element), key=lambda each: each[2].positions):
        wanted = name_of(one_of(table), element.name.strip(), element.positions[0])
        taken.add(name := free_name(wanted, taken) if wanted in taken else wanted)
        found[name] = one_of(table), element
    return found


def element_inputs(option: Compared, subject: str, kind: str, element: Element) -> Inputs:
    """The keys of one element."""
    scenario, found = option.scenario, {Key(subject, "Kind"): Input(kind)}
    if (direction := element.value("direction")) is not None:
        found[Key(subject, "Direction")] = Input(
            direction.capitalize(), not scenario.opposite and direction == "forward"
        )
    for key, number in element.numbers().items():
        value, default = element.value(key), type(element).model_fields[key].default
        idle = value == default and (not value or isinstance(element, Timed)) and key != "offset"
        if isinstance(element, Signal) and key == "red":
            found[Key(subject, "Cycle", "s")] = Input(element.red + element.green)
        if isinstance(element, SideRoad) and key == "leaving":
            parts = {CLASS_NAMES[name]: 100 * element.part_leaving(name) for name in option.classes}
            parts = {"Traffic": max(parts.values())} if len(set(parts.values())) == 1 else parts
            found |= {Key(subject, f"{name} leaving", "%"): Input(part, not part) for name, part in parts.items()}
        elif number.instant and scenario.run.clock_start is not None and key != "offset" and 0 <= value < np.inf:
            found[Key(subject, number.label)] = Input(time_of(scenario, value), idle)
        else:
            found.update([_number(subject, number, value, idle)])
    if isinstance(element, SideRoad):
        side = next((side for side in option.directions if element.applies_to(side.lower())), None)
        if side is not None:
            roads = [road for road in scenario.side_road if road.applies_to(side.lower())]
            found |= _demand(option.directions[side], subject, 1 + roads.index(element), " joining")
    if isinstance(element, Edit):
        found |= _traffic(scenario, subject, element, element.cells(scenario.grid))
    return found


def inputs_of(option: Compared) -> Inputs:
    """Everything that its results depend on."""
    scenario = option.scenario
    found = _road(scenario) | _traffic(scenario, START, scenario.initial)
    for side, direction in option.directions.items():
        found |= _demand(direction, f"Mean demand at the {side.lower()} entrance", 0)
    for subject, (kind, element) in elements_of(scenario).items():
        found |= element_inputs(option, subject, kind, element)
    for name in option.classes:
        found |= vehicle_inputs(scenario, name)
    return found


class Row(NamedTuple):
    key: Key
    cells: list[Cell]  # by option
    differs: bool


def _rounded(cell: Cell) -> Cell:
    return float(f"{cell:.10g}") if isinstance(cell, float) else cell


def _rows(inputs: list[Inputs]) -> Iterator[Row]:
    subjects: dict[str, dict[Key, None]] = {}
    for key in (key for own in inputs for key in own):
        subjects.setdefault(key.subject, {})[key] = None
    for key in (key for keys in subjects.values() for key in keys):
        given, patterns = [own.get(key, Input(None, True)) for own in inputs], dict[Pattern, str]()
        cells = [
            patterns.setdefault(value, f"Pattern {len(patterns) + 1}")
            if isinstance(value, Pattern)
            else _rounded(value)
            for value, _ in given
        ]
        if len(set(cells) - {None}) > 1 or not all(usual for _, usual in given):
            yield Row(key, cells, len(set(cells)) > 1)


def input_rows(options: Sequence[Compared]) -> list[Row]:
    """Every input of any option, by subject."""
    return list(_rows([inputs_of(option) for option in options]))


def difference_table(options: Sequence[Compared], rows: list[Row]) -> Table:
    """The inputs in which options differ, as people read them, with a column for each option."""
    lines: list[list[Cell]] = []
    for key, cells, _ in (row for row in rows if row.differs):
        texts = list(map(text_of, cells))
        if len(set(texts)) < len(set(cells)):  # rounding would hide the difference
            texts = [f"{cell:,.10g}" if isinstance(cell, float) else text_of(cell) for cell in cells]
        lines.append([key.subject, key.heading, *texts])
    columns = [Column("Subject"), Column("Input"), *(Column(option.label, decimals=0) for option in options)]
    return Table(
        "What differs",
        columns,
        lines,
        "A dash marks what an option does not have." * any("–" in each for each in lines),
    )


def phrase(key: Key, cell: Cell) -> str:
    """An input within a sentence, such as "green 40 s"."""
    if cell is None:
        return f"no {key.label.lower()}"
    if isinstance(cell, str):
        return f"{key.label.lower()} {cell if cell[:2].isupper() else cell.lower()}"
    return f"{key.label.lower()} {text_of(cell)} {key.unit}".strip()


def changes_of(rows: list[Row], index: int) -> list[str]:
    """In a few words each, how the option at `index` differs from the first."""
    subjects: dict[str, list[Row]] = {}
    for row in rows:
        subjects.setdefault(row.key.subject, []).append(row)
    found: dict[str, list[str]] = {}
    for subject, own in subjects.items():
        labels = [phrase(row.key, row.cells[index]) for row in own if row.cells[index] != row.cells[0]]
        had, has = (any(row.cells[each] is not None for row in own) for each in (0, index))
        if labels:
            found.setdefault("Added" if not had else "Removed" if not has else ", ".join(labels), []).append(
                short(subject)
            )
    return [
        f"{what}: {', '.join(where)}" if what in ("Added", "Removed") else f"{', '.join(where)}: {what}"
        for what, where in found.items()
    ]


def demand_table(option: Compared) -> Table:
    """The demand at each entrance, by class, in each period of the results."""
    scenario, rows = option.scenario, list[list[Cell]]()
    length, count = periods(scenario)
    edges = [*(scenario.run.warm_up + length * n for n in range(count)), scenario.run.duration]
    for side, direction in option.directions.items():
        for start, end in pairwise(edges) if direction.inflow else ():
            flows = [3600 * mean_demand(direction, name, 0, start, end) for name in option.classes]
            rows.append([side, f"{time_of(scenario, start)} to {time_of(scenario, end)}", *flows, sum(flows)])
    columns = [Column(name, "veh/h", 0) for name in (*(CLASS_NAMES[each] for each in option.classes), "All")]
    note = "The demand factor is included. Side roads come on top of this."
    return Table("Demand at the entrance", [Column("Direction"), Column("Period"), *columns], rows, note)

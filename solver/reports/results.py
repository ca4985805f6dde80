"""The results of all options as tables, for the window and for every kind of file."""

import math
from collections.abc import Callable, Sequence
from functools import partial

from solver.analysis.street_tables import Cell, Column, Table, incident_table, side_road_table, signal_table
from solver.reports.inputs import time_of
from solver.reports.options import Compared
from solver.style import CLASS_NAMES

OPTION = Column("Option")
TOTAL = Column("Total delay", "veh·h", 2)
_NOBODY = 1e-6  # vehicles
_HOUR = 3600.0


def _vehicles(option: Compared, name: str | None = None, direction: str | None = None) -> float:
    return sum(option.total(key, name, direction) for key in ("vehicles_start", "entered", "waiting", "added"))


def mean_delay(option: Compared, name: str | None = None, direction: str | None = None) -> float | None:
    """The simulated delay of one vehicle in s, or None if there was nobody."""
    vehicles = _vehicles(option, name, direction) if name in (None, *option.classes) else 0.0
    return option.total("total_delay_s", name, direction) / vehicles if vehicles > _NOBODY else None


def _random_delay(option: Compared) -> float | None:
    seconds, signals = option.period[1] - option.period[0], option.places("signals")
    judged = [each for each in signals if each["degree_of_saturation"]]
    lost = sum(each["random_delay_s"] * each["degree_of_saturation"] * each["capacity_veh_s"] for each in judged)
    return lost * seconds / _HOUR if signals else None


def delays(option: Compared) -> tuple[float, float | None, float | None]:
    """In veh·h: simulated, random at the signals, and on the cross streets. None is a part that it does not have."""
    return (
        option.total("total_delay_s") / _HOUR,
        _random_delay(option),
        option.cross_delay and option.cross_delay / _HOUR,
    )


def total_delay(option: Compared) -> float:
    """The sum of `delays`."""
    return sum(each or 0.0 for each in delays(option))


def decimals_for(options: Sequence[Compared]) -> int:
    """Those of a delay in veh·h, so that the largest has three digits or more."""
    return min(max(2 - math.floor(math.log10(max(*map(total_delay, options), 1e-9))), 1), 4)


def classes_of(options: Sequence[Compared]) -> list[str]:
    """Those with traffic in any option."""
    return list(dict.fromkeys(name for option in options for name in option.classes))


def _worst(option: Compared, key: str, *kinds: str) -> Cell:
    return max((each[key] for kind in kinds for each in option.places(kind) if each[key] is not None), default=None)


def _longest_queue(option: Compared) -> Cell:
    unbroken = [
        record.summary[name]["longest_queue_m"] for record in option.records.values() for name in option.classes
    ]
    return (
        max(unbroken, default=0.0) if (at := _worst(option, "longest_queue_m", "signals", "incidents")) is None else at
    )


def summary_table(options: Sequence[Compared]) -> Table:
    """A row for each option, with the figures that any of them has."""
    parts = {option: delays(option) for option in options}
    totals = {option: sum(each or 0.0 for each in own) for option, own in parts.items()}
    first, decimals = totals[options[0]], decimals_for(options)

    def change(option: Compared) -> Cell:
        return None if option is options[0] or first < 1e-9 else 100 * (totals[option] / first - 1)

    figures: list[tuple[Column, Callable[[Compared], Cell]]] = [
        (Column("Period studied", "min", 1), lambda option: (option.period[1] - option.period[0]) / 60),
        (Column("Demand", "veh", 0), lambda each: sum(each.demand.values()) if any(each.demand.values()) else None),
        (Column("Still waiting to enter", "veh", 0), lambda each: each.total("waiting")),
        (Column("Simulated delay", "veh·h", decimals), lambda option: parts[option][0]),
        (Column("Random delay at signals, by formula", "veh·h", decimals), lambda option: parts[option][1]),
        (Column("Delay on cross streets, by formula", "veh·h", decimals), lambda option: parts[option][2]),
        (TOTAL._replace(decimals=decimals), totals.get),
        (Column("Total delay against A", "%", 1), change),
        (Column("Simulated delay of all classes", "s/veh", 1), mean_delay),
        *(
            (Column(f"Simulated delay, {side.lower()}", "s/veh", 1), partial(mean_delay, direction=side))
            for side in ("Forward", "Opposite") * any(len(option.records) > 1 for option in options)
        ),
        *(
            (Column(f"Simulated delay of {CLASS_NAMES[name].lower()}", "s/veh", 1), partial(mean_delay, name=name))
            for name in classes_of(options)
        ),
        (Column("Highest degree of saturation", "", 2), lambda each: _worst(each, "degree_of_saturation", "signals")),
        (Column("Worst level of service"), lambda option: _worst(option, "level_of_service", "signals")),
        (Column("Longest queue", "m", 0), _longest_queue),
    ]
    cells = {column: [figure(option) for option in options] for column, figure in figures}
    cells = {column: own for column, own in cells.items() if any(each is not None for each in own)}
    rows: list[list[Cell]] = [[option.label, *row] for option, *row in zip(options, *cells.values(), strict=True)]
    note = (
        "Simulated delay is the time lost against free speed on this road, in all its directions, with the wait at the "
        "entrance and at side roads. The delay of one vehicle is a mean over all, also those that drive only a part "
        "of the road. Saturation and level of service are those of the worst signal over the whole period. "
        "A queue is measured back to the signal before it, or to the entrance."
    )
    return Table("Summary", [OPTION, *cells], rows, note)


def class_table(option: Compared) -> Table:
    """A row for each direction and class."""
    columns = [
        Column("Demand", "veh", 0),
        Column("Entered", "veh", 0, "entered"),
        Column("Exited", "veh", 0, "exited"),
        Column("Still waiting", "veh", 0, "waiting"),
        Column("Mean speed", "km/h", 1, "mean_speed_m_s", 3.6),
        Column("Travel time", "s", 0, "travel_time_s"),
        Column("Simulated delay", "s/veh", 1, "mean_delay_s"),
    ]
    rows: list[list[Cell]] = []
    for (direction, name), demand in option.demand.items():
        if _vehicles(option, name, direction) > _NOBODY:
            own = option.records[direction].summary[name]
            cells = [None if own[each.key] is None else own[each.key] * each.per_si for each in columns[1:]]
            rows.append([direction, CLASS_NAMES[name], demand, *cells])
    note = "Travel time is the road's length over the mean speed, without the wait to enter. Counts include side roads."
    return Table("Classes", [Column("Direction"), Column("Class"), *columns], rows, note)


def stacked(options: Sequence[Compared], table_of: Callable[[Compared], Table]) -> Table:
    """The tables of all options as one. Where only some have two directions, the others' rows are "Forward"."""
    tables = [table_of(option) for option in options]
    widest, rows = max(tables, key=lambda table: len(table.columns)), []
    for option, table in zip(options, tables, strict=True):
        for row in table.rows:
            cells = dict(zip(table.columns, row, strict=True))
            rows.append([option.label, *(cells.get(column, "Forward") for column in widest.columns)])
    return widest._replace(columns=[OPTION, *widest.columns], rows=rows)


def by_place(table: Table) -> Table:
    """A stacked table of signals or the like, with the options' rows for each place and direction together."""
    width = 3 if table.columns[2].label == "Direction" else 2
    places: dict[tuple[Cell, ...], list[list[Cell]]] = {}
    for row in table.rows:
        places.setdefault(tuple(row[1:width]), []).append([*row[1:width], row[0], *row[width:]])
    order = sorted(places.values(), key=lambda rows: (rows[0][width], rows[0][width - 2] == "Opposite"))
    columns = [*table.columns[1:width], OPTION, *table.columns[width:]]
    return table._replace(columns=columns, rows=[row for rows in order for row in rows])


def with_letters(table: Table, options: Sequence[Compared]) -> Table:
    """A table by place, with each option's letter in place of its name."""
    at, letters = table.columns.index(OPTION), {option.label: option.letter for option in options}
    rows: list[list[Cell]] = [[*row[:at], letters[str(row[at])], *row[at + 1 :]] for row in table.rows]
    return table._replace(rows=rows)


def signals(option: Compared, by_class: bool = False, by_period: bool = False) -> Table:
    """`signal_table` of one option. A run of one period has no rows but those of the whole."""
    table = signal_table(option.scenario, option.summary, by_class, by_period)
    if by_period and all(len(each["periods"]) == 1 for each in option.places("signals")):
        period = [column.label for column in table.columns].index("Period")
        return table._replace(rows=[row for row in table.rows if row[period] == table.rows[0][period]])
    return table


def incidents(option: Compared) -> Table:
    """`incident_table` of one option."""
    return incident_table(option.scenario, option.summary)


def incidents_on_clock(option: Compared) -> Table:
    """The same, with the time of clearing as people read it."""
    table = incidents(option)
    rows = [[*row, at if not isinstance(at, float) else time_of(option.scenario, round(at))] for *row, at in table.rows]
    return table._replace(columns=[*table.columns[:-1], table.columns[-1]._replace(unit="", decimals=None)], rows=rows)


def side_roads(option: Compared, by_class: bool = False) -> Table:
    """`side_road_table` of one option."""
    return side_road_table(option.scenario, option.summary, by_class)


def turned(table: Table) -> Table:
    """The summary as people read it, with a column for each option."""
    texts = table.texts()
    rows: list[list[Cell]] = [list(row) for row in zip(table.headings, *texts, strict=True)][1:]
    return Table(table.title, [Column("Figure"), *(Column(row[0], decimals=0) for row in texts)], rows, table.note)

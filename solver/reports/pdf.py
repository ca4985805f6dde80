"""The report for a client, section by section."""

import datetime
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TypeVar, cast

import numpy as np

from solver.analysis.street_series import longest_cycle
from solver.analysis.street_tables import ALL, DELAYS, WHOLE_RUN, Cell, Column, Table
from solver.io.naming import is_built_in
from solver.reports import charts, inputs, results, series, wording
from solver.reports.contents import Contents
from solver.reports.options import Compared, short
from solver.reports.pages import Pages, check_rows
from solver.scenario import Scenario
from solver.studies.job import Report
from solver.version import __version__

Item = TypeVar("Item")
_OPTIONS_PER_TABLE = 5
_PANELS_PER_CHART, _MOST_PANELS, _BARS_PER_CHART = 10, 40, 24
_CYCLES_IN_CLOSE_UP, _LEAST_ROWS = 4, 25  # the rows of the map that they must cover
_MOST_CHANGES = 4  # of an option, in the summary
_MOST_DETAIL = 4000  # rows by class and period
_TERMS = (
    "The degree of saturation is demand over capacity. Levels of service A to E end at 10, 20, 35, 55 and 80 s of "
    "delay, and more delay or a degree of saturation above 1 is F. A queue that fills its approach reaches the signal "
    "before it, or the entrance, and may be longer than is shown."
)


def _batches(items: Sequence[Item], most: int) -> Iterator[Sequence[Item]]:
    """As few as possible, and of about the same size."""
    size = -(-len(items) // -(-len(items) // most)) if items else 1
    return (items[first : first + size] for first in range(0, len(items), size))


def _across(pages: Pages, table: Table, caption: str, grouped: int = 0, bold: str = "") -> None:
    """A table with a column for each option, in as many parts as the page needs."""
    fixed = grouped + 1
    parts = list(_batches(range(fixed, len(table.columns)), _OPTIONS_PER_TABLE))
    for part in parts:
        kept = [*range(fixed), *part]
        columns = [table.columns[at]._replace(label=short(table.columns[at].label)) for at in kept]
        own = Table("", columns, [[row[at] for at in kept] for row in table.rows], table.note * (part is parts[-1]))
        title = caption + ", continued" * (part is not parts[0])
        pages.table(own, title, grouped, lambda row: row[0] == bold, [max(2.6, 0.62 * len(part))])


def _shared(options: Sequence[Compared], make: Callable[[Compared], Item]) -> list[tuple[str, Compared, Item]]:
    """What `make` gives, once for all options for which it is the same, after words that say which those are."""
    groups: list[tuple[Item, list[Compared]]] = []
    for option in options:
        made = make(option)
        if (alike := next((own for other, own in groups if other == made), None)) is None:
            groups.append((made, alike := []))
        alike.append(option)
    return [
        ("" if len(options) == 1 else ", all options" if len(groups) == 1 else f", {_whose(own)}", own[0], made)
        for made, own in groups
    ]


def _whose(options: Sequence[Compared]) -> str:
    return wording.whose([each.letter for each in options]).replace("Option", "option", 1)


def _summary(pages: Pages, contents: Contents) -> None:
    options = contents.options
    pages.text(contents.description)
    pages.heading("Summary")
    pages.add("finding", text=contents.finding)
    if contents.warnings:
        pages.add("cautions", items=contents.warnings)
    rows = []
    for index, option in enumerate(options):
        changes = inputs.changes_of(contents.inputs, index)
        if len(changes) > _MOST_CHANGES:
            changes[_MOST_CHANGES - 1 :] = [f"{len(changes) - _MOST_CHANGES + 1} more changes are in section 2"]
        said = "\n".join(f"{short(change, 200)}." for change in changes) or "The same inputs as A."
        own = option.scenario.description
        own = "" if own == contents.description or is_built_in(own) else own
        said = said if index else "The others are measured against this."
        rows.append([option.letter, option.name, f"{own}\n{said}".strip()])
    if len(options) > 1:
        pages.add("options", rows=rows)
    total = results.TOTAL.heading
    _across(pages, results.turned(contents.summary), "The options side by side" if rows[1:] else "Results", bold=total)
    for some in _batches(options, _BARS_PER_CHART):
        pages.figure(partial(charts.delay_bars, some), "Total delay in its parts, and the delay of each class")
    pages.add("contents")


def _plan_of(option: Compared) -> object:
    """What its plan shows."""
    shown = ("position", "start", "end", "width", "speed", "direction", "motorcycle_box", "from_time", "until_time")
    elements = inputs.elements_of(option.scenario)
    marks = [(name, kind, *map(each.value, shown)) for name, (kind, each) in elements.items()]
    return option.scenario.road, list(option.directions), marks


def _road(pages: Pages, contents: Contents) -> None:
    pages.heading("The road and the options" if contents.options[1:] else "The road")
    for whose, option, _ in _shared(contents.options, _plan_of):
        road = option.scenario.road
        size = f"It is {inputs.text_of(road.length)} m long and {inputs.text_of(road.width)} m wide"
        size += " in each direction" * (len(option.directions) > 1) + ", and its ends are joined" * (
            road.ends == "ring"
        )
        boxes = any(signal.motorcycle_box for signal in option.scenario.signal)
        scale = "Widths and boxes are" if boxes else "Widths are"
        pages.figure(partial(charts.plan, option), f"Plan of the road{whose}. {size}. {scale} drawn enlarged.")
    _across(pages, contents.differences, "The inputs that differ between the options", grouped=1)


def _key(options: Sequence[Compared]) -> str:
    return "; ".join(short(option.label).replace(".", ":", 1) for option in options) + "." if options[1:] else ""


def _charts(
    pages: Pages, options: Sequence[Compared], curves: series.Curves, label: str, caption: str, cycles: str
) -> None:
    two_way = any(len(option.directions) > 1 for option in options)
    panels = [(short(name) + f", {side.lower()}" * two_way, own) for (name, side), own in curves.items()]
    if len(panels) > _MOST_PANELS:
        pages.text(f"The first {_MOST_PANELS} of {len(panels)} are drawn. The workbook (.xlsx) has them all.")
    for some in _batches(options, charts.OPTIONS_PER_CHART):
        shown = [(title, own) for title, own in panels[:_MOST_PANELS] if any(each in own for each in some)]
        for first in range(0, len(shown), _PANELS_PER_CHART):
            part = shown[first : first + _PANELS_PER_CHART]
            by_cycle = {own[each].by_cycle for _, own in part for each in some if each in own}
            said = cycles if by_cycle == {True} else f"Where many cycles pass: {cycles.lower()}" * (True in by_cycle)
            pages.figure(partial(charts.curves, part, some, label), " ".join(filter(None, (caption, said, _key(some)))))


def _results(pages: Pages, contents: Contents) -> None:
    options = contents.options
    signals, incidents, sides = (results.with_letters(table, options) for table in contents.places)
    for table in (signals, incidents, sides):
        if table.rows:
            pages.heading(table.title)
            pages.text(*[DELAYS, _TERMS] * (table is signals), lead=True)
            note = f"{table.note * (table is not signals)} {_key(options) * (len(options) <= 12)}".strip()
            caption = f"{table.title}, for all traffic over the whole period"
            grouped = table.columns.index(results.OPTION)
            pages.table(table._replace(note=note), caption, grouped, widths=[0])
    if queues := series.queue_curves(options):
        pages.heading("Queues")
        caption = "Queue length against time, from the stop line or the incident to the back of the queue."
        _charts(pages, options, queues, "Queue (m)", caption, "Each point is the longest queue of one cycle.")
    if trips := series.trip_curves(options):
        pages.heading("Travel times")
        caption = (
            "Time to drive the whole road, with any wait to enter, against the time of arrival. A line ends where "
            "trips are not over by the end of the run."
        )
        _charts(pages, options, trips, "Travel time (s)", caption, "Each point is the mean of one cycle.")


def _close_up(options: Sequence[Compared]) -> tuple[float, float] | None:
    """A few cycles around the first option's slowest traffic, if a map of the whole period is too dense for them."""
    (start, end), cycle = options[0].period, max(longest_cycle(each.scenario) for each in options)
    speed, span = options[0].records["Forward"].speed, _CYCLES_IN_CLOSE_UP * cycle
    rows = round(len(speed) * span / (end - start))
    if not _LEAST_ROWS <= rows < len(speed) / 3 or any(each.period != (start, end) for each in options):
        return None
    slow = (speed < 0.25 * options[0].scenario.top_speed).sum(axis=1)
    first = (end - start) * float(np.convolve(slow, np.ones(rows), "valid").argmax()) / len(speed)
    return start + first, min(start + first + span, end)


def _maps(pages: Pages, options: Sequence[Compared]) -> None:
    pages.heading("Maps of speed")
    pages.text(
        "Each map shows the mean speed of all vehicles, with position across and time upwards. Dark patches are "
        "queues, and white is an empty road."
        + " Red marks are red lights." * any(option.scenario.signal for option in options)
        + " All maps have the same colours." * (len(options) > 1),
        lead=True,
    )
    top, close_up = max(option.scenario.top_speed for option in options), _close_up(options)
    for span in (None, close_up) if close_up else (None,):
        if span:
            pages.text("A few cycles, from the time of the longest queues, show where platoons meet red.", lead=True)
        for option in options:
            draw = partial(charts.speed_maps, option, top, 2.55 if close_up or len(options) > 2 else 3.4, span)
            caption = "Speed over a few cycles" if span else "Speed over the whole period"
            pages.figure(draw, caption + f", option {short(option.label)}" * (len(options) > 1))


def _element_table(option: Compared) -> Table:
    rows: list[list[Cell]] = []
    for number, (name, (kind, element)) in enumerate(inputs.elements_of(option.scenario).items(), start=1):
        own = inputs.element_inputs(option, name, kind, element)
        said = [
            inputs.phrase(key, value)
            for key, (value, usual) in own.items()
            if not usual and key.label not in ("Kind", "Position", "Start", "End")
            if not isinstance(value, inputs.Pattern)
        ]
        details = "; ".join(said)
        place = " to ".join(map(inputs.text_of, element.positions))
        rows.append([str(number), element.name.strip() or "–", kind, place, details[:1].upper() + details[1:]])
    columns = [Column("No."), Column("Name"), Column("Kind"), Column("Position", "m", 0), Column("Details")]
    start = inputs.time_of(option.scenario, 0.0)
    note = f"An offset is a time at which red begins, counted from the start of the run ({start})."
    note += " Green includes the lost time."
    return Table("Elements of the road", columns, rows, note * bool(option.scenario.signal))


def _vehicle_table(option: Compared) -> Table:
    own = [inputs.vehicle_inputs(option.scenario, name) for name in option.classes]
    values = [{key.heading: cast(Cell, value) for key, (value, _) in each.items()} for each in own]
    headings = max(values, key=len, default={})
    rows: list[list[Cell]] = [
        [heading, *(inputs.text_of(each.get(heading)) for each in values)] for heading in headings
    ]
    columns = [Column("Figure"), *(Column(next(iter(each)).subject, decimals=0) for each in own)]
    note = "Flows and densities are for one class alone, on one lane's width of road."
    return Table("Vehicles", columns, rows, note * inputs.has_key(option.scenario, "law"))


def _inputs(pages: Pages, contents: Contents) -> None:
    options = contents.options
    pages.heading("Inputs")
    rows: list[list[Cell]] = [
        [key.subject, key.heading, "Differs between options" if differs else inputs.text_of(cells[0])]
        for key, cells, differs in contents.inputs
        if key.subject in (inputs.ROAD, inputs.METHOD, inputs.START)
    ]
    columns = [Column("Subject"), Column("Input"), Column("Value", decimals=0)]
    pages.table(Table("The road, the period and the method", columns, rows), grouped=1)
    for whose, _, table in _shared(options, inputs.demand_table):
        two_way = any(row[0] == "Opposite" for row in table.rows)
        pages.table(table if two_way else table.without("Direction"), table.title + whose, int(two_way), widths=[0])
    for whose, _, table in _shared(options, _element_table):
        pages.table(table, table.title + whose, widths=[0, 1.1, 0, 0, 3.4])
    for whose, _, table in _shared(options, _vehicle_table):
        pages.table(table, table.title + whose, widths=[0])


def _named_in_full(table: Table, whose: str) -> Table:
    """A table by place, with the position and the option in each name, since its pages may be read alone."""
    at = [column.label for column in table.columns].index("Position")
    rows: list[list[Cell]] = []
    for row in table.rows:
        name, place = str(row[0]), f"at {table.columns[at].text(row[at])} m"
        rows.append([whose + (name if name.endswith(place) else f"{name} {place}"), *row[1:]])
    return table._replace(rows=rows).without("Position")


def _details(pages: Pages, options: Sequence[Compared], warn: Callable[[str], None]) -> None:
    pages.heading("Results by class and period")
    rows = sum(
        (1 + len(own["periods"])) * (1 + len(each.classes)) for each in options for own in each.places("signals")
    )
    if brief := rows > _MOST_DETAIL:
        text = f"The {rows:,} rows for each signal, class and period are too many for the PDF, so it gives only the "
        warn(text := text + "whole run. The workbook (.xlsx) has them all.")
        pages.text(text)
    for option in options:
        whose, two_way = f", option {option.letter}" * (len(options) > 1), len(option.directions) > 1
        if options[1:]:
            pages.heading(f"Option {short(option.label)}", 2)
        table = results.class_table(option)
        pages.table(
            table if two_way else table.without("Direction"), f"The whole road{whose}", int(two_way), widths=[0]
        )
        table = results.signals(option, by_class=True, by_period=not brief)
        if brief:
            at = [column.label for column in table.columns].index("Class")
            columns = [*table.columns[:at], Column("Period"), *table.columns[at:]]
            table = table._replace(columns=columns, rows=[[*row[:at], WHOLE_RUN, *row[at:]] for row in table.rows])
        note = "Random delay is by formula, and not simulated. Each class has its part of the capacity of the mix."
        table = _named_in_full(table, f"{option.letter}: " * (len(options) > 1))._replace(note=note)
        pages.table(table, f"Signals{whose}", 1 + two_way, lambda row: row[1] == ALL, [0, 0])
        table = _named_in_full(results.side_roads(option, by_class=True), "")
        pages.table(table, f"Side roads{whose}", 1 + two_way, lambda row: row[0] == ALL)


def check_size(scenarios: Sequence[Scenario]) -> None:
    """Refuse, without any run, options whose signals and side roads alone would take too many rows."""
    rows = 0
    for scenario in scenarios:
        directions = ("forward", "opposite") if scenario.opposite else ("forward",)
        places = sum(each.applies_to(way) for each in (*scenario.signal, *scenario.side_road) for way in directions)
        rows += places * (2 + len(scenario.classes_in_use))  # one among the results, and its own table by class
    check_rows(rows)


def report(contents: Contents, progress: Report, warn: Callable[[str], None]) -> bytes:
    """The PDF file."""
    pages, options = Pages(), contents.options
    check_size([option.scenario for option in options])
    progress(0.0)
    _summary(pages, contents)
    _road(pages, contents)
    _results(pages, contents)
    _maps(pages, options)
    progress(0.0)
    _inputs(pages, contents)
    pages.heading("Assumptions and limits")
    pages.add("terms", items=wording.assumptions(options))
    _details(pages, options, warn)
    made = f"Traffic study · {datetime.date.today():%Y-%m-%d} · Computed with Hetaro {__version__}"
    return pages.as_pdf({"title": contents.title, "short": short(contents.title), "made": made}, progress, warn)

"""The tables of a street, as the Results tab shows them."""

import textwrap
from typing import Any, NamedTuple

from solver import Scenario
from solver.analysis import street_tables
from solver.analysis.street_tables import Table
from solver.clock import instant
from solver.elements.element import WidthChange

MOST_ROWS = 1500
_FILLS = "queue_fills_approach"
# In a narrow pane, what is asked first stands first.
_FIRST = ("level_of_service", "delay_s", "random_delay_s", "degree_of_saturation")


class Shown(NamedTuple):
    headings: list[str]
    rows: list[list[str]]
    flagged: list[bool]  # by row
    warning: str
    note: str


def tables_offered(scenario: Scenario) -> dict[str, str]:
    """Those that have rows, with their names."""
    has = {
        "signals": bool(scenario.signal),
        "incidents": any(each.takes_hold for *_, each in scenario.numbered(WidthChange)),
        "side_roads": bool(scenario.side_road),
    }
    return {key: key.replace("_", " ").capitalize() for key, there in has.items() if there}


def _table(
    kind: str, scenario: Scenario, measures: dict[str, Any], by_class: bool, by_period: bool, system: str
) -> Table:
    if kind == "signals":
        return street_tables.signal_table(scenario, measures, by_class, by_period, system)
    if kind == "incidents":
        return street_tables.incident_table(scenario, measures)
    return street_tables.side_road_table(scenario, measures, by_class)


def _warning(table: Table, flagged: list[bool]) -> str:
    way = next((n for n, each in enumerate(table.columns) if each.label == "Direction"), 0)
    rows = (row for row, flag in zip(table.rows, flagged, strict=True) if flag)
    names = list(dict.fromkeys(f"{row[0]!s:.40}" + " (opposite)" * (way and row[way] == "Opposite") for row in rows))
    listed = ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")
    return f"The queue at {listed} reaches the signal before it, or the entrance." if names else ""


def beside_pinned(own: Shown, pinned: Shown) -> Shown:
    """Each row with that of the pinned run under it. If the two have other rows, those of the pinned run come last."""
    if own.headings != pinned.headings:
        return own._replace(warning=f"{own.warning} The pinned run has other columns; see Whole road.".strip())
    rows, flagged = (
        own.rows + [[f"{name}, pinned", *cells] for name, *cells in pinned.rows],
        own.flagged + pinned.flagged,
    )
    order = sorted(range(len(rows)), key=lambda n: n % len(own.rows) if len(own.rows) == len(pinned.rows) else n)
    return own._replace(rows=[rows[n] for n in order], flagged=[flagged[n] for n in order])


def street_table(
    kind: str, scenario: Scenario, measures: dict[str, Any], by_class: bool, by_period: bool, system: str
) -> Shown:
    """One of `tables_offered`, as text."""
    table = _table(kind, scenario, measures, by_class, by_period, system)
    columns, keys = table.columns, [column.key for column in table.columns]
    flagged = [_FILLS in keys and row[keys.index(_FILLS)] == "Yes" for row in table.rows]
    warning, count = _warning(table, flagged), len(table.rows)
    if count > MOST_ROWS:
        warning += f" These are the first {MOST_ROWS:,} of {count:,} rows. Export ▸ Summary as JSON holds them all."
    table = table._replace(rows=table.rows[:MOST_ROWS])
    texts = table.texts()
    headings = ["\n".join(textwrap.wrap(each.heading, 10, break_long_words=False)) for each in columns]
    if "clears_at_s" in keys and scenario.run.clock_start is not None:
        headings[at := keys.index("clears_at_s")] = "Queue\nclears at"
        for row, cells in zip(texts, table.rows, strict=True):
            row[at] = instant(scenario.run.clock_start, time) if isinstance(time := cells[at], float) else row[at]

    def rank(n: int) -> int:
        """What names the row, then the chief figures, the other figures, and last the position."""
        if columns[n].label == "Position":
            return len(_FIRST) + 1
        return (*_FIRST, keys[n]).index(keys[n]) if keys[n] else -1

    order = sorted(range(len(columns)), key=rank)
    rows = [[" ".join(row[n].split()) for n in order] for row in texts]
    return Shown([headings[n] for n in order], rows, flagged[:MOST_ROWS], warning.strip(), table.note)

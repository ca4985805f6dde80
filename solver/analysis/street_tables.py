"""The figures of a street as tables, for the window, the command line and reports.

`measures` is a run's summary, or `Simulation.measures()`. Positions count from the start of the road in both
directions, and rows come in the order in which traffic meets them.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

from solver.scenario import Scenario
from solver.style import CLASS_NAMES
from solver.units import unit_of

Cell = str | float | None  # None is a figure that has no value
ALL = "All"
WHOLE_RUN = "Whole run"
DELAYS = (
    "Simulated delay is the time that vehicles lost in the run, in which they arrive steadily. Random delay is not "
    "simulated: it is what the Highway Capacity Manual's formula adds for irregular arrivals. The level of service "
    "uses their sum."
)


class Column(NamedTuple):
    label: str
    unit: str = ""
    decimals: int | None = None  # None for text
    key: str = ""  # in the summary
    per_si: float = 1.0

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def text(self, cell: Cell) -> str:
        """The cell as people read it."""
        return "–" if cell is None else cell if isinstance(cell, str) else f"{cell:z,.{self.decimals}f}"


class Table(NamedTuple):
    title: str
    columns: list[Column]
    rows: list[list[Cell]]
    note: str = ""

    @property
    def headings(self) -> list[str]:
        return [column.heading for column in self.columns]

    def texts(self) -> list[list[str]]:
        """The rows as people read them."""
        return [[column.text(cell) for column, cell in zip(self.columns, row, strict=True)] for row in self.rows]

    def without(self, *labels: str) -> "Table":
        """The table less these columns."""
        kept = [i for i, column in enumerate(self.columns) if column.label not in labels]
        if len(kept) == len(self.columns):
            return self
        return self._replace(columns=[self.columns[i] for i in kept], rows=[[r[i] for i in kept] for r in self.rows])


def name_of(kind: str, name: str, position: float) -> str:
    """What an element is called: its own name, or else its kind and place."""
    return name or f"{kind} at {position:,.0f} m"


def directions(measures: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """The measures of each direction that was run, by its name."""
    return {"Forward": measures} | ({"Opposite": measures["opposite"]} if "opposite" in measures else {})


def _places(scenario: Scenario, measures: dict[str, Any], key: str, kind: str) -> Iterator[tuple[list[Cell], dict]]:
    """Each entry under `key`, after its name, direction and position."""
    for direction, own in directions(measures).items():
        for entry in sorted(own.get(key, ()), key=lambda entry: entry["position_m"]):
            position = entry["position_m"] if direction == "Forward" else scenario.road.length - entry["position_m"]
            yield [name_of(kind, entry["name"], position), direction, position], entry


def _cells(columns: list[Column], figures: dict[str, Any]) -> list[Cell]:
    def cell(value: Any, column: Column) -> Cell:
        if isinstance(value, bool):
            return "Yes" if value else "No"
        return value if value is None or isinstance(value, str) else value * column.per_si

    return [cell(figures.get(column.key), column) for column in columns]


def _by_class(figures: dict[str, Any], classes: list[str]) -> dict[str, dict[str, Any]]:
    return {ALL: figures} | {CLASS_NAMES[name]: figures["classes"][name] for name in classes}


def _table(title: str, kind: str, scenario: Scenario, columns: list[Column], rows: list[list[Cell]]) -> Table:
    table = Table(title, [Column(kind), Column("Direction"), Column("Position", "m", 0), *columns], rows)
    return table if scenario.opposite else table.without("Direction")


def classes_shown(scenario: Scenario) -> list[str]:
    """The classes that have traffic in either direction."""
    others = scenario.opposite_direction().classes_in_use if scenario.opposite else []
    return [name for name in scenario.classes if name in others or scenario.is_in_use(name)]


def _flow(label: str, key: str, system: str) -> Column:
    unit = unit_of("flow", system)
    return Column(label, unit.label, 0 if unit.per_si > 1 else 3, key, unit.per_si)


def _period(scenario: Scenario, period: dict[str, Any]) -> str:
    def time(seconds: float) -> str:
        if (start := scenario.run.clock_start) is None:
            return f"{round(seconds / 60, 1):g}"
        minutes = round((start + seconds) / 60)
        return f"{minutes // 60 % 24:02}:{minutes % 60:02}"

    return f"{time(period['start_s'])}–{time(period['end_s'])}" + " min" * (scenario.run.clock_start is None)


_QUEUE = [
    Column("Longest queue", "m", 0, "longest_queue_m"),
    Column("Queue fills approach", key="queue_fills_approach"),
]


def signal_table(
    scenario: Scenario,
    measures: dict[str, Any],
    by_class: bool = False,
    by_period: bool = False,
    system: str = "traffic",
) -> Table:
    """A row for each signal and direction. `by_class` and `by_period` add a column and rows for each."""
    figures = [
        _flow("Flow", "flow_veh_s", system),
        _flow("Capacity", "capacity_veh_s", system),
        Column("Degree of saturation", "", 2, "degree_of_saturation"),
        Column("Simulated delay", "s/veh", 1, "delay_s"),
        Column("Random delay", "s/veh", 1, "random_delay_s"),
        Column("Level of service", key="level_of_service"),
        Column("Mean queue", "m", 0, "mean_queue_m"),
        *_QUEUE,
    ]
    rows, classes = [], classes_shown(scenario) if by_class else []
    for place, signal in _places(scenario, measures, "signals", "Signal"):
        periods = [(_period(scenario, each), each) for each in signal["periods"]] if by_period else []
        for period, whole in [(WHOLE_RUN, signal), *periods]:
            for name, own in _by_class(whole, classes).items():
                rows.append([*place, period, name, *_cells(figures, own)])
    table = _table("Signals", "Signal", scenario, [Column("Period"), Column("Class"), *figures], rows)
    return table.without(*["Period"] * (not by_period), *["Class"] * (not by_class))._replace(note=DELAYS)


def incident_table(scenario: Scenario, measures: dict[str, Any]) -> Table:
    """A row for each narrowing that begins or ends during the run, or closes the road."""
    figures = [*_QUEUE, Column("Queue clears at", "s", 0, "clears_at_s")]
    rows = [[*place, *_cells(figures, own)] for place, own in _places(scenario, measures, "incidents", "Incident")]
    note = "There is no time of clearing if no queue formed, or if one is left at the end of the run."
    return _table("Incidents", "Incident", scenario, figures, rows)._replace(note=note)


def side_road_table(scenario: Scenario, measures: dict[str, Any], by_class: bool = False) -> Table:
    """A row for each side road. `by_class` adds a column and rows for each class."""
    figures = [
        Column("Joined", "veh", 0, "joined"),
        Column("Left", "veh", 0, "left"),
        Column("Still waiting", "veh", 0, "waiting"),
        Column("Total wait", "veh·h", 2, "total_delay_s", 1 / 3600),
    ]
    classes = classes_shown(scenario) if by_class else []
    rows = [
        [*place, name, *_cells(figures, own)]
        for place, road in _places(scenario, measures, "side_roads", "Side road")
        for name, own in _by_class(road, classes).items()
    ]
    table = _table("Side roads", "Side road", scenario, [Column("Class"), *figures], rows)
    return table if by_class else table.without("Class")

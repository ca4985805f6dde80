"""The figures of the run, by class."""

from typing import Any

from hetaro_gui.session import Session
from hetaro_gui.views.table import Table
from hetaro_gui.views.view import View
from hetaro_gui.widgets import column, figure, label
from solver.scenario import CLASSES
from solver.style import CLASS_NAMES

# Key, name, unit or quantity, and definition.
_FIGURES = (
    ("throughput_veh_s", "Throughput", "flow", "Vehicles past the end of the road, per unit of time."),
    ("mean_speed_m_s", "Mean speed", "speed", "Distance driven by all, over the time that they spent on the road."),
    ("travel_time_s", "Travel time", "s", "The length of the road over the mean speed."),
    ("mean_delay_s", "Delay per vehicle", "s", "Total delay over all vehicles, those still waiting included."),
    ("total_delay_s", "Total delay", "veh·s", "Time lost against maximum speed, with waiting at the entrance."),
    ("longest_queue_m", "Longest queue", "m", "Longest unbroken stretch below a third of maximum speed."),
    ("entered", "Entered", "veh", "Vehicles that came in at the start of an open road."),
    ("waiting", "Still waiting", "veh", "Demand that could not enter yet."),
)
_OPEN_ROAD_ONLY = ("entered", "waiting")
_SATURATION = "The saturation flow: that over the stop line while a queue discharges freely on green."


def _figures(measures: dict[str, Any], ring: bool) -> dict[tuple[str, str, str], list[float | None]]:
    """The value of each class, by name, unit and definition."""
    rows = {
        (name, unit, meaning): [measures[each][key] for each in CLASSES]
        for key, name, unit, meaning in _FIGURES
        if not (ring and key in _OPEN_ROAD_ONLY)
    }
    for signal in measures["signals"]:
        flows = [signal[f"{each}_saturation_flow_veh_s"] for each in CLASSES]
        rows[f"Saturation, {signal['position_m']:g} m", "flow", _SATURATION] = flows
    return rows


class ResultsView(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.caption = label(role="muted")
        self.caption.setMinimumWidth(1)
        self.table = Table([""])
        self.setLayout(column(self.caption, self.table, margin=2))

    def show_history(self) -> None:
        session, other = self.session, self.session.references.other_run
        measures, ring = session.outlook.measures, session.scenario.road.ends == "ring"
        rows = _figures(measures, ring) if measures else {}
        pinned = _figures(other.measures, ring) if other and other.measures else {}
        self.table.set_headings(
            ["", *(text for name in CLASS_NAMES.values() for text in [name, "pinned"][: 1 + bool(pinned)])]
        )
        texts = []
        for key, values in rows.items():
            unit = self.preferences.unit(key[1])
            if pinned:
                values = [value for pair in zip(values, pinned.get(key, [None] * 2), strict=True) for value in pair]
            shown = [figure(None if value is None else value * unit.per_si) for value in values]
            texts.append([f"{key[0]} ({unit.label})", *shown])
        self.table.show_rows(texts, [f"{name}: {meaning}" for name, _, meaning in rows])
        if measures:
            self.caption.setText(session.forecast_note or f"From 0 to {measures['time_s']:.4g} s")
        else:
            self.caption.setText("Press Space to run" if self.preferences["forecast"] == "off" else "Computing…")

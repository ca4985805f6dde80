"""The figures of the run, by class."""

from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractItemView, QFrame, QHeaderView, QTableWidget, QTableWidgetItem

from hetaro_gui.session import Session
from hetaro_gui.views.view import View
from hetaro_gui.widgets import column, label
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
_SATURATION = "Flow over the stop line while a queue discharges freely on green."


def format_figure(value: float | None) -> str:
    return "–" if value is None else f"{value:,.0f}" if abs(value) >= 1000 else f"{round(value, 4) + 0.0:.4g}"


class ResultsView(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.caption = label(role="muted")
        self.table = QTableWidget(0, 3)
        self.table.setHorizontalHeaderLabels(["", *CLASS_NAMES.values()])
        self.table.setFrameShape(QFrame.Shape.NoFrame)
        self.table.setShowGrid(False)
        self.table.setAlternatingRowColors(True)
        self.table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.table.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.table.verticalHeader().hide()
        self.table.verticalHeader().setMinimumSectionSize(10)
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        self.table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.table.horizontalHeader().setDefaultSectionSize(self.fontMetrics().horizontalAdvance("Motorcycles") + 14)
        self.table.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.setLayout(column(self.caption, self.table, margin=2))

    def _rows(self, measures: dict[str, Any]) -> list[tuple[str, str, str, list[float | None]]]:
        ring = self.session.scenario.road.ends == "ring"
        rows = [
            (name, unit, meaning, [measures[each][key] for each in CLASSES])
            for key, name, unit, meaning in _FIGURES
            if not (ring and key in _OPEN_ROAD_ONLY)
        ]
        for signal in measures["signals"]:
            flows = [signal[f"{each}_saturation_flow_veh_s"] for each in CLASSES]
            rows.append((f"Saturation flow at {signal['position_m']:g} m", "flow", _SATURATION, flows))
        return rows

    def show_history(self) -> None:
        measures = self.session.run.measures
        self.caption.setText(f"From 0 to {measures['time_s']:.4g} s" if measures else "Press Space to run")
        rows = self._rows(measures) if measures else []
        self.table.setRowCount(len(rows))
        for index, (name, quantity, meaning, values) in enumerate(rows):
            unit = self.preferences.unit(quantity)
            texts = [format_figure(None if value is None else value * unit.per_si) for value in values]
            for place, text in enumerate([f"{name} ({unit.label})", *texts]):
                item = QTableWidgetItem(text)
                item.setToolTip(meaning)
                if place:
                    item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
                self.table.setItem(index, place, item)

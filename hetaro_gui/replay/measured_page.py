"""The first step: how the file is read, and the day that it gives."""

from collections.abc import Sequence

from PySide6.QtWidgets import QStackedWidget, QWidget

from hetaro_gui.files.workspace import Workspace
from hetaro_gui.imports.attempt import Attempt
from hetaro_gui.replay.day_map import DayMap, top_of
from hetaro_gui.replay.page import MapPage, Notes, by_stretch
from hetaro_gui.replay.study import Study
from hetaro_gui.replay.table_form import TableForm
from hetaro_gui.replay.track_form import TrackForm
from hetaro_gui.widgets.basic import card, column, label, row
from solver.units import axis_label


class MeasuredPage(MapPage):
    def __init__(self, workspace: Workspace, study: Study) -> None:
        super().__init__(workspace, study)
        self.table, self.tracks, self._forms = TableForm(study), TrackForm(study), QStackedWidget()
        for form in (QWidget(), self.table, self.tracks):
            self._forms.addWidget(form)
        self.map, self.notes, self.extent = DayMap("Measured"), Notes(), label(role="muted", wrap=True)
        self.map.chosen.connect(lambda row, _: self.moment_chosen.emit(row))
        self.map.pointed_at.connect(self._tell)
        self.map.left.connect(lambda: self.told.emit(""))
        result = row(
            card(self.map), column(row(self.vehicle, self.quantity, None), self.extent, self.notes), spacing=10
        )
        result.setStretch(0, 1)
        result.setStretch(1, 1)
        self._result = QWidget()
        self._result.setLayout(result)
        by_stretch(self._forms, self._result, self.map)
        policy = self._result.sizePolicy()
        policy.setRetainSizeWhenHidden(True)  # or the plan would move under the hand that has just drawn on it
        self._result.setSizePolicy(policy)
        self.setLayout(layout := column(self._forms, self._result, spacing=8))
        self._layout = layout
        layout.setStretch(1, 4)

    def _tell(self, row: int, column: int) -> None:
        if day := self.study.day:
            self.tell(row, column, {"measured": day})

    def show_study(self) -> None:
        source, day = self.study.source, self.study.day
        self._forms.setCurrentIndex(0 if source is None else 1 if isinstance(source, Attempt) else 2)
        self._layout.setStretch(0, 3 if isinstance(source, Attempt) else 7)
        if isinstance(source, Attempt):
            self.table.show_source(source)
        elif source:
            self.tracks.show_source(source)
        self._result.setVisible(day is not None)
        if day is None:
            return
        self.offer_classes(day)
        quantity = self.quantity.value
        values = day.values(quantity, self.vehicle.value) * self.preferences.unit(quantity).per_si
        self.map.show_field(day, values, quantity, axis_label(quantity, self.preferences["units"]), top_of(values))
        self.map.show_mark(self.row)
        places = f"{len(day.positions):,} {'cells' if day.cell_length else 'detectors'}"
        origin = f" {self.study.origin_text()}"
        self.extent.setText(
            f"{places} over {day.length:,.0f} m, and {len(day.times):,} interval{'s' * (len(day.times) > 1)} of "
            f"{day.interval:g} s.{origin}"
        )
        self.notes.show_notes(day.notes)

    def subject(self) -> str:
        return f"{self.quantity.currentText()} of {self.vehicle.currentText().lower()}"

    def parts(self) -> Sequence[QWidget]:
        return [self.map, self.extent] if self.study.day else []

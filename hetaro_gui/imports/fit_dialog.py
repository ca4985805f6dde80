"""The fit to the observed speeds: how good it is, and the ways to use it."""

from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDialog, QGridLayout, QPlainTextEdit, QPushButton, QSizePolicy, QWidget

import solver
from hetaro_gui import theme
from hetaro_gui.banner import Message
from hetaro_gui.document import Origin
from hetaro_gui.imports.fit_plot import FitPlot
from hetaro_gui.imports.layouts import clear
from hetaro_gui.panels.number_edit import NumberEdit, format_number, parse_number
from hetaro_gui.widgets import card, column, label, legend, row
from solver.analysis.fit import fit_speeds, rounded, start_warnings
from solver.analysis.observations import Observations
from solver.io.scenario_file import STREET
from solver.scenario.keys import value_of
from solver.style import CLASS_NAMES

if TYPE_CHECKING:
    from hetaro_gui.window import MainWindow

_LETTERS_PER_LINE = 125
_METHOD = "Least squares of speed on occupancy. The held-out error is the root mean square over five folds."


class FitDialog(QDialog):
    refitted = Signal(object)  # the observations, on a road of another width

    def __init__(self, window: "MainWindow", observations: Observations, notes: list[str]) -> None:
        super().__init__(window)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Fit to observed speeds")
        self._window, self._notes = window, notes
        self.plot, self._grid = FitPlot(), QGridLayout()
        self._grid.setHorizontalSpacing(14)
        self.warnings = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.fault = label(role="fault", wrap=True)
        self.road_width = NumberEdit(format_number(observations.road_width or 0))
        self.road_width.editingFinished.connect(self._change_width)
        width = QWidget()
        width.setLayout(row(label("Densities are over a width of"), self.road_width, label("m"), None))
        figures = column(spacing=10)
        figures.addLayout(self._grid)
        figures.addLayout(column(width, label(_METHOD, "muted", True), None, spacing=10))
        body = row(card(self.plot), figures, spacing=14)
        body.setStretch(0, 1)
        heading = row(label(observations.source[:80], "heading"), None, legend())
        layout = column(heading, body, self.warnings, row(self.fault, *self._buttons()), margin=12, spacing=8)
        self.setLayout(layout)
        width.setVisible(observations.road_width is not None)
        self._show(observations)
        self.street_button.setFocus()
        self.resize(920, 540)

    def _buttons(self) -> list[QPushButton]:
        self.street_button, self.use_button = QPushButton("Run on a 12 m street"), QPushButton("Use in this scenario")
        self.street_button.setToolTip("Opens a signalised street with these speeds and this mix, and plays it.")
        self.use_button.setToolTip("Changes the maximum speeds and occupancies of the scenario that is open.")
        close = QPushButton("Close")
        close.setToolTip("The observations stay on the fundamental diagram.")
        for button, slot in ((self.street_button, self._run), (self.use_button, self._use), (close, self.reject)):
            button.clicked.connect(slot)
            button.setAutoDefault(button is self.street_button)
        self.fault.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        return [self.street_button, self.use_button, close]

    def _show(self, observations: Observations) -> None:
        self.fit = fit = fit_speeds(observations)
        self.plot.show_fit(fit, self._window.preferences["units"])
        clear(self._grid)
        for across, name in enumerate(fit.lines, start=1):
            self._grid.addWidget(label(CLASS_NAMES[name], "heading"), 0, across, Qt.AlignmentFlag.AlignRight)
            figures = fit.figures(self._window.document.committed, name)
            for down, (title, (value, quantity)) in enumerate(figures.items(), start=1):
                unit = self._window.preferences.unit(quantity)
                if across == 1:
                    self._grid.addWidget(label(f"{title} ({unit.label})" if quantity else title), down, 0)
                self._grid.addWidget(label(rounded(value * unit.per_si)), down, across, Qt.AlignmentFlag.AlignRight)
        remarks = [*fit.warnings, *self._notes]
        self.warnings.setPlainText("\n".join(f"• {text}" for text in remarks))
        self.warnings.setStyleSheet(f"QPlainTextEdit {{ background: {theme.current().warning}; border: none; }}")
        lines = sum(len(text) // _LETTERS_PER_LINE + 1 for text in remarks)
        self.warnings.setFixedHeight(min(lines, 7) * (self.fontMetrics().lineSpacing() + 1) + 12)
        self.warnings.setVisible(bool(remarks))
        for button in (self.street_button, self.use_button):
            button.setEnabled(bool(fit.lines))

    def _change_width(self) -> bool:
        if not self.road_width.isModified():
            return True
        try:
            width = solver.Scenario().updated({"road.width": parse_number(self.road_width.text())}).road.width
        except ValueError as error:
            self.fault.setText(f"Width: {getattr(error, 'reason', error)}.")
            return False
        self.fault.clear()
        self.road_width.setModified(False)
        self._show(self.fit.observations.on_road(width))
        self.refitted.emit(self.fit.observations)
        return True

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # Return in the width refits, and must not also press the default button.
        if not (self.road_width.hasFocus() and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)):
            super().keyPressEvent(event)

    def _use(self) -> None:
        if not self._change_width():
            return
        before = self._window.document.committed
        try:
            scenario = self.fit.applied_to(before)
            self._window.document.replace(scenario, "use the fitted speeds")
        except solver.HetaroError as error:
            self.fault.setText(f"Not used: {error}.")
            return
        overfull = start_warnings(scenario)
        road = f", on a road {scenario.road.width:g} m wide" if scenario.road != before.road else ""
        text = f"The maximum speeds and occupancies now fit {self.fit.observations.source}{road}. {' '.join(overfull)}"
        self._window.banner.post("done", Message(text, "error" if overfull else "note"))
        self.accept()

    def _run(self) -> None:
        if not self._change_width():
            return
        # An occupancy means nothing without the sizes of the vehicles that make it up.
        keys = [f"{name}.{size}" for name in CLASS_NAMES for size in ("length", "width")]
        sizes = {key: value_of(self._window.document.committed, key) for key in keys}
        try:
            scenario = self.fit.on_street(solver.load(STREET, {"road.width": solver.Scenario().road.width, **sizes}))
        except solver.HetaroError as error:
            self.fault.setText(f"Not run: {error}.")
            return
        if self._window.files.may_discard():
            self._window.document.open(scenario, Origin(None, None))
            text = f"A signalised street with the speeds fitted to {self.fit.observations.source}."
            caution = " The fit has warnings." if self.fit.warnings else ""
            self._window.banner.post(
                "done", Message(text + caution, "note", "Show the fit", self._window.imports.show_fit)
            )
            self._window.session.play()
            self.accept()

    def done(self, result: int) -> None:
        self.plot.close()  # left open, it can crash the interpreter's exit
        super().done(result)

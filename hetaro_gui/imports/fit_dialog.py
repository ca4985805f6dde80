"""The fit to the observed speeds: how good it is, and the ways to use it."""

from collections.abc import Callable

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDialog, QGridLayout, QPlainTextEdit, QPushButton, QSizePolicy, QWidget

import solver
from hetaro_gui.files.workspace import Workspace
from hetaro_gui.imports.fit_plot import FitPlot
from hetaro_gui.imports.layouts import clear
from hetaro_gui.messages.banner import Message
from hetaro_gui.state.background import Task
from hetaro_gui.state.document import Origin
from hetaro_gui.widgets import theme
from hetaro_gui.widgets.basic import Choice, card, column, label, legend, resize_on_screen, row
from hetaro_gui.widgets.number_edit import NumberEdit, format_number, parse_number
from solver.analysis.fit import STRAIGHT, Fit, best_of, fit_every_law, fit_speeds, rounded, start_warnings
from solver.analysis.observations import Observations
from solver.analysis.vehicle_sets import law_changes
from solver.io.scenario_file import STREET
from solver.scenario.keys import value_of
from solver.style import CLASS_NAMES, choice_name, model_name

_LETTERS_PER_LINE = 125
_METHOD = "Least squares of speed on occupancy. The held-out error is the root mean square over five folds."


class FitDialog(QDialog):
    refitted = Signal(object)  # the observations, on a road of another width

    def __init__(
        self, workspace: Workspace, observations: Observations, notes: list[str], show_again: Callable[[], None]
    ) -> None:
        super().__init__(workspace.window)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Fit to observed speeds")
        self._workspace, self._notes, self._show_again = workspace, notes, show_again
        self.plot, self._grid = FitPlot(), QGridLayout()
        self._grid.setHorizontalSpacing(14)
        self.warnings = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.fault = label(role="fault", wrap=True)
        self.road_width = NumberEdit(format_number(observations.road_width or 0))
        self.road_width.editingFinished.connect(self._change_width)
        width = QWidget()
        width.setLayout(row(label("Densities are over a width of"), self.road_width, label("m"), None))
        self.law, self.comparison = Choice({}, "The speed law to fit"), label(role="muted", wrap=True)
        self.law.activated.connect(self._choose_law)
        self._wanted_law = workspace.document.committed.law
        self._task: Task | None = None
        figures = column(row(label("Speed law"), self.law, None), self.comparison, spacing=10)
        figures.addLayout(self._grid)
        figures.addLayout(column(width, label(_METHOD, "muted", True), None, spacing=10))
        body = row(card(self.plot), figures, spacing=14)
        body.setStretch(0, 1)
        heading = row(label(observations.source[:80], "heading"), None, legend())
        layout = column(heading, body, self.warnings, row(self.fault, *self._buttons()), margin=12, spacing=8)
        self.setLayout(layout)
        width.setVisible(observations.road_width is not None)
        self._fit(observations)
        self.street_button.setFocus()
        resize_on_screen(self, 920, 540)

    def _buttons(self) -> list[QPushButton]:
        self.street_button, self.use_button = QPushButton("Run on a 12 m street"), QPushButton("Use in this scenario")
        self.street_button.setToolTip("Opens a signalised street with these speeds and this mix, and plays it.")
        self.use_button.setToolTip("Changes the speed law and its keys in the scenario that is open.")
        close = QPushButton("Close")
        close.setToolTip("The observations stay on the fundamental diagram.")
        for button, slot in ((self.street_button, self._run), (self.use_button, self._use), (close, self.reject)):
            button.clicked.connect(slot)
            button.setAutoDefault(button is self.street_button)
        self.fault.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        return [self.street_button, self.use_button, close]

    def _fit(self, observations: Observations) -> None:
        """The straight line has a closed form, and shows at once. The other laws follow from the background."""
        self._cancel()
        self._fits = {STRAIGHT: fit_speeds(observations)}
        if self._fits[STRAIGHT].lines:
            self._task = self._workspace.session.background.start(
                "Fitting the speed laws", lambda task: fit_every_law(observations, task.pause), self._on_fitted
            )
            self._task.finished.connect(self._on_end)
        self._show()

    def _cancel(self) -> None:
        if self._task:
            self._task.cancel()
        self._task = None

    def _on_fitted(self, task: Task) -> None:
        if task.error:
            self.fault.setText(f"Only the straight line is fitted. {task.error}")
        self._fits, self._task = task.result or self._fits, None
        self._show()

    def _on_end(self) -> None:
        if self._task and self._task.cancelled:  # from the status bar
            self._task = None
            self._show()

    def _choose_law(self) -> None:
        self._wanted_law = self.law.value
        self._show()

    def _compared(self) -> str:
        own = self._workspace.document.committed.law
        if len(self._fits) == 1:
            then = "…" if self._wanted_law == STRAIGHT else f". The {self._wanted_law} law will then be shown."
            return f"The other laws are being fitted{then}" if self._task else ""
        unit = self._workspace.preferences.unit("speed")
        errors = ", ".join(f"{law} {rounded(fit.held_out_error * unit.per_si)}" for law, fit in self._fits.items())
        best = best_of(self._fits.values()).law
        why = f", but this scenario uses the {own} law" if self.fit.law == own != best else ""
        return f"Held-out error ({unit.label}): {errors}. The {best} law has the least{why}."

    def _show(self) -> None:
        self.fit: Fit = self._fits.get(self._wanted_law, self._fits[STRAIGHT])
        fit, awaited = self.fit, bool(self._task) and self._wanted_law not in self._fits
        self.law.follow({law: choice_name(law) for law in self._fits})
        self.law.choose(fit.law)
        self.comparison.setText(self._compared())
        self.plot.show_fit(fit, self._workspace.preferences["units"])
        clear(self._grid)
        for across, name in enumerate(fit.lines, start=1):
            self._grid.addWidget(label(CLASS_NAMES[name], "heading"), 0, across, Qt.AlignmentFlag.AlignRight)
            figures = fit.figures(self._workspace.document.committed, name)
            for down, (title, (value, quantity)) in enumerate(figures.items(), start=1):
                unit = self._workspace.preferences.unit(quantity)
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
            button.setEnabled(bool(fit.lines) and not awaited)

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
        self._fit(self.fit.observations.on_road(width))
        self.refitted.emit(self.fit.observations)
        return self.use_button.isEnabled()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # Return in the width refits, and must not also press the default button.
        if not (self.road_width.hasFocus() and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)):
            super().keyPressEvent(event)

    def _use(self) -> None:
        if not self._change_width():
            return
        before = self._workspace.document.committed
        try:
            scenario = self.fit.applied_to(before.updated(law_changes(before, self.fit.law)))
            self._workspace.document.replace(scenario, "use the fitted speeds")
        except solver.HetaroError as error:
            self.fault.setText(f"Not used: {error}.")
            return
        overfull = start_warnings(scenario)
        road = f", on a road {scenario.road.width:g} m wide" if scenario.road != before.road else ""
        model = [f"It needs the {model_name(scenario.model)}, which is now on."] * (scenario.model != before.model)
        more = " ".join([*model, *self.fit.law_warnings(before, scenario), *overfull])
        text = f"The {self.fit.law} speed law now fits {self.fit.observations.source}{road}. {more}"
        self._workspace.banner.post("done", Message(text, "error" if overfull else "note"))
        self.accept()

    def _run(self) -> None:
        if not self._change_width():
            return
        # An occupancy means nothing without the sizes of the vehicles that make it up.
        keys = [f"{name}.{size}" for name in self.fit.lines for size in ("length", "width")]
        sizes = {key: value_of(self._workspace.document.committed, key) for key in keys}
        try:
            scenario = self.fit.on_street(solver.load(STREET, {"road.width": solver.Scenario().road.width, **sizes}))
        except solver.HetaroError as error:
            self.fault.setText(f"Not run: {error}.")
            return
        if self._workspace.files.may_discard():
            self._workspace.document.open(scenario, Origin(None, None))
            text = f"A signalised street with the speeds fitted to {self.fit.observations.source}."
            caution = " The fit has warnings." if self.fit.warnings else ""
            self._workspace.banner.post("done", Message(text + caution, "note", "Show the fit", self._show_again))
            self._workspace.session.play()
            self.accept()

    def done(self, result: int) -> None:
        self._cancel()
        self.plot.close()  # left open, it can crash the interpreter's exit
        super().done(result)

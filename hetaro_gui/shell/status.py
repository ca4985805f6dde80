"""The status bar: conservation, the CFL number, values under the cursor and background work."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QProgressBar, QSizePolicy, QStatusBar

from hetaro_gui.state.background import Task
from hetaro_gui.state.session import Session
from hetaro_gui.widgets.basic import action, fit_to_font, label, tool_button
from solver.style import CLASS_NAMES

_CFL = "The CFL number is the part of a cell that the fastest wave crosses in one time step."
_ROUNDING = 1e-9  # of the number of vehicles


def _put_on(figures: dict[str, float]) -> float:
    return figures["vehicles_start"] + figures["entered"] + figures.get("added", 0.0)


class Status(QStatusBar):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.setSizeGripEnabled(False)
        self.health, self.reading, self.task_title = label(role="muted"), label(), label()
        self.health.setContentsMargins(6, 0, 12, 0)
        self.reading.setContentsMargins(6, 0, 0, 0)
        self.reading.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.progress = QProgressBar(textVisible=False)
        self.progress.setFixedSize(130, 14)
        self.cancel = tool_button(action(self, "Cancel", self._cancel), with_text=True)
        self.health.setMinimumWidth(1)
        fit_to_font(self, self._fit_height)
        self.addWidget(self.health)
        self.addWidget(self.reading, 1)
        for widget in (self.task_title, self.progress, self.cancel):
            self.addPermanentWidget(widget)
        self._timer = QTimer(self, interval=100)
        self._timer.timeout.connect(self._show_tasks)
        session.background.changed.connect(self._show_tasks)
        session.hovered.connect(self._show_reading)
        session.restarted.connect(self._show_health)
        session.grown.connect(self._show_health)
        session.background.changed.connect(self._show_health)
        self._show_health()
        self._show_tasks()

    def _fit_height(self) -> None:
        self.setFixedHeight(self.fontMetrics().height() + 15)  # with or without the button

    def _show_reading(self, text: str) -> None:
        self.reading.setText(self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, self.width() - 16))
        needed = self.fontMetrics().horizontalAdvance(text) + self.health.sizeHint().width()
        self.health.setVisible(not text or needed < self.width() - 26)  # it makes way in a narrow window

    def _show_health(self) -> None:
        run = self._session.run
        start = self._session.document.start
        names = [CLASS_NAMES[name].lower() for name in start.scenario.classes]
        counts = [start.field(name, "density").sum() * run.scenario.cell_size for name in start.scenario.classes]
        if len(names) > 3:
            names[2:], counts[2:] = ["others"], [sum(counts[2:])]
        parts = [", ".join(f"{count:,.1f} {name}" for count, name in zip(counts, names, strict=True)) + " at the start"]
        parts = parts if any(counts) else ["empty at the start"]
        details = ""
        if run.measures:
            drift = max(
                abs(_put_on(each) - each.get("removed", 0.0) - each["exited"] - each["vehicles_end"])
                / max(_put_on(each), 1.0)
                for each in (run.measures[name] for name in run.scenario.classes)
            )
            for key in ("added", "removed"):
                if (edited := sum(run.measures[name].get(key, 0.0) for name in run.scenario.classes)) >= 0.05:
                    parts.append(f"{edited:,.1f} {key}")
            balance = "no vehicle lost" if drift < _ROUNDING else f"the count of vehicles is off by {100 * drift:.2g} %"
            parts += [balance, f"time step: CFL {run.courant:.2f}"]
            details = f"Vehicles are conserved to {max(drift, 1e-16):.0e} of their number.\n{_CFL}"
        self.health.setToolTip(details)
        if run.computing:
            parts.append(f"computed {run.history.end / run.scenario.run.duration:.0%}")
        if self._session.warm_up.compiling:
            parts.append("preparing faster runs, only this once")
        self.health.setText("  ·  ".join(parts))

    def _titled_tasks(self) -> list[Task]:
        return [task for task in self._session.background.tasks if task.title and not task.cancelled]

    def _show_tasks(self) -> None:
        tasks = self._titled_tasks()
        for widget in (self.task_title, self.progress, self.cancel):
            widget.setVisible(bool(tasks))
        if not tasks:
            self._timer.stop()
            return
        task = tasks[-1]
        self.task_title.setText(task.title + (f" (and {len(tasks) - 1} more)" if len(tasks) > 1 else ""))
        self.progress.setRange(0, 0 if task.fraction is None else 1000)
        self.progress.setValue(int(1000 * (task.fraction or 0)))
        if not self._timer.isActive():
            self._timer.start()

    def _cancel(self) -> None:
        for task in self._titled_tasks()[-1:]:
            task.cancel()
        self._show_tasks()

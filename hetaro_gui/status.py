"""The status bar: conservation, the CFL number, values under the cursor and background work."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QSizePolicy, QStatusBar

from hetaro_gui.background import Task
from hetaro_gui.session import Session
from hetaro_gui.widgets import action, label, tool_button
from solver.scenario import CLASSES


class Status(QStatusBar):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.setSizeGripEnabled(False)
        self.health, self.reading, self.task_title = label(role="muted"), label(), label()
        self.health.setContentsMargins(6, 0, 12, 0)
        self.reading.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.progress = QProgressBar(textVisible=False)
        self.progress.setFixedSize(130, 14)
        self.cancel = tool_button(action(self, "Cancel", self._cancel), with_text=True)
        self.setFixedHeight(self.cancel.sizeHint().height() + 6)
        self.addWidget(self.health)
        self.addWidget(self.reading, 1)
        for widget in (self.task_title, self.progress, self.cancel):
            self.addPermanentWidget(widget)
        self._timer = QTimer(self, interval=100)
        self._timer.timeout.connect(self._show_tasks)
        session.background.changed.connect(self._show_tasks)
        session.hovered.connect(self.reading.setText)
        session.restarted.connect(self._show_health)
        session.grown.connect(self._show_health)
        session.background.changed.connect(self._show_health)
        self._show_health()
        self._show_tasks()

    def _show_health(self) -> None:
        run = self._session.run
        start = self._session.document.start
        counts = [start.field(name, "density").sum() * run.scenario.cell_size for name in CLASSES]
        parts = [f"{counts[0]:,.1f} motorcycles, {counts[1]:,.1f} cars at the start"]
        if run.measures:
            drift = max(
                abs(each["vehicles_start"] + each["entered"] - each["exited"] - each["vehicles_end"])
                / max(each["vehicles_start"] + each["entered"], 1.0)
                for each in (run.measures[name] for name in CLASSES)
            )
            parts += [f"conserved to {max(drift, 1e-16):.0e}", f"CFL {run.courant:.2f}"]
        if run.computing:
            parts.append(f"computed {run.history.end / run.scenario.run.duration:.0%}")
        if self._session.warm_up.compiling:
            parts.append("compiling the fast engine, once")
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

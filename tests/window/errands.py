"""Jobs of many steps, whose ends chance alone would not reach.

Each yields after a step, and the walker may then do anything else. So a step is left out if it has become impossible.
"""

import time
from pathlib import Path

from measured_days import crossroads, detectors
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QMessageBox
from shiboken6 import isValid
from user import wait

import solver
from hetaro_gui.imports.fit_dialog import FitDialog
from hetaro_gui.imports.preview import PreviewDialog
from solver.io.tables.inflow import INFLOW

SHEETS = sorted(Path(__file__).parents[1].glob("data/count_sheets/*.[cx]*"))
TABLES = [
    "x (m),Cars (veh/km),Motorcycles (veh/km)\n0,40,80\n90,300,10\n150,0,200\n",
    "time (s);Car count\n0;5\n10;8\n20;0\n",
    "Occupancy (%)\tCar speed (km/h)\n2\t45\n6\t39\n10\t31\n17\t18\n",
    "x,density\n0,30\n100,400\n",
    "not a table",
]


def write_inputs(folder):
    for number, text in enumerate(TABLES):
        (folder / f"table{number}.csv").write_text(text)
    for name, text in {"monday": detectors(), "tuesday": detectors(later=9), "tracks": crossroads()}.items():
        (folder / f"{name}.csv").write_text(text)
    signal = {"red": 15, "green": 15, "lost_time": 2, "cross_flow_ratio": 0.2}
    signals = [signal | {"position": 100}, signal | {"position": 240, "offset": 25}]
    run = {"cells": 4, "duration": 150, "record_every": 10, "scheme": "upwind"}
    solver.save(solver.load("city-street", {"run": run, "signal": signals}), folder / "street.toml")


def settle(walker):
    """Wait for the work that shows in the status bar or in a dialog. A short walk soon goes on without it."""
    session, end = walker.window.session, time.monotonic() + walker.stay / 10
    wait(1)
    while time.monotonic() < end and any(
        task is not session.run.task and not task.cancelled for task in session.background.tasks
    ):
        wait(10)


def press(walker, button):
    if possible := button.isVisible() and button.isEnabled() and walker.in_front() in (None, button.window()):
        walker.user.click(button)
    return possible


def choose(walker, choice, value):
    if choice.isVisible() and choice.isEnabled():
        walker.user.choose(choice, value)


def look_around(walker, dialog):
    for _ in range(walker.random.randrange(walker.stay)):
        if isValid(dialog) and dialog.isVisible() and walker.in_front() in (None, dialog):
            yield walker.use_dialog(dialog).partition(": ")[2]


def open_street(walker):
    walker.answers.button = QMessageBox.Discard
    walker.window.files.open(walker.folder / "street.toml")


def gallery(walker):
    (presets := walker.window.menus.presets).command.trigger()
    yield "open"
    if press(walker, walker.random.choice(list(presets.gallery.cards.values()))):
        walker.reached["a preset from the gallery"] += 1
        yield "choose"


def manual(walker):
    walker.random.choice(walker.window.menus.help.commands[:3]).trigger()
    yield "open"
    for _ in range(2):
        if (window := walker.window.menus.help.window).isVisible():
            walker.user.type_into(window.search, walker.random.choice(["shock", "Webster", "no such words"]))
            yield "search"


def count_sheet(walker):
    imports = walker.window.imports
    kind = walker.random.choice([INFLOW, INFLOW, INFLOW, None])  # by the menu, or by a drop
    imports.open(
        walker.random.choice(SHEETS), kind, bool(kind and imports.opposite.isVisible() and walker.random.random() < 0.3)
    )
    settle(walker)
    yield "open"
    if (preview := walker.in_front()) and walker.random.random() < 0.6:
        yield from look_around(walker, preview)
    for _ in range(6):
        if not isinstance(preview := walker.in_front(), PreviewDialog):
            return
        if unanswered := [each for each in preview.answers.values() if each.value is None and each.count() > 1]:
            unanswered[0].setCurrentIndex(index := walker.random.randrange(1, unanswered[0].count()))
            unanswered[0].activated.emit(index)
            settle(walker)
            yield "answer a question"
        elif press(walker, preview.import_button):
            yield "import"


def fit(walker):
    walker.window.imports.open(walker.folder / "table2.csv")
    settle(walker)
    yield "open"
    if isinstance(dialog := walker.in_front(), FitDialog):
        yield from look_around(walker, dialog)
    if isinstance(dialog := walker.in_front(), FitDialog):
        press(walker, walker.random.choice([dialog.use_button, dialog.street_button]))
        yield "use"


def _replay(walker, dialog):
    study = dialog.study
    dialog.steps.setCurrentIndex(1 if study.day else 0)
    yield "go to the calibration"
    if press(walker, dialog.calibration.run_button):
        settle(walker)
        yield "calibrate"
    if dialog.isVisible() and study.day:
        dialog.steps.setCurrentIndex(2)
        study.task or press(walker, dialog.replay.run_button)
        settle(walker)
        yield "replay"
    for _ in range(2):
        if dialog.isVisible() and not walker.in_front():
            walker.choose_command(dialog.export_button.menu())
            settle(walker)
            yield "export"
    yield from look_around(walker, dialog)
    if dialog.moment_button.isVisible() and not walker.in_front():
        before = walker.user.scenario
        walker.choose_command(dialog.moment_button.menu())
        settle(walker)
        walker.reached["a start from a measured moment"] += walker.user.scenario is not before
        yield "start from a moment"


def detector_day(walker):
    walker.window.imports.open(walker.folder / walker.random.choice(["monday.csv", "tuesday.csv"]))
    settle(walker)
    yield "open"
    if dialog := walker.window.replays.dialog:
        yield from _replay(walker, dialog)


def trajectories(walker):
    walker.window.imports.open(walker.folder / "tracks.csv")
    settle(walker)
    yield "open"
    if not (dialog := walker.window.replays.dialog):
        return
    form = dialog.measured.tracks
    if "T9" in form.classes:
        choose(walker, form.classes["T9"], walker.random.choice(["bus", "car", "none"]))
        yield "give a class"
    if form.plot.isVisible() and not walker.in_front():
        form.plot.reset.emit()
        ends = [form.plot.to_pixel(x, 100).toPoint() + QPoint(0, walker.random.randint(-1, 1)) for x in (10, 190)]
        walker.user.drag_on(form.plot, *ends)
        settle(walker)
        yield "draw the road"
    yield from _replay(walker, dialog)


def signal_timing(walker):
    open_street(walker)
    (timing := walker.window.menus.timing).command.trigger()
    yield "open"
    if dialog := timing.dialog:
        choose(walker, dialog.form.only, walker.random.choice([None, "offsets", "offsets"]))
        for key, edit in dialog.form.edits.items():  # they may hold what was typed at random
            edit.setText({"longest_cycle": "60", "cross_saturation_flow": "", "seed": "0"}.get(key, "7"))
        press(walker, dialog.run_button)
        settle(walker)
        wait(220)  # the dialog looks at its search five times a second
        yield "optimise"
        if press(walker, dialog.apply_button):
            yield "apply"
        timing.command.trigger()
        yield "open again"
        yield from look_around(walker, dialog)


def options(walker):
    open_street(walker)
    (command := walker.window.menus.options).command.trigger()
    yield "open"
    if not (dialog := command.dialog):
        return
    for _ in range(2):
        if press(walker, dialog.kept.buttons["Keep"]):
            yield "keep"
        if not walker.in_front():
            walker.place_on_street()
            yield "change the street"
    settle(walker)
    if press(walker, dialog.write_buttons[walker.random.choice([".pdf", ".pdf", ".xlsx", ".csv"])]):
        settle(walker)
        yield "write the report"


def sweep(walker):
    open_street(walker)
    sweeps, kind = walker.window.sweeps, walker.random.choice(["sweep", "sweep", "study"])
    getattr(sweeps, kind)()
    dialog = sweeps.dialogs[kind]
    yield "open"
    for row in dialog.form.rows:
        if row.key.isVisible() and not walker.in_front():
            row.key.setCurrentIndex(index := walker.random.choice([0, walker.random.randrange(row.key.count())]))
            row.key.activated.emit(index)
            row.count.setText("3")
            yield "choose what to vary"
    press(walker, dialog.run_button)
    settle(walker)
    wait(270)  # the dialog looks at its sweep four times a second
    yield "run"
    if press(walker, walker.random.choice([dialog.csv_button, dialog.figure_button])):
        settle(walker)
        yield "export"
    if not walker.in_front() and walker.click_plot(dialog):
        yield "open a run"


ERRANDS = [gallery, manual, count_sheet, count_sheet, fit, detector_day, trajectories, signal_timing, options, sweep]

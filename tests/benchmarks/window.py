"""How the window feels, in figures. Run it on an idle machine:

xvfb-run -s "-screen 0 1600x900x24" python tests/benchmarks/window.py [GROUP ...]

The groups are the keys of CASES. Each case has a process of its own. `long` plays for ten minutes, so it runs only
when named. "CPU" is the processor time of all the window's threads, which a busy machine changes less.
"""

import itertools
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ENGINES = ("auto", "numpy")
CASES = {
    "launch": [("auto", "launch")],
    "forecast": [
        *(("auto", *case) for case in itertools.product(("forecast", "drawing"), ("first-shock", "coupled"))),
        ("auto", "forecast", "congested"),
    ],
    "arterial": [("auto", "arterial", "signal"), ("auto", "arterial", "slider")],
    "playback": [
        (engine, "playback", *case)
        for engine in ENGINES
        for case in itertools.product(("paper", "coupled"), ("plain", "jagged"))
    ],
    "busy": [
        ("auto", "loading"),
        *((engine, "busy", work) for engine in ENGINES for work in ("figure", "study", "report")),
    ],
    "large": [("auto", "large", "cells"), ("auto", "large", "signals")],
    "edits": [("auto", "edits")],
    "memory": [("auto", "memory", "400", "120"), ("auto", "memory", "250", "2400")],
    "first": [("auto", "first")],
    "long": [("auto", "long")],
}
# The real launcher, which leaves as soon as the last plot is on the screen.
FIRST_PAINT = """
import os, sys, time
from hetaro_gui import launch
def leave():
    print(time.process_time(), flush=True)
    os._exit(0)
def watched(*arguments):
    import gc
    gc.disable()
    launch.import_qt()
    from PySide6.QtCore import QTimer
    from hetaro_gui.views.road import RoadView
    paint = RoadView.paintEvent
    RoadView.paintEvent = lambda *arguments: (paint(*arguments), QTimer.singleShot(0, leave))[0]
    return open_window(*arguments)
open_window = launch._open_window
launch._open_window = watched
launch.main()
"""
COUPLED = {"model": "coupled", "run.cells": 400, "run.time_step": "auto"}


def launch():
    variables = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    seconds, processor = [], []
    for _ in range(7):
        began = time.perf_counter()
        processor.append(float(subprocess.check_output([sys.executable, "-c", FIRST_PAINT], env=variables)))
        seconds.append(time.perf_counter() - began)
    wall, cpu = sorted(seconds)[3], sorted(processor)[3]
    print(f"Launch to first painted window: median {wall:.2f} s (CPU {cpu:.2f}); target 1 s")


def open_window(preset, changes=None, ready=True):
    """A user at a full-screen window. If `ready`, its engine is loaded, and the run has only just begun."""
    import gc

    from user import User, wait, wait_until

    import solver
    from hetaro_gui.app import create_application, create_window

    create_application()
    scenario = solver.load(preset, changes)
    moment = {"run.duration": 0.01, "run.warm_up": 0, "run.cells": min(scenario.run.cells, 2000)}
    window = create_window(scenario.updated(moment) if ready else scenario)
    window.resize(1600, 900)
    window.show()
    gc.freeze()
    if ready:
        wait(300)
        wait_until(lambda: not window.session.background.tasks, 600)
        window.document.replace(scenario, "")
    return User(window)


def paints_of(user):
    """When the density plot first paints each frame, from now on."""
    from PySide6.QtCore import QEvent, QObject

    times = {}

    class Paints(QObject):
        def eventFilter(self, watched, event):
            if event.type() == QEvent.Type.Paint:
                times.setdefault(user.session.time, time.perf_counter())
            return False

    user.window.density.plot.viewport().installEventFilter(Paints(user.window))
    return times


def clocks():
    import numpy as np

    return 1e3 * np.array([time.perf_counter(), time.process_time()])


def paint_when(user, condition):
    """Wait until `condition` holds, and then until everything is painted."""
    from PySide6.QtCore import QEvent, QEventLoop
    from PySide6.QtWidgets import QApplication

    while not condition():
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    for kind in (QEvent.Type.MetaCall, QEvent.Type.UpdateRequest):  # a scene asks for its painting by a queued call
        QApplication.sendPostedEvents(None, kind)


def tell(what, spans, target):
    """`spans` are differences of `clocks`."""
    import numpy as np

    (median, cpu), (worst, _) = np.percentile(spans, [50, 95], axis=0)
    print(f"{what}: median {median:.0f} ms (CPU {cpu:.0f}), 95th percentile {worst:.0f} ms; target {target}")


def stroke(user, count):
    """The mouse moves of a wavy stroke over the editor, whose button is pressed."""
    from functools import partial

    import numpy as np
    from PySide6.QtTest import QTest

    length = user.scenario.road.length
    user.drag((0.02 * length, 0.5), release=False)
    points = [user.pixel((x * length, 0.5 + 0.3 * np.sin(10 * x))) for x in np.linspace(0.04, 0.98, count)]
    return [partial(QTest.mouseMove, user.canvas.viewport(), point) for point in points]


def signal_drag(user, number, count, step):
    """The mouse moves that carry a signal along the road, `step` pixels each."""
    from functools import partial

    from PySide6.QtCore import QPoint
    from PySide6.QtTest import QTest

    user.drag(grip := user.plate("signal", number).center().toPoint(), release=False)
    return [partial(QTest.mouseMove, user.canvas.viewport(), grip + QPoint(step * n, 0)) for n in range(1, count + 1)]


def scene_named(scene):
    if scene == "congested":  # free flow is quicker to compute, and this narrow road has little
        return "paper-congested-20", {**COUPLED, "road.width": 4, "initial.total_density": 0.45}
    return ("paper-congested-20", COUPLED) if scene == "coupled" else (scene, {"run.duration": 60})


def forecast(scene):
    user = open_window(*scene_named(scene))
    user.settle()
    spans = []
    for move in stroke(user, 64):
        user.settle()
        began = clocks()
        move()
        paint_when(user, lambda: user.session.outlook.scenario is user.scenario and user.session.outlook.complete)
        spans.append(clocks() - began)
    tell(f"Mouse move to painted forecast, {scene}, 400 cells, 60 s", spans, "25 ms")


def drawing(scene):
    """A stroke that does not wait for its forecasts."""
    user = open_window(*scene_named(scene))
    user.settle()
    draw_on(user, scene)


def draw_on(user, what):
    """Two seconds of drawing, with a move every 16 ms."""
    from user import wait

    landed, spans = [], []
    user.session.forecast.landed.connect(lambda: landed.append(time.perf_counter()))
    moves, start = stroke(user, 120), time.perf_counter()
    for move in moves:
        began = clocks()
        move()
        paint_when(user, lambda: True)
        spans.append(clocks() - began)
        wait(max(round(16 - spans[-1][0]), 1))
    rate, cells = len(landed) / (time.perf_counter() - start), user.session.outlook.scenario.run.cells
    tell(f"Mouse move to painted stroke, {what}", spans, "fluid, such as 25 ms")
    print(f"  meanwhile {rate:.1f} forecasts/s, of {cells} cells; no target")


def arterial(what):
    from functools import partial

    from user import wait, wait_until

    user = open_window("arterial")
    wait_until(lambda: user.session.run.complete)
    session, coarse, full = user.session, [], []
    if what == "signal":
        moves = signal_drag(user, 0, 12, 8)
    else:
        (slider := user.window.parameters.fields["demand_factor"].slider).setSliderDown(True)
        moves = [partial(slider.setValue, slider.value() - step) for step in range(1, 13)]
    for move in moves:
        wait(100)
        began, before = clocks(), session.outlook
        move()
        paint_when(user, lambda: session.outlook is not before and session.outlook.complete)  # noqa: B023
        coarse.append(clocks() - began)
        paint_when(user, lambda: session.outlook.scenario is user.scenario and session.outlook.complete)
        full.append(clocks() - began)
    tell(f"Mouse move to painted forecast, arterial, {what}, coarse", coarse, "50 ms")
    tell(f"Mouse move to painted forecast, arterial, {what}, in full", full, "250 ms")


def first():
    """Drawing while the compiler works for the first time."""
    from user import wait

    with tempfile.TemporaryDirectory() as cache:
        os.environ["HETARO_CACHE"] = cache
        from solver.engines.machine_code import MACHINE_CODE

        user = open_window("first-shock", ready=False)
        wait(500)
        draw_on(user, "first launch")
        for compiler in MACHINE_CODE.compilers.values():
            compiler._child.kill()
            compiler._child.wait()


def tell_stalls(what, paints):
    import numpy as np

    gaps = np.diff(list(paints.values()))
    print(f"Playback, {what}: {1 / gaps.mean():.0f} frames/s, longest stall {1e3 * gaps.max():.0f} ms; target 50 ms")


def playback(model, drawing):
    """Four seconds from the moment of the edit, so that the run is computed while it plays."""
    import numpy as np
    from user import wait

    changes = {"model": model, "run.cells": 2000, "run.time_step": "auto"}
    if drawing == "jagged":  # on a long road, so that the teeth last
        values = np.random.default_rng(0).uniform(0.05, 0.9, 2000)
        changes |= {"road.length": 20_000, "initial.total_density": np.c_[np.arange(2000) * 10 + 5, values].tolist()}
    user = open_window("paper-congested-20", changes)
    user.session.play()
    paints = paints_of(user)
    wait(4000)
    tell_stalls(f"2,000 cells, {model}, {drawing}, {user.session.run.engine}", paints)


def loading():
    """The opening scene, played at once."""
    from user import wait, wait_until

    user = open_window("first-shock", ready=False)
    wait(50)
    user.session.play()
    paints = paints_of(user)
    wait(200)
    wait_until(lambda: not user.session.background.tasks or not user.session.playing)
    tell_stalls("while the engine loads", paints)


def save_in(folder):
    """Answer every question for a file with a name in `folder`."""
    from hetaro_gui.dialogs import ask

    ask.file_to_save = lambda parent, title, name, kinds: Path(folder, f"export{next(iter(kinds))}")


def busy(work):
    """Playback from the first use of a command until its work is done, or for six seconds."""
    from user import wait, wait_until

    user = open_window("signalised-street")
    user.settle()
    window, session = user.window, user.session
    save_in(os.environ["XDG_CONFIG_HOME"])
    user.choose(window.transport.rate, 2.0)
    session.play()
    paints, end = paints_of(user), time.monotonic() + 6
    wait(100)
    if work == "figure":
        window.exports.commands["overview"].trigger()
        session.play()
    elif work == "study":
        window.sweeps.commands[0].trigger()
    else:
        window.menus.options.command.trigger()
        wait_until(lambda: window.menus.options.dialog and window.menus.options.dialog.job.contents)
        wait(50)
        window.menus.options.dialog.write_buttons[".pdf"].click()
        end = time.monotonic() + 5
    wait(1000)
    wait_until(lambda: not session.background.tasks or time.monotonic() > end)
    tell_stalls(f"during the first {work}, {session.run.engine}", paints)
    session.background.stop_all()


def large(what):
    """The window's own part of a move. The run goes on in the background."""
    from user import wait

    changes = {**COUPLED, "run.cells": 1_000_000, "road.length": 1_000_000}
    if what == "signals":
        signals = [{"position": 100 * n + 50, "offset": n % 60} for n in range(1000)]
        changes = {**COUPLED, "run.cells": 10_000, "road.length": 100_000, "signal": signals}
    user = open_window("paper-congested-20", changes)
    wait(300)
    spans = []
    for move in stroke(user, 20):
        wait(30)
        began = clocks()
        move()
        paint_when(user, lambda: True)
        spans.append(clocks() - began)
    tell(f"One mouse move with {'a million cells' if what == 'cells' else '1,000 signals'}", spans, "50 ms")


def edits():
    """Each figure is the best of three."""

    def seconds(change):
        user.settle()
        began = time.perf_counter()
        user.window.document.edit(change, "")
        paint_when(user, lambda: user.session.outlook is user.session.run and user.session.run.complete)
        return time.perf_counter() - began

    def edit(at, density=0.1):
        return {"time": at, "start": 50, "end": 80, "car_density": density}

    user, tries = open_window("paper-congested-20", COUPLED), (0.05, 0.1, 0.15)
    few, many = (
        min(seconds({"edit": [edit(60 * n / count, each) for n in range(count)]}) for each in tries)
        for count in (50, 500)
    )
    print(f"A run with 50 edits takes {few:.2f} s, and with 500 edits {many / few:.1f} times that; target 10")
    seconds({"edit": [], "run.cells": 2000})
    early, late = (min(seconds({"edit": [edit(at, each)]}) for each in tries) for at in (0.01, 54))
    print(f"An edit at 90 % of a run takes {late / early:.0%} of the {early:.2f} s of one at its start; target 10 %")


def megabytes():
    return int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize() / 1e6


def peak_megabytes(whose=resource.RUSAGE_SELF):
    return resource.getrusage(whose).ru_maxrss * 1024 / 1e6


def memory(cells, duration):
    """The grid check and the export overlap. The longer runs have more frames than the window keeps."""
    user = open_window("signalised-street", {"run.cells": int(cells), "run.duration": float(duration)})
    user.window.menus.pin.trigger()
    user.window.document.edit({"motorcycle_share": 0.2}, "")
    user.settle()
    save_in(os.environ["XDG_CONFIG_HOME"])
    user.session.references.check_grid()
    user.window.exports.commands["overview"].trigger()
    user.settle()
    assert user.session.references.grid and Path(os.environ["XDG_CONFIG_HOME"], "export.png").exists()
    what = f"a pinned run, a grid check and an export, {cells} cells, {duration} s"
    print(f"Memory with {what}: peak {peak_megabytes():.0f} MB; target 600 MB")


def long():
    """A run too long to keep whole, with another one pinned."""
    from user import wait

    user = open_window("signalised-street", {"run.cells": 2000, "run.duration": 1800})
    user.window.menus.pin.trigger()
    user.window.document.edit({"motorcycle_share": 0.2}, "")
    user.choose(user.window.transport.rate, 2.0)
    user.session.play()
    for minute in range(1, 11):
        wait(60_000)
        print(f"minute {minute}: {megabytes():.0f} MB at t = {user.session.time:.0f} s", flush=True)
    print(f"Peak {peak_megabytes():.0f} MB; target 600 MB")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--case"]:
        sys.path.append(str(Path(__file__).parents[1] / "window"))
        from hetaro_gui.launch import configure_numpy, import_qt

        configure_numpy()
        import_qt()
        globals()[sys.argv[2]](*sys.argv[3:])
        sys.stdout.flush()
        os._exit(0)
    for name in sys.argv[1:] or [name for name in CASES if name != "long"]:
        for engine, *case in CASES[name]:
            with tempfile.TemporaryDirectory() as settings:
                variables = {**os.environ, "HETARO_ENGINE": engine, "XDG_CONFIG_HOME": settings}
                if subprocess.run([sys.executable, __file__, "--case", *case], env=variables).returncode:
                    print(f"The case {' '.join(case)} failed.", flush=True)

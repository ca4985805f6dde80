"""How the window feels, in figures. Run it on an idle machine:

xvfb-run -s "-screen 0 1600x900x24" python tests/benchmarks/window.py [launch|forecast|playback|memory]

Each case has a process of its own. `memory` plays for ten minutes, so it runs only when named.
"""

import itertools
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

CASES = {
    "launch": [("auto", "launch")],
    "forecast": [("auto", "forecast")],
    "playback": [
        (engine, "playback", model, drawing)
        for engine in ("auto", "numpy")
        for model, drawing in itertools.product(("paper", "coupled"), ("plain", "jagged"))
    ],
    "memory": [("auto", "memory")],
}
# The real launcher, which leaves as soon as the last plot is on the screen.
FIRST_PAINT = """
import os, sys
from hetaro_gui import launch
from hetaro_gui.views.road import RoadView
from PySide6.QtCore import QTimer
paint = RoadView.paintEvent
RoadView.paintEvent = lambda *arguments: (paint(*arguments), QTimer.singleShot(0, lambda: os._exit(0)))[0]
launch.main()
"""


def launch():
    seconds = []
    for _ in range(7):
        began = time.perf_counter()
        subprocess.run([sys.executable, "-c", FIRST_PAINT], check=True)
        seconds.append(time.perf_counter() - began)
    print(f"Launch to first painted window: median {sorted(seconds)[3]:.2f} s; target 1.5 s")


def open_window(preset, changes):
    """A user at a full-screen window whose engine is ready, and a way to learn when a plot first paints each frame."""
    from PySide6.QtCore import QEvent, QObject
    from user import User, wait, wait_until

    import solver
    from hetaro_gui.app import create_application, create_window

    create_application()
    window = create_window(solver.load(preset, {"run.duration": 0.01}))
    window.resize(1600, 900)
    window.show()
    wait(300)
    wait_until(lambda: not window.session.background.tasks, 600)
    window.document.replace(solver.load(preset, changes), "")

    class Paints(QObject):
        def __init__(self, plot):
            super().__init__(window)
            self.times = {}
            plot.viewport().installEventFilter(self)

        def eventFilter(self, watched, event):
            if event.type() == QEvent.Type.Paint:
                self.times.setdefault(window.session.time, time.perf_counter())
            return False

    return User(window), lambda plot: Paints(plot).times


def forecast():
    import numpy as np
    from PySide6.QtCore import QEventLoop
    from PySide6.QtTest import QTest

    user, _ = open_window("paper-congested-20", {"model": "coupled", "run.cells": 400, "run.time_step": "auto"})
    user.settle()
    user.drag((5, 0.5), release=False)
    loop, seconds = QEventLoop(), []
    user.session.forecast.landed.connect(loop.quit)
    for x in range(8, 200, 3):
        user.settle()
        began = time.perf_counter()
        QTest.mouseMove(user.canvas.viewport(), user.pixel((x, 0.5 + 0.3 * np.sin(x / 20))))
        loop.exec()
        user.window.space_time.plot.viewport().repaint()
        seconds.append(time.perf_counter() - began)
        assert user.session.outlook.scenario is user.scenario and user.session.outlook.complete
    median, worst = np.percentile(seconds, [50, 95]) * 1e3
    print(f"Mouse move to painted forecast: median {median:.0f} ms, 95th percentile {worst:.0f} ms; target 50 ms")


def playback(model, drawing):
    """Eight seconds from the moment of the edit, so that the run is computed while it plays."""
    import numpy as np
    from user import wait

    changes = {"model": model, "run.cells": 2000, "run.time_step": "auto"}
    if drawing == "jagged":  # on a long road, so that the teeth last
        values = np.random.default_rng(0).uniform(0.05, 0.9, 2000)
        changes |= {"road.length": 20_000, "initial.total_density": np.c_[np.arange(2000) * 10 + 5, values].tolist()}
    user, paints_of = open_window("paper-congested-20", changes)
    user.session.play()
    paints = paints_of(user.window.density.plot)
    wait(8000)
    gaps = np.diff(list(paints.values()))
    engine = user.session.run.engine
    print(f"{model:8}{drawing:7}{engine:9}{1 / gaps.mean():5.1f} frames/s, longest stall {1e3 * gaps.max():3.0f} ms")


def megabytes():
    return int(Path("/proc/self/statm").read_text().split()[1]) * resource.getpagesize() / 1e6


def memory():
    """A run too long to keep whole, with another one pinned."""
    from user import wait

    user, _ = open_window("signalised-street", {"run.cells": 2000, "run.duration": 1800})
    user.window.menus.pin.trigger()
    user.window.document.edit({"motorcycle_share": 0.2}, "")
    user.choose(user.window.transport.rate, 2.0)
    user.session.play()
    for minute in range(1, 11):
        wait(60_000)
        print(f"minute {minute}: {megabytes():.0f} MB at t = {user.session.time:.0f} s", flush=True)
    print(f"Peak {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6:.0f} MB; target 600 MB")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--case"]:
        sys.path.append(str(Path(__file__).parents[1] / "window"))
        globals()[sys.argv[2]](*sys.argv[3:])
        sys.stdout.flush()
        os._exit(0)
    for name in sys.argv[1:] or ("launch", "forecast", "playback"):
        for engine, *case in CASES[name]:
            with tempfile.TemporaryDirectory() as settings:
                variables = {**os.environ, "HETARO_ENGINE": engine, "XDG_CONFIG_HOME": settings}
                subprocess.run([sys.executable, __file__, "--case", *case], env=variables, check=True)

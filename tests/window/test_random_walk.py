"""Seeded random use of the whole window. WALK_ACTIONS makes it longer, and WALK_SEED another one.

With -s it prints what it did and reached. After a crash, trail.log in its folder has the actions that led there,
each with the CPU time so far.
"""

import os
import re
import sys
import threading
import time
import traceback

import numpy as np
import pytest
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QFileDialog
from user import wait_until
from walker import Walker

from hetaro_gui.state.background import Task
from hetaro_gui.state.checkpoints import same_until

ACTIONS, SEED = int(os.environ.get("WALK_ACTIONS", 300)), int(os.environ.get("WALK_SEED", 0))


def answer_file_dialogs(walker, monkeypatch):
    def to_open(*_):
        return str(walker.random.choice(sorted(walker.folder.glob(walker.random.choice(["*.*", "[a-z]*.*"]))))), ""

    def to_save(parent, title, suggestion, kinds):
        name = walker.random.choice(["a", "no/b", *[str(walker.done.total())] * 4])  # taken, impossible or new
        return str(walker.folder / name), walker.random.choice(kinds.split(";;"))

    monkeypatch.setattr(QFileDialog, "getOpenFileName", to_open)
    monkeypatch.setattr(QFileDialog, "getSaveFileName", to_save)
    walker.answers.file = walker.folder


def count_finished_work(walker, monkeypatch):
    def run(task, run=Task.run):
        run(task)
        if task.title and not (task.cancelled or task.error):
            walker.reached["finished: " + re.sub(r" \S+\.", " *.", task.title)] += 1

    monkeypatch.setattr(Task, "run", run)


def check(window):
    session = window.session
    assert session.scenario is window.document.scenario
    if not (session.behind or session.held):
        assert same_until(session.frame.scenario, session.scenario) > 0 or session.frame.scenario == session.scenario
        assert session.frame.scenario.edit == session.scenario.edit
    assert np.isfinite(session.frame.cells).all()


@pytest.mark.slow
def test_random_use_breaks_nothing(launch, answers, tmp_path, monkeypatch):
    faults, threads = {}, threading.active_count()  # by where they were raised, so that one walk can find several
    (folder := tmp_path / "files").mkdir()
    walker = Walker(SEED, min(max(ACTIONS // 30, 10), 120), launch, answers, folder)

    def note(*_, error=None):
        text = "".join(traceback.format_exception(error or sys.exception()))
        faults.setdefault(text.rpartition('File "')[2].partition("\n")[0], text)
        print(f"FAULT {text}", file=trail)

    monkeypatch.setattr(traceback, "print_exc", note)  # in a background task
    monkeypatch.setattr(sys, "excepthook", lambda kind, error, trace: note(error=error))  # in a slot or an event
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda _: walker.reached.update(["a link to the web"]))
    answer_file_dialogs(walker, monkeypatch)
    count_finished_work(walker, monkeypatch)
    with (tmp_path / "trail.log").open("w", buffering=1, encoding="utf-8") as trail:
        for number in range(1, ACTIONS + 1):
            try:
                print(number, walker.act(), f"{time.process_time():.3f}", file=trail)
                check(walker.window)
            except Exception:
                note()
        walker.close()
    for title, counts in (("did", walker.done), ("reached", walker.reached)):
        print("", *(f"{title} {count:6} {name}" for name, count in sorted(counts.items())), sep="\n")
    assert not faults, "\n".join(faults.values())
    wait_until(lambda: all(isinstance(each, threading._DummyThread) for each in threading.enumerate()[threads:]))

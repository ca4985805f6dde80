import os
import subprocess
import sys
from pathlib import Path

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QTextDocument
from PySide6.QtWidgets import QApplication, QDialog, QLabel, QMenu
from user import wait, wait_until

import solver

ODD = "=1+1 <img src=x><b>bold $\\frac{$ R&D [*]"
DOOMED = """
import sys
from PySide6.QtCore import QSettings
import solver
from hetaro_gui.app import create_application, create_window
application = create_application()
window = create_window(solver.load("signalised-street"), None, QSettings(sys.argv[1], QSettings.Format.IniFormat))
window.document.edit({"road.width": 9.25}, "width")
application.exec()
"""


@pytest.mark.parametrize("power_cut", [False, True])
@pytest.mark.slow
def test_unsaved_work_outlives_a_killed_process(launch, tmp_path, power_cut):
    folder = tmp_path / "settings"
    command = [sys.executable, "-c", DOOMED, folder / "hetaro.ini"]
    with subprocess.Popen(command, cwd=Path(__file__).parents[2]) as process:
        try:
            wait_until(lambda: list(folder.glob("unsaved/*.toml")))
        finally:
            process.kill()
    if power_cut:
        next(folder.glob("unsaved/*.lock")).write_bytes(b"")
    user = launch()
    user.click(user.window.banner.button)
    assert user.scenario == solver.load("signalised-street", {"road.width": 9.25})


def _as_shown():
    """Every label and tooltip that holds the user's text, as Qt would show it."""
    texts = []
    for widget in QApplication.allWidgets():
        if isinstance(widget, QLabel):
            texts.append((widget.text(), widget.textFormat() == Qt.TextFormat.PlainText))
        entries = widget.actions() if isinstance(widget, QMenu) and widget.toolTipsVisible() else []
        texts += [(part.toolTip(), False) for part in (widget, *entries)]
    for text, plain in texts:
        if "bold" in text:
            (document := QTextDocument()).setHtml(text)
            yield text if plain else document.toPlainText()


@pytest.mark.skipif(os.name == "nt", reason="such a name cannot be a file's")
@pytest.mark.slow
def test_names_and_titles_stay_text_everywhere(launch, answers, tmp_path):
    user = launch("signalised-street", {"title": ODD, "description": ODD, "run.duration": 2, "run.cells": 20})
    window, seen = user.window, []
    assert window.windowHandle().title().startswith(ODD)
    window.sweeps.commands[0].trigger()
    user.settle()
    seen += _as_shown()
    answers.file = tmp_path / f"{ODD}.toml"
    window.files.save_as()
    window.files.recent_menu.aboutToShow.emit()
    assert "R&&D" in window.files.recent_menu.actions()[0].text()

    rows = "".join(f"{i / 100},{12 - i / 5},{14 - i / 4}\n" for i in range(1, 40)) + f"{ODD},1,1\n"
    for speed in (ODD, "car speed (m/s)"), ("motorcycle speed (m/s)", "car speed (m/s)"), (ODD, ODD):
        (table := tmp_path / f"{ODD}.csv").write_text(f"occupancy (fraction),{','.join(speed)}\n{rows}")
        window.imports.open(table)
        user.settle()
        user.tab("Diagram")
        seen += _as_shown()
        (dialog,) = [each for each in window.findChildren(QDialog) if each.isVisible()]
        dialog.close()
        wait(10)
    window.files.open(tmp_path / f"{ODD} gone.toml")
    seen += _as_shown()
    assert len(seen) > 10
    assert [text for text in seen if "<img src=x><b>bold" not in text] == []


@pytest.mark.slow
def test_a_sweeps_export_that_fails_after_its_dialog_is_closed_is_told(launch, answers, tmp_path):
    user = launch("signalised-street", {"run.duration": 2, "run.cells": 20})
    user.window.sweeps.study()
    user.settle()
    dialog, answers.file = user.window.sweeps.dialogs["study"], tmp_path / "gone" / "study.csv"
    wait_until(dialog.csv_button.isEnabled)
    dialog.csv_button.click()
    dialog.close()
    user.settle()
    assert "folder does not exist" in user.window.banner.text.text()

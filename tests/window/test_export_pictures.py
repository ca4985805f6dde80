"""The Export menu's long jobs: the animation and the paper's figures."""

import threading

import pytest
from PIL import Image
from PySide6.QtWidgets import QMessageBox
from user import wait_until

from solver.io.animation.gif import GifWriter
from solver.io.figures import paper


def choose(user, command, entry=0):
    action = user.window.exports.commands[command]
    assert action in user.window.menus.export.actions()
    (action.menu().actions()[entry] if command == "paper" else action).trigger()


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "out").mkdir()
    return tmp_path / "out"


@pytest.fixture
def held(monkeypatch):
    """Holds the export at its first frame or figure, until the event is set."""
    release = threading.Event()
    release.reached = threading.Event()

    def holding(real):
        def call(*arguments):
            release.reached.set()
            assert release.wait(60)
            return real(*arguments)

        return call

    monkeypatch.setattr(GifWriter, "add", holding(GifWriter.add))
    monkeypatch.setattr(paper, "render", holding(paper.render))
    yield release
    release.set()


@pytest.mark.slow
def test_an_animation_is_written_and_a_letter_without_a_font_is_told(launch, answers, folder):
    user = launch(changes={"run.duration": 1, "title": "Ring \U00018b00"})
    answers.file = folder / "ring"
    choose(user, "animation")
    user.settle()
    with Image.open(folder / "ring.gif") as gif:
        assert gif.n_frames == 21
    assert "Exported" in user.window.banner.text.text() and "U+18B00" in user.window.banner.text.text()


@pytest.mark.parametrize("command", ["animation", "paper"])
@pytest.mark.slow
def test_progress_shows_and_cancel_writes_nothing(user, answers, folder, held, command):
    answers.file = folder if command == "paper" else folder / "run.gif"
    choose(user, command)
    status = user.window.statusBar()
    wait_until(lambda: held.reached.is_set() and status.progress.value() > 0)
    assert status.progress.isVisible() and status.task_title.text().startswith("Exporting")
    user.click(status.cancel)
    held.set()
    user.settle()
    assert not list(folder.iterdir()) and "done" not in user.window.banner.messages


@pytest.mark.slow
def test_the_papers_figures_ask_before_replacing_and_follow_the_units(launch, answers, folder, monkeypatch):
    calls = []
    monkeypatch.setattr(paper, "draw_paper", lambda where, progress, **options: calls.append((where, options)))
    user = launch(units="traffic")
    (folder / "figure-6-surfaces.pdf").write_text("old")
    answers.file, answers.button = folder, QMessageBox.StandardButton.No
    choose(user, "paper", 1)
    user.settle()
    assert not calls and "figure-6-surfaces.pdf" in answers.questions[0]
    answers.button = QMessageBox.StandardButton.Yes
    choose(user, "paper", 1)
    user.settle()
    assert calls == [(folder, {"format": "pdf", "system": "traffic"})]
    assert user.window.banner.text.text() == f"Exported the paper's figures to {folder}"

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMessageBox
from user import pixels, wait_until

import solver
from hetaro_gui.gallery.groups import grouped
from solver.io import scenario_file


def open_gallery(user):
    user.keys("Ctrl+P")
    gallery = user.window.menus.presets.gallery
    assert gallery.isVisible()
    gallery.activateWindow()
    wait_until(gallery.isActiveWindow)
    return gallery


@pytest.mark.slow
def test_a_click_opens_each_preset(user):
    for name in solver.presets():
        gallery = open_gallery(user)
        user.click(gallery.cards[name])
        assert not gallery.isVisible()
        assert user.scenario == solver.load(name)
        assert user.scenario.description in user.window.banner.text.text()


@pytest.mark.slow
def test_the_keyboard_chooses_a_published_case_and_none_of_them_needs_scrolling(user):
    gallery = open_gallery(user)
    for name in grouped(solver.presets())["The paper's four cases"]:
        assert gallery.cards[name].visibleRegion().boundingRect().height() > 80
    for _ in gallery.cards:
        if not gallery.cards["paper-free-20"].hasFocus():
            QTest.keyClick(QApplication.focusWidget(), Qt.Key.Key_Tab)
    for key in (Qt.Key.Key_Down, Qt.Key.Key_Return):
        QTest.keyClick(QApplication.focusWidget(), key)
    assert user.scenario == solver.load("paper-free-90")


@pytest.mark.slow
def test_escape_stops_the_pictures_and_a_choice_asks_about_unsaved_work(user, answers):
    user.drag((20, 0.5), (60, 0.5))
    before, answers.button = user.scenario, QMessageBox.StandardButton.Cancel
    QTest.keyClick(gallery := open_gallery(user), Qt.Key.Key_Escape)
    user.settle()
    assert not gallery.isVisible() and not all(card.picture for card in gallery.cards.values())
    user.click(open_gallery(user).cards["green-light"])
    assert user.scenario == before and len(answers.questions) == 1


@pytest.mark.slow
def test_a_new_file_gets_a_card_with_a_picture_of_its_own_run(user, tmp_path, monkeypatch):
    block = {"initial.total_density": [[20, 0], [20, 0.1], [40, 0.1], [40, 0]], "motorcycle_share": 0}
    solver.save(solver.load("shock-forming", {**block, "run.duration": 10, "run.cells": 100}), tmp_path / "new.toml")
    monkeypatch.setattr(scenario_file, "_PRESETS", tmp_path)
    assert grouped(solver.presets()) == {"More": ["new"]}
    card = open_gallery(user).cards["new"]
    wait_until(lambda: card.picture)
    light = pixels(card)[:, 6:-6].sum(axis=2)
    start, end = (200 * (6 + np.argmax(light[row])) / card.width() for row in (62, 3))
    assert 20 < start < 45 and 135 < end < 175  # the platoon drives at about 13 m/s


@pytest.mark.slow
def test_a_changed_preset_is_still_called_by_its_name(launch, answers):
    user = launch("green-light", {"run.duration": 1})
    user.set("road.width", "9")
    user.keys("Ctrl+N")
    assert answers.questions == ["Save the changes to “Green light”?"]

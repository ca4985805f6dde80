"""Everything works without a mouse, and it can be seen where the keys go."""

import numpy as np
import pytest
from PySide6.QtCore import QPointF
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from user import has_colour, pixels, wait

from hetaro_gui.panels.features import FeaturePopup
from hetaro_gui.widgets import theme


def press(user, keys):
    for key in keys.split():
        user.keys(key)


def tab_to(user, widget):
    for _ in range(90):
        user.keys("Tab")
        if widget.hasFocus():
            return
    raise AssertionError(f"Tab never reaches {widget}")


@pytest.mark.slow
def test_tab_reaches_every_kind_of_control_and_rings_it(user):
    window = user.window
    for widget in (
        window.density.quantity,
        window.density.plot,
        window.space_time.plot,
        window.views.tabBar(),
        window.transport.play_button,
        window.parameters.fields["road.width"].edit,
        window.parameters.sections["Cars"].fold,
        user.canvas,
    ):
        edge = QPointF(widget.width() / 2, 0)
        assert not has_colour(pixels(widget), theme.current().text, edge, reach=1)
        tab_to(user, widget)
        assert has_colour(pixels(widget), theme.current().text, edge, reach=1)
    user.click(window.speed.plot.viewport())
    assert window.keyboard.ringed is None


@pytest.mark.slow
def test_a_ringed_control_takes_space_enter_and_the_arrows(user):
    window, fold = user.window, user.window.parameters.sections["Cars"].fold
    tab_to(user, fold)
    user.keys("Space")
    assert fold.isChecked() and not user.session.playing
    user.keys("Return")
    assert not fold.isChecked()
    tab_to(user, window.views.tabBar())
    user.keys("Right")
    assert window.views.current_title == "Results" and user.session.time == 0
    press(user, "Escape Right")
    user.settle()
    assert window.views.current_title == "Results" and user.session.time == 1


def test_after_a_click_on_a_button_space_still_plays(user):
    user.click(user.window.editor.fold)
    user.set("motorcycle_share", "0.4")
    user.click(user.window.parameters.resets["Mix"])  # it then goes, and must not hand its keys to the next button
    user.keys("Space")
    assert user.session.playing


@pytest.mark.slow
def test_a_signal_is_placed_moved_edited_and_removed(launch):
    user = launch("shock-forming", {"road.length": 500, "run.cells": 500})
    press(user, "G Right Right Shift+Left Return")
    assert [each.position for each in user.scenario.signal] == [269] and user.canvas.tool == "brush"
    press(user, "PgDown Left Shift+Right")
    assert user.scenario.signal[0].position == 260 and user.session.time == 0
    user.keys("Return")
    popup = user.window.findChild(FeaturePopup)
    for key in ("Tab", "Up", "Escape"):
        QTest.keySequence(popup.focusWidget(), key)
    assert user.scenario.signal[0].red == 31 and not popup.isVisible()
    press(user, "Delete")
    assert not user.scenario.signal


@pytest.mark.slow
def test_a_narrowing_takes_enter_at_each_end(launch):
    user = launch("shock-forming", {"road.length": 500, "run.cells": 500})
    press(user, "N Return Right Right Right Return")
    assert [(each.start, each.end) for each in user.scenario.narrowing] == [(250, 280)]
    user.keys("Ctrl+Z")
    assert not user.scenario.narrowing


@pytest.mark.slow
def test_the_offer_of_the_coupled_model_is_taken_by_key(user):
    press(user, "G Return")
    tab_to(user, user.window.banner.button)
    user.keys("Return")
    assert user.scenario.model == "coupled" and user.scenario.signal[0].position == 100


@pytest.mark.slow
def test_a_block_is_drawn_and_a_second_one_dropped(user):
    before = user.total_density
    press(user, "K Up Up Up Return" + " Left" * 10 + " Return")
    level = user.canvas.to_data(user.canvas.key_pixel())[1]
    expected = np.where((user.session.frame.x > 60) & (user.session.frame.x < 100), level, before)
    assert level > 0.5 and user.total_density == pytest.approx(expected, abs=1e-3)
    press(user, "Return Left Left Escape")
    assert user.total_density == pytest.approx(expected, abs=1e-3)


@pytest.mark.slow
def test_the_cursor_reads_zooms_pans_and_picks_a_time(user):
    user.run_to_end()
    window = user.window
    press(user, "F6 Right Right")
    assert window.density.plot.hasFocus() and "x = 102.5 m, t = 6 s" in window.status.reading.text()
    user.keys("+")
    assert window.speed.plot.box.viewRange()[0] == pytest.approx([52, 152], abs=0.5)
    press(user, "Right " * 26)
    assert window.speed.plot.box.viewRange()[0] == pytest.approx([56, 156], abs=0.5)
    press(user, "F6 F6 Up Return")
    assert user.session.time == 3


@pytest.mark.slow
def test_a_shock_is_chosen_from_its_table(launch):
    user = launch("shock-forming", {"run.cells": 100}, forecast="on")
    view = user.tab("Shocks")
    wait(150)
    user.settle()
    tab_to(user, view.table)
    QApplication.processEvents()
    press(user, "Down Return")
    assert user.session.shocks.chosen is user.session.shocks.found[view.table.currentRow()] and user.session.time > 0

"""The window fits small screens, shows what the scenario uses, and can give all its room to one plot."""

import pytest
from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QAbstractSlider, QComboBox, QLabel, QLineEdit, QToolBar, QToolButton
from user import wait, wait_until

from hetaro_gui.shell.transport import Timeline
from hetaro_gui.views.key import Key
from hetaro_gui.widgets import theme


def resize(user, *size):
    user.window.resize(*size)
    wait(60)


def cut_off(window):
    """The controls and labels that stick out of what holds them, or lack the room for their words."""
    bar = window.views.tabBar()
    found = [bar.tabText(tab) for tab in range(bar.count()) if bar.tabRect(tab).right() >= bar.width()]
    found += [each for each in bar.findChildren(QToolButton) if each.isVisible()]  # arrows that scroll it
    for kind in (QComboBox, QToolButton, QLabel, Key):
        for each in window.stage.findChildren(kind) + window.findChild(QToolBar).findChildren(kind):
            if each.isVisible() and not window.parameters.isAncestorOf(each):
                squeezed = each.width() < (each.minimumWidth() or each.minimumSizeHint().width())
                found += [each] * (squeezed or not each.parentWidget().rect().contains(each.geometry()))
    return found


# What is left of 1024×768, and of 1366×768 at 125 %, beside a task bar and a title bar.
@pytest.mark.parametrize("size", [(1024, 690), (1092, 540)])
@pytest.mark.parametrize("preset", ["paper-congested-20", "signalised-street", "arterial"])
@pytest.mark.slow
def test_the_window_fits_a_small_screen(launch, size, preset):
    user = launch(preset)
    resize(user, *size)
    window = user.window
    for title in window.views:
        user.tab(title)
        wait(10)
        wait_until(lambda: not cut_off(window), 5)  # a layout takes a few turns to settle
        assert window.size().toTuple() == size
    assert all(each.isVisible() for each in window.findChild(QToolBar).findChildren(QToolButton) if each.text())
    assert window.parameters.widget().width() <= window.parameters.viewport().width()
    assert window.banner.text.geometry().bottom() < window.banner.height()


@pytest.mark.slow
def test_the_opening_window_has_fewer_controls_than_the_first_release(launch):
    window = launch("first-shock").window
    kinds = QAbstractButton, QComboBox, QLineEdit, QAbstractSlider, Timeline
    controls = [each for kind in kinds for each in window.findChildren(kind) if not each.visibleRegion().isEmpty()]
    assert len(controls) + window.views.count() + len(window.menuBar().actions()) < 66  # release 0.1.0, counted alike


@pytest.mark.slow
def test_the_live_plots_have_more_room_than_the_drawing(user):
    assert all(view.plot.height() > user.canvas.height() for view in (user.window.density, user.window.speed))


@pytest.mark.slow
def test_the_grid_and_the_scheme_wait_in_a_folded_panel(user):
    fields = user.window.parameters.fields
    numerical = [fields[f"run.{key}"] for key in ("cells", "time_step", "scheme")]
    assert fields["run.duration"].isVisible() and not any(each.isVisible() for each in numerical)
    user.click(user.window.parameters.sections["Grid and scheme"].fold)
    assert all(each.isVisible() for each in numerical)


@pytest.mark.slow
def test_an_empty_start_folds_into_a_plan_of_the_road(launch):
    user = launch("signalised-street")
    editor, before = user.window.editor, user.scenario
    assert editor.height() < 0.7 * user.window.density.height() and not editor.target.isVisible()
    user.drag(user.grip(50), user.grip(100))
    assert user.scenario == before
    user.drag(user.grip(225), user.grip(150))
    assert user.scenario.signal[0].position == pytest.approx(150, abs=1.5)
    user.keys("B")
    wait(30)
    assert editor.height() > 0.7 * user.window.density.height()
    user.drag((20, 0.3), (60, 0.3))
    assert user.total_density[25] == pytest.approx(0.3, abs=0.02)
    user.keys("Ctrl+Backspace")
    assert not user.total_density.any() and not user.canvas.folded  # not from under the hand
    user.window.files.open("signalised-street")
    assert user.canvas.folded
    user.window.document.edit({"initial.total_density": 0.1}, "a table")
    assert not user.canvas.folded


@pytest.mark.slow
def test_any_plot_fills_the_window_and_gives_it_back(user):
    stage = user.window.stage
    places = [pane.geometry() for pane in stage.panes]
    for pane in stage.panes:
        QTest.mouseMove(user.window.windowHandle(), pane.mapTo(user.window, pane.rect().center()))
        user.click(pane.fill_button)
        wait(20)
        assert pane.size() == stage.size() and [each for each in stage.panes if each.isVisible()] == [pane]
        user.keys("Escape")
        wait(20)
        assert [pane.geometry() for pane in stage.panes] == places


@pytest.mark.slow
def test_keys_move_on_from_one_filled_plot_and_a_command_brings_back_what_it_needs(user):
    window = user.window
    user.click(window.density.plot.viewport())
    user.keys("W")
    user.keys("Right")
    user.settle()
    assert window.density.width() > 1300 and user.session.time == 1
    user.keys("F6")
    assert window.speed.isVisible() and not window.density.isVisible()
    user.keys("D")
    assert user.canvas.isVisible() and user.canvas.hasFocus()


@pytest.mark.slow
def test_the_full_screen_has_large_text_until_it_ends(user):
    window = user.window

    def sizes():
        axis = window.speed.plot.plotItem.getAxis("left")
        texts = window.banner.text, window.transport.clock, window.speed.key
        return [axis.style["tickFont"].pointSizeF(), axis.width(), *(each.font().pointSizeF() for each in texts)]

    usual = sizes()
    user.keys("F11")
    wait(60)
    assert window.isFullScreen() and not window.parameters.isVisible()
    assert sizes() == pytest.approx([1.5 * each for each in usual], rel=0.02)
    wait_until(lambda: window.transport.timeline.isVisible() and not cut_off(window), 5)
    assert window.rect().contains(QRect(window.stage.mapTo(window, QPoint()), window.stage.size()))
    user.keys("F9")
    edit = window.parameters.fields["road.length"].edit
    assert edit.isVisible() and edit.width() > edit.fontMetrics().horizontalAdvance("0.533333")
    user.set("road.width", "3", enter=False)
    user.keys("Escape")  # this one only drops the typing
    assert window.view_commands.is_full and user.scenario.road.width == 12
    user.keys("Escape")
    wait(60)
    assert not window.isFullScreen() and window.parameters.isVisible()
    assert sizes() == usual and theme.current().scale == 1


@pytest.mark.slow
def test_a_small_window_has_its_size_again_after_the_full_screen(user):
    resize(user, 1020, 690)
    for _ in range(2):
        user.keys("F11")
        wait(60)
    assert user.window.parameters.isVisible() and user.window.size().toTuple() == (1020, 690)


@pytest.mark.slow
def test_presets_keeps_its_word_in_a_framed_window_on_a_small_screen(launch):
    user = launch("phantom-jam", {"run.cells": 10})
    resize(user, 1016, 690)
    button = next(
        each for each in user.window.findChild(QToolBar).findChildren(QToolButton) if "Presets" in each.text()
    )
    assert button.toolButtonStyle() == Qt.ToolButtonStyle.ToolButtonTextBesideIcon


@pytest.mark.slow
def test_a_narrow_table_wraps_its_names_and_then_scrolls(launch):
    user = launch("signalised-street", {"run.duration": 2, "run.cells": 20})
    resize(user, 1024, 690)
    user.run_to_end()
    table = (view := user.tab("Results")).table
    user.choose(view.kind, "road")
    wait(20)
    assert table.horizontalScrollBar().maximum() == 0 and table.rowHeight(table.rowCount() - 1) > table.rowHeight(0)
    user.keys("P")
    user.set("road.width", "9")
    user.run_to_end()
    assert table.columnCount() == 5 and table.horizontalScrollBar().isVisible()
    assert table.columnWidth(0) > table.fontMetrics().horizontalAdvance(table.texts()[0][0])


@pytest.mark.slow
def test_no_label_of_a_key_is_cut(launch):
    user = launch("shock-forming", {"run.duration": 4, "run.cells": 40})
    resize(user, 1024, 690)
    user.keys("P")
    user.window.document.edit({"road.width": 9, "motorcycle_share": 0.4, "car.max_speed": 12, "run.cells": 30}, "")
    user.keys("Ctrl+G")
    user.settle()
    key = user.window.density.key
    assert key.entries[0].label.endswith(", and 2 more") and "cells 40" in key.toolTip()
    for view, count in (user.window.density, 3), (user.window.speed, 4):
        places = list(view.key.places(view.key.width()))
        assert len(places) >= count and all(map(view.key.rect().contains, places))
        assert view.header.rect().contains(view.key.geometry()) and view.header.geometry().bottom() < view.plot.y()


@pytest.mark.slow
def test_tabs_without_room_are_in_a_menu_and_the_arrows_reach_them(launch):
    user = launch("arterial")
    tabs, bar = user.window.views, user.window.views.tabBar()

    def in_bar():
        return [bar.tabText(tab) for tab in range(bar.count()) if bar.isTabVisible(tab)]

    resize(user, 1024, 690)
    for _ in user.window.stage.panes:
        if not bar.hasFocus():
            user.keys("F6")
    for title in list(tabs)[2:]:
        user.keys("Right")
        in_menu = [each.text() for each in tabs.more.menu().actions()]
        assert tabs.current_title == title and title in in_bar() and tabs.more.isVisible()
        assert sorted(in_bar() + in_menu) == sorted(tabs)
    user.window.stage.panes[-1].fill_button.click()
    wait_until(lambda: in_bar() == list(tabs) and not tabs.more.isVisible())


@pytest.mark.slow
def test_the_pointers_reading_leaves_the_limits_tag_free(user):
    resize(user, 1024, 690)
    for part in (0.5, 0.6, 0.7, 0.8):
        user.point_at(user.canvas, 40, part * user.canvas.box.viewRange()[1][1])
        user.canvas.repaint()
        limit, _pointer, reading = user.canvas.taken
        assert not limit.intersects(reading)

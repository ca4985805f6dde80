import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from user import has_colour, pixels, wait, wait_until

import solver
from hetaro_gui.widgets import theme


@pytest.fixture
def user(launch, two_signals, tmp_path):
    solver.save(two_signals, tmp_path / "street.toml")
    return launch(tmp_path / "street.toml", units="traffic", theme="light")


def opened(user):
    bar, timing = user.window.menuBar(), user.window.menus.timing
    study = next(each for each in bar.actions() if each.text() == "&Study")
    user.click(bar, bar.actionGeometry(study).center())
    menu = next(each for each in timing.command.associatedObjects() if each.inherits("QMenu"))
    user.click(menu, menu.actionGeometry(timing.command).center())
    return timing.dialog


@pytest.mark.slow
def test_only_a_street_with_signals_offers_it(launch):
    user = launch()
    assert not user.window.menus.timing.command.isVisible()
    user.window.files.open("city-street")
    assert user.window.menus.timing.command.isVisible()
    user.window.document.edit({"signal": []}, "remove the signal")
    assert not user.window.menus.timing.command.isVisible()


@pytest.mark.slow
def test_before_and_after_are_shown_and_applying_is_one_step_to_undo(user):
    before, dialog = user.scenario, opened(user)
    user.choose(dialog.form.only, "offsets")
    assert not dialog.form.edits["least_green"].isEnabled()
    user.click(dialog.run_button)
    assert dialog.progress.isVisible() and not dialog.apply_button.isEnabled()
    wait_until(lambda: not dialog.running)
    wait(30)
    best, outcome = dialog.search.scenario, dialog.outcome
    assert user.scenario == before != best and "Total delay falls" in dialog.finding.text()
    first, second = outcome.timings.texts()
    assert first[0] == "<b>High</b> Street" and second[-1] == f"25 → {best.signal[1].offset:g}"
    name, old, new = outcome.delays.texts()[-1]
    assert name == "Total" and float(new) < float(old) and "veh/h" in outcome.notes.toPlainText()
    for plot, scenario in ((outcome.before, before), (outcome.after, best)):
        red, green = (plot.to_pixel(240, scenario.signal[1].offset + later) for later in (7, 22))
        assert has_colour(pixels(plot), theme.LIGHT.red, red) and has_colour(pixels(plot), theme.LIGHT.green, green)

    user.window.document.edit({"road.width": 8}, "widen")
    assert not dialog.apply_button.isEnabled() and "has changed" in dialog.status.text()
    user.keys("Ctrl+Z")
    user.click(dialog.apply_button)
    assert user.scenario == best and not dialog.isVisible()
    user.keys("Ctrl+Z")
    assert user.scenario == before and not user.window.document.undo_stack.canUndo()


@pytest.mark.slow
@pytest.mark.parametrize("how", ["cancel", "escape", "quit"])
def test_the_search_can_be_stopped(user, how):
    before, dialog = user.scenario, opened(user)
    user.click(dialog.run_button)
    search = dialog.search
    wait_until(dialog.outcome.isVisible)
    if how == "cancel":
        user.click(dialog.cancel_button)
        wait_until(dialog.run_button.isEnabled)
        assert "Stopped" in dialog.status.text() and "so far" in dialog.finding.text()
        assert dialog.apply_button.isEnabled()
    elif how == "escape":
        QTest.keyClick(dialog, Qt.Key.Key_Escape)
    else:
        assert user.window.close()
    wait_until(lambda: not user.session.background.tasks)
    assert not search.finished and user.scenario == before


@pytest.mark.parametrize(
    ("key", "text", "reason"),
    [
        ("least_green", "soon", "Least green: “soon” is not a number"),
        ("cross_saturation_flow", "1", "must be from 36 to 3,600,000 veh/h"),
        ("longest_cycle", "15", "needs at least 10 s of green and 10 s of red"),
    ],
)
@pytest.mark.slow
def test_bad_settings_are_refused_in_place(user, key, text, reason):
    dialog = opened(user)
    user.type_into(dialog.form.edits[key], text)
    assert dialog.fault.isVisible() and reason in dialog.fault.text() and not dialog.running
    user.type_into(dialog.form.edits[key], "90", enter=False)
    assert not dialog.fault.isVisible()


@pytest.mark.slow
def test_the_last_timing_is_shown_however_many_came_between_two_looks(user):
    dialog = opened(user)
    user.choose(dialog.form.only, "offsets")
    user.click(dialog.run_button)
    wait_until(lambda: not dialog.running)
    search = dialog.search
    scenario, delays, warnings = search.after
    for forward in (7200, 3600, 1800):
        better, search.after = delays._replace(forward=forward), None  # so that the next one may take its address
        search.after = type(search.before)(scenario, better, warnings)
        dialog.come_forward()
        assert dialog.outcome.delays.texts()[0][-1] == f"{forward / 3600:.2f}"

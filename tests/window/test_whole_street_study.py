"""The job of the tour: from a count sheet to the report."""

import pypdfium2
import pytest
from PySide6.QtWidgets import QDialog
from user import wait, wait_until

from solver.io.tables.counts.demand import vehicles_until

SHEET = """Time,Direction,Motorcycles,Cars,Buses
07:00-07:01,East,20,10,1
07:00-07:01,West,12,8,0
07:01-07:02,East,24,12,0
07:01-07:02,West,14,9,1
"""


def import_counts(user, answers, path, command, direction):
    answers.file = path
    command.trigger()
    user.settle()
    (preview,) = (each for each in user.window.findChildren(QDialog) if each.isVisible())
    user.choose(preview.answers["group"], direction)
    user.settle()
    user.click(preview.import_button)
    return preview


@pytest.fixture
def sheet(tmp_path):
    (path := tmp_path / "counts.csv").write_text(SHEET)
    return path


@pytest.mark.slow
def test_the_opposite_counts_keep_their_time_of_day(launch, answers, sheet):
    user = launch("city-street", {"run.clock_start": 7 * 3600 - 30, "run.duration": 120})
    before = user.scenario
    import_counts(user, answers, sheet, user.window.imports.opposite, "West")
    after = user.scenario
    assert [vehicles_until(after.opposite.car, end) for end in (30, 90, 500)] == pytest.approx([0, 8, 17])
    assert (after.inflow, after.run) == (before.inflow, before.run) and "bus" in after.classes
    assert "does not cover the whole run" in user.window.banner.text.text()
    user.set("run.clock_start", "17:00")
    preview = import_counts(user, answers, sheet, user.window.imports.opposite, "East")
    assert (
        "from 07:00, and the run 120 s from 17:00" in preview.fault.text() and user.scenario.opposite == after.opposite
    )
    preview.reject()


@pytest.mark.slow
def test_opposite_counts_that_outlast_the_run_offer_a_longer_one(launch, answers, sheet):
    user = launch("city-street", {"run.clock_start": 7 * 3600, "run.duration": 30})
    import_counts(user, answers, sheet, user.window.imports.opposite, "West")
    user.click(user.window.banner.button)
    assert user.scenario.run.duration == 120


@pytest.mark.slow
def test_from_a_count_sheet_to_the_report(user, answers, sheet, tmp_path):
    window = user.window
    assert not window.imports.opposite.isVisible()
    user.keys("Ctrl+N")
    for key, text in (("run.cells", "6"), ("run.duration", "80"), ("run.warm_up", "20")):
        user.set(key, text)
    import_counts(user, answers, sheet, window.imports.commands[1], "East")
    import_counts(user, answers, sheet, window.imports.opposite, "West")
    user.canvas.setFocus()
    user.keys("G")
    user.drag(user.on_plan(300))
    user.keys("Ctrl+R")
    options = window.menus.options.dialog
    user.type_into(options.kept.name, "Today")
    popup = user.open_form("signal")
    user.type_into(popup.form.fields["signal.0.green"].edit, "50")
    popup.close()
    user.type_into(options.kept.name, "Longer green")
    user.type_into(options.title, "High Street")
    wait(10)
    wait_until(options.write_buttons[".pdf"].isEnabled)
    answers.file = tmp_path / "report.pdf"
    user.click(options.write_buttons[".pdf"])
    user.settle()
    text = " ".join(
        " ".join(page.get_textpage().get_text_range().split()) for page in pypdfium2.PdfDocument(answers.file)
    )
    assert text.startswith("High Street") and "Place signals" not in text
    for said in ("Longer green", "green 50 s", "Demand (veh) 54 54", "07:00:20 to 07:01:20", "Buses"):
        assert said in text

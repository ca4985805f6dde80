"""Building a street on its plan, and reading its results."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QToolButton
from user import has_colour, pixels, wait, wait_until

import solver
from hetaro_gui.dialogs.points import PointsDialog
from hetaro_gui.files.pictures import Picture
from solver.analysis.street_series import queue_series, travel_times
from solver.analysis.street_tables import signal_table
from solver.elements import ELEMENTS
from solver.io.road_marks import BLOCKED, MOTORCYCLES_ONLY

pytestmark = pytest.mark.slow

BARE = {"narrowing": [], "road.length": 400, "run.cells": 20, "run.duration": 60, "inflow.total": 0.6}
SIGNALS = [{"name": "Mill <b>", "position": 300, "red": 25, "green": 15}, {"position": 100, "red": 5, "green": 35}]
TWO_WAY = BARE | {"signal": SIGNALS, "opposite.total": 0.4, "run.clock_start": 25200, "run.warm_up": 10}


def computed(user):
    user.session.compute()
    wait_until(lambda: user.session.run.complete)
    wait(150)


def test_a_ring_shows_nothing_of_the_street(user):
    window = user.window
    assert not {"Queues", "Travel time", "Opposite"} & set(window.views)
    assert not any(window.editor.tools[name].isVisible() for name in ("side_road", "speed_limit", "motorcycle_lane"))
    assert not any(window.parameters.fields[key].isVisible() for key in ("demand_factor", "run.warm_up"))
    assert not window.parameters.sections["Opposite direction"].isVisible()
    assert not user.tab("Results").kind.isVisible() and user.session.shocks.marked


def test_a_new_street_opens_on_its_results_without_shock_marks(user):
    user.keys("Ctrl+N")
    assert user.canvas.folded and user.window.views.current_title == "Results" and not user.session.shocks.marked
    assert user.window.parameters.fields["demand_factor"].isVisible()
    user.window.files.open("paper-free-20")
    wait_until(lambda: user.scenario.inflow is None)
    assert user.session.shocks.marked


def test_every_element_is_placed_moved_and_removed_and_has_a_field_for_each_key(launch):
    user = launch("crash", BARE | {"opposite.total": 0.4})
    for kind, element in ((kind, each) for kind, each in ELEMENTS.items() if each.icon):
        user.keys(element.shortcut)
        user.drag(user.on_plan(200), user.on_plan(100))
        assert getattr(user.scenario, kind)[0].positions == [100, 200][: len(element.places)]
        user.drag(grip := user.plate(kind).center().toPoint(), grip + user.on_plan(160) - user.on_plan(100))
        assert getattr(user.scenario, kind)[0].positions == [160, 260][: len(element.places)]
        popup = user.open_form(kind)
        assert {f"{kind}.0.{key}" for key in element.model_fields} <= popup.form.fields.keys()
        user.click(popup.remove)
        assert not getattr(user.scenario, kind)
    user.keys("Ctrl+Z")
    assert user.scenario.side_road[0].position == 160


def test_the_plan_fills_the_window_and_gives_it_back(launch):
    user = launch("crash", TWO_WAY)
    before, road = user.window.editor.height(), user.canvas.handles.road.height()
    user.keys("W")
    wait(50)
    assert user.canvas.folded and user.canvas.height() > 400 and user.canvas.handles.road.height() > 2 * road
    user.keys("Escape")
    wait_until(lambda: user.window.editor.height() == before, 5)  # a layout takes a few turns to settle


def test_a_stretch_is_resized_by_the_mouse_and_by_the_keys(launch):
    user = launch("crash", BARE | {"speed_limit": [{"start": 100, "end": 200, "speed": 8}]})
    user.drag(user.on_plan(200), user.on_plan(260))
    assert user.scenario.speed_limit[0].positions == [100, 260]
    for keys in ("Escape", "PgDown", "Right", "Alt+Left"):
        user.keys(keys)
    assert user.scenario.speed_limit[0].positions == [120, 260]


def test_handles_never_cover_each_other_and_the_list_is_in_road_order(launch):
    stretch = {"start": 160, "end": 240, "width": 3}
    road = {"narrowing": [stretch], "motorcycle_lane": [stretch], "detector": [{"position": 200}], "signal": SIGNALS}
    user = launch("crash", BARE | road)
    for _ in ("the plan", "the drawing"):
        plates = [user.plate(*handle[:2]) for handle in user.canvas.handles.in_view()]
        assert len(plates) == 5 and all(user.canvas.area().contains(plate) for plate in plates)
        assert not any(one.intersects(other) for n, one in enumerate(plates) for other in plates[:n])
        user.click(user.window.editor.fold)
        wait(30)
    listed = [button.text() for button in user.window.parameters.features.buttons]
    assert listed[::2] == ["Signal at 100 m", "Motorcycle lane 160 to 240 m", "Mill <b> at 300 m"]


def test_a_signal_is_entered_as_cycle_and_green_and_refused_by_name(launch):
    user = launch("crash", TWO_WAY)
    fields = (popup := user.open_form("signal")).form.fields
    user.choose(fields["signal.0.timing"].choice, "cycle")
    assert not fields["signal.0.red"].isVisible() and fields["signal.0.cycle"].edit.text() == "40"
    for key, text in (("cycle", "90"), ("green", "50"), ("motorcycle_box", "60"), ("cycle", "20")):
        user.type_into(fields[f"signal.0.{key}"].edit, text)
    assert (user.scenario.signal[0].red, user.scenario.signal[0].green) == (40, 50)
    assert "does not fit in a cycle of 20 s" in fields["signal.0.cycle"].fault.text()
    popup.close()
    for position, way in ((40, ""), (360, ", in the opposite direction")):
        user.drag(user.on_plan(300), user.on_plan(position))
        reason = f"Mill <b> at 300 m: motorcycle box 60 m does not fit on the 40 m before the signal{way}"
        assert (user.window.banner.text.text(), user.scenario.signal[0].position) == (reason, 300)


def test_a_side_road_takes_traffic_by_class_and_over_time(launch):
    user = launch("crash", BARE | {"side_road": [{"position": 200, "leaving": 0.2}]})
    fields = user.open_form("side_road").form.fields
    leaving, joining = fields["side_road.0.leaving"], fields["side_road.0.joining"].panel
    user.click(leaving.by_class, QPoint(8, 8))
    user.type_into(leaving.classes["car"].edit, "0.5")
    user.choose(joining.kind, "class")
    user.type_into(joining.fields["car"].edit, "0.25")
    (road,) = user.scenario.side_road
    assert (road.part_leaving("motorcycle"), road.part_leaving("car"), road.joining.car) == (0.2, 0.5, 0.25)
    user.click(joining.fields["car"].findChild(QToolButton))
    wait(30)
    dialog = user.window.findChild(PointsDialog)
    dialog.points.selectAll()
    dialog.points.insertPlainText("0 0.1\n60 0.3")
    dialog.accept()
    assert user.scenario.side_road[0].joining.car == ((0, 0.1), (60, 0.3))


def test_a_closure_is_timed_by_the_clock_and_marked_while_it_holds(launch):
    lane = {"start": 20, "end": 100, "width": 3}
    user = launch("crash", BARE | {"narrowing": [{"start": 200, "end": 300, "width": 0}], "motorcycle_lane": [lane]})
    user.set("run.clock_start", "7:30")
    fields = (popup := user.open_form("narrowing")).form.fields
    for key, text in (("from_time", "07:30:20"), ("until_time", "40"), ("every", "10")):
        user.type_into(fields[f"narrowing.0.{key}"].edit, text)
    assert fields["narrowing.0.until_time"].edit.text() == "07:30:40"
    assert "from “From” to “Until”" in fields["narrowing.0.every"].fault.text()
    popup.close()
    road, plot = user.tab("Road"), user.window.space_time.plot
    computed(user)
    for time, blocked in ((30, True), (50, False)):
        user.session.seek(time)
        assert has_colour(pixels(user.canvas), BLOCKED, user.on_plan(250) + QPoint(0, 6), 1) == blocked
        assert has_colour(pixels(road), BLOCKED) == blocked
    assert has_colour(pixels(plot), BLOCKED, QPointF(plot.to_pixel(250, 20)))
    assert has_colour(pixels(road), MOTORCYCLES_ONLY) and has_colour(pixels(user.canvas), MOTORCYCLES_ONLY)


def test_the_tables_and_charts_are_those_of_the_solver_in_both_directions(launch):
    user = launch("crash", TWO_WAY)
    view = user.window.views["Results"]
    computed(user)
    assert view.caption.text() == "From 07:00:10 to 07:01:00, after the warm-up"
    user.choose(view.detail, (True, True))
    table = signal_table(user.scenario, solver.simulate(user.scenario).summary, True, True, "si")
    user.click(view.table.viewport())
    user.keys("Ctrl+C")
    headings, *rows = (line.split("\t") for line in QGuiApplication.clipboard().text().splitlines())
    order = [headings.index(heading) for heading in table.headings]
    assert [[row[n] for n in order] for row in rows[: len(table.rows)]] == table.texts()
    assert "Random delay is not simulated" in rows[-1][0]

    queues, frames = user.tab("Queues"), user.session.run.history.frames
    assert np.array_equal(queues.series["total"], queue_series(frames)[0].length)
    user.choose(queues.place, (True, 0))
    wait_until(lambda: not user.session.opposite.note)
    assert queues.subject() == "Queue: Mill <b>, opposite"
    longest = user.session.run.measures["opposite"]["signals"][0]["longest_queue_m"]
    assert queues.series["total"][queues.time > 10].max() == longest > 0
    trips = user.tab("Travel time")
    assert np.array_equal(trips.series["car"], travel_times(frames, "car"), equal_nan=True)
    image = user.tab("Opposite").image.image
    assert image[len(image) // 20, -1] > 0 == image[len(image) // 20, 0]  # it fills from the far end
    for title in ("Queues", "Travel time", "Opposite"):
        assert Picture(user.tab(title), title).as_file(".png").startswith(b"\x89PNG")
    user.choose(user.window.parameters.opposite.kind, "none")
    assert "Opposite" not in user.window.views


def test_a_pinned_run_stands_under_each_signal(launch):
    user = launch("crash", BARE | {"signal": SIGNALS})
    computed(user)
    before = (table := user.window.views["Results"].table).texts()
    user.keys("P")
    user.set("demand_factor", "0.5")
    computed(user)
    assert table.texts()[1::2] == [[f"{name}, pinned", *cells] for name, *cells in before]
    assert table.texts()[0][0] == before[0][0] and table.texts()[0] != before[0]


def test_a_queue_that_reaches_the_signal_before_is_named(launch):
    signals = [{"name": "Late", "position": 140, "red": 100, "green": 5}, {"position": 100, "red": 0}]
    user = launch(
        "crash", BARE | {"signal": signals, "inflow.total": 1.2, "side_road": [{"position": 60, "leaving": 0.2}]}
    )
    view = user.window.views["Results"]
    computed(user)
    assert view.warning.isVisible() and "Late" in view.warning.text()
    left = user.session.run.measures["side_roads"][0]["left"]
    assert f"− {left:.1f} turned off" in user.tab("Checks").balance.text() and left > 1
    assert "no vehicle lost" in user.window.status.health.text()


def test_a_new_length_leaves_the_signals_where_they_are(launch):
    user = launch("city-street", BARE | {"signal": SIGNALS})
    user.set("road.length", "500")
    field = user.set("road.length", "250")
    assert user.scenario.road.length == 500 and [each.position for each in user.scenario.signal] == [300, 100]
    assert field.fault.isVisible() and "Mill" in field.fault.text(), field.fault.text()

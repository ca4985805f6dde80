import numpy as np
import pytest
from PySide6.QtCore import QPointF
from PySide6.QtTest import QTest
from user import has_colour, pixels, wait

from solver.io.vehicle_shapes import ASPHALT
from solver.style import CLASS_COLOURS

PLATOON = {"model": "coupled", "initial.car_density": [[20, 0], [20, 0.5], [60, 0.5], [60, 0]], "run.duration": 4}


def point_at(view, position):
    row = int(position / view.session.scenario.road.length * view.course.rows)
    x, y, _ = view.course.place(np.array([position]), 0.0, row)
    return QPointF(x[0], y[0])


@pytest.mark.parametrize("ends", ["ring", "open"])
@pytest.mark.slow
def test_vehicles_show_only_where_they_are_and_the_hit_test_finds_each(launch, ends):
    user = launch(changes={**PLATOON, "road.ends": ends})
    view = user.tab("Road")
    picture = pixels(view)
    for position, expected in ((40, True), (85, False), (140, False)):
        assert has_colour(picture, CLASS_COLOURS["car"], point_at(view, position), reach=20) == expected
    assert view.vehicle_at(point_at(view, 140)) is None and view.vehicle_at(QPointF(1, 1)) is None

    user.run_to_end()
    picture, frame = pixels(view), user.session.frame
    points = [QPointF(x, y) for x, y in view.shapes[:, :2]]
    hits = [view.vehicle_at(point) for point in points]
    assert {(hit.name, hit.number) for hit in hits} == {("car", number) for number in range(20)}
    for point, hit in zip(points, hits, strict=True):
        assert not has_colour(picture, ASPHALT, point, reach=0) or abs(hit.position - 100) < 4  # a row's break
        behind = np.interp(hit.position, np.linspace(0, 200, 41), np.r_[0, np.cumsum(frame.car.density[0]) * 5])
        assert behind == pytest.approx(hit.number + 0.5, abs=0.3) and 8 < hit.speed <= 13.8


def test_pointing_at_a_vehicle_marks_it(launch):
    view = launch(changes=PLATOON).tab("Road")
    before, point = pixels(view), QPointF(*view.shapes[7, :2])
    QTest.mouseMove(view, point.toPoint())
    wait(20)
    assert (np.abs(pixels(view) - before).sum(axis=2) > 200).sum() > 300
    QTest.mouseMove(view, point_at(view, 140).toPoint())
    wait(20)
    assert np.array_equal(pixels(view), before)


def test_nothing_overhangs_the_ends_of_an_open_road(launch):
    view = launch(changes={"model": "coupled", "road.ends": "open", "initial.total_density": 1.5}).tab("Road")
    road = pixels(view)[:-25]
    columns = np.flatnonzero((np.abs(road - (0x34, 0x3A, 0x44)).sum(axis=2) < 5).any(axis=0))
    coloured = np.flatnonzero((np.ptp(road, axis=2) > 130).any(axis=0))
    assert 0 <= coloured[0] - columns[0] <= 2 and 0 <= columns[-1] - coloured[-1] <= 2


@pytest.mark.parametrize(
    "changes",
    [
        {"road.length": 0.1, "road.width": 1000},
        {"road.length": 1e6, "road.width": 0.01, "road.ends": "open"},
        {"road.length": 5000, "car.length": 100, "motorcycle.width": 0.01},
    ],
)
@pytest.mark.slow
def test_odd_roads_are_drawn(launch, changes):
    view = launch(changes={**changes, "initial.total_density": 0.001, "run.duration": 0.01}).tab("Road")
    assert has_colour(pixels(view), ASPHALT) and np.isfinite(view.shapes).all()

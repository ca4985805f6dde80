import numpy as np
import pytest

import solver
from solver.analysis.packing import Boxes, pack
from solver.analysis.traffic import Placer
from solver.simulation import first_frame

QUEUE = {"run.cells": 40, "run.duration": 30, "run.record_every": 3}
RUNS = {
    "queue": ("red-light-filtering", QUEUE),
    "one lane": ("red-light-filtering", {**QUEUE, "road.width": 2.5, "initial.total_density": 0.12}),
    "narrowing": ("road-works", {**QUEUE, "narrowing.width": 2.5}),
    "full ring": ("shock-forming", {**QUEUE, "run.duration": 6, "initial.total_density": [[0, 0.5], [200, 1.8]]}),
    "motorcycles": ("red-light-filtering", {**QUEUE, "motorcycle_share": 0.95, "initial.total_density": 2}),
    "overfilled": ("paper-congested-20", {"road.width": 2, "run.duration": 3}),
}


def run(name, **changes):
    preset, keys = RUNS[name]
    return solver.simulate(solver.load(preset, {**keys, **changes}))


def overlaps(front, length, across, width, ring=None):
    ahead = front[:, None] - front
    ahead = ahead % ring if ring else ahead
    beside = np.abs(across[:, None] - across) < 0.5 * (width[:, None] + width) - 1e-6
    return (beside & (ahead >= 0) & (ahead < length[:, None])).sum() - len(front)


@pytest.mark.parametrize("name", RUNS)
@pytest.mark.slow
def test_vehicles_keep_off_each_other_and_on_the_road(name):
    result = run(name)
    placer, road = Placer(result.scenario), result.scenario.road
    for frame in range(len(result)):
        shown = placer.at(result, frame)
        ring = road.length if road.ends == "ring" else None
        assert overlaps(shown.front, shown.length, shown.across, shown.width, ring) == 0
        assert (np.abs(shown.across) + shown.width / 2 <= placer.width_at(shown.front) / 2 + 1e-9).all()
        for kind, each in enumerate(placer.classes):
            computed = result.field(each, "density")[frame].sum() * result.scenario.cell_size
            assert abs(((shown.kind == kind) & (shown.front <= road.length)).sum() - computed) < 2


def test_a_narrow_road_has_one_file_of_cars_that_keep_their_size_and_wait_behind_the_line():
    result = run("one lane")
    shown = Placer(result.scenario).at(result, -1)
    cars = shown.kind == 1
    front, length = shown.front[cars], shown.length[cars]
    assert (front[1:] - length[1:] - front[:-1]).min() > 0.15 and 145 < front.max() <= 150
    assert length.min() > 2.8 and shown.width[cars].min() > 1.1
    assert shown.queued[cars][-5:].all() and not shown.queued[cars][0]


def test_a_dense_queue_of_both_classes_is_drawn_at_nearly_full_size():
    result = run("queue")
    shown = Placer(result.scenario).at(result, -1)
    assert np.quantile(shown.width[shown.kind == 1], 0.1) > 0.7 * 1.6


@pytest.mark.parametrize("name", ["queue", "narrowing", "full ring"])
@pytest.mark.slow
def test_nobody_jumps_across_the_road(name):
    result = run(name, **{"run.duration": 6, "run.record_every": 0.02})
    placer, before = Placer(result.scenario), {}
    for frame in range(200, len(result)):
        shown = placer.at(result, frame)
        now = dict(zip(zip(shown.kind, shown.number, strict=True), shown.across, strict=True))
        assert max((abs(now[each] - before[each]) for each in now.keys() & before.keys()), default=0) < 0.3
        before = now


def test_a_shape_that_stands_for_many_covers_their_part_of_the_road():
    start = first_frame(solver.load("paper-free-20", {"road.length": 6000, "road.width": 40}))
    one, many = Placer(start.scenario), Placer(start.scenario, 10)
    few, every = many.at(start), one.at(start)
    assert many.stride == 20 and len(few.front) == pytest.approx(len(every.front) / 10, abs=1)
    assert (few.length * few.width).sum() == pytest.approx((every.length * every.width).sum(), rel=0.05)


@pytest.mark.parametrize("seed", range(20))
def test_any_crowd_of_eight_sizes_is_packed(seed):
    random, count = np.random.default_rng(seed), 150
    sizes = np.array([(1.8, 0.5), (4, 1.6), (11, 2.5), (6, 2), (8, 2.4), (5, 1.9), (2.6, 1.4), (1.7, 0.5)])
    length, width = sizes[random.integers(8, size=count)].T
    front, room, wish = random.uniform(0, 300, count), np.full(count, 4.0 + seed), random.uniform(-2, 2, count)
    speed, ring = random.uniform(0, 12, count), 300 if seed % 2 else None
    across, fit = pack(Boxes(front, length, width, speed, room, wish, wish.argsort().argsort()), ring)
    assert overlaps(front, length, across, width * fit, ring) == 0
    assert (np.abs(across) + width * fit / 2 <= room / 2 + 1e-6).all() and fit.max() <= 1 and fit.min() > 0.1

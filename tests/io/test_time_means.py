from dataclasses import replace

import numpy as np
import pytest

import solver
from solver.io import export
from solver.io.figures.plots import map_image
from solver.io.figures.time_means import TimeMeans
from solver.simulation import first_frame


def frames_of(time, density, speed):
    start = first_frame(solver.load("paper-free-20", {"run.duration": time[-1], "run.cells": 4}))
    frames = replace(start.take([0] * len(time)), time=np.array(time, dtype=float))
    frames.car.density[:], frames.car.speed[:] = np.c_[density], np.c_[speed]
    return frames


@pytest.mark.parametrize("batch", [1, 2, 5])
def test_means_are_weighted_by_time_and_speed_by_density(batch):
    frames = frames_of([0, 1, 1.5, 3, 4], density=[0, 2, 2, 8, 0], speed=[9, 3, 3, 0, 9])
    means = TimeMeans(frames, spans=2)
    for first in range(0, 5, batch):
        means.add(frames.take(slice(first, first + batch)))
    assert means.frames.time.tolist() == [0, 2, 4]
    assert means.frames.car.density[:, 0] == pytest.approx([1, (1 + 7.5) / 2, 4])
    assert means.frames.car.flow[:, 0] == pytest.approx([3, (3 + 4.5) / 2, 0])
    assert means.frames.car.speed[:, 0] == pytest.approx([3, 7.5 / 8.5, 0])


@pytest.mark.parametrize("name", ["f.png", "f.gif"])
@pytest.mark.slow
def test_a_map_with_a_row_for_each_cycle_shows_the_queue(tmp_path, monkeypatch, name):
    seen = []
    monkeypatch.setattr(export, "save_figure", lambda frames, *_, **__: seen.append(frames))
    monkeypatch.setattr(export, "save_animation", lambda sketch, *_: seen.append(sketch.means))
    monkeypatch.setattr(export.Sketch.__init__, "__defaults__", (10,))
    monkeypatch.setattr("solver.io.animation.movie._MAP_SPANS", 10)
    scenario = solver.load("signalised-street", {"run.duration": 600, "run.record_every": 60, "run.cells": 20})
    export.export_run(scenario, figure=tmp_path / name)
    fine = solver.simulate(scenario.updated({"run.record_every": 0.5}))
    cycle = fine.car.density[(fine.time >= 270) & (fine.time < 330), 12]  # where the queue comes and goes
    assert fine.car.density[fine.time == 300, 12] > 1.5 * cycle.mean()  # so a snapshot would mislead
    assert seen[0].car.density[2:-1, 12] == pytest.approx(cycle.mean(), rel=0.03)


def test_a_map_has_no_speed_where_nobody_is():
    image = map_image(frames_of([0, 1], density=[0, 1], speed=[9, 3]), "car", "speed")
    assert np.isnan(image[0]).all() and (image[-1] == 3).all()

import csv
import errno
import json
import math
import os
import tracemalloc
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import solver
from solver import limits
from solver.errors import HetaroError, WriteError
from solver.io import export
from solver.io.export import export_run, write_csv, write_detectors
from solver.io.tables_out import EXCEL_ROWS
from solver.scenario import build

HEADER = (
    "time_s,x_m,motorcycle_density_veh_m,motorcycle_speed_m_s,motorcycle_flow_veh_s,"
    "car_density_veh_m,car_speed_m_s,car_flow_veh_s,area_occupancy"
)


@pytest.fixture
def street():
    return solver.load(Path(__file__).parents[1] / "data" / "every_key_format_1.toml")


@pytest.fixture
def sketched(monkeypatch):
    """The frames that export_run hands to the figure."""
    seen = []
    monkeypatch.setattr(export, "save_figure", lambda frames, path, **_: seen.append(frames))
    return seen


@pytest.mark.parametrize("cells", [30, 5000])
def test_csv_reads_back_exactly(street, tmp_path, cells):
    result = solver.simulate(street.updated({"run.cells": cells, "run.duration": 0.01, "run.record_every": 0.005}))
    random = np.random.default_rng(1)
    result.cells[1] = random.random((5, cells)) * 10.0 ** random.integers(-150, 150, (5, cells))
    write_csv(tmp_path / "r.csv", [result.take([0]), result.take(slice(0, 0)), result.take(slice(1, None))])
    assert (tmp_path / "r.csv").read_text().splitlines()[0] == HEADER
    table = np.loadtxt(tmp_path / "r.csv", delimiter=",", skiprows=1).reshape(3, cells, 9)
    bike, car = result.motorcycle, result.car
    expected = np.broadcast_arrays(result.time[:, None], result.x, *bike, bike.flow, *car, car.flow, result.occupancy)
    np.testing.assert_array_equal(table, np.stack(expected, axis=-1))


def test_streaming_with_a_figure_gives_the_files_of_a_plain_run(street, tmp_path, sketched):
    result = solver.simulate(street)
    write_csv(tmp_path / "a", [result])
    write_detectors(tmp_path / "b", result)
    summary = export_run(street, csv=tmp_path / "c", detectors=tmp_path / "d", figure=tmp_path / "f.png")
    assert (tmp_path / "a").read_bytes() == (tmp_path / "c").read_bytes()
    assert (tmp_path / "b").read_bytes() == (tmp_path / "d").read_bytes()
    assert summary == result.summary
    assert (sketched[0].time[0], sketched[0].time[-1]) == (0, 6)


def test_detectors_in_uniform_traffic_count_density_times_speed(tmp_path):
    changes = {"initial.total_density": 0.2, "run.duration": 4, "run.record_every": 2, "detector": [{"position": 51}]}
    scenario = solver.load("paper-free-20", changes)
    export_run(scenario, detectors=tmp_path / "d.csv")
    *_, last = csv.DictReader((tmp_path / "d.csv").read_text().splitlines())
    speed = solver.simulate(scenario).car.speed[0, 0]
    assert (last["time_s"], last["detector"], last["x_m"]) == ("4.0", "0", "50.0")
    measured = [float(last[f"car_{name}"]) for name in ("count_veh", "cumulative_veh", "flow_veh_s", "speed_m_s")]
    assert measured == pytest.approx([0.32 * speed, 0.64 * speed, 0.16 * speed, speed], rel=1e-9)


def test_the_summary_is_strict_json_and_its_scenario_reads_back(street, tmp_path):
    export_run(street, summary=tmp_path / "s.json")
    summary = json.loads((tmp_path / "s.json").read_text(), parse_constant=pytest.fail)
    assert summary["scenario"]["car"]["relaxation_time"] == "inf"
    assert build(summary["scenario"]) == street


def test_progress_rises_to_one_and_each_warning_comes_once():
    fractions, warnings = [], []
    scenario = solver.load("paper-congested-20", {"run.cells": 400, "run.duration": 4})
    summary = export_run(scenario, progress=fractions.append, warn=warnings.append)
    assert fractions == sorted(fractions) and (fractions[0], fractions[-1]) == (0, 1)
    assert len(warnings) == 2 and warnings == summary["warnings"]


@pytest.mark.slow
def test_cancelling_an_animation_keeps_the_old_files(street, tmp_path):
    paths = {"csv": tmp_path / "r.csv", "figure": tmp_path / "r.gif"}
    for path in paths.values():
        path.write_text("old")

    def cancel(fraction):
        if fraction > 0.6:  # the run is over, and some frames are drawn
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        export_run(street, progress=cancel, **paths)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"] * 2


@pytest.mark.parametrize("at", [0.0, 1.0])
def test_cancelling_keeps_the_old_files(street, tmp_path, at):
    paths = {name: tmp_path / f"{name}.png" for name in ("csv", "summary", "detectors", "figure")}
    for path in paths.values():
        path.write_text("old")

    def cancel(fraction):
        if fraction >= at:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        export_run(street, progress=cancel, **paths)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"] * 4


def test_a_full_disk_keeps_the_old_file(street, tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / "r.csv").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(WriteError, match=r"r\.csv: No space"):
        export_run(street, csv=tmp_path / "r.csv")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"summary": "no/s.json"}, "folder does not exist"),
        ({"summary": "."}, "is a folder"),
        ({"summary": ""}, "empty name"),
        ({"figure": "f.jpg"}, ".png, .pdf, .svg or .gif"),
        ({"summary": "./r.csv"}, "two different outputs"),
        ({"detectors": "d.csv"}, "has none"),
        ({"system": "imperial"}, "si or traffic"),
    ],
)
def test_a_bad_output_is_found_before_the_run(tmp_path, monkeypatch, options, words):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(HetaroError, match=words):
        export_run(solver.load("paper-free-20"), csv="r.csv", progress=pytest.fail, **options)
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_memory_does_not_grow_with_duration(street, tmp_path, monkeypatch, sketched):
    start = solver.simulate(street.updated({"run.cells": 200, "run.duration": 0.1})).take([0])

    class Steady:
        """Fresh frames at no cost, so that the run can be long."""

        notices, summary = (), dict

        def __init__(self, scenario, engine, watch_every):
            self.scenario, self.time = scenario, 0.0

        def __iter__(self):
            for time in np.arange(self.scenario.run.duration + 1):
                self.time = time
                yield replace(start, scenario=self.scenario, time=np.array([self.time]), cells=start.cells.copy())

    monkeypatch.setattr(export, "Simulation", Steady)
    peaks = []
    for duration in (50, 500):
        tracemalloc.start()
        scenario = start.scenario.updated({"run.duration": duration})
        export_run(scenario, detectors=tmp_path / "d.csv", figure=tmp_path / "f.png")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert [len(frames) for frames in sketched] == [601, 601]
    assert peaks[1] < 1.5 * peaks[0]


def test_a_figure_gets_frames_between_the_recorded_ones(tmp_path, sketched):
    export_run(solver.load("paper-free-20", {"run.duration": 5, "run.record_every": 5}), figure=tmp_path / "f.png")
    middle = solver.simulate(solver.load("paper-free-20", {"run.duration": 5, "run.record_every": 2.5}))
    assert math.isclose(sketched[0].time[300], 2.5)
    np.testing.assert_allclose(sketched[0].car.density[300], middle.car.density[1], atol=1e-3)


@pytest.mark.parametrize(
    ("cells", "detectors", "frames", "named"),
    [(1025, 1, 1023, []), (1024, 1, 1024, ["r.csv has 1,048,577 rows"]), (2, 4, 262_144, ["d.csv has 1,048,577 rows"])],
)
def test_a_table_too_long_for_excel_is_told_before_the_run(tmp_path, cells, detectors, frames, named):
    changes = {"run.cells": cells, "run.duration": frames - 1, "detector": [{"position": 9}] * detectors}
    said, paths = [], {"csv": tmp_path / "r.csv", "detectors": tmp_path / "d.csv"}
    with pytest.raises(ZeroDivisionError):
        export_run(solver.load("paper-free-20", changes), warn=said.append, progress=lambda _: 1 / 0, **paths)
    assert [text.split(", and Excel")[0] for text in said] == named


def test_one_frame_and_a_sweep_always_fit_in_excel():
    assert max(limits.CELLS, limits.SWEEP_RUNS) < EXCEL_ROWS

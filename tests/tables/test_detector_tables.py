"""Detector tables in many layouts give the same day."""

from pathlib import Path

import numpy as np
import pytest

import solver
from solver.io.export import write_detectors

X = (0, 250.5, 600)
SPEED = 20.0 + 3 * np.arange(18).reshape(6, 3)  # km/h, by minute and detector
FLOW = 1200.0 + 60 * np.arange(18).reshape(6, 3)  # veh/h
CELLS = [(i, j, X[j], FLOW[i, j], SPEED[i, j]) for i in range(6) for j in range(3)]


@pytest.fixture
def read(tmp_path):
    def read(header, rows, **choices):
        path = Path(tmp_path / "day.csv")
        path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]), encoding="utf-8")
        return solver.read_day(path, warn=lambda _: None, **choices)

    return read


def assert_is_the_day(day, flows=True):
    assert day.classes == ("car",) and day.interval == 60 and day.positions == pytest.approx(X, abs=0.01)
    assert day.speed["car"] * 3.6 == pytest.approx(SPEED)
    if flows:
        assert day.flow["car"] * 3600 == pytest.approx(FLOW) and day.density["car"] * 1000 == pytest.approx(
            FLOW / SPEED
        )


def wide(*quantities):
    return [[60 * i, *(each[i, j] for j in range(3) for each in quantities)] for i in range(6)]


LONG = "time_s,x_m,flow_veh_h,speed_km_h"
PLAIN = [[60 * i, x, q, v] for i, _, x, q, v in CELLS]
NAMED = [[f"07:0{i}", "ABC"[j], q / 60, v] for i, j, _, q, v in CELLS]
LAYOUTS = {
    "long": (LONG, PLAIN, {}),
    "shuffled": (LONG, PLAIN[7:] + PLAIN[:7][::-1], {}),
    "repeated rows": (LONG, PLAIN + PLAIN[:2], {}),
    "density": (
        "t (min),km,density (veh/km),speed (km/h)",
        [[i, 12 + x / 1e3, q / v, v] for i, _, x, q, v in CELLS],
        {},
    ),
    "named": ("Time,Station,Count,Speed (km/h)", NAMED, {"positions": "0,250.5,600"}),
    "named by name": ("Time,Detector,Count,Speed (km/h)", NAMED[::-1], {"positions": "A=1km,B=1250.5,C=1.6km"}),
    "falling mileposts": (
        "Timestamp,Postmile (Abs),Volume,Speed (mph)",
        [[f"2024-03-04 07:0{i}:00", 50 - x / 1609.344, q / 60, v / 1.609344] for i, _, x, q, v in CELLS],
        {"travel": "falling", "flow_unit": "count"},
    ),
    "clocks that differ": (
        LONG,
        [[1000 + 60 * i + 4 * j + i % 2, x, q, v] for i, j, x, q, v in CELLS],
        {"interval": 60},
    ),
    "over midnight": (
        "Time,x (m),Flow (veh/h),Speed (km/h)",
        [[f"23:5{7 + i}:00" if i < 3 else f"00:0{i - 3}:00", x, q, v] for i, _, x, q, v in CELLS],
        {},
    ),
    "two directions": (
        f"{LONG},Direction",
        [[*row, "NB"] for row in PLAIN] + [[*row[:2], 100, 99, "SB"] for row in PLAIN],
        {"group": "NB"},
    ),
    "a row for each lane": (
        f"{LONG},lane",
        [
            [t, x, q * part, v * pace, lane]
            for t, x, q, v in PLAIN
            for lane, part, pace in ((1, 0.25, 0.5), (2, 0.75, 1.5))
        ],
        {},
    ),
    "columns for each lane": (
        "time (s),position (m)," + ",".join(f"Lane {n} Flow (Veh/5 Minutes),Lane {n} Speed (km/h)" for n in (1, 2)),
        [[t, x, q / 48, v / 2, q / 16, 1.5 * v] for t, x, q, v in PLAIN],
        {},
    ),
    "wide": ("time_s," + ",".join(f"flow_veh_h_{x}m,speed_km_h_{x}m" for x in X), wide(FLOW, SPEED), {}),
    "wide, x first": (
        "time (s)," + ",".join(f"x={x} m Flow (veh/h),x={x} m Speed (km/h)" for x in X),
        wide(FLOW, SPEED),
        {},
    ),
    "wide, bare": (
        "time," + ",".join(f"q_{x},v_{x}" for x in X),
        wide(FLOW, SPEED),
        {"time_unit": "s", "position_unit": "m", "flow_unit": "veh/h", "speed_unit": "km/h"},
    ),
    "wide, km posts": (
        "time (s)," + ",".join(f"km {12 + x / 1000} flow (veh/h),km {12 + x / 1000} speed (km/h)" for x in X),
        wide(FLOW, SPEED),
        {},
    ),
    "wide, named": (
        "time (s)," + ",".join(f"D{j} count,D{j} speed (km/h)" for j in (1, 2, 3)),
        wide(FLOW / 60, SPEED),
        {"positions": "D1=0,D2=250.5,D3=600"},
    ),
    "wide, two header rows": (
        ",North gate,,Market,,Bridge,\ntime (s)" + ",Flow (veh/h),Speed (km/h)" * 3,
        wide(FLOW, SPEED),
        {"positions": "0,250.5,600"},
    ),
    "wide, positions above": (
        ",0 m,,250.5 m,,600 m,\ntime (s)" + ",Flow (veh/h),Speed (km/h)" * 3,
        wide(FLOW, SPEED),
        {},
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.slow
def test_every_layout_gives_the_same_day(read, layout):
    header, rows, choices = LAYOUTS[layout]
    assert_is_the_day(read(header, rows, **choices))


@pytest.mark.parametrize(
    ("header", "choices"),
    [
        ("time (s),0,250.5,600", {"position_unit": "m"}),
        ("time (s),0 m,250.5 m,600 m", {}),
        ("time (s),773869,767541,767542", {"positions": "0,250.5,600"}),
        ("time (s),d005es15036,d005es15125,d005es15214", {"positions": "0,250.5,600"}),
    ],
)
def test_a_matrix_of_speeds_is_read_once_it_is_known_to_be_one(read, header, choices):
    with pytest.raises(solver.ScenarioError, match="--column speed=Value"):
        read(header, wide(SPEED))
    day = read(header, wide(SPEED), columns={"speed": "Value"}, speed_unit="km/h", **choices)
    assert_is_the_day(day, flows=False)
    assert np.isnan(day.flow["car"]).all()


def test_the_clock_and_the_origin_are_kept(read):
    day = read(*LAYOUTS["named by name"][:2], positions="A=1000,B=1250,C=1600", stamp="end", period="07:00-07:03")
    assert (day.clock_start, day.origin, day.names, day.duration) == (7 * 3600, 1000, ("A", "B", "C"), 180)
    assert day.speed["car"] * 3.6 == pytest.approx(SPEED[1:4])


def test_classes_in_columns_and_in_rows(read):
    across = read(
        "time_s,x_m,Cars (veh/h),Car speed (km/h),Motorbikes (veh/h),Motorbike speed (km/h),Buses (veh/h)",
        [[t, x, q, v, 2 * q * (t > 0), v + 5, 60] for t, x, q, v in PLAIN],
    )
    rows = [[t, x, q * part, v, kind] for t, x, q, v in PLAIN for kind, part in (("car", 0.75), ("taxi", 0.25))]
    down = read(f"{LONG},vehicle type", rows + [[t, x, 2 * q, v + 5, "motorcycle"] for t, x, q, v in PLAIN if t])
    for day in (across, down):
        assert day.flow["car"] * 3600 == pytest.approx(FLOW) and day.speed["car"] * 3.6 == pytest.approx(SPEED)
        assert day.speed["motorcycle"][1:] * 3.6 == pytest.approx(SPEED[1:] + 5)
        assert np.isnan(day.speed["motorcycle"][0]).all() and not day.flow["motorcycle"][0].any()
    assert across.speed["bus"] * 3.6 == pytest.approx(SPEED) and "bus speed is not given" in across.notes[0]


def test_gaps_and_marks_of_missing_values_are_told(read):
    rows = [list(row) for row in PLAIN]
    rows[4][2:], rows[7][3], rows[9][3] = ("", ""), -1, 9999
    day = read(LONG, rows[:12] + rows[15:])
    assert np.flatnonzero(np.isnan(day.speed["car"])).tolist() == [4, 7, 9, 12, 13, 14]
    assert day.flow["car"][2, 1] == FLOW[2, 1] / 3600
    assert "Skipped 2 rows" in day.notes[0] and "250.5 m has no values in 2 of 6" in day.notes[2]


def test_a_dead_detector_is_a_gap_and_a_dead_end_shortens_the_road(read):
    dead = [[t, x, 0, 0] for t in range(0, 360, 60) for x in (-100, 400)]
    day = read(LONG, PLAIN + dead)
    assert day.positions.tolist() == [0, 250.5, 400, 600] and np.isnan(day.flow["car"][:, 2]).all()
    assert "-100 m measured no speed, so the road starts at the next one" in day.notes[0] and day.origin == 0


def test_long_silence_is_a_fault_and_a_red_light_is_not(read):
    quiet = {*range(3, 5), *range(10, 25)}
    day = read(LONG, [[60 * i, x, 900 * (x == 0 or i not in quiet), 40 + i] for i in range(30) for x in (0, 100)])
    assert not day.flow["car"][3:5, 1].any() and np.isnan(day.flow["car"][10:25, 1]).all()
    assert "counts nobody in 15 intervals" in day.notes[0]


def test_a_sum_that_misses_a_lane_is_a_gap(read):
    header, rows, _ = LAYOUTS["a row for each lane"]
    day = read(header, rows[1:])
    assert np.isnan(day.flow["car"][0, 0]) and day.speed["car"][0, 0] * 3.6 == pytest.approx(1.5 * SPEED[0, 0])


@pytest.mark.slow
def test_a_runs_own_detector_file_is_a_day(tmp_path):
    changes = {"run.cells": 20, "run.duration": 30, "run.record_every": 5, "initial.total_density": 0.05}
    result = solver.simulate(solver.load("city-street", changes | {"detector": [{"position": 0}, {"position": 150}]}))
    write_detectors(tmp_path / "own.csv", result)
    day = solver.read_day(tmp_path / "own.csv")
    assert day.duration == 30 and day.classes == ("motorcycle", "car")
    assert day.flow["car"][:, 1] == pytest.approx(result.detectors[1].car.flow[1:])


@pytest.mark.parametrize(
    ("header", "rows", "choices", "message"),
    [
        ("time,x,flow,speed", PLAIN, {}, "--position-unit"),
        ("Time,Station,Count,Speed (km/h)", NAMED, {}, "where “A”, “B” and “C” stand.*--positions 0,500,1000"),
        ("Time,Station,Count,Speed (km/h)", NAMED, {"positions": "0,5"}, "2 places for the 3 detectors"),
        ("Time,Station,Count,Speed (km/h)", NAMED, {"positions": "A=0,Z=5"}, "names “Z”"),
        ("Time,Station,Count,Speed (km/h)", NAMED, {"positions": "0,far,9"}, "not 'far'"),
        ("time_s,x_m,flow_veh_h", [row[:3] for row in PLAIN], {}, "no column of speed"),
        (LONG, PLAIN[::3], {}, "two places at least"),
        (LONG, PLAIN, {"positions": "0,5,1e300"}, "do not fit on a road"),
        (LONG, PLAIN[:3], {}, "more than one time"),
        (LONG, [*PLAIN, [0, 0, 5, 5]], {}, "line 20: an earlier row has other values"),
        (LONG, [*PLAIN, [6e8, 0, 5, 5]], {}, "line 20: its times span 10,000,001 intervals"),
        (LONG, [[t**1.5, *rest] for t, *rest in PLAIN], {}, "not in steps"),
        ("time_s,x_m,flow_veh_s,speed_km_h", PLAIN, {}, "too high for veh/s"),
        (*LAYOUTS["two directions"][:2], {}, "--group NB"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(read, header, rows, choices, message):
    with pytest.raises(solver.ScenarioError, match=message):
        read(header, rows, **choices)


@pytest.mark.parametrize("standing", [(0, 0), (0, ""), (10, 0.5)])
def test_a_standing_queue_leaves_the_density_unknown(read, standing):
    rows = [[t, x, *(standing if (t, x) == (120, X[1]) else (q, v))] for t, x, q, v in PLAIN]
    day = read(LONG, rows)
    assert np.argwhere(np.isnan(day.density["car"])).tolist() == [[2, 1]]

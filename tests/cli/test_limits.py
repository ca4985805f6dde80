"""Each limit is refused from the command, in one line that names it. Those of tables are in tests/tables."""

from pathlib import Path

import pytest

import solver
from solver import limits
from solver.cli import main
from solver.errors import WriteError
from solver.io.scenario_file import to_text
from solver.reports import comparison, sheets

pytestmark = pytest.mark.usefixtures("in_own_folder")
STREET = solver.load("city-street")
STRETCH = "start = 5\nend = 9\n"
ELEMENTS = {
    "detector": "position = 5",
    "signal": "position = 5",
    "narrowing": STRETCH + "width = 3",
    "speed_limit": STRETCH + "speed = 3",
    "motorcycle_lane": STRETCH + "width = 1",
    "side_road": "position = 5",
    "edit": STRETCH + "time = 1\ncar_speed = 0",
}


@pytest.fixture
def refusal(capsys):
    def refusal(*words):
        assert main(list(words), None) == 2
        (line,) = capsys.readouterr().err.splitlines()
        return line

    return refusal


def written(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return name


def street_with(tables):
    return written("street.toml", "\n".join([to_text(STREET), *tables]))


def day(times, places):
    rows = (f"{time},{place},{50 + (time + place) % 7},900" for time in times for place in places)
    return written("day.csv", "\n".join(["time_s,position_m,speed_km_h,flow_veh_h", *rows]))


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (["run.cells=1000001"], "run.cells: must be from 2 to 1,000,000"),
        (["run.record_every=1e-5"], "the limit is 10,000,000"),
        (["run.cells=1000000", "run.duration=1000"], "1e+13 cell updates"),
        (["run.warm_up=240"], "run.warm_up: must be shorter than the run"),
        (["signal.red=1e-5", "signal.green=1e-5"], "10,000,000 cycles"),
        ([f"vehicle.k{n}.length=3" for n in range(7)], "at most 8 classes"),
        ([f"vehicle.{'a' * 31}.length=3"], "up to 30 small letters"),
        ([f"signal.0.name={'a' * 10_001}"], "signal.0.name: may have at most 10,000 characters"),
        ([f"inflow.total={'0+' * 500}t"], "at most 1,000 characters"),
        (["outflow.speed=2+sin(1e5*t)"], "outflow.speed: the formula changes too often"),
    ],
)
def test_a_key_past_its_limit(refusal, settings, words):
    assert words in refusal("run", "city-street", *(word for each in settings for word in ("--set", each)))


@pytest.mark.parametrize("kind", ELEMENTS)
def test_too_many_elements(refusal, kind):
    assert f"{kind}: at most 1000" in refusal("run", street_with([f"[[{kind}]]\n{ELEMENTS[kind]}"] * 1001))


@pytest.mark.parametrize("direction", ["forward", "opposite"])
def test_each_side_road_needs_a_face(direction):
    street = STREET.updated({"opposite.car": 0.1, "side_road": [{"position": 5, "direction": direction}] * 149})
    with pytest.raises(solver.ScenarioError, match="more than the number of side roads"):
        street.updated({"run.cells": 149})


def test_repeats_are_counted_over_all_elements(refusal):
    timed = [f"[[{kind}]]\n{ELEMENTS[kind]}\nuntil_time = 0.001\nevery = " for kind in ("narrowing", "speed_limit")]
    solver.load(street_with([timed[1] + "0.004"]))
    assert "speed_limit.0.every: the timed elements repeat 108,000 times in all; the limit is 100,000" in refusal(
        "run", street_with([timed[0] + "0.005", timed[1] + "0.004"])
    )


def test_only_different_formulas_are_counted(refusal):
    edits = [f'[[edit]]\n{STRETCH}time = 1\ncar_speed = "{n}*x/L"' for n in range(101)]
    assert len(solver.load(street_with(edits[:1] * 101)).edit) == 101
    assert "101 different formulas; the limit is 100" in refusal("run", street_with(edits))


def test_too_many_options(refusal):
    options = [f'[[option]]\nname = "{n}"' for n in range(1000)]
    assert "option: a scenario keeps at most 999 options" in refusal("compare", street_with(options))
    with pytest.raises(solver.ScenarioError, match="at most 999 options"):
        STREET.with_options((str(n), STREET) for n in range(1000))
    assert "1 to 1,000 options, not 1,001" in refusal("compare", *["not-even-read.toml"] * 1001)


def test_a_report_of_too_many_signals_is_refused_before_any_run(refusal, monkeypatch):
    monkeypatch.delattr(comparison, "run_options")
    monkeypatch.setattr(limits, "REPORT_ROWS", 11)
    assert "more than 11 rows" in refusal("compare", "arterial", "--out", "report.pdf")


def test_a_workbook_that_excel_could_not_hold(monkeypatch):
    compared = solver.compare(STREET.updated({"run.cells": 10, "run.duration": 30}), workers=1)
    monkeypatch.setattr(sheets, "EXCEL_ROWS", 20)
    with pytest.raises(WriteError, match="the sheet Queues would have more rows"):
        compared.save("report.xlsx")


def test_frames_that_would_not_fit_in_memory_name_the_classes():
    street = STREET.updated({"run.record_every": 4e-4, "vehicle.bus": {}})
    with pytest.raises(solver.ScenarioError, match="600,001 frames of 150 cells, with 3 classes"):
        solver.simulate(street)


def test_studies_that_are_too_large(refusal):
    vary = ["--vary", "road.width=5:9:400", "--vary", "car.length=3:5:400", "--vary", "never read"]
    assert "at most 100,000 runs" in refusal("sweep", "city-street", *vary)
    assert "from 1 to 1,024" in refusal("compare", "city-street", "--workers", "1025")
    assert "the limit is 50" in refusal("optimise", street_with([f"[[signal]]\n{ELEMENTS['signal']}"] * 50))
    assert "--longest-cycle: must be from 2 to 300" in refusal("optimise", "arterial", "--longest-cycle", "301")


@pytest.mark.parametrize(
    ("command", "times", "places", "words"),
    [
        ("replay", [*range(0, 100, 5), 1_000_005], [0, 100, 200], "the limit is 200,000"),
        ("replay", [*range(0, 100, 5), 900_000], range(0, 6000, 100), "the limit of 10,000,000 values"),
        ("replay", [0, 5, 10], range(0, 10_010, 10), "1,001 positions"),
        ("replay", [*range(0, 3000, 300), 10_000_200], [0, 100, 200], "a run can cover 10,000,000 s"),
        ("calibrate", [*range(0, 100, 5), 200_000], range(0, 3000, 100), "a calibration takes up to 1,000,000"),
    ],
)
def test_days_that_are_too_large(capsys, command, times, places, words):
    assert main([command, day(times, places)], None) == 2
    assert words in capsys.readouterr().err.splitlines()[-1]


def test_trajectories_are_refused_by_their_own_limit_and_not_that_of_tables(refusal, monkeypatch):
    rows = (f"{vehicle},{vehicle + time},{10 * time},0,car" for vehicle in range(30) for time in range(30))
    monkeypatch.setattr(limits, "TRAJECTORY_BYTES", 2000)
    monkeypatch.setattr(limits, "TABLE_BYTES", 1000)
    tracks = written("tracks.csv", "\n".join(["vehicle_id,time_s,x_m,y_m,type", *rows]))
    assert "GB; cut it into parts" in refusal("replay", tracks)

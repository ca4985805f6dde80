import datetime
from pathlib import Path

import numpy as np
import pytest

import solver
from solver import ScenarioError, cli
from solver.inputs import profiles
from solver.inputs.vehicles import BASE_CLASSES
from solver.io.tables.questions import Unsettled
from solver.scenario.keys import FILE_KEYS
from solver.simulation import first_frame

LINKED = Path(__file__).parents[1] / "data" / "linked_format_1" / "scenario.toml"


def test_a_format_1_file_that_names_tables_keeps_its_meaning(remarks):
    scenario = solver.load(LINKED, warn=remarks.append)
    assert scenario.initial.car_density == ((0, 0.02), (100, 0.04), (100, 0.01))
    assert (scenario.initial.car_speed, scenario.initial.motorcycle_speed) == (10, 5)
    assert scenario.inflow.total == ((0, 0.5), (60, 0.5), (60, 1.5), (120, 1.5), (120, 0))
    assert remarks == []


def test_saving_keeps_the_numbers_and_needs_the_tables_no_more(tmp_path):
    solver.save(scenario := solver.load(LINKED), tmp_path / "s.toml")
    assert solver.load(tmp_path / "s.toml") == scenario


@pytest.mark.parametrize(
    ("preset", "changes"),
    [
        ("paper-congested-20", {}),
        ("paper-congested-90", {"road.length": 217.3, "run.cells": 37}),
        ("paper-free-20", {"motorcycle_share": 0}),
        ("red-light-filtering", {"run.cells": 70}),
    ],
)
@pytest.mark.slow
def test_an_exported_frame_reads_back_exactly(tmp_path, remarks, preset, changes):
    changes = {**changes, "run.duration": 20, "run.record_every": 10}
    settings = [f"--set={key}={value}" for key, value in changes.items()]
    path = tmp_path / "run.csv"
    assert cli.main(["run", preset, *settings, "--out", str(path)], None) == 0
    result = solver.simulate(solver.load(preset, changes))
    for frame, index in (("last", 2), (10, 1)):
        scenario = solver.load(preset, {**changes, "initial.file": path, "initial.frame": frame}, warn=remarks.append)
        for name in BASE_CLASSES:
            again = first_frame(scenario)
            assert np.array_equal(again.field(name, "density")[0], result.field(name, "density")[index])
            np.testing.assert_allclose(again.field(name, "speed")[0], result.field(name, "speed")[index], atol=1e-13)
    assert remarks == []


def test_a_frame_from_another_grid_says_what_to_set(start, remarks):
    initial = start("time_s,x_m,car_density_veh_m\n3,25,0.1\n3,75,0.2")
    assert initial.car_density == ((0, 0.1), (50, 0.1), (50, 0.2), (100, 0.2))
    assert "set road.length = 100 and run.cells = 2" in remarks[0]


@pytest.mark.parametrize("order", [(0, 1, 2, 3, 4, 5), (5, 4, 3, 2, 1, 0), (4, 2, 0, 5, 1, 3)])
def test_jumps_survive_any_order_of_rows(start, order):
    rows = ["0,0.3", "130,0.3", "130,0.6", "180,0.6", "180,0.1", "200,0.1"]
    density = start("\n".join(["x_m,density_veh_m", *(rows[index] for index in order)])).total_density
    assert profiles.evaluate(density, [65, 155, 190]).tolist() == [0.3, 0.6, 0.1]


def test_classes_by_row_and_by_difference(start, remarks):
    by_row = start("x_m,Vehicle type,k_veh_m\n0,Car,0.1\n0,Motorbike,0.3\n9,Car,0.2\n9,Cart,0.5")
    assert (by_row.car_density, by_row.motorcycle_density) == (((0, 0.1), (9, 0.2)), 0.3)
    assert "line 5 (“Cart”" in remarks[0]
    assert start("x_m,Total (veh/m),Cars (veh/m)\n0,0.75,0.25\n9,0.75,0.25").motorcycle_density == 0.5
    assert start("x_m,Hovercraft (veh/m),Cars (veh/m)\n0,0.75,0.25\n9,0.75,0.25").motorcycle_density is None
    assert "not “Hovercraft (veh/m)”" in remarks[-1]


def test_the_paper_models_share_is_compared_with_the_files(write, remarks):
    path = write("x_m,motorcycle_density_veh_m,car_density_veh_m\n0,0.3,0.1\n200,0.3,0.1")
    solver.load("paper-free-20", {"initial.file": path}, warn=remarks.append)
    assert "0.75 of this traffic" in remarks[0]


@pytest.mark.parametrize(
    ("text", "key", "words"),
    [
        ("[initial]\nfile = 3", "initial.file", "in quotes"),
        ("[initial]\nfile = 'none.csv'", "initial.file", "cannot read"),
        ("[initial]\nfile = '.'", "initial.file", "not a file"),
        ('[initial]\nfile = "a\\u0000"', "initial.file", "cannot read"),
        ("[initial]\nfile = 'p.csv'\ncar_density = 0.1", "initial", "not both"),
        ("[initial]\ntotal_density = 300\ndensity_unit = 'veh/km'", "initial.density_unit", "only to initial.file"),
        ("[initial]\nfile = 'p.csv'", "initial.file", 'density_unit = "veh/km" under [initial]'),
        ("[initial]\nfile = 'p.csv'\ndensity_unit = 'kg'", "initial.file", "takes veh/km, veh/m or veh/mi"),
        ("[initial]\nfile = 'p.csv'\ncolumns = {densty = 2}", "initial.file", "nearest role is density"),
        ("[initial]\nfile = 'p.csv'\ncolumns = {density = 'z'}", "initial.file", "columns are “x_m” and “k”"),
        ("[initial]\nfiel = 'p.csv'", "initial.fiel", "initial.file"),
        ('[initial]\nfile = "C:\\Users\\p.csv"', "", "single quotes"),
    ],
)
def test_a_fault_in_naming_a_table(write, text, key, words):
    write("x_m,k\n0,300\n9,200", "p.csv")
    with pytest.raises(ScenarioError) as error:
        solver.load(write(text, "s.toml"))
    assert (error.value.key, words in str(error.value)) == (key, True), error.value


def test_the_command_names_the_flag_and_takes_it(write, capsys):
    write("x_m,k\n0,300\n50,?\n200,300", "p.csv")
    command = ["run", str(write("[initial]\nfile = 'p.csv'\n[run]\nduration = 1", "s.toml"))]
    assert cli.main(command, None) == 2
    assert "--density-unit veh/km" in capsys.readouterr().err
    assert cli.main([*command, "--density-unit", "veh/km"], None) == 0
    printed = capsys.readouterr()
    assert "warning: p.csv: Skipped 1 row" in printed.err
    assert printed.out.splitlines()[1].split()[-2:] == ["12", "48"]
    assert cli.main(["run", "paper-free-20", "--density-unit", "veh/km"], None) == 2
    assert cli.main(["run", str(write("x,k\n1,2"))], None) == 2
    assert "is a table, not a scenario" in capsys.readouterr().err


def test_overrides_replace_a_table_or_name_one_from_here(write, tmp_path, monkeypatch):
    assert solver.load(LINKED, {"initial.total_density": 0.01}).initial.total_density == 0.01
    write("x_m,k_veh_m\n0,0.01\n9,0.01")
    monkeypatch.chdir(tmp_path)
    assert solver.load("signalised-street", {"initial.file": "table.csv"}).initial.total_density == 0.01
    with pytest.raises(ScenarioError, match=r"solver\.load"):
        solver.Scenario().updated({"initial.file": "table.csv"})


def test_the_manual_names_every_key_about_tables():
    page = (Path(__file__).parents[2] / "docs" / "data.md").read_text(encoding="utf-8")
    assert [name for names in FILE_KEYS.values() for name in names if f"`{name}`" not in page] == []


STEPS = ((0, 0.1), (300, 0.1), (300, 0.2), (600, 0.2), (600, 0.05), (900, 0.05), (900, 0))


def counts(*times, header="Time"):
    return "\n".join([f"{header},Car count", *(f"{time},{n}" for time, n in zip(times, (30, 60, 15), strict=True))])


@pytest.mark.parametrize(
    ("content", "choices"),
    [
        (counts(0, 300, 600, header="time_s"), {}),
        (counts(0, 5, 10), {"time_unit": "min"}),
        (counts(5, 10, 15, header="End time (min)"), {}),
        (counts(5, 10, 15, header="Minute"), {"stamp": "end"}),
        (counts("08:00", "08:05", "08:10"), {}),
        (counts("08:05", "08:10", "08:15", header="End time"), {}),
        (counts("00:00", "05:00", "10:00"), {"time_unit": "min:s"}),
        (counts("11:55 AM", "12:00 PM", "12:05 PM"), {}),
        (counts("23:55:00", "00:00:00", "00:05:00"), {}),
        (counts("8:00-8:05", "8:05-8:10", "8:10-8:15"), {}),
        (counts("2024-02-29 23:55", "2024-03-01 00:00", "2024-03-01T00:05:00"), {}),
        (counts("01/03/2024 08:00", "01/03/2024 08:05", "01/03/2024 08:10"), {}),
        (counts("29 Feb 2024 23:55", "1-Mar-2024 00:00", '"March 1, 2024 00:05"'), {}),
        (counts(*(45352.5 + minutes / 1440 for minutes in (0, 5, 10))), {"time_unit": "day"}),
        (counts(1709280000, 1709280300, 1709280600, header="time_s"), {}),
        ("t (min),Cars\n10,15\n0,30\n5,60", {"flow_unit": "count"}),
        ("t (min),Cars (veh/5 min)\n0,30\n5,60\n10,15", {}),
        ("t (s),Cumulative car count\n0,100\n300,130\n600,190\n900,205", {}),
        ({"S": [["Time", "Car count"], *([datetime.time(8, m), n] for m, n in ((0, 30), (5, 60), (10, 15)))]}, {}),
    ],
)
def test_counts_become_steady_demand_over_their_intervals(demand, content, choices):
    inflow = demand(content, **choices)
    np.testing.assert_allclose(inflow.car, STEPS, rtol=1e-14)
    assert (inflow.total, inflow.motorcycle) == (None, None)


def test_flows_are_points_joined_by_lines(demand):
    assert demand("t (h),Demand (veh/h)\n0,1800\n1,3600").total == ((0, 0.5), (3600, 1))


@pytest.mark.parametrize(
    ("content", "flag"),
    [
        (counts(0, 5, 10), "--time-unit s"),
        (counts(60, 120, 180, header="time_s"), "--stamp start"),
        ("time_s,Cars\n0,1\n9,2", "--flow-unit veh/h"),
    ],
)
def test_what_counts_leave_open_is_asked(demand, content, flag):
    with pytest.raises(Unsettled, match=flag):
        demand(content)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (counts(0, 60, 60, header="time_s"), "line 4: this is a second count"),
        (counts("01/03/2024 23:55", "02/03/2024 00:00", "02/03/2024 00:05"), "year first"),
        ("time_s,count\n0,5", "one count"),
        ("time_s,count\n0,5\n1,-1", "line 3"),
        ("time_s,count\n0,5000\n1,1", "the limit is 1,000"),
        ("time_s,cumulative\n0,5\n1,4", "never fall"),
        ("time_s,Total count,Cars (veh/h)\n0,5,1\n1,4,1", "different ways"),
    ],
)
def test_counts_that_make_no_sense_are_refused(demand, content, words):
    with pytest.raises(ScenarioError, match=words):
        demand(content)


def test_a_missing_count_is_no_demand_and_is_reported(demand, remarks):
    inflow = demand("time_s,count\n0,10\n10,\n20,30")
    assert profiles.evaluate(inflow.total, [5, 15, 25, 35]).tolist() == [1, 0, 3, 0]
    assert "line 3" in remarks[0] and "the demand is 0" in remarks[1]


@pytest.mark.slow
def test_every_vehicle_that_our_detector_counted_arrives_again(tmp_path):
    small = ["--set=run.cells=30", "--set=run.duration=60", "--set=detector.1.position=50"]
    path = tmp_path / "d.csv"
    assert cli.main(["run", "signalised-street", *small, "--detectors", str(path)], None) == 0
    counted = np.genfromtxt(path, delimiter=",", names=True)[-1]
    changes = {"inflow.file": path, "inflow.detector": 1, "run.cells": 30, "run.duration": 70}
    summary = solver.simulate(solver.load("signalised-street", changes)).summary
    for name in BASE_CLASSES:
        assert counted[f"{name}_cumulative_veh"] > 10
        assert summary[name]["entered"] + summary[name]["waiting"] == pytest.approx(counted[f"{name}_cumulative_veh"])


def test_a_named_column_without_values_is_reported(demand, remarks):
    inflow = demand("time (s),Cars (veh/h),Motorcycles (veh/h),Remarks\n0,360,,\n60,360,,\n")
    assert (inflow.car, inflow.motorcycle) == (pytest.approx(0.1), None)
    assert [text.split(": ")[1] for text in remarks] == ["There are no values under “Motorcycles (veh/h)”."]


def test_the_last_frame_is_the_latest_on_the_clock(start):
    frames = "Time,x_m,car_density_veh_m\n9:55,0,0.1\n9:55,90,0.1\n10:00,0,0.2\n10:00,90,0.2"
    assert [start(frames, frame=frame).car_density for frame in ("first", "last")] == [0.1, 0.2]

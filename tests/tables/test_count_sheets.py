"""The sheets under data/count_sheets, each as the `inflow.file` of an empty, open road; and the commands about them."""

from pathlib import Path

import numpy as np
import pytest

import solver
from solver import ScenarioError, cli
from solver.inputs import profiles
from solver.io.tables.questions import Unsettled

SHEETS = Path(__file__).parents[1] / "data" / "count_sheets"
EMPTY = 'model = "coupled"\n[road]\nends = "open"\n[initial]\ntotal_density = 0\n[run]\nduration = 172800\n'
H = 3600

# The vehicles by class, when the demand starts on the clock, how long it lasts, and the words of each warning.
RIGHT = {
    "mc-lv-hv.csv": ({"motorcycle": 1350, "car": 330, "truck": 60}, 7, 2700, "“UM” (20)"),
    "two-wheeled.csv": ({"motorcycle": 130, "car": 1600, "bus": 21}, 7, 3 * H),
    "local-names.csv": ({"motorcycle": 1015, "car": 292, "minibus": 140, "light_goods": 34}, 7, 2700),
    "vans.csv": ({"motorcycle": 1350, "car": 330, "minibus": 150, "light_goods": 90, "truck": 18}, 7, 2700),
    "total-column.csv": ({"car": 330, "bus": 60, "truck": 90}, 7, 2700),
    "bikes.csv": ({"car": 370, "bicycle": 150}, 7, 3 * H, '--class "Bike Total=', "“Pedestrian Total” (210)"),
    "two-peaks.csv": ({"car": 540}, 7, 9.5 * H),
    "hour-ranges.csv": ({"car": 1400}, 7, 3 * H),
    "hour-numbers.csv": ({"car": 1600}, 7, 3 * H),
    "dotted-times.csv": ({"car": 370}, 7, 2700),
    "past-midnight.xlsx": ({"car": 100}, 23.5, H),
    "merged-times.xlsx": ({"motorcycle": 660, "car": 195}, 7, 2700),
    "date-column.csv": ({"motorcycle": 55, "car": 192}, 0, 48 * H, "“BikeCount”"),
    "day-first.csv": ({"motorcycle": 0.2 * 46, "car": 0.8 * 46}, 23 + 5 / 6, 1200, "is read as the flow"),
    "clocks-go-back.csv": ({"car": 46}, 0, 4 * H, "clocks go back"),
    "times-across.csv": ({"motorcycle": 3000, "car": 1100}, 7, 3 * H),
    "row-per-vehicle.csv": ({"motorcycle": 3, "car": 2}, 10.5, 60),
    "sumo-intervals.csv": ({"motorcycle": 0.2 * 56, "car": 0.8 * 56}, None, 900),
    "empty-fill.xlsx": ({"car": 370}, 7, 2700),
}


@pytest.fixture
def road(write):
    return write(EMPTY, "road.toml")


@pytest.fixture
def load(road, remarks):
    return lambda name, **choices: solver.load(
        road, {"inflow.file": SHEETS / name}, choices=choices, warn=remarks.append
    )


def arriving(scenario, end):
    means = {
        name: profiles.cell_averages(scenario.demand_profile(name), np.array([0.0, end])) for name in scenario.classes
    }
    return {name: end * mean[0] for name, mean in means.items() if mean[0]}


def hourly(scenario, times):
    return (H * profiles.evaluate(scenario.demand_profile("car"), times)).tolist()


@pytest.mark.parametrize("name", RIGHT)
def test_a_sheet_gives_its_vehicles_without_a_flag(load, remarks, name):
    (vehicles, hour, duration, *warnings), scenario = RIGHT[name], load(name)
    assert arriving(scenario, duration) == pytest.approx(vehicles) == arriving(scenario, 2 * duration)
    assert arriving(scenario, duration - 1) != pytest.approx(vehicles, rel=1e-9)
    assert scenario.run.clock_start == (None if hour is None else pytest.approx(hour * H))
    assert [words in text for words, text in zip(warnings, remarks, strict=True)] == [True] * len(warnings)


def test_an_intervals_stated_end_holds(load):
    assert hourly(load("two-peaks.csv"), [1801, 2699, 2701, 9 * H - 1, 9 * H + 1]) == pytest.approx(
        [600, 600, 0, 0, 360]
    )
    assert hourly(load("hour-ranges.csv"), [1, H - 1, H + 1, 2 * H + 1]) == pytest.approx([200, 200, 1000, 200])
    assert hourly(load("clocks-go-back.csv"), np.arange(0.5, 4) * H) == pytest.approx([20, 12, 9, 5])


def test_days_and_directions_are_asked_about(load):
    for name, flag in (("many-months", "--day 2024-01-01"), ("directions", "--group North"), ("block-form", "East")):
        with pytest.raises(Unsettled, match=flag):
            load(f"{name}.csv")
    assert hourly(load("many-months.csv", day="2024-01-01"), [0, H]) == pytest.approx([500, 600])
    assert hourly(load("directions.csv", group="North"), [0, H, 2 * H]) == pytest.approx([1000, 1200, 800])
    assert hourly(load("directions.csv", group="all"), [0, H, 2 * H]) == pytest.approx([1100, 1320, 880])
    assert arriving(load("block-form.csv", group="East"), 1800) == pytest.approx({"motorcycle": 22, "car": 18})


def test_a_unit_of_something_else_in_a_cell_is_refused(load):
    with pytest.raises(ScenarioError, match="line 2: “120 min”"):
        load("unit-in-cell.csv")


def test_the_fits(remarks):
    lines = solver.fit_speeds(solver.read_observations(SHEETS / "fit-mc-lv.csv", warn=pytest.fail)).lines
    found = lines["motorcycle"].max_occupancy, lines["car"].max_occupancy, lines["car"].max_speed * 3.6
    assert found == pytest.approx((0.381, 0.277, 48), abs=5e-4)
    line = solver.fit_speeds(solver.read_observations(SHEETS / "flow-and-speed.csv", warn=remarks.append)).lines["car"]
    assert (line.max_speed * 3.6, line.max_occupancy * 12 / 6.4 * 1000) == pytest.approx((60, 60))


def test_further_classes_count_in_a_fit_and_in_a_profile(observe, start):
    found = observe("Cars (veh/km),Buses (veh/km),Car speed (m/s)\n10,0,9\n10,5,8")
    bus = solver.Scenario(model="coupled", vehicle={"bus": {}}).vehicle("bus")
    assert np.diff(found.points("car")[0]) == pytest.approx(0.005 * bus.area / 12)
    initial = start("x (m),Cars (veh/km),Lorries (veh/km),Lorry speed (m/s)\n0,10,5,3\n9,10,5,3")
    assert (initial.car_density, initial.truck_density, initial.truck_speed) == (0.01, 0.005, 3)


def test_the_scenarios_own_classes_are_known_by_their_names_and_keep_their_keys(write):
    street = solver.load("signalised-street", {"vehicle.jeepney": {"length": 6.5}, "vehicle.truck": {"length": 9}})
    street = street.updated({"inflow.truck": 0.1})
    scenario = solver.read_counts(write("Time,Jeepneys,Cars\n7:00,90,9\n7:15,90,9"), street).applied_to(street)
    assert arriving(scenario, 1800) == pytest.approx({"jeepney": 180, "car": 18})
    assert (scenario.vehicle("jeepney").length, scenario.vehicle("truck").length) == (6.5, 9)


def test_the_balance_is_taken_from_the_scenario():
    counts = solver.read_counts(SHEETS / "mc-lv-hv.csv", warn=lambda _: None)
    scenario = counts.applied_to(solver.Scenario()).updated({"run.duration": 900, "inflow.truck": 0.01})
    assert [each.name for each in counts.balance(scenario)] == ["Motorcycles", "Cars", "Trucks", "Not used"]
    figures = [each[2:] for each in counts.balance(scenario)]
    assert figures == [*map(pytest.approx, [(1350, 1350, 400), (330, 330, 100), (60, 27, 9)]), (20, None, None)]


def test_a_run_prints_the_balance_and_every_vehicle_arrives(road, capsys):
    settings = [f"--set=inflow.file={SHEETS / 'row-per-vehicle.csv'}", "--set=run.duration=60", "--set=run.cells=10"]
    assert cli.main(["run", str(road), *settings], None) == 0
    printed = capsys.readouterr()
    assert "warning" not in printed.err and "Motorcycles 3 3 3 “motorcycle”" in " ".join(printed.err.split())
    assert "Entered 3 2" in " ".join(printed.out.split())


def test_the_command_writes_a_scenario_and_a_mapping_for_the_next_sheet(write, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("Time,Way,Tempo X,Cars\n7:00,N,1,2\n7:00,S,3,4\n7:15,N,5,6\n7:15,S,7,8", "monday.csv")
    write("Time,Cars,Tempo X,Way\n8:00,20,10,N\n8:00,40,30,S\n8:15,60,50,N\n8:15,80,70,S", "tuesday.csv")
    assert cli.main(["counts", "monday.csv", "--out", "s.toml"], None) == 2
    assert "--group N" in capsys.readouterr().err and not Path("s.toml").exists()
    answers = ["--group", "S", "--class", "Tempo X=three_wheeler"]
    assert cli.main(["counts", "monday.csv", *answers, "--out", "s.toml", "--save-mapping", "m.toml"], None) == 0
    assert "Cars 12 12 12 “Cars”" in " ".join(capsys.readouterr().out.split())
    scenario = solver.load("s.toml")
    assert (scenario.run.duration, scenario.run.clock_start) == (1800, 7 * H)
    linked = write(EMPTY + '[inflow]\nfile = "tuesday.csv"\nmapping = "m.toml"', "linked.toml")
    assert arriving(solver.load(linked, warn=pytest.fail), 1800) == pytest.approx({"car": 120, "three_wheeler": 100})
    assert arriving(solver.load(linked, choices={"group": "N"}), 1800)["car"] == pytest.approx(80)
    for command in (["counts", "tuesday.csv", "--mapping", "m.toml"], ["run", "linked.toml"]):
        assert cli.main([*command, "--out", "m.toml"], None) == 2
    assert cli.main(["counts", "tuesday.csv", "--mapping", "s.toml"], None) == 2
    assert "s.toml cannot be used as a mapping" in capsys.readouterr().err

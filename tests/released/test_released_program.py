"""A program written for release 0.1.0. It uses every public name, command and flag, and passes on that release too."""

import json
import shlex
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import solver
from solver.cli import main

SMALL = {"run.cells": 20, "run.duration": 2, "detector.0.position": 50}
SET = " ".join(f"--set {key}={value}" for key, value in SMALL.items())
SEEN = "Occupancy (%),Motorcycle speed (km/h),Car speed (km/h)\n0,36,54\n10,27,36\n20,18,18\n"


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def street():
    return solver.load("signalised-street", SMALL)


def hetaro(line, open_window=None):
    return main(shlex.split(line), open_window)


def test_the_names_and_errors():
    names = "HetaroError Result Scenario ScenarioError ShareStudy Simulation Sweep __version__ fit_speeds load presets"
    assert {*names.split(), "read_observations", "save", "save_sweep", "simulate", "sweep"} <= set(solver.__all__)
    with pytest.raises(solver.ScenarioError) as caught:
        solver.load("green-light", {"road.width": -1})
    error = caught.value
    assert isinstance(error, solver.HetaroError) and isinstance(error, ValueError)
    assert error.key == "road.width" and str(error) == f"road.width: {error.reason}"


def test_scenarios():
    assert {"paper-congested-20", "signalised-street"} <= set(solver.presets())
    Path("p.csv").write_text("x (m),Car density\n0,40\n200,40\n")
    changes = {"initial.file": "p.csv", "road.width": 7, "motorcycle_share": 0}
    ring = solver.load(source="paper-free-20", changes=changes, choices={"density_unit": "veh/km"}, warn=pytest.fail)
    assert isinstance(ring, solver.Scenario) and ring.density_profile("car") == pytest.approx(0.04)
    assert (ring.scheme, ring.cell_size, ring.full_occupancy, ring.demand_profile("car")) == ("roe", 5, 0.85, 0)
    assert ring.vehicle("car") == ring.car and (ring.car.area, ring.share("car")) == (6.4, 1)
    assert (ring.mean_area(), ring.mean_area(motorcycle_share=1)) == pytest.approx((6.4, 0.96))
    other = ring.updated(changes={"model": "coupled", "signal.0.position": 50, "signal.green": 9, "title": None})
    assert (other.signal[0].green, other.title, other.to_dict()["road"]["width"]) == (9, "", 7)
    solver.save(scenario=other, path="s.toml")
    assert solver.load(Path("s.toml")) == other == solver.Scenario(**other.to_dict())
    assert solver.Scenario().road.length == 200


def test_a_result(street):
    result = solver.simulate(scenario=street, engine="numpy")
    assert isinstance(result, solver.Result) and result.scenario == street and result.recorded.all()
    assert (len(result), result.time[-1], result.x.shape) == (len(result.time), 2, (20,))
    for name in ("motorcycle", "car"):
        density, speed = fields = getattr(result, name)
        assert fields.density.shape == fields.speed.shape == result.occupancy.shape == (len(result), 20)
        np.testing.assert_array_equal([fields.flow, result.field(name=name, quantity="flow")], [density * speed] * 2)
        assert result.passed_origin(name)[-1] == pytest.approx(result.summary[name]["entered"])
        counts = getattr(result.detectors[0], name)
        assert counts.count.sum() == pytest.approx(counts.cumulative[-1])
        assert counts.flow.shape == counts.speed.shape == result.time.shape
    assert abs(result.detectors[0].position - 50) <= street.cell_size / 2
    assert result.take([-1]).time.tolist() == [2] and result.warnings == result.summary["warnings"] == []
    assert result.summary["version"] == solver.__version__


def test_a_simulation(street):
    simulation = solver.Simulation(scenario=street, engine="numpy", watch_every=0.3, slice_seconds=0.01)
    times = [time for frames in simulation for time in frames.time[frames.recorded]]
    result = solver.simulate(street, "numpy")
    assert times == result.time.tolist() and simulation.summary() == result.summary
    assert (simulation.time, simulation.engine, simulation.scenario) == (2, "numpy", street)
    assert 0 < simulation.courant <= 1 and simulation.measures()["car"] == result.summary["car"]
    overfull = solver.Simulation(solver.load("paper-free-20", {"initial.total_density": 2.5, "run.duration": 1}))
    assert sum(map(len, overfull)) == 2
    (notice,) = overfull.notices
    assert notice.kind == "overfill" and "overfills" in notice.text


def test_sweeps(street):
    vary, seen = {"motorcycle_share": [0.2, 0.8], "road.width": [-1, 7]}, []
    sweep = solver.sweep(scenario=street, vary=vary, engine="numpy", workers=1, executor=None, progress=seen.append)
    assert (len(sweep), sweep.shape, sweep.fraction, sweep.share_of, seen[-1]) == (4, (2, 2), 1, "flow", sweep)
    assert sweep.finished.all() and list(sweep.vary) == sweep.columns[:2] == list(vary) and sweep.scenario == street
    assert (sorted(sweep.errors), sweep.warnings, sweep.notes) == ([0, 2], {}, []) and "2 failed" in sweep.status
    assert next(sweep.rows())["error"] == sweep.remark_at(0) and "mean_delay_s" in sweep.figures
    assert sweep.scenario_at(index=3) == street.updated(sweep.changes_at(index=3))
    assert sweep["car_entered"][1, 1] == solver.simulate(sweep.scenario_at(3), "numpy").summary["car"]["entered"]
    with ThreadPoolExecutor(1) as pool:
        again = solver.Sweep(scenario=street, vary=vary).run(engine="numpy", workers=None, executor=pool, progress=None)
    assert list(again.rows()) == list(sweep.rows())
    solver.save_sweep(sweep, "s.csv")
    solver.save_sweep(sweep=sweep, path=Path("s.svg"), show="throughput_veh_s", system="traffic")
    assert len(Path("s.csv").read_text().splitlines()) == 5 and b"veh/h" in Path("s.svg").read_bytes()

    study = solver.ShareStudy(scenario=street, shares=3).run()
    assert isinstance(study, solver.Sweep) and study.share_of == study.capacity_share_of == "flow"
    assert (study["signal_capacity_veh_s"] < study["capacity_veh_s"]).all() and 0 < study["car_equivalent"][1] < 1
    assert study["motorcycle_share"].tolist() == [0, 0.5, 1] and study["demand_veh_s"].min() > 0


def test_a_fit(street):
    Path("seen.csv").write_text(SEEN.replace(" (km/h)", "").replace("Car speed", "V2"))
    options = {"speed_unit": "km/h", "columns": {"car_speed": "V2"}}
    seen = solver.read_observations(path="seen.csv", scenario=street, warn=pytest.fail, **options)
    fit = solver.fit_speeds(observations=seen)
    line = fit.lines["car"]
    assert (line.rows, line.max_speed, line.max_occupancy, line.r_squared) == pytest.approx((3, 15, 0.3, 1))
    assert line.held_out_error < line.mean_error and line.speed_at(line.highest_occupancy) == pytest.approx(5)
    assert fit.observations.points("car")[1] == pytest.approx([15, 10, 5]) and "too few" in fit.warnings[-1]
    assert fit.applied_to(scenario=street).car.max_speed == fit.on_street(street).car.max_speed == line.max_speed


def test_the_analyses_that_the_manual_imports():
    from solver.analysis.grid_check import check_grid
    from solver.analysis.riemann import riemann_problem, why_not
    from solver.analysis.shocks import find_shocks

    scenario = solver.load("red-light-filtering", {"run.duration": 10})
    result, exact = solver.simulate(scenario), riemann_problem(scenario)
    assert exact.valid_until > 0 and exact.errors(result, -1) and why_not(solver.load("road-works"))
    shock = find_shocks(result)[0]
    assert shock.classes and shock.birth is not None
    assert shock.speed[-1] == pytest.approx(shock.rankine_hugoniot[-1], abs=0.5)
    assert check_grid(solver.load("paper-free-20", {"run.duration": 1, "run.time_step": "auto"})).sentence


def test_help_version_presets_and_the_window(capsys, street):
    assert [hetaro(line) for line in ("--help", "run -h", "--version", "presets", "run nowhere.toml")] == [0] * 4 + [2]
    assert {solver.__version__, *solver.presets()} <= set(capsys.readouterr().out.split())
    opened = []
    for line in ("", f"signalised-street {SET}"):
        assert hetaro(line, lambda scenario, *_: opened.append(scenario) or 0) == 0
    assert opened == [solver.load("first-shock"), street]


@pytest.mark.slow
def test_run_and_sweep(capsys):
    common = f"signalised-street {SET} --units traffic --engine numpy"
    assert hetaro(f"run {common} --out r.csv --detectors d.csv --summary s.json --figure f.svg") == 0
    assert hetaro(f"sweep {common} --vary road.width=6:7:2 --vary car.length=4,5 --workers 1 --out w.csv") == 0
    assert hetaro(f"sweep {common} --study --show throughput_veh_s --figure w.pdf") == 0
    assert {path.name for path in Path().iterdir()} == {"r.csv", "d.csv", "s.json", "f.svg", "w.csv", "w.pdf"}
    assert capsys.readouterr().out == "" and hetaro(f"run {common} --engine auto --units si") == 0
    assert f"{json.loads(Path('s.json').read_text())['car']['mean_speed_m_s']:.6g}" in capsys.readouterr().out


def test_the_flags_for_tables():
    Path("p.csv").write_text("time (s);x;Pkw;Car speed\n0;0;9;9\n0;0,2;9;9\n5;0;20;36\n5;0,2;20;36\n")
    Path("i.csv").write_text("time,detector,Car flow\n1,a,6\n2,a,6\n1,b,12\n2,b,12\n")
    run = f"run signalised-street {SET} --set road.length=200 --set signal.position=9 --set detector.position=9"
    flags = "--position-unit km --density-unit veh/km --speed-unit km/h --frame last --column car_density=Pkw"
    assert hetaro(f"{run} --set initial.file=p.csv {flags} --decimal comma --sheet one --summary p.json") == 0
    assert json.loads(Path("p.json").read_text())["car"]["vehicles_start"] == pytest.approx(4)
    flags = "--time-unit min --flow-unit count --detector b --stamp end"
    assert hetaro(f"{run} --set inflow.file=i.csv {flags} --summary i.json") == 0
    assert json.loads(Path("i.json").read_text())["car"]["entered"] == pytest.approx(0.4)


def test_fit():
    Path("seen.csv").write_text("Occupancy;V2\n0;54\n10;36\n20,0;18\n")
    flags = "--occupancy-unit % --speed-unit km/h --density-unit veh/km --vehicle car --decimal comma --sheet one"
    assert hetaro(f"fit seen.csv {flags} --column speed=V2 --scenario green-light --set road.width=9 --out f.toml") == 0
    fitted = solver.load("f.toml")
    assert (fitted.car.max_speed, fitted.car.max_occupancy, fitted.road.width) == pytest.approx((15, 0.3, 9))


@pytest.mark.slow
def test_paper(monkeypatch):
    # Drawing takes long, and tests/paper looks at the figures.
    monkeypatch.setattr("solver.io.figures.paper.render", lambda _, file, format, __: file.write(format.encode()))
    assert hetaro("paper --out figures --format svg --units traffic") == 0
    names = ["1-equilibrium", "2-free-20", "3-free-90", "4-congested-20", "5-congested-90", "6-surfaces"]
    expected = {f"figure-{name}.{suffix}" for name in names for suffix in ("svg", "csv")}
    assert {path.name for path in Path("figures").iterdir()} == expected

"""Replaying, scoring and calibrating, on days whose truth is known."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import solver
from solver import cli
from solver.analysis.baselines import adaptively_smoothed, interpolated
from solver.analysis.day import Day
from solver.io.export import write_detectors
from solver.studies.days.feeding import feed

C, JAM = 5.0, 0.274 * 7 / 6.4  # of the street's cars
PLAIN = solver.load("city-street", {"signal": []})


def waves(duration=100, interval=5.0, positions=(0.0, 50.0, 100.0), wave=C):
    """The exact solution of the triangular law in a queue: the exit's speed travels back unchanged."""
    edges, x = np.arange(0, duration + 1, interval), np.array(positions)
    phase = (edges[:-1, None] + interval / 2 - (x[-1] - x) / wave) * 2 * np.pi
    speed = 3 + 1.2 * np.sin(phase / 70) + 0.6 * np.sin(phase / 190)
    density = JAM * wave / (speed + wave)
    return Day("waves.csv", edges, x, {"car": density}, {"car": density * speed}, {"car": speed})


def coarse(day):
    """Few cells, for the tests that run on numpy."""
    return PLAIN.updated({"road.length": day.length, "run.cells": 6})


def noisy(day, seed=0):
    random = np.random.default_rng(seed)
    speed, flow = (
        {name: each * random.normal(1, 0.05, each.shape) for name, each in field.items()}
        for field in (day.speed, day.flow)
    )
    return replace(day, speed=speed, flow=flow, density={name: flow[name] / speed[name] for name in flow})


@pytest.fixture
def compiled(compile_programs):
    compile_programs("muscl-triangular")
    return {"engine": "compiled"}


def made_day(scenario, positions, tmp_path):
    detectors = {"detector": [{"position": x} for x in positions], "run.record_every": 5}
    write_detectors(tmp_path / "made.csv", solver.simulate(scenario.updated(detectors), "compiled"))
    return solver.read_day(tmp_path / "made.csv", warn=lambda _: None)


def test_the_baselines_on_waves_that_they_assume():
    day = waves(400, 1.0, wave=15 / 3.6)
    speed = day.speed["car"]
    ends = speed[:, [0, -1]]
    assert interpolated(ends, np.array([0, 25, 100]))[:, 1] == pytest.approx(0.75 * ends[:, 0] + 0.25 * ends[:, 1])
    assert adaptively_smoothed(ends, ends, day.positions, 1.0)[30:-30] == pytest.approx(speed[30:-30], abs=0.02)
    free = 35 + np.sin((day.times[:, None] - day.positions / (70 / 3.6)) / 10)
    smoothed = adaptively_smoothed(free[:, [0, -1]], free[:, [0, -1]], day.positions, 1.0)
    assert smoothed[30:-30] == pytest.approx(free[30:-30], abs=0.02)


def test_jam_waves_are_replayed_and_the_right_law_beats_the_baselines(compiled):
    result = solver.replay(day := waves(300), PLAIN.updated({"road.length": 100, "run.cells": 80}), **compiled)
    score = result.scores["car"]["speed"]
    assert score.model < 0.04 < score.smoothing < score.interpolation and "beats" in result.verdict()
    assert result.scores["car"]["flow"].model < 0.01 * day.flow["car"].mean()
    assert (result.scored_from, score.points) == (25, 55)
    assert score.model == pytest.approx(np.sqrt(np.mean(result.difference("speed", "car")[5:, 1] ** 2)))
    wrong = solver.replay(day, PLAIN.updated({"car.wave_speed": 1.5}), **compiled)
    assert "loses to linear interpolation" in wrong.verdict()


@pytest.mark.slow
def test_a_replay_knows_nothing_of_what_it_is_scored_on():
    day = waves(30)
    fields = {key: {"car": getattr(day, key)["car"] * [1, 2, 1]} for key in ("speed", "flow", "density")}
    one, other, blind = (solver.replay(each, coarse(day)) for each in (day, replace(day, **fields), day.at([0, 2])))
    assert one.scenario == other.scenario and np.array_equal(one.simulated.speed["car"], other.simulated.speed["car"])
    assert np.array_equal(*(each.baseline("smoothing", "speed", "car") for each in (one, other)))
    assert not blind.scores and "no score" in blind.verdict()


def test_gaps_at_the_ends_are_bridged_and_those_between_are_not_scored():
    day = waves(40)
    day.speed["car"][[2, 3, 6], [2, 2, 1]] = np.nan
    result = solver.replay(day, coarse(day).updated({"run.warm_up": 10}))
    assert result.scores["car"]["speed"].points == 5 and np.isfinite(result.simulated.speed["car"]).all()
    assert "exit has no speed in 2 of 8 intervals, for up to 10 s" in result.notes[0]


def test_a_missing_side_road_is_told():
    day = waves(300)
    day.flow["car"][:, -1] *= 1.4
    assert "side road between them may be missing" in feed(day, PLAIN).notes[0]
    assert not feed(day, PLAIN.updated({"side_road": [{"position": 70}]})).notes and not feed(waves(300), PLAIN).notes


@pytest.mark.slow
def test_what_does_not_fit_the_day_is_changed_with_a_note():
    day = waves(10)
    day = replace(
        day, **{key: getattr(day, key) | {"bus": getattr(day, key)["car"] / 50} for key in ("speed", "flow", "density")}
    )
    notes = " ".join(solver.replay(day, solver.load("city-street")).notes)
    assert "signal at 240 m is left out" in notes and "has no buses" in notes
    assert "Check its width" in solver.replay(waves(10), PLAIN.updated({"road.width": 3})).notes[0]
    assert "coupled model" in solver.replay(waves(10), solver.load("paper-free-20")).notes[0]


def test_a_day_of_cells_is_compared_with_means_over_those_cells(compiled):
    street = solver.load("city-street", {"inflow.total": 1.0, "run.cells": 60, "run.record_every": 0.1})
    result = solver.simulate(street, "compiled")

    def means(values):  # over 5 s and 20 m
        return ((values[1:] + values[:-1]) / 2).reshape(48, 50, 15, 4).mean(axis=(1, 3))

    density, flow = ({name: means(result.field(name, key)) for name in street.classes} for key in ("density", "flow"))
    speed = {name: flow[name] / np.where(density[name] > 1e-4, density[name], np.nan) for name in flow}
    day = Day("cells", 5.0 * np.arange(49), 20.0 * np.arange(15), density, flow, speed, cell_length=20.0)
    scores = solver.replay(day, street.updated({"signal.position": 230}), **compiled).scores
    for name in street.classes:
        assert scores[name]["density"].model < 0.1 * scores[name]["density"].interpolation


def test_the_parameters_of_a_noisy_day_with_two_classes_and_a_signal_come_back(compiled, tmp_path):
    truth = {
        **{"motorcycle.max_speed": 9.5, "motorcycle.wave_speed": 3.2, "motorcycle.max_occupancy": 0.47},
        **{"car.max_speed": 12.0, "car.wave_speed": 4.2, "car.max_occupancy": 0.32},
    }
    demand = {"motorcycle": [[0, 0.2], [200, 0.6], [400, 0.3], [600, 0.5]], "car": [[0, 0.2], [300, 0.45], [450, 0.2]]}
    street = solver.load("city-street", {"run.cells": 30, "run.duration": 600, "inflow": demand})
    day, done = noisy(made_day(street.updated(truth), (0, 100, 160, 200, 230, 300), tmp_path)), []
    fitted = solver.calibrate(day, street, progress=done.append, **compiled)
    assert {each.key: each.value for each in fitted.parameters} == pytest.approx(truth, rel=0.05)
    assert not fitted.undetermined and done == sorted(done) and done[-1] == 1
    again = solver.replay(day, fitted.scenario, **compiled)
    assert again.scores == fitted.fit.scores and "calibrated on this same day" in again.notes[-1]


def test_the_place_of_a_signal_that_the_scenario_lacks_is_named(compiled, tmp_path):
    def missed(found):
        return [note[:11] for note in found.notes if "holds it up" in note]

    street = solver.load("city-street", {"run.cells": 30, "run.duration": 600})
    day = made_day(street, (0, 100, 160, 230, 300), tmp_path)
    assert missed(solver.replay(day, PLAIN, **compiled)) == ["Near 230 m,"]
    assert missed(solver.calibrate(day, PLAIN, **compiled)) == ["Near 230 m,"]
    assert not missed(solver.replay(day, street.updated({"signal.0.offset": 25}), **compiled))
    assert not missed(solver.replay(waves(300), PLAIN.updated({"car.wave_speed": 1.5}), **compiled))


def test_a_congested_day_tells_nothing_of_the_free_speed(compiled):
    fitted = solver.calibrate(noisy(waves(600, wave=6.5, positions=(0, 100, 200))), PLAIN, **compiled)
    assert fitted.undetermined == ["car.max_speed"] and fitted.scenario.car.max_speed == 13.8
    assert fitted.scenario.car.wave_speed == pytest.approx(6.5, rel=0.05)
    assert "cannot determine the car max speed" in fitted.notes[0]


@pytest.mark.parametrize("demand", [0.4, [[0, 0.2], [150, 0.6], [300, 0.3]]])
def test_a_free_day_tells_only_the_free_speed(compiled, tmp_path, demand):
    road = PLAIN.updated({"motorcycle_share": 0, "inflow.total": demand, "run.cells": 20, "run.duration": 300})
    day = noisy(made_day(road.updated({"car.max_speed": 17}), (0, 150, 300), tmp_path))
    fitted = solver.calibrate(day, road, **compiled)
    assert fitted.undetermined == ["car.wave_speed", "car.max_occupancy"]
    assert fitted.scenario.car.max_speed == pytest.approx(17, rel=0.02)
    assert (fitted.scenario.car.wave_speed, fitted.scenario.car.max_occupancy) == (5, 0.274)


def test_speeds_alone_give_the_wave_speed(compiled):
    day = waves(400, wave=6.5, positions=(0, 100, 200))
    unknown = {"car": np.full(day.speed["car"].shape, np.nan)}
    fitted = solver.calibrate(replace(day, flow=unknown, density=unknown), keep=["car.max_speed"], **compiled)
    assert {each.key: each.value for each in fitted.parameters} == pytest.approx({"car.wave_speed": 6.5}, rel=0.05)
    assert list(fitted.fit.scores["car"]) == ["speed"] and "Without flows" in " ".join(fitted.notes)


@pytest.mark.slow
def test_a_calibration_can_be_cancelled():
    def cancel(fraction):
        raise InterruptedError

    with pytest.raises(InterruptedError):
        solver.calibrate(waves(200), progress=cancel, workers=1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: solver.calibrate(waves(200).at([0, 2])), "a third detector"),
        (lambda: solver.calibrate(waves(50)), "it takes 20"),
        (lambda: solver.calibrate(waves(200), keep=["car.speed"]), "nearest key is car.max_speed"),
        (lambda: solver.calibrate(waves(200), PLAIN.updated({"car.anticipation": 0.85})), "Calibrate with 1"),
        (lambda: solver.calibrate("day.csv"), "what solver.read_day returns"),
        (lambda: solver.replay(waves(), "city-street"), "use solver.load"),
        (lambda: solver.scenario_from(waves(), 101, PLAIN), "from 0 to 100 s"),
    ],
)
def test_what_cannot_be_done_is_refused(call, message):
    with pytest.raises(solver.ScenarioError, match=message):
        call()


def test_a_measured_moment_starts_an_ordinary_scenario():
    day, street = replace(waves(), clock_start=3600.0), solver.load("city-street", {"signal.position": 80})
    start = solver.scenario_from(day, 42, street)
    assert np.array(start.initial.car_density) == pytest.approx(np.c_[day.positions, day.density["car"][8]])
    assert (start.run.duration, start.run.clock_start, start.signal[0].offset) == (60, 3640, -20)
    assert start.outflow.speed[0] == pytest.approx((2.5, day.speed["car"][8, -1]))
    free = solver.scenario_from(day, 42, street, measured_ends=False)
    assert free.outflow is None and free.inflow.speed is None and free.inflow.car == start.inflow.car
    with pytest.warns(UserWarning, match="overfill"):
        narrow = solver.scenario_from(day, 0, PLAIN.updated({"narrowing": [{"start": 30, "end": 60, "width": 2}]}))
    narrow.equations.check_start()


def hetaro(*argv):
    return cli.main([*map(str, argv)], lambda *_: pytest.fail("a window was opened"))


@pytest.fixture
def table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    day = waves(300, wave=6.0)
    time, x = np.meshgrid(1000 + day.edges[:-1], 500 + day.positions, indexing="ij")
    rows = np.column_stack([each.ravel() for each in (time, x, day.flow["car"], day.speed["car"])])
    np.savetxt("day.csv", rows, delimiter=",", header="time_s,x_m,flow_veh_s,speed_m_s", comments="")
    return "day.csv"


def test_the_commands_calibrate_and_replay(compiled, table, capsys):
    assert hetaro("calibrate", table, "--out", "fit.toml", "--set", "road.width=7", "--engine", "compiled") == 0
    assert "not determined" in capsys.readouterr().out
    assert solver.load("fit.toml").car.max_occupancy == pytest.approx(0.274, rel=0.02)
    outputs = (
        "--out o.csv --summary s.json --detectors d.csv --figure f.svg --at 0 --at 50 --what-if w.toml --moment 100"
    )
    assert hetaro("replay", table, "--scenario", "fit.toml", "--engine", "compiled", *outputs.split()) == 0
    assert "the model beats" in capsys.readouterr().out and "Cars at 50 m" in Path("f.svg").read_text("utf-8")
    frames = np.loadtxt("o.csv", delimiter=",", skiprows=1)
    assert np.unique(frames[:, 0]).tolist() == list(range(0, 301, 5)) and frames[:, 1].max() < 100
    summary = json.loads(Path("s.json").read_text())
    assert summary["replay"]["scores"]["car"]["speed_m_s"]["model"] < 0.05 and summary["replay"]["origin_m"] == 500
    assert solver.read_day("d.csv").duration == 300 and solver.load("w.toml").run.duration == 200


def test_a_setting_that_the_day_overrides_is_told(table, capsys):
    hetaro("calibrate", table, "--set", "road.length=9", "--keep", "nothing")
    assert "The day gives road.length" in capsys.readouterr().err


@pytest.mark.parametrize("line", ["calibrate --out", "replay --out", "replay --summary", "replay --what-if"])
def test_no_output_replaces_the_day(table, capsys, line):
    before = Path(table).read_bytes()
    assert hetaro(*line.split(), table, table) == 2 and "would replace the input" in capsys.readouterr().err
    assert Path(table).read_bytes() == before

from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np
import pytest

import solver
from solver import cli
from solver.programs import program_of
from solver.studies.timing import wording
from solver.studies.timing.bands import bands, reds
from solver.studies.timing.delay import ShortRuns

SIGNAL = {"red": 30, "green": 30, "lost_time": 4, "cross_flow_ratio": 0.3}


def lane(signals, flow=0.15, **changes):
    """One lane of cars."""
    keys = {"road.width": 3.5, "road.length": 800, "run.cells": 40, "run.duration": 1200, "run.warm_up": 300}
    keys |= {"motorcycle_share": 0, "inflow.total": flow, "signal": [SIGNAL | each for each in signals]}
    return solver.load("city-street", keys | changes)


@pytest.fixture
def compiled(compile_programs):
    compile_programs(program_of(solver.load("city-street")).name)
    return {"engine": "compiled"}


@pytest.fixture
def hetaro(tmp_path, monkeypatch, two_signals):
    monkeypatch.chdir(tmp_path)
    solver.save(two_signals, "street.toml")
    return lambda line: cli.main(["optimise", "street.toml", *line.split()], None)


def apart(a, b, cycle=60):
    return abs((a - b + cycle / 2) % cycle - cycle / 2)


@pytest.mark.parametrize("opposite", [False, True])
def test_a_one_way_street_gets_its_green_wave(compiled, opposite):
    street = lane([{"position": 700}, {"position": 100}, {"position": 340}], flow=0.2)  # not in road order
    if opposite:
        street = street.updated({"inflow.total": 0, "opposite.total": 0.2})
    found = solver.optimise(street, only="offsets", **compiled)
    signals = sorted(found.scenario.signal, key=lambda signal: signal.position)
    for near, far in pairwise(signals):
        travel = (far.position - near.position) / street.car.max_speed
        assert apart(far.offset - near.offset, -travel if opposite else travel) <= 3
    assert [(each.red, each.green) for each in signals] == [(30, 30)] * 3 and signals[0].offset == 0
    summary = solver.simulate(found.scenario, "compiled").summary
    delays = sorted(each["delay_s"] for each in (summary["opposite"] if opposite else summary)["signals"])
    assert delays[1] < 0.2 * delays[2]  # only the first signal stops anybody


@pytest.mark.parametrize(("ratio", "cross"), [(0.3, 0.3), (0.45, 0.3)])
def test_a_lone_signal_comes_near_websters_cycle(compiled, ratio, cross):
    signal = {"position": 700, "red": 60, "green": 60, "cross_flow_ratio": cross}
    street = lane([signal], 1980 / 3600 * ratio, **{"run.duration": 3900})
    best, lost = solver.optimise(street, **compiled).scenario.signal[0], 2 * SIGNAL["lost_time"]
    assert best.red + best.green == pytest.approx((1.5 * lost + 5) / (1 - ratio - cross), rel=0.2)
    assert (best.green - 4) / (best.red + best.green - lost) == pytest.approx(ratio / (ratio + cross), abs=0.04)


def test_the_delays_are_those_of_a_plain_run_and_the_least_greens_hold(compiled):
    street = lane([{"position": 200}, {"position": 500, "cross_flow_ratio": 0.02}], **{"opposite.total": 0.1})
    found = solver.optimise(street, least_green=25, least_cross_green=17.5, longest_cycle=70, **compiled)
    assert found.after.delays.total < 0.8 * found.before.delays.total
    first, second = found.scenario.signal
    assert min(first.green, second.green) >= 25 and first.red >= 18 and second.red == 18
    assert first.red + first.green == second.red + second.green <= 70
    for judged in (found.before, found.after):
        summary = solver.simulate(judged.scenario, "compiled").summary
        assert judged.delays.forward == pytest.approx(summary["car"]["total_delay_s"])
        assert judged.delays.opposite == pytest.approx(summary["opposite"]["car"]["total_delay_s"])
    # Webster's uniform delay and the manual's second term, for 0.3 of 1,980 veh/h with 26 s of green in 60.
    saturation, capacity = 0.3 * 60 / 26, 1980 * 26 / 60
    uniform = 30 * (34 / 60) ** 2 / 0.7
    random = 225 * (saturation - 1 + np.sqrt((saturation - 1) ** 2 + 16 * saturation / capacity))
    assert found.before.delays.cross[0] == pytest.approx(0.3 * 1980 / 4 * (uniform + random), rel=0.002)


def test_a_seed_gives_one_result_wherever_it_runs(compiled):
    street = lane([{"position": 200}, {"position": 500}], **{"opposite.total": 0.1, "run.cells": 16})
    alone = solver.optimise(street, seed=5, workers=1, **compiled)
    with ThreadPoolExecutor(3) as pool:
        assert solver.optimise(street, seed=5, executor=pool, **compiled).after == alone.after


def test_an_overloaded_street_is_timed_with_a_warning(compiled):
    found = solver.optimise(lane([{"position": 700, "cross_flow_ratio": 0.5}], 0.35), **compiled)
    assert found.improved and "above capacity at Signal at 700 m" in wording.warnings(found)[0]


def test_a_least_green_that_costs_delay_is_not_passed_off_as_better(compiled):
    street = lane([{"position": 700, "red": 8, "cross_flow_ratio": 0.01}])
    with pytest.raises(solver.ScenarioError, match="keeps the least greens has more delay"):
        solver.optimise(street, least_cross_green=40, **compiled)


@pytest.mark.slow
def test_the_command_writes_the_timing_and_then_finds_nothing_better(hetaro, two_signals, capsys):
    solver.save(two_signals.with_options([("Today", two_signals)]), "street.toml")
    assert hetaro("--only offsets --workers 1 --out best.toml") == 0
    best, said = solver.load("best.toml"), capsys.readouterr().out
    assert best.with_options(()) == two_signals.updated({"signal.1.offset": best.signal[1].offset}) != two_signals
    assert len(best.option) == 1 and f"25 -> {best.signal[1].offset:g}" in said and "Total delay falls by" in said
    solver.save(best, "street.toml")
    assert hetaro("--only offsets --workers 1 --out again.toml") == 0
    assert solver.load("again.toml") == best and "No better timing was found" in capsys.readouterr().out


def test_ctrl_c_writes_the_best_so_far(hetaro, two_signals, monkeypatch, capsys):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr("solver.studies.timing.evolution.Evolution._estimate", interrupt)
    assert hetaro("--only offsets --out best.toml") == 130
    assert solver.load("best.toml") != two_signals and "best timing so far" in capsys.readouterr().out


@pytest.mark.slow
def test_progress_rises_to_one_and_may_cancel(two_signals):
    def cancel(search):
        if search.after:
            raise InterruptedError

    search, seen = solver.Optimisation(two_signals, only="offsets"), []
    with pytest.raises(InterruptedError):
        search.run(progress=cancel)
    assert not search.finished and search.after.delays.total <= search.before.delays.total
    search.run(workers=1, progress=lambda _: seen.append(search.fraction))
    assert search.finished and len(set(seen)) > 5 and seen[-1] == 1 and seen == sorted(seen)


@pytest.mark.parametrize(
    ("source", "changes", "settings", "reason"),
    [
        ("city-street", {"signal": []}, {}, "no signal to time"),
        ("city-street", {"signal.0.red": 0}, {}, "none is ever red"),
        ("city-street", {"signal.0.green": 0}, {}, "signal.0.green.*stays red"),
        ("city-street", {"signal.0.red": 1e8}, {"only": "offsets"}, "longer than the run"),
        ("city-street", {"inflow.total": 0}, {}, "no demand"),
        ("city-street", {"signal": [{"position": 5 * n} for n in range(1, 52)]}, {}, "the limit is 50"),
        ("phantom-jam", {"model": "coupled", "signal.0.position": 50}, {}, "open road with an inflow"),
        ("paper-free-20", {}, {}, "paper's model"),
        ("arterial", {}, {"least_green": 70}, "Market Street needs at least 70 s of green and 70 s of red"),
        ("arterial", {}, {"least_green": float("nan")}, "least_green"),
        ("arterial", {}, {"seed": 1.5}, "seed"),
        ("arterial", {}, {"only": "splits"}, "only"),
    ],
)
def test_refusals(source, changes, settings, reason):
    scenario = solver.load(source, changes)
    with pytest.raises(solver.ScenarioError, match=reason):
        solver.optimise(scenario, **settings)


@pytest.mark.parametrize(("line", "reason"), [("--out street.toml", "street.toml"), ("--seed -1", "--seed")])
def test_the_command_refuses_before_it_runs(hetaro, two_signals, capsys, line, reason):
    assert hetaro(line) == 2
    said = capsys.readouterr()
    assert reason in said.err and not said.out and solver.load("street.toml") == two_signals


def test_the_diagram_follows_each_green_to_the_next_signal():
    street = lane([{"position": 200, "offset": 10}, {"position": 500}], **{"opposite.total": 0.1})
    found, travel = bands(solver.Optimisation(street).junctions, street, 120), 300 / street.car.max_speed
    assert {(10, 40), (70, 100)} <= set(reds(street.signal[0], 0, 120))
    assert {(False, 200, 500, 44, 70), (False, 200, 500, 104, 130), (True, 500, 200, -26, 0)} <= {
        band[:5] for band in found
    }
    assert [band.travel for band in found] == pytest.approx([travel] * len(found))


def test_short_runs_start_with_nobody_on_the_road_or_waiting(two_signals):
    street = two_signals.updated({"vehicle.bus": {}, "initial.bus_density": 0.01, "inflow.car_waiting": 50})
    base = ShortRuns(street, solver.Optimisation(street).junctions).base
    assert not base.initial_occupancy().any() and base.waiting_at_start("car") == 0

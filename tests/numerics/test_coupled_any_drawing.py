"""Invariants of the coupled model, and its answers to starts and steps that it cannot take as they are."""

import numpy as np
import pytest
from cases import JAM, assert_physical, block, every_step, far_from_the_paper, random_coupled, run, scenario, staircase

import solver
from solver.models.coupled import two_class_flux


@pytest.mark.parametrize("seed", range(130))
@pytest.mark.slow
def test_any_drawing_stays_physical_and_keeps_its_vehicles(seed):
    case = random_coupled(seed) if seed < 100 else far_from_the_paper(random_coupled(seed), seed)
    assert_physical(case)


@pytest.mark.parametrize("seed", range(16))
@pytest.mark.slow
def test_skipping_the_tests_in_free_flow_changes_no_bit(monkeypatch, seed):
    rng = np.random.default_rng(seed)
    levels = rng.uniform(0, 1.3, 12) * (rng.random(12) < 0.8)
    changes = {"initial.total_density": staircase(200, levels), "motorcycle_share": [0, 0.2, 0.5, 1][seed % 4]}
    changes |= {"run.duration": 3, "run.scheme": ["muscl", "upwind"][seed // 8], "signal": [{"position": 100}]}
    case = scenario("coupled", changes | {"motorcycle.max_occupancy": rng.choice([0.85, 0.5, 0.3])})
    case = case.updated(
        {"road.width": 12 * max(case.initial_occupancy().max() / 0.7, 0.25) * 0.85 / case.full_occupancy}
    )
    monkeypatch.setattr(two_class_flux, "short_tile_size", lambda: 2)
    skipping = solver.simulate(case, "numpy")
    monkeypatch.setattr(two_class_flux, "free_below", lambda work: -1.0)
    assert np.array_equal(skipping.cells, solver.simulate(case, "numpy").cells)


@pytest.mark.slow
def test_many_signals_and_narrowings_each_do_their_part():
    rng, places = np.random.default_rng(0), np.arange(5, 200, 5)
    signals = [{"position": x, "red": rng.uniform(1, 3), "green": rng.uniform(1, 3)} for x in places]
    narrowings = [{"start": x, "end": x + 10, "width": rng.uniform(1.2, 12)} for x in places[:-1]]
    road = {"signal": signals, "narrowing": narrowings, "detector": [{"position": x} for x in places]}
    case = solver.load("paper-free-20", {**road, "model": "coupled", "initial.total_density": 0.15, "run.duration": 6})
    frames, summary = every_step(case)
    middle = (frames.time[1:] + frames.time[:-1]) / 2
    for signal, detector in zip(signals, frames.detectors, strict=True):
        red = middle % (signal["red"] + signal["green"]) < signal["red"]
        assert not detector.car.count[1:][red].any() and detector.car.count[1:][~red].any()
    widths = [min([12] + [n["width"] for n in narrowings if n["start"] < x < n["end"]]) for x in frames.x]
    assert (6.4 * frames.car.density + 0.96 * frames.motorcycle.density) / widths == pytest.approx(frames.occupancy)
    assert frames.occupancy.max() <= 0.85 * (1 + 1e-12)
    assert summary["car"]["vehicles_end"] == pytest.approx(24, rel=1e-12)


def test_an_overfull_start_is_refused_naming_the_place():
    with pytest.raises(solver.ScenarioError, match="from 50 m to 70 m"):
        run("coupled", {"initial.car_density": block(50, 70, 1.7)})
    with pytest.raises(solver.ScenarioError, match="from 80 m to 120 m"):
        run("coupled", {"initial.car_density": 0.5, "narrowing": [{"start": 80, "end": 120, "width": 3}]})


def test_a_speed_above_equilibrium_is_capped_and_said():
    changes = {"initial.car_density": block(50, 100, 0.8), "run.duration": 3}
    capped, plain = run("coupled", {**changes, "initial.car_speed": 30}), run("coupled", changes)
    np.testing.assert_array_equal(capped.cells, plain.cells)
    (warning,) = capped.warnings
    assert "car speed is above equilibrium between 50 m and 100 m" in warning


def test_a_step_too_long_is_split_with_one_warning():
    split, short = (run("coupled", {"run.time_step": step, "run.duration": 2}) for step in (0.5, 0.5 / 3))
    assert [" split " in warning for warning in split.warnings] == [True]
    assert short.warnings == []
    np.testing.assert_allclose(split.cells, short.cells, atol=1e-10)


def test_cars_that_jam_later_filter_through_standing_motorcycles():
    changes = {"motorcycle.max_occupancy": 0.2, "car.max_occupancy": 0.9, "run.duration": 5}
    result = run("coupled", {**changes, "initial.motorcycle_density": 2.5, "initial.car_density": block(0, 50, 0.2)})
    np.testing.assert_allclose(result.motorcycle.density, 2.5, rtol=1e-12)
    assert result.summary["car"]["mean_speed_m_s"] > 8


def test_a_narrowing_to_a_tenth_passes_a_tenth():
    road = {"narrowing": [{"start": 100, "end": 105, "width": 1.2}], "detector": [{"position": 100}]}
    result = run("coupled", {**road, "initial.car_density": block(0, 100, JAM), "run.duration": 5})
    assert result.detectors[0].car.flow[1:] == pytest.approx(0.4786875, rel=0.005)

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import solver
from solver.analysis.stability import growth_rate, mean_density, verdict

PAPER = solver.load("paper-congested-20")
PSI = 5.312 / 12
CALM = PAPER.updated({"car.max_speed": 0.5, "car.pressure_exponent": 1})  # p′ = ψ exceeds −v_e′ = 0.68ψ
WAVES = np.array([1.0, 10, 200, 1e4])


def roots(scenario, density, wavelength):
    car, k = scenario.car, 2 * np.pi / wavelength
    pressure = car.pressure_exponent * (PSI * density) ** car.pressure_exponent
    slowing = car.max_speed * PSI * density / car.max_occupancy
    return np.roots([1, 1 / car.relaxation_time - 1j * k * pressure, -1j * k * slowing / car.relaxation_time])


def test_rates_of_the_papers_dense_stretch():
    assert [float(f"{rate:.3g}") for rate in growth_rate(PAPER, "car", 0.6, np.array([200, 10]))] == [0.0380, 0.596]


@given(st.floats(0.01, 1.6), st.floats(0.01, 30), st.floats(0.1, 10), st.floats(0.01, 100))
def test_the_rate_is_the_larger_root_and_the_verdict_is_its_sign(density, speed, exponent, tau):
    scenario = PAPER.updated({"car.max_speed": speed, "car.pressure_exponent": exponent, "car.relaxation_time": tau})
    rates = growth_rate(scenario, "car", density, WAVES)
    assert rates == pytest.approx([roots(scenario, density, wave).real.max() for wave in WAVES], rel=1e-8, abs=1e-12)
    assert verdict(scenario, "car", density).stable == (rates <= 0).all()


def test_very_long_waves_keep_their_digits():
    _, _, pressure, speed = verdict(PAPER, "car", 0.6)
    k = 2 * np.pi / 1e12
    rate = growth_rate(PAPER, "car", 0.6, np.array([1e12, np.inf]))
    assert rate == pytest.approx([2.5 * (0.6 * k) ** 2 * speed * (speed - pressure), 0], rel=1e-12, abs=0)


def test_the_printed_criterion_is_the_reverse():
    slopes = 2.12 * PSI * (0.6 * PSI) ** 1.12, 13.8 * PSI / 0.74
    assert verdict(PAPER, "car", 0.6) == pytest.approx((False, True, *slopes))
    assert verdict(CALM, "car", 0.6)[:2] == (True, False)


@pytest.mark.parametrize(
    ("changes", "density"),
    [
        ({"car.relaxation_time": "inf"}, 0.6),
        ({"car.pressure_exponent": 0.1}, 0.0),
        ({}, 1.8),
        ({"model": "coupled"}, 0.6),
        ({"model": "coupled"}, 1.8),
    ],
)
def test_neutral_cases(changes, density):
    scenario = PAPER.updated(changes)
    found = verdict(scenario, "car", density)
    assert found.stable and np.isfinite(found[2:]).all()
    assert (found.stable_as_printed is None) == (scenario.model == "coupled")
    assert (growth_rate(scenario, "car", density, WAVES) == 0).all()


def test_a_class_with_no_share_is_the_limit_of_a_small_one():
    none, few = (growth_rate(PAPER.updated({"motorcycle_share": s}), "motorcycle", 0.6, WAVES) for s in (0, 1e-7))
    assert none == pytest.approx(few, rel=1e-6)


def measured_rate(scenario, cells):
    """From a 50 m wave, once the other root has faded."""
    x = np.linspace(0, 50, 201)
    wave = np.column_stack([x, 0.6 + 1e-6 * np.sin(2 * np.pi * x / 50)]).tolist()
    run = {"run.cells": cells, "run.duration": 16, "run.record_every": 4, "run.time_step": 2 / cells}
    result = solver.simulate(scenario.updated({"road.length": 50, "initial.total_density": wave, **run}))
    size = np.abs(np.fft.rfft(result.car.density)[:, 1])
    return np.log(size[-1] / size[-2]) / 4


@pytest.mark.slow
def test_a_simulated_wave_grows_at_the_formulas_rate():
    exact = growth_rate(PAPER, "car", 0.6, np.array([50.0]))[0]
    coarse, fine = measured_rate(PAPER, 100), measured_rate(PAPER, 200)
    assert coarse < fine < exact
    # The scheme's diffusion is proportional to the cell size, so two grids remove it.
    assert 2 * fine - coarse == pytest.approx(exact, rel=0.005)


def test_a_simulated_wave_keeps_its_size_in_the_coupled_model():
    assert measured_rate(PAPER.updated({"model": "coupled", "motorcycle_share": 0}), 100) == pytest.approx(0, abs=1e-3)


def test_mean_density():
    assert mean_density(PAPER) == pytest.approx((0.3 * 130 + 0.6 * 50 + 0.1 * 20) / 200)


@pytest.mark.parametrize(("density", "wave", "key"), [(-1, 1, "total_density"), (0.5, 0, "wavelength")])
def test_bad_input_is_refused(density, wave, key):
    with pytest.raises(solver.ScenarioError, match=key):
        growth_rate(PAPER, "car", density, np.array([wave]))

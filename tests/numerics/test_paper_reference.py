"""The paper model is the paper's: against a separate implementation's data, and against plain Roe."""

import itertools
from pathlib import Path

import numpy as np
import pytest
from cases import every_step, jump, run, scenario, staircase
from plain_roe import plain_roe

import solver
from solver.inputs.vehicles import BASE_CLASSES

REFERENCE = np.genfromtxt(Path(__file__).parents[1] / "data/paper_cases.csv", delimiter=",", names=True, dtype=None)


@pytest.mark.parametrize("preset", ["paper-free-20", "paper-free-90", "paper-congested-20", "paper-congested-90"])
@pytest.mark.slow
def test_preset_matches_the_reference(preset):
    result, rows = solver.simulate(solver.load(preset)), REFERENCE[REFERENCE["preset"] == preset]
    frame, cell = np.searchsorted(result.time, rows["time_s"]), np.searchsorted(result.x, rows["x_m"])
    assert len(rows) == 200
    worst = max(
        np.abs(result.field(name, quantity)[frame, cell] - rows[f"{name}_{quantity}_{unit}"]).max()
        for name in BASE_CLASSES
        for quantity, unit in (("density", "veh_m"), ("speed", "m_s"))
    )
    print(f"{preset}: largest difference {worst:.1e}")
    assert worst < 1e-9
    assert result.warnings == []
    peaks = {
        "paper-congested-20": ("car", [87.5, 32.5, 182.5]),
        "paper-congested-90": ("motorcycle", [142.5, 132.5, 127.5]),
    }
    if preset in peaks:
        name, positions = peaks[preset]
        assert result.x[result.field(name, "density")[[20, 40, 60]].argmax(axis=1)].tolist() == positions


@pytest.mark.parametrize(("cells", "peak", "digits"), [(40, 0.513, 3), (80, 1.27, 2), (200, 4.3, 1)])
@pytest.mark.slow
def test_the_peak_grows_as_the_grid_is_refined(cells, peak, digits):
    frames, _ = every_step(solver.load("paper-congested-20", {"run.cells": cells, "run.time_step": 2 / cells}))
    assert round(frames.car.density.max(), digits) == peak


def test_a_drawn_step_grows_to_five_times_the_cars_part_of_the_limit():
    result = run("paper", {"initial.total_density": jump(100, 0.5, 1.0), "run.time_step": 0.05})
    assert result.car.density.max() / 0.8 == pytest.approx(5.01, abs=0.01)


@pytest.mark.parametrize("seed", range(18))
@pytest.mark.slow
def test_ordinary_drawings_get_plain_roe(seed):
    rng = np.random.default_rng(seed)
    share, levels = rng.choice([0.2, 0.5, 0.9]), rng.choice([0.02, 1.0, *rng.uniform(0.02, 1, 4)], 6, replace=False)
    total = [levels[:2].repeat(20), levels[np.sort(rng.integers(6, size=40))], rng.uniform(0.02, 1, 40)][seed % 3]
    changes = {"motorcycle_share": share, "initial.total_density": staircase(200, total)}
    frames, _ = every_step(scenario("paper", {**changes, "run.time_step": 0.05, "run.duration": 10}))
    for name in BASE_CLASSES:
        expected = np.array(list(itertools.islice(plain_roe(name, total, share), 200)))
        np.testing.assert_allclose(frames.field(name, "density")[1:], expected[:, 0], rtol=0, atol=1e-10)
        np.testing.assert_allclose(frames.field(name, "speed")[1:], expected[:, 1], rtol=0, atol=1e-10)

"""Whatever is drawn runs, and what goes wrong is said once."""

import numpy as np
import pytest
from cases import NO_RELAXATION, block, every_step, far_from_the_paper, jump, random_paper, random_scaled, run, scenario

import solver
from solver.inputs.vehicles import BASE_CLASSES
from solver.models.paper import forward_waves, step


@pytest.mark.parametrize("seed", range(120))
@pytest.mark.slow
def test_any_drawing_stays_valid_and_keeps_its_vehicles(seed):
    case = random_paper(seed) if seed < 100 else far_from_the_paper(random_paper(seed), seed)
    frames, summary = every_step(case)
    assert frames.time[-1] == case.run.duration
    assert np.isfinite(frames.cells).all()
    for name in BASE_CLASSES:
        figures, density = summary[name], frames.field(name, "density")
        assert density.min() >= 0
        assert frames.field(name, "speed").min() > -1e-9
        start = density[0].sum() * case.cell_size + figures["entered"]
        assert density[-1].sum() * case.cell_size + figures["exited"] == pytest.approx(start, rel=1e-12, abs=0)


@pytest.mark.slow
def test_a_ring_keeps_its_vehicles_through_a_long_overfilled_run():
    result = run("paper", {"initial.total_density": jump(100, 0.5, 1.0), "run.duration": 600})
    assert len(result.warnings) == 1
    for name in BASE_CLASSES:
        vehicles = result.field(name, "density").sum(axis=1)
        assert vehicles == pytest.approx(vehicles[0], rel=1e-12, abs=0)


@pytest.mark.parametrize(("share", "absent"), [(0, "motorcycle"), (1, "car")])
def test_an_absent_class_is_the_limit_of_a_rare_one(share, absent):
    without, rare = (run("paper", {"motorcycle_share": s, "run.duration": 5}) for s in (share, abs(share - 1e-7)))
    assert not without.field(absent, "density").any()
    np.testing.assert_allclose(without.field(absent, "speed"), rare.field(absent, "speed"), atol=1e-4)


def test_a_class_drawn_against_a_share_of_zero_is_kept_and_said():
    drawing = {"initial.car_density": 0.3, "initial.motorcycle_density": block(0, 100, 0.2)}
    result = run("paper", {**drawing, "motorcycle_share": 0, "run.duration": 2})
    assert result.summary["motorcycle"]["vehicles_end"] == pytest.approx(20)
    assert len(result.warnings) == 1
    assert "0.25" in result.warnings[0]


@pytest.mark.parametrize(("step", "relaxation_time", "parts"), [(0.5, 2.5, 2), (0.05, 0.01, 6)])
def test_a_step_too_long_is_split_with_one_warning(step, relaxation_time, parts):
    changes = {"car.relaxation_time": relaxation_time, "run.duration": 2}
    split, short = (run("paper", {**changes, "run.time_step": length}) for length in (step, step / parts))
    assert [" split " in warning for warning in split.warnings] == [True]
    assert short.warnings == []
    np.testing.assert_allclose(split.cells, short.cells, atol=1e-10)


def test_the_step_allows_for_a_middle_state_faster_than_either_cell():
    # Cell speeds give a Courant number of 0.8, but the middle state's λ₁ is near −γ·10 m/s.
    changes = {"initial.total_density": 0.3, "initial.car_speed": jump(100, 10, 0), "run.time_step": 0.4}
    result = run("paper", {**changes, "motorcycle_share": 0, "motorcycle.max_speed": 1, "run.duration": 0.4})
    assert result.summary["steps"] > 1


def test_overfilling_is_reported_once_with_its_time_and_place():
    changes = {"initial.total_density": jump(100, 0.5, 0.9), "run.time_step": 0.05, "run.duration": 20}
    frames, summary = every_step(scenario("paper", changes))
    total = frames.car.density + frames.motorcycle.density
    first = np.flatnonzero(total.max(axis=1) > 1)[0]
    (warning,) = summary["warnings"]
    assert f"t = {frames.time[first]:.4g} s, x = {frames.x[total[first].argmax()]:g} m" in warning
    assert "unstable" in warning
    assert total.max() > 2


def test_a_full_jam_at_the_limit_is_not_an_overfill():
    assert run("paper", {"initial.total_density": 1.0, "run.duration": 5}).warnings == []


def test_a_start_with_waves_too_fast_to_follow_is_refused():
    with pytest.raises(solver.ScenarioError, match="motorcycle_share"):
        run("paper", {"motorcycle_share": 1e-6, "initial.motorcycle_density": 0.5})


def test_a_trace_with_an_absurd_momentum_does_no_harm_when_traffic_returns():
    case = scenario("paper", {"initial.total_density": jump(100, 1e-19, 1e-22), "run.duration": 3, **NO_RELAXATION})
    simulation = solver.Simulation(case)
    simulation._state.work.classes[1].cells[0].momentum[21:] = -1e-17  # as Roe can leave it in a cell that it empties
    *_, last = simulation
    assert last.time[-1] == 3 and last.car.speed.min() > 0


def slowing_down(seed):
    """With a high exponent, the middle state of this jump has the fastest wave."""
    start = {"initial.total_density": 0.1, "initial.car_speed": jump(100, 13, 7.5), "road.ends": "open"}
    return scenario("paper", {**start, "car.pressure_exponent": 0.5 * (seed + 1), "run.duration": 2})


@pytest.mark.parametrize("seed", range(16))
@pytest.mark.parametrize("draw", [random_paper, random_scaled, slowing_down])
@pytest.mark.slow
def test_skipping_the_tests_where_all_waves_run_forward_changes_no_bit(monkeypatch, draw, seed):
    case = draw(seed).updated({"run.scheme": "roe"})
    monkeypatch.setattr(step, "tile_size", lambda: 2)
    skipping = solver.simulate(case, "numpy")
    monkeypatch.setattr(forward_waves, "fastest_if_all_forward", lambda *_: 0.0)
    plain = solver.simulate(case, "numpy")
    assert np.array_equal(skipping.cells, plain.cells) and skipping.summary == plain.summary

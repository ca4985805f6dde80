"""Shocks against closed forms, in the close frames that the window keeps and in recorded ones."""

import numpy as np
import pytest

import solver
from solver.analysis.characteristics import characteristics
from solver.analysis.shocks import find_shocks
from solver.analysis.vehicles import paths
from solver.inputs.vehicles import BASE_CLASSES
from solver.results import joined

pytestmark = pytest.mark.filterwarnings("error")

TOP_SPEED, JAM = 13.8, 1.3875
CARS = {"model": "coupled", "motorcycle_share": 0, "road.ends": "open", "run.cells": 200, "run.duration": 6}
FROZEN = {"motorcycle.relaxation_time": "inf", "car.relaxation_time": "inf"}
SCHEMES = [("coupled", "muscl"), ("coupled", "upwind"), ("paper", "roe"), ("paper", "godunov")]


def films(changes, start=None):
    """The same run as the window sees it, and as recorded."""
    scenario = (start or solver.Scenario()).updated(changes)
    watched = joined(list(solver.Simulation(scenario, watch_every=scenario.road.length / TOP_SPEED / 200)))
    return watched, watched.take(watched.recorded)


def jump(left, right, position=100):
    return [[position, left], [position, right]]


def riemann(left, right):
    return {"initial.total_density": jump(left[0], right[0]), "initial.car_speed": jump(left[1], right[1])}


def assert_speed(what, shock, exact, settled=0):
    """Measured and Rankine-Hugoniot speeds are within 2 % in every frame from `settled` on."""
    later = shock.time >= settled
    errors = [np.abs(speed[later] / exact - 1).max() for speed in (shock.speed, shock.rankine_hugoniot)]
    print(f"{what}: {exact:.4f} m/s; measured off by {errors[0]:.2%}, Rankine-Hugoniot by {errors[1]:.2%}")
    assert max(errors) < 0.02


@pytest.mark.parametrize("scheme", ["muscl", "upwind"])
@pytest.mark.parametrize(("left", "right"), [(0.1, 0.5), (0.4, JAM), (0, 0.3), (0.6, 0.65), (1.2, 1.3)])
@pytest.mark.slow
def test_a_riemann_shock_moves_at_the_slope_of_its_chord(scheme, left, right):
    exact = TOP_SPEED * (1 - (left + right) / JAM)
    for frames in films({**CARS, "run.scheme": scheme, "initial.total_density": jump(left, right)}):
        (shock,) = find_shocks(frames)
        assert_speed("cars", shock, exact)
        assert (shock.classes, shock.birth, shock.time[-1]) == (("car",), (0, 100), 6)
        assert shock.position == pytest.approx(100 + exact * shock.time, abs=0.25)
        assert shock.left["car"][0] == pytest.approx(left, abs=0.05 * (right - left))
        assert shock.right["car"][0] == pytest.approx(right, abs=0.05 * (right - left))


@pytest.mark.parametrize("occupancy", [0.3, 0.45, 0.7])
def test_a_shock_in_mixed_traffic(occupancy):
    area, top, jam = np.array([[0.96, 6.4], [11, 13.8], [0.85, 0.74]])
    left = np.array([0.3, 0.15])
    before, after = top * (1 - area @ left / 12 / jam), top * (1 - occupancy / jam)
    # Each class's jump condition gives its density for a trial speed. The slow shock is the one with this occupancy.
    low, high = -20, after.min()
    for _ in range(60):
        exact = (low + high) / 2
        right = left * (before - exact) / (after - exact)
        low, high = (exact, high) if area @ right / 12 < occupancy else (low, exact)
    drawing = {f"initial.{name}_density": jump(left[kind], right[kind]) for kind, name in enumerate(BASE_CLASSES)}
    for frames in films({**CARS, **drawing}):
        (shock,) = find_shocks(frames)
        assert shock.classes == BASE_CLASSES
        assert_speed("mixed", shock, exact)


@pytest.mark.slow
def test_a_red_light_sends_back_two_shocks_and_is_not_one_itself():
    road = {"road.length": 60, "run.cells": 120, "run.duration": 20, "signal": [{"position": 60, "green": 0}]}
    for frames in films({**CARS, **road, "motorcycle_share": 0.5, "initial.total_density": 0.3}):
        tail, filtering = find_shocks(frames)
        assert (tail.classes, filtering.classes) == (BASE_CLASSES, ("motorcycle",))
        assert_speed("tail", tail, -1.573, settled=5)
        assert_speed("filtering", filtering, -0.590, settled=12)  # it takes this long to get 14 cells from the line


def test_only_the_shock_of_a_shock_and_a_contact_is_marked():
    middle = 0.3 + (10 - 1) * JAM / TOP_SPEED
    for frames in films({**CARS, **FROZEN, **riemann((0.3, 10), (0.6, 1)), "run.cells": 400, "run.duration": 8}):
        (shock,) = find_shocks(frames)
        assert_speed("before a contact", shock, (middle - 3) / (middle - 0.3), settled=4)


@pytest.mark.parametrize("scheme", ["roe", "godunov"])
def test_a_shock_of_the_paper_model(scheme):
    drop = (6.4 / 12 * 5) ** 2.12 - (6.4 / 12 * 2) ** 2.12
    problem = riemann((2, 2 + 5 * drop / 3), (5, 2 + 2 * drop / 3))
    for frames in films({**CARS, **FROZEN, **problem, "model": "paper", "run.scheme": scheme}):
        (shock,) = find_shocks(frames)
        assert_speed("paper", shock, 2, settled=2)


def test_a_standing_shock_is_marked():
    for frames in films({**CARS, "initial.total_density": jump(0.3, JAM - 0.3)}):
        (shock,) = find_shocks(frames)
        assert np.abs([shock.speed, shock.rankine_hugoniot]).max() < 1e-9


def test_a_shock_keeps_its_speed_up_to_an_open_end():
    for frames in films({**CARS, "initial.total_density": jump(0.05, 0.15), "run.duration": 10}):
        (shock,) = find_shocks(frames)
        assert_speed("leaving", shock, TOP_SPEED * (1 - 0.2 / JAM))
        assert shock.position[-1] > 185


@pytest.mark.parametrize("swing", [0.15, 0.3])
@pytest.mark.slow
def test_a_sine_wave_breaks_when_and_where_its_characteristics_cross(swing):
    x = np.linspace(0, 200, 801)
    wave = np.column_stack([x, 0.5 + swing * np.sin(np.pi * x / 100)]).tolist()
    breaking = JAM / (2 * TOP_SPEED * swing * np.pi / 100)
    changes = {"road.ends": "ring", "run.cells": 400, "run.duration": round(1.4 * breaking), "run.record_every": 0.25}
    for frames in films({**CARS, **changes, "initial.total_density": wave}):
        (shock,) = find_shocks(frames)
        time, position = shock.birth
        print(f"sine: born at {time:.2f} s for {breaking:.2f} s")
        assert time == pytest.approx(breaking, rel=0.1)
        assert position == pytest.approx(TOP_SPEED * (1 - 1 / JAM) * time, abs=0.5)


@pytest.mark.parametrize(("model", "scheme"), SCHEMES)
@pytest.mark.parametrize(("left", "right"), [(1, 0), (0.5, 0.1), (0.4, 0.4), (0, 0)])
def test_a_fan_or_uniform_traffic_gets_no_mark(model, scheme, left, right):
    changes = {"model": model, "run.scheme": scheme, "motorcycle_share": 0.5, "run.cells": 100}
    for frames in films({**CARS, **changes, "initial.total_density": jump(left, right)}):
        assert find_shocks(frames) == []


@pytest.mark.parametrize(("model", "scheme"), SCHEMES)
@pytest.mark.parametrize(
    ("left", "right"), [((0.2, 3), (1, 3)), ((1, 3), (0.2, 3)), ((0, 3), (0.5, 3)), ((0.3, 1), (0.3, 8))]
)
def test_a_contact_gets_no_mark(model, scheme, left, right):
    changes = {"model": model, "run.scheme": scheme, "run.cells": 100}
    for frames in films({**CARS, **FROZEN, **changes, **riemann(left, right)}):
        assert find_shocks(frames) == []


def test_the_smear_of_a_contact_beside_a_shock_gets_no_mark():
    for frames in films({**CARS, **FROZEN, **riemann((0.2, 5), (0.9, 3)), "run.scheme": "upwind", "run.duration": 8}):
        (shock,) = find_shocks(frames)
        braking = np.diff(frames.car.speed[-1]).argmin() + 1  # the contact is at 124 m
        assert shock.position[-1] == pytest.approx(braking, abs=1)
        assert braking < 112


@pytest.mark.parametrize(
    ("left", "right", "count"),
    [((0.17, 1.23), (1.5, 0), 0), ((0, 0.9), (1.7, 0.1), 0), ((6.9, 0), (0.07, 0.5), 1), ((3.1, 0.2), (8.3, 0.05), 2)],
)
@pytest.mark.slow
def test_the_dip_after_a_fan_and_the_ripples_behind_a_shock_get_no_mark(left, right, count):
    drawing = {f"initial.{name}_density": jump(left[kind], right[kind]) for kind, name in enumerate(BASE_CLASSES)}
    for frames in films({**CARS, **drawing, "run.cells": 400}):
        assert [shock.time[-1] for shock in find_shocks(frames)] == [6] * count


def test_a_change_of_mix_at_one_speed_gets_no_mark():
    occupancy = (13.8 - 11) / (13.8 / 0.74 - 11 / 0.85)
    cars, motorcycles = jump(12 * occupancy / 6.4, 0), jump(0, 12 * occupancy / 0.96)
    for frames in films({**CARS, "initial.car_density": cars, "initial.motorcycle_density": motorcycles}):
        assert find_shocks(frames) == []


def test_the_edges_of_a_narrowing_get_no_mark():
    road = {"narrowing": [{"start": 80, "end": 120, "width": 6}], "initial.total_density": 0, "inflow.total": 1}
    for frames in films({**CARS, **road, "run.cells": 100, "run.duration": 20}):
        assert find_shocks(frames) == []


@pytest.mark.parametrize(("left", "right", "start"), [(0.1, 0.5, 180), (0.9, 1.3, 20), (0.1, 0.5, 0)])
def test_a_shock_is_followed_across_the_seam(left, right, start):
    exact, fan = TOP_SPEED * (1 - (left + right) / JAM), (start + 100) % 200
    edges = sorted([jump(left, right, start), jump(right, left, fan)])
    for frames in films({**CARS, "road.ends": "ring", "initial.total_density": edges[0] + edges[1]}):
        (shock,) = find_shocks(frames)
        assert_speed("ring", shock, exact)
        assert shock.travelled[-1] == pytest.approx(6 * exact, abs=0.25)
        x, time = shock.path()
        if start:
            (gap,) = np.flatnonzero(np.isnan(x))
            assert x[[gap - 1, gap + 1]].tolist() == ([200, 0] if exact > 0 else [0, 200])
            assert time[[gap - 1, gap + 1]] == pytest.approx(20 / abs(exact), abs=0.03)


def test_two_shocks_merge_into_one():
    drawing = jump(0.1, 0.5, 60) + jump(0.5, 1.2, 100)
    meeting = 40 / (TOP_SPEED * 1.1 / JAM)
    for frames in films({**CARS, "initial.total_density": drawing, "run.duration": 9}):
        lost, survivor = sorted(find_shocks(frames), key=lambda shock: shock.time[-1])
        assert lost.time[-1] == pytest.approx(meeting, abs=1)
        assert_speed("merged", survivor, TOP_SPEED * (1 - 1.3 / JAM), settled=6)
        assert (lost.at(6), survivor.time[survivor.at(6.001)]) == (None, 6)


@pytest.mark.parametrize(
    ("preset", "count"),
    [("paper-free-20", 2), ("paper-congested-20", 4), ("green-light", 0), ("shock-forming", 1), ("road-works", 1)],
)
@pytest.mark.slow
def test_presets_have_the_same_marks_at_either_frame_rate(preset, count):
    watched, recorded = (find_shocks(frames) for frames in films({"run.duration": 12}, solver.load(preset)))
    assert len(watched) == len(recorded) == count
    for shocks in (watched, recorded):
        shocks.sort(key=lambda shock: (shock.classes, shock.position[-1]))
    for close, far in zip(watched, recorded, strict=True):
        assert close.time[0] == pytest.approx(far.time[0], abs=1)
        assert close.position[-1] == pytest.approx(far.position[-1])


def test_pause_can_cancel_and_one_frame_has_no_shock():
    def cancel():
        raise InterruptedError

    frames, _ = films({"run.duration": 3})
    assert find_shocks(frames.take([0])) == []
    with pytest.raises(InterruptedError):
        find_shocks(frames, cancel)


def any_drawing(seed):
    rng = np.random.default_rng(seed)
    cells, model = int(rng.choice([2, 3, 8, 40])), ["paper", "coupled"][seed % 2]
    levels = [np.zeros(cells), rng.random(cells) < 0.2, rng.random(cells), 10 ** rng.uniform(-25, 0, cells)]
    faces = np.linspace(0, 200, cells + 1).repeat(2)[1:-1]
    changes = {
        "model": model,
        "motorcycle_share": float(rng.choice([0, 1, 0.2, 0.9])),
        "road.ends": str(rng.choice(["ring", "open"])),
        "initial.total_density": np.column_stack([faces, levels[seed // 2 % 4].repeat(2)]).tolist(),
        "run.cells": cells,
        "run.duration": 8,
        "run.record_every": float(rng.choice([1, 8])),
    }
    if rng.random() < 0.4:
        changes["initial.car_speed"] = np.column_stack([faces, rng.uniform(0, 12, cells).repeat(2)]).tolist()
    if model == "coupled" and rng.random() < 0.5:
        changes["signal"] = [{"position": float(rng.choice([0, 90, 200])), "red": 3, "green": 2}]
    return changes


@pytest.mark.parametrize("seed", range(40))
def test_any_drawing_gives_finite_marks_and_lines_on_the_road(seed):
    for frames in films(any_drawing(seed)):
        shocks = find_shocks(frames)
        assert all(np.isfinite([shock.speed, shock.rankine_hugoniot]).all() for shock in shocks)
        lines = [shock.path() for shock in shocks]
        lines += [trace(frames, name, 12) for name in BASE_CLASSES for trace in (characteristics, paths)]
        for x, time in lines:
            drawn = ~np.isnan(x)
            assert np.array_equal(drawn, ~np.isnan(time))
            assert np.all((x[drawn] >= 0) & (x[drawn] <= 200) & (time[drawn] >= 0) & (time[drawn] <= 8))
            assert not np.any(np.diff(time) < -1e-12)

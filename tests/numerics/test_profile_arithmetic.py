import numpy as np
import pytest

from solver.inputs import profiles

RAMP_AND_DROP = ((10.0, 1.0), (20.0, 3.0), (20.0, 0.5))
PLACES = np.linspace(-20, 120, 1401) + 0.013


def random_profile(rng):
    x = np.sort(rng.integers(-2, 22, 12) * 5.0)
    return tuple(zip(x.tolist(), rng.choice([0, 1, *rng.random(3)], 12).tolist(), strict=True))


def test_ends_extend_and_a_jump_has_two_sides():
    assert profiles.evaluate(RAMP_AND_DROP, [0, 15, 20, 99]).tolist() == [1, 2, 0.5, 0.5]
    assert profiles.evaluate(RAMP_AND_DROP, 20, from_left=True).tolist() == [3]


def test_cell_averages_are_exact():
    assert profiles.cell_averages(RAMP_AND_DROP, np.array([0, 15, 30.0])) == pytest.approx([17.5 / 15, 17.5 / 15])
    assert profiles.cell_averages(0.3, np.linspace(0, 7, 4)).tolist() == [0.3] * 3


def test_a_jump_a_rounding_away_from_a_face_does_not_leak():
    jump = ((0.1 + 0.2, 0.0), (0.1 + 0.2, 1.0))
    assert profiles.cell_averages(jump, np.array([0, 0.3, 0.6])).tolist() == [0, 1]


@pytest.mark.parametrize("seed", range(15))
def test_operations_agree_with_pointwise_values(seed):
    rng = np.random.default_rng(seed)
    first, second = random_profile(rng), random_profile(rng)
    values = np.interp(PLACES, *np.transpose(first))
    stroke = np.where((PLACES > 30) & (PLACES < 55), np.interp(PLACES, [30, 55], [0.2, 0.7]), values)
    for profile, at, expected in [
        (first, PLACES, values),
        (profiles.added(first, second), PLACES, values + np.interp(PLACES, *np.transpose(second))),
        (profiles.scaled(first, 3, 2), 2 * PLACES, 3 * values),
        (profiles.spliced(first, [30, 55], [0.2, 0.7]), PLACES, stroke),
    ]:
        np.testing.assert_allclose(profiles.evaluate(profile, at), expected, atol=1e-12)


@pytest.mark.parametrize("seed", range(15))
def test_averages_hold_on_any_grid_and_staircases_come_back_exactly(seed):
    rng = np.random.default_rng(seed)
    profile, cells = random_profile(rng), int(rng.integers(2, 50))
    faces = np.linspace(0, 100, cells + 1)
    averages = profiles.cell_averages(profile, faces)
    samples = np.interp((np.arange(cells * 2000) + 0.5) / (cells * 20), *np.transpose(profile))
    np.testing.assert_allclose(averages, samples.reshape(cells, -1).mean(axis=1), atol=1e-3)
    np.testing.assert_array_equal(profiles.cell_averages(profiles.from_cells(faces, averages), faces), averages)


@pytest.mark.parametrize(
    ("value", "reason"),
    [
        (-1, "from 0 to 5"),
        (float("nan"), "finite"),
        (True, "must be a number"),
        ([], "at least one"),
        ([[0, 1, 2]], "point 1 must be a pair"),
        ([[5, 1], [4, 1]], "point 2 at 4 follows 5"),
    ],
)
def test_bad_profiles_are_refused_with_the_reason(value, reason):
    with pytest.raises(ValueError, match=reason):
        profiles.checked(value, 5)

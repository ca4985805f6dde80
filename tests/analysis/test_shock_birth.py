"""A shock's birth against the breaking time of the one-class model, 1/max(−∂λ/∂x)."""

import numpy as np
import pytest

import solver
from solver.analysis.shocks import find_shocks
from solver.analysis.shocks.birth import Span, why_no_breaking_time

SLOPE = 2 * 13.8 / 1.3875  # −dλ/dρ
CARS = {"model": "coupled", "motorcycle_share": 0, "run.duration": 9, "run.record_every": 0.1}
X = np.linspace(0, 200, 801)
# The density, and the position, density and slope of its steepest rise.
STARTS = {
    "sine": (0.7 + 0.3 * np.sin(np.pi * (X - 60) / 100), 60, 0.7, 0.003 * np.pi),
    "hump": (
        0.2 + 0.8 * np.exp(-(((X - 100) / 30) ** 2)),
        100 - 30 / 2**0.5,
        0.2 + 0.8 / np.e**0.5,
        0.8 / 30 * (2 / np.e) ** 0.5,
    ),
}


def shocks_of(changes):
    return find_shocks(solver.simulate(solver.Scenario().updated({**CARS, **changes})))


@pytest.mark.parametrize("start", STARTS)
@pytest.mark.parametrize("scheme", ["muscl", "upwind"])
@pytest.mark.slow
def test_the_span_holds_the_breaking_point_on_every_grid_and_narrows_with_the_cells(start, scheme):
    density, foot, there, slope = STARTS[start]
    breaking, widths = 1 / (SLOPE * slope), []
    for cells in (50, 100, 400):
        (shock,) = shocks_of(
            {"initial.total_density": np.c_[X, density].tolist(), "run.cells": cells, "run.scheme": scheme}
        )
        assert shock.breaking_time == pytest.approx(breaking, rel=1e-3)
        assert shock.born_between.least <= breaking <= shock.born_between.most
        assert shock.born_within.least <= foot + (13.8 - SLOPE * there) * breaking <= shock.born_within.most
        widths.append(shock.born_between.most - shock.born_between.least)
    assert widths[0] > 1.5 * widths[1] > 3 * widths[2]


def test_each_shock_gets_the_breaking_time_of_its_own_rise():
    drawing = [[10, 0.6], [20, 0.8], [60, 0.6], [100, 0.6], [120, 0.8], [160, 0.6], [180, 0.6], [180, 0.8], [199, 0.6]]
    found = shocks_of({"initial.total_density": drawing, "run.cells": 400})
    assert [shock.breaking_time for shock in found] == pytest.approx([0, 50 / SLOPE, 100 / SLOPE], rel=1e-3)
    assert (str(found[0].born_between), str(found[0].born_within)) == ("0", "179.5–180.5")


@pytest.mark.parametrize("cells", [50, 400])
@pytest.mark.parametrize("density", [0.1, 0.6])
@pytest.mark.slow
def test_a_red_lights_shock_is_born_when_it_turns(cells, density):
    light = {"signal": [{"position": 100, "offset": 1.5}], "road.ends": "open", "run.duration": 20}
    (shock,) = (
        each
        for each in shocks_of({**light, "initial.total_density": density, "run.cells": cells})
        if each.speed[-1] < 0
    )
    assert shock.born_between.least <= 1.5 <= shock.born_between.most and shock.breaking_time is None
    assert shock.born_within.least <= 100 <= shock.born_within.most


@pytest.mark.parametrize(
    ("changes", "words"),
    [({"motorcycle_share": 0.2}, "one class"), ({"model": "paper"}, "equilibrium"), ({"initial.car_speed": 3}, "equi")],
)
def test_the_lack_of_a_theory_is_explained(changes, words):
    assert words in why_no_breaking_time(solver.Scenario().updated({**CARS, **changes}))


@pytest.mark.parametrize(
    ("span", "text"),
    [
        ((2.75, 5.6), "2–6"),
        ((4.31, 4.77), "4.3–4.8"),
        ((112, 171), "110–180"),
        ((0.3, 0.3), "0.3"),
        ((-5, 5, 200), "195–5"),
    ],
)
def test_a_span_shows_no_more_digits_than_it_knows(span, text):
    assert str(Span(*span)) == text

import numpy as np
import pytest

import solver
from solver.analysis import mix, stability
from solver.simulation import first_frame


def uniform(model, motorcycles, cars):
    changes = {"model": model, "initial.motorcycle_density": motorcycles, "initial.car_density": cars}
    return solver.load("paper-free-20", changes)


def test_the_share_counts_the_start_and_the_inflow():
    street = solver.load("signalised-street", {"initial.car_density": 0.1, "inflow.motorcycle": [[0, 0], [200, 0.9]]})
    assert mix.traffic_share(street) == pytest.approx(90 / (90 + 30))
    assert mix.traffic_share(uniform("coupled", 0, 0)) == 0.2


@pytest.mark.parametrize("model", ["paper", "coupled"])
@pytest.mark.parametrize("densities", [(0.15, 0.05), (0.1, 0), (0.02, 0.6)])
def test_uniform_traffic_lies_on_its_own_diagram(model, densities):
    scenario = uniform(model, *densities)
    diagram, start = mix.diagram_of_traffic(scenario), first_frame(scenario)
    assert diagram.share == pytest.approx(densities[0] / sum(densities))
    for name, density in zip(("motorcycle", "car"), densities, strict=True):
        if density:
            on_curve = np.interp(sum(densities), diagram.density, diagram.speed[name])
            assert on_curve == pytest.approx(start.field(name, "speed")[0, 0])


def test_a_paper_class_is_as_stable_whatever_the_other_does():
    rates = []
    for cars in (0.4, 0.01):  # the first is what the share of 0.2 implies
        scenario, factors = mix.as_the_equations_see_it(uniform("paper", 0.1, cars))
        rates.append(stability.growth_rate(scenario, "motorcycle", (0.1 + cars) * factors["motorcycle"], [20.0]))
    assert rates[1] == pytest.approx(rates[0]) and rates[0] != 0

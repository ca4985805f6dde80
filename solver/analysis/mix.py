"""The share of motorcycles that the traffic has. Where traffic is given by class, it is not `motorcycle_share`."""

import numpy as np

from solver.analysis import equilibrium
from solver.analysis.equilibrium import Diagram
from solver.inputs.vehicles import BASE_CLASSES
from solver.scenario import Scenario
from solver.style import CLASS_NAMES


def is_given_by_class(scenario: Scenario) -> bool:
    """Whether any traffic, at the start or in the inflow, is given for a class and not as a total."""
    start = scenario.initial.total_density is None and any(map(scenario.density_profile, BASE_CLASSES))
    inflow = scenario.inflow is not None and scenario.inflow.total is None
    return start or (inflow and any(map(scenario.demand_profile, BASE_CLASSES)))


def traffic_share(scenario: Scenario) -> float:
    """Motorcycles' part of the motorcycles and cars that start on the road or arrive during the run."""
    if is_given_by_class(scenario):
        counts = {name: scenario.vehicles_in_run(name) for name in BASE_CLASSES}
        if everyone := sum(counts.values()):
            return counts["motorcycle"] / everyone
    return scenario.motorcycle_share


def in_words(parts: dict[str, float]) -> str:
    """A mix, from each class's part of it, such as "20 % motorcycles"."""
    further = [name for name, part in parts.items() if part and name not in BASE_CLASSES]
    named = {"motorcycles": parts["motorcycle"]}
    if further:
        named[CLASS_NAMES[further[0]].lower() if len(further) == 1 else "others"] = sum(map(parts.__getitem__, further))
    return ", ".join(f"{100 * part:.3g} % {name}" for name, part in named.items())


def with_traffic_share(scenario: Scenario) -> Scenario:
    """A copy whose `motorcycle_share` is the traffic's. It is for analysis, and not to be run."""
    return scenario.model_copy(update={"motorcycle_share": traffic_share(scenario)})


def as_the_equations_see_it(scenario: Scenario) -> tuple[Scenario, dict[str, float]]:
    """A scenario with the share that the equations use, and for each class a factor on the total density.

    In the paper's model a class infers the total from its own density and δ, which is wrong by that factor.
    """
    actual = with_traffic_share(scenario)
    if scenario.equations.classes_interact:
        return actual, dict.fromkeys(scenario.classes, 1.0)
    told = scenario.model_copy(update={"motorcycle_share": scenario.equations.motorcycle_share})
    return told, {name: actual.share(name) / told.share(name) if told.share(name) else 1.0 for name in BASE_CLASSES}


def diagram_of_traffic(scenario: Scenario) -> Diagram:
    """The fundamental diagram of uniform traffic with the share that this scenario's traffic has."""
    (told, factors), actual = as_the_equations_see_it(scenario), with_traffic_share(scenario)
    plain = equilibrium.diagram(told, told.motorcycle_share)
    if told.motorcycle_share == actual.motorcycle_share:
        return plain
    ends = {name: np.count_nonzero(plain.speed[name]) + 1 for name in BASE_CLASSES if actual.share(name)}
    density = np.unique(np.concatenate([plain.density[:end] / factors[name] for name, end in ends.items()]))
    speed = {name: np.interp(density * factors[name], plain.density, plain.speed[name]) for name in BASE_CLASSES}
    flow = {name: actual.share(name) * density * speed[name] for name in BASE_CLASSES}
    flow["total"] = total = np.sum(list(flow.values()), axis=0)
    peak = int(total.argmax())
    return Diagram(actual.motorcycle_share, density, speed, flow, total[peak], density[peak], density[-1])

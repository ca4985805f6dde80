"""The ready study: capacity, delay and the car-equivalent of a motorcycle, against the share of motorcycles."""

from typing import Any

import numpy as np

from solver.errors import ScenarioError, require_type
from solver.inputs import profiles
from solver.inputs.vehicles import BASE_CLASSES
from solver.scenario import Scenario, drawing
from solver.studies import capacity, varied
from solver.studies.table import Sweep
from solver.studies.varied import SHARE

SHARES = 21
CAPACITY, SIGNAL_CAPACITY, DEMAND, EQUIVALENT = (
    "capacity_veh_s",
    "signal_capacity_veh_s",
    "demand_veh_s",
    "car_equivalent",
)


def _pooled(scenario: Scenario) -> dict[str, Any]:
    """The changes that turn what is given by class into totals, which the share then splits."""
    changes: dict[str, Any] = {}
    if scenario.initial.total_density is None:
        changes["initial.total_density"] = drawing.density_of(scenario, "total")
    if scenario.inflow is not None and scenario.inflow.total is None:
        given = (scenario.as_points(scenario.inflow.value(name), "t") for name in BASE_CLASSES)
        changes["inflow.total"] = profiles.added(*given)  # without the demand factor, which each run applies
    return changes


class ShareStudy(Sweep):
    """A sweep of the share from 0 to 1 with the number of vehicles held, and with the capacity at each share.

    The share is one of flow where traffic arrives by an inflow, and one of density where it is only drawn.
    """

    def __init__(self, scenario: Scenario, shares: int = SHARES) -> None:
        require_type("scenario", scenario, Scenario)
        pooled = _pooled(scenario)
        scenario = scenario.updated(pooled)
        if not isinstance(shares, int) or shares < 2:
            raise ScenarioError(f"must be a whole number, 2 or more, not {shares!r:.40}", "shares")
        super().__init__(scenario, {SHARE: varied.span(SHARE, 0.0, 1.0, shares)})
        empty, fed = self.share_of == "nothing", "flow" in self.share_of
        self.share_of = "density" if empty else self.share_of
        self.capacity_share_of = "flow" if fed else "density"

        at_share = capacity.at_flow_share if fed else capacity.at_density_share
        flows = [at_share(scenario, share) for share in self.vary[SHARE]]
        full_width = np.sum(flows, axis=1)
        columns = {CAPACITY: full_width * capacity.narrowest_part(scenario)}
        if scenario.signal:
            columns[SIGNAL_CAPACITY] = full_width * capacity.signalled_part(scenario)
        if fed:
            whole_run = np.array([0.0, scenario.run.duration])
            demand = sum(profiles.cell_averages(scenario.demand_profile(name), whole_run)[0] for name in BASE_CLASSES)
            columns[DEMAND] = np.full(shares, demand)
        columns[EQUIVALENT] = np.array([capacity.car_equivalent(each, flows[0].car) for each in flows])
        self._columns = columns | self._columns
        self.notes += self._remarks(empty, bool(pooled))

    def _remarks(self, empty: bool, pooled: bool) -> list[str]:
        said = []
        if empty:
            said.append("The road is empty, so nobody is delayed: draw some traffic, or give it an inflow.")
        if self.share_of != self.capacity_share_of:
            said.append("In the runs the share splits both inflow and initial density; capacity is by share of flow.")
        if len(self.scenario.classes_that_count()) > len(BASE_CLASSES):
            said.append(
                "The runs include the further classes. Capacity and demand are those of motorcycles and cars alone."
            )
        if pooled:
            said.append("What was given by class is added up, and split anew at each share.")
        if not self.scenario.equations.classes_interact:
            said.append(
                "In the paper's model the classes never meet; the shared-road model lets them delay each other."
            )
        if DEMAND in self._columns:
            over = self[DEMAND] > self[SIGNAL_CAPACITY if self.scenario.signal else CAPACITY]
            if over.any():
                shares = self[SHARE][over]
                where = f"shares of {shares[0]:g} to {shares[-1]:g}" if len(shares) > 1 else f"a share of {shares[0]:g}"
                said.append(f"Demand exceeds capacity at {where}, so there a longer run gives a longer delay.")
        return said

"""The loads that add up on a vehicle and at a depot: demand, pickups, and each further load."""

import math

import numpy as np

from lrpmodels.core.arrays import Arrays
from lrpmodels.core.distance import Floats, Ints
from lrpmodels.core.values import TOLERANCE
from lrpmodels.formulations.exact.precision import ROUNDING, add_up_exactly
from lrpmodels.formulations.exact.routes import Mask


class Load:
    """Amounts are by vertex. Limits include their tolerance, but for `given_depot_capacity`."""

    def __init__(
        self,
        name: str,
        amounts: Floats,
        is_optional: Mask,
        of_depots: Floats,
        of_vehicles: Floats,
        depot_of: Ints,
    ) -> None:
        """`of_depots` has the capacity of each depot, and `of_vehicles` that of each subproblem's vehicle."""
        self.name, self.amounts = name, np.append(0.0, amounts)
        self.total = math.fsum(amounts)
        self.allowance = 1.0 if add_up_exactly(amounts) else 1 + ROUNDING
        self.given_depot_capacity = of_depots
        self.depot_capacity = (np.minimum(of_depots, self.total) + TOLERANCE) * self.allowance
        # The most on a route of each subproblem, and on any route.
        self.capacity = np.minimum((of_vehicles + TOLERANCE) * self.allowance, self.depot_capacity[depot_of])
        self.largest = float(self.capacity.max(initial=TOLERANCE))
        # What every plan carries, and that with the optional amounts that fit a vehicle.
        self.required = np.append(0.0, np.where(is_optional, 0.0, amounts))
        self.total_required = math.fsum(self.required)
        self.wanted = np.where(self.amounts <= self.largest, self.amounts, self.required)

    def routes_for(self, amount: Floats | float) -> Floats:
        """The fewest routes that carry it. Rounding errors only ever lower that."""
        return np.minimum(np.ceil(amount / self.largest - 1e-9), len(self.amounts))


def loads_of(given: Arrays, others: list[str], depot_of: Ints, vehicle_of: Ints) -> list[Load]:
    """Demand is first. Pickups, if there are any, are second. `others` names the further loads."""
    kinds = [("demand", given.demand, given.depot_capacity, given.vehicle_capacity)]
    if given.pickup.any():
        kinds.append(("pickup", given.pickup, given.depot_capacity, given.vehicle_capacity))
    names = [f"other {name}" for name in others]
    kinds += zip(
        names, given.other_demand.T, given.depot_other_capacity.T, given.vehicle_other_capacity.T, strict=True
    )
    is_optional = given.skip_cost < math.inf
    return [
        Load(name, amounts, is_optional, of_depots, of_vehicles[vehicle_of], depot_of)
        for name, amounts, of_depots, of_vehicles in kinds
    ]

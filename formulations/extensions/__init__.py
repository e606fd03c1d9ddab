"""The features that a model lacks, so that all formulations solve the same problem. Pyomo is imported late.

An extension is added only where the instance needs it, and is marked (E). In its equations, $I, $x and so on
stand for the paper's own letters. A feature that neither the paper nor this table has is refused.
"""

from collections.abc import Callable
from typing import NamedTuple

from lrpmodels.formulations.extensions import costs, depots, routes
from lrpmodels.formulations.mip.overruns import rows_against_overruns
from lrpmodels.formulations.parts import Family, Model


class Extension(NamedTuple):
    """What honours a feature where k is a vehicle, and where it is a type of vehicle. None refuses it.

    Some are `always` called, as the papers that have the feature print no equation for it.
    """

    by_vehicle: Callable[[Model], None] | None
    by_type: Callable[[Model], None] | None
    always: bool = False

    def function(self, has_vehicle_index: bool) -> Callable[[Model], None] | None:
        return self.by_vehicle if has_vehicle_index else self.by_type


EXTENSIONS = {
    "vehicle cost": Extension(costs.pay_for_vehicles, costs.pay_for_vehicles),
    "route_cost": Extension(costs.pay_for_routes, costs.pay_for_routes),
    "unit_cost": Extension(costs.pay_for_units, costs.pay_for_units),
    "stop_cost": Extension(costs.pay_for_stops, costs.pay_for_stops, always=True),
    "depot capacity": Extension(depots.limit_loads, depots.limit_loads),
    "max_length": Extension(routes.limit_lengths, routes.accumulate_lengths),
    "max_routes": Extension(depots.limit_routes, depots.limit_routes),
    "max_depots": Extension(depots.limit_depots, depots.limit_depots),
    "status": Extension(depots.keep_status, depots.keep_status),
    "count": Extension(routes.limit_vehicles, routes.limit_vehicles, always=True),
    "missing links": Extension(routes.bar_missing_links, routes.bar_missing_links, always=True),
}
# These need no row. They are in the coefficients that every model takes from `Data`, by arc and by type.
IN_THE_COEFFICIENTS = frozenset({"asymmetric matrix", "cost_per_distance", "service", "several vehicles"})


def features(has_vehicle_index: bool) -> frozenset[str]:
    """What the extensions honour in that kind of model."""
    return IN_THE_COEFFICIENTS | {name for name, it in EXTENSIONS.items() if it.function(has_vehicle_index)}


def extend(model: Model) -> None:
    """Add the costs and limits that the instance has and the model lacks."""
    import pyomo.environ as pyo

    parts = model.parts
    lacking = parts.data.features - parts.paper.fields
    for feature, extension in EXTENSIONS.items():
        add = extension.function(parts.paper.has_vehicle_index)
        if add and (feature in lacking or extension.always):
            add(model)
    model.exact_limits = pyo.ConstraintList()
    parts.families.append(Family(model.exact_limits, rows_against_overruns, essential=True))

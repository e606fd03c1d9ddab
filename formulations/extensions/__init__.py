"""The features that a model lacks, so that all formulations solve the same problem. Pyomo is imported late.

An extension is added only where the instance needs it, and is marked (E). In its equations, $I, $x and so on
stand for the paper's own letters. A feature that neither the paper nor this table has is refused.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from lrpmodels.core.features import WINDOWS
from lrpmodels.formulations.extensions import costs, customers, depots, lengths, loads, routes, windows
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


def _for_both(add: Callable[[Model], None], always: bool = False) -> Extension:
    return Extension(add, add, always)


def _along_a_route(measure: lengths.Measure) -> Extension:
    return Extension(partial(lengths.limit_sums, measure), partial(lengths.accumulate, measure))


# They are added in this order: the loads need to know who is skipped, and durations who waits.
EXTENSIONS = {
    "vehicle cost": _for_both(costs.pay_for_vehicles),
    "route_cost": _for_both(costs.pay_for_routes),
    "unit_cost": _for_both(costs.pay_for_units),
    "stop_cost": _for_both(costs.pay_for_stops, always=True),
    "depot capacity": _for_both(depots.limit_loads),
    "max_length": _along_a_route(lengths.LENGTH),
    "max_routes": _for_both(depots.limit_routes),
    "max_depots": _for_both(depots.limit_depots),
    "status": _for_both(depots.keep_status),
    "count": _for_both(routes.limit_vehicles, always=True),
    "missing links": _for_both(routes.bar_missing_links, always=True),
    "skip_cost": Extension(None, customers.allow_skipping),
    **dict.fromkeys(sorted(WINDOWS), _for_both(windows.keep_windows)),
    "max_duration": _along_a_route(lengths.DURATION),
    "cost_per_time": _for_both(costs.pay_for_time),
    "max_distance": _along_a_route(lengths.DISTANCE),
    "vehicle cost_per_distance": _for_both(costs.pay_by_type),
    "returns": _for_both(costs.pay_by_type),
    "pickup": Extension(loads.track_load_on_board, loads.collect_pickups),
    "vehicle other_capacity": Extension(loads.limit_other_loads, loads.unload_other_loads),
    "depot other_capacity": _for_both(loads.limit_other_loads_at_depots),
    "customer depots": _for_both(customers.bar_depots),
    "max_radius": _for_both(customers.bar_depots),
    "customer vehicles": _for_both(customers.bar_vehicles),
    "vehicle depots": _for_both(routes.keep_home_depots),
    "site": _for_both(depots.share_sites),
    "min_load": _for_both(depots.require_least_loads),
    "closing_cost": _for_both(costs.pay_for_closing),
}
# These need no row. They are in the coefficients that every model takes from `Data`, by arc and by type.
IN_THE_COEFFICIENTS = frozenset(
    {"asymmetric matrix", "cost_per_distance", "other_demand", "service", "several vehicles", "travel_time"}
)


def features(has_vehicle_index: bool) -> frozenset[str]:
    """What the extensions honour in that kind of model."""
    return IN_THE_COEFFICIENTS | {name for name, it in EXTENSIONS.items() if it.function(has_vehicle_index)}


def extend(model: Model) -> None:
    """Add the costs and limits that the instance has and the model lacks."""
    import pyomo.environ as pyo

    parts = model.parts
    lacking = parts.data.features - parts.paper.fields
    needed = [it for feature, it in EXTENSIONS.items() if feature in lacking or it.always]
    for extension in dict.fromkeys(needed):  # some features share one
        if add := extension.function(parts.paper.has_vehicle_index):
            add(model)
    model.exact_limits = pyo.ConstraintList()
    parts.families.append(Family(model.exact_limits, rows_against_overruns, essential=True))

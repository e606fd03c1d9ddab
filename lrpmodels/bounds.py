"""Each lower bound on its own. `lrpmodels.bound` takes the best of them.

A bound is infinite if it shows that there is no plan. One that a time limit (30 s unless given) cuts short is
still valid, and may be 0.
"""

import math

from lrpmodels.core.errors import InputError, suggestion
from lrpmodels.formulations.catalogue import NAMES as _FORMULATIONS
from lrpmodels.instances.arguments import GivenInstance, instance_of
from lrpmodels.solver.lower_bound import bound
from lrpmodels.solver.repeats import driven_once
from lrpmodels.validation.bounds.counts import Counts

__all__ = [
    "column_generation_bound",
    "counting_bound",
    "degree_bound",
    "forest_bound",
    "least_depots",
    "least_vehicles",
    "location_bound",
    "lp_bound",
    "q_route_bound",
    "radial_bound",
]


def least_depots(instance: GivenInstance) -> float:
    """No plan has fewer open depots. It is an int, or infinite."""
    return Counts(driven_once(instance_of(instance))).least_depots


def least_vehicles(instance: GivenInstance) -> float:
    """No plan has fewer routes. It is an int, or infinite."""
    return Counts(driven_once(instance_of(instance))).least_routes


def counting_bound(instance: GivenInstance) -> float:
    """The cheapest depots and vehicles that hold the demand, with no driving."""
    return _only("counting", instance, None)


def radial_bound(instance: GivenInstance, *, time_limit: float | None = None) -> float:
    """Each unit of demand pays its part of a round trip from the nearest depot."""
    return _only("radial", instance, time_limit)


def degree_bound(instance: GivenInstance, *, time_limit: float | None = None) -> float:
    """Each customer pays for its two shortest edges."""
    return _only("degree", instance, time_limit)


def forest_bound(instance: GivenInstance, *, time_limit: float | None = None) -> float:
    """The shortest spanning forest with a tree for each route, and the shortest edges to depots."""
    return _only("forest", instance, time_limit)


def location_bound(instance: GivenInstance, *, time_limit: float | None = None) -> float:
    """Capacitated facility location, in which serving a customer has a radial and a local cost."""
    return _only("location", instance, time_limit)


def q_route_bound(instance: GivenInstance, *, time_limit: float | None = None) -> float:
    """Facility location, in which a customer pays its part of the cheapest walk that fits a vehicle."""
    return _only("q-route", instance, time_limit)


def lp_bound(instance: GivenInstance, formulation: str = "flow", *, time_limit: float | None = None) -> float:
    """The linear relaxation of a formulation's strong variant, with its cuts."""
    if formulation not in _FORMULATIONS:
        raise InputError(f"there is no formulation {formulation!r}; {suggestion(formulation, _FORMULATIONS)}")
    return _only(formulation, instance, time_limit)


def column_generation_bound(instance: GivenInstance, *, time_limit: float | None = None) -> float:
    """Set partitioning over routes, with as many cuts and branches as fit the time."""
    return _only("exact", instance, time_limit)


def _only(method: str, instance: GivenInstance, time_limit: float | None) -> float:
    found = bound(instance, time_limit=time_limit, methods=[method])
    if found.interrupted:
        raise KeyboardInterrupt
    return math.inf if found.lower_bound is None else found.lower_bound

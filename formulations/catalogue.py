"""The five formulations by name, and how large an instance each can take. Pyomo is not imported here."""

import importlib
import math
from typing import Any

from lrpmodels.core.errors import InputError, suggestion
from lrpmodels.core.features import EXTENDED, Support
from lrpmodels.core.instance import Instance
from lrpmodels.core.values import between, checked, count
from lrpmodels.formulations.data import Data, data_of
from lrpmodels.formulations.parts import Paper, fleet_of

NAMES = ("laporte", "perl-daskin", "prins", "guerra", "flow")
SUPPORT = dict.fromkeys(NAMES, Support(EXTENDED))

# Pyomo takes about this long and 400 bytes for each coefficient, until HiGHS has it.
SECONDS_PER_COEFFICIENT = 4e-6
MOST_COEFFICIENTS = 3_000_000
# A model that is built this fast is never refused, however short the time limit.
MOMENT = 1.0


def module_of(name: str) -> Any:
    if name not in NAMES:
        raise InputError(f"there is no formulation {name!r}; {suggestion(name, NAMES)}")
    return importlib.import_module(f"lrpmodels.formulations.{name.replace('-', '_')}")


def prepared(
    paper: Paper, instance: Instance, variant: str, vehicles: int | None = None
) -> tuple[Data, str, list[int]]:
    """The arguments of a module's `formulate`, once those of its `build` are checked."""
    if not isinstance(instance, Instance):
        raise InputError(f"a model is built from an Instance, not from {instance!r}; see read_instance")
    paper.refuse_unless_it_takes(instance, variant)
    if vehicles is not None:
        vehicles = checked("vehicles", between(1, math.inf, count), vehicles)
    refuse_if_too_large(paper.method, instance, vehicles or len(instance.customers))
    data = data_of(instance)
    return data, variant, fleet_of(data, vehicles)


def first_fleet(instance: Instance) -> int:
    """The number of routes with which a proof begins: one more than the demand needs."""
    capacity = max(math.inf if type_.capacity is None else type_.capacity for type_ in instance.vehicles)
    demand = math.fsum(customer.demand for customer in instance.customers)
    least = math.ceil(min(demand / capacity, len(instance.customers))) if capacity else 1
    return min(max(least, 1) + 1, len(instance.customers))


def fits(name: str, instance: Instance, seconds: float = math.inf, routes: int | None = None) -> bool:
    """Whether the model can be built in memory and in the time."""
    size = _coefficients(name, instance, routes or first_fleet(instance))
    return size <= min(MOST_COEFFICIENTS, max(seconds, MOMENT) / SECONDS_PER_COEFFICIENT)


def refuse_if_too_large(
    name: str, instance: Instance, routes: int | None = None, seconds: float = math.inf
) -> None:
    if fits(name, instance, seconds, routes):
        return
    size = _coefficients(name, instance, routes or first_fleet(instance))
    room = f"in the {seconds:.1f} s that are left" if size <= MOST_COEFFICIENTS else "in memory"
    able = "flow, auto or search" if fits("flow", instance, seconds) else "auto or search"
    fewer = ", or fewer vehicles" if fits(name, instance, seconds) else ""
    raise InputError(
        f"the {name} model of {len(instance.customers)} customers and {len(instance.depots)} depots has "
        f"about {size:,} coefficients, too many to build {room}; use the method {able}{fewer}"
    )


def _coefficients(name: str, instance: Instance, routes: int) -> int:
    """An estimate from above: each arc and vehicle is in a dozen rows, and in two more for each depot."""
    depots, types = len(instance.depots), instance.vehicles
    arcs = (depots + len(instance.customers)) ** 2
    if name == "flow":
        return arcs * len(types) * (16 + 4 * depots)
    vehicles = sum(routes if type_.count is None else min(routes, type_.count) for type_ in types)
    return arcs * (vehicles * (12 + 2 * depots) + 16 + 4 * depots)

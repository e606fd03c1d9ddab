"""The five formulations by name, with the features and sizes that each takes. Pyomo is not imported here."""

import importlib
import math
from collections.abc import Iterable
from itertools import accumulate
from typing import Any

from lrpmodels.core.arrays import limited_loads
from lrpmodels.core.errors import InputError, suggestion
from lrpmodels.core.features import features_of
from lrpmodels.core.instance import Instance
from lrpmodels.core.values import between, checked, count
from lrpmodels.formulations import extensions
from lrpmodels.formulations.data import Data, data_of
from lrpmodels.formulations.parts import Paper


def _row(method: str, title: str, fields: set[str], has_vehicle_index: bool = True, **facts: Any) -> Paper:
    extended = extensions.features(has_vehicle_index)
    own = frozenset(fields | {"repeats"})  # it only multiplies coefficients
    return Paper(method, title, own, extended, has_vehicle_index=has_vehicle_index, **facts)


_ANY_COSTS = {"cost_per_distance", "asymmetric matrix"}
_ROWS = (
    _row(
        "laporte",
        "Laporte (1989), as in Nagy and Salhi (1996)",
        {"max_length", "service", "count", "asymmetric matrix"},
    ),
    _row(
        "perl-daskin",
        "Perl and Daskin (1985), as in Tuzun and Burke (1999)",
        {"vehicle cost", "several vehicles", "count", *_ANY_COSTS},
        symbols={"I": "G", "J": "H", "K": "V", "x": "X", "y": "Z"},
    ),
    _row(
        "prins",
        "Prins et al. (2007), as in Jokar and Sahraeian (2012)",
        {"depot capacity", "vehicle cost", "route_cost", "count", *_ANY_COSTS},
        symbols={"z": "f"},
    ),
    _row(
        "guerra",
        "Guerra, Murino and Romano (2007)",
        # The paper's text brings in missing links, and stopover costs with its (14).
        {"depot capacity", "several vehicles", "count", "missing links", "stop_cost", *_ANY_COSTS},
        symbols={"I": "D", "J": "I", "K": "V"},
    ),
    _row(
        "flow",
        "A two-index load-flow model",
        {"depot capacity", "vehicle cost", "route_cost", "several vehicles", *_ANY_COSTS},
        variants=("textbook", "strong"),
        has_vehicle_index=False,
    ),
)
PAPERS = {paper.method: paper for paper in _ROWS}
NAMES = tuple(PAPERS)
SUPPORT = {name: paper.support for name, paper in PAPERS.items()}

# Pyomo takes about this long and 400 bytes for each coefficient, until HiGHS has it.
SECONDS_PER_COEFFICIENT = 4e-6
MOST_COEFFICIENTS = 3_000_000
# A model that is built this fast is never refused, however short the time limit.
MOMENT = 1.0
# The coefficients that an extension adds for each arc and vehicle. One deadline brings the whole clock.
_FURTHER = (
    ({"latest", "depot latest"}, 7),
    ({"max_duration"}, 5),
    ({"max_distance"}, 5),
    ({"pickup"}, 6),
)


def paper_of(name: str) -> Paper:
    if name not in NAMES:
        raise InputError(f"there is no formulation {name!r}; {suggestion(name, NAMES)}")
    return PAPERS[name]


def module_of(name: str) -> Any:
    return importlib.import_module(f"lrpmodels.formulations.{paper_of(name).method.replace('-', '_')}")


def prepared(
    paper: Paper, instance: Instance, variant: str, vehicles: int | None = None
) -> tuple[Data, str, list[int]]:
    """The arguments of a module's `formulate`, once those of its `build` are checked."""
    if not isinstance(instance, Instance):
        raise InputError(f"a model is built from an Instance, not from {instance!r}; see read_instance")
    paper.refuse_unless_it_takes(instance, variant, _ROWS)
    if vehicles is not None:
        vehicles = checked("vehicles", between(1, math.inf, count), vehicles)
    refuse_if_too_large(paper.method, instance, vehicles or len(instance.customers))
    data = data_of(instance)
    return data, variant, paper.fleet(data, vehicles)


def first_fleet(instance: Instance) -> int:
    """The number of routes with which a proof begins: one more than the demand needs."""
    capacity = max(math.inf if type_.capacity is None else type_.capacity for type_ in instance.vehicles)
    demand = math.fsum(customer.demand for customer in instance.customers)
    least = math.ceil(min(demand / capacity, len(instance.customers))) if capacity else 1
    return min(max(least, 1) + 1, len(instance.customers))


def fits(name: str, instance: Instance, seconds: float = math.inf, routes: int | None = None) -> bool:
    """Whether the model can be built in memory and in the time."""
    return _coefficients(name, instance, routes or first_fleet(instance)) <= _most_coefficients(seconds)


def blocks_fit(name: str, days: Iterable[Instance], seconds: float) -> bool:
    """Likewise for a model with one block for each day."""
    sizes = accumulate(_coefficients(name, day, first_fleet(day)) for day in days)
    return all(size <= _most_coefficients(seconds) for size in sizes)


def _most_coefficients(seconds: float) -> float:
    return min(MOST_COEFFICIENTS, max(seconds, MOMENT) / SECONDS_PER_COEFFICIENT)


def refuse_if_too_large(
    name: str, instance: Instance, routes: int | None = None, seconds: float = math.inf
) -> None:
    if fits(name, instance, seconds, routes):
        return
    size = _coefficients(name, instance, routes or first_fleet(instance))
    room = f"in the {seconds:.1f} s that are left" if size <= MOST_COEFFICIENTS else "in memory"
    smaller = [it.method for it in _ROWS if not it.has_vehicle_index and it.support.takes(instance)]
    able = ", ".join([*(other for other in smaller if fits(other, instance, seconds)), "auto or search"])
    fewer = ", or fewer vehicles" if fits(name, instance, seconds) else ""
    raise InputError(
        f"the {name} model of {len(instance.customers)} customers and {len(instance.depots)} depots has "
        f"about {size:,} coefficients, too many to build {room}; use the method {able}{fewer}"
    )


def _coefficients(name: str, instance: Instance, routes: int) -> int:
    """An estimate from above: each arc and vehicle is in a dozen rows, and in two more for each depot."""
    depots, types = len(instance.depots), instance.vehicles
    arcs = (depots + len(instance.customers)) ** 2
    features = features_of(instance)
    further = sum(size for any_of, size in _FURTHER if any_of & features) + 4 * len(limited_loads(instance))
    if not PAPERS[name].has_vehicle_index:
        return arcs * len(types) * (16 + further + 4 * depots)
    vehicles = sum(routes if type_.count is None else min(routes, type_.count) for type_ in types)
    return arcs * (vehicles * (12 + further + 2 * depots) + 16 + 4 * depots)

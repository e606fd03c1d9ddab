"""Variants of a classic instance with the rules of the wider problem, drawn from a seed.

One plan is planted first: each customer has a route of its own, from the nearest depot that has room.
Every rule is drawn around that plan, so that it stays feasible.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from random import Random
from statistics import fmean
from typing import Any

import numpy as np

from lrpmodels.core.distance import Floats, TravelTime
from lrpmodels.core.errors import InputError, suggestion
from lrpmodels.core.features import CLASSIC, Support
from lrpmodels.core.instance import Instance
from lrpmodels.core.values import checked, count

__all__ = ["vary"]

_MOST_PALLETS = 4

# The position of each customer's depot in the planted plan.
Homes = Sequence[int]


def vary(instance: Instance, features: str | Iterable[str], seed: int = 0) -> Instance:
    """Give a classic instance on coordinates further rules. The same arguments always give the same result.

    `features` is one or more of "speed", "windows", "pickups", "second-load", "shifts", "optional",
    "compatibility", "open-routes" and "sites", or "all". They may share one text, with commas between them.
    A plan exists if each demand fits the vehicle: where the planted plan needs it, a depot is enlarged.
    """
    text = features if isinstance(features, str) else ",".join(map(str, features))
    asked = [name.strip().lower().replace("_", "-") for name in text.split(",")]
    for name in asked:
        if name not in (*VARIANTS, "all"):
            raise InputError(f"there is no feature {name!r} to draw; {suggestion(name, VARIANTS)}")
    seed = checked("seed", count, seed)
    Support.of(CLASSIC).require(instance, "vary")
    if instance.distance.matrix is not None:
        raise InputError("vary needs distances from coordinates, not from a matrix")
    names = [name for name in VARIANTS if name in asked or "all" in asked]
    instance, homes = _planted(instance)
    for name in names:
        instance = VARIANTS[name](instance, homes, Random(f"{name} {seed}"))
    return replace(
        instance, name="-".join(filter(None, [instance.name, *(["all"] if "all" in asked else names)]))
    )


def _planted(instance: Instance) -> tuple[Instance, Homes]:
    """The largest demands choose first. One that fits nowhere enlarges the roomiest depot."""
    depots, room = list(instance.depots), _room(instance)
    homes = [0] * len(instance.customers)
    for at, customer in sorted(enumerate(instance.customers), key=lambda entry: -entry[1].demand):
        if room.max() < customer.demand:
            roomiest, lack = int(room.argmax()), math.ceil(customer.demand - room.max())
            depots[roomiest] = replace(depots[roomiest], capacity=(depots[roomiest].capacity or 0) + lack)
            room[roomiest] += lack
        lengths = instance.arc_lengths(np.arange(len(depots)), len(depots) + at)
        homes[at] = int(np.where(room >= customer.demand, lengths, np.inf).argmin())
        room[homes[at]] -= customer.demand
    return replace(instance, depots=depots), homes


def _room(instance: Instance) -> Floats:
    return np.array([math.inf if depot.capacity is None else depot.capacity for depot in instance.depots])


def _customer_nodes(instance: Instance) -> Any:
    return len(instance.depots) + np.arange(len(instance.customers))


def _stops_a_route(instance: Instance) -> float:
    """How many customers of mean demand fill a vehicle, but at most half of all, to leave a choice."""
    capacity, demand = instance.vehicles[0].capacity, fmean(each.demand for each in instance.customers)
    return max(1, min(capacity / demand if capacity and demand else math.inf, len(instance.customers) / 2))


def _speed(instance: Instance, homes: Homes, random: Random) -> Instance:
    """A unit of the coordinates takes about a unit of time."""
    speed = instance.distance.scale * random.choice([0.5, 0.8, 1.25, 2])
    return replace(instance, travel_time=TravelTime(speed=speed))


def _windows(instance: Instance, homes: Homes, random: Random) -> Instance:
    """With T the longest drive from a depot, a stop takes T/10, and a window lasts T/2 and ends by 3T.

    Every depot can reach every customer in time, so no choice of depots is ruled out.
    """
    depots = np.arange(len(instance.depots))
    farthest = [math.ceil(instance.arc_times(depots, node).max()) for node in _customer_nodes(instance)]
    longest = max(farthest)
    service, width = longest // 10, longest // 2
    ends = [random.randint(max(drive, width), 3 * longest) for drive in farthest]
    return replace(
        instance,
        depots=[replace(depot, latest=4 * longest + service) for depot in instance.depots],
        customers=[
            replace(customer, service=service, earliest=end - width, latest=end)
            for customer, end in zip(instance.customers, ends, strict=True)
        ],
    )


def _pickups(instance: Instance, homes: Homes, random: Random) -> Instance:
    """From nothing to twice the demand, so that a load rises and falls along a route."""
    room, capacity = _room(instance), instance.vehicles[0].capacity
    customers = []
    for customer, home in zip(instance.customers, homes, strict=True):
        wish = random.randint(0, math.ceil(2 * customer.demand))
        pickup = min(wish, room[home], math.inf if capacity is None else capacity)
        room[home] -= pickup
        customers.append(replace(customer, pickup=pickup))
    return replace(instance, customers=customers)


def _second_load(instance: Instance, homes: Homes, random: Random) -> Instance:
    """Pallets that do not depend on the demand, and fill a vehicle about as soon as it does."""
    pallets = [random.randint(1, _MOST_PALLETS) for _ in instance.customers]
    room = max(_MOST_PALLETS, math.floor(fmean(pallets) * _stops_a_route(instance)))
    return replace(
        instance,
        customers=[
            replace(customer, other_demand={"pallets": number})
            for customer, number in zip(instance.customers, pallets, strict=True)
        ],
        vehicles=[replace(instance.vehicles[0], other_capacity={"pallets": room})],
    )


def _shifts(instance: Instance, homes: Homes, random: Random) -> Instance:
    """Limits a little above the longest planted route, a wage, and depots that open late."""
    nodes = _customer_nodes(instance)
    service = max(customer.service for customer in instance.customers)
    vehicle = replace(
        instance.vehicles[0],
        max_duration=math.ceil(2 * instance.arc_times(homes, nodes).max() * random.uniform(1, 1.2) + service),
        max_distance=math.ceil(2 * instance.arc_lengths(homes, nodes).max() * random.uniform(1, 1.2)),
        cost_per_time=(getattr(instance.travel_time, "speed", None) or 1) / 5,
    )
    drives = instance.arc_times(homes, nodes)
    starts = [drives.max() * random.uniform(0, 0.5) for _ in instance.depots]
    for customer, home, drive in zip(instance.customers, homes, drives, strict=True):
        if customer.latest is not None:
            starts[home] = min(starts[home], customer.latest - drive)
    depots = [
        replace(depot, earliest=math.floor(start))
        for depot, start in zip(instance.depots, starts, strict=True)
    ]
    return replace(instance, depots=depots, vehicles=[vehicle])


def _optional(instance: Instance, homes: Homes, random: Random) -> Instance:
    """Every third customer may be left out, at about its share of the cost of a full route."""
    trips = instance.vehicles[0].cost + 2 * instance.arc_lengths(homes, _customer_nodes(instance))
    shares = trips / _stops_a_route(instance)
    customers = list(instance.customers)
    for at in range(0, len(customers), 3):
        customers[at] = replace(customers[at], skip_cost=math.ceil(shares[at] * random.uniform(0.5, 3)))
    return replace(instance, customers=customers)


def _compatibility(instance: Instance, homes: Homes, random: Random) -> Instance:
    """Depots have a radius. Every fifth customer is tied to its depot, and as many need a dearer vehicle."""
    lengths = instance.arc_lengths(homes, _customer_nodes(instance))
    customers = list(instance.customers)
    for at in range(0, len(customers), 5):
        customers[at] = replace(customers[at], vehicles=["special"])
    for at in range(1, len(customers), 5):
        customers[at] = replace(customers[at], depots=[instance.depots[homes[at]].id])
    bases = [instance.depots[home].id for home in sorted(set(homes[::5]))]
    usual = instance.vehicles[0]
    return replace(
        instance,
        depots=[
            replace(depot, max_radius=math.ceil(lengths.max() * random.uniform(1, 1.3)))
            for depot in instance.depots
        ],
        customers=customers,
        vehicles=[usual, replace(usual, id="special", cost=1.5 * usual.cost, depots=bases)],
    )


def _open_routes(instance: Instance, homes: Homes, random: Random) -> Instance:
    """A hired vehicle does not come back, and costs more for each unit of distance."""
    rate = random.choice([1.25, 1.5, 1.75])
    hired = replace(instance.vehicles[0], id="hired", returns=False, cost_per_distance=rate)
    return replace(instance, vehicles=[*instance.vehicles, hired])


def _sites(instance: Instance, homes: Homes, random: Random) -> Instance:
    """Each depot has a least load and a twin of half its size. The first costs something to close."""
    loads = np.bincount(homes, [customer.demand for customer in instance.customers], len(instance.depots))
    others: Counter[str] = Counter()
    for customer in instance.customers:
        others.update(customer.other_demand)
    large, small = [], []
    for depot, load in zip(instance.depots, loads, strict=True):
        large.append(replace(depot, site=depot.id, min_load=math.floor(load * random.uniform(0.5, 1))))
        half = (loads.sum() if depot.capacity is None else depot.capacity) // 2
        cost = math.ceil(depot.opening_cost * random.uniform(0.55, 0.75))
        twin = replace(depot, id=f"{depot.id} small", site=depot.id, capacity=half, opening_cost=cost)
        share = half / (loads.sum() or 1)
        small.append(
            replace(
                twin,
                other_capacity={name: math.ceil(share * all_of_it) for name, all_of_it in others.items()},
            )
        )
    large[0] = replace(large[0], closing_cost=large[0].opening_cost // 2)
    return replace(instance, depots=[*large, *small])


# In the order in which they are drawn: limits on time follow the speed, and further types copy the first.
VARIANTS: dict[str, Callable[[Instance, Homes, Random], Instance]] = {
    "speed": _speed,
    "windows": _windows,
    "pickups": _pickups,
    "second-load": _second_load,
    "shifts": _shifts,
    "optional": _optional,
    "compatibility": _compatibility,
    "open-routes": _open_routes,
    "sites": _sites,
}

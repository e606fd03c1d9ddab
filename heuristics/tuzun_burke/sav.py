"""Srivastava's SAV1 and SAV2: drop or add one depot at a time, and cost each choice by savings."""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import count, islice, takewhile
from typing import NamedTuple

from lrpmodels.core.budget import Budget
from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.core.notices import notice
from lrpmodels.core.options import Options, parameters_of
from lrpmodels.core.result import Outcome
from lrpmodels.heuristics.common import Network, Trip, network_of, plan_cost
from lrpmodels.heuristics.common.incumbent import Incumbent
from lrpmodels.heuristics.common.savings import route_each_depot, savings_in_time
from lrpmodels.heuristics.tuzun_burke.allocation import open_enough
from lrpmodels.heuristics.tuzun_burke.parameters import SavParameters

# SAV1's work grows with the square of depots × customers. Beyond this it needs a limit.
_MAX_SAV1_SIZE = 100_000


class _Choice(NamedTuple):
    """Open depots with their routes. All count in the cost, which is infinite if the customers do not fit."""

    cost: float
    depots: list[int]
    trips: list[Trip]


def run_sav1(instance: Instance, options: Options, budget: Budget) -> Outcome:
    """The method `sav1`. It starts with every depot open, and an iteration closes one."""
    wanted = _wanted_depots(instance, options)
    size = len(instance.depots) * len(instance.customers)
    if size > _MAX_SAV1_SIZE and options.iterations is None and budget.remaining() == math.inf:
        cause = f"sav1 runs to its end only where depots × customers is at most {_MAX_SAV1_SIZE}, not {size}"
        raise InputError(f"{cause}; give a time limit, or use the method 'search'")
    network = network_of(instance)
    start = _routed(network, network.depots.tolist(), budget)  # step 1
    return _descend(instance, network, start, _with_one_fewer, wanted, options, budget)


def run_sav2(instance: Instance, options: Options, budget: Budget) -> Outcome:
    """The method `sav2`. It starts with as few depots as hold the demand, and an iteration opens one."""
    wanted = _wanted_depots(instance, options)
    network = network_of(instance)
    start = _fewest_depots(network, budget)  # step 1
    return _descend(instance, network, start, _with_one_more, wanted, options, budget)


def _descend(
    instance: Instance,
    network: Network,
    current: _Choice,
    neighbours: Callable[[Network, list[int]], Iterator[list[int]]],
    wanted: int | None,
    options: Options,
    budget: Budget,
) -> Outcome:
    """Steps 2 and 3. With a `wanted` number of depots, steps go on until it is reached, paying or not."""
    best = Incumbent(network, budget, instance)
    for _ in islice(count(), options.iterations):
        if wanted is None:
            best.offer(current.trips)
        # 2. Route every set that differs by one depot.
        sets = neighbours(network, current.depots)
        if wanted is not None:
            gap = abs(len(current.depots) - wanted)
            sets = (depots for depots in sets if abs(len(depots) - wanted) < gap)
        step = _cheapest(network, sets, budget)
        # 3. Move to the cheapest, if that pays.
        if step.cost >= (current.cost if wanted is None else math.inf):
            break
        current = step
    if wanted not in (None, len(current.depots)) and current.trips:
        notice(
            f"stopped at {len(current.depots)} depots, not {wanted}: capacities or a limit ended the steps"
        )
    best.offer(current.trips)
    return best.outcome(instance)


def _fewest_depots(network: Network, budget: Budget) -> _Choice:
    """While no further depot makes the demand fit, take the one that would be best without capacities."""
    unlimited = network._replace(depot_capacity=network.depot_capacity + math.inf)
    depots: list[int] = []
    while (choice := _cheapest(network, _with_one_more(network, depots), budget)).cost == math.inf:
        more = _cheapest(unlimited, _with_one_more(network, depots), budget).depots
        if not more:  # time is up, or no depot is left
            if enough := open_enough(network, depots, network.depots, budget.expired):
                depots, homes = enough
                return _costed(network, depots, route_each_depot(network, homes))  # the quickest routing
            break
        depots = more
    return choice


def _with_one_fewer(network: Network, depots: list[int]) -> Iterator[list[int]]:
    return ([kept for kept in depots if kept != dropped] for dropped in depots)


def _with_one_more(network: Network, depots: list[int]) -> Iterator[list[int]]:
    return (sorted([*depots, added]) for added in network.depots.tolist() if added not in depots)


def _cheapest(network: Network, sets: Iterable[list[int]], budget: Budget) -> _Choice:
    in_time = takewhile(lambda _: not budget.expired(), sets)
    choices = (_routed(network, depots, budget) for depots in in_time)
    return min(choices, key=lambda choice: choice.cost, default=_Choice(math.inf, [], []))


def _routed(network: Network, depots: list[int], budget: Budget) -> _Choice:
    return _costed(network, depots, savings_in_time(network, depots, budget.expired) or [])


def _costed(network: Network, depots: list[int], trips: list[Trip]) -> _Choice:
    idle = sorted(set(depots) - {trip.depot for trip in trips})
    return _Choice(plan_cost(network, trips) + network.opening_cost[idle].sum(), depots, trips)


def _wanted_depots(instance: Instance, options: Options) -> int | None:
    wanted = parameters_of(SavParameters, options.parameters).depots
    if wanted is not None and wanted > len(instance.depots):
        raise InputError(f"parameters: depots is {wanted}, but the instance has only {len(instance.depots)}")
    return wanted

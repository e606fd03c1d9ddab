"""The exercises on time windows. A unit of distance takes a unit of time."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from random import Random
from typing import Any

from lrpmodels.core.instance import Instance
from lrpmodels.core.wording import figure
from lrpmodels.teaching.exercises import models
from lrpmodels.teaching.exercises.exercise import (
    NO_DEPOT_CAPACITY,
    Exercise,
    demands,
    last_depot,
    nodes_of,
    number,
    optimal_plan,
)
from lrpmodels.teaching.exercises.towns import towns
from lrpmodels.validation.audit.claims import same_cost
from lrpmodels.validation.audit.shrinking import with_all


def _places(instance: Instance) -> list[Any]:
    return [*instance.depots, *instance.customers]


def _starts(instance: Instance, route: Sequence[int]) -> list[float]:
    """The earliest start at each customer, and then the time at which the vehicle is home."""
    c, places = instance.distance_matrix(), _places(instance)
    times, service = [places[route[0]].earliest], 0
    for i, j in pairwise([*route, route[0]]):
        times.append(max(places[j].earliest, times[-1] + service + c[i, j]))
        service = getattr(places[j], "service", 0)
    return times[1:]


def _latest_starts(instance: Instance, route: Sequence[int]) -> list[float]:
    """A start may be as late as leaves time for each later deadline, without any waiting."""
    c, places, tour = instance.distance_matrix(), _places(instance), [*route[1:], route[0]]
    lags = [places[i].service + c[i, j] for i, j in pairwise(tour)]
    return [
        min(places[tour[end]].latest - sum(lags[start:end]) for end in range(start, len(tour)))
        for start in range(len(lags))
    ]


def _tight_hours(draws: Random) -> Iterator[Instance]:
    """A depot's hours just bar, or just allow, the plan that would be optimal. An idle depot's are short."""
    turn = 0
    for town in towns(draws, depots=[2], customers=(2, 3, 3)):
        opens = [draws.randint(20, 60) for _ in town.customers]
        customers = [
            replace(it, earliest=at, latest=at + draws.randint(10, 50), service=draws.randint(2, 9))
            for it, at in zip(town.customers, opens, strict=True)
        ]
        town = with_all(replace(town, customers=customers), "depots", latest=200)
        if not (plan := optimal_plan(town)):
            continue
        routes, c = nodes_of(town, plan), town.distance_matrix()
        home, margin = routes[0][0], 0.5 if turn % 4 < 2 else -0.5
        own = [route for route in routes if route[0] == home]
        if turn % 2:
            leaving = min(_latest_starts(town, route)[0] - c[home, route[1]] for route in own)
            hours = {"earliest": max(0, round(leaving + margin, 1))}
        else:
            hours = {"latest": round(max(_starts(town, route)[-1] for route in own) - margin, 1)}
        depots = list(town.depots)
        depots[home] = replace(depots[home], **hours)
        if margin < 0 and own == routes:
            depots[1 - home] = replace(
                depots[1 - home], earliest=(0, 150)[turn % 2], latest=(5, 155)[turn % 2]
            )
        if optimal_plan(town := replace(town, depots=depots)):
            turn += 1
            yield town


def _route(instance: Instance) -> list[int]:
    """In the order of the customers' openings."""
    places = _places(instance)
    return [last_depot(instance), *sorted(demands(instance), key=lambda j: places[j].earliest)]


def _timed_routes(draws: Random) -> Iterator[Instance]:
    """`_route` is on time. Any of its deadlines may be the one that binds, the depot's too."""
    for town in towns(draws, depots=(1, 2), customers=(2, 3, 4, 5)):
        turns = draws.sample(range(len(town.customers)), len(town.customers))
        customers = [
            replace(it, earliest=25 * turn + draws.randint(0, 20), service=draws.randint(1, 9))
            for it, turn in zip(town.customers, turns, strict=True)
        ]
        town = with_all(replace(town, customers=customers), "vehicles", capacity=None)
        home, *stops = route = _route(town)
        times = zip([*stops, home], _starts(town, route), strict=True)
        latest = {node: math.ceil(time) + draws.randint(0, 40) for node, time in times}
        places = [replace(it, latest=latest.get(node, 300)) for node, it in enumerate(_places(town))]
        yield replace(town, depots=places[: home + 1], customers=places[home + 1 :])


def _check_starts(latest_starts: Callable[..., Any], instance: Instance) -> str | None:
    route = _route(instance)
    given, right = list(map(number, latest_starts(instance, route))), _latest_starts(instance, route)
    if len(given) == len(right) and all(map(same_cost, given, right)):
        return None
    ids = " > ".join(_places(instance)[node].id for node in route)
    yours, ours = (", ".join(map(figure, times)) for times in (given, right))
    return f"for the route {ids} it returns {yours}, but the latest starts are {ours}"


DEPOT_HOURS = replace(
    models.LOADS,
    features=NO_DEPOT_CAPACITY | {"earliest", "latest", "service", "depot earliest", "depot latest"},
    suits=lambda instance: all(place.latest is not None for place in _places(instance)),
    source=_tight_hours,
    instances=12,
    may_use=("lrpmodels.formulations.flow.build(textbook)",),
    points=3,
)
LATEST_STARTS = Exercise(check=_check_starts, source=_timed_routes, instances=30)

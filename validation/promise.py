"""Tests of the promise of a user's `may_continue`: no route that starts with a refused one is allowed.

They can find that it is broken, but cannot prove that it is kept.
"""

from collections.abc import Iterable, Iterator
from itertools import permutations, product
from random import Random

import numpy as np

from lrpmodels.core.budget import Budget
from lrpmodels.core.instance import Instance
from lrpmodels.core.rules import RuleError, Rules, route_in_words
from lrpmodels.core.solution import Route
from lrpmodels.validation.trips import route_violations, trips_of, under_rules

GROUPS = 24
GROUP_SIZE = 4  # customers, who make 64 routes
WHOLE_UP_TO = 5  # customers; so small an instance is one group
LONGEST_WALK = 30  # stops


def try_promise(instance: Instance, rules: Rules, budget: Budget | None = None) -> None:
    """Raise `RuleError` if it is broken on a tiny part of the instance. This comes before any use of it."""
    if rules.has_may_continue and (
        broken := broken_promise(instance, rules, _trial_routes(instance, budget or Budget()))
    ):
        raise broken


def broken_promise(instance: Instance, rules: Rules, routes: Iterable[Route]) -> RuleError | None:
    """For the first of the routes that is allowed, although a start of it is refused."""
    if not rules.has_may_continue:
        return None
    answers: dict[Route, bool] = {}
    for trip in trips_of(instance, enumerate(routes), ()):
        if trip.vehicle is None or any(route_violations(trip)):
            continue
        route = Route(trip.route.depot, trip.route.customers, trip.vehicle.id, trip.route.scenario)
        for stops in range(1, len(route.customers) + 1):
            start = Route(route.depot, route.customers[:stops], route.vehicle, route.scenario)
            if start not in answers:
                answers[start] = rules.may_continue(instance, start)
            if answers[start]:
                continue
            if under_rules(instance, trip, rules).figures.forbidden:
                break
            allowed = "it" if start == route else route_in_words(route)
            cause = f"it returned False for {route_in_words(start)}, but route_cost allows {allowed}"
            return rules.fault("may_continue", f"may_continue breaks its promise: {cause}")
    return None


def _trial_routes(instance: Instance, budget: Budget) -> Iterator[Route]:
    """All routes within small groups of customers, and some long ones, each for a depot and a vehicle type.

    They are routes of the whole instance, as a rule may look its data up by position.
    """
    random, size = Random(0), len(instance.customers)
    depots = [at for at, depot in enumerate(instance.depots) if depot.status != "closed"]
    pairs = list(product(depots, instance.vehicles))
    random.shuffle(pairs)
    for turn in range(min(GROUPS, len(pairs)) if size <= WHOLE_UP_TO or not pairs else GROUPS):
        if turn and budget.expired():
            return
        depot, vehicle = pairs[turn % len(pairs)]
        walk = _walk(instance, depot, random) if turn % 3 < 2 else random.sample(range(size), size)
        ids = [instance.customers[at].id for at in walk[:LONGEST_WALK]]
        few = size if size <= WHOLE_UP_TO else GROUP_SIZE
        short = (order for stops in range(1, few + 1) for order in permutations(ids[:few], stops))
        long = (ids[:stops] for stops in range(few + 1, len(ids) + 1))
        yield from (Route(instance.depots[depot].id, order, vehicle.id) for order in (*short, *long))


def _walk(instance: Instance, depot: int, random: Random) -> list[int]:
    """From a random customer always on to the nearest, as such routes tend to keep the instance's limits."""
    nodes = len(instance.depots) + np.arange(len(instance.customers))
    waiting = np.argsort(instance.arc_lengths(depot, nodes), kind="stable").tolist()
    walk = [waiting.pop(int(random.random() ** 2 * len(waiting)))]
    while waiting and len(walk) < LONGEST_WALK:
        walk.append(waiting.pop(int(np.argmin(instance.arc_lengths(nodes[walk[-1]], nodes[waiting])))))
    return walk

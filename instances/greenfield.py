"""Depot sites where there is no list of them: the customers' own places, thinned if they are many."""

import math
from dataclasses import replace

import numpy as np

from lrpmodels.core.distance import Floats
from lrpmodels.core.instance import Instance, caveats_of
from lrpmodels.core.notices import notice
from lrpmodels.instances.copied_places import arcs_between

_USUAL = 40  # candidates
_TRIALS = 6  # draws for each candidate, of which the best is kept
_FAR = 1e18  # stands for no link, and for no candidate yet
_LABELS = ("id", "name", "x", "y", "lat", "lon")


def with_candidates(instance: Instance, most: int | None = None) -> Instance:
    """In place of the instance's one depot, a copy of it at each of at `most` so many customers' places."""
    (pattern,), customers = instance.depots, instance.customers
    demand, peak = _demand(instance)
    if most is None:  # at least two for each depot that is needed or allowed
        needed = math.ceil(min(peak / pattern.capacity, len(customers))) if pattern.capacity else 0
        most = max(_USUAL, 2 * needed, 2 * (instance.max_depots or 0))
    chosen = list(range(len(customers))) if len(customers) <= most else _thinned(instance, demand, most)
    depots = [replace(pattern, **{name: getattr(customers[at], name) for name in _LABELS}) for at in chosen]
    which = "all" if len(chosen) == len(customers) else f"{len(chosen)} of the"
    sentence = (
        f"the candidate depots are the places of {which} {len(customers)} customers; a gap or a proof holds "
        "over those candidates, and a depot elsewhere may be better"
    )
    notice(sentence if which == "all" else f"{sentence}; --candidates sets their number")
    arcs = arcs_between(instance, [1 + at for at in (*chosen, *range(len(customers)))])
    return replace(instance, depots=depots, _caveats=(*caveats_of(instance), sentence), **arcs)


def _demand(instance: Instance) -> tuple[Floats, float]:
    """Each customer's demand over all scenarios, and the most that one scenario has."""
    own = np.array([customer.demand for customer in instance.customers])
    if not instance.scenarios:
        return own, float(own.sum())
    position = {customer.id: at for at, customer in enumerate(instance.customers)}
    total, peak = np.zeros(len(own)), 0.0
    for scenario in instance.scenarios:
        day = np.zeros(len(own))
        for order in scenario.orders:
            at = position[order.customer]
            day[at] = own[at] if order.demand is None else order.demand
        total += scenario.weight * day
        peak = max(peak, float(day.sum()))
    return total, peak


def _thinned(instance: Instance, demand: Floats, most: int) -> list[int]:
    """Draws places by their demand times their distance from those before (Arthur and Vassilvitskii, 2007).

    The seed is fixed, so that `check` reads the same instance as `solve` did.
    """
    random = np.random.default_rng(0)
    nodes = 1 + np.arange(len(demand))
    weight = demand + (0.1 * demand.mean() or 1.0)  # a small order needs a visit too

    def round_trips(at: int) -> Floats:
        there_and_back = instance.arc_lengths(nodes[at], nodes) + instance.arc_lengths(nodes, nodes[at])
        return np.where(nodes == nodes[at], 0.0, np.minimum(there_and_back, _FAR))

    chosen: list[int] = []
    nearest = np.full(len(demand), _FAR)
    while len(chosen) < most and (need := weight * nearest).any():
        drawn = random.choice(len(demand), _TRIALS, p=need / need.sum()).tolist()
        after = {at: np.minimum(nearest, round_trips(at)) for at in drawn}
        chosen.append(min((weight @ own, at) for at, own in after.items())[1])
        nearest = after[chosen[-1]]
    # Customers may share their places, and a place may need several depots.
    spare = sorted(set(range(len(demand))) - set(chosen)) if instance.depots[0].capacity is not None else []
    return sorted(chosen + spare[: most - len(chosen)])

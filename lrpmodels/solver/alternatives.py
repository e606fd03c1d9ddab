"""Other sets of depots than the chosen one, and the rents at which they would win.

Every figure comes from a plan that was routed and checked. None is a bound.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from lrpmodels.core.instance import Instance
from lrpmodels.core.records import Depot
from lrpmodels.core.rules import Rules
from lrpmodels.core.solution import Solution
from lrpmodels.solver.status import rejection
from lrpmodels.validation.checker import check


class Priced(NamedTuple):
    cost: float
    depots: tuple[str, ...]
    plan: Solution


def priced(instance: Instance, plan: Solution | None, rules: Rules | None = None) -> Priced | None:
    if plan is None:
        return None
    verdict = check(instance, plan, rules)
    if not verdict.feasible or verdict.cost is None:
        raise rejection("a method", plan, verdict, rules)
    return Priced(verdict.cost, tuple(verdict.depot_loads), plan)


def sites_to_try(instance: Instance, best: Priced) -> list[Depot]:
    """The open ones, and then the others by how much nearer they are to the customers."""
    customers = len(instance.depots) + np.arange(len(instance.customers))
    is_open = np.array([it.id in best.depots for it in instance.depots])
    # Site by site, as all arcs at once may take gigabytes.
    nearest, longest = np.full(len(customers), math.inf), 0.0
    for site in range(len(instance.depots)):
        lengths = instance.arc_lengths(site, customers)
        longest = np.max(lengths, where=np.isfinite(lengths), initial=longest)
        nearest = np.minimum(nearest, lengths if is_open[site] else math.inf)
    nearest, gains = np.minimum(nearest, longest), np.full(len(is_open), math.inf)
    for site in np.flatnonzero(~is_open).tolist():
        gains[site] = np.maximum(nearest - instance.arc_lengths(site, customers), 0).sum()
    ranked = (instance.depots[at] for at in np.argsort(-gains, kind="stable"))
    return [it for it in ranked if it.status == "candidate"]


def turned(instance: Instance, site: Depot, best: Priced) -> Instance:
    """An open site is closed, and another is free of rent. Its plans are plans of `instance`."""
    other = replace(site, status="closed") if site.id in best.depots else replace(site, opening_cost=0.0)
    return replace(instance, depots=[other if it is site else it for it in instance.depots])


def next_best(best: Priced, plans: Sequence[Priced]) -> list[dict[str, Any]]:
    """The cheapest plan for each other set of depots."""
    cheapest: dict[tuple[str, ...], float] = {}
    for it in sorted(plans, key=lambda it: it.cost):
        cheapest.setdefault(it.depots, it.cost)
    return [
        {"depots": list(depots), "cost": cost, "more": cost - best.cost}
        for depots, cost in cheapest.items()
        if depots != best.depots
    ]


def break_even_rents(
    instance: Instance, best: Priced, others: Sequence[Mapping[str, Any]], tried: Mapping[str, bool]
) -> Iterator[dict[str, Any]]:
    """A site's rent moves all plans that use it alike, so the best that decides otherwise is the rival.

    `tried` has the sites that got a solve of their own, and whether that was carried to a proof.
    """
    for site in instance.depots:
        is_open = site.id in best.depots
        rivals = (it for it in others if (site.id in it["depots"]) != is_open)
        rival = min(rivals, key=lambda it: it["more"], default=None)
        yield {
            "depot": site.id,
            "open": is_open,
            "rent": site.opening_cost,
            "break_even": rival and site.opening_cost + (rival["more"] if is_open else -rival["more"]),
            "rival": rival and rival["depots"],
            "tried": site.id in tried,
            "proved": tried.get(site.id, False),
        }

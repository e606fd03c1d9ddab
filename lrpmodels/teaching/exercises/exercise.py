"""What an exercise is, and what several of them need."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import cycle, pairwise
from numbers import Integral, Real
from random import Random
from typing import Any

from lrpmodels.core.distance import Floats
from lrpmodels.core.features import CLASSIC
from lrpmodels.core.instance import Instance
from lrpmodels.core.solution import IndexRoute, Solution, from_indices, to_indices
from lrpmodels.instances import generate
from lrpmodels.validation.audit.claims import Claim
from lrpmodels.validation.audit.faults import Fault, Trial

NO_DEPOT_CAPACITY = CLASSIC - {"depot capacity"}


@dataclass(frozen=True, kw_only=True)
class Exercise:
    """`ask(answer, instance)` runs in a worker, and `judge` finds fault with what it claims.

    It is tried on so many `instances` that have these `features` and that it `suits`, and then judged
    `overall`. They are the audit's, unless it has a `source` in which its mistakes show sooner. One that
    `is_own` is tried on the student's own instance alone. `titles` are those of the claim's picture and,
    unless None, of the picture of the trial's `best` plan.
    """

    ask: Callable[[Any, Instance], Claim]
    judge: Callable[[Trial], Fault | None]
    titles: tuple[str, str | None] = ("Your plan", "An optimal plan")
    features: frozenset[str] = CLASSIC
    source: Callable[[], Iterator[Instance]] | None = None
    suits: Callable[[Instance], bool] = lambda instance: True
    max_customers: int = 5
    instances: int = 100
    overall: Callable[[Sequence[Trial]], Fault | None] = lambda trials: None
    is_own: bool = False


def wrong(message: str, trial: Trial) -> Fault:
    return Fault("wrong", message, trial)


def plain_instances(depots: int, sizes: Sequence[int], limited: bool = True) -> Iterator[Instance]:
    """With these numbers of customers in turn. Depots have no capacity, and `limited` vehicles fill up."""
    for seed, customers in enumerate(cycle(sizes)):
        yield generate(
            customers,
            depots,
            seed,
            grid=20,
            demand=(1, 6),
            vehicle_capacity=8 + seed % 3 if limited else None,
            vehicle_cost=(5, 30)[seed % 5 > 1],
            opening_cost=(5, 40),
            tightness=0,
            scale=1,
            rounding="none",
        )


def has_no_zero_demand(instance: Instance) -> bool:
    return all(customer.demand for customer in instance.customers)


def demands(instance: Instance) -> dict[int, float]:
    """By node."""
    return {j: customer.demand for j, customer in enumerate(instance.customers, len(instance.depots))}


def capacity(instance: Instance) -> float:
    return instance.vehicles[0].capacity or math.inf


def least_routes(instance: Instance) -> int:
    return math.ceil(sum(demands(instance).values()) / capacity(instance))


def draws_for(instance: Instance) -> Random:
    """The same in the worker and for the judge."""
    return Random(repr([(it.x, it.y, it.demand) for it in instance.customers]))


def length(c: Floats, route: Sequence[int]) -> float:
    """Of a route by nodes, with its depot first."""
    return float(sum(c[i, j] for i, j in pairwise([*route, route[0]])))


def plan_of(instance: Instance, routes: Iterable[Sequence[int]]) -> Solution:
    first = len(instance.depots)
    return from_indices(instance, [IndexRoute(depot, [j - first for j in stops]) for depot, *stops in routes])


def nodes_of(instance: Instance, plan: Solution) -> list[list[int]]:
    first = len(instance.depots)
    return [[it.depot, *(first + j for j in it.customers)] for it in to_indices(instance, plan)]


def number(answer: Any) -> float:
    if isinstance(answer, bool) or not isinstance(answer, Real) or math.isnan(answer):
        raise TypeError(f"the answer should be a number, not {answer!r:.100}")
    return float(answer)


def nodes(answer: Any, allowed: Iterable[int]) -> list[int]:
    """One or more different nodes."""
    given, known = list(answer) if isinstance(answer, Iterable) else [], list(allowed)
    if not given or not all(
        isinstance(it, Integral) and it in known and given.count(it) == 1 for it in given
    ):
        raise ValueError(
            f"the answer should list one or more different nodes of {known}, not {answer!r:.100}"
        )
    return [int(node) for node in given]

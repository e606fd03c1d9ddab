"""What an exercise is, and what several of them need."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from numbers import Integral, Real
from random import Random
from typing import Any

from lrpmodels.core.distance import Floats
from lrpmodels.core.features import CLASSIC
from lrpmodels.core.instance import Instance
from lrpmodels.core.solution import IndexRoute, Solution, from_indices, to_indices
from lrpmodels.teaching.guard import FREE
from lrpmodels.validation.audit.claims import Claim
from lrpmodels.validation.audit.faults import Fault, Trial, best_plan

NO_DEPOT_CAPACITY = CLASSIC - {"depot capacity"}


optimal_plan = lru_cache(maxsize=4096)(best_plan)


@dataclass(frozen=True, kw_only=True, eq=False)
class Exercise:
    """How an answer is judged, on which instances, and what it is worth.

    The answer runs in a worker, and is judged outside it, in one of two ways:

    - `check(answer, instance)`, as in a `PrivateExercise`.
    - `ask(answer, instance)` makes a claim in the worker, and `judge` finds fault with it. Then the series is
      judged `overall`. This way has more pictures, and shrinks its counterexample, within these `features`
      and `max_customers` and to what it `suits`. `titles` are those of the claim's picture and, unless None,
      of that of the trial's `best` plan, which brute force finds if the exercise `needs_optimum`.

    It is tried on so many `audited` instances of the audit, and then on so many `instances` from its
    `source`. One that `is_own` is a value, for the student's own instance: the first of the source, if any.

    `may_use` names what the answer may call besides `guard.FREE`: functions, modules or packages by their
    full names, or one variant of a model, as in "lrpmodels.formulations.prins.build(textbook)".
    `may_not_use` takes entries of `FREE` away.

    A wrong answer earns at most the share `partial_credit` of the `points`.
    """

    check: Callable[[Any, Instance], Any] | None = None
    ask: Callable[[Any, Instance], Claim] = lambda answer, instance: Claim()
    judge: Callable[[Trial], Fault | None] = lambda trial: None
    overall: Callable[[Sequence[Trial]], Fault | None] = lambda trials: None
    overall_unseen: Callable[[Sequence[Trial]], Fault | None] | None = None  # if a mean needs room for chance
    titles: tuple[str, str | None] = ("Your plan", "An optimal plan")
    needs_optimum: bool = True
    may_lack_a_plan: bool = False
    features: frozenset[str] = CLASSIC
    max_customers: int = 5
    suits: Callable[[Instance], bool] = lambda instance: True
    audited: int = 0
    source: Callable[[Random], Iterator[Instance]] | None = None
    instances: int = 0
    is_own: bool = False
    may_use: tuple[str, ...] = ()
    may_not_use: tuple[str, ...] = ()
    points: float = 2
    partial_credit: float = 0.5

    @property
    def permitted(self) -> list[str]:
        return [name for name in (*FREE, *self.may_use) if name not in self.may_not_use]


def wrong(message: str, trial: Trial) -> Fault:
    return Fault("wrong", message, trial)


def has_no_zero_demand(instance: Instance) -> bool:
    return all(customer.demand for customer in instance.customers)


def demands(instance: Instance) -> dict[int, float]:
    """By node."""
    return {j: customer.demand for j, customer in enumerate(instance.customers, len(instance.depots))}


def capacity(instance: Instance) -> float:
    return instance.vehicles[0].capacity or math.inf


def least_routes(instance: Instance) -> int:
    return math.ceil(sum(demands(instance).values()) / capacity(instance))


def last_depot(instance: Instance) -> int:
    """Asked about node 0 alone, an answer could ignore the depot that it is given."""
    return len(instance.depots) - 1


def shuffled_customers(instance: Instance) -> list[int]:
    return draws_for(instance).sample(list(demands(instance)), len(instance.customers))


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

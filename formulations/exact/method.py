"""Branch-cut-and-price as a method and as a bound. numba and HiGHS are imported only once it runs."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from lrpmodels.core.budget import Budget
from lrpmodels.core.errors import InputError
from lrpmodels.core.features import WIDER, Support
from lrpmodels.core.instance import Instance
from lrpmodels.core.notices import notice
from lrpmodels.core.options import Options
from lrpmodels.core.result import Outcome, proves_optimal
from lrpmodels.core.solution import Solution
from lrpmodels.formulations.exact.limits import MOST_CUSTOMERS, Settings

SUPPORT = Support(WIDER)

MOST_ARCS = 50_000_000  # over all pairs of a depot and a vehicle type
# Steps for each customer. Beyond this, a larger tree is quicker to verify than more subset rows.
VERIFIABLE_PRICING = 4e4
MOST_TO_DIVE = 60  # customers; a plan helps a bound only where a proof is near


@dataclass
class Evidence:
    """A run that is given this leaves here its best `bound`, and the `content` of a proof of it.

    The verifier rounds a bound up only if it finds that the instance `has_whole_costs`.
    """

    has_whole_costs: bool
    bound: float = 0.0
    content: dict[str, Any] = field(default_factory=dict)


def obstacle(instance: Instance) -> str | None:
    """Why the instance is too large for the method, or None if it is not."""
    customers, subproblems = len(instance.customers), len(instance.depots) * len(instance.vehicles)
    if customers > MOST_CUSTOMERS:
        return f"exact takes at most {MOST_CUSTOMERS:,} customers, and this instance has {customers:,}"
    if (arcs := subproblems * (customers + 1) ** 2) > MOST_ARCS:
        return f"exact takes at most {MOST_ARCS:,} arcs over all depots and vehicle types, not {arcs:,}"
    return None


def run(
    instance: Instance,
    options: Options,
    budget: Budget,
    settings: Settings | None = None,
    on_bound: Callable[[float], None] = lambda bound: None,
    evidence: Evidence | None = None,
) -> Outcome:
    """`options.start` is the plan to beat. The bound is valid however early the budget ends.

    The budget is told of each plan and bound, so that a MemoryError loses neither.
    """
    SUPPORT.require(instance, "exact")
    if reason := obstacle(instance):
        raise InputError(reason)
    if budget.expired():
        return Outcome(solution=options.start, lower_bound=0.0, details={"nodes": 0})
    from lrpmodels.formulations.exact.incumbent import Incumbent
    from lrpmodels.formulations.exact.master import reset_threads
    from lrpmodels.formulations.exact.node import Context
    from lrpmodels.formulations.exact.problem import Problem
    from lrpmodels.formulations.exact.proof import content_of
    from lrpmodels.formulations.exact.trail import Trail
    from lrpmodels.formulations.exact.tree import Tree

    reset_threads()
    problem = Problem(instance)
    if evidence and not (evidence.has_whole_costs and problem.granularity == 1):
        problem.granularity = 0.0
    incumbent = Incumbent(problem, options.start, budget)
    bound, nodes = 0.0, 0
    # A proof has one set of neighbourhoods, and a run by iterations must repeat.
    workers = options.workers if evidence is None and options.iterations is None else 1
    if settings is None:
        settings = Settings(hard_pricing=VERIFIABLE_PRICING * problem.customers) if evidence else Settings()
    while True:
        context = Context(problem, incumbent, budget, settings)
        tree = Tree(context, trail := Trail() if evidence else None)
        try:
            tree.search(workers)
        finally:
            on_bound(tree.lower_bound())
            if evidence and trail and tree.lower_bound() >= evidence.bound:
                evidence.bound, evidence.content = tree.lower_bound(), content_of(context, trail)
        bound, nodes = max(bound, tree.lower_bound()), nodes + tree.nodes
        if budget.expired() or not tree.needs_rescaling():
            break
    return Outcome(
        solution=incumbent.solution(),
        lower_bound=bound if bound < math.inf else None,
        proved=bound == math.inf or proves_optimal(bound, incumbent.cost),
        details={"nodes": nodes},
    )


def column_generation_bound(instance: Instance, budget: Budget, start: Solution | None = None) -> float:
    """The best bound within the budget: infinite if there is no plan, and 0 if the time was too short."""
    settings = Settings(dives=len(instance.customers) <= MOST_TO_DIVE)
    bounds = [0.0]
    try:
        run(instance, Options(start=start), budget, settings, bounds.append)
    except MemoryError:
        notice("the memory ran out; this is the best bound so far")
    return max(bounds)

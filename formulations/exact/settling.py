"""Settling a node whose gap is too fine for the LP: few routes are below it, so try all their plans."""

import numpy as np

from lrpmodels.core.distance import Ints
from lrpmodels.formulations.exact.column_generation import DualBound
from lrpmodels.formulations.exact.fixing import FIXING_WORK, enumerated
from lrpmodels.formulations.exact.limits import TooHard, check_time
from lrpmodels.formulations.exact.node import Context, Node
from lrpmodels.formulations.exact.pricing.duals import reduced_costs
from lrpmodels.formulations.exact.routes import Routes

STEPS_PER_PLAN = 10  # measuring a plan takes about as long as this many partial plans


def settle(context: Context, node: Node, bound: DualBound) -> bool:
    """Whether the incumbent has been offered every plan of the node that may be better."""
    if node.trail:
        return False
    with context.labeller.giving_up_after(30 * node.pricing_work + FIXING_WORK):
        limits = np.full(context.problem.subproblems, context.cutoff - bound.value)
        pool = enumerated(context, node, bound, limits) if node.pool is None else node.pool
        _offer_plans(context, node, bound, pool)
        return True
    return False


def _offer_plans(context: Context, node: Node, bound: DualBound, pool: Routes) -> None:
    """Depth first, by the customer who has the fewest choices left: its routes, and being skipped."""
    # The bound has paid for all negative reduced costs.
    extra = np.maximum(reduced_costs(pool, bound.duals, node.arcs), 0.0)
    useful = bound.value + extra < context.cutoff
    steps = context.settings.settling_steps
    if np.count_nonzero(useful) > steps:
        raise TooHard
    pool, optional = pool[useful], np.flatnonzero(context.problem.is_optional)
    extra = np.append(extra[useful], bound.duals.skipping[optional])
    visits = pool.visits(context.problem.vertices)[:, 1:]
    serves = np.vstack([visits > 0, optional[:, None] == np.arange(context.problem.customers)])
    partial: list[tuple[list[int], Ints]] = [([], np.arange(len(serves)))]
    while partial:
        check_time(context.budget)
        chosen, left = partial.pop()
        unserved = np.flatnonzero(~serves[chosen].any(axis=0))
        steps -= 1 + len(left) // 100 if len(unserved) else STEPS_PER_PLAN
        if not len(unserved):
            context.incumbent.offer(pool[[at for at in chosen if at < len(pool)]])
            continue
        left = left[bound.value + extra[chosen].sum() + extra[left] < context.cutoff]
        theirs = serves[left]
        customer = unserved[theirs.sum(axis=0)[unserved].argmin()]
        for route in left[theirs[:, customer]].tolist():
            partial.append(([*chosen, route], left[~theirs[:, serves[route]].any(axis=1)]))
            steps -= 1 + len(left) // 1000
            if steps < 0:
                raise TooHard

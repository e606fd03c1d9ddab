"""Reduced-cost fixing: a plan costs at least the bound plus the reduced cost of any one of its routes."""

import numpy as np

from lrpmodels.core.distance import Floats
from lrpmodels.formulations.exact.column_generation import DualBound
from lrpmodels.formulations.exact.limits import TooHard
from lrpmodels.formulations.exact.node import Context, Node
from lrpmodels.formulations.exact.pricing.duals import reduced_costs
from lrpmodels.formulations.exact.routes import Routes, of_subproblem, together

# A step is tried again once the gap has shrunk to this share.
FIX_AGAIN, ENUMERATE_AGAIN = 0.8, 0.7
# With more arcs than this out of each customer, there are too many routes.
MOST_ARCS_TO_ENUMERATE = 50
FIXING_WORK, ENUMERATION_WORK = 2e7, 2e8  # steps, besides those of thirty rounds of pricing
SLOW_PRICING = 7e6  # steps; beyond this, enumeration gets more room and work


def fix_by_reduced_cost(context: Context, node: Node, bound: DualBound) -> None:
    """Remove from the node the depots, arcs and routes that no better plan uses."""
    gap, opening = context.cutoff - bound.value, bound.duals.opening
    # The bound has not yet paid for an undecided depot with a positive reduced cost.
    limits = gap - np.where(node.must_open, 0.0, np.maximum(opening, 0.0))[context.problem.depot_of]
    free = node.may_open & ~node.must_open
    node.must_open = node.must_open | (free & (-opening >= gap))
    node.may_open = node.may_open & ~(free & (opening >= gap))
    if node.trail:  # in a proof, to fix a depot is to branch on it, and these duals close the other side
        for depot in np.flatnonzero(free & (abs(opening) >= gap)).tolist():
            shut, opened = node.trail.split(depot)
            closed, node.trail = (opened, shut) if opening[depot] > 0 else (shut, opened)
            closed.note(max(context.cutoff, bound.value + abs(opening[depot])), bound.duals)
    elif node.pool is not None:
        is_open = node.may_open[context.problem.depot_of[node.pool.subproblem]]
        is_cheap = reduced_costs(node.pool, bound.duals, node.arcs) < limits[node.pool.subproblem]
        node.pool = node.pool[is_open & is_cheap]
    elif gap < min(FIX_AGAIN * node.fixed_at, context.settings.fixing_reach * _long_arc(context)):
        node.fixed_at = gap
        with context.labeller.giving_up_after(30 * node.pricing_work + FIXING_WORK):
            _fix_arcs(context, node, bound, limits)
            _try_enumeration(context, node, bound, limits)


def _long_arc(context: Context) -> float:
    """A gap above this rules out hardly any arc."""
    return max(0.8 * float(context.costs.between.mean()), context.cutoff / context.problem.customers)


def _try_enumeration(context: Context, node: Node, bound: DualBound, limits: Floats) -> None:
    """A failure is dear, so all nodes learn from it. They slowly forget, as deep nodes have fewer routes."""
    gap, arcs = node.fixed_at, node.arcs[node.subproblems(context.problem)].sum(axis=(1, 2)).max(initial=0)
    if arcs > MOST_ARCS_TO_ENUMERATE * context.problem.vertices:
        return
    context.enumeration_gap *= 1.05
    if gap < (reach := context.enumeration_gap):
        context.enumeration_gap = ENUMERATE_AGAIN * gap
        context.labeller.work_limit += ENUMERATION_WORK * _stretch(context, node) ** 1.5
        node.pool = enumerated(context, node, bound, limits)
        context.enumeration_gap = reach


def _stretch(context: Context, node: Node) -> float:
    return float(np.clip(node.pricing_work / SLOW_PRICING, 1, context.settings.most_stretch))


def _fix_arcs(context: Context, node: Node, bound: DualBound, limits: Floats) -> None:
    node.arcs = node.arcs.copy()
    for subproblem in node.subproblems(context.problem):
        network = context.labeller.network(subproblem, bound.duals, node.arcs[subproblem])
        node.arcs[subproblem] &= context.labeller.useful_arcs(network, limits[subproblem])


def enumerated(context: Context, node: Node, bound: DualBound, limits: Floats) -> Routes:
    """The node's routes whose reduced cost is below their subproblem's limit."""
    found, labeller, stretch = [], context.labeller, _stretch(context, node)
    for subproblem in node.subproblems(context.problem):
        network = labeller.network(subproblem, bound.duals, node.arcs[subproblem])
        true_cost = context.costs.without_ties(subproblem)
        room = min(int(stretch * context.settings.most_paths), 4 ** min(context.problem.vertices, 20))
        found.append(
            of_subproblem(subproblem, labeller.all_routes(network, limits[subproblem], true_cost, room))
        )
        if sum(map(len, found)) > stretch * context.settings.most_routes:
            raise TooHard
    return together(found)

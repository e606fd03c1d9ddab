"""Splitting a node on its depots: on how many are open, on a group of similar ones, or on a single one."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from lrpmodels.core.distance import Floats
from lrpmodels.formulations.exact.master import INTEGRALITY, Point, fractionality
from lrpmodels.formulations.exact.node import Context, Node
from lrpmodels.formulations.exact.problem import Problem
from lrpmodels.formulations.exact.routes import Mask
from lrpmodels.formulations.exact.rows import arc_row, only

LARGEST_GROUP = 12


def split_on_depots(context: Context, child: Node, point: Point) -> list[Node]:
    """The two sides, as copies of `child`, or none if the depots call for no branch."""
    problem, free = context.problem, child.may_open & ~child.must_open
    undecided = np.where(free, fractionality(point.opened), 0.0)
    if undecided.max() <= INTEGRALITY:
        idle = idle_depots(context, child, point)
        return _on_group(problem, child, idle) if idle.any() else []
    if not child.trail:  # the verifier knows only the branch on a single depot
        count = point.opened.sum()
        if abs(count - round(count)) > 10 * INTEGRALITY:
            return _on_count(problem, child, math.floor(count))
        _, group = max(_groups(problem, free, point.opened), key=lambda it: it[0], default=(0.0, free[:0]))
        if group.sum() > 1:
            return _on_group(problem, child, group)
    weight = np.where(undecided > INTEGRALITY, abs(context.costs.opening) + 1e-3 * context.cutoff, 0.0)
    chosen = int(np.argmax(undecided * weight))
    depot, (shut, opened) = only(problem.depots, chosen), child.trails(chosen)
    return [
        replace(child, must_open=child.must_open | depot, trail=opened),
        replace(child, may_open=child.may_open & ~depot, trail=shut),
    ]


def idle_depots(context: Context, node: Node, point: Point) -> Mask:
    """Those that the LP leaves shut, if they are worth a branch, which spares one side their pricing."""
    is_worth_it = node.pricing_work > 10 * context.settings.easy_pricing and not node.trail
    return node.may_open & ~node.must_open & (point.opened <= INTEGRALITY / len(point.opened)) & is_worth_it


def _on_count(problem: Problem, child: Node, fewer: int) -> list[Node]:
    row = arc_row(problem, depots=1.0)
    return [
        replace(child, new_rows=[row.at_least(fewer + 1)]),
        replace(child, new_rows=[row.at_most(fewer)], most_depots=fewer),
    ]


def _on_group(problem: Problem, child: Node, group: Mask) -> list[Node]:
    return [
        replace(child, new_rows=[arc_row(problem, depots=group).at_least(1)]),
        replace(child, may_open=child.may_open & ~group),
    ]


def _groups(problem: Problem, free: Mask, opened: Floats) -> Iterator[tuple[float, Mask]]:
    """Each partly open depot with those most like it, while they are less than one open depot together.

    If one depot is closed, the LP just moves to its neighbour. So a group's score is how far the LP must move
    if all of it is closed, times how far if one of it is open.
    """
    depots, shares, out = np.flatnonzero(free), opened[free], problem.arcs.out[free]
    out = np.minimum(out, 2 * out[np.isfinite(out)].max(initial=0.0))

    @cache
    def unlike(depot: int) -> Floats:
        return np.abs(out - out[depot]).mean(axis=1)

    for seed in np.flatnonzero(fractionality(shares) > INTEGRALITY):
        order = np.argsort(unlike(seed), kind="stable")
        for size in range(1, min(len(depots), LARGEST_GROUP + 1)):
            group, rest = order[:size], order[size:]
            if INTEGRALITY < (total := shares[group].sum()) < 1 - INTEGRALITY:
                apart = np.array([unlike(depot)[rest] for depot in group])
                away = apart.min(axis=0)
                nearest = np.argsort(away)
                moved = np.diff(np.minimum(shares[rest[nearest]].cumsum(), 1 - total), prepend=0.0)
                score = (shares[group] @ apart.min(axis=1)) * (moved @ away[nearest])
                yield float(score), only(problem.depots, *depots[group])

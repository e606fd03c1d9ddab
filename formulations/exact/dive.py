"""A heuristic for plans: fix the route that the LP likes best, price again, and so on."""

import contextlib
from dataclasses import replace
from itertools import pairwise

import numpy as np

from lrpmodels.formulations.exact.column_generation import ColumnGeneration
from lrpmodels.formulations.exact.limits import TooHard
from lrpmodels.formulations.exact.master import INTEGRALITY, Master, Point, Snapshot
from lrpmodels.formulations.exact.node import Context, Node
from lrpmodels.formulations.exact.rows import only

MOST_BACKTRACKS = 8  # how often a dive may take back its last step


def dive(context: Context, start: Node, snapshot: Snapshot) -> None:
    with contextlib.suppress(TooHard):
        _dive(context, start, snapshot)


def _dive(context: Context, start: Node, snapshot: Snapshot) -> None:
    node = replace(start, depth=start.depth + 1, pricing_work=1.5 * context.settings.easy_pricing, trail=None)
    master, failures = context.master(snapshot), 0
    tried: set[tuple[int, tuple[int, ...]]] = set()
    point = _promising_point(context, node, master)
    while point is not None and failures <= MOST_BACKTRACKS:
        listed, amounts = point.routes.listed(), point.amounts.tolist()
        is_split = point.routes.are_elementary() & (point.amounts < 1 - INTEGRALITY)
        untried = [(amounts[at], listed[at]) for at in np.flatnonzero(is_split) if listed[at] not in tried]
        if not untried:
            return
        _, chosen = max(untried)
        tried.add(chosen)
        snapshot, deeper = master.snapshot(), _with_route(context, node, *chosen)
        if (next_point := _promising_point(context, deeper, master)) is not None:
            node, point = deeper, next_point
        else:
            master, failures = context.master(snapshot), failures + 1


def _promising_point(context: Context, node: Node, master: Master) -> Point | None:
    master.keep_to(node.must_open, node.may_open, node.has_room_for(context.problem, master.routes))
    generation = ColumnGeneration(context, node, master, on_bound=lambda: None)
    generation.approach()
    if node.pool is not None:
        generation.converge()
    point = master.point()
    context.incumbent.offer(point.rounded())
    return point if master.value < context.cutoff and point.artificial <= INTEGRALITY else None


def _with_route(context: Context, node: Node, subproblem: int, stops: tuple[int, ...]) -> Node:
    arcs = node.arcs.copy()
    arcs[:, list(stops), :] = arcs[:, :, list(stops)] = False
    for tail, head in pairwise((0, *stops, 0)):
        arcs[subproblem, tail, head] = True
        arcs[subproblem, head, tail] |= context.problem.symmetric
    depot = only(context.problem.depots, context.problem.depot_of[subproblem])
    pool = None if node.pool is None else node.pool[node.pool.keep_to(arcs)]
    return replace(node, arcs=arcs, pool=pool, must_open=node.must_open | depot)

"""Cuts on the depots: a depot serves a customer only as far as it is open, and enough of them are open."""

import math
from collections.abc import Iterator
from itertools import combinations, product

import numpy as np

from lrpmodels.core.values import TOLERANCE
from lrpmodels.formulations.exact.master import INTEGRALITY, Point
from lrpmodels.formulations.exact.problem import Problem
from lrpmodels.formulations.exact.rows import ArcRow, arc_row, depots_needed, only

VIOLATED = 0.02
MOST_COVERS = 5


def link_cuts(problem: Problem, point: Point) -> Iterator[ArcRow]:
    """For each customer, the depot that serves it most beyond how far it is open."""
    excess = point.depot_visits - point.opened[:, None]
    for customer in range(1, problem.vertices):
        depot = int(excess[:, customer].argmax())
        if excess[depot, customer] > VIOLATED:
            visits, opened = only(problem.vertices, customer), only(problem.depots, depot)
            subproblems = problem.depot_of == depot
            row = arc_row(problem, subproblems=subproblems, visits=visits, depots=-1.0 * opened, is_cut=True)
            yield row.at_most(0).named("link", depot=depot, customers=visits)


def cover_cuts(problem: Problem, point: Point) -> list[ArcRow]:
    """What some depots cannot carry, enough others must. Those tried are the most open or the smallest."""
    if point.has_integer_depots():
        return []
    fullest = np.argsort(-point.opened, kind="stable")[
        : np.count_nonzero(point.opened > INTEGRALITY)
    ].tolist()
    smallest = np.argsort(problem.demand.depot_capacity, kind="stable").tolist()
    exempted = {frozenset(order[:size]) for order in (fullest, smallest) for size in range(len(order) + 1)}
    exempted |= {frozenset(some) for size in range(8) for some in combinations(fullest[:7], size)}
    cuts = []
    for exempt in sorted(map(sorted, exempted)):
        among = ~only(problem.depots, *exempt)
        needed = depots_needed(problem, among)
        if (shortfall := needed - point.opened[among].sum()) > VIOLATED:
            row = arc_row(problem, depots=among, is_cut=True).at_least(needed)
            cuts.append((shortfall, row.named("cover", depots=among)))
    return [row for _, row in sorted(cuts, key=lambda cut: -cut[0])[:MOST_COVERS]]


def overrun_cuts(problem: Problem, point: Point) -> Iterator[ArcRow]:
    """The LP's tolerance may let a depot take a little too much. A row of ones is beyond its reach."""
    for load, (depot, visits) in product(problem.loads, enumerate(point.depot_visits)):
        served = (visits > 1 - INTEGRALITY) & (load.amounts > 0)
        if math.fsum(load.amounts[served]) > load.given_depot_capacity[depot] + TOLERANCE:
            row = arc_row(problem, subproblems=problem.depot_of == depot, visits=served)
            yield row.at_most(int(served.sum()) - 1).named(
                "overrun", depot=depot, load=load.name, customers=served
            )


def underrun_cuts(problem: Problem, point: Point) -> Iterator[ArcRow]:
    """Likewise a depot may get a little less than its least load. If it is open, it serves someone else."""
    demand = problem.demand.amounts
    for depot in np.flatnonzero(point.opened > 0.5).tolist():
        served = point.depot_visits[depot] > INTEGRALITY
        if math.fsum(demand[served]) < problem.given.min_load[depot] - TOLERANCE:
            others, opened = ~served & (demand > 0), only(problem.depots, depot)
            row = arc_row(problem, subproblems=problem.depot_of == depot, visits=others, depots=-1.0 * opened)
            yield row.named("underrun", depot=depot, customers=others)

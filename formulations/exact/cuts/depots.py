"""Cuts on the depots: a depot serves a customer only as far as it is open, and enough of them are open."""

import math
from collections.abc import Iterator
from itertools import combinations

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
            yield arc_row(
                problem, subproblems=subproblems, visits=visits, depots=-1.0 * opened, is_cut=True
            ).at_most(0)


def cover_cuts(problem: Problem, point: Point) -> list[ArcRow]:
    """What some depots cannot carry, enough others must. Those tried are the most open or the smallest."""
    if point.has_integer_depots():
        return []
    fullest = np.argsort(-point.opened, kind="stable")[
        : np.count_nonzero(point.opened > INTEGRALITY)
    ].tolist()
    smallest = np.argsort(problem.depot_capacity, kind="stable").tolist()
    exempted = {frozenset(order[:size]) for order in (fullest, smallest) for size in range(len(order) + 1)}
    exempted |= {frozenset(some) for size in range(8) for some in combinations(fullest[:7], size)}
    cuts = []
    for exempt in sorted(map(sorted, exempted)):
        among = ~only(problem.depots, *exempt)
        needed = depots_needed(problem, among)
        if (shortfall := needed - point.opened[among].sum()) > VIOLATED:
            cuts.append((shortfall, arc_row(problem, depots=among, is_cut=True).at_least(needed)))
    return [row for _, row in sorted(cuts, key=lambda cut: -cut[0])[:MOST_COVERS]]


def overrun_cuts(problem: Problem, point: Point) -> Iterator[ArcRow]:
    """The LP's tolerance may let a depot take a little too much. A row of ones is beyond its reach."""
    for depot, visits in enumerate(point.depot_visits):
        served = (visits > 1 - INTEGRALITY) & (problem.demand > 0)
        if math.fsum(problem.demand[served]) > problem.given.depot_capacity[depot] + TOLERANCE:
            row = arc_row(problem, subproblems=problem.depot_of == depot, visits=served)
            yield row.at_most(int(served.sum()) - 1)

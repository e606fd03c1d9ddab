"""Splitting a node: on the depots if they call for it, else on the count or edge that the LP minds most."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from lrpmodels.core.distance import Floats
from lrpmodels.formulations.exact.depot_branching import split_on_depots
from lrpmodels.formulations.exact.master import INTEGRALITY, Master, Point, fractionality
from lrpmodels.formulations.exact.node import Context, Node
from lrpmodels.formulations.exact.problem import Problem
from lrpmodels.formulations.exact.rows import ArcRow, arc_row, only, route_count

Candidate = tuple[ArcRow, float]  # a sum that is integer in every plan, and its value at the point
Split = tuple[ArcRow, ArcRow]  # the rows of the side with more, and of the side with less

LOPSIDED = 5


def children(context: Context, node: Node, master: Master, point: Point) -> list[Node]:
    """None if the point is integer in all that can be branched on."""
    child = replace(node, snapshot=master.snapshot(), depth=node.depth + 1)
    if sides := split_on_depots(context, child, point):
        return sides
    candidates = _candidates(context.problem, point, context.settings.branching_candidates)
    splits = [(row.at_least(math.ceil(value)), row.at_most(math.floor(value))) for row, value in candidates]
    if not splits:
        return []
    more, less = _strongest(master, splits, abs(context.cutoff - master.value))
    of_less, of_more = node.trails((less, more))
    return [replace(child, new_rows=[more], trail=of_more), replace(child, new_rows=[less], trail=of_less)]


def _strongest(master: Master, splits: Sequence[Split], gap: float) -> Split:
    """Strong branching: the split whose two sides raise the LP's value by the largest product."""

    def rise(row: ArcRow) -> float:
        return float(np.clip(master.value_with(row) - master.value, 1e-3 * gap, gap))

    best, best_score = splits[0], 0.0
    for split in splits:
        first = rise(split[0])
        # A split that needs far more from one side than from the other to win is not worth a second probe.
        if LOPSIDED * first**2 > best_score and (score := first * rise(split[1])) > best_score:
            best, best_score = split, score
    return best


def _candidates(problem: Problem, point: Point, most: int) -> list[Candidate]:
    counts = list(islice(_counts(problem, point), 1 + most // 4))
    return [
        *counts,
        *islice(_services(problem, point), 1 + most // 4),
        *islice(_assignments(problem, point), 1 + most // 4),
        *islice(_edges(problem, point), 1 + most // 2),
    ]


def _counts(problem: Problem, point: Point) -> Iterator[Candidate]:
    """The routes in all, of each depot, and of each vehicle type."""
    groups = [problem.depot_of >= 0]
    groups += [problem.depot_of == depot for depot in range(problem.depots)]
    groups += [problem.vehicle_of == vehicle for vehicle in range(len(problem.given.vehicle_count))]
    groups = list({group.tobytes(): group for group in groups}.values())
    counts = np.array(groups) @ point.subproblem_visits[:, 0]
    for (group,) in _most_fractional(counts):
        yield route_count(problem, groups[group]), counts[group]


def _services(problem: Problem, point: Point) -> Iterator[Candidate]:
    """Whether an optional customer is served."""
    served = 1 - point.skipped
    for (customer,) in _most_fractional(served):
        yield arc_row(problem, visits=only(problem.vertices, customer + 1)), served[customer]


def _assignments(problem: Problem, point: Point) -> Iterator[Candidate]:
    """Whether a subproblem serves a customer. Heavy customers come first."""
    visits, seen = point.subproblem_visits[:, 1:], set()
    for subproblem, customer in _most_fractional(
        visits, 1 + problem.demand.amounts[1:] / problem.demand.largest
    ):
        if customer not in seen:
            seen.add(customer)
            row = arc_row(
                problem,
                subproblems=only(problem.subproblems, subproblem),
                visits=only(problem.vertices, customer + 1),
            )
            yield row, visits[subproblem, customer]


def _edges(problem: Problem, point: Point) -> Iterator[Candidate]:
    """Whether two customers follow each other. Long edges come first."""
    edges = np.triu(point.edges())
    between = problem.arcs.between[1:, 1:]
    lengths = np.where(edges > 0, np.minimum(between, between.T), 0.0)
    for first, second in _most_fractional(edges, 1 + lengths / (lengths.max() or 1.0)):
        yield (
            arc_row(problem, inside=only(problem.vertices, first + 1, second + 1), inner=1.0),
            edges[first, second],
        )


def _most_fractional(values: Floats, weight: Floats | float = 1.0) -> Iterator[tuple[int, ...]]:
    distance = fractionality(values)
    places = np.argwhere(distance > INTEGRALITY)
    order = np.argsort(-(distance * weight)[distance > INTEGRALITY], kind="stable")
    return map(tuple, places[order].tolist())

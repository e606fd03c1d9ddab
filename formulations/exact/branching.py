"""Splitting a node: on the depots if they call for it, else on the count or edge that the LP minds most."""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from lrpmodels.core.distance import Floats
from lrpmodels.formulations.exact.depot_branching import split_on_depots
from lrpmodels.formulations.exact.master import INTEGRALITY, Master, Point, fractionality
from lrpmodels.formulations.exact.node import Context, Node
from lrpmodels.formulations.exact.problem import Problem
from lrpmodels.formulations.exact.rows import ArcRow, arc_row, only, route_count

Split = tuple[ArcRow, ArcRow]  # the rows of the side with more, and of the side with less

LOPSIDED = 5
KNOWN_SHARE = 0.7  # of the assignments and edges to probe, those chosen by their pseudocosts
NEWEST = 0.4  # the weight of the last probe in a pseudocost


class Candidate(NamedTuple):
    """A sum that is integer in every plan, and its value at the point."""

    name: Hashable
    value: float
    row: Callable[[], ArcRow]

    @property
    def moves(self) -> Floats:
        """How far the sum has to move on the side with more, and on the side with less."""
        return np.array([1 - self.value % 1, self.value % 1])

    def split(self) -> Split:
        row = self.row()
        return row.at_least(math.ceil(self.value)), row.at_most(math.floor(self.value))


def children(context: Context, node: Node, master: Master, point: Point) -> list[Node]:
    """None if the point is integer in all that can be branched on."""
    child = replace(node, snapshot=master.snapshot(), depth=node.depth + 1)
    if sides := split_on_depots(context, child, point):
        return sides
    # Where nodes are cheap, the probes would take most of the time.
    most = context.settings.branching_candidates // (1 if context.is_dear(node) else 2)
    candidates = _candidates(context, point, most)
    if not candidates:
        return []
    more, less = _strongest(context, master, candidates).split()
    of_less, of_more = node.trails((less, more))
    return [replace(child, new_rows=[more], trail=of_more), replace(child, new_rows=[less], trail=of_less)]


def _strongest(context: Context, master: Master, candidates: Sequence[Candidate]) -> Candidate:
    """Strong branching: the candidate whose two sides raise the LP's value by the largest product."""
    gap = abs(context.cutoff - master.value)

    def rise(row: ArcRow) -> float:
        return float(np.clip(master.value_with(row) - master.value, 1e-3 * gap, gap))

    best, best_score = candidates[0], 0.0
    for candidate in candidates:
        more, less = candidate.split()
        first = second = rise(more)
        # A split that needs far more from one side than from the other to win is not worth a second probe.
        if LOPSIDED * first**2 > best_score:
            second = rise(less)
            if first * second > best_score:
                best, best_score = candidate, first * second
        seen = np.array([first, second]) / candidate.moves
        earlier = context.pseudocosts.get(candidate.name, seen)
        context.pseudocosts[candidate.name] = NEWEST * seen + (1 - NEWEST) * earlier
    return best


def _candidates(context: Context, point: Point, most: int) -> list[Candidate]:
    """A few counts, the assignments and edges that did best in other nodes, and some that are untried."""
    problem, pseudocosts = context.problem, context.pseudocosts
    assignments, edges = list(_assignments(problem, point)), list(_edges(problem, point))
    known = [it for it in (*assignments, *edges) if it.name in pseudocosts]
    known.sort(key=lambda it: -float(np.prod(pseudocosts[it.name] * it.moves)))
    known = known[: math.ceil(KNOWN_SHARE * most)]
    room = most - len(known)
    return [
        *islice(_counts(problem, point), 5),
        *islice(_services(problem, point), 1 + most // 4),
        *known,
        *[it for it in assignments if it.name not in pseudocosts][: max(1, room // 3)],
        *[it for it in edges if it.name not in pseudocosts][: max(1, room - room // 3)],
    ]


def _counts(problem: Problem, point: Point) -> Iterator[Candidate]:
    """The routes in all, of each depot, and of each vehicle type."""
    groups = [problem.depot_of >= 0]
    groups += [problem.depot_of == depot for depot in range(problem.depots)]
    groups += [problem.vehicle_of == vehicle for vehicle in range(len(problem.given.vehicle_count))]
    groups = list({group.tobytes(): group for group in groups}.values())
    counts = np.array(groups) @ point.subproblem_visits[:, 0]
    for (group,) in _most_fractional(counts):
        yield Candidate(("routes", group), counts[group], partial(route_count, problem, groups[group]))


def _services(problem: Problem, point: Point) -> Iterator[Candidate]:
    """Whether an optional customer is served."""
    served = 1 - point.skipped
    for (customer,) in _most_fractional(served):
        row = partial(arc_row, problem, visits=only(problem.vertices, customer + 1))
        yield Candidate(("service", customer), served[customer], row)


def _assignments(problem: Problem, point: Point) -> Iterator[Candidate]:
    """Whether a subproblem serves a customer. Heavy customers come first."""
    visits, seen = point.subproblem_visits[:, 1:], set()
    for subproblem, customer in _most_fractional(
        visits, 1 + problem.demand.amounts[1:] / problem.demand.largest
    ):
        if customer not in seen:
            seen.add(customer)
            own, visited = only(problem.subproblems, subproblem), only(problem.vertices, customer + 1)
            row = partial(arc_row, problem, subproblems=own, visits=visited)
            yield Candidate(("assignment", subproblem, customer), visits[subproblem, customer], row)


def _edges(problem: Problem, point: Point) -> Iterator[Candidate]:
    """Whether two customers follow each other. Long edges come first."""
    edges = np.triu(point.edges())
    between = problem.arcs.between[1:, 1:]
    lengths = np.where(edges > 0, np.minimum(between, between.T), 0.0)
    for first, second in _most_fractional(edges, 1 + lengths / (lengths.max() or 1.0)):
        row = partial(arc_row, problem, inside=only(problem.vertices, first + 1, second + 1), inner=1.0)
        yield Candidate(("edge", first, second), edges[first, second], row)


def _most_fractional(values: Floats, weight: Floats | float = 1.0) -> Iterator[tuple[int, ...]]:
    distance = fractionality(values)
    places = np.argwhere(distance > INTEGRALITY)
    order = np.argsort(-(distance * weight)[distance > INTEGRALITY], kind="stable")
    return map(tuple, places[order].tolist())

"""Valid inequalities on the arcs summed over all vehicles, and their separation by a greedy search.

Every family is about a set S of customers. The sets that are tried grow from each customer, always by
the one that is joined most strongly to the set.
"""

from collections.abc import Iterator

import numpy as np

from lrpmodels.core.distance import Floats
from lrpmodels.core.features import WIDER
from lrpmodels.formulations.parts import Expression, Parts, Point, Row

BROKEN_BY = 0.02
ROWS_A_ROUND = 20
LARGEST_SET = 60


def rounded_capacity(parts: Parts, point: Point) -> Iterator[Row]:
    """As many vehicles enter S as the loads of its required customers need."""
    sets = _Sets(parts, point)
    needed = parts.data.routes_for(sets.inside)
    for index in _worst(needed - sets.entering):
        yield _entering(parts, sets.members(index)) >= needed[index]


def depot_supply(parts: Parts, point: Point) -> Iterator[Row]:
    """What depot i cannot supply to S, which is everything if it is closed, comes on other arcs."""
    sets, data = _Sets(parts, point), parts.data
    if_closed = data.routes_for(sets.inside)
    beyond = [
        load.routes_beyond_depots(sets.inside @ (load.amount * data.is_required)) for load in data.loads
    ]
    if_open = np.clip(np.max(beyond, axis=0), 0, if_closed[:, None])
    needed = if_closed[:, None] - (if_closed[:, None] - if_open) * point.y
    shortfall = needed - (sets.entering[:, None] - sets.from_depot)
    for index in _worst(shortfall.max(axis=1)):
        S, i = sets.members(index), int(shortfall[index].argmax())
        on_other_arcs = _entering(parts, S) - sum(parts.arc(i, j) for j in S)
        yield on_other_arcs >= if_closed[index] - (if_closed[index] - if_open[index, i]) * parts.y[i]


def path_elimination(parts: Parts, point: Point) -> Iterator[Row]:
    """The route of a customer j in S enters S from another customer, or from the depot that serves j."""
    sets, data = _Sets(parts, point), parts.data
    skipped = np.where(data.is_optional, 1 - point.z.sum(axis=0), 0)
    for direct, arc in ((sets.from_depot, parts.arc), (sets.to_depot, lambda i, j: parts.arc(j, i))):
        # How much more of a depot's arcs the set has than the depot has of the customer.
        surplus = sum(np.maximum(direct[:, [i]] - point.z[i], 0) for i in data.depots)
        surplus = np.where(sets.inside, surplus - skipped, -np.inf)
        for index in _worst(1 - sets.entering + surplus.max(axis=1)):
            S, j = sets.members(index), int(surplus[index].argmax())
            depots = [i for i in data.depots if direct[index, i] > point.z[i, j]]
            swapped = sum(parts.z[i, j] - sum(arc(i, l) for l in S) for i in depots)
            yield _entering(parts, S) + swapped >= parts.served(j)


_INTO_S = r"\sum_{k \in $K} \sum_{j \in S} \sum_{l \notin S%s} ${x}_{ljk}"
_EACH_S = r" \quad \forall S \subseteq $J"
# By name: what separates the cuts, the features for which they are valid, and their equation.
FAMILIES = {
    "rounded_capacity": (rounded_capacity, WIDER, _INTO_S % "" + r" \ge \mathrm{routes}(S)" + _EACH_S),
    "depot_supply": (
        depot_supply,
        WIDER,
        _INTO_S % r" \cup \{i\}"
        + r" \ge (1 - ${y}_i) \mathrm{routes}(S)"
        + r" + ${y}_i \mathrm{routes}(S \text{ less what } i \text{ holds})"
        + _EACH_S
        + r", i \in $I",
    ),
    "path_elimination": (
        path_elimination,
        WIDER,
        _INTO_S % r" \cup T"
        + r" + \sum_{i \in T} ${z}_{ih} \ge 1 \text{ if } h \text{ is served, and likewise out of } S"
        + _EACH_S
        + r", h \in S, T \subseteq $I",
    ),
}


class _Sets:
    """The sets to try, one a row, with the point's sums over each."""

    def __init__(self, parts: Parts, point: Point) -> None:
        arcs, depots = point.x.sum(axis=0), len(parts.data.depots)
        self.inside = _grown(arcs, depots, parts.data.demand / parts.data.load_unit)
        self.entering = (((1 - self.inside) @ arcs) * self.inside).sum(axis=1)
        self.from_depot = self.inside @ arcs[:depots].T
        self.to_depot = self.inside @ arcs[:, :depots]

    def members(self, index: int) -> list[int]:
        return np.flatnonzero(self.inside[index]).tolist()


def _grown(arcs: Floats, depots: int, share: Floats) -> Floats:
    """The sets, as rows of 0 and 1 by node. Of two customers joined as strongly, the larger goes in first."""
    joined = arcs + arcs.T
    inside = np.eye(len(arcs))[depots:]
    sets = [inside]
    for _ in range(min(len(inside), LARGEST_SET) - 1):
        pull = np.where(inside, -1, inside @ joined + 0.01 * share)
        inside = inside.copy()
        inside[np.arange(len(inside)), depots + pull[:, depots:].argmax(axis=1)] = 1
        sets.append(inside)
    stacked = np.concatenate(sets)
    packed = np.packbits(stacked.astype(bool), axis=1)
    _, first = np.unique(packed.view(f"V{packed.shape[1]}"), return_index=True)
    return stacked[np.sort(first)]


def _worst(shortfall: Floats) -> list[int]:
    ranked = np.argsort(-shortfall.round(6), kind="stable")[:ROWS_A_ROUND]
    return ranked[shortfall[ranked] > BROKEN_BY].tolist()


def _entering(parts: Parts, S: list[int]) -> Expression:
    """The arcs into S. They are also its visits less the arcs inside, which may take fewer terms."""
    outside = sorted(set(parts.data.nodes) - set(S))
    if 1 < len(S) <= len(outside):
        return sum(map(parts.served, S)) - sum(parts.arc(j, l) for j in S for l in S if j != l)
    return sum(parts.arc(i, j) for i in outside for j in S)

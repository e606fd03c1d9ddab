"""The ng-route relaxation: a route may return to a customer once it has passed one that forgets it."""

from collections.abc import Iterator, Sequence

import numpy as np

from lrpmodels.formulations.exact.problem import Problem
from lrpmodels.formulations.exact.routes import Mask, Routes

MOST_NEIGHBOURS = 64  # the bits of a word


class Neighbourhoods:
    """Every elementary route is allowed whatever they hold, so they may grow at any time."""

    def __init__(self, problem: Problem, size: int) -> None:
        self.neighbours = np.zeros((problem.vertices, MOST_NEIGHBOURS), np.int32)
        self.bit = np.zeros((problem.vertices, problem.vertices), np.uint64)
        self.shared = np.ones_like(self.bit)
        self._size = np.zeros(problem.vertices, int)
        closeness = np.minimum(problem.arcs.between, problem.arcs.between.T)[1:, 1:]
        np.fill_diagonal(closeness, -1.0)
        for vertex, nearest in enumerate(1 + np.argsort(closeness, axis=1, kind="stable")[:, :size], 1):
            for customer in nearest:
                self._remember(customer, vertex)

    def _remember(self, customer: int, vertex: int) -> None:
        position = int(self._size[vertex])
        self.neighbours[vertex, position], self.bit[customer, vertex] = customer, 1 << position
        self._size[vertex] += 1
        others = np.flatnonzero(self.bit[customer])
        self.shared[vertex, others] |= self.bit[customer, vertex]
        self.shared[others, vertex] |= self.bit[customer, others]

    def forbid_cycles(self, routes: Routes, most_neighbours: int) -> bool:
        """Forbid the shortest cycle of each route that there is room for, and tell whether any was."""
        changed = False
        for _, stops in routes[~routes.are_elementary()].listed():
            if not self._allows(stops):
                continue
            for customer, between in sorted(_cycles(stops), key=lambda cycle: len(cycle[1])):
                forgetful = {vertex for vertex in between if not self.bit[customer, vertex]}
                if all(self._size[vertex] < most_neighbours for vertex in forgetful):
                    for vertex in forgetful:
                        self._remember(customer, vertex)
                    changed = True
                    break
        return changed

    def learn_from(self, other: "Neighbourhoods", most_neighbours: int) -> None:
        """Remember what another worker does, as far as there is room. It may go on changing meanwhile."""
        is_new = (other.bit != 0) & (self.bit == 0)
        for customer, vertex in np.argwhere(is_new).tolist():
            if self._size[vertex] < most_neighbours:
                self._remember(customer, vertex)

    def allow(self, routes: Routes) -> Mask:
        allowed = routes.are_elementary()
        allowed[~allowed] = [self._allows(stops) for _, stops in routes[~allowed].listed()]
        return allowed

    def _allows(self, stops: Sequence[int]) -> bool:
        return not any(all(self.bit[customer, at] for at in between) for customer, between in _cycles(stops))


def _cycles(stops: Sequence[int]) -> Iterator[tuple[int, Sequence[int]]]:
    """Each customer that is visited again, with the stops since its last visit."""
    last_seen: dict[int, int] = {}
    for position, customer in enumerate(stops):
        if customer in last_seen:
            yield customer, stops[last_seen[customer] + 1 : position]
        last_seen[customer] = position

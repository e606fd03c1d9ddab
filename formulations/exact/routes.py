"""Many routes in two arrays."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lrpmodels.core.distance import Floats, Ints

Mask = NDArray[np.bool_]
Stops = NDArray[np.int16]


@dataclass(frozen=True)
class Routes:
    """Each row of `stops` lists a route's customers, and then the depot, 0, at least once."""

    subproblem: Ints
    stops: Stops

    def __len__(self) -> int:
        return len(self.subproblem)

    def __getitem__(self, chosen: Any) -> "Routes":
        return Routes(self.subproblem[chosen], self.stops[chosen])

    def sizes(self) -> Ints:
        return np.count_nonzero(self.stops, axis=1)

    def listed(self) -> list[tuple[int, tuple[int, ...]]]:
        rows = zip(self.subproblem.tolist(), self.stops.tolist(), strict=True)
        return [(subproblem, tuple(stops[: stops.index(0)])) for subproblem, stops in rows]

    def visits(self, vertices: int) -> Floats:
        """[route, vertex]: how often the route calls there. It calls at the depot once."""
        cells = np.arange(len(self))[:, None] * vertices + self.stops
        counts = np.bincount(cells.ravel(), minlength=len(self) * vertices).reshape(-1, vertices)
        counts[:, 0] = 1
        return counts.astype(float)

    def are_elementary(self) -> Mask:
        ordered = np.sort(self.stops, axis=1)
        return ~((ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] > 0)).any(axis=1)

    def keep_to(self, arcs: Mask) -> Mask:
        """Whether each route uses only the arcs that are left to its subproblem."""
        tails, heads = self.stops[:, :-1], self.stops[:, 1:]
        onwards = arcs[self.subproblem[:, None], tails, heads] | (tails == 0)
        return arcs[self.subproblem, 0, self.stops[:, 0]] & onwards.all(axis=1)


def routes_of(listed: Iterable[tuple[int, Sequence[int]]]) -> Routes:
    pairs = list(listed)
    stops = np.zeros((len(pairs), 1 + max((len(stops) for _, stops in pairs), default=1)), np.int16)
    for row, (_, customers) in zip(stops, pairs, strict=True):
        row[: len(customers)] = customers
    return Routes(np.array([subproblem for subproblem, _ in pairs], np.int64), stops)


def of_subproblem(subproblem: int, stops: Stops) -> Routes:
    return Routes(np.full(len(stops), subproblem, np.int64), stops)


def together(parts: Sequence[Routes]) -> Routes:
    width = max((part.stops.shape[1] for part in parts), default=2)
    stops = np.zeros((sum(map(len, parts)), width), np.int16)
    first = 0
    for part in parts:
        stops[first : first + len(part), : part.stops.shape[1]] = part.stops
        first += len(part)
    used = max(2, 1 + np.count_nonzero(stops.any(axis=0)))
    subproblems = np.concatenate([np.empty(0, np.int64), *(part.subproblem for part in parts)])
    return Routes(subproblems, np.ascontiguousarray(stops[:, :used]))

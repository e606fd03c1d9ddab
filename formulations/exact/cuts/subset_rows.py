"""Subset rows with limited memory.

With an odd number of members, a row is violated by half of 1 less the amount of the routes that visit them an
odd number of times. With signs -1 for odd and +1 for even, that amount comes from a product of matrices.
"""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from lrpmodels.core.distance import Floats, Ints
from lrpmodels.formulations.exact.master import INTEGRALITY, Point
from lrpmodels.formulations.exact.rows import Row, SubsetRow, only

VIOLATED = 0.02
SIZES = (3, 5, 7)
BEAM = 300  # the sets of one size that are tried with two more members
MOST_PAIRS = 3000
ROWS_PER_CUSTOMER = 4  # in one round


def subset_cuts(point: Point, rows: Sequence[Row], most: int, full_memory: bool) -> list[SubsetRow]:
    vertices = point.problem.vertices
    known = {row.members.tobytes(): row.memory for row in rows if isinstance(row, SubsetRow)}
    routes = [stops for _, stops in point.routes.listed()]
    uses, cuts = Counter[int](), list[SubsetRow]()
    # Larger sets need larger memories, so they have to be violated by more.
    for _, customers in sorted(_violated(point), key=lambda found: -found[0] / len(found[1]) ** 0.5):
        if len(cuts) == most:
            break
        if all(uses[customer] < ROWS_PER_CUSTOMER for customer in customers):
            uses.update(customers)
            members = only(vertices, *customers)
            paired = np.flatnonzero(point.route_visits[:, members].sum(axis=1) >= 2)
            between = (stop for route in paired for stop in _between_pairs(routes[route], customers))
            memory = np.arange(vertices) > 0 if full_memory else only(vertices, *customers, *between)
            cuts.append(SubsetRow(members, memory | known.get(members.tobytes(), False)))
    return cuts


def with_full_memory(rows: Sequence[Row]) -> list[Row]:
    """Listed routes are bound by looking at them, so for those a subset row may remember everything."""
    subsets = {row.members.tobytes(): row.members for row in rows if isinstance(row, SubsetRow)}
    lifted = (SubsetRow(members, np.arange(len(members)) > 0) for members in subsets.values())
    return [*(row for row in rows if not isinstance(row, SubsetRow)), *lifted]


def _violated(point: Point) -> Iterator[tuple[float, list[int]]]:
    # To skip a customer is here to drive a route to it alone.
    skipped = np.flatnonzero(point.skipped > INTEGRALITY)
    visits = np.vstack([point.route_visits[:, 1:], skipped[:, None] == np.arange(point.problem.customers)])
    amounts = np.append(point.amounts, point.skipped[skipped])
    signs = (1 - 2 * (visits % 2)).T.astype(np.float32)
    pairs = _split_pairs(visits, amounts)
    pair_signs = (signs[pairs[:, 0]] * signs[pairs[:, 1]] * amounts.astype(np.float32)).T
    sets = np.arange(len(signs))[:, None]
    tags = np.random.default_rng(0).integers(2**60, size=len(signs))  # their sum tells sets apart
    for _ in SIZES:
        odd = (float(amounts.sum()) - signs[sets].prod(axis=1) @ pair_signs) / 2
        holds = np.zeros((len(sets), len(signs)), bool)
        np.put_along_axis(holds, sets, True, axis=1)
        odd[holds[:, pairs[:, 0]] | holds[:, pairs[:, 1]]] = np.inf
        best = _smallest(odd.ravel(), 8 * BEAM)
        larger = np.sort(
            np.hstack([sets[best // max(1, len(pairs))], pairs[best % max(1, len(pairs))]]), axis=1
        )
        firsts = np.sort(np.unique(tags[larger].sum(axis=1), return_index=True)[1])
        violations = (1 - odd.ravel()[best[firsts]]) / 2
        violated = violations > VIOLATED
        yield from zip(violations[violated].tolist(), (larger[firsts[violated]] + 1).tolist(), strict=True)
        sets = larger[firsts[:BEAM]]


def _split_pairs(visits: Floats, amounts: Floats) -> Ints:
    """Pairs of customers that share some of their routes, but not all."""
    shared = np.triu((visits.T * amounts) @ visits, 1).ravel()
    split = np.flatnonzero((shared > 1e-3) & (shared < 1 - 1e-3))
    return np.column_stack(np.divmod(split[_smallest(-shared[split], MOST_PAIRS)], visits.shape[1]))


def _smallest(values: Floats, count: int) -> Ints:
    """The positions of the smallest finite values, in their order."""
    chosen = np.argpartition(values, count)[:count] if len(values) > count else np.arange(len(values))
    chosen = chosen[np.isfinite(values[chosen])]
    return chosen[np.argsort(values[chosen], kind="stable")]


def _between_pairs(stops: Sequence[int], members: Sequence[int]) -> Sequence[int]:
    """The fewest stops that a memory needs for this route to keep all its pairs."""
    at = [position for position, stop in enumerate(stops) if stop in members]
    ways = [at[:left] + at[left + 1 :] for left in range(0, len(at), 2)] if len(at) % 2 else [at]
    spans = (
        [stop for first, last in zip(way[::2], way[1::2], strict=True) for stop in stops[first:last]]
        for way in ways
    )
    return min(spans, key=len)

"""Subtours: separating them in a solution of the LP, and ruling them out by an order of the customers."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations

import networkx
import numpy as np
import pyomo.environ as pyo

from lrpmodels.core.distance import Floats
from lrpmodels.formulations.data import Data
from lrpmodels.formulations.parts import Family, Model, Parts, Point, Row

# Minimum cuts are exact in whole numbers, so the values of the arcs are counted in millionths.
ONE = 1_000_000
BROKEN_BY = 1_000
SOURCE = -1
# A share of a vehicle that a solver cannot tell from no demand.
NEXT_TO_NOTHING = 1e-4
# Before the first MIP, the sets of 2, 3 and more customers all get their rows, while a size has this few.
FEW_SETS = 120

Customers = tuple[int, ...]


def subtour_family(
    rows: Model, rows_of: Callable[[Parts, Customers], Iterable[Row]], each_vehicle: bool
) -> Family:
    """The family against subtours, which the cut loop adds to the list `rows`.

    `rows_of` gives the rows for one set of customers. Subtours are looked for in the arcs of `each_vehicle`,
    or else in their sum.
    """

    def broken(parts: Parts, point: Point) -> Iterator[Row]:
        layers = point.x if each_vehicle else [point.x.sum(axis=0)]
        for S in sorted({S for arcs in layers for S in cut_off_sets(parts.data, arcs)}):
            yield from rows_of(parts, S)

    def likely(parts: Parts) -> Iterator[Row]:
        J = parts.data.customers
        for size in () if parts.variant == "strong" else range(2, len(J) + 1):
            if math.comb(len(J), size) > FEW_SETS:
                return
            for S in combinations(J, size):
                yield from rows_of(parts, S)

    return Family(rows, broken, essential=True, likely=likely)


def cut_off_sets(data: Data, arcs: Floats) -> list[Customers]:
    """Sets S of customers whose inner arcs add up to more than |S| - 1. None is missed if any exists.

    That sum is |S|, less the arcs that enter S, less what its customers lack of a whole visit. So the
    worst set around a customer is a minimum cut from a source that stands for the depots and the lack.
    """
    graph = _support(data, arcs)
    found: list[Customers] = []
    settled = {j for j in data.customers if graph[SOURCE][j]["capacity"] > ONE - BROKEN_BY}
    for customer in data.customers:
        if customer not in settled:
            weight, (_, inside) = networkx.minimum_cut(graph, SOURCE, customer)
            if weight < ONE - BROKEN_BY:
                found.append(tuple(sorted(inside)))
                settled |= inside
    return found


def _support(data: Data, arcs: Floats) -> networkx.DiGraph:
    first = len(data.depots)
    between = np.rint(arcs[first:, first:] * ONE).astype(int)
    graph = networkx.DiGraph()
    for j, entering in enumerate(between.sum(axis=0).tolist(), first):
        graph.add_edge(SOURCE, j, capacity=max(ONE - entering, 0))
    for i, j in np.argwhere(between > 0).tolist():
        graph.add_edge(first + i, first + j, capacity=int(between[i, j]))
    return graph


def order_light_customers(model: Model, label: str) -> None:
    """Rows on the load do not keep customers without demand from forming a subtour of their own."""
    data = model.parts.data
    light = [j for j in data.customers if data.demand[j] < NEXT_TO_NOTHING * data.load_unit]
    order_customers(model, light, label)


def order_customers(model: Model, customers: Sequence[int], label: str) -> None:
    """Miller, Tucker and Zemlin (1960): positions rise along a route, so these customers form no cycle."""
    if len(customers) < 2:
        return
    parts, n = model.parts, len(customers)
    p = model.position = pyo.Var(customers, bounds=(1, n), doc=rf"{label} 1 \le p_j \le n")
    equation = rf"{label} p_j - p_l + n \sum_{{k \in $K}} ${{x}}_{{jlk}} \le n - 1"
    scope = "" if n == len(parts.data.customers) else r" \text{ without demand}"

    @model.Constraint(
        customers, customers, doc=parts.paper.latex(rf"{equation} \quad \forall j, l \in $J{scope}")
    )
    def rising_position(model: Model, j: int, l: int) -> Row:
        return p[j] - p[l] + n * parts.arc(j, l) <= n - 1 if j != l else pyo.Constraint.Skip

"""A tree's trail, as the content of a proof. `validation/verifier.py` is what reads it."""

import json
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from lrpmodels.formulations.exact.node import Context
from lrpmodels.formulations.exact.routes import Mask
from lrpmodels.formulations.exact.rows import ArcRow, Row, SubsetRow
from lrpmodels.formulations.exact.trail import Trail


def content_of(context: Context, root: Trail) -> dict[str, Any]:
    """The neighbours, the rows and the tree, in the instance's units."""
    writer = _Writer(context)
    tree = list(writer.entries(root, min(_lowest(root), context.cutoff)))
    neighbours = [[j - 1 for j in near[1:] if j] for near in context.neighbourhoods.neighbours[1:].tolist()]
    return {"neighbours": neighbours, "rows": list(map(json.loads, writer.rows)), "tree": tree}


def _lowest(root: Trail) -> float:
    """A leaf has the best bound on the way down to it."""
    lowest, waiting = math.inf, [(root, root.bound)]
    while waiting:
        trail, bound = waiting.pop()
        waiting += [(side, max(bound, side.bound)) for side in trail.sides]
        if not trail.sides:
            lowest = min(lowest, bound)
    return lowest


def _customers(vertices: Mask) -> list[int]:
    return np.flatnonzero(vertices[1:]).tolist()


class _Writer:
    def __init__(self, context: Context) -> None:
        self._problem, self._costs = context.problem, context.costs
        self.rows: dict[str, int] = {}  # the number of each, by its JSON

    def entries(self, root: Trail, bound: float) -> Iterator[dict[str, Any]]:
        """In preorder. A node whose own duals reach the bound needs nothing below it."""
        waiting: list[tuple[Trail, list[ArcRow]]] = [(root, [])]
        while waiting:
            trail, decisions = waiting.pop()
            if trail.bound >= bound:
                yield self._leaf(trail, decisions)
            elif isinstance(trail.branch, int):
                yield {"depot": trail.branch}
                waiting += [(side, decisions) for side in reversed(trail.sides)]
            else:
                yield self._branch(trail.branch[1])
                waiting += [(trail.sides[side], [*decisions, trail.branch[side]]) for side in (1, 0)]

    def _branch(self, more: ArcRow) -> dict[str, Any]:
        problem = self._problem
        return {
            "at_most": int(more.least) - 1,
            "pairs": np.column_stack([problem.depot_of, problem.vehicle_of])[more.subproblems].tolist(),
            "visits": np.flatnonzero(np.roll(more.visits, -1)).tolist(),  # a proof has the depot last
            "inside": _customers(more.inside),
        }

    def _leaf(self, trail: Trail, decisions: Sequence[ArcRow]) -> dict[str, Any]:
        problem, given = self._problem, self._problem.given
        duals = np.zeros(problem.customers) if trail.duals is None else trail.duals * self._costs.unit
        # The LP leaves out what a customer costs in any case, and lowers a skip cost that is far too high.
        skipping = np.where(problem.is_optional, self._costs.skipping * self._costs.unit, math.inf)
        customers = np.minimum(duals[: problem.customers], skipping) + np.minimum(
            given.stop_cost, given.skip_cost
        )
        of_rows = zip(trail.rows, duals[problem.customers :].tolist(), strict=True)
        positive = {row: dual for row, dual in of_rows if dual > 0}
        of_decisions = [positive.pop(row, 0) for row in decisions]
        rows = [self._named(row, dual) for row, dual in positive.items()]
        return {"customers": customers.tolist(), "decisions": of_decisions, "rows": rows}

    def _named(self, row: Row, dual: float) -> list[float]:
        """The row's number, and its multiplier."""
        name: dict[str, Any]
        if isinstance(row, SubsetRow):
            memory = _customers(row.memory & ~row.members)
            name = {"kind": "subset", "customers": _customers(row.members), "memory": memory}
        else:
            name = dict(row.name)
            dual /= name.pop("unit", 1.0)
            if "customers" in name:
                name["customers"] = _customers(name["customers"])
            if "depots" in name:
                name["depots"] = np.flatnonzero(name["depots"]).tolist()
        return [self.rows.setdefault(json.dumps(name), len(self.rows)), dual]

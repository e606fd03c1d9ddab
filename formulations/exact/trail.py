"""What the tree leaves behind for a proof that others can check: its branches, and each node's best duals.

A node with a trail does only what the verifier can follow. It fixes no arcs, lists no routes, and has only
rows with a `name`.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from lrpmodels.core.distance import Floats
from lrpmodels.formulations.exact.pricing.duals import Duals
from lrpmodels.formulations.exact.rows import ArcRow, Row


@dataclass
class Trail:
    """`duals` gave the node its `bound`. They are those of the customers, and then those of the `rows`.

    `branch` is a depot, or the rows of the two `sides`. The side that shuts the depot or has less is first.
    """

    bound: float = 0.0
    duals: Floats | None = None
    rows: Sequence[Row] = ()
    branch: int | Sequence[ArcRow] = ()
    sides: Sequence["Trail"] = ()

    def note(self, bound: float, duals: Duals) -> None:
        self.bound, self.duals, self.rows = bound, duals.values, duals.rows

    def split(self, branch: int | Sequence[ArcRow]) -> Sequence["Trail"]:
        self.branch, self.sides = branch, (Trail(), Trail())
        return self.sides

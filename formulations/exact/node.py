"""A node of the branch-and-bound tree, and what all nodes share."""

import copy
import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from lrpmodels.core.budget import Budget
from lrpmodels.core.distance import Floats
from lrpmodels.formulations.exact.costs import Costs
from lrpmodels.formulations.exact.incumbent import Incumbent
from lrpmodels.formulations.exact.limits import Settings
from lrpmodels.formulations.exact.master import Master, Snapshot
from lrpmodels.formulations.exact.pricing.labeller import Labeller
from lrpmodels.formulations.exact.pricing.ng_routes import Neighbourhoods
from lrpmodels.formulations.exact.problem import Problem
from lrpmodels.formulations.exact.routes import Mask, Routes
from lrpmodels.formulations.exact.rows import ArcRow, Row
from lrpmodels.formulations.exact.trail import Trail

WIDEST_GAP = 0.04


@dataclass
class Node:
    """The plans that keep to some decisions. Nodes share arrays, so one is replaced and never changed."""

    snapshot: Snapshot
    must_open: Mask
    may_open: Mask
    arcs: Mask  # [subproblem, tail, head]
    pool: Routes | None = None  # once they are enumerated, all routes that matter, in order of subproblem
    new_rows: Sequence[Row] = ()  # decisions that the snapshot does not have yet
    most_depots: float = math.inf  # as one of its rows says
    bound: float = 0.0
    depth: int = 0
    pricing_work: float = 0.0  # the steps that the last exact pricing took
    fixed_at: float = math.inf  # the gap at which arcs were last fixed
    trail: Trail | None = None  # only if a proof is to be written

    def size(self) -> int:
        """Its bytes, roughly, as if it shared none."""
        pool = 0 if self.pool is None else self.pool.stops.nbytes + self.pool.subproblem.nbytes
        return pool + self.arcs.nbytes + self.snapshot.routes.stops.nbytes + 1000 * len(self.snapshot.rows)

    def subproblems(self, problem: Problem) -> list[int]:
        """Those that may still send a route."""
        return np.flatnonzero(self.may_open[problem.depot_of] & self.arcs[:, 0].any(axis=1)).tolist()

    def trails(self, branch: int | Sequence[ArcRow]) -> Sequence[Trail | None]:
        """Those of the two sides of this branch."""
        return self.trail.split(branch) if self.trail else (None, None)

    def has_room_for(self, problem: Problem, routes: Routes) -> Mask:
        return self.may_open[problem.depot_of[routes.subproblem]] & routes.keep_to(self.arcs)


class Context:
    """What all nodes of one tree share."""

    def __init__(self, problem: Problem, incumbent: Incumbent, budget: Budget, settings: Settings) -> None:
        self.problem, self.incumbent, self.budget, self.settings = problem, incumbent, budget, settings
        self.costs = Costs(problem, incumbent.cost if incumbent.cost < math.inf else problem.ceiling)
        self.neighbourhoods = Neighbourhoods(problem, settings.first_neighbours)
        self.labeller = Labeller(problem, self.costs, self.neighbourhoods, budget)
        self.enumeration_gap = math.inf  # the widest at which enumeration is worth a try
        # For each sum that was probed: the rise of the LP's value for a unit more of it, and a unit less.
        self.pseudocosts: dict[Hashable, Floats] = {}
        self._splits = 0

    def twin(self, budget: Budget) -> "Context":
        """For another worker. It shares all but what pricing changes."""
        twin = copy.copy(self)
        twin.budget, twin.neighbourhoods = budget, copy.deepcopy(self.neighbourhoods)
        twin.labeller = Labeller(self.problem, self.costs, twin.neighbourhoods, budget)
        return twin

    @property
    def cutoff(self) -> float:
        return self.costs.cutoff(self.incumbent.cost)

    def gap_above(self, value: float) -> float:
        """The yardstick of progress. It allows for a best plan that is poor, or missing."""
        return min(self.cutoff - value, WIDEST_GAP * value)

    def is_dear(self, node: Node) -> bool:
        """Whether exact pricing there costs more than a round of the LP."""
        return node.pricing_work > self.settings.easy_pricing

    def is_dive_due(self, has_integer_depots: bool) -> bool:
        """Ask once for each split. Dives grow rarer, as the tree itself then comes upon plans."""
        has_plan = self.incumbent.cost < math.inf
        if not self.settings.dives or (has_plan and not has_integer_depots):
            return False
        self._splits += 1
        return math.isqrt(self._splits) ** 2 == self._splits or (has_integer_depots and not has_plan)

    def master(self, snapshot: Snapshot) -> Master:
        return Master(self.problem, self.costs, self.budget, snapshot)

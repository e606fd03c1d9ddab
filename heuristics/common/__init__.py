"""The routing parts that the papers' heuristics share. Each works alone, on a `Network`."""

from lrpmodels.heuristics.common.assignment import assign_to_depots
from lrpmodels.heuristics.common.network import Network, Trip, network_of, plan_cost, solution_of
from lrpmodels.heuristics.common.savings import clarke_wright, giant_tour, multi_depot_savings
from lrpmodels.heuristics.common.tours import cut, split, two_opt

__all__ = [
    "Network",
    "Trip",
    "assign_to_depots",
    "clarke_wright",
    "cut",
    "giant_tour",
    "multi_depot_savings",
    "network_of",
    "plan_cost",
    "solution_of",
    "split",
    "two_opt",
]

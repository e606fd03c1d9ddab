"""The state of one annealing run besides its plans: depots in use, penalties, random numbers, best plan."""

from typing import NamedTuple

import numpy as np

from lrpmodels.core.compiling import hot
from lrpmodels.core.distance import Floats
from lrpmodels.heuristics.common.randomness import RandomState
from lrpmodels.heuristics.search.kernels.plan import Plan, Problem
from lrpmodels.heuristics.search.kernels.resources import Nodes, Records, Wider, excess_of

# Penalties follow one another in this order: overload, overlength, then the excess at each depot.
# The wider problem has its own accounts for the limits of routes, and for depots' further loads.
LOAD, LENGTH, FIRST_DEPOT = 0, 1, 2
PENALTY = np.dtype([(name, np.float64) for name in ("weight", "least", "most", "broken")])
COUNTS = np.dtype(
    [("best_cost", np.float64)]
    + [(name, np.int64) for name in ("best_size", "removed", "steps", "most_routes")]
)


class RunState(NamedTuple):
    depots: Nodes  # those that may send routes
    remoteness: Floats  # by node: the cost to and from the nearest of them
    penalties: Records  # the `weight` of a unit of excess, its limits, and how many steps had excess
    removed: Nodes  # the `counts.removed` customers that wait to be inserted
    keys: Floats  # for sorting them
    best: Nodes  # the cheapest feasible plan so far, packed into `counts.best_size` numbers
    counts: Records  # one record
    random: RandomState
    tuning: Records  # one record: see `Tuning`


@hot
def depot_excess(problem: Problem, plan: Plan, depot: int) -> float:
    return max(plan.depots[depot].load - problem.depots[depot].capacity, 0.0)


@hot
def penalised_cost(problem: Problem, wider: Wider | None, plan: Plan, state: RunState) -> float:
    totals, penalties = plan.totals[0], state.penalties
    value = (
        totals.cost + penalties[LOAD].weight * totals.overload + penalties[LENGTH].weight * totals.overlength
    )
    for depot in state.depots:
        value += penalties[FIRST_DEPOT + depot].weight * depot_excess(problem, plan, depot)
    if wider is not None:
        for account in wider.route_accounts:
            value += account.weight * account.amount
        for depot in state.depots:
            for account in wider.depot_accounts[depot]:
                value += account.weight * excess_of(account)
    return value


@hot
def is_feasible(problem: Problem, wider: Wider | None, plan: Plan, state: RunState) -> bool:
    totals = plan.totals[0]
    broken = totals.overloaded + totals.too_long
    for depot in state.depots:
        broken += depot_excess(problem, plan, depot) > 0
    if wider is not None:
        for account in wider.route_accounts:
            broken += account.breakers > 0
        for depot in state.depots:
            # An idle depot is pushed towards its least load, as it was chosen to open, but it breaks no rule.
            if plan.depots[depot].routes or wider.nodes[depot].kept_open:
                for account in wider.depot_accounts[depot]:
                    broken += excess_of(account) > 0
    return broken == 0 and totals.cost < 0.75 * problem.missing_link


@hot
def note_excess(problem: Problem, wider: Wider | None, plan: Plan, state: RunState) -> None:
    state.penalties[LOAD].broken += plan.totals[0].overloaded > 0
    state.penalties[LENGTH].broken += plan.totals[0].too_long > 0
    for depot in state.depots:
        state.penalties[FIRST_DEPOT + depot].broken += depot_excess(problem, plan, depot) > 0
    if wider is not None:
        for account in wider.route_accounts:
            account.broken += account.breakers > 0
        for depot in state.depots:
            for account in wider.depot_accounts[depot]:
                account.broken += excess_of(account) > 0


@hot
def adapt_penalties(wider: Wider | None, state: RunState, leniency: float) -> None:
    """Raise each weight that let its limit be broken too often in the last steps, and lower the others.

    A weight for each depot lets excess flow through full depots to one that has room.
    """
    tuning = state.tuning[0]
    of_routes, of_depot = leniency * tuning.broken_routes, leniency * tuning.broken_depots / len(state.depots)
    _adapt(state.penalties[LOAD], tuning, of_routes)
    _adapt(state.penalties[LENGTH], tuning, of_routes)
    for depot in state.depots:
        _adapt(state.penalties[FIRST_DEPOT + depot], tuning, of_depot)
    if wider is not None:
        for account in wider.route_accounts:
            _adapt(account, tuning, of_routes)
        for depot in state.depots:
            for account in wider.depot_accounts[depot]:
                _adapt(account, tuning, of_depot)


@hot
def _adapt(penalty: Records, tuning: Records, wanted_share: float) -> None:
    weight = penalty.weight * np.exp(
        tuning.penalty_step * (penalty.broken / tuning.penalty_steps - wanted_share)
    )
    penalty.weight = min(max(weight, penalty.least), penalty.most)
    penalty.broken = 0

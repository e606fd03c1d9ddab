"""The inner loop: ruin, recreate, and accept or undo, by simulated annealing.

Two plans are kept equal between steps. A step edits `trial`; then only the routes that it touched are copied,
to `current` if it is accepted, and back from there if not. The wider problem's books are on `trial` alone.
"""

import numpy as np

from lrpmodels.core.arrays import Mask
from lrpmodels.core.compiling import hot, hot_kernel
from lrpmodels.core.distance import Floats
from lrpmodels.heuristics.common.randomness import below, uniform
from lrpmodels.heuristics.search.kernels.plan import (
    NOWHERE,
    SKIPPED,
    Plan,
    Problem,
    begin_edit,
    copy_route,
    end_edit,
    free_slot,
    pack,
    recount,
    skip,
)
from lrpmodels.heuristics.search.kernels.recreate import recreate
from lrpmodels.heuristics.search.kernels.resources import Nodes, Wider, book, may_serve, measure
from lrpmodels.heuristics.search.kernels.ruin import move_routes, ruin
from lrpmodels.heuristics.search.kernels.state import (
    RunState,
    adapt_penalties,
    is_feasible,
    note_excess,
    penalised_cost,
)


@hot_kernel
def anneal(
    problem: Problem,
    wider: Wider | None,
    current: Plan,
    trial: Plan,
    state: RunState,
    steps: int,
    temperature: float,
    leniency: float,
) -> None:
    """Make `steps` steps at one temperature. `leniency`, from 0 to 1, is how freely limits may be broken."""
    tuning, counts = state.tuning[0], state.counts[0]
    depots = len(problem.depots)
    value = penalised_cost(problem, wider, current, state)
    for _ in range(steps):
        ceiling = value - temperature * np.log(1.0 - uniform(state.random))
        centre = depots + below(state.random, len(problem.demand) - depots)
        counts.removed = 0
        moves_routes = uniform(state.random) < tuning.route_move_share
        if moves_routes:
            move_routes(problem, wider, trial, state, centre)
        if not moves_routes or uniform(state.random) < tuning.ruin_after_share:
            ruin(problem, wider, trial, state, centre)
        # Giving up early assumes that insertions cost something. One that bridges a missing link saves.
        complete = recreate(problem, wider, trial, state, np.inf if problem.lacks_links else ceiling)

        trial_value = penalised_cost(problem, wider, trial, state) if complete else np.inf
        if complete:
            _keep_if_best(problem, wider, trial, state)
        if trial_value < ceiling:
            _copy_touched(wider, trial, state, trial, current)
            value = trial_value
        elif wider is None:
            _copy_touched(wider, trial, state, current, trial)
        else:
            _undo(problem, wider, current, trial, state)

        note_excess(problem, wider, current, state)
        counts.steps += 1
        if counts.steps % tuning.penalty_steps == 0:
            adapt_penalties(wider, state, leniency)
            recount(problem, wider, current)
            recount(problem, wider, trial)
            value = penalised_cost(problem, wider, current, state)


@hot_kernel
def start_from(
    problem: Problem, wider: Wider | None, current: Plan, trial: Plan, state: RunState, packed: Nodes
) -> bool:
    """Fill two empty plans with the packed routes, and insert whoever they leave out. False if that fails.

    Customers that the routes may skip stay skipped, unless there are no routes.
    """
    counts = state.counts[0]
    if wider is not None:
        recount(problem, wider, trial)
    start = 0
    while start < len(packed):
        start = _unpack(problem, wider, trial, free_slot(trial), packed, start)
    counts.removed = 0
    for customer in range(len(problem.depots), len(problem.demand)):
        if trial.route_of[customer] != NOWHERE:
            continue
        if wider is not None and len(packed) and wider.nodes[customer].skip_cost < np.inf:
            skip(wider, trial, customer)
            current.route_of[customer] = SKIPPED
        else:
            state.removed[counts.removed] = customer
            counts.removed += 1
    if not recreate(problem, wider, trial, state, np.inf):
        return False
    _keep_if_best(problem, wider, trial, state)
    _copy_touched(wider, trial, state, trial, current)
    return True


@hot_kernel
def appraise(
    problem: Problem, wider: Wider, scratch: Plan, packed: Nodes, costs: Floats, valid: Mask
) -> None:
    """Fill in each packed route's cost, and whether it keeps all rules that concern one route alone."""
    route, start = scratch.routes[0], 0
    for index in range(len(costs)):
        start = _unpack(problem, wider, scratch, 0, packed, start)
        costs[index], valid[index] = route.cost, route.cost < wider.missing_link
        for account in wider.route_accounts:
            valid[index] &= account.breakers == 0
        for customer in scratch.stops[0, 1 : route.size + 1]:
            valid[index] &= may_serve(wider, route.depot, route.vehicle, customer)


@hot_kernel
def snapshot(plan: Plan, packed: Nodes) -> int:
    """`pack`, for Python to call."""
    return pack(plan, packed)


@hot_kernel
def value_of(problem: Problem, wider: Wider | None, plan: Plan, state: RunState) -> float:
    """`penalised_cost`, for Python to call."""
    return penalised_cost(problem, wider, plan, state)


@hot
def _unpack(problem: Problem, wider: Wider | None, plan: Plan, slot: int, packed: Nodes, start: int) -> int:
    """Put the route that is packed from `start` on into the slot, and return where the next one starts."""
    route = plan.routes[slot]
    begin_edit(problem, wider, plan, slot)
    route.size, route.vehicle, route.depot = packed[start], packed[start + 1], packed[start + 2]
    for position in range(1, route.size + 1):
        plan.stops[slot, position] = packed[start + 2 + position]
    end_edit(problem, wider, plan, slot)
    return start + route.size + 3


@hot
def _keep_if_best(problem: Problem, wider: Wider | None, plan: Plan, state: RunState) -> None:
    counts, cost = state.counts[0], plan.totals[0].cost
    if cost < counts.best_cost * (1 - 1e-13) and is_feasible(problem, wider, plan, state):
        counts.best_cost = cost
        counts.best_size = pack(plan, state.best)


@hot
def _copy_touched(wider: Wider | None, trial: Plan, state: RunState, source: Plan, target: Plan) -> None:
    for index in range(trial.totals[0].touched):
        copy_route(source, target, trial.touched[index])
    if wider is not None:  # a skipped customer is on no route
        for customer in state.removed[: state.counts[0].removed]:
            target.route_of[customer] = source.route_of[customer]
    source.totals[0].touched = 0
    target.totals[0] = source.totals[0]


@hot
def _undo(problem: Problem, wider: Wider, current: Plan, trial: Plan, state: RunState) -> None:
    """Copy the touched routes back, and measure them again."""
    touched = trial.touched[: trial.totals[0].touched]
    for slot in touched:
        if trial.routes[slot].size:
            book(wider, trial.routes[slot], slot, -1)
    _copy_touched(wider, trial, state, current, trial)
    for slot in touched:
        if trial.routes[slot].size:
            measure(wider, problem.cost, trial.routes[slot], trial.stops[slot], slot)
            book(wider, trial.routes[slot], slot, +1)

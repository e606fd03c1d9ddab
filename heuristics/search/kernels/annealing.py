"""The inner loop: ruin, recreate, and accept or undo, by simulated annealing.

Two plans are kept equal between steps. A step edits `trial`; then only the routes that it touched are copied,
to `current` if it is accepted, and back from there if not.
"""

import numpy as np

from lrpmodels.core.compiling import hot, hot_kernel
from lrpmodels.heuristics.common.randomness import below, uniform
from lrpmodels.heuristics.search.kernels.plan import (
    NOWHERE,
    Nodes,
    Plan,
    Problem,
    begin_edit,
    copy_route,
    end_edit,
    free_slot,
    pack,
    recount,
)
from lrpmodels.heuristics.search.kernels.recreate import recreate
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
    value = penalised_cost(problem, current, state)
    for _ in range(steps):
        ceiling = value - temperature * np.log(1.0 - uniform(state.random))
        centre = depots + below(state.random, len(problem.demand) - depots)
        counts.removed = 0
        moves_routes = uniform(state.random) < tuning.route_move_share
        if moves_routes:
            move_routes(problem, trial, state, centre)
        if not moves_routes or uniform(state.random) < tuning.ruin_after_share:
            ruin(problem, trial, state, centre)
        # Giving up early assumes that insertions cost something. One that bridges a missing link saves.
        complete = recreate(problem, trial, state, np.inf if problem.lacks_links else ceiling)

        trial_value = penalised_cost(problem, trial, state) if complete else np.inf
        if complete:
            _keep_if_best(problem, trial, state)
        accepted = trial_value < ceiling
        if accepted:
            _copy_touched(trial, trial, current)
            value = trial_value
        else:
            _copy_touched(trial, current, trial)

        note_excess(problem, current, state)
        counts.steps += 1
        if counts.steps % tuning.penalty_steps == 0:
            adapt_penalties(state, leniency)
            recount(problem, current)
            recount(problem, trial)
            value = penalised_cost(problem, current, state)


@hot_kernel
def start_from(problem: Problem, current: Plan, trial: Plan, state: RunState, packed: Nodes) -> bool:
    """Fill two empty plans with the packed routes, and insert whoever they leave out. False if that fails."""
    counts = state.counts[0]
    start = 0
    while start < len(packed):
        slot = free_slot(trial)
        route = trial.routes[slot]
        begin_edit(problem, trial, slot)
        route.size, route.vehicle, route.depot = packed[start], packed[start + 1], packed[start + 2]
        for position in range(1, route.size + 1):
            trial.stops[slot, position] = packed[start + 2 + position]
        end_edit(problem, trial, slot)
        start += route.size + 3
    counts.removed = 0
    for customer in range(len(problem.depots), len(problem.demand)):
        if trial.route_of[customer] == NOWHERE:
            state.removed[counts.removed] = customer
            counts.removed += 1
    if not recreate(problem, trial, state, np.inf):
        return False
    _keep_if_best(problem, trial, state)
    _copy_touched(trial, trial, current)
    return True


@hot_kernel
def snapshot(plan: Plan, packed: Nodes) -> int:
    """`pack`, for Python to call."""
    return pack(plan, packed)


@hot_kernel
def value_of(problem: Problem, plan: Plan, state: RunState) -> float:
    """`penalised_cost`, for Python to call."""
    return penalised_cost(problem, plan, state)


@hot
def _keep_if_best(problem: Problem, plan: Plan, state: RunState) -> None:
    counts, cost = state.counts[0], plan.totals[0].cost
    if cost < counts.best_cost * (1 - 1e-13) and is_feasible(problem, plan, state):
        counts.best_cost = cost
        counts.best_size = pack(plan, state.best)


@hot
def _copy_touched(trial: Plan, source: Plan, target: Plan) -> None:
    for index in range(trial.totals[0].touched):
        copy_route(source, target, trial.touched[index])
    source.totals[0].touched = 0
    target.totals[0] = source.totals[0]

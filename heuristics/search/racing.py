"""The main loop, for an instance whose distances fit in a matrix.

1. Make a first feasible plan.
2. Explore sets of depots by an estimate.
3. Screen the promising sets by routing from them briefly.
4. Race the best plans: anneal each again, the leaders also with a route fewer, and keep the better half.
5. In turn, recombine the routes met so far and anneal the best plan, each time cooler.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from lrpmodels.core.distance import Floats
from lrpmodels.heuristics.search.depot_sets import DepotSets
from lrpmodels.heuristics.search.pace import Effort
from lrpmodels.heuristics.search.screening import explore, screen
from lrpmodels.heuristics.search.serving import serving_costs
from lrpmodels.heuristics.search.team import Team
from lrpmodels.heuristics.search.tours import Attempt, Tour, opening_cost

SMALLEST_POOL = 120  # routes; fewer seldom repay the call to the solver


def search(team: Team, distance: Floats, seed: int, start: Sequence[Tour] = ()) -> Attempt:
    """Run the five steps, from the `start` if there is one, and return the best plan."""
    depots = len(team.arrays.opening_cost)
    round_trips = distance[:depots, depots:] + distance[depots:, :depots].T
    sets = DepotSets(
        team.arrays, serving_costs(team.arrays, round_trips, team.local_arc), team.arrays.demand, seed
    )
    if not sets.roomiest():
        return team.best
    _first_plan(team, sets, start)
    team.pace.restart()  # in a short run, loading the kernels would use up the screening's share
    explore(team, sets)
    _calibrate(team, sets)
    field = screen(team, sets)
    field = _race(team, field)
    _finish(team, field)
    return team.best


def _first_plan(team: Team, sets: DepotSets, start: Sequence[Tour]) -> None:
    if start:
        given = team.attempt_of(start)
        team.offer(replace(given, depots=given.depots | sets.always))
        sets.estimate(given.depots | sets.always)
    else:
        team.anneal([Attempt(sets.roomiest())], Effort(0), (1, 1), firm=True)


def _calibrate(team: Team, sets: DepotSets) -> None:
    steps = min(5 * len(team.arrays.demand) + 100, team.pace.effort(0.05).steps)
    team.calibrate(*team.anneal([sets.start(sets.best())], Effort(steps), (0.1, 0.1)))


def _race(team: Team, field: list[Attempt]) -> list[Attempt]:
    parameters, pace = team.parameters, team.pace
    rounds = int(math.log2(parameters.contenders))
    least = parameters.race_steps * len(team.arrays.demand)
    while rounds and parameters.race_share * pace.steps_in_all() < least * rounds * 2**rounds:
        rounds -= 1
    for left in range(rounds, 0, -1):
        starts = _leaders(team, field, 2**left)
        starts += [
            _squeezed(start) for start in starts[: max(len(starts) // 4, 1)] if _has_slack(team, start)
        ]
        effort = pace.effort(parameters.race_share / rounds, len(starts), team.tools.workers)
        field = team.anneal(starts, effort, parameters.race_heat, pool_from=parameters.pool_from)
    return field


def _finish(team: Team, field: list[Attempt]) -> None:
    parameters, pace, workers = team.parameters, team.pace, team.tools.workers
    for share_of_rest, heat in parameters.finals:
        _recombine(team, min(parameters.partition_share, 0.7 * (1 - pace.spent())))
        effort = pace.effort(share_of_rest * (1 - pace.spent()), workers, workers)
        field = team.anneal(_leaders(team, field, 1) * workers, effort, heat, pool_from=parameters.pool_from)


def _leaders(team: Team, field: list[Attempt], count: int) -> list[Attempt]:
    """The best attempts, repeated if too few are close to the leader."""
    ranked = sorted(field if team.best in field else [team.best, *field], key=lambda attempt: attempt.score)
    ranked = [attempt for attempt in ranked if attempt.depots]
    if team.best.feasible:
        routing = team.best.score - opening_cost(team.arrays, team.best.depots)
        # With few customers, one of them in the wrong place is already a large share.
        margin = team.parameters.margin * max(1, 100 / len(team.arrays.demand))
        close = [attempt for attempt in ranked if attempt.score <= team.best.score + margin * routing]
        # A plan that is not feasible may never become so. Such plans get at most half of the places.
        doubtful = [attempt for attempt in close if not attempt.feasible][count // 2 :]
        ranked = [attempt for attempt in close if attempt not in doubtful] or [team.best]
    return [ranked[place % len(ranked)] for place in range(count)]


def _has_slack(team: Team, attempt: Attempt) -> bool:
    """Whether one route fewer could carry the demand."""
    fewer = len(attempt.tours) - 1
    return fewer > 0 and fewer * team.arrays.vehicle_capacity.max() >= team.arrays.demand.sum()


def _squeezed(attempt: Attempt) -> Attempt:
    """The attempt without its shortest route, and barred from adding one again.

    Annealing alone seldom saves a route if that leaves the others full.
    """
    tours = sorted(attempt.tours, key=lambda tour: len(tour.stops))[1:]
    return Attempt(attempt.depots, tours, prices=attempt.prices, most_routes=len(tours))


def _recombine(team: Team, share: float) -> None:
    """Ever larger pools, while there is time. Small ones are solved quickly, and often bring the most."""
    pace, budget = team.pace, team.pace.portion(share)
    # The solver's time grows with the square of the size. In a run that must repeat, steps stand for time.
    largest = (0.7 if pace.counts_steps else 1.6) * math.sqrt(share * pace.steps_in_all())
    size, took = SMALLEST_POOL + 2 * len(team.best.tours), 0.0
    while size <= largest and 1.5 * took < budget.remaining():
        started = budget.elapsed()
        team.recombine(size, budget)
        size, took = int(1.6 * size), 0.0 if pace.counts_steps else budget.elapsed() - started

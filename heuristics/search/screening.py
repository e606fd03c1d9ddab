"""Routes briefly from many sets of depots, to find those that deserve a place in the race."""

import math
from dataclasses import replace
from itertools import islice

from lrpmodels.heuristics.search.depot_sets import WINDOW, DepotSets
from lrpmodels.heuristics.search.forecast import most_promising
from lrpmodels.heuristics.search.pace import Effort
from lrpmodels.heuristics.search.team import Team
from lrpmodels.heuristics.search.tours import Attempt, DepotSet

FEWEST_SETS, MOST_SETS = 10, 400
SECOND_LOOKS = 8
MOST_NEIGHBOURS = 2000
FEW_CUSTOMERS = 25  # with so few, the estimate says little, and routing costs little
STEPS_PER_PROPOSAL = 8  # what estimating a set counts as, where a run is measured in steps


def explore(team: Team, sets: DepotSets) -> None:
    """Fill `sets.known`, by the estimate alone."""
    pace, share = team.pace, team.parameters.explore_share
    budget = pace.portion(2 * share)
    start = sets.thin_out(sets.roomiest(), budget)
    choices = len(sets.optional)
    proposals = int(min(4 * choices**2, 4000, pace.effort(share).steps / STEPS_PER_PROPOSAL))
    for _ in range(8):
        sets.explore(start, proposals, budget)
        pace.steps += STEPS_PER_PROPOSAL * proposals
        if pace.spent() >= share:
            break


def screen(team: Team, sets: DepotSets) -> list[Attempt]:
    """One attempt for each set tried. A forecast picks the sets, and learns from each result."""
    parameters, pace = team.parameters, team.pace
    customers = len(team.arrays.demand)
    affordable = pace.effort(parameters.screen_share, FEWEST_SETS)
    steps = min(parameters.screen_steps * customers + 600, affordable.steps)
    effort = Effort(steps, affordable.seconds)
    tried: dict[DepotSet, Attempt] = {}
    widened: set[DepotSet] = set()
    chosen = [sets.best()]
    while chosen:
        for attempt in team.anneal([sets.start(depots) for depots in chosen], effort, parameters.screen_heat):
            _record(attempt, tried, sets)
        if pace.spent() >= parameters.screen_share or len(tried) >= MOST_SETS:
            break
        scores = {depots: attempt.score for depots, attempt in tried.items()}
        ranked = sorted(scores, key=scores.__getitem__)
        # Where few sets are left to try, look round the runners-up as well.
        for depots in ranked if len(sets.known) == len(tried) else ranked[:1]:
            if depots not in widened:
                widened.add(depots)
                _widen(sets, depots, ranked[0], anywhere=customers <= FEW_CUSTOMERS or not team.best.feasible)
        count = max(team.tools.workers, min(1 + len(tried) // 10, 8))
        chosen = most_promising(sets.known, scores, count, parameters.optimism)
    _look_again(team, sets, tried, effort._replace(steps=4 * steps))
    return list(tried.values())


def _look_again(team: Team, sets: DepotSets, tried: dict[DepotSet, Attempt], effort: Effort) -> None:
    """One brief run can go wrong, so spare time goes to the sets with the best estimates."""
    for depots in sorted(tried, key=lambda depots: sets.known[depots].total)[:SECOND_LOOKS]:
        if team.pace.spent() < team.parameters.screen_share:
            (attempt,) = team.anneal([sets.start(depots)], effort, team.parameters.race_heat)
            _record(attempt, tried, sets)


def _record(attempt: Attempt, tried: dict[DepotSet, Attempt], sets: DepotSets) -> None:
    """A plan that leaves a depot idle speaks for the smaller set, in which no later run can open it again."""
    used = sets.always.union(tour.depot for tour in attempt.tours)
    if attempt.feasible and used != attempt.depots:
        idle = sets.known[attempt.depots].opening - sets.estimate(used).opening
        tried[attempt.depots] = replace(attempt, score=attempt.score + idle)
        attempt = replace(attempt, depots=used)
    if attempt.depots not in tried or attempt.score < tried[attempt.depots].score:
        tried[attempt.depots] = attempt


def _widen(sets: DepotSets, depots: DepotSet, leader: DepotSet, anywhere: bool) -> None:
    """Estimate the neighbours of a set, and remember those near the leader's estimate, or `anywhere`."""
    leading = sets.known[leader]
    ceiling = math.inf if anywhere else leading.total + WINDOW * leading.transport
    for neighbour in islice(sets.neighbours(depots), MOST_NEIGHBOURS):
        sets.consider(neighbour, ceiling)

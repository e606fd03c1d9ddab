"""The main loop, for an instance whose distances fit in a matrix.

1. Make a first feasible plan.
2. Explore sets of depots by an estimate.
3. Screen the promising sets by routing from them briefly. With few customers, do so again and again.
4. Race the best plans: anneal each again, the leaders also with a route fewer, and keep the better half.
5. In turn, recombine the routes met so far and anneal the best plan, each time cooler.

Where there are no depots to choose, a few long runs take the place of steps 2 and 3, and with many customers
of step 4 too.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import cycle, islice

import numpy as np

from lrpmodels.core.distance import Floats
from lrpmodels.heuristics.search.annealer import Annealer
from lrpmodels.heuristics.search.assignment import Trips, assignment_costs, wider_assignment_costs
from lrpmodels.heuristics.search.depot_sets import WINDOW, DepotSets, choice_of, most_promising
from lrpmodels.heuristics.search.parameters import Final
from lrpmodels.heuristics.search.routes import Attempt, DepotSet, Route, opening_cost
from lrpmodels.heuristics.search.schedule import Effort

SMALLEST_POOL = 120  # routes; fewer seldom repay the call to the solver
FEWEST_SETS, MOST_SETS = 10, 400
SHARE_IN_NEED = 0.7  # of the run, for screening while there is no plan
SECOND_LOOKS = 8
FIRM = 1e6  # penalties so high that limits are broken only where there is no other way
MOST_NEIGHBOURS = 2000
FEW_CUSTOMERS = 25  # with so few, the estimate says little, and routing costs little
STEPS_PER_PROPOSAL = 8  # what estimating a set counts as, where a run is measured in steps


def search(annealer: Annealer, seed: int, start: Sequence[Route] | None = None) -> Attempt:
    """Run the five steps, from the `start` if there is one, and return the best plan."""
    arrays, parameters = annealer.arrays, annealer.parameters
    sets = DepotSets(arrays, _assignment_costs(annealer), arrays.demand, seed, annealer.schedule.budget)
    if np.isfinite(arrays.skip_cost).all() and not arrays.min_load[arrays.kept_open].any():
        annealer.offer(replace(annealer.attempt_of([]), depots=sets.roomiest()))  # to serve nobody is a plan
    if not sets.roomiest():
        return annealer.best
    _first_plan(annealer, sets, start)
    annealer.schedule.restart()  # in a short run, loading the kernels would use up the screening's share
    if not parameters.fixed_depots:
        _finish(annealer, _race(annealer, _choose_depots(annealer, sets)), parameters.finals)
    elif start and annealer.best.routes:
        annealer.calibrate(annealer.best)
        _finish(annealer, [], parameters.finals)
    elif len(arrays.demand) <= parameters.most_for_a_race:
        attempts = _long_runs(annealer, sets, parameters.screen_share)
        _finish(annealer, _race(annealer, attempts), parameters.finals)
    else:
        _finish(annealer, _long_runs(annealer, sets, parameters.long_share), parameters.long_finals)
    return annealer.best


def reroute(annealer: Annealer, start: Sequence[Route], temperatures: tuple[float, float]) -> Attempt:
    """One stretch of a cooling, from a plan. The result may be dearer than that plan."""
    given = _adopt(annealer, start, choice_of(annealer.arrays).always)
    annealer.calibrate(given)
    drifted = annealer.drift(given, annealer.schedule.effort(1.0), temperatures)
    return drifted if drifted.feasible else given


def _choose_depots(annealer: Annealer, sets: DepotSets) -> list[Attempt]:
    _explore(annealer, sets)
    _calibrate(annealer, sets)
    tried = _screen(annealer, sets)
    if annealer.parameters.restart_share:
        _restart(annealer, sets, tried)
    return list(tried.values())


def _long_runs(annealer: Annealer, sets: DepotSets, share: float) -> list[Attempt]:
    """With no depots to choose, the time goes to as many runs as can each be long."""
    parameters, schedule, workers = annealer.parameters, annealer.schedule, annealer.tools.workers
    sets.estimate(sets.always)
    customers = len(annealer.arrays.demand)
    start = annealer.best if annealer.best.routes else sets.start(sets.always)
    effort = Effort(min(10 * customers, schedule.effort(0.05).steps), schedule.effort(0.05).seconds)
    attempts = annealer.anneal([start], effort, (0.3, 0.1))
    annealer.calibrate(*attempts)
    first, last = parameters.long_temperatures
    if np.isfinite(annealer.arrays.skip_cost).mean() > 0.5:
        # A route of optional customers pays only once it is long, so annealing seldom adds one.
        first *= parameters.eager_heat
        effort = schedule.effort(share * parameters.eager_share, len(parameters.eagerness))
        share *= 1 - parameters.eager_share
        for eagerness in parameters.eagerness:
            attempts = [annealer.overserve(attempts[0], effort, first, eagerness)]
    affordable = share * schedule.steps_in_all() / (parameters.long_steps * customers)
    runs = workers * int(min(max(affordable / workers, 1), parameters.contenders))
    effort = schedule.effort(share, runs, workers)
    return annealer.anneal(attempts * runs, effort, (first, last), pool_from=parameters.pool_from)


def _assignment_costs(annealer: Annealer) -> Floats:
    arrays, rules, depots = annealer.arrays, annealer.rules, len(annealer.arrays.opening_cost)

    def out_and_back(matrix: Floats) -> tuple[Floats, Floats]:
        return matrix[:depots, depots:], matrix[depots:, :depots].T

    out, back = out_and_back(annealer.distance)
    if rules is None:
        return assignment_costs(arrays, out + back, annealer.local_arc)
    trips = Trips(out, back, *out_and_back(rules.time))
    return wider_assignment_costs(arrays, trips, rules.may, annealer.local_arc, rules.pace)


def _first_plan(annealer: Annealer, sets: DepotSets, start: Sequence[Route] | None) -> None:
    if start:
        sets.estimate(_adopt(annealer, start, sets.always).depots)
    else:
        annealer.anneal([Attempt(sets.roomiest())], Effort(0), (1, 1), firmness=FIRM)


def _adopt(annealer: Annealer, start: Sequence[Route], always: DepotSet) -> Attempt:
    """Offer a given plan. Runs from it may also use the depots that are `always` open."""
    given = annealer.attempt_of(start)
    given = replace(given, depots=given.depots | always)
    annealer.offer(given)
    return given


def _explore(annealer: Annealer, sets: DepotSets) -> None:
    """Fill `sets.known`, by the estimate alone."""
    schedule, share = annealer.schedule, annealer.parameters.explore_share
    budget = schedule.portion(2 * share)
    start = sets.thin_out(sets.roomiest(), budget)
    choices = len(sets.optional)
    proposals = int(min(4 * choices**2, 4000, schedule.effort(share).steps / STEPS_PER_PROPOSAL))
    for _ in range(8):
        sets.explore(start, proposals, budget)
        schedule.steps += STEPS_PER_PROPOSAL * proposals
        if schedule.spent() >= share:
            break


def _calibrate(annealer: Annealer, sets: DepotSets) -> None:
    steps = min(5 * len(annealer.arrays.demand) + 100, annealer.schedule.effort(0.05).steps)
    annealer.calibrate(*annealer.anneal([sets.start(sets.best())], Effort(steps), (0.1, 0.1)))


def _screen(annealer: Annealer, sets: DepotSets) -> dict[DepotSet, Attempt]:
    """One attempt for each set tried. A forecast picks the sets, and learns from each result."""
    parameters, schedule = annealer.parameters, annealer.schedule
    customers = len(annealer.arrays.demand)
    affordable = schedule.effort(parameters.screen_share, FEWEST_SETS)
    steps = min(parameters.screen_steps * customers + 600, affordable.steps)
    effort = Effort(steps, affordable.seconds)
    tried: dict[DepotSet, Attempt] = {}
    widened: set[DepotSet] = set()
    chosen = [sets.best()]
    while chosen:
        starts = [sets.start(depots) for depots in chosen]
        for attempt in annealer.anneal(starts, effort, parameters.screen_temperatures):
            _record(attempt, tried, sets)
        # The estimate cannot tell which sets can keep the wider problem's rules, so look on until one does.
        until = SHARE_IN_NEED if annealer.rules and not annealer.best.feasible else parameters.screen_share
        if schedule.spent() >= until or len(tried) >= MOST_SETS:
            break
        scores = {depots: attempt.score for depots, attempt in tried.items()}
        ranked = sorted(scores, key=scores.__getitem__)
        # Where few sets are left to try, look round the runners-up as well.
        for depots in ranked if len(sets.known) == len(tried) else ranked[:1]:
            if depots not in widened:
                widened.add(depots)
                anywhere = customers <= FEW_CUSTOMERS or not annealer.best.feasible
                _widen(sets, depots, ranked[0], anywhere)
        count = max(annealer.tools.workers, min(1 + len(tried) // 10, 8))
        chosen = most_promising(sets.known, scores, count, parameters.optimism)
    _look_again(annealer, sets, tried, effort._replace(steps=4 * steps))
    return tried


def _restart(annealer: Annealer, sets: DepotSets, tried: dict[DepotSet, Attempt]) -> None:
    """Many brief runs from nothing, in turn from the leading set and from each that might beat it."""
    parameters, schedule = annealer.parameters, annealer.schedule
    effort = Effort(parameters.restart_steps * len(annealer.arrays.demand))
    until = min(schedule.spent() + parameters.restart_share, 1.0)
    for rival in cycle(sorted(tried, key=lambda depots: tried[depots].score)):
        if schedule.spent() >= until:
            return
        leader = min(tried, key=lambda depots: tried[depots].score)
        hopeful = sets.known[rival].opening < annealer.best.score
        starts = [Attempt(leader), Attempt(rival)] if hopeful else [Attempt(leader)]
        for attempt in annealer.restart(starts, effort):
            _record(attempt, tried, sets)


def _look_again(annealer: Annealer, sets: DepotSets, tried: dict[DepotSet, Attempt], effort: Effort) -> None:
    """One brief run can go wrong, so spare time goes to the sets with the best estimates."""
    for depots in sorted(tried, key=lambda depots: sets.known[depots].total)[:SECOND_LOOKS]:
        if annealer.schedule.spent() < annealer.parameters.screen_share:
            (attempt,) = annealer.anneal([sets.start(depots)], effort, annealer.parameters.race_temperatures)
            _record(attempt, tried, sets)


def _record(attempt: Attempt, tried: dict[DepotSet, Attempt], sets: DepotSets) -> None:
    """A plan that leaves a depot idle speaks for the smaller set, in which no later run can open it again."""
    used = sets.always.union(route.depot for route in attempt.routes)
    if attempt.feasible and used and used != attempt.depots:
        idle = sets.known[attempt.depots].opening - sets.estimate(used).opening
        tried[attempt.depots] = replace(attempt, score=attempt.score + max(idle, 0.0))
        attempt = replace(attempt, depots=used)
    if attempt.depots not in tried or attempt.score < tried[attempt.depots].score:
        tried[attempt.depots] = attempt


def _widen(sets: DepotSets, depots: DepotSet, leader: DepotSet, anywhere: bool) -> None:
    """Estimate the neighbours of a set, and remember those near the leader's estimate, or `anywhere`."""
    leading = sets.known[leader]
    ceiling = math.inf if anywhere else leading.total + WINDOW * leading.transport
    for neighbour in islice(sets.neighbours(depots), MOST_NEIGHBOURS):
        sets.consider(neighbour, ceiling)


def _race(annealer: Annealer, attempts: list[Attempt]) -> list[Attempt]:
    parameters, schedule = annealer.parameters, annealer.schedule
    rounds = int(math.log2(parameters.contenders))
    least = parameters.race_steps * len(annealer.arrays.demand)
    while rounds and parameters.race_share * schedule.steps_in_all() < least * rounds * 2**rounds:
        rounds -= 1
    for left in range(rounds, 0, -1):
        starts = _leaders(annealer, attempts, 2**left)
        starts += [
            _squeezed(start) for start in starts[: max(len(starts) // 4, 1)] if _has_slack(annealer, start)
        ]
        effort = schedule.effort(parameters.race_share / rounds, len(starts), annealer.tools.workers)
        attempts = annealer.anneal(
            starts, effort, parameters.race_temperatures, pool_from=parameters.pool_from
        )
    return attempts


def _finish(annealer: Annealer, attempts: list[Attempt], finals: Sequence[Final]) -> None:
    parameters, schedule, workers = annealer.parameters, annealer.schedule, annealer.tools.workers
    for share_of_rest, temperatures in finals:
        _recombine(annealer, min(parameters.partition_share, 0.7 * (1 - schedule.spent())))
        effort = schedule.effort(share_of_rest * (1 - schedule.spent()), workers, workers)
        attempts = annealer.anneal(
            _leaders(annealer, attempts, 1) * workers, effort, temperatures, pool_from=parameters.pool_from
        )


def _leaders(annealer: Annealer, attempts: list[Attempt], count: int) -> list[Attempt]:
    """The best attempts, repeated if too few are close to the leader."""
    best = annealer.best
    ranked = sorted(attempts if best in attempts else [best, *attempts], key=lambda attempt: attempt.score)
    ranked = [attempt for attempt in ranked if attempt.depots]
    if best.feasible:
        routing = best.score - opening_cost(annealer.arrays, best.depots)
        # With few customers, one of them in the wrong place is already a large share.
        margin = annealer.parameters.margin * max(1, 100 / len(annealer.arrays.demand))
        close = [attempt for attempt in ranked if attempt.score <= best.score + margin * routing]
        # A plan that is not feasible may never become so. Such plans get at most half of the places.
        doubtful = [attempt for attempt in close if not attempt.feasible][count // 2 :]
        ranked = [attempt for attempt in close if attempt not in doubtful] or [best]
    return [ranked[place % len(ranked)] for place in range(count)]


def _has_slack(annealer: Annealer, attempt: Attempt) -> bool:
    """Whether one route fewer could carry the demand."""
    arrays, fewer = annealer.arrays, len(attempt.routes) - 1
    required = arrays.demand[np.isinf(arrays.skip_cost)].sum()
    return fewer > 0 and fewer * arrays.vehicle_capacity.max() >= required


def _squeezed(attempt: Attempt) -> Attempt:
    """The attempt without its shortest route, and barred from adding one again.

    Annealing alone seldom saves a route if that leaves the others full.
    """
    routes = sorted(attempt.routes, key=lambda route: len(route.stops))[1:]
    return Attempt(attempt.depots, routes, weights=attempt.weights, most_routes=len(routes))


def _recombine(annealer: Annealer, share: float) -> None:
    """Ever larger pools, while there is time. Small ones are solved quickly, and often bring the most."""
    schedule, budget = annealer.schedule, annealer.schedule.portion(share)
    # The solver's time grows with the square of the size. In a run that must repeat, steps stand for time.
    largest = (0.7 if schedule.counts_steps else 1.6) * math.sqrt(share * schedule.steps_in_all())
    size, took = SMALLEST_POOL + 2 * len(annealer.best.routes), 0.0
    while size <= largest and 1.5 * took < budget.remaining():
        started = budget.elapsed()
        annealer.recombine(size, budget)
        size, took = int(1.6 * size), 0.0 if schedule.counts_steps else budget.elapsed() - started

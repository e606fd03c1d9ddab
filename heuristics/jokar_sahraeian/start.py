"""Section 3.2: the greedy initial solution, in its seven steps."""

import math
from collections.abc import Callable

import numpy as np

from lrpmodels.core.distance import Ints
from lrpmodels.heuristics.jokar_sahraeian.encoding import ZERO
from lrpmodels.heuristics.jokar_sahraeian.objective import Problem

_VOTERS_WHEN_LATE = 20


def greedy_start(
    problem: Problem,
    zeros: int,
    improve: Callable[[list[int]], list[int]],
    late: Callable[[], bool] = lambda: False,
) -> list[int]:
    """A string with this many zeros. `improve` is step 6's search on one depot's part of it.

    Customers for whom no depot has room left go to the last depot, where the penalty finds them.
    Once it is `late`, only a few of the waiting customers have a say in the next depot.
    """
    waiting = np.arange(1, problem.customers + 1)
    unused = np.arange(problem.customers + 1, len(problem.demand))
    closest = np.zeros(problem.customers + 1, dtype=np.int64)  # each customer's nearest unused depot
    is_stale = np.arange(len(problem.demand)) == 0  # no depot yet, or one that has been used
    string: list[int] = []
    while len(waiting) and len(unused):  # Step 7
        # Only those whose nearest depot has just been used need to look for another.
        voters = waiting[:_VOTERS_WHEN_LATE] if late() else waiting
        looking = voters[is_stale[closest[voters]]]
        closest[looking] = unused[problem.distance[np.ix_(looking, unused)].argmin(axis=1)]
        depot = _most_wanted(problem, unused, closest[voters])
        is_stale[depot] = True
        unused = unused[unused != depot]
        served = _tours(problem, depot, waiting)
        waiting = np.setdiff1d(waiting, served)
        # Step 6. A greedy tour is full, so it needs no zero to end it: these are for the search to place.
        share = min(zeros, math.floor(problem.demand[served].sum() / problem.limits.load))
        string += improve([depot, *served, *[ZERO] * share])
        zeros -= share
    return [*string, *waiting.tolist(), *[ZERO] * zeros, *unused.tolist()]


def _most_wanted(problem: Problem, unused: Ints, closest: Ints) -> int:
    """Step 1: the depot that is closest to the most customers, and of those the largest."""
    cc = np.bincount(closest, minlength=len(problem.demand))[unused]
    tied = unused[cc == cc.max()]
    return int(tied[problem.depot_capacity[tied].argmax()])


def _tours(problem: Problem, depot: int, waiting: Ints) -> list[int]:
    """Step 5: tour after tour, each within the room that the depot has left."""
    served: list[int] = []
    room = problem.depot_capacity[depot]
    while tour := _tour(problem, depot, waiting, min(problem.limits.load, room)):
        served += tour
        room -= problem.demand[tour].sum()
        waiting = np.setdiff1d(waiting, tour)
    return served


def _tour(problem: Problem, depot: int, waiting: Ints, capacity: float) -> list[int]:
    """Steps 2 to 4: from the depot, always on to the nearest customer who still fits."""
    tour: list[int] = []
    load = 0.0
    while len(waiting := waiting[load + problem.demand[waiting] <= capacity]):
        nearest = problem.distance[tour[-1] if tour else depot, waiting].argmin()
        tour.append(int(waiting[nearest]))
        load += problem.demand[tour[-1]]
        waiting = np.delete(waiting, nearest)
    return tour

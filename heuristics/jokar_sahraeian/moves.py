"""Section 3.3's three random moves, section 3.4's local search, and the best strings that they meet."""

import math
from typing import NamedTuple

import numpy as np

from lrpmodels.core.compiling import hot, hot_kernel
from lrpmodels.core.distance import Floats, Ints
from lrpmodels.heuristics.common.randomness import RandomState, below, uniform
from lrpmodels.heuristics.common.tours import NOISE
from lrpmodels.heuristics.jokar_sahraeian.objective import Problem, Reading, objective_after_change, read

# The paper's Xbest has the least obj(X, P). It may overload a depot, so the best that does not is kept too.
BEST, BEST_FEASIBLE = range(2)
# The paper calls the first three 2-OPT, 3-OPT and inverse 2-OPT.
SWAP, CYCLE, REVERSAL, INSERTION = range(4)
# exp(-37) is below the smallest random number above 0.
_HOPELESS = 37.0


class Records(NamedTuple):
    strings: Ints
    objectives: Floats  # infinite until there is such a string


def records_of(problem: Problem, first: Reading) -> Records:
    objective, feasible = read(problem, first)
    return Records(np.tile(first.string, (2, 1)), np.array([objective, objective if feasible else np.inf]))


@hot
def remember(records: Records, string: Ints, objective: float, feasible: bool) -> None:
    for record in range(2 if feasible else 1):
        if objective < records.objectives[record] * (1 - NOISE):
            records.objectives[record] = objective
            for at in range(len(string)):
                records.strings[record, at] = string[at]


@hot
def _swap(string: Ints, i: int, j: int) -> None:
    string[i], string[j] = string[j], string[i]


@hot
def apply(string: Ints, move: int, i: int, j: int, k: int) -> None:
    """Only a cycle uses `k`. To undo a move, apply it with `i` and `j` exchanged."""
    if move == SWAP:
        _swap(string, i, j)
    elif move == CYCLE:
        string[i], string[j], string[k] = string[k], string[i], string[j]
    elif move == REVERSAL:
        first, last = min(i, j), max(i, j)
        for step in range((last - first + 1) // 2):
            _swap(string, first + step, last - step)
    else:
        direction = 1 if i < j else -1
        for at in range(i, j, direction):
            _swap(string, at, at + direction)


@hot
def objective_after(problem: Problem, reading: Reading, move: int, i: int, j: int, k: int) -> float:
    """obj(Y, P) once a move has been applied to the reading's string. Infinite if no depot is first."""
    third = k if move == CYCLE else j
    first, last = min(i, j, third), max(i, j, third)
    return objective_after_change(
        problem, reading, first, i + j + third - first - last, last, move >= REVERSAL
    )


@hot
def _random_positions(random: RandomState, size: int) -> tuple[int, int, int]:
    """Three different ones."""
    i, j, k = below(random, size), below(random, size - 1), below(random, size - 2)
    j += j >= i
    k += k >= min(i, j)
    k += k >= max(i, j)
    return i, j, k


@hot_kernel
def anneal(
    problem: Problem, current: Reading, records: Records, temperature: float, moves: int, random: RandomState
) -> None:
    """Try random moves on X at one `temperature`, the paper's K·T. At 0, none for the worse is accepted."""
    string = current.string
    objective, _ = read(problem, current)
    for _ in range(moves if len(string) >= 3 else 0):
        move = below(random, 3)
        i, j, k = _random_positions(random, len(string))
        apply(string, move, i, j, k)
        delta = objective_after(problem, current, move, i, j, k) - objective
        if delta <= 0 or (
            delta < _HOPELESS * temperature and uniform(random) < math.exp(-delta / temperature)
        ):
            objective, feasible = read(problem, current)
            remember(records, string, objective, feasible)
        else:
            apply(string, move, j, i, k)


@hot_kernel
def descend(problem: Problem, reading: Reading, records: Records, move: int, i: int) -> None:
    """Swap the i-th number with each later one, or insert it at each other place. Keep what improves."""
    string = reading.string
    objective, _ = read(problem, reading)
    for j in range(i + 1 if move == SWAP else 0, len(string)):
        apply(string, move, i, j, j)
        if objective_after(problem, reading, move, i, j, j) < objective * (1 - NOISE):
            objective, feasible = read(problem, reading)
            remember(records, string, objective, feasible)
        else:
            apply(string, move, j, i, i)

"""The exercises on branch-and-bound. Their problem is to rent enough room for the total demand."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import product
from random import Random
from typing import Any

from lrpmodels.core.instance import Instance
from lrpmodels.core.wording import figure
from lrpmodels.teaching.exercises.exercise import Exercise, demands, number, optimal_plan, wrong
from lrpmodels.teaching.exercises.series import with_depot_capacities
from lrpmodels.teaching.exercises.towns import towns
from lrpmodels.validation.audit.claims import Claim, same_cost
from lrpmodels.validation.audit.faults import Fault, Trial

Node = tuple[tuple[int, int], ...]  # its decisions, each a depot and 0 or 1

_MOST_NODES = 1000


def _yards(draws: Random) -> Iterator[Instance]:
    """Rents are nearly in proportion to the room, so that the tree is deep and has several incumbents."""
    for town in towns(draws, depots=(4, 5, 6), customers=[5]):
        total = int(sum(demands(town).values()))
        town = with_depot_capacities(town, [draws.randint(3, max(4, total - 2)) for _ in town.depots])
        rented = [
            replace(it, opening_cost=5 * (it.capacity or 0) + draws.randint(0, 12)) for it in town.depots
        ]
        if optimal_plan(town := replace(town, depots=rented)):
            yield town


def _relaxed(instance: Instance, fixed: Mapping[int, int]) -> tuple[float, list[float] | None]:
    rents, rooms = [it.opening_cost for it in instance.depots], [it.capacity or 0 for it in instance.depots]
    y: list[float] = [fixed.get(i, 0) for i in range(len(rents))]
    missing = sum(demands(instance).values()) - sum(
        room * share for room, share in zip(rooms, y, strict=True)
    )
    for _, i in sorted((rents[i] / room, i) for i, room in enumerate(rooms) if room and i not in fixed):
        y[i] = min(1, max(0, missing / rooms[i]))
        missing -= rooms[i]
    if missing > 0:
        return math.inf, None
    return sum(rent * share for rent, share in zip(rents, y, strict=True)), y


def _described(decisions: Any) -> str:
    return ", ".join(f"{'rent' if value else 'not'} D{i + 1}" for i, value in decisions) or "the root"


def _searched(best_first_search: Callable[..., Any], instance: Instance) -> Claim:
    solved: list[dict[int, int]] = []

    def relax(fixed: Mapping[int, int]) -> tuple[float, list[float] | None]:
        if not all(i in range(len(instance.depots)) and value in (0, 1) for i, value in fixed.items()):
            raise ValueError(
                f"relax takes a dict from yards, which count from 0, to 0 or 1, not {fixed!r:.100}"
            )
        if len(solved) == _MOST_NODES:
            raise RuntimeError(f"it has solved {_MOST_NODES} nodes, which is more than the whole tree has")
        solved.append({int(i): int(value) for i, value in fixed.items()})
        return _relaxed(instance, fixed)

    return Claim(details={"rent": number(best_first_search(relax)), "solved": solved})


def _judge_search(trial: Trial) -> Fault | None:
    instance, rent = trial.instance, trial.claim.details["rent"]
    choices = product((0, 1), repeat=len(instance.depots))
    least = min(_relaxed(instance, dict(enumerate(y)))[0] for y in choices)
    if not same_cost(rent, least):
        return wrong(f"it returns {figure(rent)}, but the least rent is {figure(least)}", trial)
    bounds: dict[frozenset[tuple[int, int]], float] = {}
    for fixed in trial.claim.details["solved"]:
        node, name = frozenset(fixed.items()), _described(fixed.items())
        above = min((bounds[node - {last}] for last in node if node - {last} in bounds), default=None)
        if node and above is None:
            return wrong(f"it solves the node ({name}), but has not solved its parent", trial)
        if above is not None and above > least and not same_cost(above, least):
            waste = f"its parent's bound {figure(above)} is above the least rent, {figure(least)}"
            return wrong(f"it solves the node ({name}), although {waste}", trial)
        bounds[node] = _relaxed(instance, fixed)[0]
    return None


def _unfinished_trees(instance: Instance, next_up: int) -> Iterator[tuple[dict[Node, float], float]]:
    """The nodes so far, and their bound. `next_up` is -1 for depth first, and 0 for breadth first."""
    solved: dict[Node, float] = {}
    waiting: list[Node] = [()]
    lowest_leaf = incumbent = math.inf
    while waiting:
        node = waiting.pop(next_up)
        z, y = _relaxed(instance, dict(node))
        solved[node] = z
        fractions = [i for i, share in enumerate(y or ()) if share % 1]
        if fractions and z < incumbent:
            waiting += [(*node, (fractions[0], side)) for side in (0, 1)]
        else:
            lowest_leaf, incumbent = min(lowest_leaf, z), min(incumbent, z)
        yield dict(solved), min([lowest_leaf, *(solved[child[:-1]] for child in waiting)])


def _check_bound(bound_so_far: Callable[..., Any], instance: Instance) -> str | None:
    trees = [tree for next_up in (0, -1) for tree in _unfinished_trees(instance, next_up)]
    for solved, bound in sorted(trees, key=lambda tree: len(tree[0])):
        given = number(bound_so_far(solved))
        if not bound - 1e-6 <= given <= math.ceil(bound) + 1e-6:  # rents are whole, so it may round up
            nodes = ", ".join(f"{figure(z)} ({_described(node)})" for node, z in solved.items())
            truth = "they prove more:" if given < bound else "they prove only"
            return f"with the bounds {nodes}, it returns {figure(given)}, but {truth} {figure(bound)}"
    return None


BEST_FIRST = Exercise(
    ask=_searched,
    judge=_judge_search,
    titles=("The yards", None),
    suits=lambda instance: all(depot.capacity for depot in instance.depots),
    source=_yards,
    instances=40,
    points=3,
)
BOUND_SO_FAR = Exercise(check=_check_bound, source=_yards, instances=8)

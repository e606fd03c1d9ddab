"""Dominance and joining of the further resources, path by path. These helpers also run uncompiled."""

import math
from collections import Counter
from itertools import pairwise, permutations, product

import numpy as np
import pytest

from lrpmodels.formulations.exact.costs import Costs
from lrpmodels.formulations.exact.pricing.further import (
    can_extend_further,
    extend_further,
    handicap,
    joining_cost,
    mirrored,
    start_at_depot,
)
from lrpmodels.formulations.exact.pricing.resources import Resources
from lrpmodels.formulations.exact.problem import Problem

CLOSE = 1e-3  # of a full scale of 2**17


@pytest.fixture(scope="module")
def furthers(long_routes):
    problems = [Problem(long_routes(seed, 4)) for seed in range(100)]
    found = [Resources(problem, Costs(problem, problem.ceiling)).further(0) for problem in problems]
    return [further for further in found if further is not None]


def walked(further, stops):
    """The path's row of `used`, and the cost of its waiting, which is infinite if it breaks a limit."""
    used, cost = np.zeros((len(stops) + 1, len(further.limits))), 0.0
    start_at_depot(further, used)
    for row, (tail, head) in enumerate(pairwise((0, *stops))):
        if not can_extend_further(further, used, row, tail, head, row + 1):
            return used[-1], math.inf
        cost += extend_further(further, used, row, tail, head, row + 1)
    return used[-1], cost


def test_a_completion_costs_at_most_the_handicap_more(furthers):
    seen = Counter()
    for further in [*furthers, *map(mirrored, furthers)]:
        for vertex, following in permutations(range(1, 5), 2):
            others = [at for at in range(1, 5) if at not in (vertex, following)]
            starts = [(*before, vertex) for size in range(3) for before in permutations(others, size)]
            paths = [(*walked(further, it), walked(further, (*it, following, 0))[1]) for it in starts]
            for (own, so_far, in_all), (other, others_so_far, others_in_all) in permutations(paths, 2):
                if so_far < math.inf and others_in_all < math.inf:
                    extra = handicap(further, np.array([own, other]), 0, 1)
                    assert in_all - so_far <= others_in_all - others_so_far + extra + CLOSE
                    seen["barred" if extra == math.inf else "paid" if extra else "free"] += 1
    assert min(seen[kind] for kind in ("barred", "paid", "free")) > 20, seen


def test_a_route_is_the_same_wherever_its_two_ends_join(furthers):
    seen = Counter()
    for further, stops in product(furthers, permutations(range(1, 5), 3)):
        whole, mirror = walked(further, (*stops, 0))[1], mirrored(further)
        for cut, (tail, head) in enumerate(pairwise((0, *stops, 0))):
            (start, first), (end, second) = walked(further, stops[:cut]), walked(mirror, stops[cut:][::-1])
            joined = first + second + joining_cost(further, start[None], 0, tail, head, end[None], 0)
            assert joined == pytest.approx(whole, abs=CLOSE)
        seen["barred" if whole == math.inf else "paid" if whole else "free"] += 1
    assert min(seen[kind] for kind in ("barred", "paid", "free")) > 20, seen

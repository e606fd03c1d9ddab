"""Compares `auto` and `search` with brute force on random tiny instances that have scenarios.

python tests/tools/tiny_scenarios.py FIRST_SEED INSTANCES ITERATIONS
"""

import math
import sys
from itertools import count, islice

from lrpmodels import solve
from lrpmodels.core.features import WIDER
from lrpmodels.instances.tiny import random_tiny_instance


def with_scenarios(first_seed):
    drawn = (
        (seed, random_tiny_instance(seed, 6, WIDER | {"repeats", "scenarios"})) for seed in count(first_seed)
    )
    return ((seed, instance) for seed, instance in drawn if instance.scenarios)


def misses(instance, iterations):
    truth = solve(instance, "brute-force")
    for method in ("auto", "search"):
        result = solve(instance, method, iterations=iterations)
        costs = [math.inf if it.cost is None else it.cost for it in (result, truth)]
        if not math.isclose(*costs, rel_tol=1e-9, abs_tol=1e-9) or (
            method == "auto" and result.status != truth.status
        ):
            yield f"{method}: {result.status} {result.cost}, but brute force: {truth.status} {truth.cost}"


if __name__ == "__main__":
    first, instances, iterations = map(int, sys.argv[1:])
    for done, (seed, instance) in enumerate(islice(with_scenarios(first), instances), 1):
        for miss in misses(instance, iterations):
            print(f"seed {seed}, {miss}", flush=True)
        if done % 25 == 0:
            print(f"{done} compared, up to seed {seed}", flush=True)

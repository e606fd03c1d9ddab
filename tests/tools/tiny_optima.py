"""Does the search reach brute force's optimum on tiny instances, whatever its seed?

    python tests/tools/tiny_optima.py [--first 0] [--count 1000] [--seeds 4] [--seconds 1 | --iterations N]
        [--wider]

A run ends as soon as it has the optimum. Every miss is printed, and makes the exit code 1.
"""

import argparse
import math
import time
from dataclasses import replace
from random import Random

from lrpmodels import Distance, check, solve
from lrpmodels.core.budget import Budget
from lrpmodels.core.features import EXTENDED, WIDER
from lrpmodels.core.options import Options
from lrpmodels.instances import random_tiny_instance
from lrpmodels.solver import pipelines

NO_ROAD = 2**31 - 1


def with_huge_arcs(instance, random):
    matrix = instance.distance_matrix().tolist()
    arcs = [(here, there) for here in range(len(matrix)) for there in range(len(matrix)) if here != there]
    for here, there in random.sample(arcs, random.choice([1, len(arcs) // 3 or 1])):
        matrix[here][there] = NO_ROAD
    return replace(instance, distance=Distance(matrix=matrix))


def with_huge_fixed_costs(instance, random):
    def raised(records, field):
        return [
            replace(one, **{field: getattr(one, field) + random.choice([0, 1e9, 1e9])}) for one in records
        ]

    part, field = random.choice([("depots", "opening_cost"), ("depots", "route_cost"), ("vehicles", "cost")])
    return replace(instance, **{part: raised(getattr(instance, part), field)})


def tiny_instance(number, features=EXTENDED):
    """Of five instances, one has huge arcs and one has huge fixed costs."""
    instance = random_tiny_instance(number, max_customers=8, features=features)
    change = {3: with_huge_arcs, 4: with_huge_fixed_costs}.get(number % 5)
    return change(instance, Random(number)) if change else instance


def excess(instance, optimum, seed, seconds=None, iterations=None):
    """How far above the optimum the search ends: 0 if only by rounding, and infinite without a plan."""
    enough = optimum + 1e-6 + 1e-14 * optimum

    def stop_at_the_optimum(progress):
        if progress.cost <= enough:
            budget.interrupt()

    budget = Budget(seconds, stop_at_the_optimum)
    plan = pipelines.search(instance, Options(seed=seed, iterations=iterations), budget).solution
    cost = check(instance, plan).cost if plan else math.inf
    return 0 if cost <= enough else cost - optimum


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--count", type=int, default=1000, help="of feasible instances")
    parser.add_argument("--seeds", type=int, default=4)
    parser.add_argument("--seconds", type=float, default=1.0)
    parser.add_argument("--iterations", type=int)
    parser.add_argument("--wider", action="store_true", help="with the fields of the wider problem too")
    flags = parser.parse_args()
    features = WIDER if flags.wider else EXTENDED
    seconds = None if flags.iterations else flags.seconds
    for number in range(5):  # loads the kernels
        solve(tiny_instance(number, features), "search", iterations=2000)
    number, solved, misses, slowest = flags.first, 0, 0, 0.0
    while solved < flags.count:
        instance = tiny_instance(number, features)
        if (optimum := solve(instance, "brute-force", time_limit=math.inf).cost) is not None:
            solved += 1
            for seed in range(flags.seeds):
                started = time.process_time()
                if over := excess(instance, optimum, seed, seconds, flags.iterations):
                    misses += 1
                    print(f"instance {number}, seed {seed}: {over:.6g} above {optimum:.12g}", flush=True)
                slowest = max(slowest, time.process_time() - started)
        number += 1
    print(f"{misses} misses in {solved * flags.seeds} runs, up to instance {number - 1}")
    print(f"the slowest run took {slowest:.2f} s of processor time")
    return int(misses > 0)


if __name__ == "__main__":
    raise SystemExit(main())

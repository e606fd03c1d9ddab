"""Hold exact methods against brute force on tiny instances with costs of up to 1e10.

    python tests/tools/large_costs.py --methods exact,flow --instances 500

Each method runs with a warm start, with none, and from a slightly dearer plan. The status is 1 if a bound, or
the cost of a plan that is called optimal, is over 0.001 above the optimum.
"""

import argparse
import io
import math
import sys
from collections import Counter
from contextlib import redirect_stderr
from dataclasses import replace
from random import Random

from lrpmodels import Distance, InputError, check, solve
from lrpmodels.instances import random_tiny_instance

ALLOWED = 0.001
NO_ROAD = 2147483647
COSTS = {
    "opening_cost": "depots",
    "cost": "vehicles",
    "route_cost": "depots",
    "stop_cost": "customers",
    "unit_cost": "depots",
}


def large_instance(seed):
    rng = Random(f"large costs {seed}")
    instance = random_tiny_instance(seed, 6)
    is_whole = rng.random() < 0.5
    if is_whole:
        instance = _in_whole_numbers(instance)
    for kind in rng.sample([*COSTS, "arcs"], rng.choice([1, 1, 2, 3])):
        instance = _with_no_roads(instance, rng) if kind == "arcs" else _raised(instance, kind, is_whole, rng)
    return instance


def _in_whole_numbers(instance):
    for field, part in COSTS.items():
        records = [replace(at, **{field: round(getattr(at, field))}) for at in getattr(instance, part)]
        instance = replace(instance, **{part: records})
    distance = Distance(matrix=instance.distance_matrix().round())
    return replace(instance, distance=distance, cost_per_distance=math.ceil(instance.cost_per_distance))


def _with_no_roads(instance, rng):
    matrix, share = instance.distance_matrix(), rng.choice([0.1, 0.3, 0.6])
    for tail in range(len(matrix)):
        for head in range(tail):
            if rng.random() < share:
                matrix[tail, head] = matrix[head, tail] = NO_ROAD
    return replace(instance, distance=Distance(matrix=matrix))


def _raised(instance, field, is_whole, rng):
    """One cost is raised: for all records to a near tie, for all by one amount, or for each by its own."""
    size = rng.choice([1e6, 1e8, 1e9, NO_ROAD, 1e10])
    if field == "unit_cost":
        size /= max(1, sum(customer.demand for customer in instance.customers))
    shape = rng.choice(["tie", "same", "own"])

    def amount(given):
        if shape == "tie":
            return size - rng.randrange(4) * (1 if is_whole else 0.0017)
        return given + size * (1 if shape == "same" else rng.choice([0, rng.random(), 1]))

    values = [max(0, amount(getattr(at, field))) for at in getattr(instance, COSTS[field])]
    records = [
        replace(at, **{field: round(value) if is_whole else value})
        for at, value in zip(getattr(instance, COSTS[field]), values, strict=True)
    ]
    return replace(instance, **{COSTS[field]: records})


def dearer_plan(instance, optimum):
    """The cheapest that is not optimal, of the optima under a few other costs. None if there is none."""
    lengths, rng = instance.distance_matrix(), Random(0)
    others = [replace(instance, cost_per_distance=rate) for rate in (0, 1e-3, 50)]
    for _ in range(3):
        depots = [replace(at, route_cost=at.route_cost + 100 * rng.random()) for at in instance.depots]
        others.append(replace(instance, depots=depots, distance=Distance(matrix=lengths.T)))
    plans = [plan for other in others if (plan := solve(other, "brute-force").solution)]
    verdicts = [(check(instance, plan), plan) for plan in plans]
    dearer = [(at.cost, plan) for at, plan in verdicts if at.feasible and at.cost > optimum + ALLOWED]
    return min(dearer, key=lambda pair: pair[0])[1] if dearer else None


def faults_of(result, optimum):
    bounds = [result.lower_bound, *(step.lower_bound for step in result.history)]
    if (highest := max(bound or 0 for bound in bounds)) > optimum + ALLOWED:
        yield f"the bound {highest} is above the optimum {optimum}"
    if result.status == "optimal" and result.cost > optimum + ALLOWED:
        yield f"{result.cost} is called optimal, but the optimum is {optimum}"
    if result.status == "infeasible" and optimum < math.inf:
        yield f"it is called infeasible, but the optimum is {optimum}"


def trials(seed, methods, time_limit=10):
    """For each run: its method, its start, its status and its faults."""
    instance = large_instance(seed)
    best = solve(instance, "brute-force", time_limit=math.inf)
    optimum = best.cost if best.solution else math.inf
    starts = {"warm": {"iterations": 200}, "cold": {"warm_start": False}}
    if best.solution and (plan := dearer_plan(instance, optimum)):
        starts["dearer"] = {"warm_start": False, "start": plan}
    for method in methods:
        for start, options in starts.items():
            with redirect_stderr(io.StringIO()) as notices:
                try:
                    result = solve(instance, method, time_limit=time_limit, **options)
                except InputError:
                    yield method, start, "refused", []
                    continue
            faults = [line for line in notices.getvalue().splitlines() if "is a bug" in line]
            status = result.status + (" after handing over" if "handed_over_to" in result.details else "")
            yield method, start, status, [*faults, *faults_of(result, optimum)]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--methods", default="exact", help="with commas between them")
    parser.add_argument("--instances", type=int, default=500)
    parser.add_argument("--first", type=int, default=0, help="the seed of the first instance")
    parser.add_argument("--time-limit", type=float, default=10)
    arguments = parser.parse_args()
    statuses, wrong = Counter(), 0
    for seed in range(arguments.first, arguments.first + arguments.instances):
        for method, start, status, faults in trials(seed, arguments.methods.split(","), arguments.time_limit):
            statuses[method, start, status] += 1
            wrong += bool(faults)
            for fault in faults:
                print(f"seed {seed}, {method}, {start} start: {fault}", flush=True)
    for (method, start, status), count in sorted(statuses.items()):
        print(f"{method}, {start} start: {count} {status}")
    print(f"{wrong} runs made a false claim")
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())

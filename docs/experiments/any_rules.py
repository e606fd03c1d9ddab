"""Measure `enumerate` and `lns` under a user's rules, for the figures in docs/enumerate-and-lns.md.

    python docs/experiments/any_rules.py small    # enumerate at 60 s and lns at 10 s, on 15 customers
    python docs/experiments/any_rules.py prins    # lns at 60 s, on Prins's instances with 50 customers

`prins` needs that set: `lrpmodels instances download prins`.
"""

import argparse
import math
import time
from statistics import mean
from types import SimpleNamespace

from lrpmodels import solve
from lrpmodels.instances import benchmark_set, generate


def unchanged(instance, route, cost):
    return cost


def fuel(instance, route, cost):
    """Dearer the longer that goods ride: the k-th stop pays for its demand k times."""
    demand = {customer.id: customer.demand for customer in instance.customers}
    return cost + 15 * sum(k * demand[stop] for k, stop in enumerate(route.customers, 1))


def apart(instance, route, cost):
    """Every third customer may not share a vehicle with those that follow it in the list."""
    kinds = {int(stop[1:]) % 3 for stop in route.customers}
    return math.inf if {0, 1} <= kinds else cost


def full(instance, route, cost):
    """A route needs three stops, and one with five costs 40% less."""
    return math.inf if len(route.customers) < 3 else cost * (0.6 if len(route.customers) == 5 else 1)


def timed(instance, method, rule, seconds, **options):
    """The result, and the processor seconds."""
    started = time.process_time()
    result = solve(instance, method, rules=SimpleNamespace(route_cost=rule), time_limit=seconds, **options)
    return result, time.process_time() - started


def small(given):
    print("rule       seed  enumerate     optimum  wall s  processor s  lns gap %  iterations")
    for seed, rule in enumerate([unchanged, fuel, apart, full] * given.rounds):
        # Any five customers fit a vehicle, and no six do.
        instance = generate(15, 3, seed, demand=(17, 20), vehicle_capacity=100)
        exact, seconds = timed(instance, "enumerate", rule, 60 * given.slower)
        found, _ = timed(instance, "lns", rule, 10 * given.slower, iterations=given.iterations)
        print(
            f"{rule.__name__:10} {seed:4}  {exact.status:9} {exact.cost:11.1f} {exact.seconds:7.1f}"
            f" {seconds:12.1f} {100 * (found.cost / exact.cost - 1):10.2f} {found.details['iterations']:11}",
            flush=True,
        )


def prins(given):
    print("instance        best known       lns  gap %  iterations  processor s")
    gaps = []
    for case in benchmark_set("prins"):
        if case.customers == 50:
            found, seconds = timed(
                case.load(), "lns", unchanged, 60 * given.slower, iterations=given.iterations
            )
            gaps.append(100 * (found.cost / case.best_known - 1))
            print(
                f"{case.name:15} {case.best_known:10.0f} {found.cost:9.0f} {gaps[-1]:6.2f}"
                f" {found.details['iterations']:11} {seconds:12.1f}",
                flush=True,
            )
    print(f"mean gap {mean(gaps):.2f}%, worst {max(gaps):.2f}%")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("table", choices=["small", "prins"])
    parser.add_argument("--rounds", type=int, default=1, help="instances for each rule, in `small`")
    parser.add_argument("--iterations", type=int, help="of lns, in place of its time limit")
    parser.add_argument(
        "--slower", type=float, default=1, help="multiplies the time limits, on a busy machine"
    )
    arguments = parser.parse_args()
    {"small": small, "prins": prins}[arguments.table](arguments)

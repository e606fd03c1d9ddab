"""Hold `enumerate` and `lns` against brute force, on tiny instances of the wider problem under random rules.

    python tests/tools/listed_routes.py --instances 1000

`enumerate` runs with no warm start, and must agree. `lns` may miss the optimum, and the misses are counted.
The status is 1 if any run is wrong.
"""

import argparse
import logging
import math
import sys
import time
import zlib
from collections import Counter
from dataclasses import replace
from random import Random

from agreement import tightened

from lrpmodels import solve
from lrpmodels.core.features import WIDER
from lrpmodels.core.instance import with_costs_scaled
from lrpmodels.instances import random_tiny_instance

KINDS = ("none", "forbid", "raise", "lower", "mixed", "no singles", "prefixes", "huge")


class RandomRules:
    """Each ordered route has its own luck, so nothing about one says anything about another."""

    def __init__(self, seed, kind):
        self.seed, self.kind = seed, kind

    def luck(self, route, stops):
        return Random(zlib.crc32(repr((self.seed, route.depot, route.vehicle, stops)).encode())).random()

    def may_continue(self, instance, route):
        begun = (route.customers[:stops] for stops in range(1, len(route.customers) + 1))
        return self.kind != "prefixes" or all(self.luck(route, stops) > 0.2 for stops in begun)

    def route_cost(self, instance, route, cost):
        luck = self.luck(route, route.customers)
        return {
            "forbid": math.inf if luck < 0.4 else cost,
            "raise": cost * (1 + 2 * luck),
            "lower": cost * luck * (luck > 0.1),
            "mixed": math.inf if luck < 0.2 else cost * 2 * luck,
            "no singles": math.inf if len(route.customers) == 1 else cost,
            "prefixes": cost * luck if self.may_continue(instance, route) else math.inf,
            "huge": 1e15 if luck < 0.4 else cost,
        }[self.kind]


def drawn(seed, customers):
    """An instance and its rules. Some have limits that a plan just keeps or misses, and some huge costs."""
    random, kind = Random(seed), KINDS[seed % len(KINDS)]
    instance = random_tiny_instance(seed, customers, WIDER | {"repeats"})
    plan = solve(instance, "brute-force").solution
    if plan is None and random.random() < 0.85:  # many mixes of limits have no plan, and say little
        return drawn(seed + 1_000_000 * len(KINDS), customers)
    if plan and random.random() < 0.3:
        instance = tightened(replace(instance, repeats=1), plan, random)
    if random.random() < 0.2:
        factor = random.choice([1e-6, 1e3, 1e5])
        instance = with_costs_scaled(instance, recurring=random.choice([1, factor]), once=factor)
    return instance, None if kind == "none" else RandomRules(seed, kind)


def trial(seed, customers=5, iterations=300):
    """Brute force's status, whether `lns` missed the optimum, and the faults."""
    instance, rules = drawn(seed, customers)
    truth = solve(instance, "brute-force", rules=rules, time_limit=math.inf)
    optimum = math.inf if truth.cost is None else truth.cost
    exact = solve(instance, "enumerate", rules=rules, warm_start=False, time_limit=120)
    found = solve(instance, "lns", rules=rules, iterations=iterations, time_limit=120)
    faults = []
    # Beyond this, a solver's digits do not reach the tolerance of `optimal`.
    statuses = {truth.status, "feasible"} if 1e10 < optimum < math.inf else {truth.status}
    if exact.status not in statuses or not math.isclose(exact.cost or 0, truth.cost or 0, rel_tol=1e-9):
        faults.append(f"enumerate says {exact.status} {exact.cost}, brute force {truth.status} {truth.cost}")
    if (highest := max(it.lower_bound or 0 for it in (exact, *exact.history))) > optimum * (1 + 2e-9):
        faults.append(f"the bound {highest} is above the optimum {optimum}")
    if found.status not in ("feasible", "unknown", truth.status) or found.lower_bound is not None:
        faults.append(f"lns claims {found.status}, with the bound {found.lower_bound}")
    return truth.status, (math.inf if found.cost is None else found.cost) > optimum * (1 + 1e-9), faults


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--instances", type=int, default=200)
    parser.add_argument("--first", type=int, default=0, help="the seed of the first instance")
    parser.add_argument("--customers", type=int, default=5, help="the most that an instance has")
    parser.add_argument("--iterations", type=int, default=300, help="of lns")
    given = parser.parse_args()
    logging.getLogger("lrpmodels").setLevel(logging.ERROR)
    statuses, missed, wrong = Counter(), [], 0
    for seed in range(given.first, given.first + given.instances):
        status, is_missed, faults = trial(seed, given.customers, given.iterations)
        statuses[status] += 1
        missed += [seed] * is_missed
        wrong += bool(faults)
        for fault in faults:
            print(f"seed {seed}: {fault}", flush=True)
    print(f"{dict(statuses)}; lns missed the optimum of {len(missed)}: {missed}")
    print(f"{wrong} of {given.instances} are wrong, in {time.process_time():.0f} s of processor time")
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())

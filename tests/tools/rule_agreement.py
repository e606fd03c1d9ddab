"""Compare `enumerate`, `auto` and the bounds with brute force, on random tiny instances under random rules.

python tests/tools/rule_agreement.py INSTANCES [FIRST_SEED]
"""

import math
import sys
from collections import Counter
from random import Random

import lrpmodels
from lrpmodels.core.features import EXTENDED, WIDER
from lrpmodels.core.result import optimality_tolerance
from lrpmodels.instances.tiny import random_tiny_instance


class RandomRules:
    """Each route's fate is drawn from its depot, vehicle and order, so no order says anything of another."""

    def __init__(self, seed):
        random = Random(seed)
        self.seed = seed
        self.forbidden = random.choice([0, 0.1, 0.3, 0.6])
        self.cut = random.choice([0, 0.05, 0.2])  # the share of starts after which every route is forbidden
        self.factors = random.choice([(1, 1.5, 4), (0, 0.3, 1), (0, 0.5, 1, 1, 2, 10)])
        self.toll = random.choice([0, 0, 7.5])
        if random.random() < 0.5:
            self.may_continue = self.has_no_cut

    def dice(self, route, stops, purpose):
        return Random(f"{self.seed} {purpose} {route.depot} {route.vehicle} {route.customers[:stops]}")

    def has_no_cut(self, instance, route):
        starts = range(1, len(route.customers) + 1)
        return all(self.dice(route, stops, "cut").random() >= self.cut for stops in starts)

    def route_cost(self, instance, route, cost):
        dice = self.dice(route, None, "cost")
        if dice.random() < self.forbidden or not self.has_no_cut(instance, route):
            return math.inf
        return cost * dice.choice(self.factors) + self.toll * dice.random()


def case(seed, customers=6):
    features = EXTENDED if seed % 3 == 0 else WIDER | {"repeats"}
    return random_tiny_instance(seed, customers, features), RandomRules(seed)


def faults(instance, rules):
    """Brute force's result, and what disagrees with it."""
    truth = lrpmodels.solve(instance, "brute-force", rules=rules, time_limit=math.inf)
    optimum = math.inf if truth.cost is None else truth.cost
    slack = optimality_tolerance(optimum) + 1e-9
    found = [] if truth.status in ("optimal", "infeasible") else [f"brute-force is {truth.status}"]
    for method in ("enumerate", "auto"):
        result = lrpmodels.solve(instance, method, rules=rules, iterations=30, time_limit=120)
        if result.status != truth.status or abs((result.cost or 0) - (truth.cost or 0)) > slack:
            found.append(f"{method} is {result.status} at {result.cost}, not {truth.status} at {truth.cost}")
        bounds = [step.lower_bound for step in result.history if step.lower_bound is not None]
        found += [
            f"{method} reported the bound {it}, above {optimum}" for it in bounds if it > optimum + slack
        ]
    for name, bound, _ in lrpmodels.bound(instance, rules=rules, time_limit=120).parts:
        if bound is not None and bound > optimum + slack:
            found.append(f"the bound {name} is {bound}, above {optimum}")
    return truth, found


def main(instances, first_seed=0):
    """Instances without a plan say little, so only those with one are counted."""
    tally, seed = Counter(), first_seed
    while tally["optimal"] < instances:
        instance, rules = case(seed)
        truth, found = faults(instance, rules)
        usual = lrpmodels.solve(instance, "brute-force").cost
        tally[truth.status] += 1
        if truth.cost is not None and truth.cost != usual:
            tally["cheaper under the rules" if truth.cost < usual else "dearer under the rules"] += 1
        tally["infeasible only under the rules"] += truth.cost is None and usual is not None
        tally["faults"] += len(found)
        for fault in found:
            print(f"seed {seed}: {fault}", flush=True)
        seed += 1
    print(dict(tally))
    return 1 if tally["faults"] else 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))

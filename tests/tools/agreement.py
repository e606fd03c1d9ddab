"""Hold exact methods against brute force on random tiny instances that mix all fields of the wider problem.

    python tests/tools/agreement.py --methods flow --instances 2000
    python tests/tools/agreement.py --methods laporte,prins:textbook,exact --instances 600

The methods take the instances in turn, with no warm start, and each draws only the features that it honours.
A formulation without a variant takes `strong` and `textbook` in turn. The LP bound of `strong` is compared
too, as is the optimum of the model that `build` gives out. The status is 1 if any run disagrees, or ends
without a proof.
"""

import argparse
import io
import math
import sys
import time
from collections import Counter
from contextlib import redirect_stderr
from dataclasses import replace
from random import Random

from lrpmodels import bound, check, list_methods, solve, solve_model
from lrpmodels.core.budget import Budget
from lrpmodels.core.features import WIDER
from lrpmodels.core.options import Options
from lrpmodels.formulations import catalogue
from lrpmodels.formulations.method import run
from lrpmodels.instances import random_tiny_instance
from lrpmodels.solver.status import checked_result

SECONDS = 120
# By how much the best plan breaks a limit: not at all, within 1e-9, and around a solver's tolerance.
MISSES = (0, 0, 4e-10, 1e-8, 3e-7, 3e-6)


def unaided(instance, method, variant=None, start=None):
    """Unlike `solve`, this leaves even the plainly infeasible instances to a formulation."""
    if method not in catalogue.NAMES:
        return solve(instance, method, warm_start=False, time_limit=SECONDS)
    budget = Budget(SECONDS)
    outcome = run(method, instance, Options(variant=variant, start=start), budget)
    return checked_result(instance, outcome, budget, method=method, seed=0)


def faults_of(instance, method, variant=None, as_built=True):
    """Brute force's status, and each way in which the method departs from it."""
    truth = solve(instance, "brute-force", time_limit=math.inf)
    optimum = math.inf if truth.cost is None else truth.cost
    result = unaided(instance, method, variant)
    optima = {"the method": (result.status, result.cost)}
    bounds = [result.lower_bound, *(step.lower_bound for step in result.history)]
    faults = []
    if as_built and variant == "strong" and truth.cost is not None:
        relaxation = bound(instance, methods=[method], time_limit=SECONDS).lower_bound
        bounds.append(math.inf if relaxation is None else relaxation)
    if as_built and variant:
        details = solve_model(
            catalogue.module_of(method).build(instance, variant), time_limit=SECONDS
        ).details
        optima["the model as built"] = details["model_status"], details["model_objective"]
        faults += details["violations"]
    for who, (status, cost) in optima.items():
        if status != truth.status or not math.isclose(cost or 0, truth.cost or 0, rel_tol=1e-7, abs_tol=1e-8):
            faults.append(f"{who} says {status} {cost}, and brute force {truth.status} {truth.cost}")
    if (highest := max(it or 0 for it in bounds)) > optimum * (1 + 2e-9) + 1e-12:
        faults.append(f"the bound {highest} is above the optimum {optimum}")
    return truth.status, faults


def drawn(seed, customers, features, kind):
    """A mix of many rules often has no plan, and then says little. So all kinds but "any" draw again."""
    instance = random_tiny_instance(seed, customers, features)
    if kind == "any":
        return instance
    plan = solve(instance, "brute-force", time_limit=math.inf).solution
    if plan is None:
        return drawn(seed + 1_000_000, customers, features, kind)
    return tightened(instance, plan, Random(seed)) if kind == "tight" else instance


def tightened(instance, plan, rng):
    """With three limits set to what the plan uses, or to a hair less."""
    verdict, changes = check(instance, plan), []
    for route, figures in zip(plan.routes, verdict.routes, strict=True):
        stops, load = figures.schedule.stops, verdict.depot_loads[route.depot]
        changes += [
            ("customers", stops[-1].customer, "latest", stops[-1].start),
            ("depots", route.depot, "latest", figures.schedule.end),
            ("depots", route.depot, "min_load", load),
            ("vehicles", route.vehicle, "max_duration", figures.schedule.duration),
            ("vehicles", route.vehicle, "max_distance", figures.distance),
            ("vehicles", route.vehicle, "capacity", max(figures.load, *(stop.load for stop in stops))),
        ]
    for part, id, field, used in rng.sample(changes, min(len(changes), 3)):
        records = {record.id: record for record in getattr(instance, part)}
        limit = used + rng.choice(MISSES) * (1 if field == "min_load" else -1)
        if limit > (records[id].earliest if field == "latest" else 0):
            records[id] = replace(records[id], **{field: limit})
            instance = replace(instance, **{part: list(records.values())})
    return instance


def trial(seed, methods, customers=4, as_built=True, kind="any"):
    """Whose turn it is, brute force's status, and the faults."""
    turn, at = divmod(seed, len(methods))
    method, _, variant = methods[at].partition(":")
    if method in catalogue.NAMES:
        variant = variant or ("strong", "textbook")[turn % 2]
    honours = next(row["honours"] for row in list_methods() if row["name"] == method)
    with redirect_stderr(io.StringIO()):  # notices of loads that have no effect
        instance = drawn(seed, customers, WIDER.intersection(honours), kind)
        return f"{method} {variant}".strip(), *faults_of(instance, method, variant or None, as_built)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--methods", default="flow", help="NAME or NAME:VARIANT, with commas between them")
    parser.add_argument("--instances", type=int, default=200)
    parser.add_argument("--first", type=int, default=0, help="the seed of the first instance")
    parser.add_argument("--customers", type=int, default=4, help="the most that an instance has")
    parser.add_argument("--proofs-only", action="store_true", help="leave out LP bounds and models as built")
    parser.add_argument("--kind", choices=["any", "feasible", "tight"], default="any", help="of instance")
    given = parser.parse_args()
    methods = given.methods.split(",")
    statuses, wrong = Counter(), 0
    for seed in range(given.first, given.first + given.instances):
        who, status, faults = trial(seed, methods, given.customers, not given.proofs_only, given.kind)
        statuses[who, status] += 1
        wrong += bool(faults)
        for fault in faults:
            print(f"seed {seed}, {who}: {fault}", flush=True)
    for (who, status), count in sorted(statuses.items()):
        print(f"{who}, {status}: {count}")
    print(f"{wrong} of {given.instances} disagree, in {time.process_time():.0f} s of processor time")
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())

"""Compare `flow` and the bounds with brute force, on random tiny instances with scenarios and all fields.

python tests/tools/scenario_agreement.py INSTANCES [FIRST_SEED]
"""

import math
import runpy
import sys
from collections import Counter
from dataclasses import replace
from itertools import count, islice
from pathlib import Path
from random import Random

from lrpmodels.core.budget import Budget
from lrpmodels.core.features import WIDER
from lrpmodels.core.options import Options
from lrpmodels.core.result import optimality_tolerance
from lrpmodels.instances.tiny import random_tiny_instance
from lrpmodels.solver.methods import METHODS
from lrpmodels.solver.repeats import driven_once
from lrpmodels.solver.status import checked_result
from lrpmodels.validation import brute_force_scenarios
from lrpmodels.validation.bounds.scenarios import scenario_bounds
from lrpmodels.validation.infeasibility import simple_reason

tightened = runpy.run_path(str(Path(__file__).with_name("agreement.py")))["tightened"]


def instances(first_seed=0, customers=5):
    """Most draws have no plan, and say little, so few of those stay. Some get tight limits or huge costs."""
    for seed in count(first_seed):
        instance = random_tiny_instance(seed, customers, WIDER | {"repeats", "scenarios"})
        if not instance.scenarios:
            continue
        plan = brute_force_scenarios.run(instance, Options(), Budget()).solution
        if plan is None and seed % 6:
            continue
        if plan and seed % 4 == 1:
            instance = tightened(instance, plan, Random(seed))
        yield replace(instance, repeats=1e6) if seed % 7 == 1 else instance


def faults(instance, variant="strong"):
    """The true status, and what disagrees with it. No simple argument spares a method its own proof."""
    scaled, budget = driven_once(instance), Budget(60)
    outcomes = {
        "brute-force": brute_force_scenarios.run(instance, Options(), Budget()),
        "flow": METHODS["flow"].load()(scaled, Options(variant=variant, warm_start=False), budget),
    }
    truth, flow = (
        checked_result(instance, it, Budget(), method=name, seed=0) for name, it in outcomes.items()
    )
    optimum = math.inf if truth.cost is None else truth.cost
    found = []
    if truth.status not in ("optimal", "infeasible") or flow.status != truth.status:
        found.append(f"flow says {flow.status}, and brute force {truth.status}")
    elif flow.cost is not None and abs(flow.cost - optimum) > optimality_tolerance(optimum) + 1e-12:
        found.append(f"flow costs {flow.cost}, and the optimum is {optimum}")
    bounds = [*scenario_bounds(scaled, budget), ("an argument", math.inf if simple_reason(instance) else 0)]
    bounds += [("a step", step.lower_bound) for step in budget.history]
    found += [
        f"{name} gives {it}, above {optimum}" for name, it in bounds if it and it > optimum * (1 + 1e-12)
    ]
    return truth.status, found


if __name__ == "__main__":
    tally = Counter()
    for turn, instance in enumerate(islice(instances(*map(int, sys.argv[2:])), int(sys.argv[1]))):
        status, found = faults(instance, "strong" if turn % 4 else "textbook")
        tally.update([status, *["faults"] * len(found)])
        for fault in found:
            print(f"{instance.name}: {fault}", flush=True)
    print(f"{tally['optimal']} optimal, {tally['infeasible']} infeasible, {tally['faults']} faults")
    sys.exit(1 if tally["faults"] else 0)

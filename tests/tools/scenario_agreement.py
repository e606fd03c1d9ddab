"""Compare `flow` and the bounds with brute force, on random tiny instances with scenarios and all fields.

python tests/tools/scenario_agreement.py INSTANCES [FIRST_SEED]
"""

import math
import sys
from collections import Counter
from collections.abc import Iterator
from itertools import count, islice

import lrpmodels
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


def instances(first_seed: int = 0, customers: int = 5) -> Iterator[lrpmodels.Instance]:
    features = WIDER | {"repeats", "scenarios"}
    drawn = (random_tiny_instance(seed, customers, features) for seed in count(first_seed))
    return (instance for instance in drawn if instance.scenarios)


def faults(instance: lrpmodels.Instance, variant: str = "strong") -> tuple[str, list[str]]:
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
    tally: Counter[str] = Counter()
    for instance in islice(instances(*map(int, sys.argv[2:])), int(sys.argv[1])):
        status, found = faults(instance)
        tally.update([status, *["faults"] * len(found)])
        for fault in found:
            print(f"{instance.name}: {fault}", flush=True)
    print(f"{tally['optimal']} optimal, {tally['infeasible']} infeasible, {tally['faults']} faults")
    sys.exit(1 if tally["faults"] else 0)

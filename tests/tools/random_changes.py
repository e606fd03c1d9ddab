"""Make the same random changes to the textbook and the strong variant of a model, and compare their optima.

    python tests/tools/random_changes.py --changes 200

The status is 1 if the two contradict each other.
"""

import argparse
import math
import sys
from collections import Counter
from random import Random

import pyomo.environ as pyo

from lrpmodels import generate, solve_model
from lrpmodels.formulations.catalogue import NAMES, module_of
from lrpmodels.instances import random_tiny_instance


def _variable(model, names, rng):
    """Any variable of the textbook model. Each kind is as likely, however many there are of it."""
    variables = model.component(rng.choice(names[pyo.Var]))
    return variables[rng.choice(list(variables))]


def _rows(model, names, rng):
    return model.component(rng.choice(names[pyo.Constraint]))


def fix(model, names, rng):
    _variable(model, names, rng).fix(rng.choice([0, 1, 1]))


def bound(model, names, rng):
    variable = _variable(model, names, rng)
    rng.choice([lambda: variable.setlb(1), lambda: variable.setub(0 if variable.is_integer() else 8)])()


def domain(model, names, rng):
    for variable in _variable(model, names, rng).parent_component().values():
        if variable.is_binary():
            variable.domain = pyo.UnitInterval


def add_row(model, names, rng):
    total = sum(rng.choice([-1, 1, 1]) * _variable(model, names, rng) for _ in range(3))
    model.add_component(f"row_{rng.random()}", pyo.Constraint(expr=total >= rng.choice([0, 1, 2])))


def deactivate(model, names, rng):
    _rows(model, names, rng).deactivate()


def remove(model, names, rng):
    if len(rows := _rows(model, names, rng)) and rows.is_indexed():
        del rows[rng.choice(list(rows))]


def edit(model, names, rng):
    """Flow's strong variant has other rows under two of the textbook's names, so these are not edited."""
    rows = _rows(model, names, rng)
    if len(rows) and not (model.name == "flow" and rows.name in ("vehicle_capacity", "same_depot")):
        row, by = rows[rng.choice(list(rows))], rng.choice([1, 1, 20])
        row.set_value(
            (None if row.lb is None else row.lb - by, row.body, None if row.ub is None else row.ub + by)
        )


def reprice(model, names, rng):
    parts, size = model.parts, float(model.parts.data.arc_cost.max()) or 1.0
    binary = [*parts.x.values(), *parts.y.values()]
    extra = sum(rng.uniform(-1, 1) * size * variable for variable in rng.sample(binary, len(binary) // 2))
    model.cost.set_value(model.cost.expr + extra)


CHANGES = (fix, fix, bound, domain, add_row, deactivate, deactivate, remove, edit, reprice)


def trial(seed, time_limit=20):
    """What was changed, and the details of the textbook and of the strong variant."""
    rng, method = Random(seed), NAMES[seed % len(NAMES)]
    instance = random_tiny_instance(seed, 3) if seed % 2 else generate(3, 2, seed, vehicle_capacity=35)
    fleet = {} if method == "flow" else {"vehicles": 2}
    models = [module_of(method).build(instance, variant, **fleet) for variant in ("textbook", "strong")]
    names = {
        kind: [it.name for it in models[0].component_objects(kind) if kind is pyo.Constraint or len(it)]
        for kind in (pyo.Var, pyo.Constraint)
    }
    changes = rng.sample(CHANGES, rng.choice([1, 1, 2]))
    for model in models:
        same = Random(f"changes {seed}")
        for change in changes:
            change(model, names, same)
    what = f"{method}: {', '.join(change.__name__ for change in changes)}"
    return what, *(solve_model(model, time_limit=time_limit).details for model in models)


def contradict(first, second):
    """Whether one has a solution below the other's bound."""
    for one, other in ((first, second), (second, first)):
        value = -math.inf if one["model_status"] == "unbounded" else one["model_objective"]
        bound = math.inf if other["model_status"] == "infeasible" else other["model_bound"]
        if value is not None and bound is not None and value < bound - 1e-3:
            return True
    return False


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--changes", type=int, default=200)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    arguments = parser.parse_args()
    statuses, wrong = Counter(), 0
    for seed in range(arguments.first, arguments.first + arguments.changes):
        what, textbook, strong = trial(seed)
        statuses[textbook["model_status"], strong["model_status"]] += 1
        if contradict(textbook, strong):
            wrong += 1
            print(f"seed {seed}, {what}: textbook {textbook}, strong {strong}", flush=True)
    for (textbook, strong), count in sorted(statuses.items()):
        print(f"textbook {textbook}, strong {strong}: {count}")
    print(f"{wrong} contradictions")
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())

"""Drop each constraint family of each textbook model, and see that the audit notices.

    python tests/tools/mutation_sweep.py [MODEL | MODEL:FAMILY ...]

It uses random instances of up to 4 customers, and no traps. The status is 1 if an essential family is not
caught within a minute of processor time, or if one that is called redundant here is caught after all.
"""

import sys
import time
from itertools import islice
from unittest.mock import patch

import pyomo.environ as pyo

from lrpmodels import audit
from lrpmodels.formulations.catalogue import NAMES, module_of
from lrpmodels.lab.audit import auditor
from lrpmodels.lab.audit.scope import FEATURES, Scope
from lrpmodels.lab.workers.worker import Worker

MAX_CUSTOMERS = 4
SECONDS = 60
TRIES, TRIES_IF_REDUNDANT = 1000, 30

# The feature without which a family is absent, or never binds.
NEEDS = {
    "one_route": "matrix",
    "no_depot_to_depot": "matrix",
    "back_to_the_same_depot": "matrix",
    "no_link_between_open_depots": "matrix",
    "route_length": "max_length",
    "length_grows": "max_length",
    "length_starts": "max_length",
    "max_routes": "max_routes",
    "max_depots": "max_depots",
    "status": "status",
    "vehicle_count": "count",
    "missing_link": "missing_links",
}
# Without these the optimum stays the same. docs/audit.md has the arguments.
REDUNDANT = {"no_link_between_open_depots", "open_depots_are_used", "exact_limits"}


class InThisProcess(Worker):
    """It spares each audit the import of Pyomo, and puts the whole audit on one processor clock."""

    def call(self, function, *arguments, limit):
        return function(*arguments)


def families_of(name):
    """Some are only in the models of instances that use a field."""
    instances = islice(Scope(FEATURES, MAX_CUSTOMERS).instances(), 150)
    models = (module_of(name).build(instance, "textbook") for instance in instances)
    rows = (family for model in models for family in model.component_objects(pyo.Constraint))
    return list(dict.fromkeys(family.name for family in rows))


def audit_without(name, family):
    def build(instance):
        model = module_of(name).build(instance, "textbook")
        if (rows := model.component(family)) is not None:
            rows.deactivate()
        return model

    with patch.object(auditor, "Worker", InThisProcess):
        return audit(
            formulation=build,
            features=NEEDS.get(family, ()),
            max_customers=MAX_CUSTOMERS,
            instances=TRIES_IF_REDUNDANT if family in REDUNDANT else TRIES,
            traps=False,
            # On a busy machine, the wall clock must not be what ends the hunt.
            time_limit=20 * SECONDS,
            run_limit=SECONDS,
        )


def is_as_expected(name, family):
    started = time.process_time()
    found = audit_without(name, family)
    seconds = time.process_time() - started
    if family in REDUNDANT:
        expected = found.passed
    else:
        expected = found.failure == "admits-infeasible" and seconds <= SECONDS
    left = "" if found.passed else f", customers left: {len(found.counterexample.customers)}"
    print(
        f"{name:12} {family:28} {NEEDS.get(family, ''):14} {found.failure or 'passed':18}"
        f"{seconds:5.1f} s, instances: {found.instances}{left}{'' if expected else '  UNEXPECTED'}",
        flush=True,
    )
    return expected


def main(choices):
    verdicts = []
    for choice in choices or NAMES:
        name, _, chosen = choice.partition(":")
        verdicts += [is_as_expected(name, family) for family in ([chosen] if chosen else families_of(name))]
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

"""Fixed-seed, fixed-iteration runs of every method and bound. A refactoring leaves them all unchanged.

    python tests/tools/pinned_runs.py record before.json
    python tests/tools/pinned_runs.py compare before.json --only search,exact

It uses public names alone, so it runs on any release. Compare on one machine: another processor or version of
HiGHS may round in another way.
"""

import argparse
import json
import math
import sys
from functools import partial
from pathlib import Path

import lrpmodels
from lrpmodels.instances import random_tiny_instance

# Spelled out, so that a new feature does not change the instances.
FEATURES = [
    *("asymmetric matrix", "cost_per_distance", "count", "depot capacity", "max_depots", "max_length"),
    *("max_routes", "missing links", "route_cost", "service", "several vehicles", "status", "stop_cost"),
    *("unit_cost", "vehicle cost"),
]
MODELS = ("laporte", "perl-daskin", "prins", "guerra", "flow")
BOUNDS = ("counting", "radial", "location", "degree", "forest", "q-route", *MODELS, "exact")
NO_LIMIT = {"time_limit": math.inf}


def tiny_instances(number, most_customers, features=FEATURES):
    return {f"tiny {seed}": random_tiny_instance(seed, most_customers, features) for seed in range(number)}


def generated(*sizes):
    return {f"{n}x{m}": lrpmodels.generate(customers=n, depots=m, seed=n) for n, m in sizes}


def solved(instance, method, **options):
    result = lrpmodels.solve(instance, method, seed=1, **NO_LIMIT, **options).to_dict()
    return {key: value for key, value in result.items() if key != "seconds"}


def bounded(instance, name):
    return lrpmodels.bound(instance, methods=[name], **NO_LIMIT).lower_bound


def runs():
    """Each run as its method, a label, and the call that makes it."""
    tiny, few, small = tiny_instances(40, 7), tiny_instances(12, 5), generated((12, 3), (20, 4))
    large = generated((60, 5), (150, 10))

    def each(method, instances, **options):
        for label, instance in instances.items():
            yield method, f"{label} {options}", partial(solved, instance, method, **options)

    yield from each("brute-force", tiny)
    yield from each("search", tiny | small, iterations=3000)
    yield from each("search", large | generated((1300, 20)), iterations=40_000)
    yield from each("auto", few | small, iterations=3000)
    yield from each("exact", tiny | small | generated((30, 4)), warm_start=False)
    yield from each("exact", small, iterations=3000)
    for model in MODELS:
        yield from each(model, few, warm_start=False)
        yield from each(model, tiny_instances(4, 4), warm_start=False, variant="textbook")
    yield from each("flow", generated((12, 3)), iterations=3000)
    for row in lrpmodels.list_methods():
        if row["kind"] == "paper":
            fitting = tiny_instances(12, 7, [name for name in row["honours"] if name in FEATURES])
            yield from each(row["name"], fitting | small | generated((60, 5)), iterations=200)
    for name in BOUNDS:
        for label, instance in (few if name in MODELS else few | small).items():
            yield name, f"bound of {label}", partial(bounded, instance, name)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("action", choices=["record", "compare"])
    parser.add_argument("file", type=Path)
    parser.add_argument("--only", help="methods and bounds, with commas between them")
    given = parser.parse_args()
    found = {
        f"{method}: {label}": json.loads(json.dumps(call()))
        for method, label, call in runs()
        if given.only is None or method in given.only.split(",")
    }
    if given.action == "record":
        given.file.write_text(json.dumps(found, indent=0), encoding="utf-8")
        print(f"{len(found)} runs recorded")
        return 0
    pinned = json.loads(given.file.read_text(encoding="utf-8"))
    changed = [name for name in found if found[name] != pinned.get(name)]
    for name in changed:
        print(f"{name}\n  was {pinned.get(name)}\n  is  {found[name]}"[:1000])
    print(f"{len(found) - len(changed)} of {len(found)} runs are unchanged")
    return 1 if changed or not found else 0


if __name__ == "__main__":
    sys.exit(main())

"""Try to make the verifier lie, on tiny instances whose optimum brute force knows.

    python tests/tools/forged_proofs.py --instances 500 --forgeries 10

Each instance gets an honest proof, which must show what the solver said. Then the proof is changed at random,
or the instance is made cheaper, and the verifier must refuse or print a true bound. Half of the instances
have fields of the wider problem. The status is 1 if any verdict is wrong.
"""

import argparse
import copy
import json
import logging
import math
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from random import Random

from agreement import drawn

from lrpmodels import InputError, generate, solve
from lrpmodels.core.features import EXTENDED, WIDER
from lrpmodels.instances import instance_from_dict, instance_to_dict
from lrpmodels.validation import verifier

KINDS = ["depot routes", "depot used", "depot load", "least load", "vehicles", "depots", "site", "routes"]
KINDS += ["cover", "link", "capacity", "capacity aside", "overrun", "underrun", "subset"]
LOWERED = ["opening_cost", "closing_cost", "route_cost", "unit_cost", "stop_cost", "cost", "skip_cost"]
LOWERED += ["demand", "pickup", "service", "earliest", "min_load", "cost_per_time"]
DROPPED = ["max_routes", "max_radius", "count", "max_length", "max_distance", "max_duration", "latest"]
DROPPED += ["status", "site", "other_capacity", "depots", "vehicles"]


def instance_for(seed, customers):
    if seed % 8 == 7:  # tight vehicles call for cuts and branches
        return generate(customers + 1, 3, seed, vehicle_capacity=40, opening_cost=(1000, 3000))
    if seed % 8 == 5:
        return drawn(seed, customers, WIDER, "tight")
    features = WIDER | {"repeats"} if seed % 2 else EXTENDED
    return drawn(seed, customers, features, "any" if seed % 5 == 0 else "feasible")


def optimum_of(instance):
    cost = solve(instance, "brute-force", time_limit=math.inf).cost
    return math.inf if cost is None else cost


def proof_of(instance, **options):
    with tempfile.TemporaryDirectory() as folder:
        result = solve(instance, "exact", proof=(path := Path(folder, "proof.json")), **options)
        return result, json.loads(path.read_text(encoding="utf-8"))


def verdict_on(data, proof):
    """None is a refusal."""
    try:
        return verifier.verdict(verifier.Problem(data), proof)
    except verifier.Refusal:
        return None


def some(random, size):
    return random.sample(range(size), random.randint(0, size))


def forged(proof, data, random):
    """It claims as much as it can, so that only the verifier's own arithmetic holds the bound down."""
    proof = copy.deepcopy(proof) | {"claim": None}
    n, m, types = (len(data[part]) for part in ("customers", "depots", "vehicles"))
    for _ in range(random.randint(1, 3)):
        tree = proof["tree"]
        leaves = [entry for entry in tree if "customers" in entry] or [{"customers": [0] * n, "rows": []}]
        leaf = random.choice(leaves)
        size = (1 + max(map(abs, leaf["customers"]))) * random.choice([1e-6, 0.01, 0.3, 1, 10])
        match random.randrange(9):
            case 0:
                for each in leaves:
                    each["customers"] = [it + size * random.random() for it in each["customers"]]
            case 1 if leaf["rows"]:
                random.choice(leaf["rows"])[1] = size * random.uniform(-0.2, 1)
            case 2 | 3 | 4:  # a row that the solver did not name
                depots = some(random, m)
                row = {"kind": random.choice(KINDS), "depot": random.randrange(m), "depots": depots}
                row |= {"customers": some(random, n), "memory": some(random, n)}
                row |= {"vehicle": random.randrange(types), "loads": [random.randrange(3) for _ in depots]}
                proof["rows"].append(row)
                for each in leaves:
                    each["rows"].append([len(proof["rows"]) - 1, size])
            case 5 if proof["rows"]:
                random.choice(proof["rows"])["customers"] = some(random, n)
            case 6 if tree:
                del tree[random.randrange(len(tree))]
            case 7 if leaf in tree:  # a branch, whose sides reward keeping to it
                pairs = [[i, k] for i in some(random, m) for k in range(types)]
                split = {"at_most": random.randrange(3), "pairs": pairs, "visits": some(random, n + 1)}
                sides = [copy.deepcopy(leaf) for _ in range(2)]
                for side in sides:
                    side["decisions"].append(size * random.random())
                tree[(at := tree.index(leaf)) : at + 1] = [split | {"inside": some(random, n)}, *sides]
            case 8:
                proof["neighbours"] = [some(random, n) for _ in range(n)]
    return proof


def cheaper(data, random):
    """With a cost or an amount lowered, a limit lifted, or a place moved."""
    data = copy.deepcopy(data)
    for _ in range(random.randint(1, 4)):
        record = random.choice(data[random.choice(["depots", "customers", "vehicles"])])
        key = random.choice(list(record))
        if key in LOWERED and record[key]:
            record[key] *= random.choice([0, 0.5, 1 - 1e-6])
        elif key in DROPPED:
            del record[key]
        elif key == "capacity" and record[key]:
            record[key] *= 2
        elif key in ("x", "y"):
            record[key] = data["depots"][0][key]
        elif rows := data.get("distance", {}).get("matrix"):
            random.choice(rows)[random.randrange(len(rows))] = 0
    return data


def trial(seed, customers=5, forgeries=10):
    """How each verdict came out, and the faults."""
    random, instance = Random(seed), instance_for(seed, customers)
    data, optimum, outcomes, faults = instance_to_dict(instance), optimum_of(instance), Counter(), []
    try:
        result, proof = proof_of(instance, warm_start=False)
    except InputError:
        return Counter(["not taken"]), []

    def judge(what, data, proof, optimum):
        found = verdict_on(data, proof)
        bound = found and (math.inf if found.get("infeasible") else found["lower_bound"])
        if found and bound > optimum:
            faults.append(f"{what}: the bound {bound} is above the optimum {optimum}")
        if found and found["cost"] is not None and found["cost"] < optimum * (1 - 1e-12):
            faults.append(f"{what}: a plan of cost {found['cost']} passes, but the optimum is {optimum}")
        outcomes[f"{what}, {'refused' if found is None else 'a bound'}"] += 1
        return found

    honest = judge("honest", data, proof, optimum)
    if result.solution and proof["routes"] is None:
        outcomes["a plan touches a limit, and is left out"] += 1
    elif result.status in ("optimal", "infeasible") and not (honest and honest.get(result.status)):
        faults.append(f"the solver says {result.status} at {result.cost}, but the verifier {honest}")
    for number in range(forgeries):
        if number % 2:
            judge("forged", data, forged(proof, data, random), optimum)
            continue
        try:
            other = instance_from_dict(changed := cheaper(data, random))
        except InputError:
            continue
        kept = proof if random.random() < 0.3 else proof | {"routes": None, "claim": None}
        judge("cheaper", changed, kept, optimum_of(other))
    return outcomes, faults


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--instances", type=int, default=100)
    parser.add_argument("--first", type=int, default=0, help="the seed of the first instance")
    parser.add_argument("--customers", type=int, default=6, help="the most that an instance has")
    parser.add_argument("--forgeries", type=int, default=10, help="for each instance")
    given = parser.parse_args()
    logging.getLogger("lrpmodels").setLevel(logging.ERROR)
    outcomes, wrong = Counter(), 0
    for seed in range(given.first, given.first + given.instances):
        own, faults = trial(seed, given.customers, given.forgeries)
        outcomes += own
        wrong += len(faults)
        for fault in faults:
            print(f"seed {seed}: {fault}", flush=True)
    print(dict(sorted(outcomes.items())))
    print(f"{wrong} are wrong, in {time.process_time():.0f} s of processor time")
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())

import ast
import json
import math
import runpy
import shutil
import subprocess
import sys
from contextlib import nullcontext, suppress
from itertools import pairwise, permutations, product
from pathlib import Path
from random import Random

import pytest

from lrpmodels import Route, Solution, check
from lrpmodels.instances import instance_from_dict
from lrpmodels.validation import verifier

TESTS = Path(__file__).parents[1]
# One route costs 3 + 1 + 4 = 8, and two cost 6 + 8 = 14. The depot costs 100.
LINE = {
    "depots": [{"id": "D", "x": 0, "y": 0, "opening_cost": 100}],
    "customers": [{"id": "A", "x": 3, "y": 0, "demand": 1}, {"id": "B", "x": 4, "y": 0, "demand": 1}],
    "vehicles": [{"id": "van", "capacity": 2}],
}
ROUTE = {"depot": "D", "vehicle": "van", "customers": ["A", "B"]}
# With the depot shut there is no route, so any multipliers will do. With it open, they pay for the route.
BY_HAND = {
    "format": "lrpmodels-proof/1",
    "routes": [ROUTE],
    "neighbours": [[1], [0]],
    "rows": [],
    "tree": [
        {"depot": 0},
        {"customers": [1000, 0], "decisions": [], "rows": []},
        {"customers": [4, 4], "decisions": [], "rows": []},
    ],
}


def verdict(instance=LINE, **changes):
    return verifier.verdict(verifier.Problem(instance), BY_HAND | changes)


def with_open_leaf(**changes):
    return [*BY_HAND["tree"][:2], BY_HAND["tree"][2] | changes]


def test_a_proof_written_by_hand():
    assert verdict() == {"lower_bound": 108, "cost": 108, "optimal": True}


def test_multipliers_that_are_too_high_only_weaken_the_bound():
    # They add 10, and each of up to two routes may have the reduced cost 8 − 10.
    assert verdict(tree=with_open_leaf(customers=[5, 5]))["lower_bound"] == 100 + 10 - 2 * 2


def test_the_claim_is_not_believed():
    assert verdict(claim=500)["lower_bound"] == 108
    assert verdict(claim=50) == {"lower_bound": 50, "cost": 108, "optimal": False}


def test_the_bound_follows_the_instance():
    cheaper = LINE | {"depots": [LINE["depots"][0] | {"opening_cost": 40}]}
    assert verdict(cheaper) == {"lower_bound": 48, "cost": 48, "optimal": True}


def test_a_square_root_is_rounded_down_for_the_bound_and_up_for_the_plan():
    instance = LINE | {"customers": [{"id": "A", "x": 1, "y": 1, "demand": 1}]}
    low, high = (verifier.Problem(instance, strict).arc(0, 1)[0] for strict in (False, True))
    assert low * low < 2 * verifier.COST < high * high
    assert high - low < verifier.ONE >> 50


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"format": "lrpmodels-proof/2"}, "its format is not"),
        ({"tree": BY_HAND["tree"][:2]}, "lacks a leaf"),
        ({"tree": [*BY_HAND["tree"], BY_HAND["tree"][1]]}, "goes on after its last leaf"),
        ({"tree": [{"depot": 0}] * 2000}, "too deep"),
        ({"tree": with_open_leaf(customers=[float("nan"), 0])}, "a number is not in"),
        ({"tree": with_open_leaf(customers=[4])}, "1 entries in place of 2"),
        ({"rows": [{"kind": "routes"}], "tree": with_open_leaf(rows=[[0, -1]])}, "a number is not in"),
        ({"rows": [{"kind": "routes"}], "tree": with_open_leaf(rows=[[0, None]])}, "a number is not in"),
        ({"tree": [], "routes": [ROUTE | {"depot": "E"}]}, "lacks a leaf"),  # the plan takes longer to check
        ({"rows": [{"kind": "routes", "side": 9}]}, "has the key 'side'"),
        ({"rows": [{"kind": "magic"}]}, "no such row"),
        ({"routes": [ROUTE | {"customers": ["A"]}]}, "leaves out a customer"),
        ({"routes": [ROUTE | {"customers": ["A", "B", "A"]}]}, "twice"),
        ({"routes": [ROUTE | {"depot": "E"}]}, "names an id"),
    ],
)
def test_a_proof_that_does_not_hold_together_is_refused(changes, cause):
    with pytest.raises(verifier.Refusal, match=cause):
        verdict(**changes)


def test_a_plan_that_breaks_a_limit_is_refused():
    with pytest.raises(verifier.Refusal, match="breaks a limit"):
        verdict(LINE | {"vehicles": [{"id": "van", "capacity": 1.5}]})


@pytest.mark.parametrize(("over", "is_feasible"), [(0, True), (0.5e-9, True), (1.5e-9, False)])
def test_a_duration_gets_the_tolerance_once_as_in_the_checker(over, is_feasible):
    """The route must leave at 0 for A, and waits for B. So it lasts 14."""
    a, b = LINE["customers"]
    data = LINE | {"customers": [a | {"latest": 3}, b | {"earliest": 10}], "format": "lrpmodels-instance/1"}
    data["vehicles"] = [{"id": "van", "capacity": 2, "max_duration": 14 - over}]
    assert check(instance_from_dict(data), Solution([Route(**ROUTE)])).feasible == is_feasible
    with nullcontext() if is_feasible else pytest.raises(verifier.Refusal, match="breaks a limit"):
        assert verdict(data)["optimal"]


@pytest.mark.parametrize("limit", ["latest", "depot latest", "max_duration", "capacity"])
def test_no_plan_passes_that_the_checker_refuses_for_its_rounding_errors(limit):
    """Each plan meets the limit exactly, in tenths beside a number as large as the seconds since 1970."""
    big, passed, feasible = 1_700_000_000, [], []
    for tenths in (it for it in product(range(1, 9), repeat=3) if sum(it) == 10):
        a, b, c = (it / 10 for it in tenths)
        depot, van = {"id": "D", "earliest": big}, {"id": "van", "capacity": None}
        stops = [{"id": name, "demand": 0} for name in "ABCE"]
        if limit == "latest":
            stops[2]["latest"] = big + 1
        elif limit == "depot latest":
            depot["latest"] = big + 1
        elif limit == "max_duration":
            van["max_duration"], stops[0]["latest"], stops[3]["earliest"] = 5 + a, big + 1, big + 6
        else:
            van["capacity"] = big + 1
            stops = [it | {"pickup": amount} for it, amount in zip(stops, (big, a, b, c), strict=True)]
        data = {"format": "lrpmodels-instance/1", "depots": [depot], "customers": stops, "vehicles": [van]}
        data["distance"] = {"matrix": [[length] * 5 for length in (a, b, c, 0, 0)]}
        route = ROUTE | {"customers": list("ABCE")}
        feasible.append(check(instance_from_dict(data), Solution([Route(**route)])).feasible)
        passed.append(False)
        with suppress(verifier.Refusal):
            passed[-1] = verifier.cost_of(verifier.Problem(data, strict=True), [route]) > 0
    assert passed == feasible
    assert any(feasible)
    assert not all(feasible)


@pytest.mark.parametrize("degrees", [1e-6, 90, 175, 179.99999, 180])
def test_a_great_circle_lies_between_its_two_roundings(degrees):
    data = LINE | {"distance": {"metric": "haversine"}, "depots": [{"id": "D", "lat": 0, "lon": 0}]}
    data["customers"] = [{"id": "A", "lat": 0, "lon": degrees, "demand": 1}]
    low, high = (verifier.Problem(data, strict).arc(0, 1)[0] / verifier.ONE for strict in (False, True))
    assert low < 6371.0088 * math.radians(degrees) < high < low * (1 + 2e-6)


def test_a_short_file_cannot_name_rows_that_fill_the_memory():
    data = LINE | {"customers": [{"id": j, "x": j, "y": 0, "demand": 1} for j in range(1000)]}
    with pytest.raises(verifier.Refusal, match="too many rows and nodes"):
        verdict(data, routes=None, neighbours=[[]] * 1000, rows=[{}] * 30_000)


def test_an_unknown_field_is_refused_and_not_overlooked():
    with pytest.raises(verifier.Refusal, match="has the key 'discount'"):
        verifier.Problem(LINE | {"vehicles": [{"id": "van", "capacity": 2, "discount": 5}]})


@pytest.mark.parametrize("seed", range(40))
def test_pricing_finds_the_least_reduced_cost_of_all_routes(seed):
    random, n = Random(seed), 5
    costs = {arc: random.randint(-9, 9) for arc in permutations(range(n + 1), 2)}
    weight = [*(random.randint(1, 3) for _ in range(n)), 0]
    opens = [*(random.randint(0, 4) for _ in range(n)), 0]
    clock = verifier.Resource(lambda tail, head: 1, opens, [*(it + 2 for it in opens[:n]), 9])
    resources = [clock] * (seed % 2)
    subsets = []
    for value in range(8, 0, -1):
        members = set(random.sample(range(n), 3))
        subsets.append((verifier.SubsetRow(members, members | {random.randrange(n)}), value))

    def reduced_cost(stops):
        used, total = [0] * len(resources), 0
        for arc in pairwise([n, *stops, n]):
            if (used := verifier.advanced(resources, used, *arc)) is None:
                return 0
            total += costs[arc]
        for row, value in subsets:
            visits = "".join("m" if j in row.members else "" if j in row.memory else " " for j in stops)
            total += value * sum(len(run) // 2 for run in visits.split())
        return total

    routes = [it for size in range(1, n + 1) for it in permutations(range(n), size)]
    least = min(0, *(reduced_cost(it) for it in routes if sum(weight[j] for j in it) <= 8))
    network = verifier.Network(costs, weight, 8, resources)
    assert verifier.least_reduced_cost(network, [range(n)] * n, subsets, 0) == least
    assert verifier.least_reduced_cost(network, [[]] * n, subsets, 0) <= least


@pytest.fixture(scope="module")
def trial():
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(TESTS / "tools")
        return runpy.run_path(str(TESTS / "tools" / "forged_proofs.py"))["trial"]


@pytest.mark.parametrize("seed", range(0, 48, 2))
def test_no_forgery_gives_a_false_bound(trial, seed):
    assert trial(seed + (seed % 8 == 6), customers=5, forgeries=8)[1] == []


def test_it_is_short_and_needs_only_the_standard_library():
    text = Path(verifier.__file__).read_text(encoding="utf-8")
    nodes = list(ast.walk(ast.parse(text)))
    modules = [it.module for it in nodes if isinstance(it, ast.ImportFrom)]
    modules += [name.name for it in nodes if isinstance(it, ast.Import) for name in it.names]
    assert {module.split(".")[0] for module in modules} <= sys.stdlib_module_names
    assert len(text.splitlines()) <= 700


@pytest.mark.parametrize(("kept", "status"), [(None, 0), (100, 1)], ids=["whole", "cut off"])
def test_it_runs_alone_on_a_stored_proof(tmp_path, kept, status):
    formats = TESTS / "data" / "formats"
    (tmp_path / "proof").write_bytes((formats / "proof-1.json").read_bytes()[:kept])
    script = shutil.copy(verifier.__file__, tmp_path)
    command = [sys.executable, "-I", "-S", script, formats / "instance-1.json", tmp_path / "proof"]
    ran = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (ran.returncode, json.loads(ran.stdout)["optimal"]) == (status, status == 0)

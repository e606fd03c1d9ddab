import math
import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

from lrpmodels import InputError, Instance, solve
from lrpmodels.formulations.enumeration import listing
from lrpmodels.instances import generate

TOOLS = Path(__file__).parents[1] / "tools"
# From the depot at 0: both customers on one route cost 3 + 1 + 4 = 8, and on two routes 6 + 8 = 14.
LINE = Instance.from_coordinates([(0, 0)], [(3, 0), (4, 0)], demand=1, vehicle_capacity=9)
UNCHANGED = SimpleNamespace(route_cost=lambda instance, route, cost: cost)


@pytest.fixture(scope="module")
def trial():
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(TOOLS)
        return runpy.run_path(str(TOOLS / "listed_routes.py"))["trial"]


@pytest.mark.parametrize("seed", range(16))
def test_they_agree_with_brute_force_under_random_rules(trial, seed):
    _, _, faults = trial(seed, customers=4, iterations=100)
    assert faults == []


@pytest.mark.parametrize("method", ["enumerate", "lns"])
@pytest.mark.parametrize(
    ("route_cost", "optimum", "routes"),
    [
        (lambda route, cost: cost / 2 if route.customers == ("C2", "C1") else cost, 4, [("C2", "C1")]),
        (lambda route, cost: cost if len(route.customers) == 1 else math.inf, 14, [("C1",), ("C2",)]),
        (lambda route, cost: cost if route.customers == ("C1", "C2") else math.inf, 8, [("C1", "C2")]),
    ],
    ids=["one direction is cheaper", "only single stops", "no single stops"],
)
def test_the_rule_decides(method, route_cost, optimum, routes):
    rules = SimpleNamespace(route_cost=lambda instance, route, cost: route_cost(route, cost))
    result = solve(LINE, method, rules=rules, iterations=50)
    assert (result.cost, sorted(route.customers for route in result.routes)) == (optimum, routes)
    assert result.status == ("optimal" if method == "enumerate" else "feasible")


def test_only_enumerate_proves_that_the_rules_leave_no_plan():
    nothing = SimpleNamespace(route_cost=lambda instance, route, cost: math.inf)
    statuses = [solve(LINE, method, rules=nothing, iterations=20).status for method in ("enumerate", "lns")]
    assert statuses == ["infeasible", "unknown"]


def test_a_list_that_cannot_fit_is_refused_and_may_continue_shortens_it():
    instance = generate(25, 1, 0, tightness=0, vehicle_capacity=1000)
    with pytest.raises(InputError, match="would take weeks or more; use the method lns, or add may_continue"):
        solve(instance, "enumerate", rules=UNCHANGED)
    pairs = SimpleNamespace(
        route_cost=lambda instance, route, cost: cost if len(route.customers) <= 2 else math.inf,
        may_continue=lambda instance, route: len(route.customers) <= 2,
    )
    result = solve(instance, "enumerate", rules=pairs, warm_start=False)
    assert (result.status, result.details["routes_listed"]) == ("optimal", 25 + math.comb(25, 2))


def test_a_list_that_outgrows_its_estimate_proves_nothing(monkeypatch):
    monkeypatch.setattr(listing, "size_of", lambda costs, budget: listing.Size(1, 1, 0))
    monkeypatch.setattr(listing, "MOST_KEPT", 2)
    result = solve(LINE, "enumerate", rules=UNCHANGED)
    assert (result.status, result.cost, result.lower_bound) == ("feasible", 8, None)


def test_lns_repeats_with_its_seed():
    first, again = (solve("small", "lns", rules=UNCHANGED, seed=3, iterations=100) for _ in range(2))
    assert first.routes == again.routes
    assert first.details["iterations"] == 100

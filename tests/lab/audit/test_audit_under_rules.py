"""Most of these ask the subject in this process, which spares each test a worker."""

import json
import math
import sys
from dataclasses import replace
from itertools import islice, pairwise
from types import SimpleNamespace

import pytest

import lrpmodels
from lrpmodels import InputError, audit
from lrpmodels.core.budget import Budget
from lrpmodels.core.rules import RuleError, rules_of
from lrpmodels.lab.audit.findings import audit_of
from lrpmodels.lab.audit.scope import Scope, features_from
from lrpmodels.lab.workers.answers import claim_of
from lrpmodels.lab.workers.solvers import SolverUnderTest
from lrpmodels.validation.audit.claims import Claim
from lrpmodels.validation.audit.faults import best_plan, fault_of_heuristic
from lrpmodels.validation.audit.hunt import Hunt
from lrpmodels.validation.audit.shrinking import with_all

PATIENT = {"time_limit": 600, "run_limit": 120, "max_customers": 2}


def variant(route_cost, draw=None, **others):
    return SimpleNamespace(route_cost=route_cost, draw=draw, **others)


def tolls(instance, random):
    homes = [replace(it, extra={"toll": random.randint(20, 90), "note": "x"}) for it in instance.customers]
    return replace(instance, customers=homes, extra={"unread": [1, 2]})


def charged(sign):
    def route_cost(instance, route, cost):
        return max(0, cost + sign * instance.customer(route.customers[0]).extra["toll"])

    return variant(route_cost, tolls)


def hunted(given, ask, instances=40):
    rules = rules_of(given)
    scope = Scope(features_from(()), 4, rules=rules)
    hunt = Hunt(lambda instance, _: ask(instance), fault_of_heuristic, scope, Budget(), rules=rules)
    return audit_of(SolverUnderTest(label="it"), scope, hunt, hunt.run(instances))


def unaware(instance):
    return claim_of(best_plan(instance))


def aware(given):
    return lambda instance: claim_of(lrpmodels.solve(instance, "brute-force", rules=given))


@pytest.mark.parametrize(
    ("sign", "ask", "failure"),
    [
        (1, lambda it: claim_of(lrpmodels.solve(it, "brute-force")), "wrong-cost"),
        (1, lambda it: replace(unaware(it), status="optimal" if best_plan(it) else None), "false-optimal"),
        (-1, lambda it: Claim(lower_bound=lrpmodels.solve(it, "brute-force").cost), "invalid-bound"),
        (1, lambda it: Claim(status="infeasible"), "false-infeasible"),
        (-1, aware(charged(-1)), None),
    ],
)
def test_claims_are_judged_under_the_rules(sign, ask, failure):
    found = hunted(charged(sign), ask, 15)
    assert found.failure == failure and found.to_dict()["rules"] == found.rules
    if failure:
        shown = found.counterexample
        assert aware(charged(sign))(shown).cost == found.optimum
        assert not shown.extra and all(list(it.extra) == ["toll"] for it in shown.customers)


def by_id(instance, random):
    ids = [it.id for it in instance.customers]
    return replace(instance, extra={"bad": {f"{a}-{b}": [a, b] == ids[-2:] for a in ids for b in ids}})


def by_position(instance, random):
    size = len(instance.customers)
    return replace(
        instance, extra={"bad": [[(a, b) == (size - 2, size - 1) for b in range(size)] for a in range(size)]}
    )


@pytest.mark.parametrize(
    ("draw", "is_bad"),
    [
        (by_id, lambda bad, a, b: bad[f"{a}-{b}"] or bad[f"{b}-{a}"]),
        (
            by_position,
            lambda bad, a, b: bad[int(a[1]) - 1][int(b[1]) - 1] or bad[int(b[1]) - 1][int(a[1]) - 1],
        ),
    ],
)
def test_data_about_pairs_follows_the_customers_that_are_left(draw, is_bad):
    def route_cost(instance, route, cost):
        return (
            math.inf if any(is_bad(instance.extra["bad"], *it) for it in pairwise(route.customers)) else cost
        )

    # Only instances of four are drawn, so shrinking alone must reach two.
    rules = rules_of(variant(route_cost, draw))
    scope = Scope(features_from(()), 4, rules=rules)
    fours = (it for it in scope.instances() if len(it.customers) == 4)
    source = SimpleNamespace(holds=scope.holds, instances=lambda most=None: iter(()) if most else fours)
    fault = Hunt(lambda it, _: unaware(it), fault_of_heuristic, source, Budget(), rules=rules).run(40)
    shown = fault.trial.instance
    assert (fault.kind, len(shown.customers), len(shown.extra["bad"])) == ("infeasible-plan", 2, 2)


def test_a_crash_keeps_the_data_that_the_rules_can_do_without():
    found = hunted(charged(1), lambda it: Claim(failure="crashed", message="KeyError: 'own'"))
    assert found.failure == "crash" and found.counterexample.customers[0].extra["note"] == "x"


def test_draws_repeat_with_the_seed_and_may_set_fields():
    rules = rules_of(
        variant(charged(1).route_cost, lambda it, random: with_all(tolls(it, random), "customers", service=2))
    )
    scopes = [Scope(features_from(()), 3, seed, rules=rules) for seed in (0, 0, 1)]
    first, again, other = (list(islice(scope.instances(), 3)) for scope in scopes)
    assert first == again != other and all(map(scopes[0].holds, first))


@pytest.mark.parametrize(
    ("others", "message"),
    [
        ({"draw": lambda instance, random: None}, "draw returned None, but must return an Instance"),
        (
            {"draw": lambda instance, random: instance.extra.update(a=1)},
            "draw failed: TypeError: extra cannot be",
        ),
        (
            {"draw": lambda it, random: replace(it, scenarios=[{"id": "Mo", "orders": []}])},
            "draw added scenarios",
        ),
        (
            {"may_continue": lambda instance, route: len(route.customers) < 2},
            "may_continue breaks its promise",
        ),
    ],
)
def test_bad_rules_are_no_fault_of_the_subject(others, message):
    with pytest.raises(RuleError, match=message) as caught:
        hunted(variant(lambda instance, route, cost: cost, **others), unaware)
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    ("added", "remark"), [(0, "changed the optimum of none"), (math.inf, "no instance had a plan")]
)
def test_a_pass_says_if_the_rules_never_mattered(capsys, added, remark):
    assert hunted(variant(lambda instance, route, cost: cost + added), lambda it: Claim(), 5).passed
    assert remark in capsys.readouterr().err


def test_rules_that_lack_their_data_point_to_draw():
    with pytest.raises(InputError, match=r"KeyError: 'toll'; an audit's instances have no extra unless draw"):
        audit(lambda instance: None, rules=variant(charged(1).route_cost))


def test_our_formulations_refuse_rules():
    with pytest.raises(InputError, match="cannot take rules"):
        audit(formulation="flow", rules=charged(1))


def test_a_users_model_is_judged_under_the_rules():
    def build(instance, rules):
        """Its value is the optimum, but 1 too low for each route of two stops."""
        import pyomo.environ as pyo

        plan = lrpmodels.solve(instance, "brute-force", rules=rules)
        model = pyo.ConcreteModel()
        model.x = pyo.Var(bounds=(0, 1))
        model.has_plan = pyo.Constraint(expr=model.x >= (2 if plan.cost is None else 0))
        slip = sum(len(route.customers) == 2 for route in plan.routes)
        model.cost = pyo.Objective(expr=model.x + (plan.cost or 0) - slip)
        return model

    found = audit(formulation=build, rules=charged(1), **PATIENT)
    assert (found.failure, len(found.counterexample.customers)) == ("admits-infeasible", 2)


def test_a_command_gets_the_data_and_the_rules_file(tmp_path):
    (tmp_path / "rules.py").write_text(
        "from dataclasses import replace\n"
        "def route_cost(instance, route, cost): return cost + instance.extra['toll']\n"
        "def draw(instance, random): return replace(instance, extra={'toll': 7})\n"
    )
    (tmp_path / "program.py").write_text(
        "import json, sys\n"
        "json.dump([json.load(open(sys.argv[1]))['extra'], sys.argv[2]], open(sys.argv[3], 'w'))\n"
        "print('{\"routes\": []}')\n"
    )
    command = f"{sys.executable} -S {tmp_path / 'program.py'} {{instance}} {{rules}} {tmp_path / 'seen'}"
    assert audit(command=command, rules=tmp_path / "rules.py", instances=2, **PATIENT).passed
    assert json.loads((tmp_path / "seen").read_text()) == [{"toll": 7}, str(tmp_path / "rules.py")]

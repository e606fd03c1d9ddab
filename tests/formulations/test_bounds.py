"""LP bounds are pinned, so that a lost or weakened row shows. Cuts are checked against all plans."""

import math
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from pyomo.core.expr import replace_expressions

from lrpmodels import Instance, generate, model, solve, solve_model
from lrpmodels.core.budget import Budget
from lrpmodels.formulations import flow
from lrpmodels.formulations.catalogue import module_of
from lrpmodels.formulations.data import data_of
from lrpmodels.formulations.mip import cut_loop
from lrpmodels.formulations.mip.highs import Highs
from lrpmodels.formulations.mip.solvers import Answer
from lrpmodels.formulations.mip.subtours import cut_off_sets
from lrpmodels.formulations.summary import lp_bound

SIX = generate(6, 3, seed=1, vehicle_capacity=45)
# Textbook with its subtour rows, and strong before any cut. Both are the optimum of one LP.
PINNED = {
    "laporte": (12341.00, 28802.00),
    "perl-daskin": (10300.83, 28802.00),
    "prins": (9938.00, 28802.00),
    "guerra": (10300.83, 28802.00),
    "flow": (25381.93, 30215.61),
}


def built(method, variant):
    return module_of(method).build(SIX, variant, **({} if method == "flow" else {"vehicles": 4}))


def test_pinned_bounds(method):
    without_cuts = built(method, "strong")
    for family in without_cuts.parts.families:
        family.rows.deactivate()
    bounds = lp_bound(built(method, "textbook"), Budget()), lp_bound(without_cuts, Budget())
    assert bounds == pytest.approx(PINNED[method], rel=1e-4)


def test_the_cuts_raise_the_bound_but_not_past_the_optimum(method):
    bound = lp_bound(built(method, "strong"), Budget())
    assert PINNED[method][1] * 1.01 < bound <= solve(SIX, "brute-force").cost * (1 + 1e-9)


def test_the_verb_gives_the_same_bound():
    assert model(SIX, "guerra", variant="textbook", fleet_size=4).lp_bound == pytest.approx(
        PINNED["guerra"][0]
    )


@pytest.mark.parametrize("seed", range(20))
def test_the_minimum_cuts_miss_no_subtour(seed):
    """The arcs mix three permutations of the nodes, so each node is entered and left once at most."""
    data, rng = data_of(generate(5, 2)), np.random.default_rng(seed)
    arcs = sum(weight * np.eye(7)[rng.permutation(7)] for weight in (0.7, 0.2, 0.1)) * (1 - np.eye(7))
    sets = [S for size in range(2, 6) for S in combinations(data.customers, size)]
    broken = {S for S in sets if arcs[np.ix_(S, S)].sum() > len(S) - 0.99}
    found = set(cut_off_sets(data, arcs))
    assert found <= broken and bool(found) == bool(broken)


@pytest.mark.parametrize("seed", range(3))
def test_no_cut_bars_a_plan(seed):
    """The textbook model, asked to break a cut by as much as it can, finds no way."""
    instance = generate(4, 3, seed, vehicle_capacity=35, tightness=0.6)
    strong, plain = flow.build(instance), flow.build(instance, "textbook")
    lp_bound(strong, Budget())
    cuts = [row for family in strong.parts.families for row in list(family.rows.values())[:4]]
    assert cuts
    twins = {
        id(entry): plain.component(name)[at] for name in "xyz" for at, entry in strong.component(name).items()
    }
    for cut in cuts:
        slack = cut.body - cut.lower if cut.has_lb() else cut.upper - cut.body
        plain.cost.set_value(replace_expressions(slack, twins))
        assert solve_model(plain).details["model_objective"] > -1e-6


@pytest.mark.parametrize("warm_start", [True, False])
@pytest.mark.parametrize(("method", "seed"), [("flow", 1), ("flow", 2), ("prins", 1)])
def test_branching_on_the_routes_finds_the_optimum(monkeypatch, method, seed, warm_start):
    chosen, choose = [], cut_loop.undecided_routing
    monkeypatch.setattr(cut_loop, "undecided_routing", lambda at: chosen.append(choose(at)) or chosen[-1])
    instance = generate(8, 2, seed, vehicle_capacity=45, opening_cost=(500, 900))
    result = solve(instance, method, warm_start=warm_start, time_limit=300)
    assert (result.status, result.cost) == ("optimal", solve(instance, "brute-force").cost)
    assert any(variable is not None for variable in chosen)


def test_a_length_limit_keeps_far_customers_from_a_depot(method):
    """D1 is free but 9 away from C2, which only the dear D2 reaches within the limit."""
    instance = Instance.from_coordinates(
        [(0, 0), (10, 0)], [(1, 0), (9, 0)], demand=1, vehicle_capacity=2, opening_cost=[0, 100]
    )
    instance = replace(instance, vehicles=[replace(instance.vehicles[0], max_length=17)])
    assert model(instance, method).lp_bound == pytest.approx(104)


def test_an_infeasible_lp_has_an_infinite_bound():
    assert (
        lp_bound(flow.build(replace(SIX, vehicles=[replace(SIX.vehicles[0], count=1)])), Budget()) == math.inf
    )


@pytest.mark.parametrize("lps", [0, 1])
def test_an_lp_that_is_cut_short_gives_no_bound(monkeypatch, lps):
    budget, solve_lp, answers = Budget(), Highs.solve_lp, []

    def interrupted(solver, fixed, _, most):
        answers.append(solve_lp(solver, fixed, Budget()) if lps else Answer("stopped", -math.inf))
        if lps:
            budget.interrupt()
        return answers[-1]

    monkeypatch.setattr(Highs, "solve_lp", interrupted)
    assert lp_bound(flow.build(SIX), budget) is None and len(answers) == 1


def test_the_bound_counts_the_costs_that_every_plan_pays():
    dearer = replace(SIX, customers=[replace(customer, stop_cost=500) for customer in SIX.customers])
    assert lp_bound(flow.build(dearer, "textbook"), Budget()) == pytest.approx(PINNED["flow"][0] + 3000)

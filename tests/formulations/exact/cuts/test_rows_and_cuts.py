"""No row may cut off a plan that the checker accepts."""

from collections import Counter
from itertools import combinations, product

import numpy as np
import pytest

from lrpmodels.core.budget import Budget
from lrpmodels.core.features import OTHER_LOADS, WIDER
from lrpmodels.formulations.exact.costs import Costs
from lrpmodels.formulations.exact.cuts.capacity import capacity_cuts, capacity_row
from lrpmodels.formulations.exact.cuts.depots import cover_cuts, link_cuts, overrun_cuts, underrun_cuts
from lrpmodels.formulations.exact.cuts.subset_rows import subset_cuts
from lrpmodels.formulations.exact.master import Point
from lrpmodels.formulations.exact.pricing.duals import Duals
from lrpmodels.formulations.exact.problem import Problem
from lrpmodels.formulations.exact.routes import routes_of
from lrpmodels.formulations.exact.rows import SubsetRow, Table, model_rows, only
from lrpmodels.instances import generate
from lrpmodels.instances.tiny import random_tiny_instance


@pytest.fixture(scope="module")
def cases(every_route, every_plan):
    instances = [random_tiny_instance(seed, 4) for seed in range(40)]
    instances += [random_tiny_instance(seed, 4, WIDER) for seed in range(20)]
    in_the_master = OTHER_LOADS | {
        "pickup",
        "depot capacity",
        "skip_cost",
        "site",
        "min_load",
        "closing_cost",
    }
    instances += [random_tiny_instance(seed, 4, in_the_master) for seed in range(12)]
    instances += [generate(4, 3, seed, vehicle_capacity=32, tightness=0.5) for seed in range(3)]
    problems = [Problem(instance) for instance in instances]
    listed = [(problem, every_route(problem)) for problem in problems]
    planned = [(problem, routes, list(every_plan(problem, routes))) for problem, routes in listed]
    return [case for case in planned if case[2] and len(case[1])]


def slacks(table, routes, amounts, opened):
    return amounts @ table.coefficients(routes) + opened @ table.depot_coefficients() - table.least


def assert_valid(problem, routes, plans, rows):
    table = Table(problem, rows)
    amounts = np.array([only(len(routes), *plan) for plan, _, _ in plans], float)
    opened = np.array([opened for _, opened, _ in plans], float)
    assert slacks(table, routes, amounts, opened).min(initial=0) >= -1e-9


def test_the_model_and_every_capacity_cut_hold_for_every_plan(cases):
    for problem, routes, plans in cases:
        rows = list(model_rows(problem))
        for customers in product([False, True], repeat=problem.customers):
            for aside in product([False, True], repeat=problem.depots):
                members, depots = np.array([False, *customers]), np.array(aside)
                if members.any():
                    rows += [capacity_row(problem, load, members, depots) for load in problem.loads]
        assert_valid(problem, routes, plans, rows)


def test_what_is_separated_from_any_point_holds_for_every_plan(cases):
    rng, counts = np.random.default_rng(0), Counter()
    for problem, routes, plans in 2 * cases:
        some = routes[rng.choice(len(routes), 5)]
        point = Point(problem, rng.random(problem.depots), some, rng.random(5) / 2, 0.0)
        whole = Point(problem, np.ones(problem.depots), some, np.ones(5), 0.0)
        found = {
            "link": list(link_cuts(problem, point)),
            "cover": cover_cuts(problem, point),
            "capacity": capacity_cuts(problem, point, 30, Budget()),
            "subset": subset_cuts(point, [], 30, full_memory=False),
            "overrun": list(overrun_cuts(problem, whole)),
            "underrun": list(underrun_cuts(problem, whole)),
        }
        for kind, rows in found.items():
            assert_valid(problem, routes, plans, rows)
            counts[kind] += len(rows)
    assert min(counts.values()) >= 10, counts


def test_any_duals_give_a_bound_on_every_plan(cases):
    rng = np.random.default_rng(0)
    for problem, routes, plans in cases:
        costs, table = Costs(problem, problem.ceiling), Table(problem, list(model_rows(problem)))
        duals = rng.normal(size=problem.customers + len(table.least)) * 1e4
        most = np.where(problem.is_optional, costs.skipping, np.inf)
        used = np.append(duals[: problem.customers].clip(max=most), duals[problem.customers :].clip(0))
        entries = np.hstack([routes.visits(problem.vertices)[:, 1:], table.coefficients(routes)])
        reduced = costs.of(routes) - entries @ used
        for plan, opened, cost in plans:
            assert cost <= problem.ceiling * (1 + 1e-12)
            skipped = 1 - routes[plan].visits(problem.vertices)[:, 1:].sum(axis=0)
            choices = costs.all_closed + costs.opening @ opened + costs.skipping @ skipped
            avoidable = (costs.of(routes[plan]).sum() + choices) * costs.unit
            assert problem.unavoidable + avoidable == pytest.approx(cost)
        bound = Duals(problem, costs, table, duals).bound(problem.given.kept_open, problem.may_open)
        bound += problem.unavoidable / costs.unit
        assert all(bound + reduced[plan].sum() <= cost / costs.unit + 1e-6 for plan, _, cost in plans)


def test_three_half_routes_over_a_triangle_are_cut_off():
    problem = Problem(generate(4, 1, 0))
    routes = routes_of([(0, (1, 4, 2)), (0, (2, 3)), (0, (3, 1)), (0, (4,))])
    point = Point(problem, np.ones(1), routes, np.full(4, 0.5), 0.0)
    cut = subset_cuts(point, [], 1, full_memory=False)
    assert slacks(Table(problem, cut), routes, point.amounts, point.opened) == pytest.approx([-0.5])


def test_a_pair_counts_only_within_the_memory():
    problem = Problem(generate(5, 1, 0))
    row = SubsetRow(members=only(6, 1, 2, 3), memory=only(6, 1, 2, 3, 4))
    orders = [(1, 4, 2), (1, 5, 2), (1, 5, 2, 3), (1,), (1, 2, 3, 1), *combinations((1, 2, 3), 2)]
    pairs = -Table(problem, [row]).coefficients(routes_of((0, stops) for stops in orders))
    assert pairs.ravel().tolist() == [1, 0, 1, 0, 2, 1, 1, 1]

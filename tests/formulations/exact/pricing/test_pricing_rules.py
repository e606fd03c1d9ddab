"""Dominance, joining, arc fixing and enumeration against a list of all routes, under random duals."""

import math
import os
from types import SimpleNamespace

import numpy as np
import pytest

from lrpmodels.core.budget import Budget
from lrpmodels.core.features import WIDER
from lrpmodels.formulations.exact.column_generation import DualBound, Pricing
from lrpmodels.formulations.exact.cuts.capacity import capacity_row
from lrpmodels.formulations.exact.fixing import fix_by_reduced_cost
from lrpmodels.formulations.exact.incumbent import Incumbent
from lrpmodels.formulations.exact.limits import Settings
from lrpmodels.formulations.exact.node import Context, Node
from lrpmodels.formulations.exact.pricing.duals import Duals, reduced_costs
from lrpmodels.formulations.exact.pricing.labeller import EXHAUSTIVE
from lrpmodels.formulations.exact.problem import Problem
from lrpmodels.formulations.exact.routes import of_subproblem
from lrpmodels.formulations.exact.rows import SubsetRow, Table, model_rows, only
from lrpmodels.instances.tiny import random_tiny_instance

CLOSE = 1e-6
SEEDS = int(os.environ.get("LRP_EXACT_SEEDS", "100"))


def random_rows(problem, rng):
    """The rows need not be valid here. Seventy subset rows fill more than one word."""
    rows = list(model_rows(problem))
    for _ in range(70 if problem.customers >= 3 else 0):
        members = only(problem.vertices, *(1 + rng.choice(problem.customers, 3, replace=False)))
        rows.append(SubsetRow(members, members | np.append(False, rng.random(problem.customers) < 0.5)))
    for _ in range(3):
        customers = np.append(False, rng.random(problem.customers) < 0.6)
        rows.append(capacity_row(problem, problem.demand, customers, rng.random(problem.depots) < 0.3))
    return rows


@pytest.fixture(scope="module")
def cases(every_route, long_routes):
    instances = [random_tiny_instance(seed, 5) for seed in range(SEEDS // 2)]
    instances += [random_tiny_instance(seed, 4, WIDER) for seed in range(SEEDS // 4)]
    instances += [long_routes(seed, 5) for seed in range(SEEDS // 2)]
    found = []
    for seed, instance in enumerate(instances):
        problem, rng = Problem(instance), np.random.default_rng(seed)
        routes = every_route(problem)
        if not len(routes):
            continue
        neighbours = 5 if seed % 2 else 1 + seed % 3
        settings = Settings(first_neighbours=neighbours)
        context = Context(problem, Incumbent(problem, None, Budget()), Budget(), settings)
        table, costs = Table(problem, random_rows(problem, rng)), context.costs.of(routes)
        of_rows = rng.random(len(table.least)) * np.where(table.is_subset, 0.02, 0.1)
        duals = costs.mean() * np.append(rng.uniform(0.1, 1, problem.customers), of_rows)
        optional = np.flatnonzero(problem.is_optional)
        duals[optional] = np.minimum(duals[optional], context.costs.skipping[optional])
        entries = np.hstack([routes.visits(problem.vertices)[:, 1:], table.coefficients(routes)])
        found.append(
            SimpleNamespace(
                problem=problem,
                context=context,
                routes=routes,
                reduced=costs - entries @ duals,
                duals=Duals(problem, context.costs, table, duals),
                arcs=problem.usable_arcs(),
                is_elementary=neighbours >= problem.customers,
            )
        )
    return found


def subproblems_of(cases):
    """Each subproblem with its network, routes, their reduced costs, and a limit that a third keep."""
    for case in cases:
        for subproblem in np.unique(case.routes.subproblem).tolist():
            own = case.routes.subproblem == subproblem
            network = case.context.labeller.network(subproblem, case.duals, case.arcs[subproblem])
            limit = np.sort(case.reduced[own])[np.count_nonzero(own) // 3] + 10 * CLOSE
            yield case, subproblem, network, case.routes[own], case.reduced[own], limit


def test_the_pool_is_priced_as_the_master_would(cases):
    for case in cases:
        assert reduced_costs(case.routes, case.duals, case.arcs) == pytest.approx(case.reduced, abs=CLOSE)


def test_labelling_misses_no_route_and_with_full_memory_finds_no_other(cases):
    negative = 0
    for case, _, network, routes, reduced, _ in subproblems_of(cases):
        least, _ = case.context.labeller.cheapest(network, EXHAUSTIVE, 5)
        graph = network.graph
        is_light = routes.visits(case.problem.vertices) @ graph.weight <= 0.6 * graph.limits.load
        least_light = case.context.labeller.cheapest_up_to(network, 0.6 * graph.limits.load)
        for found, true in ((least, reduced.min(initial=0)), (least_light, reduced[is_light].min(initial=0))):
            assert found <= true + CLOSE
            assert not case.is_elementary or found >= true - CLOSE
        negative += least < 0
    assert negative > 80


def test_the_first_route_found_has_the_least_reduced_cost(cases):
    for case, subproblem, network, _, _, _ in subproblems_of(cases):
        least, stops = case.context.labeller.cheapest(network, EXHAUSTIVE, 5)
        found = of_subproblem(subproblem, stops)
        assert reduced_costs(found, case.duals, case.arcs)[:1].sum() == pytest.approx(least, abs=CLOSE)
        assert case.context.neighbourhoods.allow(found).all()


def test_fixing_keeps_the_arcs_of_routes_below_the_limit(cases):
    removed = 0
    for case, subproblem, network, routes, reduced, limit in subproblems_of(cases):
        needed = np.zeros_like(case.arcs[subproblem])
        for _, stops in routes[reduced < limit].listed():
            needed[[0, *stops], [*stops, 0]] = True
        useful = case.context.labeller.useful_arcs(network, limit)
        assert useful[needed].all()
        assert not case.is_elementary or (useful == needed).all()
        removed += np.count_nonzero(case.arcs[subproblem] & ~useful)
    assert removed > 100


def test_enumeration_lists_each_cheapest_order_that_is_below_the_limit(cases):
    for case, subproblem, network, routes, reduced, limit in subproblems_of(cases):
        true_cost = case.context.costs.without_ties(subproblem)
        listed = of_subproblem(
            subproblem, case.context.labeller.all_routes(network, limit, true_cost, 2000)
        ).listed()
        found = {stops for _, stops in listed}
        cheapest = {}
        waiting = np.broadcast_to(case.context.costs.waiting(routes), len(routes))
        for (_, stops), cost, wait in zip(routes.listed(), reduced, waiting, strict=True):
            entry = true_cost[[0, *stops], [*stops, 0]].sum() + wait, cost, stops
            cheapest[frozenset(stops)] = min(entry, cheapest.get(frozenset(stops), (math.inf,)))
        for _, cost, stops in cheapest.values():
            assert cost >= limit or stops in found or (case.problem.symmetric and stops[::-1] in found)
        assert found <= {stops for _, stops in routes[reduced < limit].listed()}


def test_no_choice_of_disjoint_routes_gains_more_than_pricing_says(cases):
    for case in cases:
        problem = case.problem
        gains = {(frozenset(), 0): 0.0}
        for (_, stops), cost in zip(case.routes.listed(), case.reduced, strict=True):
            for (served, count), gain in list(gains.items()):
                if cost < 0 and served.isdisjoint(stops) and count < problem.most_routes:
                    key = served.union(stops), count + 1
                    gains[key] = max(gains.get(key, 0.0), gain - cost)
        for pool in (None, case.routes):
            node = Node(None, problem.given.kept_open, problem.may_open, case.arcs, pool)
            assert max(gains.values()) <= Pricing(case.context, node).exact(case.duals).gain + CLOSE


def test_fixing_keeps_the_routes_that_leave_the_bound_below_the_cutoff(cases):
    removed = 0
    for case in cases:
        problem, duals = case.problem, case.duals
        must_open, may_open = problem.given.kept_open, problem.may_open
        opened = [duals.bound(must_open | only(problem.depots, at), may_open) for at in problem.depot_of]
        rise = np.array(opened)[case.routes.subproblem] - duals.bound(must_open, may_open)
        # A negative reduced cost is in the bound already.
        rise += case.reduced.clip(0)
        gap = np.median(rise) + 10 * CLOSE
        node = Node(None, must_open, may_open, case.arcs, case.routes)
        fix_by_reduced_cost(case.context, node, DualBound(duals, case.context.cutoff - gap, True))
        assert set(node.pool.listed()) >= set(case.routes[rise < gap].listed())
        removed += len(case.routes) - len(node.pool)
    assert removed > 100

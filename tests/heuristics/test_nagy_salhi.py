import math
from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest

from lrpmodels.core.budget import Budget
from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.core.options import Options
from lrpmodels.heuristics.common import assign_to_depots, network_of, plan_cost
from lrpmodels.heuristics.nagy_salhi import route_length_from_limits, route_length_from_stops
from lrpmodels.heuristics.nagy_salhi.costs import Estimated, Radial, Version, fit
from lrpmodels.heuristics.nagy_salhi.methods import locate, run_regional
from lrpmodels.heuristics.nagy_salhi.parameters import Parameters
from lrpmodels.heuristics.nagy_salhi.regions import NO_SITE, regions_of, trials_in
from lrpmodels.heuristics.nagy_salhi.routing import Router
from lrpmodels.instances import benchmark, benchmark_set
from lrpmodels.instances.designs.nagy_salhi import PROBLEMS, generate
from lrpmodels.solver.solve import solve
from lrpmodels.validation.checker import check

NESTED = ["regional", *(f"estimate{version}" for version in range(1, 6))]
DEFAULTS = (1.8, 1.8, 1.0, 1.0)
BRIEF = {"restarts": 1, "patience": 3}


def line(depots, customers, **fields):
    fields = {"demand": 1, "vehicle_capacity": 10, **fields}
    return network_of(
        Instance.from_coordinates([(x, 0) for x in depots], [(x, 0) for x in customers], **fields)
    )


def test_formula_11():
    assert route_length_from_stops(100, 25, 5) == pytest.approx(1.8 * 100 / 5 + 1.8 * 100 / 5)
    assert route_length_from_stops(100, 16, 2, a=2, b=1) == pytest.approx(100 + 25)


@pytest.mark.parametrize(
    ("limits", "routes"),
    [
        ((250, 60), 5),  # Int(1 + 2·25·250 / (2·25·60 − 250)) = Int(5.55)
        ((250, None), 1),
        ((250, 60, 1000, 1), 5),  # the load binds
        ((250, 60, 30, 10), 16),  # the length binds: Int(1 + 345000 / 22260) = Int(16.5)
        ((250, 5), 25),  # the first denominator is 0
        ((250, 60, 1, 10), 25),  # the second is negative
        ((250, 6), 25),  # never more routes than customers
    ],
)
def test_formula_13_as_printed(limits, routes):
    a, b, D, n = 1.8, 1.8, 100, 25
    printed = (a * D / n - b * D / (math.sqrt(n) * (n - 1))) * routes + b * D * math.sqrt(n) / (n - 1)
    assert route_length_from_limits(D, n, *limits) == pytest.approx(printed)


def test_formula_13_at_its_edges():
    assert route_length_from_limits(7, 1, 3, 10) == 14
    # With one route, it is formula (12).
    assert route_length_from_limits(100, 25, 250, 60, alpha=0, beta=0) == pytest.approx(7.2 + 36)


@pytest.mark.parametrize(
    ("formula", "arguments", "cause"),
    [
        (route_length_from_stops, (-1, 5, 2), "direct_distance must not be negative"),
        (route_length_from_stops, (1, 5, 0), "stops_per_route must be between 1 and 5"),
        (route_length_from_limits, (1, 0, 1, 1), "customers must be between 1"),
        (route_length_from_limits, (1, 5, 1, "big"), "vehicle_capacity must be a number"),
    ],
)
def test_the_formulas_refuse_nonsense(formula, arguments, cause):
    with pytest.raises(InputError, match=cause):
        formula(*arguments)


def test_a_region_is_a_depot_its_neighbours_and_their_customers():
    # The customers at 4, 16 and 26 make neighbours of depots 0 and 1, 1 and 2, and 2 and 3.
    network = line([0, 10, 20, 30], [4, 16, 26])
    regions = regions_of(network, Radial(network).system(network.depots))
    found = [(region.neighbours.tolist(), region.customers.tolist()) for region in regions]
    assert found == [([1], [4]), ([0, 2], [4, 5]), ([1, 3], [5, 6]), ([2], [5, 6])]


def test_the_trials_are_add_drop_and_shift_within_the_capacities():
    network = line([0, 10, 3], [1, 2, 9], depot_capacity=[2, 2, 1])
    region = next(regions_of(network, Radial(network).system(np.array([0, 1]))))
    trials = trials_in(network, region, np.array([2]), True, Budget())
    # There is no drop, as depot 1 cannot serve all three. After the shift, depot 2 has room for one.
    assert list(zip(trials.closed, trials.opened, strict=True)) == [(NO_SITE, NO_SITE), (NO_SITE, 2), (0, 2)]
    assert trials.homes[:2].tolist() == [[0, 0, 1], [0, 2, 1]]
    assert sorted(trials.homes[2]) == [1, 1, 2]


def test_a_borderline_customer_joins_a_route_of_its_second_depot():
    # The customer at 49 is nearer to the depot at 0, but the other one's route passes close by.
    network = line([0, 100], [-5, 49, 60])
    depots, homes = network.depots, assign_to_depots(network, network.depots)
    for borderline, served_by in ((0.7, 1), (1, 0)):
        router = Router(network, Parameters(borderline=borderline, neighbours=0))
        assert [trip.depot for trip in router.trips(depots, network.customers, homes) if 3 in trip.stops] == [
            served_by
        ]


@pytest.mark.parametrize("seed", range(30))
def test_routing_keeps_every_limit_and_knows_its_cost(seed):
    random = np.random.default_rng(seed)
    lengths = random.uniform(0, 20, (44, 44))  # far from the triangle inequality
    demand = random.choice([0, 0.1, 0.2, 0.7], 40)
    instance = Instance.from_matrix(
        lengths + lengths.T,
        demand=demand,
        vehicle_capacity=1.5,
        vehicle_cost=seed % 3 * 20,
        depot_capacity=demand.sum() / 3.6,
    )
    instance = replace(
        instance,
        customers=[replace(customer, service=random.uniform(0, 5)) for customer in instance.customers],
        vehicles=[replace(instance.vehicles[0], max_length=75)],
    )
    network = network_of(instance)
    task = network.depots, network.customers, assign_to_depots(network, network.depots)
    router = Router(network, Parameters())
    assert router.cost(*task) == pytest.approx(plan_cost(network, router.trips(*task)))
    assert router.cost(*task) < Router(network, Parameters(neighbours=0)).cost(*task) < math.inf


@pytest.mark.parametrize("formula", [None, DEFAULTS])
def test_the_ratio_makes_the_estimate_of_a_region_its_true_cost(formula):
    instance = generate(11, customers=60)
    network = network_of(instance)
    estimates = []
    for ratio in (False, True):
        costing = Estimated(instance, network, Parameters(), Budget(), Version(formula, False, ratio))
        system = costing.system(np.arange(20))
        region = next(regions_of(network, system))
        trials = trials_in(network, region, np.array([30, 40]), True, Budget())
        estimates.append(costing.delivery_costs(system, trials))
    true_cost = system.delivery_cost[[region.central, *region.neighbours]].sum()
    assert estimates[0][0] != pytest.approx(true_cost)
    assert estimates[1] == pytest.approx(estimates[0] * true_cost / estimates[0][0])


def test_the_fit_comes_close_to_lengths_that_the_formula_made():
    network = network_of(generate(41, customers=150))
    system = Radial(network).system(np.arange(12))
    counts = np.bincount(system.served_by)
    loads = np.bincount(system.served_by, network.demand[network.customers])

    def lengths(a, b, alpha, beta):
        return [
            route_length_from_limits(D, n, Q, 320, 520, 10, a=a, b=b, alpha=alpha, beta=beta)
            for D, n, Q in zip(system.length, counts, loads, strict=False)
        ]

    wanted = lengths(2.2, 1.1, 1, 1)
    fitted = fit(network, system._replace(length=np.array(wanted)), DEFAULTS)
    assert math.dist(lengths(*fitted), wanted) < math.dist(lengths(*DEFAULTS), wanted) / 4


@pytest.mark.parametrize("tenure", [0, 3, 6])
def test_a_site_that_has_moved_stays_put_for_the_tenure(tenure):
    visited = []

    class Watched(Radial):
        def update(self, system):
            visited.append(set(system.depots.tolist()))

    radial = Watched(network_of(generate(11, customers=80)))
    parameters = Parameters(tenure=tenure, patience=30, restarts=0)
    locate(radial, radial.system(np.arange(20)), parameters, Options(), Budget())
    moves = [before ^ after for before, after in pairwise(visited)]
    assert all(len(move) in (1, 2) for move in moves)
    waits = [j - i - 1 for i, j in combinations(range(len(moves)), 2) if moves[i] & moves[j]]
    assert min(waits) == tenure


def test_sequential_opens_by_direct_distance_and_the_nested_methods_by_routes():
    # Sixteen customers 10 from the first depot: 160 of direct distance, but a route of only 20.
    instance = Instance.from_coordinates(
        [(0, 0), (10, 0)], [(10, 0)] * 16, demand=1, vehicle_capacity=99, opening_cost=[1, 120]
    )
    assert solve(instance, "sequential").cost == 120
    for method in NESTED[:1] + NESTED[2:]:
        assert solve(instance, method, parameters=BRIEF).cost == 21


@pytest.mark.parametrize("method", NESTED)
def test_a_nested_method_starts_from_sequential_and_improves_on_it(method):
    instance = generate(41, customers=60)
    sequential, nested = (solve(instance, name, seed=3, parameters=BRIEF) for name in ("sequential", method))
    assert nested.history[0].cost == pytest.approx(sequential.cost)
    assert nested.history[-1].cost == pytest.approx(nested.cost)
    assert nested.cost < 0.98 * sequential.cost
    assert solve(instance, method, seed=3, parameters=BRIEF).routes == nested.routes


def test_the_search_ends_after_its_restarts_or_at_a_limit():
    instance = generate(12, customers=60)
    details = solve(instance, "estimate2").details
    assert details["restarts"] == 10
    assert details["iterations"] >= details["iterations_to_best"] + 10
    assert solve(instance, "estimate2", iterations=4).details["iterations"] == 4
    for limit in ({"time_limit": 0}, {"parameters": {"max_seconds": 0}}):
        result = solve(instance, "estimate2", **limit)
        assert (result.status, result.details["iterations"]) == ("feasible", 0)


def test_an_interruption_keeps_the_best_plan_so_far():
    instance = generate(12, customers=60)
    budget = Budget(on_progress=lambda _: budget.interrupt())
    outcome = run_regional(instance, Options(), budget)
    assert outcome.details["iterations"] == 0
    assert check(instance, outcome.solution).feasible


@pytest.mark.parametrize(
    ("method", "bad"), [("sequential", {"patience": 0}), ("estimate1", {"a": 2}), ("estimate2", {"beta": -1})]
)
def test_bad_and_unused_parameters_are_refused(method, bad):
    with pytest.raises(InputError, match=rf"\b{next(iter(bad))}\b"):
        solve(generate(11, customers=5), method, parameters=bad)


def test_the_generator_makes_every_customer_a_candidate():
    assert len(PROBLEMS) == 15
    low, high = generate(21), generate(23)
    assert len(low.customers) == 400
    assert np.array_equal(low.coordinates[:400], low.coordinates[400:])
    assert low.customers == high.customers != generate(21, seed=1).customers
    assert low.depots[0].opening_cost < high.depots[0].opening_cost
    with pytest.raises(InputError, match="no problem 14"):
        generate(14)


@pytest.mark.parametrize(("problem", "depots"), [(11, 25), (32, 20), (53, 15)])
def test_the_depot_costs_give_about_the_papers_numbers_of_depots(problem, depots):
    opened = {route.depot for route in solve(generate(problem), "sequential").routes}
    assert len(opened) == pytest.approx(depots, abs=2)


def test_every_prins_instance_gets_a_plan(benchmarks):
    for entry in benchmark_set("prins"):
        instance = entry.load()
        for method in ("sequential", *NESTED):
            assert solve(instance, method, iterations=2).status == "feasible", (entry.name, method)


def test_nesting_pays_on_a_file_of_tuzun_and_burke(benchmarks):
    instance = benchmark("tuzun", "111112").load()
    sequential = solve(instance, "sequential", parameters=BRIEF).cost
    assert all(solve(instance, method, parameters=BRIEF).cost < sequential for method in NESTED)

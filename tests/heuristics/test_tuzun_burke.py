import math
from itertools import pairwise

import numpy as np
import pytest

from lrpmodels import InputError, Instance, generate, solve
from lrpmodels.core.budget import Budget
from lrpmodels.heuristics.common import Trip, clarke_wright, network_of, plan_cost
from lrpmodels.heuristics.common.incumbent import Incumbent
from lrpmodels.heuristics.common.savings import route_each_depot
from lrpmodels.heuristics.tuzun_burke.allocation import open_enough
from lrpmodels.heuristics.tuzun_burke.moves import make_moves, rings_of, trips_of
from lrpmodels.heuristics.tuzun_burke.parameters import TabuParameters
from lrpmodels.heuristics.tuzun_burke.tabu import LocationPhase, RoutingPhase
from lrpmodels.instances import benchmark
from lrpmodels.instances.designs import tuzun_burke as design


def along_a_road(depots, customers, **options):
    options = {"demand": 1, "vehicle_capacity": 4} | options
    return Instance.from_coordinates([(x, 0) for x in depots], [(x, 0) for x in customers], **options)


def villages(**options):
    """Three villages of four customers, each with a depot, and a fourth depot far from all."""
    customers = [centre + offset for centre in (0, 100, 200) for offset in (1, 2, 3, 4)]
    return along_a_road([0, 100, 200, 900], customers, **options)


def opened(result):
    return sorted({route.depot for route in result.routes})


@pytest.mark.parametrize("method", ["tabu", "sav1", "sav2", "clust"])
def test_opening_costs_decide_how_many_depots_open(method):
    assert solve(villages(opening_cost=10), method).cost == 3 * (10 + 8)
    assert solve(villages(opening_cost=1000), method).cost == 1000 + 2 * (99 + 4 + 104)


@pytest.mark.parametrize(("method", "name"), [("sav1", "depots"), ("sav2", "depots"), ("clust", "clusters")])
@pytest.mark.parametrize("opening_cost", [10, 1000])
def test_a_desired_number_of_depots_is_kept_even_if_it_does_not_pay(method, name, opening_cost):
    assert len(opened(solve(villages(opening_cost=opening_cost), method, parameters={name: 2}))) == 2


@pytest.mark.parametrize("method", ["sav1", "sav2"])
def test_a_number_of_depots_that_cannot_hold_the_demand_is_reported(method, capsys):
    assert len(opened(solve(villages(depot_capacity=4), method, parameters={"depots": 2}))) == 3
    assert "stopped at 3 depots, not 2" in capsys.readouterr().err


@pytest.mark.parametrize(("method", "depots"), [("tabu", 1), ("sav1", 3), ("sav2", 1), ("clust", 1)])
def test_no_iterations_give_the_start(method, depots):
    for opening_cost in (10, 1000):
        assert len(opened(solve(villages(opening_cost=opening_cost), method, iterations=0))) == depots


def test_clust_separates_dense_groups_and_not_an_outlier():
    # The longest edge of the tree leads to the customer at 300.
    instance = along_a_road([0, 50, 300], [1, 2, 3, 51, 52, 53, 300], vehicle_capacity=9)
    routes = solve(instance, "clust", parameters={"clusters": 2}).routes
    assert [sorted(route.customers) for route in routes] == [["C1", "C2", "C3"], ["C4", "C5", "C6", "C7"]]


def test_location_moves_follow_estimates_and_are_not_undone_while_tabu():
    network, budget = network_of(along_a_road([0, 10, 25, 60], [9, 10, 11])), Budget()
    parameters = TabuParameters(max_swap=3, max_add=1)
    location = LocationPhase(network, parameters, np.random.default_rng(0), budget, [3])
    visited = [location.depots.tolist() for _ in location.moves(Incumbent(network, budget))]
    # Depot 1 is best, then 0, then 2. From 0 the way back to 1 is tabu, so the search goes round by 2.
    # Then every swap from 1 is tabu, and the add move follows. The added depot may not close.
    assert visited[:5] == [[1], [0], [2], [1], [0, 1]]
    assert all(len(depots) == 2 and 0 in depots for depots in visited[4:])


@pytest.mark.parametrize("swapping", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_every_routing_move_is_feasible_and_costs_what_the_search_believes(seed, swapping):
    network = network_of(generate(30, 3, seed, opening_cost=(0, 0)))
    _, homes = open_enough(network, [], network.depots)
    phase = RoutingPhase(network, TabuParameters(max_route=1000), seed, Budget())
    rules = phase._rules(network.depots, np.ones(3, bool))
    rings, best = (rings_of(network, route_each_depot(network, homes), []) for _ in range(2))
    costs = [plan_cost(network, trips_of(network, rings))]
    for _ in range(60):
        tabu_until, clock = phase._memory.tabu_until.copy(), phase._memory.clock[0]
        make_moves(network, rings, best, rules, phase._memory, swapping, 1)
        costs.append(plan_cost(network, trips_of(network, rings)))
        moved = phase._memory.tabu_until != tabu_until
        assert set(phase._memory.tabu_until[moved] - (clock + 1)) <= {10, 11, 12, 13}
        if (tabu_until[moved] > clock).any():  # only a profitable move may be tabu
            assert costs[-1] < costs[-2]
        assert plan_cost(network, trips_of(network, best)) == min(costs)
        assert costs[-1] - min(costs) == pytest.approx(phase._memory.excess[0])
    assert any(later > earlier for earlier, later in pairwise(costs))


def test_a_depot_with_few_changes_is_patched_and_one_with_many_is_routed_anew():
    network = network_of(along_a_road([0, 100], [10, 30, 20, 40, 90], vehicle_capacity=5))
    zigzag, all_at_0 = [Trip(0, [2, 3, 4, 5]), Trip(1, [6])], np.zeros(5, np.int64)

    def adapted(share):
        phase = RoutingPhase(network, TabuParameters(delta_c_share=share), 0, Budget())
        return phase.adapt(zigzag, network.depots[:1], all_at_0)

    [patched] = adapted(0.5)
    assert [stop for stop in patched.stops if stop != 6] == [2, 3, 4, 5]
    assert plan_cost(network, [patched]) == 200
    assert adapted(0.1) == clarke_wright(network, 0, network.customers)


def test_tabu_depends_on_its_seed_and_on_nothing_else():
    instance = design.generate(design.Cell(customers=40))
    plans = [solve(instance, "tabu", seed=seed, iterations=2) for seed in (0, 0, 1, 2, 3)]
    assert plans[0].solution == plans[1].solution
    assert len({plan.history[0].cost for plan in plans}) > 1
    assert plans[0].details["iterations"] == 2


def test_tabu_starts_from_as_few_depots_as_hold_the_demand():
    instance = villages(depot_capacity=[4, 4, 4, 12])
    assert {tuple(opened(solve(instance, "tabu", seed=seed, iterations=0))) for seed in range(5)} == {("D4",)}


@pytest.mark.parametrize(
    ("method", "parameters", "message"),
    [
        ("tabu", {"max_ad": 1}, "did you mean 'max_add'"),
        ("tabu", {"c_max": 1.5}, "c_max must be a whole number"),
        ("tabu", {"min_routing_tenure": 20}, "above max_routing_tenure"),
        ("sav1", {"depots": 5}, "only 4"),
        ("sav2", {"depots": 0}, "depots must be between 1"),
        ("clust", {"clusters": 5}, "4 is the most"),
    ],
)
def test_bad_parameters_are_refused(method, parameters, message):
    with pytest.raises(InputError, match=message):
        solve(villages(), method, parameters=parameters)


def test_sav1_wants_a_limit_on_a_large_instance():
    instance = along_a_road(range(400), range(400))
    with pytest.raises(InputError, match="'search'"):
        solve(instance, "sav1")
    assert solve(instance, "sav1", iterations=0).cost < math.inf


@pytest.mark.parametrize(
    ("method", "name", "printed"),
    [("sav1", "112222", 744.67), ("sav1", "113212", 927.17), ("tabu", "122112", 2158.60)],
)
def test_some_costs_of_table_2_come_out_to_the_cent(benchmarks, method, name, printed):
    assert solve(benchmark("tuzun", name).load(), method).cost == pytest.approx(printed, abs=0.005)


def test_the_design_has_the_papers_cells_and_the_files_costs():
    assert len(set(design.full_design())) == 72
    cell = design.Cell(customers=200, clusters=5, cluster_ratio=0.75, depots=20, vehicle_capacity=300)
    instance = design.generate(cell, seed=3)
    assert instance == design.generate(cell, seed=3) != design.generate(cell, seed=4)
    assert [depot.opening_cost for depot in instance.depots] == [100] * 20
    assert {customer.demand for customer in instance.customers} == set(range(10, 21))
    assert (instance.vehicles[0].capacity, instance.vehicles[0].cost) == (300, 10)
    points = instance.coordinates[20:]
    assert 0 <= points.min() < points.max() < 100
    assert all(np.ptp(points[cluster:150:5], axis=0).max() < 13.6 for cluster in range(5))
    assert np.ptp(points[150:], axis=0).min() > 80


@pytest.mark.parametrize(("late", "opened"), [(False, 12), (True, 14)])
def test_depots_open_in_larger_steps_once_time_is_up(late, opened):
    # Eight depots hold the demand, but each has room for one customer only. Late, the tries are 8, 11, 14.
    points = [(x, 0) for x in range(20)]
    instance = Instance.from_coordinates(points, points[:12], demand=2, vehicle_capacity=9, depot_capacity=3)
    network = network_of(instance)
    depots, homes = open_enough(network, [], network.depots, lambda: late)
    assert (len(depots), len(set(homes))) == (opened, 12)

"""The search, through `solve`. Runs are counted in iterations, so that they repeat on any machine."""

import math
from dataclasses import replace

import numpy as np
import pytest

from lrpmodels import Distance, InputError, Instance, Vehicle, check, generate, solve
from lrpmodels.core.arrays import arrays_of
from lrpmodels.core.budget import Budget
from lrpmodels.core.features import EXTENDED, Support
from lrpmodels.core.instance import sub_instance
from lrpmodels.core.options import Options
from lrpmodels.heuristics.search import locating, method
from lrpmodels.heuristics.search.annealer import Annealer, Tools
from lrpmodels.heuristics.search.depot_sets import DepotSets
from lrpmodels.heuristics.search.kernels.plan import Plan
from lrpmodels.heuristics.search.method import Verifier, run
from lrpmodels.heuristics.search.parameters import Parameters, Tuning
from lrpmodels.heuristics.search.race import reroute
from lrpmodels.heuristics.search.regions import WholePlan
from lrpmodels.heuristics.search.routes import Route
from lrpmodels.heuristics.search.rules import net_arrays
from lrpmodels.heuristics.search.schedule import Schedule
from lrpmodels.instances import benchmark, random_tiny_instance

BY_REGIONS = Parameters(most_nodes=0, region_size=25)


def search(instance, iterations, **options):
    return solve(instance, "search", iterations=iterations, time_limit=math.inf, **options)


def by_regions(instance, iterations, **options):
    outcome = run(instance, Options(iterations=iterations, **options), Budget(), check, None, BY_REGIONS)
    return outcome.solution


def with_every_limit(instance):
    """Two vehicle types, and limits of every kind that bind but leave room."""
    depots = [replace(depot, max_routes=7, unit_cost=3, route_cost=200) for depot in instance.depots]
    depots[0], depots[1] = replace(depots[0], status="closed"), replace(depots[1], status="open")
    return replace(
        instance,
        depots=depots,
        customers=[replace(customer, service=100, stop_cost=5) for customer in instance.customers],
        vehicles=[
            Vehicle(id="van", capacity=70, cost=1000, count=14, max_length=11000),
            Vehicle(id="truck", capacity=150, cost=1200, count=3, max_length=13000),
        ],
        max_depots=4,
    )


@pytest.mark.parametrize("first_seed", [0, 40, 80])
def test_it_finds_the_optimum_of_tiny_instances_whatever_their_fields(first_seed):
    for seed in range(first_seed, first_seed + 40):
        instance = random_tiny_instance(seed)
        optimum, result = solve(instance, "brute-force").cost, search(instance, 30_000)
        assert result.cost == (None if optimum is None else pytest.approx(optimum)), seed
        assert result.status != "optimal"


def test_the_debug_mode_agrees_with_the_checker_after_every_step():
    for instance in [*map(random_tiny_instance, range(30)), with_every_limit(generate(30, 6, seed=1))]:
        plain, rechecked = search(instance, 300), search(instance, 300, parameters={"debug": True})
        assert rechecked.status == plain.status


def test_the_debug_mode_notices_a_wrong_total(monkeypatch):
    recheck = Verifier.recheck

    def spoilt(verifier, plan: Plan, *rest):
        plan.totals[0]["cost"] += 1
        recheck(verifier, plan, *rest)

    monkeypatch.setattr(Verifier, "recheck", spoilt)
    with pytest.raises(AssertionError, match="the checker has"):
        search(generate(10, 2), 100, parameters={"debug": True})


def test_an_unknown_parameter_is_refused():
    with pytest.raises(InputError, match="debug"):
        search(generate(10, 2), 100, parameters={"debugg": True})


@pytest.mark.parametrize("workers", [1, 2])
def test_the_same_seed_and_iterations_give_the_same_plan(workers):
    instance = generate(40, 5, seed=2)
    first, again = (search(instance, 130_000, seed=3, workers=workers) for _ in range(2))
    assert first.routes == again.routes


def test_another_seed_takes_another_way():
    instance = generate(60, 5, seed=2)
    assert search(instance, 500, seed=1).routes != search(instance, 500, seed=2).routes


def test_a_start_is_never_made_worse_and_a_poor_one_is_improved():
    instance = generate(60, 6, seed=4)
    good, poor = search(instance, 40_000), search(instance, 0)
    assert search(instance, 50, start=good.solution).cost <= good.cost
    assert search(instance, 5000, start=poor.solution).cost < poor.cost


def test_a_plan_comes_even_with_no_time():
    assert solve(generate(200, 10), "search", time_limit=0).status == "feasible"


def test_progress_only_falls_and_ends_at_the_cost():
    result = search(generate(50, 5, seed=5), 20_000)
    costs = [step.cost for step in result.history]
    assert len(costs) > 2
    assert costs == sorted(costs, reverse=True)
    assert costs[-1] == pytest.approx(result.cost)


def test_ctrl_c_keeps_the_plan_in_hand():
    instance = generate(80, 6)
    budget = Budget(on_progress=lambda _: budget.interrupt())
    assert check(instance, run(instance, Options(), budget, check).solution).feasible


def test_depots_with_no_room_to_spare_are_packed_exactly():
    # The two free depots hold the demand only if each gets exactly half of it.
    demand = [11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61, 67, 71, 73, 79, 83, 89]
    instance = Instance.from_coordinates(
        depots=[(0, 0), (19, 0), (9, 0)],
        customers=[(x, 1 + x % 3) for x in range(20)],
        demand=demand,
        vehicle_capacity=200,
        opening_cost=[0, 0, 10_000],
        depot_capacity=sum(demand) / 2,
    )
    assert {route.depot for route in search(instance, 20_000).routes} == {"D1", "D2"}


def test_finding_nothing_is_not_called_infeasible():
    points = [(0, 0), (1, 0), (2, 0)]
    instance = Instance.from_coordinates(points[:2], points, demand=2, vehicle_capacity=9, depot_capacity=3)
    outcome = run(instance, Options(iterations=2000), Budget(), check)
    assert (outcome.solution, outcome.proved) == (None, False)


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("change", [lambda instance: instance, with_every_limit])
def test_regions_keep_every_limit_and_come_near_the_whole_search(change, workers):
    instance = change(generate(70, 8, seed=6))
    verdict = check(instance, by_regions(instance, 60_000, workers=workers))
    assert verdict.feasible
    assert verdict.cost < 1.12 * search(instance, 60_000).cost


def test_regions_never_make_a_tiny_plan_that_the_checker_rejects():
    for seed in range(40):
        instance = random_tiny_instance(seed)
        solution = by_regions(instance, 1000)
        assert (solution is None) == (solve(instance, "brute-force").cost is None), seed
        assert solution is None or check(instance, solution).feasible, seed


def test_regions_continue_from_a_start():
    instance = generate(70, 8, seed=7)
    start = search(instance, 0)
    assert check(instance, by_regions(instance, 20_000, start=start.solution)).cost < start.cost


def test_the_cooling_never_costs_a_good_start_or_promises_more_than_it_keeps():
    instance = generate(70, 8, seed=7)
    start, budget = search(instance, 200_000), Budget()
    outcome = run(instance, Options(iterations=3000, start=start.solution), budget, check, None, BY_REGIONS)
    cost = check(instance, outcome.solution).cost
    assert cost <= start.cost
    assert budget.history[-1].cost == pytest.approx(cost)


@pytest.mark.parametrize(("opening_costs", "best"), [([900, 500, 950], 1), ([500, 900, 950], 0)])
def test_a_stretch_of_the_cooling_moves_a_depot_where_that_pays(opening_costs, best):
    customers = [(x, y) for x in range(0, 60, 10) for y in range(0, 40, 10)]
    instance = Instance.from_coordinates(
        [(25, 15), (27, 15), (23, 15)], customers, demand=1, vehicle_capacity=6, opening_cost=opening_costs
    )
    start = [Route(0, 0, tuple(range(first, first + 6))) for first in range(3, 27, 6)]
    parameters = Parameters(tuning=Tuning(debug=True))  # so each insertion's cost is checked too
    schedule, distance = Schedule(Budget(), 3000), instance.distance_matrix()
    annealer = Annealer(arrays_of(instance), distance, None, schedule, 0, parameters, Tools(lambda _: True))
    plan = reroute(annealer, start, (0.5, 0.1))
    assert {route.depot for route in plan.routes} == {best}
    assert plan.score == pytest.approx(annealer.attempt_of(plan.routes).score)


def test_a_large_instance_never_gets_a_matrix_of_all_distances(monkeypatch):
    monkeypatch.delattr(Instance, "distance_matrix")
    assert search(generate(1500, 20, grid=500), 1000).status == "feasible"


def test_the_first_depots_of_a_large_instance_are_close_to_the_best_for_their_estimate():
    instance = generate(150, 30, seed=1, vehicle_cost=0, tightness=0.4, opening_cost=(2000, 6000))
    plan = WholePlan(instance, arrays := net_arrays(instance)[0])
    assert locating.suits(plan)
    depot_of = locating.assignment(plan, Budget())
    loads = np.bincount(depot_of, arrays.demand, plan.depots)
    assert (loads <= arrays.depot_capacity + arrays.demand.mean()).all()

    trips = 2 * locating.RADIAL * instance.distance_matrix()[: plan.depots, plan.depots :]
    sets = DepotSets(arrays, trips * arrays.demand / arrays.vehicle_capacity[0], arrays.demand, 0)
    sets.explore(sets.thin_out(sets.roomiest(), Budget()), 3000, Budget())
    ours = sets.estimate(frozenset(depot_of.tolist())).total
    assert ours < 1.03 * sets.known[sets.best()].total


@pytest.mark.parametrize("tightness", [0.3, 0.999])
def test_located_regions_keep_statuses_and_a_short_fleet(tightness):
    instance = generate(120, 28, seed=2, tightness=tightness)
    statuses = ["open", "closed" if tightness < 0.5 else "open", *["candidate"] * 26]
    depots = [replace(depot, status=it) for depot, it in zip(instance.depots, statuses, strict=True)]
    instance = replace(instance, depots=depots, vehicles=[replace(instance.vehicles[0], count=45)])
    assert locating.suits(WholePlan(instance, net_arrays(instance)[0]))
    assert check(instance, by_regions(instance, 30_000)).feasible


def test_a_one_way_ring_of_links_is_found():
    size = 9
    matrix = [[1 if there == (here + 1) % size else None for there in range(size)] for here in range(size)]
    ring = replace(generate(size - 1, 1, vehicle_capacity=None), distance=Distance(matrix=matrix))
    assert [route.customers for route in search(ring, 20_000).routes] == [
        tuple(f"C{number}" for number in range(1, size))
    ]


@pytest.mark.parametrize(
    ("family", "name"), [("prins", "100-10-1"), ("tuzun", "111112"), ("schneider", "100-10-4a")]
)
def test_published_instances_end_near_their_best_known_value(benchmarks, family, name):
    entry = benchmark(family, name)
    assert entry.best_known - 0.005 <= search(entry.load(), 280_000).cost < 1.02 * entry.best_known


def test_a_middling_instance_is_searched_whole_and_then_by_regions():
    instance = with_every_limit(generate(70, 8, seed=6))
    both = Parameters(most_without_regions=0, region_size=25)
    outcome = run(instance, Options(iterations=60_000), Budget(), check, None, both)
    assert outcome.details["iterations"] >= 60_000
    assert check(instance, outcome.solution).cost < 1.05 * search(instance, 60_000).cost


@pytest.mark.parametrize("seed", range(3))
def test_a_brief_run_that_ends_overloaded_does_not_condemn_its_depots(benchmarks, seed):
    # Five routes are just too few here, so brief runs like to end a little over the vehicle's capacity.
    entry = benchmark("prins", "50-5-1b")
    assert search(entry.load(), 150_000, seed=seed).cost < 1.01 * entry.best_known


def test_if_early_regions_use_up_all_routes_the_instance_is_searched_whole():
    instance = generate(120, 2, tightness=0, vehicle_capacity=None)
    instance = replace(instance, depots=[replace(depot, max_routes=1) for depot in instance.depots])
    assert check(instance, by_regions(instance, 2000)).feasible


def test_a_region_has_its_own_entries_of_every_array():
    instance = with_every_limit(generate(12, 5, seed=1))
    depots, customers = [1, 3], [0, 4, 9]
    arrays = arrays_of(instance)
    region = WholePlan(instance, arrays).region(np.array(depots), np.array(customers) + 5, arrays)
    expected = vars(arrays_of(sub_instance(instance, depots, customers, [0, 1])))
    expected["max_depots"] += 1  # the depot that is kept open is taken to be counted already
    expected["site"] = depots  # sites keep their numbers
    np.testing.assert_equal(vars(region.arrays), expected)


def test_it_refuses_a_feature_that_it_does_not_declare(monkeypatch):
    monkeypatch.setattr(method, "SUPPORT", Support(EXTENDED - {"max_routes"}))
    with pytest.raises(InputError, match="search cannot honour this instance's max_routes"):
        run(with_every_limit(generate(12, 5)), Options(iterations=10), Budget(), check)

import math
from dataclasses import replace

import numpy as np
import pytest

from lrpmodels.core.budget import Budget
from lrpmodels.core.distance import Distance
from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.core.options import Options
from lrpmodels.core.solution import Route, Solution
from lrpmodels.heuristics.common import network_of
from lrpmodels.heuristics.jokar_sahraeian import decode, encode
from lrpmodels.heuristics.jokar_sahraeian.annealing import run
from lrpmodels.heuristics.jokar_sahraeian.moves import (
    BEST,
    CYCLE,
    INSERTION,
    REVERSAL,
    SWAP,
    apply,
    descend,
    objective_after,
    records_of,
)
from lrpmodels.heuristics.jokar_sahraeian.objective import problem_of, read, reading_of
from lrpmodels.heuristics.jokar_sahraeian.start import greedy_start
from lrpmodels.instances import benchmark_set, generate, read_instance
from lrpmodels.solver.solve import solve
from lrpmodels.validation.checker import check

WORKED = [12, 10, 9, 4, 3, 15, 1, 2, 5, 0, 11, 6, 7, 8, 13, 14]
BRIEF = {"moves_per_number": 20}
PENALTY = 7.0


@pytest.fixture(scope="module")
def example():
    return read_instance("jokar-sahraeian")


def routes(solution):
    return [(int(route.depot), [int(stop) for stop in route.customers]) for route in solution.routes]


def on_a_line(depots, customers, **fields):
    return Instance.from_coordinates([(x, 0) for x in depots], [(x, 0) for x in customers], **fields)


def test_the_worked_string_decodes_to_the_routes_of_the_text(example):
    assert routes(decode(example, WORKED)) == [(12, [10, 9, 4, 3]), (15, [1, 2, 5]), (15, [11, 6, 7, 8])]
    assert encode(example, decode(example, WORKED)) == WORKED


def test_a_full_vehicle_ends_a_route_without_a_zero(example):
    # 1, 2, 5 and 11 weigh 89, and 6 would make it 103.
    string = [number for number in WORKED if number]
    assert routes(decode(example, string))[1:] == [(15, [1, 2, 5, 11]), (15, [6, 7, 8])]
    assert encode(example, decode(example, string)) == string


@pytest.mark.parametrize(
    ("string", "cause"),
    [
        ([], "customer 1 must be in the string once, not 0 times"),
        (WORKED[:-1], "depot 14 must be in the string once"),
        ([*WORKED, 3], "customer 3 must be in the string once, not 2 times"),
        ([*WORKED, 25], "from 0 to 15, not 25"),
        ([*WORKED, 0.5], "not 0.5"),
        ([0, *WORKED], "starts with a depot"),
    ],
)
def test_a_malformed_string_is_refused(example, string, cause):
    with pytest.raises(InputError, match=cause):
        decode(example, string)


@pytest.mark.parametrize(
    ("route", "cause"),
    [
        (Route("12", [str(number) for number in range(1, 12)]), "overloads its vehicle"),
        (Route("12", ["1"]), "customer 2 must be in the string once"),
        (Route("25", ["1"]), "names '25'"),
        (Route("12", []), "no customers"),
    ],
)
def test_a_plan_that_no_string_holds_is_refused(example, route, cause):
    with pytest.raises(InputError, match=cause):
        encode(example, Solution([route]))


@pytest.mark.parametrize(
    ("move", "positions", "expected"),
    [
        (SWAP, (1, 4, 0), [0, 4, 2, 3, 1, 5]),
        (CYCLE, (1, 2, 4), [0, 4, 1, 3, 2, 5]),  # k's number to i, i's to j, j's to k
        (REVERSAL, (4, 1, 0), [0, 4, 3, 2, 1, 5]),
        (INSERTION, (4, 1, 0), [0, 4, 1, 2, 3, 5]),
    ],
)
def test_moves_and_their_undoing(move, positions, expected):
    string, (i, j, k) = np.arange(6), positions
    apply(string, move, i, j, k)
    assert string.tolist() == expected
    apply(string, move, j, i, k)
    assert string.tolist() == list(range(6))


def objective_by_the_checker(instance, string):
    verdict = check(instance, decode(instance, string))
    capacity = {depot.id: depot.capacity for depot in instance.depots}
    overload = sum(max(0, load - capacity[depot]) for depot, load in verdict.depot_loads.items())
    return verdict.cost + PENALTY * overload


@pytest.mark.parametrize("seed", range(8))
def test_incremental_evaluation_agrees_with_the_checker(seed):
    random = np.random.default_rng(seed)
    lengths = random.uniform(0, 50, (24, 24))
    instance = Instance.from_matrix(
        lengths + lengths.T,
        demand=random.choice([0, 0.1, 0.2, 0.3] if seed % 2 else [0, 0.25, 0.5], 20),
        vehicle_capacity=0.6,
        vehicle_cost=11,
        opening_cost=random.uniform(0, 90, 4),
        depot_capacity=random.uniform(0, 2, 4),
    )
    depots = [replace(depot, route_cost=3 * index) for index, depot in enumerate(instance.depots)]
    instance = replace(instance, depots=depots)
    problem = problem_of(network_of(instance), PENALTY)
    reading = reading_of(problem, [24, *random.permutation([0, 0, 0, *range(1, 24)])])
    for _ in range(300):
        move, (i, j, k) = random.integers(4), random.choice(len(reading.string), 3, replace=False)
        apply(reading.string, move, i, j, k)
        incremental = objective_after(problem, reading, move, i, j, k)
        if reading.string[0] <= 20:
            assert incremental == math.inf
            apply(reading.string, move, j, i, k)
        else:
            expected = pytest.approx(objective_by_the_checker(instance, reading.string), abs=1e-7)
            assert incremental == expected
            assert read(problem, reading)[0] == expected


def test_the_greedy_start_follows_its_steps():
    # Depot 7 is closest to three customers, and 8 to two. From 7: 1, then 3 because 2 does not fit
    # (step 4). That leaves room for 2 only (step 5), so depot 8 takes 5 and 4, the nearer first.
    instance = on_a_line(
        [50, 0, 20], [1, 2, 3, 16, 19], demand=[6, 5, 4, 3, 3], vehicle_capacity=10, depot_capacity=16
    )
    string = greedy_start(problem_of(network_of(instance), PENALTY), 3, lambda part: part)
    assert string == [7, 1, 3, 2, 0, 8, 5, 4, 0, 0, 6]


def test_once_it_is_late_only_the_first_customers_choose_the_next_depot():
    instance = on_a_line([0, 100], [1] * 20 + [99] * 30, demand=1, vehicle_capacity=5, depot_capacity=30)
    problem = problem_of(network_of(instance), PENALTY)
    early, late = (greedy_start(problem, 0, lambda part: part, lambda it=it: it) for it in (False, True))
    assert (early[0], late[0]) == (52, 51) and sorted(late) == list(range(1, 53))


def test_a_tie_in_step_1_goes_to_the_larger_depot():
    instance = on_a_line([0, 9], [1, 8], demand=1, vehicle_capacity=5, depot_capacity=[5, 6])
    assert greedy_start(problem_of(network_of(instance), PENALTY), 0, lambda part: part) == [4, 2, 1, 3]


def test_the_local_search_inserts_a_number_where_it_is_cheaper():
    problem = problem_of(network_of(on_a_line([0], [1, 2, 3, 4], demand=1, vehicle_capacity=9)), PENALTY)
    reading = reading_of(problem, [5, 3, 1, 2, 4])
    records = records_of(problem, reading)
    assert records.objectives[BEST] == 12
    for position in range(5):
        descend(problem, reading, records, INSERTION, position)
    assert records.objectives[BEST] == 8


def test_the_penalty_repairs_a_start_that_leaves_a_customer_over():
    # The greedy start puts 4 and 4 together, and then 6 and 6 cannot share the other depot.
    instance = on_a_line([0, 9], [1, 2, 3, 4], demand=[4, 4, 6, 6], vehicle_capacity=10, depot_capacity=10)
    assert solve(instance, "annealing", iterations=0).status == "unknown"
    assert solve(instance, "annealing", parameters=BRIEF).status == "feasible"


def test_a_cheaper_string_that_overloads_a_depot_is_never_returned():
    instance = on_a_line([0, 100], [1, 2], demand=1, vehicle_capacity=2, depot_capacity=1)
    assert solve(instance, "annealing", parameters={**BRIEF, "penalty": 0}).cost == 2 + 196


def test_the_schedule_and_its_limits(example):
    def counts(**options):
        details = solve(example, "annealing", **options).details
        return details["iterations"], details["coolings"]

    # 35 · 0.96^143 is the last temperature of at least 0.1. The string has 11 + 4 + 3 numbers.
    assert counts(parameters=BRIEF) == (144 * 20 * 18, 144)
    assert counts(parameters=BRIEF, iterations=1000) == (1000, 2)
    assert counts(parameters={**BRIEF, "dummy_zeros": 5, "final_temperature": 35}) == (20 * 20, 1)
    assert 3 <= counts(parameters={**BRIEF, "non_improving": 3})[1] < 144
    assert counts(time_limit=0) == (0, 0)


def test_temperature_and_penalty_follow_the_scale_of_the_distances():
    plain = generate(15, 3, 1, scale=1, rounding="none", vehicle_cost=8, opening_cost=(64, 64))
    scaled = generate(15, 3, 1, scale=128, rounding="none", vehicle_cost=8 * 128, opening_cost=(8192, 8192))
    assert scaled.distance == Distance(scale=128)
    first, second = (solve(instance, "annealing", parameters=BRIEF) for instance in (plain, scaled))
    assert [128 * step.cost for step in first.history] == [step.cost for step in second.history]


def test_the_seed_decides_the_run_and_progress_ends_at_its_cost():
    instance = generate(25, 4, 2)
    first, again, other = (solve(instance, "annealing", seed=seed, parameters=BRIEF) for seed in (1, 1, 2))
    assert first.routes == again.routes != other.routes
    assert first.history[0].cost > first.history[-1].cost == pytest.approx(first.cost)


def test_an_interruption_keeps_the_best_plan_so_far(example):
    budget = Budget(on_progress=lambda _: budget.interrupt())
    outcome = run(example, Options(), budget)
    assert outcome.details["iterations"] == 0
    assert check(example, outcome.solution).feasible


@pytest.mark.parametrize("bad", [{"cooling": 1}, {"boltzmann": 0}, {"moves_per_number": 0}, {"alpha": 0.9}])
def test_bad_parameters_are_refused(example, bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        solve(example, "annealing", parameters=bad)


def test_every_prins_instance_gets_a_plan(benchmarks):
    for entry in benchmark_set("prins"):
        result = solve(entry.load(), "annealing", iterations=10_000, parameters=BRIEF)
        assert result.status == "feasible", entry.name

import math
from itertools import permutations
from random import Random

import numpy as np
import pytest

from lrpmodels import Customer, Depot, Distance, Instance, Route, Solution, Vehicle, check
from lrpmodels.core.budget import Budget
from lrpmodels.core.distance import TravelTime
from lrpmodels.core.options import Options
from lrpmodels.formulations.exact.routes import routes_of
from lrpmodels.validation import brute_force

DEPOT_IS_OVERFILLED = {"depot_capacity", "depot_pickup", "depot_other_capacity"}


@pytest.fixture(scope="session")
def optimum():
    """By brute force, and infinite if there is no plan."""

    def find(instance):
        outcome = brute_force.run(instance, Options(), Budget())
        return outcome.lower_bound if outcome.solution else math.inf

    return find


@pytest.fixture(scope="session")
def long_routes():
    """Instances in which many orders of the same customers compete, and a few rules tell them apart."""

    def draw(seed, customers, depots=1):
        rng = Random(seed)
        rules = rng.choice(
            [{"windows", "pay"}, {"windows", "shift"}, {"pickups"}, {"pallets", "range"}, set()]
        )
        rules |= set(
            rng.sample(["windows", "pay", "shift", "pickups", "pallets", "range", "open"], 1 + seed % 2)
        )
        unit = rng.choice([1, 1, 0.1])

        def matrix():
            return np.reshape(
                rng.choices(range(1, 10), k=(depots + customers) ** 2), (depots + customers, -1)
            )

        def under(rule, **fields):
            return fields if rule in rules else {}

        def customer(name):
            opens = rng.choice([0, 5, 15, 25, 35, 45])
            closes = (opens + rng.randint(6, 20)) * unit if rng.random() < 0.8 else None
            return Customer(
                name,
                demand=rng.randint(0, 6),
                service=rng.randint(0, 3) * unit,
                skip_cost=rng.choice([15, 200]),
                **under("windows", earliest=opens * unit, latest=closes),
                **under("pickups", pickup=rng.randint(0, 7)),
                **under("pallets", other_demand={"pallets": rng.randint(0, 3)}),
            )

        vehicle = Vehicle(
            "V",
            capacity=rng.choice([10, 14]) if "pickups" in rules else rng.choice([14, None]),
            cost=10,
            **under("pay", cost_per_time=rng.choice([1, 3]) / unit),
            **under("shift", max_duration=rng.randint(25, 40) * unit),
            **under("pallets", other_capacity={"pallets": 6}),
            **under("range", max_distance=20),
            **under("open", returns=False),
        )
        return Instance(
            [Depot(f"D{at}", opening_cost=5, latest=rng.choice([None, 65 * unit])) for at in range(depots)],
            [customer(f"C{at}") for at in range(customers)],
            [vehicle],
            distance=Distance(matrix=matrix()),
            travel_time=TravelTime(matrix=matrix() * unit),
        )

    return draw


def _as_route(problem, subproblem, stops):
    instance = problem.instance
    depot, vehicle = (
        instance.depots[problem.depot_of[subproblem]],
        instance.vehicles[problem.vehicle_of[subproblem]],
    )
    return Route(depot.id, [instance.customers[stop - 1].id for stop in stops], vehicle.id)


@pytest.fixture(scope="session")
def every_route():
    """All routes in which the checker finds no fault, in every order."""

    def is_sound(problem, subproblem, stops):
        faults = check(problem.instance, Solution([_as_route(problem, subproblem, stops)])).problems
        return not any(fault.route == 1 or fault.kind in DEPOT_IS_OVERFILLED for fault in faults)

    def find(problem):
        customers = range(1, problem.vertices)
        orders = [stops for size in customers for stops in permutations(customers, size)]
        pairs = ((subproblem, stops) for subproblem in range(problem.subproblems) for stops in orders)
        return routes_of(pair for pair in pairs if is_sound(problem, *pair))

    return find


@pytest.fixture(scope="session")
def every_plan():
    """All plans that the checker accepts: their positions in `routes`, their open depots and their costs."""

    def partitions(listed, left, optional):
        if not left:
            yield []
            return
        for at, (_, stops) in enumerate(listed):
            if min(left) in stops and left.issuperset(stops):
                yield from ([at, *rest] for rest in partitions(listed, left.difference(stops), optional))
        if optional[min(left) - 1]:
            yield from partitions(listed, left - {min(left)}, optional)

    def find(problem, routes):
        listed = routes.listed()
        for plan in partitions(listed, set(range(1, problem.vertices)), problem.is_optional):
            verdict = check(problem.instance, Solution([_as_route(problem, *listed[at]) for at in plan]))
            if verdict.feasible:
                opened = np.array([depot.id in verdict.depot_loads for depot in problem.instance.depots])
                yield plan, opened, verdict.cost

    return find

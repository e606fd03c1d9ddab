import math
from itertools import permutations

import numpy as np
import pytest

from lrpmodels import Route, Solution, check
from lrpmodels.core.budget import Budget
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

"""The model for reading: its loop must end at the LP over all routes, and its plans must hold."""

import math
from dataclasses import replace
from itertools import permutations

import pyomo.environ as pyo
import pytest
from pyomo.contrib.solver.solvers.highs import Highs

from lrpmodels import InputError, check, generate, solve
from lrpmodels.formulations.set_partitioning import SUPPORT, Column, best_plan, build, generate_columns
from lrpmodels.instances.tiny import random_tiny_instance


def all_routes(instance):
    (vehicle,), first, arc = instance.vehicles, len(instance.depots), instance.distance_matrix()
    customers = range(len(instance.customers))
    for depot in range(first):
        for stops in (stops for size in customers for stops in permutations(customers, size + 1)):
            nodes = [depot, *(first + stop for stop in stops), depot]
            load = sum(instance.customers[stop].demand for stop in stops)
            cost = vehicle.cost + float(arc[nodes[:-1], nodes[1:]].sum())
            if load <= vehicle.capacity + 1e-9 and cost < math.inf:
                yield Column(depot, stops, load, cost)


@pytest.mark.parametrize("seed", range(15))
def test_the_loop_and_the_model_against_all_routes(seed):
    instance = random_tiny_instance(seed, 4, SUPPORT.honours)
    everything, best = list(all_routes(instance)), solve(instance, "brute-force").cost
    whole_lp = build(instance, everything)
    Highs().solve(whole_lp)
    bound, routes = generate_columns(instance)
    assert bound == pytest.approx(pyo.value(whole_lp.cost), abs=1e-5)
    assert bound <= (math.inf if best is None else best + 1e-5)
    optimal, found = best_plan(instance, everything), best_plan(instance, routes)
    assert (optimal and check(instance, optimal).cost) == pytest.approx(best)
    assert found is None or check(instance, found).feasible


def test_few_routes_are_needed():
    instance = generate(7, 2, seed=1)
    assert len(generate_columns(instance)[1]) < len(list(all_routes(instance))) / 5


def test_it_ignores_no_field():
    with pytest.raises(InputError, match="cannot honour this instance's max_depots; these can: exact"):
        generate_columns(replace(generate(3, 2), max_depots=1))

from dataclasses import replace

import pytest

from lrpmodels.formulations.exact.costs import Costs
from lrpmodels.formulations.exact.problem import Problem
from lrpmodels.instances import generate


@pytest.fixture(params=[1, 0.1, 0.001])
def step(request):
    return request.param


@pytest.fixture
def costs(step):
    plain = generate(4, 1, 0)
    depots = [replace(plain.depots[0], opening_cost=7 * step)]
    problem = Problem(replace(plain, depots=depots, cost_per_distance=0))
    assert problem.granularity == pytest.approx(step)
    return Costs(problem, 5000 * step)


def test_the_cutoff_lies_just_above_a_plan_that_is_one_step_cheaper(costs, step):
    assert 4999 * step < costs.cutoff(5000 * step) * costs.unit < 4999.01 * step


@pytest.mark.parametrize("steps, rounded", [(4000, 4000), (4000 + 1e-9, 4000), (4000.01, 4001)])
def test_a_bound_is_rounded_up_to_the_next_step_but_not_for_noise(costs, step, steps, rounded):
    assert costs.as_given(steps * step / costs.unit) == pytest.approx(rounded * step)

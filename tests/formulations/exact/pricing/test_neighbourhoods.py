import numpy as np

from lrpmodels.formulations.exact.pricing.ng_routes import Neighbourhoods
from lrpmodels.formulations.exact.problem import Problem
from lrpmodels.formulations.exact.routes import routes_of
from lrpmodels.instances import generate


def test_a_worker_learns_the_cycles_that_another_has_forbidden_where_it_has_room():
    problem, cycle = Problem(generate(6, 2)), routes_of([(0, (1, 2, 3, 1))])
    teacher, learner, full = (Neighbourhoods(problem, 1) for _ in range(3))
    assert teacher.forbid_cycles(cycle, 6)
    learner.learn_from(teacher, 6)
    full.learn_from(teacher, 1)
    assert not learner.allow(cycle).any()
    assert np.array_equal(learner.shared, teacher.shared)
    assert full.allow(cycle).all()

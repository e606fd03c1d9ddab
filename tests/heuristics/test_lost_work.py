"""No heuristic crashes when the process pauses, and each hands over its plans as it finds them."""

import itertools
import random
import types

import pytest

from lrpmodels import check, generate
from lrpmodels.core import budget as budget_module
from lrpmodels.core.budget import Budget
from lrpmodels.core.options import Options
from lrpmodels.heuristics.search.method import run
from lrpmodels.heuristics.search.parameters import Parameters
from lrpmodels.heuristics.search.schedule import Schedule
from lrpmodels.solver.methods import METHODS

PAPERS = ["tabu", "sav1", "sav2", "clust", "tsp-vrp", "annealing", "sequential", "regional", "estimate5"]


def by_regions(instance, options, budget):
    return run(instance, options, budget, check, None, Parameters(most_nodes=0, region_size=10))


def loaded(method):
    return by_regions if method == "regions" else METHODS[method].load()


def budget_on_a_jumping_clock(monkeypatch, seconds, jumps):
    """Each look at the clock takes the next of the `jumps`."""
    budget = Budget(seconds)
    times = itertools.accumulate(jumps, initial=budget._clock.started)
    monkeypatch.setattr(budget_module, "time", types.SimpleNamespace(monotonic=lambda: next(times)))
    monkeypatch.setattr(Budget, "refund", lambda self, seconds: None)
    return budget


@pytest.mark.parametrize("looks", range(8))
def test_the_share_spent_is_a_share_wherever_the_pause_falls(monkeypatch, looks):
    jumps = itertools.chain([0.01] * looks, itertools.repeat(5.0))
    schedule = Schedule(budget_on_a_jumping_clock(monkeypatch, 1.0, jumps), None)
    assert all(0 <= schedule.spent() <= 1 for _ in range(6))


@pytest.mark.parametrize("method", ["search", "regions", *PAPERS])
def test_a_pause_at_any_look_at_the_clock_leaves_a_plan(monkeypatch, method):
    for seed in range(60 if method == "search" else 6):
        instance, chance = generate(8 if seed % 2 else 24, 3, seed=1), random.Random(seed)
        jumps = (chance.expovariate(20 + 4 * seed) for _ in itertools.count())
        outcome = loaded(method)(instance, Options(), budget_on_a_jumping_clock(monkeypatch, 1.0, jumps))
        assert check(instance, outcome.solution).feasible, seed


@pytest.mark.parametrize(
    ("method", "workers"),
    [("search", 2), ("regions", 2), *((method, 1) for method in ["search", "regions", *PAPERS])],
)
def test_each_cost_is_reported_with_a_plan_that_stays_as_it_is(monkeypatch, method, workers):
    instance, reported = generate(24, 4, seed=2), []
    monkeypatch.setattr(Budget, "report", lambda self, cost, plan: reported.append((cost, plan)))
    iterations = 3000 if method in ("search", "regions", "annealing") else 3
    outcome = loaded(method)(instance, Options(iterations=iterations, workers=workers), Budget())
    verdicts = [check(instance, plan()) for _, plan in reported]
    for (cost, _), verdict in zip(reported, verdicts, strict=True):
        assert verdict.feasible
        assert verdict.cost <= cost + 1e-6
    assert min(verdict.cost for verdict in verdicts) == pytest.approx(check(instance, outcome.solution).cost)

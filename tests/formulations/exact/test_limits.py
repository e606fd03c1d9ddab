import math
import threading
from dataclasses import replace

import highspy
import numpy as np
import pytest

import lrpmodels
from lrpmodels import InputError
from lrpmodels.core.budget import Budget
from lrpmodels.core.features import CLASSIC, Support
from lrpmodels.core.options import Options
from lrpmodels.formulations.exact import method, tree
from lrpmodels.formulations.exact.limits import TooHard
from lrpmodels.formulations.exact.pricing import labeller
from lrpmodels.formulations.exact.pricing.labels import RANKED, enlarged, new_labels
from lrpmodels.instances import generate


class Countdown(Budget):
    """Ctrl-C at the so-manieth look at the clock."""

    def __init__(self, looks):
        super().__init__()
        self.looks = looks

    def expired(self):
        self.looks -= 1
        if self.looks < 0:
            self.interrupt()
        return super().expired()


def test_the_bound_is_valid_wherever_the_run_is_cut_short(optimum):
    instance = generate(8, 3, 4, vehicle_capacity=50)
    best, whole = optimum(instance), Countdown(10**6)
    assert method.run(instance, Options(), whole).proved
    looks = 10**6 - whole.looks
    outcomes = [method.run(instance, Options(), Countdown(at)) for at in range(0, looks - 3, looks // 20)]
    assert all(outcome.lower_bound <= best for outcome in outcomes)
    assert not any(outcome.proved and outcome.lower_bound < best for outcome in outcomes)
    assert any(0.9 * best < outcome.lower_bound < best for outcome in outcomes)


def test_two_workers_leave_a_valid_bound_and_no_thread(optimum):
    instance, threads = generate(8, 3, 4, vehicle_capacity=50), threading.active_count()
    outcomes = [method.run(instance, Options(workers=2), Countdown(at)) for at in range(1, 400, 25)]
    assert all(outcome.lower_bound <= optimum(instance) for outcome in outcomes)
    assert not outcomes[0].proved and threading.active_count() == threads


def test_an_error_in_another_worker_is_not_lost(monkeypatch):
    run = tree.NodeSolver.run

    def failing(solver, rival):
        if threading.current_thread() is not threading.main_thread():
            raise MemoryError
        return run(solver, rival)

    monkeypatch.setattr(tree.NodeSolver, "run", failing)
    with pytest.raises(MemoryError):
        method.run(generate(30, 6), Options(workers=2), Budget())


def test_pricing_that_runs_out_of_memory_proves_nothing(monkeypatch):
    monkeypatch.setattr(labeller, "MOST_BYTES", 0)
    outcome = method.run(generate(25, 2, 0, vehicle_capacity=200), Options(), Budget())
    assert not outcome.proved
    assert outcome.lower_bound is not None


def test_one_array_of_labels_at_its_limit_does_not_keep_the_others_from_growing():
    labels = new_labels(5, 0)._replace(ranked=np.zeros((5, 10_000), RANKED))
    labels.size[0], most_bytes = 10_000, labels.ranked.nbytes - 1
    assert enlarged(labels, most_bytes) is labels
    labels.tally["count"] = len(labels.records)
    larger = enlarged(labels, most_bytes)
    assert (len(larger.records), larger.ranked.shape) == (2 * len(labels.records), (5, 10_000))


def test_the_start_is_kept_when_there_is_no_time():
    start = lrpmodels.solve("small", "search", iterations=100)
    result = lrpmodels.solve("small", "exact", start=start.solution, time_limit=0)
    assert (result.status, result.cost) == ("feasible", start.cost)


def test_with_and_without_the_search_the_optimum_is_the_same():
    instance = generate(15, 3, 0)
    results = [
        lrpmodels.solve(instance, "exact", warm_start=warm, iterations=50, time_limit=math.inf)
        for warm in (True, False)
    ]
    assert [result.status for result in results] == ["optimal", "optimal"]
    assert results[0].cost == results[1].cost


def test_an_instance_that_is_too_large_is_refused_with_the_reason():
    assert method.obstacle(generate(600, 30, 0)) is None
    with pytest.raises(InputError, match=r"at most 1,000 customers.*auto or search"):
        lrpmodels.solve(generate(1001, 3, 0), "exact")


def test_a_feature_that_is_not_supported_is_refused_by_name(monkeypatch):
    monkeypatch.setattr(method, "SUPPORT", Support(CLASSIC))
    instance = replace(generate(4, 2, 0), max_depots=1)
    with pytest.raises(InputError, match=r"exact cannot honour.*max_depots"):
        method.run(instance, Options(), Budget())
    with pytest.raises(InputError, match=r"exact cannot honour.*max_depots"):
        method.column_generation_bound(instance, Budget())


@pytest.mark.parametrize(
    "file, cost",
    [
        ("prins/coord20-5-1.dat", 54793),
        ("barreto/coordGaspelle.dat", 424.90),
        ("prins/coord50-5-1.dat", 90111),
    ],
)
def test_published_optima(benchmarks, file, cost):
    result = lrpmodels.solve(benchmarks / file, "exact", warm_start=False, time_limit=math.inf)
    assert result.status == "optimal"
    assert result.cost == pytest.approx(cost, abs=0.005)


def test_a_proof_that_gives_up_hands_over_to_flow(monkeypatch, capsys, optimum):
    def give_up(*_):
        raise TooHard

    monkeypatch.setattr(labeller.Labeller, "cheapest", give_up)
    instance = generate(4, 2, 0)
    result = lrpmodels.solve(instance, "exact", warm_start=False, time_limit=math.inf)
    assert (result.status, result.cost) == ("optimal", optimum(instance))
    assert "hands over to flow" in capsys.readouterr().err


@pytest.fixture(params=["numpy", "HiGHS"])
def memory_runs_out(request, monkeypatch):
    """Once there is a plan and a bound."""
    report, budget_has_both = Budget.report, []

    def watch(budget, *values, **named):
        report(budget, *values, **named)
        budget_has_both[:] = [last for last in budget.history[-1:] if last.cost and last.lower_bound]

    owner, name = (np, "hstack") if request.param == "numpy" else (highspy.Highs, "getModelStatus")
    working = getattr(owner, name)

    def failing(*arguments):
        if not budget_has_both:
            return working(*arguments)
        if owner is np:
            raise MemoryError
        return highspy.HighsModelStatus.kMemoryLimit

    monkeypatch.setattr(Budget, "report", watch)
    monkeypatch.setattr(owner, name, failing)


def test_a_lack_of_memory_keeps_the_plan_and_the_bound(memory_runs_out, optimum, capsys):
    instance = generate(8, 3, 3, vehicle_capacity=50)
    result = lrpmodels.solve(instance, "exact", warm_start=False, time_limit=math.inf)
    assert "memory ran out" in result.reason
    assert result.status == "feasible"
    assert 0 < result.lower_bound <= optimum(instance) <= result.cost

    capsys.readouterr()
    assert 0 < method.column_generation_bound(instance, Budget(), result.solution) <= optimum(instance)
    assert "memory ran out" in capsys.readouterr().err

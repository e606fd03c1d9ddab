"""`auto`: what it proves, and how it shares its time. For the latter, a clock and methods are faked."""

import math
import signal
import subprocess
import sys
import time
from types import SimpleNamespace

import pytest

from lrpmodels import InputError, Instance, Route, Solution, check, generate, solve
from lrpmodels.core import budget as budgets
from lrpmodels.core.result import Outcome
from lrpmodels.instances.tiny import random_tiny_instance
from lrpmodels.solver import auto, pipelines, provers


@pytest.mark.parametrize("compiled", [True, False])
def test_beyond_brute_force_it_agrees_with_brute_force(monkeypatch, compiled):
    monkeypatch.setattr(auto, "is_tiny", lambda _: False)
    if compiled:
        monkeypatch.setattr(auto, "seconds_to_prove", lambda _: math.inf)
    else:
        monkeypatch.setattr(auto._Run, "bound_simply", lambda _: None)
        monkeypatch.delattr(auto._Run, "search_and_prove")
    for seed in range(24):
        instance = random_tiny_instance(seed)
        found, best = (
            solve(instance, warm_start=seed % 2 == 0, time_limit=300),
            solve(instance, "brute-force"),
        )
        assert (found.status, found.cost) == (best.status, pytest.approx(best.cost)), instance


def test_a_tiny_instance_loads_no_solver():
    code = "import sys, lrpmodels; print(lrpmodels.solve('tiny').status, *sys.modules)"
    status, *modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert status == "optimal" and not {"pyomo", "numba", "highspy", "scipy"} & set(modules)


def test_a_small_instance_is_proved_with_no_compiled_code():
    code = (
        "import sys, lrpmodels as l; print(l.solve(l.generate(12, 3), time_limit=300).status, *sys.modules)"
    )
    status, *modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert status == "optimal" and "numba" not in modules


def test_the_uncompiled_proof_keeps_the_wider_rules():
    instance = generate(10, 2, features="all")
    found = solve(instance, time_limit=300)
    assert (found.status, found.details["bounded_by"]) == ("optimal", "enumerate")
    assert found.cost == pytest.approx(solve(instance, "brute-force", time_limit=300).cost)


def test_it_stops_when_a_simple_bound_meets_the_plan():
    """Each customer fills a vehicle, so the radial bound is the optimum."""
    places = [(x, 1) for x in range(100)]
    instance = Instance.from_coordinates([(0, 0)], places, demand=1e3, vehicle_capacity=1e3)
    found = solve(instance, time_limit=1e6, iterations=10**9)
    assert found.status == "optimal" and found.details["bounded_by"] in ("radial", "location", "degree")


def test_iterations_repeat_and_give_the_plan_of_the_search():
    instance = generate(45, 4)
    found, searched = (solve(instance, name, iterations=2000, time_limit=300) for name in ("auto", "search"))
    assert found.routes == searched.routes and 0 < found.gap < 0.1
    assert found.history[0].lower_bound and found.history[-1][1:] == (found.cost, found.lower_bound)


def test_no_time_still_gives_a_plan_and_a_gap():
    for instance in (generate(5, 2), generate(70, 4)):
        found = solve(instance, time_limit=0)
        assert found.status == "feasible" and 0 < found.gap < 1


def test_ctrl_c_keeps_the_plan_and_the_bound():
    def press_at_the_first_plan(progress):
        if progress.cost and not pressed:
            pressed.append(progress)
            signal.raise_signal(signal.SIGINT)

    pressed = []
    found = solve(generate(70, 4), time_limit=1e4, on_progress=press_at_the_first_plan)
    assert found.interrupted and 0 < found.lower_bound < found.cost


@pytest.mark.parametrize(
    ("options", "message"),
    [({"parameters": {"debig": 1}}, "did you mean 'debug'"), ({"solver": "none"}, "none")],
)
def test_options_are_checked_even_if_brute_force_needs_none(options, message):
    with pytest.raises(InputError, match=message):
        solve("tiny", **options)


def test_long_routes_and_other_solvers_go_to_the_model():
    assert provers.prover_for(generate(30, 3)).name == "exact"
    assert provers.prover_for(generate(30, 3, vehicle_capacity=None, tightness=0)).name == "flow"
    assert provers.prover_for(generate(30, 3), "glpk").name == "flow"
    assert provers.prover_for(generate(1001, 3)) is None


def one_route_each(instance):
    return Solution([Route("D1", [customer.id]) for customer in instance.customers])


@pytest.fixture
def stages(monkeypatch):
    """Runs auto for 100 fake seconds, with a prover that reaches `gap` at once. Returns each stage's time."""
    clock = SimpleNamespace(now=time.monotonic())
    monkeypatch.setattr(budgets, "time", SimpleNamespace(monotonic=lambda: clock.now))
    monkeypatch.setattr(provers.Prover, "loading_seconds", lambda _: 0.0)
    monkeypatch.setattr(auto, "simple_bounds", lambda *_: ())
    monkeypatch.setattr(auto.q_routes, "q_route_bound", lambda *_: None)

    def run(customers, gap, gives_up=False, **options):
        instance, spent = generate(customers, 5, tightness=0), []
        plan, clock.now = one_route_each(instance), time.monotonic()

        def spend(name, budget, seconds):
            started = clock.now
            while not budget.expired() and clock.now - started < seconds:
                clock.now += 0.1
            spent.append((name, round(clock.now - started)))

        def search(instance, options, budget):
            spend("search", budget, (options.iterations or math.inf) / auto.STEPS_A_SECOND)
            return Outcome(solution=plan)

        def prove(self, instance, options, budget):
            bound = (1 - gap) * check(instance, plan).cost
            budget.report(lower_bound=bound)
            spend(self.name if options.start else "cold", budget, 0 if gives_up or not gap else math.inf)
            return Outcome(lower_bound=bound)

        monkeypatch.setattr(pipelines, "search", search)
        monkeypatch.setattr(provers.Prover, "run", prove)
        assert solve(instance, time_limit=100, **options).gap == pytest.approx(gap if len(spent) > 1 else 1)
        return spent

    return run


def test_a_proof_ends_the_run(stages):
    assert stages(50, 0.0) == [("search", 4), ("exact", 0)]
    assert stages(50, 0.0, warm_start=False) == [("search", 4), ("cold", 0)]


def test_a_proof_in_sight_gets_most_of_the_time(stages):
    assert stages(50, 0.01) == [("search", 4), ("exact", 72), ("search", 24)]


def test_a_proof_out_of_sight_leaves_the_time_to_the_search(stages):
    assert stages(50, 0.05) == [("search", 4), ("exact", 15), ("search", 81)]
    assert [name for name, _ in stages(200, 0.05)] == ["search", "exact"]
    assert stages(200, 0.05)[0][1] >= 85
    assert stages(900, 0.05) == [("search", 100)]


def test_time_that_the_bound_does_not_use_goes_to_the_search(stages):
    spent = stages(200, 0.05, gives_up=True)
    assert sum(seconds for name, seconds in spent if name == "search") == pytest.approx(100, abs=1)


def test_a_better_start_is_never_lost(monkeypatch):
    instance = generate(45, 3, tightness=0)
    start = solve(instance, "search", iterations=200, time_limit=300)
    monkeypatch.setattr(pipelines, "search", lambda *_: Outcome(solution=one_route_each(instance)))
    assert solve(instance, start=start, iterations=1).routes == start.routes

"""The shapes in which a user's code may come, and may answer."""

import shutil
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import lrpmodels
from lrpmodels import InputError, Route, Solution, certify, check, generate, solve
from lrpmodels.core.rules import RuleError, rules_of
from lrpmodels.lab.workers.answers import claim_of, printed_claim
from lrpmodels.lab.workers.solvers import command_solver, method_solver
from lrpmodels.lab.workers.tasks import Task, attempt, prepare
from lrpmodels.lab.workers.worker import Worker
from lrpmodels.solver.methods import METHODS

PLAN = Solution([Route("D1", ["C1", "C2"])])
TASK = Task(generate(2, 1), seed=7, time_limit=1.5)


@pytest.fixture(scope="module")
def worker():
    with Worker() as shared:
        yield shared


@pytest.mark.parametrize(
    "answer",
    [
        PLAN,
        PLAN.to_dict(),
        list(PLAN.routes),
        PLAN.to_dict()["routes"],
        [("D1", ("C1", "C2"))],
        [["D1", "C1", "C2", "D1"]],
        (PLAN, 3.0),
        (3.0, PLAN),
        (PLAN, None),
        iter(PLAN.routes),
    ],
)
def test_the_natural_shapes_of_a_plan(answer):
    assert claim_of(answer).solution == PLAN


@pytest.mark.parametrize(
    "answer", [None, [], {"routes": []}, {"routes": None, "cost": float("inf")}, Solution([])]
)
def test_the_natural_shapes_of_nothing(answer):
    assert (claim_of(answer).solution, claim_of(answer).cost) == (None, None)


@pytest.mark.parametrize(
    "answer", [3, "D1", {"D1": ["C1"]}, [["D1", "C1", "C2"]], {**PLAN.to_dict(), "cost": "3"}]
)
def test_other_shapes_are_not_guessed_at(answer):
    with pytest.raises(InputError):
        claim_of(answer)


@pytest.mark.parametrize("plan", [[("D1", ["C1", "C2"])], [["D1", "C1", "C2", "D1"]], PLAN.to_dict()])
def test_what_a_heuristic_returns_can_be_checked_and_certified(plan):
    assert check(TASK.instance, plan) == check(TASK.instance, PLAN)
    assert certify(TASK.instance, plan).cost == check(TASK.instance, PLAN).cost


def test_positions_in_place_of_ids_are_called_that(worker):
    claim = attempt(worker, method_solver(lambda instance: [(0, [0, 1])]), TASK, 120)
    assert claim.failure == "crashed" and "by id, such as 'D1', not by position" in claim.message


@pytest.mark.parametrize(
    ("function", "failure"),
    [
        (lambda instance: check(instance, 3), "crashed"),
        (lambda instance: Route("D1", "C1"), "crashed"),
        (lambda instance: solve(replace(instance, max_depots=1), "sav1"), "refused"),
    ],
)
def test_misuse_of_lrpmodels_is_a_crash_and_no_refusal(worker, function, failure):
    assert attempt(worker, method_solver(function), TASK, 120).failure == failure


def test_the_last_printed_plan_counts():
    last = '{"cost": 4, "routes": [\n {"depot": "D1", "customers": ["C1", "C2"]}\n]}'
    claim = printed_claim('{"routes": []}\nlog {\n' + last + '\n{"seconds": 1}\ndone')
    assert (claim.solution, claim.cost) == (PLAN, 4)


def test_a_function_gets_what_it_names(worker):
    def anytime(instance, time_limit, report, seed=0, iterations=99):
        report(5)
        return {"routes": [], "status": f"{seed} {time_limit} {iterations}"}

    claim = attempt(worker, method_solver(anytime), TASK, 120)
    assert (claim.status, claim.history[0].cost) == ("7 1.5 99", 5)


def test_a_function_may_treat_the_instance_as_its_json(worker):
    solver = method_solver(lambda data: [(data["depots"][0]["id"], [at["id"] for at in data["customers"]])])
    assert attempt(worker, solver, TASK, 120).solution == PLAN


def test_a_file_travels_with_the_modules_beside_it(worker, tmp_path):
    folder = tmp_path / "my code"
    folder.mkdir()
    (folder / "mine.py").write_text("from beside import PLAN\ndef solve(instance): return PLAN")
    (folder / "beside.py").write_text("PLAN = []")
    before = method_solver(f"{folder}/mine.py:solve")
    (folder / "beside.py").write_text("PLAN = [('D1', ['C1', 'C2'])]")
    solver = method_solver(f"{folder}/mine.py:solve")
    shutil.rmtree(folder)
    assert attempt(worker, solver, TASK, 120).solution == PLAN
    assert solver.key != before.key


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("def solver(instance): pass", "no function 'solve'; did you mean 'solver'"),
        ("def solve(:", "SyntaxError"),
        ("import sys; sys.exit(3)", "SystemExit: 3"),
        ("def solve(instance, alpha): pass", "missing a required argument: 'alpha'"),
    ],
)
def test_a_file_that_cannot_run_is_bad_input(worker, tmp_path, source, words):
    (tmp_path / "bad.py").write_text(source)
    with pytest.raises(InputError, match=words):
        prepare(worker, method_solver(f"{tmp_path}/bad.py:solve"))


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("import sys; sys.exit(sys.argv[2:] and repr(sys.argv[2:]))", "status 1\n['7', '1.5', ';', '$HOME']"),
        ("print(42)", "but printed '42'"),
        ("while True: print(99999 * chr(65))", "printed more than 64 MB"),
    ],
)
def test_a_command_that_fails_says_how_and_meets_no_shell(worker, code, words):
    solver = command_solver(f"{sys.executable} -S -c '{code}' {{instance}} {{seed}} {{time_limit}} ; $HOME")
    claim = attempt(worker, solver, TASK, 120)
    assert claim.failure == "crashed" and words in claim.message


def test_compiling_is_no_hang(tmp_path):
    source = """
import time, numba
from numba.extending import overload
def slow(): pass
overload(slow)(lambda: time.sleep(5) or (lambda: None))
kernel = numba.njit(lambda: slow())
def solve(instance): kernel()
"""
    (tmp_path / "jitted.py").write_text(source)
    with Worker() as worker:
        claim = attempt(worker, method_solver(f"{tmp_path}/jitted.py:solve"), TASK, 4)
    assert claim.failure is None and claim.seconds > 5


def test_the_sources_of_every_method_exist():
    """An edit to code that the checksum misses would leave stored runs counting."""
    for method in METHODS.values():
        for source in (*method.sources, method.runner.partition(":")[0].replace(".", "/") + ".py"):
            assert any(Path(root, source).exists() for root in lrpmodels.__path__), (method.name, source)


DEARER = "def route_cost(instance, route, cost):\n    return cost + instance.extra['toll']\n"


@pytest.fixture
def ruled(tmp_path):
    (tmp_path / "toll.py").write_text(DEARER)
    return replace(
        TASK, instance=replace(TASK.instance, extra={"toll": 1e6}), rules=rules_of(tmp_path / "toll.py")
    )


def test_our_methods_keep_rules_and_a_function_gets_them_if_it_asks(worker, ruled):
    def asking(instance, rules):
        return lrpmodels.solve(instance, "brute-force", rules=rules)

    def unaware(instance, **others):
        return lrpmodels.solve(instance, "brute-force", rules=others.get("rules"))

    costs = [attempt(worker, method_solver(it), ruled, 120).cost for it in ("brute-force", asking, unaware)]
    assert costs[0] == costs[1] == pytest.approx(costs[2] + 1e6)
    assert attempt(worker, method_solver(asking), TASK, 120).cost == costs[2]


def test_a_method_that_would_ignore_rules_is_refused(worker, ruled):
    with pytest.raises(InputError, match="rules"):
        prepare(worker, method_solver("tabu"), ruled.rules)


def test_bad_rules_are_not_taken_for_a_fault_of_our_method(worker, ruled):
    with pytest.raises(RuleError, match=r"toll\.py, line 2: route_cost failed for the route"):
        attempt(worker, method_solver("brute-force"), replace(ruled, instance=TASK.instance), 120)

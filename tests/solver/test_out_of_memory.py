import pytest

from lrpmodels import bound, certify, solve
from lrpmodels.solver import auto, provers
from lrpmodels.validation import brute_force


def exhausted(*_):
    raise MemoryError


def test_the_best_plan_and_bound_so_far_are_returned_with_one_line(monkeypatch, capsys):
    best = solve("tiny", "brute-force")

    def run(instance, options, budget):
        budget.report(best.cost, 10.0, lambda: best.solution)
        budget.portion(9).report(best.cost + 1, plan=exhausted)
        raise MemoryError

    monkeypatch.setattr(brute_force, "run", run)
    result = solve("tiny", "brute-force")
    assert (result.status, result.cost, result.lower_bound) == ("feasible", best.cost, 10)
    assert capsys.readouterr().err == "note: the memory ran out; this is the best plan so far\n"


def test_without_a_plan_nothing_is_claimed(monkeypatch):
    monkeypatch.setattr(brute_force, "run", exhausted)
    result = solve("tiny", "brute-force")
    assert (result.status, result.reason) == ("unknown", "the memory ran out before there was a plan")


def test_bound_and_certify_keep_what_they_have(monkeypatch):
    best = solve("tiny", "brute-force")
    monkeypatch.setattr(brute_force, "run", exhausted)
    assert 0 < bound("tiny").lower_bound < best.cost
    assert certify("tiny", best).verdict == "bounded"


def test_auto_searches_on_when_a_proof_runs_out_of_memory(monkeypatch, capsys):
    monkeypatch.setattr(provers.Prover, "run", exhausted)
    monkeypatch.setattr(auto, "prove_small", exhausted)
    result = solve("small", iterations=2000)
    assert result.cost == pytest.approx(solve("small", "search", iterations=2000).cost)
    assert result.lower_bound > 0 and "the memory ran out in exact" in capsys.readouterr().err

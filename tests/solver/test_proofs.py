import csv
import json
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest

from lrpmodels import InputError, Instance, bench, bound, read_instance, solve, verify
from lrpmodels.validation import verifier

CASES = Path(__file__).parents[1] / "data" / "cases"
with (CASES / "expected.csv").open(encoding="utf-8") as lines:
    NAMES = [row[0] for row in list(csv.reader(lines))[1:]]
WIDER_CASES = [it for it in sorted((CASES / "wider").glob("*.json")) if it.stem != "waiting-costs"]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "proof.json"


@pytest.mark.parametrize("name", NAMES)
def test_the_verifier_confirms_each_case(name, path):
    instance = read_instance((CASES / name).with_suffix(".json"))
    truth = solve(instance, "brute-force")
    solve(instance, proof=path, warm_start=False)
    found = verify(instance, path)
    assert (found.optimal, found.infeasible) == (truth.status == "optimal", truth.status == "infeasible")
    assert found.cost == pytest.approx(truth.cost)


@pytest.mark.parametrize("name", WIDER_CASES, ids=lambda path: path.stem)
def test_the_wider_problem(name, path):
    truth = solve(name, "brute-force")
    solve(name, proof=path, warm_start=False)
    assert verify(name, path).to_dict()[truth.status]


def test_bound_writes_the_proof_of_the_bound_that_it_gives(path):
    found = bound("small", proof=path)
    assert [part.method for part in found.parts] == ["exact"]
    assert found.lower_bound == verify("small", path).lower_bound == 42797


@pytest.mark.parametrize("seconds", [0, 0.3])
def test_a_run_that_ends_early_proves_the_bound_that_it_has(path, seconds):
    result = solve("medium", "exact", time_limit=seconds, proof=path, warm_start=False)
    assert verify("medium", path).lower_bound == pytest.approx(result.lower_bound or 0, rel=1e-6)


def test_a_plan_that_only_rounding_allows_is_left_out(path, capsys):
    instance = read_instance(CASES / "across-the-date-line.json")
    plan = solve(instance, "brute-force").solution
    longest = max(sum(instance.legs(route)) for route in plan.routes)
    instance = replace(instance, vehicles=[replace(instance.vehicles[0], max_distance=longest - 0.9999e-9)])
    result = solve(instance, proof=path, start=plan, warm_start=False)
    found = verify(instance, path)
    assert (found.cost, found.lower_bound) == (None, pytest.approx(result.cost))
    assert "the proof has the bound but not the plan" in capsys.readouterr().err


def test_what_a_proof_cannot_take_is_refused_before_the_solve(path):
    line = Instance.from_coordinates([(0, 0)], [(3, 0)], demand=1, vehicle_capacity=9)
    paid = replace(
        line,
        customers=[replace(line.customers[0], earliest=9)],
        vehicles=[replace(line.vehicles[0], cost_per_time=1)],
    )
    for arguments, options, cause in [
        ((paid,), {}, "paid waiting"),
        ((next((CASES / "scenarios").glob("*day*.json")),), {}, "scenarios"),
        ((line, "flow"), {}, "flow takes no proof; auto and exact do"),
        ((line,), {"rules": SimpleNamespace(route_cost=lambda instance, route, cost: cost)}, "rules"),
    ]:
        with pytest.raises(InputError, match=cause):
            solve(*arguments, proof=path, **options)
    with pytest.raises(InputError, match="other methods"):
        bound(line, methods=["forest"], proof=path)
    assert not path.exists()
    with pytest.raises(InputError, match="paid waiting"):
        verify(paid, path)


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"", "not JSON"), (b"\xff\x00\x01", "not JSON"), (b"[" * 10**5, "not JSON"), (b" " * 200_000, "bytes")],
    ids=["empty", "binary", "nested", "oversized"],
)
def test_a_damaged_file_gets_a_reason(path, monkeypatch, content, cause):
    monkeypatch.setattr(verifier, "MOST_BYTES", 150_000)
    path.write_bytes(content)
    found = verify("tiny", path)
    assert (found.lower_bound, found.optimal) == (None, False)
    assert cause in found.reason


def test_bench_keeps_and_verifies_a_proof_for_each_run(tmp_path):
    comparison = bench("tiny", "exact --proof --no-warm-start", store=tmp_path)
    (run,) = comparison.runs
    assert run.details["verified"]["optimal"]
    assert verify("tiny", tmp_path / run.details["proof"]).cost == pytest.approx(run.cost)
    assert "seconds to verify" in str(bench(store=tmp_path))
    assert json.loads(next(tmp_path.glob("runs/*")).read_text())["details"] == run.details


def test_a_proof_of_another_instance_is_called_so(path):
    two = Instance.from_coordinates([(0, 0)], [(3, 0), (4, 0)], demand=1, vehicle_capacity=9)
    solve(two, proof=path, warm_start=False)
    fewer = verify(replace(two, customers=two.customers[:1]), path)
    assert fewer.reason == "it is for an instance with 2 customers, but this one has 1"
    smaller = verify(replace(two, vehicles=[replace(two.vehicles[0], capacity=1)]), path)
    assert smaller.lower_bound is None and "another instance" in smaller.reason

"""The verbs `bound` and `certify`: their JSON, their text and their exit statuses."""

import json
from pathlib import Path

import pytest


def save(*routes):
    listed = [{"depot": depot, "customers": customers} for depot, *customers in routes]
    Path("plan.json").write_text(json.dumps({"routes": listed}))


def test_bound_shows_each_value_and_time(cli, town):
    answer = cli("bound town.json --json")
    assert (answer.status, answer.json["lower_bound"]) == (0, 122)
    assert answer.json["parts"][0] == {
        "method": "counting",
        "lower_bound": pytest.approx(110),
        "seconds": pytest.approx(0, abs=30),
    }
    assert "No plan costs less than 122." in cli("bound town.json").out
    assert "did not fit the time" in cli("bound town.json --time-limit 0").out
    assert [part["method"] for part in cli("bound town.json --method forest --json").json["parts"]] == [
        "forest"
    ]


def test_bound_of_an_infeasible_instance(cli, town):
    answer = cli("bound town.json --max-depots 0 --json")
    assert (answer.status, answer.json["lower_bound"]) == (1, None) and "max_depots" in answer.err
    assert "There is no plan" in cli("bound town.json --max-depots 0").out


def test_certify_saves_a_better_plan_that_it_then_proves(cli, town):
    save(("South", "[b]akery", "C2"))
    answer = cli("certify town.json plan.json --json -o better.json")
    assert (answer.status, answer.json["verdict"], answer.json["better"]["cost"]) == (0, "improvable", 122)
    assert answer.json["loss"] == {
        "depots": pytest.approx(answer.json["cost"] - 122),
        "assignment": 0,
        "order": 0,
    }
    assert "122 (proved optimal)" in cli("certify town.json plan.json").out
    assert cli("certify town.json better.json --json").json["verdict"] == "optimal"


def test_only_an_infeasible_plan_has_status_1(cli, town):
    save(("North", "C2"))
    answer = cli("certify town.json plan.json")
    assert answer.status == 1 and "Violation" in answer.out
    save(("South", "[b]akery", "C2"))
    answer = cli("certify town.json plan.json --time-limit 0 --json")
    assert (answer.status, answer.json["verdict"]) == (0, "bounded")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("certify tiny", "SOLUTION is missing"),
        ("certify tiny nowhere.json", "nowhere.json"),
        ("bound tiny --method search", "there is no bound 'search'"),
        ("bound tiny --time-limit nan", "time limit"),
    ],
)
def test_bad_usage(cli, line, message):
    answer = cli(line)
    assert (answer.status, answer.out) == (2, "") and message in answer.err


def test_a_proof_goes_from_solve_to_verify(cli, town, tmp_path):
    assert cli("solve town.json --no-warm-start --proof town.proof").status == 0
    answer = cli("verify town.json town.proof")
    assert (answer.status, answer.json["optimal"], answer.json["cost"]) == (0, True, 122)
    (tmp_path / "town.proof").write_text("{}")
    answer = cli("verify town.json town.proof")
    assert (answer.status, answer.json["lower_bound"]) == (1, None)
    assert "town.proof is refused: its format is not" in answer.err
    assert cli("verify town.json missing.proof").status == 2


@pytest.mark.parametrize(
    "line", ["bound town.json --proof town.json", "solve town.json -o a.json --proof a.json"]
)
def test_a_proof_overwrites_no_other_file_of_the_run(cli, town, line):
    assert cli(line).status == 2

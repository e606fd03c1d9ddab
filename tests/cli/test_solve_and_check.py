import json
import signal
from pathlib import Path

import pytest

import lrpmodels
from lrpmodels.core.budget import Budget
from lrpmodels.core.options import parameters_from
from lrpmodels.instances.designs.planted import few_links

pytestmark = pytest.mark.usefixtures("town")

SOLVE = "solve town.json --method brute-force"


def words_by_line(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def test_json_is_one_object_that_is_also_saved_and_passes_the_check(cli):
    answer = cli(f"{SOLVE} --json --output plan.json")
    assert (answer.status, answer.err) == (0, "")
    assert {"status": "optimal", "cost": 122, "lower_bound": 122, "gap": 0}.items() <= answer.json.items()
    assert json.loads(Path("plan.json").read_text()) == answer.json
    checked = cli("check town.json plan.json --json")
    assert checked.status == 0
    assert {"feasible": True, "cost": 122, "violations": []}.items() <= checked.json.items()


def test_people_see_depots_routes_costs_and_status(cli):
    lines = words_by_line(cli(SOLVE).out)
    for line in ("North 1 25 50 100", "opening depots 100", "vehicles 10", "distance 12", "total 122"):
        assert line in lines
    assert {"Status optimal (proved)", "Gap 0%"} <= set(lines)
    assert any(line.startswith("1 North 25 12 ") for line in lines)


def test_names_are_shown_as_typed_but_cannot_steer_the_terminal(cli):
    out = cli(SOLVE).out
    assert "[red]$x^$ town" in out and "[b]akery" in out and r"Café 東 :smile:\x1b[2J" in out
    assert "\x1b" not in out


def test_an_infeasible_instance_has_status_1_and_a_reason(cli, town):
    town["customers"][1]["demand"] = 31
    Path("town.json").write_text(json.dumps(town))
    for_people, for_scripts = cli(f"{SOLVE} --plot map.svg"), cli(f"{SOLVE} --json")
    assert for_people.status == for_scripts.status == 1
    assert "customer C2 has demand 31" in for_people.out and "customer C2 has demand 31" in for_scripts.err
    assert {"status": "infeasible", "cost": None, "routes": []}.items() <= for_scripts.json.items()
    assert "(infeasible)" in Path("map.svg").read_text(encoding="utf-8")


def test_finding_nothing_in_time_is_unknown(cli):
    answer = cli(f"{SOLVE} --time-limit 0 --json")
    assert (answer.status, answer.json["status"]) == (1, "unknown")


def test_a_failed_check_lists_the_violations(cli):
    Path("plan.json").write_text('{"routes": [{"depot": "North", "customers": ["C9"]}]}')
    for_people, for_scripts = (
        cli("check town.json plan.json --plot map.png"),
        cli("check town.json plan.json --json"),
    )
    assert for_people.status == for_scripts.status == 1
    assert len(for_scripts.json["violations"]) == 3 and Path("map.png").exists()
    assert all(violation in for_people.out for violation in for_scripts.json["violations"])


def test_ctrl_c_prints_and_saves_the_best_plan(cli, monkeypatch):
    report = Budget.report

    def ctrl_c_at_the_first_plan(budget, *arguments, **figures):
        report(budget, *arguments, **figures)
        if not budget.interrupted:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Budget, "report", ctrl_c_at_the_first_plan)
    answer = cli(f"{SOLVE} --json --output plan.json --plot map.svg")
    assert (answer.status, answer.json["status"], answer.json["cost"]) == (130, "feasible", 122)
    assert cli("check town.json plan.json").status == 0 and Path("map.svg").exists()


def test_every_flag_reaches_solve_and_what_a_solver_prints_stays_out_of_the_result(cli, monkeypatch):
    result, heard = lrpmodels.solve("town.json", "brute-force"), {}

    def noisy(instance, method, **given):
        print("solver chatter")
        heard.update(given, method=method)
        return result

    monkeypatch.setattr(lrpmodels, "solve", noisy)
    answer = cli(
        "solve town.json --method flow --time-limit 2.5 --iterations 7 --seed 3 --workers 2 --start a.json "
        "--no-warm-start --variant textbook --solver cbc --param rate=0.5 --json "
        "--baseline today.csv --alternatives --scheduler cluster"
    )
    assert (answer.json["cost"], answer.err) == (122, "solver chatter\n")
    assert heard == {
        "method": "flow",
        "time_limit": 2.5,
        "iterations": 7,
        "seed": 3,
        "workers": 2,
        "start": "a.json",
        "warm_start": False,
        "variant": "textbook",
        "solver": "cbc",
        "parameters": {"rate": 0.5},
        "on_progress": None,
        "baseline": "today.csv",
        "alternatives": True,
        "scheduler": "cluster",
        "rules": None,
        "proof": None,
    }


def test_parameters_are_read_as_what_they_look_like():
    read = parameters_from(["a=3", "b = .5", "c=True", "d=none", "e=Best", "f=[1, 2]"])
    assert read == {"a": 3, "b": 0.5, "c": True, "d": None, "e": "Best", "f": [1, 2]}
    assert type(read["a"]) is int


def test_two_files_stand_in_for_the_instance_in_every_verb(cli):
    Path("homes").write_text("1 3 0 20\n2 3 4 5\n")
    Path("sites").write_text("1 0 0 50 100 2\n")
    files = "--customers homes --depots sites --vehicle-capacity 30 --json"
    solved = cli(f"solve {files} --method brute-force --output plan.json")
    assert solved.json["cost"] == 112 and "unit costs" in solved.err
    assert cli(f"check {files} plan.json").json["cost"] == 112
    assert cli(f"check plan.json {files} --unit-costs").json["cost"] == 112 + 2 * 25
    assert cli(f"convert {files} both.json").json == json.loads(Path("both.json").read_text())


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--output nowhere/plan.json", "there is no folder nowhere"),
        ("--output town.json/plan.json", "cannot be written"),
        ("--output .", "it names a folder"),
        ("--output new/", "it names a folder"),
        ("--output ''", "is empty"),
        ("--output ./town.json", "would overwrite the instance"),
        ("--output plan.json --output plan.xls", ".xlsx or .geojson, not .xls"),
        ("--report nowhere/plan.html", "there is no folder nowhere"),
        ("--report plan.pdf", "must end in .html"),
        ("--report plan.html --tiles javascript:{z}{x}{y}", "tiles must be an address"),
        ("--tiles https://tiles.invalid/{z}/{x}/{y}.png", "--tiles needs --report"),
        ("--plot nowhere/map.png", "there is no folder nowhere"),
        ("--plot map.jpg", "must end in .png or .svg"),
    ],
)
def test_a_bad_path_is_found_before_the_solve(cli, monkeypatch, flags, message):
    monkeypatch.setattr(lrpmodels, "solve", lambda *_, **__: pytest.fail("the solve began"))
    answer = cli(f"{SOLVE} {flags}")
    assert answer.status == 2 and message in answer.err
    assert [path.name for path in Path().iterdir()] == ["town.json"]


def test_the_nearest_miss_is_printed_as_no_plan(cli):
    lrpmodels.write_instance(few_links(60, 1, links=2).instance, "roads.json")
    answer = cli("solve roads.json --method search --iterations 1")
    assert answer.status == 1 and "cannot be driven as they are" in answer.out
    assert "Broken rule   route" in answer.out and "Cost" not in answer.out

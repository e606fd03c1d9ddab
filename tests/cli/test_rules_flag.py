from pathlib import Path

import openpyxl
import pytest

RULES = """
import math
print("loading")

def route_cost(instance, route, cost):
    print("asked")
    return cost - 20 if route.customers == ("C2", "[b]akery") and route.depot == "North" else math.inf
"""


@pytest.fixture(autouse=True)
def rules(tmp_path, town):
    (tmp_path / "mine.py").write_text(RULES)


def test_every_verb_says_that_it_ran_under_rules_and_a_rule_may_print(cli):
    solved = cli("solve town.json --rules mine.py --json -o plan.json")
    assert (solved.json["status"], solved.json["cost"]) == ("optimal", 102)
    assert "loading" in solved.err and "asked" in solved.err
    for line, key in [
        ("check town.json plan.json --report page.html", "cost"),
        ("certify town.json plan.json", "cost"),
        ("bound town.json", "lower_bound"),
        ("solve town.json --start plan.json", "cost"),
    ]:
        answer = cli(f"{line} --rules mine.py --json")
        assert (answer.json[key], answer.json["rules"]) == (pytest.approx(102), solved.json["rules"])
        assert "note:" not in answer.err
        assert "Rules         mine.py, fingerprint" in cli(f"{line} --rules mine.py").out
    assert "Under the rules mine.py" in Path("page.html").read_text(encoding="utf-8")


def test_the_text_and_the_workbook_add_up(cli):
    answer = cli("solve town.json --rules mine.py --method brute-force -o plan.xlsx")
    assert ["the", "rules", "-20"] in [line.split() for line in answer.out.splitlines()]
    book = openpyxl.load_workbook("plan.xlsx")
    summary = dict(book["summary"].values)
    assert (
        sum(value for name, value in summary.items() if name.startswith("cost of")) == summary["cost"] == 102
    )
    assert summary["rules"] == "mine.py"
    assert [row[-2:] for row in book["routes"].values] == [("usual_cost", "cost"), (22, 2)]


@pytest.mark.parametrize("file", ["plan.json", "plan.geojson", "plan.xlsx"])
def test_a_result_that_is_judged_without_its_rules_gets_a_notice(cli, file):
    cli(f"solve town.json --rules mine.py --method brute-force -o {file}")
    for line in (f"check town.json {file}", f"solve town.json --method brute-force --start {file}"):
        answer = cli(f"{line} --json")
        assert answer.json["cost"] == 122 and "made under the rules 'mine.py'" in answer.err
    assert "note:" not in cli(f"check town.json {file} --rules mine.py").err
    Path("mine.py").write_text(RULES.replace("20", "19"))
    assert "whose code or data differ" in cli(f"check town.json {file} --rules mine.py").err


def test_bad_use_has_status_2_and_a_forbidden_plan_status_1(cli):
    Path("bad.py").write_text("def route_cost(instance, route, cost):\n    return instance.extra['range']\n")
    for flags, said in [
        ("--rules bad.py", "bad.py, line 2: route_cost failed for the route "),
        ("--rules mine.py --method search", "search takes no rules"),
        ("--rules mine.py -o mine.py", "would overwrite the rules"),
    ]:
        answer = cli(f"solve town.json {flags}")
        assert answer.status == 2 and said in answer.err and answer.err.count("\n") == 1
    Path("plan.json").write_text('{"routes": [{"depot": "North", "customers": ["[b]akery", "C2"]}]}')
    answer = cli("check town.json plan.json --rules mine.py")
    assert answer.status == 1 and "route 1 (from North) is forbidden by the rules" in answer.out

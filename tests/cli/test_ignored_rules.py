"""Every answer names the rules of the input that its plan ignores, beside its verdict."""

import html
from dataclasses import replace

import openpyxl
import pytest

import lrpmodels
from lrpmodels.cli import options

RULE = "the column '<b>shift' looks like a rule, and the plan ignores it"
PLAIN = lrpmodels.generate(3, 2)
INSTANCE = replace(PLAIN, _ignored=(RULE,))
EXACT = "--method brute-force"


@pytest.fixture(autouse=True)
def _read_with_an_ignored_rule(monkeypatch, tmp_path):
    monkeypatch.setattr(options, "read_instance", lambda *_, **__: INSTANCE)
    lrpmodels.write_result(PLAIN, lrpmodels.solve(PLAIN, "brute-force"), tmp_path / "plan.json")


@pytest.mark.parametrize(
    ("line", "verdict"),
    [
        (f"solve x {EXACT}", "optimal (proved)"),
        ("certify x plan.json", "optimal (proved)"),
        ("check x plan.json", "The plan is feasible"),
        ("bound x --method counting", "No plan costs less"),
        (f"what-if keep x --keep-open D1 {EXACT}", "is proved"),
        (f"what-if depots x {EXACT}", "is proved"),
        (f"what-if sequential x {EXACT}", "is proved"),
        (f"what-if demand x --samples 1 {EXACT}", "is proved"),
    ],
)
def test_on_the_terminal_and_in_json(cli, line, verdict):
    printed = cli(line).out
    assert RULE in "".join(printed[printed.index(verdict) :].splitlines()[:2])
    assert cli(f"{line} --json").json["ignored"] == [RULE]


@pytest.mark.parametrize(("solved", "shown"), [(INSTANCE, PLAIN), (PLAIN, INSTANCE), (INSTANCE, INSTANCE)])
def test_in_the_report_and_the_workbook(tmp_path, solved, shown):
    result = lrpmodels.solve(solved, "brute-force")
    quality = lrpmodels.report(shown, result).partition('id="quality"')[2].partition("</section>")[0]
    assert "Proved optimal" in quality and "<b>" not in quality and html.unescape(quality).count(RULE) == 1
    lrpmodels.write_result(shown, result, tmp_path / "plan.xlsx")
    rows = list(openpyxl.load_workbook(tmp_path / "plan.xlsx")["summary"].values)
    assert rows[rows.index(("status", "optimal")) + 1] == ("ignored", RULE)


def test_in_a_notebook():
    study = lrpmodels.what_if_depots(INSTANCE, method="brute-force")
    result = lrpmodels.solve(INSTANCE, "brute-force")
    for value in (INSTANCE, result, lrpmodels.certify(INSTANCE, result), study):
        assert f">{html.escape(RULE)}</p>" in value._repr_html_()
    assert "ignored" not in lrpmodels.solve(PLAIN, "brute-force")._repr_html_()

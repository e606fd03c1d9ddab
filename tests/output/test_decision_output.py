import csv
import json
import re
from dataclasses import replace
from html import unescape

import numpy as np
import openpyxl
import pytest

import lrpmodels
from lrpmodels.cli.app import run
from lrpmodels.output.report import page

NASTY = "</h2><img src=x onerror=alert(1)>{{7*7}}"

# On a line: West at 0, Mid at 10 and East at 20, and a customer 1 beyond each end.
TABLES = {
    "customers": "Customer,x,y,Weight (kg)\na,-1,0,1\nb,21,0,1\n",
    "depots": "Site,x,y,Annual rent (£),Capacity (kg)\nWest,0,0,100,4\nMid,10,0,50,4\nEast,20,0,120,4\n",
    "today": "Customer,Depot\na,Mid\nb,Mid\n",
}


def words(html):
    return " ".join(unescape(re.sub("<[^>]*>", " ", html)).split())


@pytest.fixture
def line(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in TABLES.items():
        (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
    return lrpmodels.read_tables("customers.csv", "depots.csv", vehicle_capacity=1, repeats=10)


def with_days(instance, quiet):
    days = [{"id": f"day {at}", "orders": [{"customer": "a", "demand": 0.5}]} for at in range(quiet)]
    peak = {"id": "peak", "orders": [{"customer": "a"}, {"customer": "b", "demand": 0.75}]}
    return replace(instance, scenarios=[*days, peak], repeats=1)


def test_the_terminal_the_report_and_the_workbook_agree(line, tmp_path, capsys):
    command = "solve --customers customers.csv --depots depots.csv --vehicle-capacity 1 --repeats 10"
    assert run(f"{command} --baseline today.csv --report plan.html -o plan.xlsx".split()) == 0
    book = openpyxl.load_workbook("plan.xlsx")
    sheets = {name: list(book[name].values) for name in book.sheetnames}
    report = words((tmp_path / "plan.html").read_text(encoding="utf-8"))
    for text in (" ".join(capsys.readouterr().out.split()), report, str(sheets["recommendation"])):
        assert "Open West and East. Close Mid." in text
        assert "This saves £230 a year, or 46.9% of today's £490." in text
    assert ("Total cost (£ a year)", 490, 260, -230) in sheets["comparison"]
    assert "Total cost (£ a year) 490 260 -230" in report
    assert sheets["next best"][1][:2] == ("West and Mid", 130)
    assert ("East", "open", 120, 250, "Above it, use West and Mid") in sheets["rents"]
    assert sheets["moves"][1:] == [("a", "Mid", "West"), ("b", "Mid", "East")]
    assert lrpmodels.check(line, "plan.xlsx").cost == 260
    assert run(f"{command} --baseline today.csv --json".split()) == 0
    assert "rents" not in json.loads(capsys.readouterr().out)


def test_the_baseline_file_is_read_in_the_encoding_and_never_overwritten(line, tmp_path, capsys):
    saved = "Customer,Depot,Note\na,Mid,Склад\nb,Mid,\n".encode("cp1251")
    (tmp_path / "today.csv").write_bytes(saved)
    (tmp_path / "depots.csv").write_text("Site,x,y,Rent\nMid,10,0,50\n")
    command = "solve --customers customers.csv --depots depots.csv --vehicle-capacity 1 --baseline today.csv"
    assert run(f"{command} --encoding cp1251 --json".split()) == 0
    assert json.loads(capsys.readouterr().out)["baseline"]["cost"] == 94
    assert run(f"{command} --encoding cp1251 -o today.csv".split()) == 2
    assert (tmp_path / "today.csv").read_bytes() == saved


def test_todays_network_may_be_best_or_break_a_rule(line):
    best = lrpmodels.solve(line, baseline={"a": "West", "b": "East"})
    assert "Keep today's network. Nothing cheaper" in words(lrpmodels.report(line, best))
    small = replace(line, depots=[replace(it, capacity=1) for it in line.depots])
    text = words(lrpmodels.report(small, lrpmodels.solve(small, baseline="today.csv")))
    assert "breaks a rule, so no saving is given: depot Mid ships 2, above its capacity 1" in text


def test_a_year_of_days_shows_its_peak_and_saves_them_all(line, tmp_path):
    year = with_days(line, 364)
    routes = [lrpmodels.Route("West", ["a"], scenario=it.id) for it in year.scenarios]
    routes.append(lrpmodels.Route("West", ["b"], scenario="peak"))
    result = replace(lrpmodels.solve(line), solution=lrpmodels.Solution(routes), _instance=year)
    html = lrpmodels.report(year, result)
    assert html.count('class="route"') == 2
    assert "Map on the peak day, peak" in words(html) and "West peak 1.75 4 43.8" in words(html)
    assert "day 363 1 1 0.5 2 peak 1 2 1.75 44" in words(html)
    assert "The peak day, peak" in result._repr_html_()
    for name in ("plan.csv", "plan.xlsx", "plan.geojson"):
        lrpmodels.write_result(year, result, name)
        assert lrpmodels.check(year, name).cost == 100 + 365 * 2 + 42
    last = list(csv.DictReader((tmp_path / "plan.csv").read_text().splitlines()))[-1]
    assert (last["scenario"], last["customer"], last["demand"]) == ("peak", "b", "0.75")


def test_the_terminal_shows_each_of_a_few_scenarios(line, capsys):
    lrpmodels.write_instance(with_days(line, 2), "days.json")
    assert run(["solve", "days.json", "--method", "brute-force"]) == 0
    printed = capsys.readouterr().out
    assert all(f"Scenario {it}\n" in printed for it in ("day 0", "day 1", "peak"))
    assert "The cost of each day" in printed and "driven on 3 days" in printed


def test_routes_follow_the_roads(monkeypatch):
    instance = lrpmodels.Instance.from_coordinates(
        [(50, 0)], [(50, 1)], demand=1, vehicle_capacity=1, distance=lrpmodels.Distance(metric="haversine")
    )
    road = np.array([(50, 0), (50, 0.25), (50, 1), (50, 0)])
    monkeypatch.setattr(page, "road_shapes", lambda instance, routes: [road])
    html = lrpmodels.report(instance, lrpmodels.solve(instance))
    assert 'points="0.0,0.0 250.0,0.0 1000.0,0.0 0.0,0.0"' in html and "Routes follow the roads" in html


def test_the_recommendation_comes_first_and_fits_the_printed_page(line, opened):
    instance = replace(line, depots=[replace(line.depots[0], name=NASTY), *line.depots[1:]])
    shown = opened(instance, lrpmodels.solve(instance, baseline="today.csv", alternatives=True))
    assert shown.inner_text("#recommendation h2") == f"Open {NASTY} and East. Close Mid."
    order = shown.eval_on_selector_all("section", "all => all.map(it => it.id)")
    assert order[:5] == ["recommendation", "comparison", "next-best", "rents", "map-card"]
    shown.emulate_media(media="print")
    shown.set_viewport_size({"width": 700, "height": 1000})
    assert shown.evaluate("document.documentElement.scrollWidth") <= 700

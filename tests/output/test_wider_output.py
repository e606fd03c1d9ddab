"""Times, loads, skipped customers and open routes, wherever a plan is shown."""

import csv
import html
import json
import re
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

import lrpmodels
from lrpmodels import Customer, Depot, Distance, Instance, Route, Solution, Vehicle
from lrpmodels.cli.app import run
from lrpmodels.core.features import WIDER
from lrpmodels.instances import random_tiny_instance
from lrpmodels.output.times import Times

SKIP_EVERYONE = Path(__file__).parents[1] / "data/cases/wider/skip-everyone.json"
ENDINGS = ["json", "csv", "xlsx", "geojson"]
# The van leaves at 06:30, serves the bakery as it closes, waits 20 minutes at the café, and ends there.
MORNING = Instance(
    [Depot("hub", lat=40, lon=-3, earliest=360, capacity=20, other_capacity={"pallets": 9}, opening_cost=5)],
    [
        Customer("bakery", lat=40.1, lon=-3, demand=4, service=10, latest=420, other_demand={"pallets": 1}),
        Customer(
            "café",
            lat=40.2,
            lon=-3,
            demand=2,
            pickup=7,
            earliest=480,
            latest=540,
            other_demand={"pallets": 2},
        ),
        Customer("farm", lat=41, lon=-3.5, demand=1, skip_cost=8),
    ],
    [Vehicle("van", capacity=10, other_capacity={"pallets": 4}, cost_per_time=0.1, returns=False)],
    distance=Distance(matrix=[[0, 15, 30, 90], [15, 0, 15, 90], [30, 15, 0, 90], [90, 90, 90, 0]]),
    travel_time={"speed": 0.5},
)


@pytest.fixture(scope="module")
def result():
    return lrpmodels.solve(MORNING, "brute-force")


def words(page):
    return " ".join(
        html.unescape(re.sub(r"<(style|script)>.*?</\1>|<[^>]*>", " ", page, flags=re.DOTALL)).split()
    )


def test_clock_times_need_degrees_and_travel_times():
    assert [Times.of(MORNING).text(it) for it in (0, 390.4, 59.6, 1530)] == [
        "00:00",
        "06:30",
        "01:00",
        "25:30",
    ]
    assert Times.of(replace(MORNING, travel_time=None)).cell(390) == 390
    assert Times.of(replace(lrpmodels.read_instance("tiny"), travel_time={"speed": 2})).cell(390) == 390


def test_the_terminal(tmp_path, capsys):
    lrpmodels.convert(MORNING, tmp_path / "morning.json")
    assert run(["solve", str(tmp_path / "morning.json"), "--method", "brute-force"]) == 0
    lines = {" ".join(line.split()) for line in capsys.readouterr().out.splitlines()}
    assert lines >= {
        "hub 1 6 20 7 of 20 3 of 9 5",
        "1 hub 6 30 7 7 of 10 3 of 4 06:30 08:00 90 no bakery, café",
        "1 1 bakery 00:00-07:00 07:00 0 07:00 2 2",
        "1 2 café 08:00-09:00 07:40 20 08:00 7 0",
        "farm 1 8",
        "time 9",
        "skipped customers 8",
    }


def test_the_files(result, tmp_path):
    for ending in ENDINGS:
        lrpmodels.write_result(MORNING, result, tmp_path / f"plan.{ending}")
    _, cafe, farm = csv.DictReader((tmp_path / "plan.csv").read_text(encoding="utf-8-sig").splitlines())
    wanted = {
        "arrival": "07:40",
        "wait": "20",
        "start": "08:00",
        "load": "7",
        "load_pallets": "0",
        "leg_home": "",
    }
    assert cafe.items() >= wanted.items()
    assert farm.items() >= {"route": "skipped", "customer": "farm", "skip_cost": "8", "start": ""}.items()

    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    route, depot = (dict(zip(*book[sheet].values, strict=True)) for sheet in ("routes", "depots"))
    assert (
        route.items() >= {"departure": "06:30", "duration": 90, "peak_load": 7, "capacity_pallets": 4}.items()
    )
    assert depot.items() >= {"pickup": 7, "load_pallets": 3, "capacity_pallets": 9}.items()
    assert dict(book["summary"].values)["cost of skipped customers"] == 8

    line, _, cafe, farm, _ = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    assert line["geometry"]["coordinates"] == [[-3, 40], [-3, 40.1], [-3, 40.2]]
    assert cafe["properties"]["start"] == "08:00" and farm["properties"]["skipped"] is True


@pytest.mark.parametrize("seed", range(20))
def test_every_format_gives_the_plan_back_and_the_report_has_every_stop(seed, tmp_path):
    instance = random_tiny_instance(seed, max_customers=4, features=WIDER)
    result = lrpmodels.solve(instance, "brute-force")
    for ending in ENDINGS if instance.coordinates is not None else ENDINGS[:-1]:
        lrpmodels.write_result(instance, result, path := tmp_path / f"plan.{ending}")
        assert lrpmodels.read_solution(path, instance).routes == tuple(result.routes)
    page, served = lrpmodels.report(instance, result), sum(len(it.customers) for it in result.routes)
    assert page.count('class="customer skipped"') == len(result.skipped)
    assert page.count('<i class="service"') == (2 * served if 'id="timeline"' in page else 0)


def test_a_plan_with_no_routes_is_a_plan(tmp_path, capsys):
    files = [str(tmp_path / f"plan.{ending}") for ending in ENDINGS]
    flags = [*(f"--output={file}" for file in files), f"--report={tmp_path / 'plan.html'}"]
    assert run(["solve", str(SKIP_EVERYONE), "--method", "brute-force", *flags]) == 0
    assert "The plan has no routes." in capsys.readouterr().out
    for file in files:
        assert run(["check", str(SKIP_EVERYONE), file]) == 0
        assert "The plan is feasible, and costs 20." in capsys.readouterr().out
    assert "every customer is skipped" in words((tmp_path / "plan.html").read_text(encoding="utf-8"))
    assert "0 routes, 2 skipped, cost 20" in lrpmodels.plot(SKIP_EVERYONE, files[0]).axes[0].get_title()


def test_no_plan_skips_nobody(result, tmp_path):
    nothing = replace(result, status="unknown", solution=None, cost=None, skipped=(), schedules=None)
    lrpmodels.write_result(MORNING, nothing, tmp_path / "plan.csv")
    assert "farm" not in (tmp_path / "plan.csv").read_text()
    assert (
        "skipped"
        not in words(lrpmodels.report(MORNING, nothing))
        + lrpmodels.plot(MORNING, nothing).axes[0].get_title()
    )


def test_the_plot_ends_the_route_at_its_last_stop_and_marks_the_skipped(result):
    axes = lrpmodels.plot(MORNING, result).axes[0]
    assert axes.lines[0].get_xydata().tolist() == [[-3, 40], [-3, 40.1], [-3, 40.2]]
    marks = {it.get_label(): it.get_offsets().tolist() for it in axes.collections}
    assert marks["skipped customer"] == [[-3.5, 41]] and len(marks["customer"]) == 2


def test_the_report_and_its_timeline(result):
    page = lrpmodels.report(MORNING, result)
    text = words(page)
    assert "serve 2 of 3 customers on 1 route" in text and "Cost of skipping farm 1 8" in text
    assert "1 hub 06:30 08:00 90 min 20 min" in text and "2. café 08:00-09:00 07:40 20 08:00 7 0" in text
    assert "<polyline" in page and "<polygon" not in page
    # The axis runs from 06:30 to 08:00, and the wait from 07:40 to its end.
    assert '<i class="wait" style="left:77.78%;width:22.22%">' in page


def test_a_wrong_plan_shows_where_it_is_late():
    page = lrpmodels.report(MORNING, Solution([Route("hub", ["café", "bakery"]), Route("hub", ["nobody"])]))
    assert "after its latest 420 (08:30 against 07:00)" in words(page)
    assert page.count('<i class="service late"') == 2 and page.count("<details") == 1


def test_a_loads_name_stays_text_and_takes_no_column_of_ours(tmp_path):
    loads = {"route": 1, "Load": 2, "<b>=1": 3}
    instance = replace(
        MORNING, customers=[replace(MORNING.customers[0], other_demand=loads), *MORNING.customers[1:]]
    )
    result = lrpmodels.solve(instance, "brute-force")
    assert "<b>=1" not in lrpmodels.report(instance, result) + result._repr_html_()
    lrpmodels.write_result(instance, result, tmp_path / "plan.csv")
    assert lrpmodels.read_solution(tmp_path / "plan.csv", instance) == result.solution


def test_a_notebook(result):
    shown = words(result._repr_html_())
    assert "1 2 café 08:00-09:00 07:40 20 08:00 7 0" in shown and "Skip cost farm 1 8" in shown
    assert "3 of 9" in shown and "3 of 4" in shown
    assert "1 café 460 20 480 7 Skipped customer farm" in words(
        lrpmodels.check(MORNING, result)._repr_html_()
    )
    described = words(MORNING._repr_html_())
    assert "speed 0.5." in described and "08:00 09:00 7 pallets 2" in described

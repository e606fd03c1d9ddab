"""What changes in the output of a large plan. Most tests lower the size at which that happens."""

import sys
from dataclasses import replace

import pytest

import lrpmodels
from lrpmodels import Customer, Depot, Instance, Result, Route, Solution, Vehicle
from lrpmodels.cli.output import print_plan
from lrpmodels.output import plots
from lrpmodels.output.decision_tables import decision_tables
from lrpmodels.output.recommendation import recommendation_of, today_of
from lrpmodels.output.report import customers, page

NASTY = "</script><img src=x>"


@pytest.fixture(scope="module")
def grid():
    """Each of 600 customers has a route from one of the first 120 sites. One more is skipped."""
    depots = [Depot(f"D{at}", x=at % 12 * 5, y=at // 12 + 0.5) for at in range(150)]
    served = [Customer(f"C{at}", x=at % 60, y=at // 60, demand=1, latest=99) for at in range(600)]
    served[550] = replace(served[550], name=NASTY)
    instance = Instance(
        depots, [*served, Customer("far", x=70, y=0, demand=1, skip_cost=1)], [Vehicle("van", capacity=1)]
    )
    return instance, Solution([Route(f"D{at // 5}", [f"C{at}"]) for at in range(600)])


def test_in_a_browser_customers_are_drawn_on_demand_and_tables_have_pages(opened, grid, monkeypatch):
    def rows():
        return shown.evaluate(
            "['#routes tbody tr', '#timeline details'].map(it =>"
            " [...document.querySelectorAll(it)].filter(row => row.offsetHeight).length)"
        )

    monkeypatch.setattr(customers, "MOST_DRAWN", 100)
    shown = opened(*grid)
    assert shown.locator(".customer, #labels text, img").count() == 0 and rows() == [500, 500]
    assert shown.locator("#specks .skipped").count() == 1 and shown.locator(".route").count() == 600
    shown.fill("#find", "C550")
    assert shown.text_content("#status").startswith(f"{NASTY} (C550): demand 1, stop 1 of route 551, at ")
    assert shown.get_attribute(".customer.picked", "data-id") == "C550"
    assert {"D110", f"1. {NASTY}"} == set(shown.locator("#labels text").all_text_contents())
    assert rows() == [100, 100] and shown.input_value("#routes select") == "Rows 501 to 600 of 600"
    shown.select_option("#routes select", index=0)
    assert rows() == [500, 100]
    shown.emulate_media(media="print")
    assert rows() == [600, 600]


def test_a_timeline_says_where_its_stops_are(grid, monkeypatch):
    monkeypatch.setattr(page, "MOST_TIMED_STOPS", 599)
    instance, plan = grid
    late = replace(instance, customers=[replace(instance.customers[0], latest=0), *instance.customers[1:]])
    text = lrpmodels.report(late, plan)
    assert text.count("Back to the depot") == 1 and "result lists all stops" in text


def test_a_plot_has_every_route(grid):
    axes = plots.plot(*grid).axes[0]
    tours = axes.collections[0].get_segments()
    assert len(tours) == 600 and tours[61].tolist() == [[0, 1.5], [1, 1], [0, 1.5]]


@pytest.mark.parametrize(
    ("is_terminal", "elsewhere", "rows"), [(True, "see x", 20), (True, None, 600), (False, "see x", 600)]
)
def test_a_terminal_gets_the_first_rows_of_a_saved_plan(
    grid, capsys, monkeypatch, is_terminal, elsewhere, rows
):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: is_terminal)
    instance, plan = grid
    print_plan(instance, plan.routes, lrpmodels.check(instance, plan), elsewhere)
    routes = capsys.readouterr().out.split("\n\n")[1].splitlines()
    assert routes[1 + rows :] == ([] if rows == 600 else ["... and 580 more; see x"]) and len(routes) > rows


def test_a_recommendation_counts_many_depots_and_a_table_names_them(grid):
    instance, plan = grid
    verdict = lrpmodels.check(instance, plan)
    today = [{"depot": f"D{30 + at // 5}", "customers": [f"C{at}"]} for at in range(600)]
    details = {
        "baseline": {"cost": 9e3, "saving": 1, "routes": today, "status": "optimal", "lower_bound": 9e3},
        "next_best": [{"depots": [f"D{at}" for at in range(1, 121)], "more": 5}],
    }
    result = Result(
        status="feasible",
        solution=plan,
        cost=verdict.cost,
        lower_bound=None,
        method="search",
        seed=0,
        seconds=1,
        details=details,
    )
    advice = recommendation_of(instance, result, verdict, today_of(instance, result))
    assert advice.action == "Open 30 depots. Keep 90 depots. Close 30 depots."
    assert "is the proposal with D120, but without D0, at" in dict(advice.grounds)["Next best"]
    changes = dict(decision_tables(instance, result, verdict, today_of(instance, result))["changes"].rows)
    assert (len(changes), changes["D0"], changes["D149"]) == (60, "open", "close")

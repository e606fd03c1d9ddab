import json
from dataclasses import replace

import pandas as pd
import pytest

from lrpmodels import Customer, Depot, InputError, Instance, Route, Solution, Vehicle, read_solution
from lrpmodels.instances.arguments import solution_of
from lrpmodels.instances.baselines import read_baseline
from lrpmodels.instances.split_orders import with_orders_split
from lrpmodels.instances.tables.saving import workbook_bytes

TOWN = Instance(
    [Depot("N", name="North", x=0, y=0), Depot("S", name="South", x=0, y=9)],
    [Customer("007", name="Sol", x=1, y=1, demand=1), Customer("b", name="Luna", x=2, y=2, demand=3)],
    [Vehicle("van", capacity=5)],
)
TODAY = {"007": "N", "b": "S"}
ROUTES = [{"depot": "N", "customers": ["007"]}, {"depot": "S", "customers": ["b"]}]


@pytest.fixture
def saved(tmp_path):
    def path(text):
        (tmp_path / "today").write_text(text, encoding="utf-8")
        return tmp_path / "today"

    return path


@pytest.mark.parametrize(
    "text",
    [
        "Customer,Depot\n007,N\nb,S\n",
        "Network 2025\n\nServed by;Store name\nnorth;Sol\nSouth;LUNA\nSouth;Luna\n",
        "No,Customer ID,Customer name,Current depot,Route\n1,7,x,N,1\n2,b,y,S,1\n",
        "Pharmacy,Depot\n007,N\nb,S\n",
        "Network 2025\n\nNo;Apotheke;Lager\n1;Sol;N\n2;Luna;S\n",
        "Site,Served by\n007,N\nb,S\n",
        "route,stop,depot,customer\n1,1,N,007\n2,1,S,b\nskipped,,,c\n",
        json.dumps({"routes": ROUTES}),
    ],
)
def test_tables_and_plans(saved, text):
    assert read_baseline(saved(text), TOWN) == TODAY


def test_objects():
    frame = pd.DataFrame({"customer": [7, "b"], "depot": ["N", "S"]})
    for given in (frame, {"Sol": "North", "b": "S"}, ROUTES, {"routes": ROUTES}):
        assert read_baseline(given, TOWN) == TODAY


def test_a_customer_that_it_lacks_is_told(saved, capsys):
    assert read_baseline(saved("customer,depot\nb,S\n007,\n"), TOWN) == {"b": "S"}
    assert "gives no depot to '007'" in capsys.readouterr().err


def test_parts_of_an_order_stay_with_its_depot(saved):
    split = with_orders_split(replace(TOWN, vehicles=[Vehicle("van", capacity=2)]))
    homes = read_baseline(saved("customer,depot\nSol,N\nLuna,S\n"), split)
    assert homes == {"007": "N", "b (part 1)": "S", "b (part 2)": "S"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("customer,depot\nb,East\n", "line 2, column 'depot': there is no depot 'East'"),
        (
            "customer,depot\nb,S\nc,S\nd,S\n",
            "line 3, column 'customer': there is no customer 'c'.*also unknown: 'd'",
        ),
        ("customer,depot\nb,S\nb,N\n", "line 3, column 'depot': 'b' has the depot 'S' in an earlier row"),
        ("customer,depot,current depot\nb,S,N\n", "disagree"),
        ("customer,region\nb,S\n", "no column is the depot"),
        ("pharmacy,region,depot\n007,b,N\nb,007,S\n", "disagree"),
        ("pharmacy,depot\nx,N\ny,S\n", "no column is the customer"),
        ("customer,depot\nb,\n", "gives no customer a depot"),
        ('{"routes": [{"depot": "E", "customers": ["b"]}]}', "there is no depot 'E'"),
    ],
)
def test_bad_baselines(saved, text, cause):
    with pytest.raises(InputError, match=f"today.*{cause}"):
        read_baseline(saved(text), TOWN)


def test_every_shape_of_a_plan_keeps_the_scenario(saved):
    plan = Solution([Route("N", ["b"], None, "mon"), Route("S", ["b"], None, "tue")])
    features = [{"properties": {"kind": "route", **route.to_dict()}} for route in plan.routes]
    for text in (
        json.dumps(plan.to_dict()),
        json.dumps({"type": "FeatureCollection", "features": features}),
        "scenario,route,depot,customer\nmon,1,N,b\ntue,1,S,b\n",
    ):
        assert read_solution(saved(text), TOWN) == plan
    assert solution_of([plan.routes[0].to_dict(), ("S", ["b"], None, "tue")], TOWN) == plan


def test_a_results_workbook(tmp_path):
    stops = [["route", "stop", "depot", "customer"], [1, 1, "N", "007"], [2, 1, "S", "b"]]
    (tmp_path / "plan.xlsx").write_bytes(workbook_bytes({"moves": [["customer", "depot"]], "stops": stops}))
    assert read_baseline(tmp_path / "plan.xlsx", TOWN) == TODAY

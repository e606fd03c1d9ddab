from dataclasses import replace
from datetime import date, datetime

import pandas as pd
import pytest

from lrpmodels import InputError, read_instance, write_instance
from lrpmodels.core.instance import ignored_rules, units_of
from lrpmodels.core.scenarios import DemandScenario, Order
from lrpmodels.instances import instance_to_text

PLACES = "id,name,lat,lon\n007,Sol,40.5,-3.5\nb,Luna,40.25,-3.75\n"
FLEET = "Type,Payload (kg),Pallets\nvan,900,4\n"
RENT = "id,lat,lon,Annual rent\nN,40.75,-3.5,100\n"


@pytest.fixture
def ordered(read, tmp_path):
    def instance(orders, customers=PLACES, **options):
        if isinstance(orders, str | bytes):
            (tmp_path / "orders").write_bytes(orders.encode() if isinstance(orders, str) else orders)
            orders = "orders"
        return read(customers, orders=orders, **options)

    return instance


def days(instance):
    return {it.id: {order.customer: order.demand for order in it.orders} for it in instance.scenarios}


def test_lines_add_up_by_day_and_customer(ordered):
    lines = "1,2025-03-02,Luna,5\n2,2025-03-01,7,0.1\n3,2025-03-01,SOL,0.2\n4,2025-03-01,b,3\n,Total,,8.3\n"
    instance = ordered("No,Delivery date,Customer,Qty\n" + lines)
    assert list(days(instance).items()) == [("2025-03-01", {"007": 0.3, "b": 3}), ("2025-03-02", {"b": 5})]
    assert [it.weight for it in instance.scenarios] == [1, 1]


@pytest.mark.parametrize(
    "written",
    [
        ("2025-02-01 08:15", "2025-02-01T17:00:00Z", "2025/2/13"),
        ("01/02/2025", "1/2/2025 8:15 AM", "13/02/2025"),
        ("2/1/25", "02/01/25", "2/13/25"),
        ("1.2.2025", "01.02.2025", "13.02.2025"),
        ("1-Feb-25", "Sat 1st February 2025", '"Feb 13, 2025"'),
        ("45689", "45689.5", "45701"),
        ("20250201", "2025-02-01", "13/02/2025"),
    ],
)
def test_dates_as_they_are_written(ordered, written):
    instance = ordered("Date,Customer,Demand\n" + "".join(f"{day},b,1\n" for day in written))
    assert days(instance) == {"2025-02-01": {"b": 2}, "2025-02-13": {"b": 1}}


def test_a_date_in_doubt_stays_as_typed(ordered):
    instance = ordered(
        "day,customer,demand\n01/02/2025,b,1\n1/2/2025,b,1\n02/01/2025,b,1\nMon,b,1\nmon 08:15,b,2\n"
    )
    assert days(instance) == {"01/02/2025": {"b": 2}, "02/01/2025": {"b": 1}, "Mon": {"b": 3}}


def test_date_cells_and_frames(ordered, workbook):
    rows = [["Date", "Customer", "kg"], [datetime(2025, 2, 1, 9), "b", 1], [date(2025, 2, 1), "b", 2]]
    frame = pd.DataFrame(rows[1:], columns=rows[0])
    assert days(ordered(workbook(Lines=rows))) == days(ordered(frame)) == {"2025-02-01": {"b": 3}}


@pytest.mark.parametrize(
    ("orders", "cause"),
    [
        (
            "day,customer,demand\n1,Lunar,1\n2,x,1\n",
            "line 2, column 'customer': there is no customer 'Lunar'",
        ),
        ("day,customer,demand\n1,b,1\n,b,1\n", "line 3, column 'day': the day is blank"),
        ("day,customer,demand\n1,b,1\n1,,1\n", "line 3, column 'customer': the customer is blank"),
        ("day,customer,demand\n1,b,1\n2,b,\n", "line 3, column 'demand': demand is blank"),
        (
            "day,customer,demand\n1,b,1\n1,b,1\n2,b,-1\n",
            "line 4, column 'demand': demand must not be negative",
        ),
        ("day,customer,demand\n31/02/2025,b,1\n", "is no date of the calendar"),
        ("day,customer,demand\n13/02/2025,b,1\n02/13/2025,b,1\n", "in another order"),
        ("day,customer,demand\n2025-02-01,b,1\n01/02/2025,b,1\n", "may be 2025-01-02 or 2025-02-01"),
        ("day,customer,demand,weight\n1,b,1,2\n1,7,1,3\n", "a day has only one"),
        ("day,customer,demand,weight\n1,b,1,2\n2,7,1,\n", "'2' has no weight"),
        ("week,day,customer,demand\n1,Mon,b,1\n", '--column "orders.day=week"'),
        ("day,customer,Quantity,Weight (kg)\n1,b,1,2\n", '--column "orders.demand=Quantity"'),
        ("day,customer\n1,b\n", "no filled column is the demand"),
        ("when,customer,demand\n1,b,1\n", "no column is the day"),
    ],
)
def test_bad_orders(ordered, orders, cause):
    with pytest.raises(InputError, match=r"^orders") as caught:
        ordered(orders)
    assert cause in str(caught.value)


def test_columns_can_be_named(ordered):
    columns = {"orders.day": "when", "orders.customer": "who", "orders.demand": "what"}
    assert days(ordered("when,who,what\n1,b,4\n", columns=columns)) == {"1": {"b": 4}}


def test_weight_is_of_the_day_or_a_load(ordered):
    assert ordered("day,customer,demand,weight\npeak,b,1,20\n").scenarios[0].weight == 20
    assert ordered("day,customer,weight\npeak,b,20\n").scenarios == (
        DemandScenario("peak", [Order("b", demand=20)]),
    )


def test_further_loads_and_pickups(ordered):
    lines = "Day,Customer,Pallets,Weight (kg),Returns (kg),Skill\n1,b,1,100,,crane\n1,b,2,50,7,\n"
    instance = ordered(lines, vehicles=FLEET)
    assert instance.scenarios[0].orders == (Order("b", demand=150, pickup=7, other_demand={"pallets": 3}),)
    assert instance.vehicles[0].other_capacity == {"pallets": 4}
    assert "the orders' column 'Skill'" in ignored_rules(instance)[0]
    with pytest.raises(InputError, match="the units differ"):
        ordered("Day,Customer,Weight (t)\n1,b,1\n", vehicles=FLEET)


def test_what_the_orders_lack_is_the_customers_own(ordered):
    customers = "id,lat,lon,Weight (kg),Pallets\nb,40,-3,80,1\n"
    instance = ordered("Day,Customer,Pallets\n1,b,3\n", customers, vehicles=FLEET)
    assert instance.scenarios[0].orders == (Order("b", other_demand={"pallets": 3}),)
    assert (instance.customers[0].demand, instance.vehicles[0].capacity) == (80, 900)


def test_a_year_of_days_is_not_repeated_unsaid(ordered, capsys):
    year = "day,customer,demand\n" + "".join(f"{day},b,1\n" for day in range(260))
    assert units_of(ordered(year, depots=RENT)).period == "year"
    assert "give --repeats" not in capsys.readouterr().err
    assert units_of(ordered(year, depots=RENT, repeats=260)).period is None
    assert "67,600 times, so driving counts for too much; give --repeats 1 " in capsys.readouterr().err
    ordered(year, repeats=260)
    assert "leave --repeats out" in capsys.readouterr().err


def test_scenarios_survive_a_workbook_but_not_prodhons_layout(tmp_path):
    tiny = read_instance("tiny")
    first, second = (customer.id for customer in tiny.customers[:2])
    scenarios = [
        DemandScenario("2025-02-02", [Order(second, demand=1 / 3, pickup=2), Order(first)], weight=0.1),
        DemandScenario(
            "01/02/2025",
            [Order(first, other_demand={"pallets": 2}), Order(second, other_demand={})],
            weight=0,
        ),
        DemandScenario("Total", [], weight=3),
    ]
    for changes in ({"scenarios": scenarios}, {"repeats": 52.5}):
        instance = replace(tiny, **changes)
        write_instance(instance, tmp_path / "book.xlsx")
        assert read_instance(tmp_path / "book.xlsx") == instance
        with pytest.raises(InputError, match=f"cannot hold.*{next(iter(changes))}"):
            instance_to_text(instance, "prodhon")


def test_weight_beside_a_quantity_is_not_taken_for_the_days(ordered):
    with pytest.raises(InputError, match="demand may be any of"):
        ordered("day,customer,Quantity,Weight\n1,b,1,25\n1,7,2,25\n")

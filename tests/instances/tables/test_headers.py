import pytest

from lrpmodels import Customer, Depot, Distance, Vehicle
from lrpmodels.instances.tables.headers import matches_of


def customers(*headers):
    return (
        f"id,lat,lon,{','.join(headers)}\na,40.5,-3.5,{','.join(str(n + 1) for n in range(len(headers)))}\n"
    )


def depots(*headers):
    return customers(*headers)


@pytest.mark.parametrize(
    ("part", "header", "field"),
    [
        ("customers", "Weekly demand (kg)", "demand"),
        ("customers", "demandKg", "demand"),
        ("customers", "KG_DEMAND", "demand"),
        ("customers", "m3 Bedarf", "demand"),
        ("customers", "Pallet weight", None),
        ("customers", "Longitude E/W", "lon"),
        ("depots", "Nom du site", "name"),
        ("depots", "EUR_RENT", "opening_cost"),
        ("vehicles", "Pallet capacity", "capacity"),
        ("customers", "Demand 2025", "demand"),
        ("customers", "Order size", "demand"),
        ("customers", "Pallets", "demand"),
        ("customers", "Volume [m³]", "demand"),
        ("customers", "Customer No.", "id"),
        ("customers", "CustomerID", "id"),
        ("customers", "Store name", "name"),
        ("customers", "Längengrad", "lon"),
        ("customers", "Latitude (decimal degrees)", "lat"),
        ("customers", "X_COORD", "x"),
        ("customers", "Service time (min)", "service"),
        ("customers", "Stop cost", "stop_cost"),
        ("customers", "Demand date", None),
        ("customers", "Min demand", None),
        ("customers", "Volume (€)", None),
        ("customers", "Depot", None),
        ("depots", "Fixed cost (€/year)", "opening_cost"),
        ("depots", "OPENINGCOST", "opening_cost"),
        ("depots", "Cost (€/pallet)", "unit_cost"),
        ("depots", "Unit cost", "unit_cost"),
        ("depots", "Cost per route", "route_cost"),
        ("depots", "Max capacity, t", "capacity"),
        ("depots", "Rent per m2", None),
        ("depots", "Cost centre", None),
        ("depots", "Capacity used", None),
        ("depots", "Capacity (%)", None),
        ("vehicles", "Cost/km", "cost_per_distance"),
        ("vehicles", "Cost per hour", None),
        ("vehicles", "Cost per day", "cost"),
        ("vehicles", "Number of vehicles", "count"),
        ("vehicles", "Vehicle number", None),
        ("vehicles", "Max km", "max_length"),
        ("vehicles", "Payload (kg)", "capacity"),
    ],
)
def test_what_a_header_stands_for(part, header, field):
    assert [match.field for match in matches_of(header, part)][:1] == ([field] if field else [])


def test_every_field_can_be_a_column(read):
    instance = read(
        "id,name,x,y,demand,service,stop_cost\n007,Bond,1,2,3,4,5\n",
        "id,name,x,y,opening_cost,capacity,route_cost,unit_cost,max_routes,status\nN,,0,-1,6,unlimited,7,8,9,Open\n",
        "id,capacity,cost,count,max_length,cost_per_distance\nvan,10,11,12,13,0.5\n",
    )
    assert instance.customers == (Customer("007", name="Bond", x=1, y=2, demand=3, service=4, stop_cost=5),)
    assert instance.depots == (
        Depot("N", x=0, y=-1, opening_cost=6, route_cost=7, unit_cost=8, max_routes=9, status="open"),
    )
    assert instance.vehicles == (Vehicle("van", capacity=10, cost=11, count=12, max_length=13),)
    assert (instance.cost_per_distance, instance.distance) == (0.5, Distance())


def test_an_option_replaces_a_column_aloud(read, capsys):
    assert read(depot_capacity=float("inf")).depots[0].capacity is None
    assert "replaces the column 'capacity'" in capsys.readouterr().err


def test_the_mapping_and_what_is_missing_are_said(read, capsys):
    instance = read(depots="Site,Lat,Long,Capacity used,Owner\nN,40.5,-3.5,7,me\n")
    assert instance.depots == (Depot("N", lat=40.5, lon=-3.5),)
    said = capsys.readouterr().err
    assert "id = 'Site', lat = 'Lat', lon = 'Long'; not used: 'Capacity used', 'Owner'" in said
    assert "every depot opens for free" in said and "the depots are unlimited" in said
    assert '--column "depots.capacity=Capacity used"' in said


@pytest.mark.parametrize("headers", [("demand", "Demand 2026"), ("weight", "volume"), ("kg", "pallets")])
def test_equal_claims_stop_until_the_user_chooses(read, refused, headers):
    assert f"{headers[0]!r}, {headers[1]!r}" in refused(customers(*headers))
    assert read(customers(*headers), columns={"demand": headers[1].upper()}).customers[0].demand == 2


def test_the_fields_own_name_beats_a_synonym(read):
    assert read(customers("weight", "demand")).customers[0].demand == 2


def test_columns_can_be_named_for_one_table_or_left_unread(read, refused):
    table = "p,q,r,s,status\nN,40.5,-3.5,7,Active\n"
    named = {"depots.id": "p", "lat": "q", "lon": "r", "depot_capacity": "s"}
    assert "--column status=" in refused(depots=table, columns=named)
    assert read(depots=table, columns={**named, "status": ""}).depots == (
        Depot("N", lat=40.5, lon=-3.5, capacity=7),
    )
    assert "has a column 'kilos'" in refused(columns={"demand": "kilos"})
    assert "did you mean 'demand'" in refused(columns={"demnd": "demand"})
    assert "two columns are headed" in refused(customers("kg", "kg"), columns={"demand": "kg"})


@pytest.mark.parametrize(
    ("tables", "clash"),
    [
        ({"customers": customers("Demand (kg)"), "depots": depots("Capacity (t)")}, "kg for demand"),
        (
            {"customers": customers("Demand (kg)"), "vehicles": "capacity_pallets\n3\n"},
            "pallets for capacity",
        ),
        (
            {"customers": customers("Demand (kg)"), "depots": depots("Cost per pallet")},
            "pallets for unit_cost",
        ),
        (
            {"customers": customers("Daily demand"), "depots": depots("Capacity/week")},
            "per week for capacity",
        ),
        (
            {"customers": "id,lat,lon,demand\n,deg,deg,kg\na,1,1,1", "depots": depots("Capacity (t)")},
            "kg for",
        ),
        ({"customers": "id,lat,lon,demand\na,1,1,1 lb", "depots": depots("Capacity (kg)")}, "lb for demand"),
        ({"depots": depots("Rent ($)"), "vehicles": "capacity,cost (€)\n3,4\n"}, "eur for cost"),
        ({"vehicles": "capacity,range (miles)\n3,4\n"}, "km for the distances"),
        (
            {"customers": "x (m),y,kg\n1,1,1", "depots": "x,y\n0,0", "vehicles": "capacity,max km\n3,4"},
            "m for the",
        ),
        ({"vehicles": "capacity,cost/mile\n3,4\n"}, "km for the distances"),
        ({"customers": customers("demand", "service (min)"), "max_length": 9}, "min for service"),
    ],
)
def test_units_that_differ_stop(refused, tables, clash):
    assert "the units differ" in refused(**tables) and clash in refused(**tables)


def test_a_named_column_is_taken_as_it_is(read, capsys):
    instance = read(customers("Demand (kg)"), depots("Capacity (t)"), columns={"capacity": "Capacity (t)"})
    assert instance.depots[0].capacity == 1 and "the units differ" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("header", "cost"),
    [
        ("Cost (k€)", 1e3),
        ("Cost ($000s)", 1e3),
        ("Cost in thousands", 1e3),
        ("Cost (£m)", 1e6),
        ("Cost (TEUR)", 1e3),
        ("Cost 2000", 1),
    ],
)
def test_a_header_in_thousands_multiplies(read, header, cost):
    assert read(depots=depots(header)).depots[0].opening_cost == cost


def test_a_cost_per_distance_for_each_vehicle_or_for_all(read):
    fleet = "type,capacity,cost per km\nvan,3,0.5\ntruck,9,0.75\n"
    assert [vehicle.cost_per_distance for vehicle in read(vehicles=fleet).vehicles] == [0.5, 0.75]
    instance = read(vehicles=fleet, cost_per_distance=2)
    assert (instance.cost_per_distance, instance.vehicles[0].cost_per_distance) == (2, None)


@pytest.mark.parametrize(
    ("header", "value"),
    [("Rent (₹ lakh)", 3e5), ("Rent (crore)", 3e7), ("Rent (€ bn)", 3e9), ("Rent (100 €)", 300)],
)
def test_a_factor_in_brackets_multiplies(read, header, value):
    assert read(depots=f"id,lat,lon,{header}\nN,40,-3,3\n").depots[0].opening_cost == value


@pytest.mark.parametrize(("header", "cell"), [("Cost per km (cents)", 35), ("€/km", 0.35)])
def test_a_rate_for_distance(read, header, cell):
    assert read(vehicles=f"type,capacity,{header}\nvan,30,{cell}\n").cost_per_distance == 0.35


def test_an_hourly_cost_is_no_cost_of_a_route(read):
    assert read(vehicles="type,capacity,Cost (hourly)\nvan,30,35\n").vehicles[0].cost == 0


def test_a_remark_that_may_change_the_numbers_is_told(read, capsys):
    read(depots="id,Lat (°N),Lon (°W),Rent (est. 2026),Capacity (used)\nN,40,3,5,50\n")
    told = [line for line in capsys.readouterr().err.splitlines() if "not understood" in line]
    assert [line.split("'")[1] for line in told] == ["used"]


def test_a_column_of_order_numbers_is_no_demand(read, refused):
    assert "no filled column is the demand" in refused("id,lat,lon,Order\na,40,-3,1001\n")
    assert read("id,lat,lon,Order,Pallets\na,40,-3,1001,4\n").customers[0].demand == 4


def test_none_available_is_not_unlimited(refused):
    message = refused(vehicles="type,capacity,available\nvan,30,2\ntruck,90,none\n")
    assert "line 3" in message and "write 0 or 'unlimited'" in message


def test_choices_about_a_matrix_need_one(refused):
    assert "--no-link is about a matrix" in refused(no_link=-1)
    assert "--column matrix.to is about a matrix" in refused(columns={"matrix.to": "B"})
    assert "no_link must be a finite number" in refused(no_link="none")

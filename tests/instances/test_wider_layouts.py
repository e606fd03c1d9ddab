import pytest

from lrpmodels import Customer, Depot, InputError, Route, Vehicle, check
from lrpmodels.core.instance import ignored_rules
from lrpmodels.instances.layouts.detection import parse_instance, parse_solution

SOLOMON = """T1

VEHICLE
NUMBER     CAPACITY
  2         10

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

 0  0  0  0  1  99  0
 1  2  2  4  5  20  3.5
"""
CORDEAU = """6 2 1 2
50 10
50 10
1 3 4 2 7 1 2 1 2 10 20
2 0 0 0 0 0 0 0 100
3 9 9 0 0 0 0 5 90
"""
FLEET = """TYPE: MDVRPTW
DIMENSION: 4
VEHICLES: 3
CAPACITY: 10
VEHICLES_MAX_DURATION: 45
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 9 0
3 2 2
4 9 4
DEMAND_SECTION
1 0
2 0
3 4
4 5
TIME_WINDOW_SECTION
1 0 99
2 0 98
3 5 20
4 0 30
VEHICLES_DEPOT_SECTION
1 1
2 1
3 2
DEPOT_SECTION
1
2
EOF
"""
PICKUPS = """TYPE : VRPSPD
DIMENSION : 3
CAPACITY : 10
DISTANCE : 999999
SCALE : 1000
EDGE_WEIGHT_TYPE : EXACT_2D
NODE_COORD_SECTION
1 0 0
2 3 4
3 3 0
PICKUP_AND_DELIVERY_SECTION
1 0 0 100 0 0 0
2 0 0 100 0 8 1
3 0 0 100 2 0 7
EOF
"""


def with_sections(sections):
    return parse_instance(FLEET.replace("\nDEPOT_SECTION", f"\n{sections}\nDEPOT_SECTION"))


def test_solomon():
    instance = parse_instance(SOLOMON)
    assert instance.depots == (Depot("D1", x=0, y=0, earliest=1, latest=99),)
    assert instance.customers == (Customer("C1", x=2, y=2, demand=4, earliest=5, latest=20, service=3.5),)
    assert instance.vehicles == (Vehicle("V1", capacity=10, count=2),)
    assert (instance.name, instance.arc_lengths(0, 1)) == ("T1", 2.8)


def test_cordeau_with_windows():
    instance = parse_instance(CORDEAU)
    assert instance.depots[1] == Depot("D2", x=9, y=9, earliest=5, latest=90, max_routes=2)
    assert instance.customers == (Customer("C1", x=3, y=4, service=2, demand=7, earliest=10, latest=20),)
    assert instance.vehicles == (Vehicle("V1", capacity=10, max_duration=50),)
    assert not ignored_rules(instance)


@pytest.mark.parametrize(
    ("kind", "length"), [("CVRP", 3), ("VRPTW", 2.8), ("SDVRPTW", 2.828), ("HFVRP", 8**0.5)]
)
def test_the_type_tells_the_rounding(kind, length):
    assert parse_instance(FLEET.replace("MDVRPTW", kind)).arc_lengths(0, 2) == length


def test_vehicles_that_differ_only_in_their_depots_are_one_type():
    instance = parse_instance(FLEET)
    assert instance.vehicles == (Vehicle("V1", capacity=10, max_duration=45),)
    assert [(depot.max_routes, depot.latest) for depot in instance.depots] == [(2, 99), (1, 98)]
    plan = parse_solution("Route #1:\nRoute #2: 2\nRoute #3: 3\nCost: 1", instance)
    assert plan.routes == (Route("D1", ["C1"], "V1"), Route("D2", ["C2"], "V1"))
    with pytest.raises(InputError, match="line 1: there is no vehicle 4"):
        parse_solution("Route #4: 2", instance)


def test_a_mixed_fleet():
    instance = with_sections(
        "VEHICLES_FIXED_COST_SECTION\n1 5\n2 5\n3 7\nVEHICLES_ALLOWED_CLIENTS_SECTION\n1 3\n2 3\n3 3 4"
    )
    assert [(each.count, each.cost, each.depots) for each in instance.vehicles] == [
        (2, 5, ("D1",)),
        (1, 7, ("D2",)),
    ]
    assert [customer.vehicles for customer in instance.customers] == [None, ("V2",)]
    assert parse_solution("Route #3: 2 3", instance).routes == (Route("D2", ["C1", "C2"], "V2"),)


def test_prizes_and_a_plan_without_routes():
    instance = with_sections("PRIZE_SECTION\n1 0\n2 0\n3 6\n4 0")
    assert [customer.skip_cost for customer in instance.customers] == [6, None]
    instance = with_sections("PRIZE_SECTION\n1 0\n2 0\n3 6\n4 1")
    assert check(instance, parse_solution("Route #1:\nCost 7", instance)).cost == 7


def test_pickups_and_a_tour():
    instance = parse_instance(PICKUPS)
    assert instance.customers[0] == Customer("C1", x=3, y=4, demand=1, pickup=8)
    assert (instance.customers[1].service, instance.vehicles[0].max_length) == (2, None)
    for tour, routes in [
        ("1 3 2", [("C2", "C1")]),
        ("2 1 3", [("C2", "C1")]),
        ("1 2 4 3", [("C1",), ("C2",)]),
    ]:
        plan = parse_solution(f"TYPE : TOUR\nTOUR_SECTION\n{tour}\n-1\nEOF", instance)
        assert [route.customers for route in plan.routes] == routes
    with pytest.raises(InputError, match="was it cut short"):
        parse_solution("TOUR_SECTION\n1\n2", instance)


def test_the_windows_of_lkh_count_only_under_their_type():
    text = PICKUPS.replace("2 0 0 100", "2 0 0 50")
    assert "looks like a window, first on line 13" in ignored_rules(parse_instance(text))[0]
    assert parse_instance(text.replace("VRPSPD", "VRPSPDTW")).customers[0].latest == 50


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (SOLOMON, "5  20", "25  20", "line 11: customer C1: its window ends at 20, before it starts at 25"),
        (SOLOMON, "  3.5", "", "line 11: customer C1 needs the columns"),
        (SOLOMON, "XCOORD.   YCOORD.", "YCOORD.   XCOORD.", "line 8: 'CUST NO. XCOORD"),
        (SOLOMON, " 0  0  0  0  1  99  0\n", "", "line 10: the depot should stand here"),
        (CORDEAU, " 10 20\n", "\n", "line 4: the line has 9 columns, but needs 11"),
        (CORDEAU, "5 90", "95 90", "line 6: depot D2: its window ends"),
        (FLEET, "3 5 20", "3 25 20", "line 20: node 3: its window ends at 20"),
        (FLEET, "\n3 2\n", "\n3 4\n", "line 25: node 4 is not a depot"),
        (FLEET, "VEHICLES: 3", "VEHICLES: 4", "has 3 lines, but line 3 says VEHICLES : 4"),
        (FLEET, "VEHICLES_DEPOT", "CAPACITY", "line 4: give CAPACITY or CAPACITY_SECTION"),
        (PICKUPS, "1 0 0 100 0 0 0", "1 0 0 100 0 3 0", "node 1 is a depot"),
    ],
    ids=lambda value: value[:12],
)
def test_errors_name_line_and_cause(text, old, new, message):
    assert old in text
    with pytest.raises(InputError, match=message):
        parse_instance(text.replace(old, new))

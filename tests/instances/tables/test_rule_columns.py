from pathlib import Path

import pytest

from lrpmodels import Customer, Depot, Vehicle, solve
from lrpmodels.core.instance import ignored_rules

STUDY = Path(__file__).parents[2] / "data" / "study"
SITES = "id,name,lat,lon\nN,North Quay,40,-3\n007,Sur,41,-3\n"
ROWS = {
    "customers": ("id,lat,lon,demand", "a,40,-3,1"),
    "depots": ("id,lat,lon", "N,40,-3"),
    "vehicles": ("id,capacity", "van,9"),
}


def table(part, header, *cells):
    headers, row = ROWS[part]
    rows = (f'{at or ""}{row},"{cell}"' for at, cell in enumerate(cells))
    return {part: "\n".join([f"{headers},{header}", *rows])}


def test_a_study_is_read_as_it_is(read, capsys):
    instance = read(
        *(STUDY / name for name in ("customers.csv", "sites.csv", "fleet.csv")), speed=45, scale=1.3
    )
    first = {"lat": 52.4432, "lon": -1.734, "demand": 730, "other_demand": {"pallets": 2}, "service": 23}
    assert instance.customers[0] == Customer(
        "K001", name="Birmingham store 1", earliest=360, latest=540, **first
    )
    assert instance.depots[0] == Depot(
        "DER", name="Derby", lat=52.92, lon=-1.47, opening_cost=210000, capacity=60000, closing_cost=30000
    )
    costs = {"cost": 95, "cost_per_distance": 0.42, "cost_per_time": 19 / 60}
    assert instance.vehicles[0] == Vehicle(
        "7.5t", capacity=2800, other_capacity={"pallets": 10}, max_duration=600, **costs
    )
    assert (instance.travel_time.speed, ignored_rules(instance)) == (0.75, ())
    said = capsys.readouterr().err
    assert "earliest = 'Window from'" in said and "other_capacity: pallets = 'Pallets'" in said
    assert "not used" not in said


@pytest.mark.parametrize(
    ("customers", "vehicles"),
    [("home-depot", "home-depot"), ("two-loads", "two-loads"), ("home-depot", "per-km")],
)
def test_the_plan_keeps_the_rule(read, sample, customers, vehicles):
    instance = read(*map(sample, (f"{customers}-customers.csv", "xy-depots.csv", f"{vehicles}-vehicles.csv")))
    result = solve(instance, method="brute-force")
    assert (result.status, result.cost, ignored_rules(instance)) == ("optimal", 40, ())


@pytest.mark.parametrize(
    ("part", "field", "cell", "value", "headers"),
    [
        ("customers", "pickup", "2", 2, "Pickup (kg)|Pick-up|Recogida|Leergut|Returns|Collection"),
        ("customers", "skip_cost", "€ 50", 50, "Skip cost|Cost to skip|Penalty (€)|Non-delivery cost"),
        ("customers", "depots", "n", ("N",), "Depot|Allowed depots|Assigned warehouse|Depot ID|Almacén"),
        ("customers", "vehicles", "V1", ("V1",), "Vehicle type|Allowed vehicles|Type de véhicule"),
        ("depots", "max_radius", "30", 30, "Radius (km)|Max radius|Rayon|Max distance|Service radius"),
        ("depots", "min_load", "3", 3, "Min throughput|Minimum load (kg)|Mindestmenge"),
        ("depots", "closing_cost", "3", 3, "Closing cost|Coût de fermeture|Schließungskosten"),
        ("vehicles", "depots", "N", ("N",), "Home depot|Base|Depot name|Heimatdepot|Site"),
        ("vehicles", "returns", "No", False, "Returns|Return to depot?|Round trip|Rückkehr"),
        ("vehicles", "returns", "ja", False, "Open route|One-way"),
        ("vehicles", "max_distance", "90", 90, "Range|Max km|Max distance (km)|Reichweite"),
        (
            "vehicles",
            "max_duration",
            "8",
            480,
            "Max shift (h)|Working hours|Max hours|Durée max (h)|Shift (h)",
        ),
        ("vehicles", "cost_per_time", "30", 0.5, "Cost per hour|€/h|Hourly rate|Stundensatz|Coste por hora"),
        ("vehicles", "cost_per_time", "2", 2, "Cost per minute|Driver cost/min"),
    ],
)
def test_headers(read, part, field, cell, value, headers):
    for header in headers.split("|"):
        (record,) = getattr(read(**table(part, header, cell), speed=60), part)
        assert getattr(record, field) == value, header


@pytest.mark.parametrize(
    ("part", "header", "cell"),
    [
        ("customers", "Current depot", "N"),
        ("customers", "Pickup", "yes"),
        ("customers", "Delivery time", "20"),
        ("customers", "Vehicle type", "small only"),
        ("depots", "Open", "1"),
        ("depots", "Opening hours", "10"),
        ("vehicles", "Shift", "2"),
        ("vehicles", "Working hours per week", "40"),
        ("vehicles", "Driving time (h)", "9"),
    ],
)
def test_what_fits_no_field_stays_an_ignored_rule(read, part, header, cell):
    instance = read(**table(part, header, cell), speed=60)
    assert getattr(instance, part) == getattr(read(**table(part, "Notes", cell), speed=60), part)
    assert header in "".join(ignored_rules(instance))


@pytest.mark.parametrize(
    "cell",
    ["N, 007", "N;7", "north quay / Sur", "N 007", "North Quay and Sur", "['N', '007']", '[""N"", ""007""]'],
)
def test_a_list_of_ids_or_names(read, cell):
    instance = read(**table("customers", "Depots", cell, "", "all"), depots=SITES)
    assert [customer.depots for customer in instance.customers] == [("N", "007"), None, None]


def test_a_bad_value_stops_where_the_column_was_meant_and_is_told_elsewhere(read, refused):
    cause = "customers, line 3, column '{}': there is no depot 'Soth'"
    guessed, own = (table("customers", header, "N", "Soth") for header in ("Depot", "depots"))
    assert cause.format("depots") in refused(**own)
    assert cause.format("Depot") in refused(**guessed, columns={"depots": "Depot"})
    assert '--column "customers.depots=" leaves the column unread' in refused(**guessed, speed=40)
    assert read(**guessed, speed=40, columns={"customers.depots": ""}).customers[0].depots is None
    assert cause.format("Depot") in ignored_rules(read(**guessed))[0]


def test_a_rule_in_another_unit_is_not_taken(read):
    instance = read(**table("depots", "Radius (miles)", "30"))
    assert instance.depots[0].max_radius is None and "the units differ" in ignored_rules(instance)[0]


def test_two_columns_for_one_rule_need_a_choice(read, refused):
    shops = "lat,lon,demand,Pickup,Returns\n40,-3,1,2,3\n"
    assert "pickup may be any of the columns 'Pickup', 'Returns'" in refused(shops, speed=40)
    assert read(shops, columns={"pickup": "Returns"}).customers[0].pickup == 3


@pytest.mark.parametrize(("lat", "site"), [(40, "Derby"), (41, None)])
def test_depots_at_one_point_are_sizes_of_a_site(read, lat, site):
    depots = read(depots=f"id,Site,lat,lon\nS,Derby,40,-3\nL,Derby,{lat},-3\n").depots
    assert [(depot.name, depot.site) for depot in depots] == [("Derby", site)] * 2


def test_a_lone_range_is_max_length_unless_time_counts(read):
    fleet = table("vehicles", "Range", "90")
    assert read(**fleet).vehicles == (Vehicle("van", capacity=9, max_length=90),)
    assert read(**fleet, max_length=5).vehicles == (Vehicle("van", capacity=9, max_length=5),)
    assert read(**fleet, columns={"max_length": ""}).vehicles == (Vehicle("van", capacity=9),)
    assert read(**fleet, **table("customers", "Service (min)", "5")).vehicles[0].max_distance == 90


@pytest.mark.parametrize("header", ["Unloading (min)", "Time on site (min)", "Stop duration (min)"])
def test_service_has_many_names(read, header):
    assert read(**table("customers", header, "12")).customers[0].service == 12

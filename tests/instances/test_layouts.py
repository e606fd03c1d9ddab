"""The samples hold the same three customers and two depots in each layout."""

from dataclasses import replace

import pytest

from lrpmodels import Customer, Depot, Distance, InputError, Instance, Vehicle
from lrpmodels.instances import read_instance, read_two_files

CUSTOMERS = (
    Customer("C1", x=3, y=4, demand=400),
    Customer("C2", x=11, y=1, demand=500),
    Customer("C3", x=7.5, y=-2, demand=600),
)
DEPOTS = (
    Depot("D1", x=0, y=0, opening_cost=100, capacity=1500),
    Depot("D2", x=10, y=0, opening_cost=120.5, capacity=2500),
)
FLEET = (Vehicle("V1", capacity=1200, cost=7),)
WHOLE = Distance(scale=100, rounding="ceil")


def test_prodhon(edited):
    assert read_instance(edited("prodhon.txt")) == Instance(
        DEPOTS, CUSTOMERS, FLEET, distance=WHOLE, name="input"
    )
    assert read_instance(edited("prodhon.txt", "7\n\n0", "7\n\n1")).distance == Distance()


@pytest.mark.parametrize(("old", "new"), [("10\t0\n", "10 0 .0 0.000\n"), ("400\n500\n600", "400 5e2 600.")])
def test_prodhon_takes_padded_depots_and_numbers_that_share_a_line(edited, old, new):
    assert read_instance(edited("prodhon.txt")) == read_instance(edited("prodhon.txt", old, new))


@pytest.mark.parametrize(("flag", "rounding"), [(0, "none"), (1, "ceil"), (2, "nearest")])
def test_akca(edited, flag, rounding):
    depots = [replace(depot, unit_cost=0.25) for depot in DEPOTS]
    expected = Instance(depots, CUSTOMERS, FLEET, distance=Distance(rounding=rounding), name="input")
    assert read_instance(edited("akca.txt", "999.5\t1", f"999.5\t{flag}")) == expected


def test_cordeau(edited):
    assert read_instance(edited("cordeau.txt")) == Instance(
        [Depot("D1", x=0, y=0, max_routes=4), Depot("D2", x=10, y=0, max_routes=4)],
        [replace(customer, service=time) for customer, time in zip(CUSTOMERS, (2, 0, 5), strict=True)],
        [Vehicle("V1", capacity=1200, max_length=90)],
        name="input",
    )
    unlimited = read_instance(edited("cordeau.txt", "90 1200\n90 1200", "0 1200\n0 1200"))
    assert unlimited.vehicles[0].max_length is None


def test_schneider(edited):
    expected = Instance(DEPOTS, CUSTOMERS, FLEET, distance=WHOLE, name="three")
    assert read_instance(edited("schneider.json")) == expected


def test_sections_with_a_matrix(edited):
    matrix = [[0, 10, 5, 11, 8], [12, 0, 8, 1.5, 3], [6, 9, 0, 9, 7], [11, 2, 8, 0, 4], [8, 3, 7, 5, 0]]
    depots = [replace(DEPOTS[0], max_routes=2), replace(DEPOTS[1], max_routes=3)]
    expected = Instance(depots, CUSTOMERS, FLEET, distance=Distance(matrix=matrix), name="three in Zürich")
    assert read_instance(edited("sections.txt")) == expected
    assert read_instance(edited("sections.txt", "0 10 5 11 8", "0 1e1 5\n11 8")) == expected
    assert read_instance(edited("sections.txt", "DEPOTS : 2", "COMMENT: a: b\ndepots:2")) == expected


def test_sections_with_coordinates_round_to_one_decimal(edited):
    path = edited("sections.txt", "FULL_MATRIX", "COORDS")
    path.write_bytes(path.read_bytes().split(b"DISTANCE_SECTION")[0] + b"EOF")
    # The square root of 7.5² + 2² is 7.762.
    assert read_instance(path).arc_lengths(0, 4) == 7.8


def test_two_files_leave_out_the_unit_cost_unless_asked(sample, capsys):
    files = sample("customers.txt"), sample("depots.txt")
    assert read_two_files(*files, 1200, vehicle_cost=7) == Instance(
        DEPOTS, CUSTOMERS, FLEET, name="customers"
    )
    assert "unit costs in the last column are ignored" in capsys.readouterr().err
    assert [depot.unit_cost for depot in read_two_files(*files, 1200, unit_costs=True).depots] == [0.25, 0.5]
    assert read_two_files(*files, 1200, unit_costs=False).depots == DEPOTS
    assert capsys.readouterr().err == ""


def test_two_files_take_a_header_and_quoted_cells(sample, edited):
    customers = edited("customers.txt", "1 3 4 400", 'ID X Y Demand\n"1"\t"3"\t"4"\t"400"')
    assert read_two_files(customers, sample("depots.txt"), 1200).customers == CUSTOMERS


def test_two_files_in_the_wrong_order(sample):
    with pytest.raises(
        InputError, match=r"depots\.txt, line 1: customer C1 needs the columns 'id x y demand'"
    ):
        read_two_files(sample("depots.txt"), sample("customers.txt"), 1200)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        (
            "prodhon.txt",
            "3\n",
            "4\n",
            "line 11: customer 4 of 4 needs the columns 'x y', but the line is '1200'",
        ),
        ("prodhon.txt", "3\n", "2\n", "line 9: the vehicle capacity should stand alone here"),
        ("prodhon.txt", "3\n", "99999999999999\n", "line 1: the number of customers is above 1,000,000"),
        ("prodhon.txt", "3\n", "0\n", "line 1: the number of customers must be above 0"),
        ("prodhon.txt", "3\n", "2.5\n", "line 1: the number of customers must be a whole number"),
        ("prodhon.txt", "10\t0", "10 0 5 0", "line 5: depot 2 of 2 needs the columns 'x y'"),
        (
            "prodhon.txt",
            "7.5",
            "7,5",
            "line 9: customer 3 of 3: x must be a number, not '7,5'; write decimals",
        ),
        ("prodhon.txt", "\n500", "\n-500", "line 17: the demand of customer C2 must not be negative"),
        ("prodhon.txt", "600", "nan", "line 18: the demand of customer C3 must be a number, not 'nan'"),
        ("prodhon.txt", "600", "6_00", "line 18: the demand of customer C3 must be a number"),
        ("prodhon.txt", "600", "1e999", "line 18: the demand of customer C3 must be a finite number"),
        ("prodhon.txt", "7\n\n0", "7", "line 23: the file ends before the last number"),
        (
            "prodhon.txt",
            "7\n\n0",
            "7\n\n2",
            "line 25: the last number (0 for whole costs, 1 for real ones) must",
        ),
        ("prodhon.txt", "7\n\n0", "7\n\n0\n5", "line 26: the file should end after the 0 or 1"),
        ("akca.txt", "999.5\t1", "999.5\t3", "line 2: rounding (0 none, 1 ceil, 2 nearest) must be between"),
        ("akca.txt", "3\t2\t", "4\t2\t", "line 6: customer C4 needs the columns 'id x y demand'"),
        ("akca.txt", "3\t2\t", "3\t3\t", "line 7: the file ends before depot 3 of 3"),
        ("akca.txt", "3\t2\t", "3\t1\t", "line 7: the file should end after 1 depots"),
        ("akca.txt", "\t0.25", "", "line 1: the header needs the columns"),
        ("akca.txt", "2\t11", "1\t11", "line 4: the customer id 1 is also on line 3"),
        ("akca.txt", "\t1500", "\t-1", "line 6: depot D1: capacity must not be negative"),
        ("cordeau.txt", "2 4 3", "4 4 3", "line 1: of Cordeau's problem types only 2"),
        ("cordeau.txt", "90 1200\n1", "90 1100\n1", "line 3: these limits differ from the first depot's"),
        ("cordeau.txt", "10  0 0   0 0 0", "10 0 0 7 0 0", "line 8: a depot should stand here"),
        ("cordeau.txt", "10  0 0   0 0 0", "10 0", "line 8: this depot's line is shorter"),
        (
            "sections.txt",
            "CUSTOMERS : 3",
            "CUSTOMERS : 4",
            "line 11: CUSTOMER_SECTION has 3 lines, but line 3",
        ),
        (
            "sections.txt",
            "VEHICLE_CAPACITY",
            "VEHICLE_CAPACTY",
            "line 5: 'VEHICLE_CAPACTY' is no key or section",
        ),
        ("sections.txt", "VEHICLE_CAPACITY : 1200", "", "line 21: the file ends without VEHICLE_CAPACITY"),
        ("sections.txt", "1200", "1 200", "line 5: VEHICLE_CAPACITY must be one number"),
        ("sections.txt", "DEPOTS : 2", "DEPOTS : 2\nDEPOTS : 2", "line 5: DEPOTS is also on line 4"),
        ("sections.txt", "FULL_MATRIX", "COORDS", "line 15: a DISTANCE_SECTION needs"),
        ("sections.txt", "FULL_MATRIX", "GEO", "line 7: DISTANCE_FORMAT must be COORDS or FULL_MATRIX"),
        ("sections.txt", "1500 2", "1500 2.5", "line 9: depot D1: max_routes must be a whole number"),
        ("sections.txt", "1.5 3\n6", "1.5\n3 6", "line 17: this row of the matrix has 4 entries, not 5"),
        ("sections.txt", "8 3 7 5 0\n", "", "line 15: the matrix has 20 entries"),
        ("sections.txt", "1.5 3", "1.5.1 3", "line 17: distance 4 on this line must be a number"),
        ("sections.txt", "1.5 3", "-1 3", "line 17: distance 4 on this line must not be negative"),
        ("sections.txt", "EOF", "", "line 20: the file ends without the line EOF"),
        ("sections.txt", "EOF", "EOF\n1", "line 22: the file should end at EOF"),
        ("schneider.json", "120.5", "-1", "line 9: depot D2: opening_cost must not be negative"),
        ("schneider.json", '"costs": 100', '"cost": 100', "line 8: depot D1 has the unknown key 'cost'"),
        ("schneider.json", '"x": 11', '"x": null', "line 4: customer C2 has y but no x"),
        ("schneider.json", "1200", '"big"', "line 13: vehicle V1: capacity must be a number"),
        ("schneider.json", '"schneider"', '"tuzun"', "line 12: type must be 'schneider'"),
        ("customers.txt", "", "", "line 1: this looks like a file of only customers or only depots"),
        ("depots.txt", "", "", "line 1: this looks like a file of only customers or only depots"),
        (
            "customers.txt",
            "1 3 4 400",
            "id,x,y,demand",
            "line 1: no instance layout starts with 'id,x,y,demand'",
        ),
        ("hgamp.txt", "", "", "line 1: this is a solution, but an instance is needed here"),
        ("result-1.json", "", "", "line 1: this is a solution, but an instance is needed here"),
    ],
)
def test_errors_name_line_and_cause(edited, refusal, name, old, new, message):
    assert refusal(edited(name, old, new)).startswith(message)


def test_cordeaus_zero_is_no_limit(edited):
    instance = read_instance(edited("cordeau.txt", "90 1200\n90 1200", "0 0\n0 0"))
    assert instance.vehicles == (Vehicle("V1", capacity=None),)


def test_cordeaus_depots_may_not_differ_in_length_alone(edited, refusal):
    assert refusal(edited("cordeau.txt", "90 1200", "80 1200")).startswith("line 3: these limits differ")


def test_a_section_longer_than_its_count_is_refused(edited, refusal):
    path = edited("sections.txt", "CUSTOMERS : 3", "CUSTOMERS : 2")
    assert refusal(path) == "line 11: CUSTOMER_SECTION has 3 lines, but line 3 says CUSTOMERS : 2"


def test_options_replace_what_the_file_says(sample):
    instance = read_instance(sample("instance-1.json"), name="mine", max_depots=1, cost_per_distance=0)
    assert (instance.name, instance.max_depots, instance.cost_per_distance) == ("mine", 1, 0)

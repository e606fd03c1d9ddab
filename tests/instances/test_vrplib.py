from pathlib import Path

import pytest

from lrpmodels import InputError, check, read_instance, solve
from lrpmodels.instances.layouts.detection import parse_instance, parse_solution

FILE = Path(__file__).parents[1] / "data" / "inputs" / "cvrp.vrp"
TEXT = FILE.read_text()
MATRIX = [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]


def changed(old, new):
    assert old in TEXT
    return parse_instance(TEXT.replace(old, new, 1))


def explicit(form, entries, text=TEXT):
    text = text.replace("EUC_2D", f"EXPLICIT\nEDGE_WEIGHT_FORMAT : {form}")
    return parse_instance(text.replace("DEMAND_SECTION", f"EDGE_WEIGHT_SECTION\n{entries}\nDEMAND_SECTION"))


def test_the_optimum():
    assert solve(read_instance(FILE)).cost == 34


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("2 4\n3 5", "3 5\n2 4"),
        ("2 3 4\n3 6 8", "3 6 8\n2 3.0 4e0"),
        ("EOF", ""),
        ("DEPOT_SECTION\n1\n-1\n", ""),
        ("TYPE : CVRP", "COMMENT: (no EOF, one DEPOT_SECTION: 34)\ntype:\tcvrp\t"),
        ("DEMAND_SECTION", "DEMAND_SECTION :"),
    ],
)
def test_other_ways_to_write_it(old, new):
    assert changed(old, new) == read_instance(FILE)


@pytest.mark.parametrize(
    ("kind", "lengths"),
    [
        ("EUC_2D", [4, 6]),
        ("CEIL_2D", [5, 7]),
        ("FLOOR_2D", [4, 6]),
        ("EXACT_2D", [18**0.5, 37**0.5]),
        ("MAN_2D", [6, 7]),
        ("ATT", [2, 2]),
    ],
)
def test_roundings(kind, lengths):
    assert changed("EUC_2D", kind).arc_lengths([1, 2], 3).tolist() == pytest.approx(lengths)


def test_nearest_is_not_floor():
    text = TEXT.replace("2 3 4", "2 2 2")
    assert [parse_instance(text.replace("EUC", kind)).arc_lengths(0, 1) for kind in ("EUC", "FLOOR")] == [
        3,
        2,
    ]


@pytest.mark.parametrize(
    ("forms", "entries"),
    [
        ("FULL_MATRIX", "0 1 2 3 1 0\n4 5 2 4 0 6 3 5\n6 0"),
        ("LOWER_ROW UPPER_COL", "1\n2 4\n3 5 6"),
        ("UPPER_ROW LOWER_COL", "1 2 3 4\n5 6"),
        ("LOWER_DIAG_ROW UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_ROW LOWER_DIAG_COL", "0 1 2 3\n0 4 5\n0 6\n0"),
    ],
)
def test_forms_of_a_matrix(forms, entries):
    for form in forms.split():
        assert explicit(form, entries).distance_matrix().tolist() == MATRIX
        with pytest.raises(InputError, match=f"entries, but {form} for 4 nodes has"):
            explicit(form, f"{entries} 7")


def test_a_depot_that_is_not_the_first_node_takes_its_arcs_along():
    text = TEXT.replace("1 0\n2 4", "1 4\n2 0").replace("1\n-1", "2\n-1")
    instance = explicit("FULL_MATRIX", " ".join(map(str, range(16))), text)
    assert instance.distance_matrix()[0].tolist() == [5, 4, 6, 7]
    assert (instance.depots[0].x, [customer.demand for customer in instance.customers]) == (3, [4, 5, 6])


def test_limits_are_honoured():
    instance = changed("CAPACITY : 10", "CAPACITY : 10\nVEHICLES : 2\nDISTANCE : 50.5\nSERVICE_TIME : 3")
    assert (instance.vehicles[0].count, instance.vehicles[0].max_length) == (2, 50.5)
    assert [customer.service for customer in instance.customers] == [3, 3, 3]
    instance = changed("DEPOT_SECTION", "SERVICE_TIME_SECTION\n1 0\n2 7\n3 8\n4 9\nDEPOT_SECTION")
    assert [customer.service for customer in instance.customers] == [7, 8, 9]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("DEPOT_SECTION", "RELEASE_TIME_SECTION\nDEPOT_SECTION", "line 16.*'RELEASE_TIME_SECTION' cannot be"),
        ("CAPACITY", "SCALE : 10\nCAPACITY", "line 5.*'SCALE' cannot be honoured"),
        ("CVRP", "OVRP", "line 2: TYPE must be .* not 'OVRP'"),
        ("EUC_2D", "GEO", "line 4: EDGE_WEIGHT_TYPE must be .* not 'GEO'"),
        ("CAPACITY : 10", "CAPACITY : 10\nCAPACITY : 9", "line 6: CAPACITY is also on line 5"),
        ("3 5\n", "2 5\n", "line 14: node 2 is also on line 13"),
        ("3 5\n", "3 five\n", "line 14: node 3: demand must be a number"),
        ("3 5\n", "", "DEMAND_SECTION has 3 lines, but line 3 says DIMENSION : 4"),
        ("1\n-1", "2\n-1", "node 2 is a depot, so its demand must be 0"),
        ("DEPOT_SECTION\n1\n-1\nEOF", "", "was it cut short"),
    ],
)
def test_refusals(old, new, message):
    with pytest.raises(InputError, match=message):
        changed(old, new)


def test_a_solution():
    instance, text = read_instance(FILE), "Route #1: 1 2\nRoute #2:\nRoute #3:\t3\nCost 34\n"
    verdict = check(instance, parse_solution(text, instance))
    assert (verdict.feasible, verdict.cost) == (True, 34)
    with pytest.raises(InputError, match="line 3: there is no customer 4"):
        parse_solution(text.replace("\t3", " 4"), instance)
    with pytest.raises(InputError, match="this is a solution"):
        parse_instance(text)

import math

import pytest

CUSTOMERS, DEPOTS = "id,name,demand\n007,Bakery,1\nb,Bar,1\n", "id\nN\n"
GRID = "from/to,N,007,b\nN,0,1,2\n007,3,0,4\nb,5,6,0\n"
LIST = "from,to,km\nN,007,1\nN,b,2\n007,N,3\n007,b,4\nb,N,5\nb,007,6\n"
EXPECTED = [[0, 1, 2], [3, 0, 4], [5, 6, 0]]


@pytest.fixture
def lengths(read):
    return lambda matrix, customers=CUSTOMERS, depots=DEPOTS: read(
        customers, depots, matrix=matrix
    ).distance.matrix.tolist()


@pytest.mark.parametrize(
    "matrix",
    [
        GRID,
        LIST,
        ",b,N,007\n007,4,3,\nb,-,5,6\nN,2,,1\n",  # rows and columns in different orders
        "Road distances\n\n" + GRID.replace(",", ";").replace("4", "4,0"),
        "N,007,b,from\n0,1,2,N\n3,0,4,007\n5,6,0,b\n",
        GRID.replace("007", "7").replace("N", " n"),
        GRID.replace("007", "Bakery").replace("b", "customer b"),
        ",N,007,7,b\nN,0,1,9,2\n7,9,9,0,9\n007,3,0,9,4\nb,5,6,9,0\nTotal,8,7,18,6\n",
        "0,1,2\n3,0,4\n5,6,0\n",
        "0 1 2\n3 0 4\n5 6 0\n",
        LIST.replace("from,to,km", "Origin ID,Destination ID,Road distance") + "N,007,1\nN,far,9\n",
    ],
)
def test_every_form_gives_the_same_matrix(lengths, matrix):
    assert lengths(matrix) == EXPECTED


@pytest.mark.parametrize(
    "matrix", [",N,007,b\nN,0\n007,1,0\nb,2,4,0\n", "from,to,km\n007,N,1\nb,N,2\n007,b,4\n"]
)
def test_half_a_matrix_is_mirrored_aloud(lengths, matrix, capsys):
    assert lengths(matrix) == [[0, 1, 2], [1, 0, 4], [2, 4, 0]]
    assert "one direction only" in capsys.readouterr().err


def test_a_one_way_ring_is_not_mirrored(lengths, capsys):
    inf = math.inf
    assert lengths("from,to,km\nN,007,1\n007,b,2\nb,N,3\n") == [[0, 1, inf], [inf, 0, 2], [3, inf, 0]]
    assert "3 blank or absent distance(s) are missing links" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (
            GRID.replace("007", "x9"),
            "no column for 'customer 007'; these labels are no id or name: 'from/to', 'x9'",
        ),
        (GRID.replace("b,5,6,0\n", ""), "no row for 'customer b'"),
        (GRID + "b,5,7,0\n", "line 5: the label 'b' is there twice"),
        (GRID.replace("4", "-1"), "line 3, column 'b': a distance must be from 0"),
        (GRID.replace("4", "far"), "line 3, column 'b': 'far' is not a number"),
        (GRID.replace("4", "4,5"), "line 3: the line has 5 cells"),
        (GRID.replace("4", '"4,500"'), "may be 4.5 or 4500"),
        (GRID.replace("from/to", "to/from"), "suggests that columns are origins"),
        (LIST.replace("b,N", ",N"), "line 6, column 'from': a distance needs both of its ends"),
        (LIST + "N,b,3\n", "line 8, column 'km': 'N' to 'b' has another distance above"),
        ("from,to,km,minutes\nN,b,1,2\n", "distance may be any of the columns 'km', 'minutes'"),
        ("0,1\n1,0\n", "no column for"),
    ],
)
def test_a_doubtful_matrix_stops(refused, matrix, message):
    assert message in refused(CUSTOMERS, DEPOTS, matrix=matrix)


def test_numbers_as_labels(lengths, refused):
    homes = "id,demand\n1,1\n2,1\n"
    assert lengths(",2,1,0\n2,0,6,5\n1,4,0,3\n0,2,1,0\n", homes, "id\n0\n") == EXPECTED
    # As wide as a matrix without labels, but a place is missing.
    assert "no column for 'depot 3'" in refused(homes, "id\n3\n", matrix=",1,2\n1,0,4\n2,6,0\n")
    assert "'depot 1', 'customer 1'" in refused(homes, "id\n1\n", matrix=",1,2\n1,0,4\n2,6,0\n")


def test_a_town_may_be_both_depot_and_customer(lengths):
    assert lengths(",b,007\nb,0,6\n007,4,0\n", depots="id\nb\n") == [[0, 6, 0], [4, 0, 4], [0, 6, 0]]


def test_zeros_are_no_way_to_leave_half_out(refused):
    matrix = "0,0,0,0\n1,0,0,0\n2,3,0,0\n4,5,6,0\n"
    assert "one half of the matrix is all zeros" in refused(CUSTOMERS + "c,,1\n", DEPOTS, matrix=matrix)


def test_a_matrix_has_no_scale_and_keeps_its_unit(refused):
    assert "cannot go with scale" in refused(CUSTOMERS, DEPOTS, matrix=GRID, scale=2)
    assert "km for the distances" in refused(CUSTOMERS, DEPOTS, "capacity,max hours\n5,8\n", LIST)

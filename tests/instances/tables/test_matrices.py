import json
import math
import re
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

from lrpmodels import InputError, read_tables, solve

INPUTS = Path(__file__).parents[2] / "data" / "inputs"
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
        '"N" "007" "b"\n"N" 0 1 2\n"007" 3 0 4\n"b" 5 6 0\n',  # as R writes it
        "N;007;b;\nN;0;1,0;2\n007;3;0;4\nb;5;6;0\n",
        "N,007,b,\n0,1,2,N\n3,0,4,007\n5,6,0,b\n",
        *(
            LIST.replace("from,to,km", header)
            for header in (
                "InputID,TargetID,Distance",
                "Départ,Arrivée,km",
                "van,naar,afstand",
                "Origin,Name,km",
            )
        ),
        LIST.replace("N,b", "n,B").replace("from,to", "ORIGINID,DESTINATIONNAME"),
        json.dumps(EXPECTED),
        json.dumps({"code": "Ok", "distances": EXPECTED}),
        LIST.replace("from,to,km", "Origin ID,Destination ID,Road distance") + "N,007,1\nN,far,9\n",
    ],
)
def test_every_form_gives_the_same_matrix(lengths, matrix):
    assert lengths(matrix) == EXPECTED


@pytest.mark.parametrize(
    "matrix",
    [
        ",N,007,b\nN,0\n007,1,0\nb,2,4,0\n",
        "from,to,km\n007,N,1\nb,N,2\n007,b,4\n",
        "1\n2 4\n",
        "1,0\n2,0;4,0\n",
        "0\n1 0\n2 4 0\n",
        "1 2\n4\n",
        "0 1 2\n0 4\n0\n",
        ",,\n1,,\n2,4,\n",
        ",1,2\n,,4\n,,\n",
        "0,1,2\n,0,4\n,,0\n",
        "1,2\n,4\n",
    ],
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
        ("from,to,km,miles\nN,b,1,2\n", "distance may be any of the columns 'km', 'miles'"),
        ("0,1\n1,0\n", "its 2 lines are neither a square"),
        ("1\n2 4\n5 6 7\n", "its 3 lines are neither a square"),
        ("0\n1 0\n", "its 2 lines are neither a square"),
        ("N,007,b\nN,1,2\n007,0,4\nb,6,0\n", "no column of labels"),
        (LIST.replace("from,to,km", "p,q,r"), '--column "matrix.from=HEADER"'),
        (LIST.replace("from,to,km\n", ""), "as a list, the matrix needs from, to and distance"),
        (f"```json\n{EXPECTED}\n```", "remove the Markdown fence"),
        (LIST.replace("km", "score"), "is 'distance'; name its columns"),
        (json.dumps({"code": "TooBig", "message": "Too many"}), "OSRM answered 'TooBig'"),
        (json.dumps({"code": "Ok", "durations": EXPECTED}), "annotations=distance,duration"),
        (json.dumps({"code": "Ok", "distances": EXPECTED[:1]}), "must have 3 rows of 3 numbers"),
        (json.dumps({"code": "Ok", "distances": EXPECTED}).replace("4", '"far"'), "row 2, column 3"),
        (json.dumps({"code": "Ok", "distances": EXPECTED})[:-9], "was it cut short?"),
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


def solved(matrix, **options):
    tables = (INPUTS / "customers.csv", INPUTS / "depots.csv")
    return solve(
        read_tables(*tables, matrix=INPUTS / matrix, vehicle_capacity=8, **options), method="brute-force"
    )


@pytest.mark.parametrize(
    ("matrix", "cost", "notice"),
    [
        ("od-depot-to-customer.csv", 91, "no route can have two stops"),
        ("no-corner.tsv", 71, "matched by label"),
        ("bare-lower-row.txt", 72, "in a lower triangle"),
        ("od-name-destination.csv", 71, "from 'name' to 'DestinationName'"),
        ("osrm-table.json", 71, "the 'durations' are read in sec"),
        ("matrix-intmax.csv", 2147483709, 'looks like "no road", but is taken as a length'),
    ],
)
def test_files_as_other_programs_write_them(matrix, cost, notice, capsys):
    assert solved(matrix).cost == cost
    assert notice in capsys.readouterr().err


def test_a_customer_with_no_road_cannot_be_served():
    assert solved("matrix-intmax.csv", no_link=2147483647).status == "infeasible"


@pytest.mark.parametrize("form", [GRID, LIST, json.dumps(EXPECTED)])
@pytest.mark.parametrize(
    "number", ["999", "99999", "1e9", "2147483.647", "-1", "1e30", "9223372036854775807"]
)
def test_the_advice_on_a_number_for_no_road_works(read, form, number, capsys):
    matrix = form.replace("4", number)
    try:
        read(CUSTOMERS, DEPOTS, matrix=matrix)
        said = capsys.readouterr().err
    except InputError as error:
        said = str(error)
    advised = float(re.search(r"--no-link ([^,]+),", said)[1])
    instance = read(CUSTOMERS, DEPOTS, matrix=matrix, no_link=advised)
    assert instance.distance.matrix.tolist() == [[0, 1, 2], [3, 0, math.inf], [5, 6, 0]]


def test_nines_stand_out_by_their_number_but_a_long_road_does_not(lengths, capsys):
    lengths("0,9999,20000\n9999,0,9999\n21000,15000,0\n")
    assert "3 distance(s) are 9999" in capsys.readouterr().err
    lengths("0,999,800\n1000,0,35\n810,30,0\n")
    lengths("9999,1,2\n3,9999,4\n5,6,9999\n")  # nobody drives the diagonal
    assert "no road" not in capsys.readouterr().err


@pytest.mark.parametrize(
    "matrix", [",007,b\nN,1,2\n", "shop,N\n007,1\nb,2\n", "von;nach;km\n007;N;1\nb;N;2\n"]
)
def test_distances_from_depots_alone_allow_single_stops(lengths, matrix, capsys):
    assert lengths(matrix) == [[0, 1, 2], [1, 0, math.inf], [2, math.inf, 0]]
    assert "no route can have two stops" in capsys.readouterr().err


def test_the_columns_of_a_list_can_be_named(read):
    columns = {"matrix.from": "q", "matrix.to": "p", "matrix.distance": "r"}
    instance = read(CUSTOMERS, DEPOTS, matrix=LIST.replace("from,to,km", "p,q,r"), columns=columns)
    assert instance.distance.matrix.T.tolist() == EXPECTED


def test_a_null_in_a_reply_is_no_road_and_is_not_mirrored(lengths):
    reply = json.dumps({"code": "Ok", "distances": [[0, 1], [None, 0]]})
    assert lengths(reply, "id,demand\na,1\n") == [[0, 1], [math.inf, 0]]


def test_a_reply_in_another_order_is_refused(read, refused):
    def reply(*points):
        ends = [{"location": point} for point in points]
        return json.dumps({"code": "Ok", "distances": EXPECTED, "sources": ends, "destinations": ends})

    depot, first, second = [-3.5, 40.75], [-3.5, 40.5], [-3.75, 40.25]
    assert read(matrix=reply(depot, first, second)).distance.matrix.tolist() == EXPECTED
    assert "source 1 lies at 'customer a', not at 'depot N'" in refused(matrix=reply(first, second, depot))


def test_blocks_share_their_mark_their_unit_and_their_arcs(lengths, refused, monkeypatch):
    monkeypatch.setattr("lrpmodels.instances.tables.lengths._BLOCK", 1)
    assert lengths("0;1.250;2\n3;0;4\n5;6,5;0\n") == [[0, 1250, 2], [3, 0, 4], [5, 6.5, 0]]
    assert "does not fit" in refused(CUSTOMERS, DEPOTS, matrix="0;1.5;2\n3;0;4\n5;6,5;0\n")
    assert "but above km" in refused(CUSTOMERS, DEPOTS, matrix="0;1 km;2\n3;0;4\n5;6 mi;0\n")
    assert "line 8, column 'km': 'N' to 'b' has" in refused(CUSTOMERS, DEPOTS, matrix=LIST + "N,b,3\n")


@pytest.mark.parametrize("form", ["labelled", "bare", "lower"])
def test_a_long_grid_is_not_held_as_cells(read, monkeypatch, form):
    """Its cells would take over 60 bytes each."""
    monkeypatch.setattr("lrpmodels.instances.tables.lengths._BLOCK", 1000)
    monkeypatch.setattr("lrpmodels.instances.tables.delimited._SAMPLE", 5000)
    monkeypatch.setattr("lrpmodels.instances.tables.grids.HEADER_DEPTH", 10)
    monkeypatch.setattr("lrpmodels.instances.tables.matrices._HEAD", 12)
    monkeypatch.setattr("lrpmodels.instances.files.MOST_BYTES", 500_000)  # the size of its buffer
    ids = [f"p{node}" for node in range(200)]
    expected = 12.5 * abs(np.subtract.outer(range(200), range(200)))
    rows = [[str(length).replace(".", ",") for length in row] for row in expected]
    if form == "labelled":
        rows = [["", *ids], *([label, *row] for label, row in zip(ids, rows, strict=True))]
    elif form == "lower":
        rows = [row[:index] for index, row in enumerate(rows)]
    text = "\n".join(map(";".join, rows)).encode()
    read()  # imports do not count
    tracemalloc.start()
    instance = read("id,demand\n" + ",1\n".join(ids[1:]) + ",1", "id\np0\n", matrix=text)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert np.array_equal(instance.distance.matrix, expected)
    assert peak < 60 * expected.size

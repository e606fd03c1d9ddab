"""Text files as programs and people save them."""

import csv
import io

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from lrpmodels import Customer, read_tables

TABLE = "id,name,lat,lon,demand\n007,Café,40.5,-3.5,1250.5\nb,Bar,40.25,-3.75,20\n"
EXPECTED = (
    Customer("007", name="Café", lat=40.5, lon=-3.5, demand=1250.5),
    Customer("b", name="Bar", lat=40.25, lon=-3.75, demand=20),
)


@pytest.mark.parametrize(
    "content",
    [
        *(TABLE.replace(",", separator) for separator in (";", "\t", "|", ", ", "   ")),
        *(TABLE.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", ",,\n", "\n,,,,\n \n")),
        *(TABLE.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        TABLE.replace(",", ";").replace(".", ",").replace("1250", "1.250"),
        "sep=~\n" + TABLE.replace(",", "~"),
        "Customer demand, by id and name\n\n" + TABLE,
        "```csv\n" + TABLE + "```",
        TABLE + "Source: our books\n",
        TABLE + "Total,,,,1270.5\n",
        TABLE + ",Grand total,80.75,-7.25,1270.5\n",
        TABLE.replace("\nb", "\nSubtotal,,,,1250.5\nid,name,lat,lon,demand\nb"),
        TABLE.replace("\n007", "\n,,deg,deg,kg\n007"),
        TABLE.replace("007", '="007"'),
        TABLE.replace("é", "e\u0301").replace("Bar", "\xa0Bar "),
    ],
)
def test_the_same_customers_come_out(read, content):
    assert read(content).customers == EXPECTED


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1250.5", "1,250.5", "line 2: the line has 6 cells, but the header has 5"),
        ("Café", '"Café', "line 2: a double quote opens a value here"),
        ("b,Bar", "007,Bar", "line 3, column 'id': the id '007' is also in line 2"),
        ("b,Bar", ",Bar", "line 3, column 'id': the id is blank"),
        (",20", ",-20", "line 3, column 'demand': demand must not be negative"),
        (",20", "", "line 3, column 'demand': demand is blank"),
        ("40.25", "", "line 3, column 'lat': lat is blank"),
        (
            "40.25",
            "140.25",
            "line 3, column 'lat': lat must be between -90 and 90, but is 140.25; are lat and lon",
        ),
        ("-3.75", "-375", "line 3, column 'lon': lon must be between -180 and 180"),
        ("Café,40.5,-3.5,1250.5\nb,Bar,40.25", '"Ca\nfé",1,1,1\n\nb,Bar,north', "line 5, column 'lat'"),
        (",20\n", ",20\nTotal,,40.375,-3.625,1270.5", "line 4: the line may be a total or a record"),
        ("lon", "height", "no filled column is lon"),
        ("demand", "Demand Madrid", '--column "demand=Demand Madrid"'),
        ("id,name,lat,lon,demand\n", "", "line 1: no line is a header"),
        (TABLE[TABLE.index("007") :], "", "there are no customers below the header"),
        (TABLE, '{"customers": []}', "this is JSON"),
    ],
)
def test_a_fault_is_named(refused, old, new, message):
    assert message in refused(TABLE.replace(old, new))


def test_a_customer_may_be_called_total(read, refused):
    assert read(TABLE + "c,Total,40.3,-3.6,5\n").customers[2].name == "Total"
    assert "line 4, column 'lat': lat is blank" in refused(TABLE + "c,Total,,,5\n")
    assert "line 4, column 'lat': lat is blank" in refused(
        "name,lat,lon,demand\na,1,1,1\nb,1,1,1\nTotal Gym,,,5"
    )


def test_subtotals_means_and_totals_without_a_label(read, refused, capsys):
    rows = "name,x,y,demand\na,1,1,1\nb,2,1,2\nNorth total,,,3\nc,3,1,4\nd,4,1,8\nSouth total,,,12\n"
    assert [it.id for it in read(rows + "Total demand,,,15", "x,y\n0,0").customers] == list("abcd")
    assert "may be a total" in refused(rows + "Average,2.5,1,3.75", "x,y\n0,0")
    read(rows + "Yhteensä,10,4,15", "x,y\n0,0")
    assert "line 8, column 'demand': the last value is the sum" in capsys.readouterr().err


def test_a_depot_may_be_called_like_a_unit(read):
    assert [
        depot.id for depot in read(depots="id\nM\nL\n", matrix="0,1,1,1\n1,0,1,1\n1,1,0,1\n1,1,1,0").depots
    ] == ["M", "L"]


def test_a_total_of_vehicles_is_no_vehicle(read, refused):
    assert len(read(vehicles="type,capacity,count\nvan,5,2\ntruck,9,1\nTotal,19,3\n").vehicles) == 2
    assert "may be a total" in refused(vehicles="type,capacity\nvan,5\ntruck,9\nTotal,19\n")


def test_another_code_page_must_be_named(read, refused, capsys):
    content = TABLE.replace("Café", "Пекарня").encode("cp1251")
    read(content)
    assert "--encoding" in capsys.readouterr().err
    assert read(content, encoding="cp1251").customers[0].name == "Пекарня"
    assert read(TABLE, encoding="cp1251").customers == EXPECTED
    assert "name a code page" in refused(content, encoding="rot13")


def test_blanks_in_minor_columns_take_the_default_aloud(read, capsys):
    fleet = read(vehicles="type,capacity,range\nvan,5,90\ntruck,9,\n").vehicles
    assert [vehicle.max_length for vehicle in fleet] == [90, None]
    assert "line 3, column 'range': 1 blank cell(s) are read as no limit" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("tables", "warning"),
    [
        ({"depots": "lat,lon\n-3.5,40.5\n"}, "look swapped between customers and depots"),
        (
            {"customers": TABLE + "c,,-3.6,40.4,1\n"},
            "line 4, column 'lat': latitude and longitude look swapped",
        ),
        ({"customers": TABLE + "c,,0,0,1\n"}, "line 4, column 'lat': latitude and longitude are both 0"),
        (
            {"customers": "x,y,demand\n-3.7021,40.4312,1", "depots": "x,y\n-3.6812,40.4911"},
            "look like degrees",
        ),
        ({"depots": "lat,lon\n52.5,13.4\n"}, None),  # far, but no nearer if swapped
    ],
)
def test_odd_coordinates_get_a_warning(read, capsys, tables, warning):
    read(**tables)
    said = capsys.readouterr().err
    assert warning in said if warning else "swapped" not in said


def test_both_kinds_of_coordinates_need_a_metric(read, refused):
    tables = "x,y,lat,lon,demand\n3,4,1,1,1\n", "x,y,lat,lon\n0,0,1,1\n"
    assert "--metric" in refused(*tables)
    assert [read(*tables, metric=metric).arc_lengths(0, 1) for metric in ("manhattan", "haversine")] == [7, 0]


def test_barretos_layout_is_told_by_content(read):
    bare = read("7 3 4 20\n", "1 0 0 50 100 2\n", max_depots=1)
    table = read(
        "id\tx\ty\tdemand\n7\t3\t4\t20\n", "id,x,y,capacity,opening_cost,unit_cost\n1,0,0,50,100,2\n"
    )
    assert [(it.customers[0].id, it.depots[0].unit_cost) for it in (bare, table)] == [("C1", 0), ("7", 2)]


NAMES = (
    st.text("abÉ7 ,;|\"'=\t\n", min_size=1, max_size=6)
    .map(str.strip)
    .filter(lambda name: name and not name.startswith('="'))
)


@settings(max_examples=60)
@given(
    st.dictionaries(
        NAMES, st.tuples(st.integers(-9000, 9000), st.integers(0, 10**9)), min_size=1, max_size=4
    ),
    st.sampled_from(",;\t|"),
    st.sampled_from([",.", ".,", " ,"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.permutations(range(4)),
)
@example({"7\n,": (0, 10**8)}, ",", ",.", "utf-8", [3, 0, 2, 1])
def test_any_dialect_gives_the_values_that_were_written(
    tmp_path_factory, rows, separator, marks, encoding, order
):
    def typed(cents):
        return f"{cents / 100:,.2f}".translate(str.maketrans(",.", marks))

    lines = [
        ("Name", "Lat", "Lon", "Demand"),
        *((id, typed(lat), "1", typed(demand)) for id, (lat, demand) in rows.items()),
    ]
    csv.writer(text := io.StringIO(), delimiter=separator).writerows(
        [line[at] for at in order] for line in lines
    )
    path = tmp_path_factory.getbasetemp() / "dialect.csv"
    path.write_bytes(text.getvalue().encode(encoding))
    found = read_tables(path, path, vehicle_capacity=1).customers
    assert found == tuple(
        Customer(id, lat=lat / 100, lon=1, demand=demand / 100) for id, (lat, demand) in rows.items()
    )

import json
from dataclasses import replace

import openpyxl
import pytest

from lrpmodels import (
    Customer,
    Depot,
    InputError,
    Instance,
    Vehicle,
    read_instance,
    read_tables,
    write_instance,
)
from lrpmodels.instances import instance_to_text
from lrpmodels.instances.tables.saving import csv_bytes

ODD = {"matrix": [[1, 2.0], []], " é\u0301 _x0041_\x7f\n": {"=A1": None}, "": "12", "big": 2**70, "on": False}
INSTANCE = Instance(
    [Depot("D1", x=0, y=0, extra=ODD)],
    [Customer("C1", x=1, y=0, demand=1), Customer("C2", x=2, y=0, demand=1, extra={"kind": "café; a, b"})],
    [Vehicle("V1", capacity=5, extra={"range": 0.1 + 0.2})],
    name="odd",
    extra=ODD,
)


def customers(header, *cells):
    return f"id;lat;lon;demand;{header}\n" + "".join(f"c{at};40;-3;1;{it}\n" for at, it in enumerate(cells))


@pytest.mark.parametrize("file", ["odd.json", "odd.xlsx"])
def test_a_file_keeps_extra_whole(tmp_path, file):
    write_instance(INSTANCE, tmp_path / file)
    assert instance_to_text(read_instance(tmp_path / file)) == instance_to_text(INSTANCE)
    assert json.loads(instance_to_text(INSTANCE))["extra"] == ODD


def test_a_workbooks_sheets_keep_it_as_csv(tmp_path):
    write_instance(INSTANCE, tmp_path / "odd.xlsx")
    book, parts = openpyxl.load_workbook(tmp_path / "odd.xlsx"), ("customers", "depots", "vehicles")
    for part in parts:
        (tmp_path / part).write_bytes(csv_bytes(list(book[part].values)))
    assert read_tables(*(tmp_path / part for part in parts), name="odd") == replace(INSTANCE, extra={})


def test_a_layout_that_cannot_hold_it_says_so(tmp_path):
    with pytest.raises(InputError, match="Prodhon's layout cannot hold extra"):
        write_instance(INSTANCE, tmp_path / "odd.dat")
    with pytest.raises(InputError, match="extra of the instance takes 40,009 characters"):
        write_instance(replace(INSTANCE, extra={"a": "a" * 40_000}), tmp_path / "long.xlsx")


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,5", "1.200,5", "80 kg", "-", "unlimited"], [1.5, 1200.5, 80, "absent", None]),
        (["food", "", "none"], ["food", "absent", "none"]),
        (["007", "12"], ["007", "12"]),
        (["TRUE", "false"], [True, False]),
        (["06:30", "1 PM"], [390, 780]),
        (["[1, 2.5]", "[unknown]"], [[1, 2.5], "[unknown]"]),
    ],
)
def test_a_named_column_gives_values_of_one_kind(read, cells, values):
    instance = read(customers("Own", *cells), extra="own")
    assert json.dumps([it.extra.get("own", "absent") for it in instance.customers]) == json.dumps(values)


def test_a_dataframe_keeps_its_lists_and_dicts(read):
    pandas = pytest.importorskip("pandas")
    own = {"a": [[1, 2], ["x"]], "b": [{"c": [0.5]}, True], "extra": [{"d": 1}, None]}
    frame = pandas.DataFrame({"lat": 40, "lon": -3, "demand": 1, **own})
    assert [it.extra for it in read(frame, extra=["a", "b"]).customers] == [
        {"a": [1, 2], "b": {"c": [0.5]}, "d": 1},
        {"a": ["x"], "b": True},
    ]


def test_a_named_column_is_no_built_in_rule_too(read, capsys):
    fleet = "Type,capacity,Range,extra: colour\nvan,30,80,red\n"
    assert read(vehicles=fleet).vehicles[0].max_length == 80
    (van,) = read(vehicles=fleet, extra={"vehicles.battery": "Range", "type": "Type"}).vehicles
    assert van == Vehicle("van", capacity=30, extra={"battery": 80, "colour": "red", "type": "van"})
    assert "extra['battery'] = 'Range'" in capsys.readouterr().err


def test_remarks_under_the_header_extra_are_not_used(read, capsys):
    assert read(customers("Extra", "ring twice")).customers[0].extra == {}
    assert "not used: 'Extra' (--extra keeps one for your own rules)" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (
            customers("Goods", "a"),
            {"extra": ["Good"]},
            "no table has a column 'Good' for extra; the headers are",
        ),
        (customers("a;a", "1;2"), {"extra": ["a"]}, "would fill the same place"),
        (customers("a", "1,250"), {"extra": ["a"]}, "line 2, column 'a': '1,250' may be 1.25 or 1250"),
        (customers("extra", "{}", "{kind}"), {}, "line 3, column 'extra': this is not valid JSON"),
        (customers("a", "1"), {"extra": {"fuel": 1.5}}, "names columns by their headers"),
        (customers("a", "1"), {"columns": {"extra.kind": "a"}}, "--extra KEY=HEADER"),
    ],
)
def test_bad_extra_is_refused(refused, table, options, message):
    assert message in refused(table, **options)


def test_an_instance_file_has_no_columns_to_name():
    with pytest.raises(InputError, match="--extra is for tables"):
        read_instance("tiny", extra=["kind"])

import importlib.util
import json
import os
from pathlib import Path

import pytest

from lrpmodels import InputError, read_instance, read_solution
from lrpmodels.instances import instance_to_dict, limits

ROWS = [["id", "lat", "lon", "demand"], ["a", 40.5, -3.5, 10]]
TINY = instance_to_dict(read_instance("tiny"))

_spec = importlib.util.spec_from_file_location("fuzz", Path(__file__).parents[2] / "tools" / "fuzz.py")
fuzz = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(fuzz)


def test_a_huge_file_is_refused_unread(tmp_path):
    (path := tmp_path / "huge.json").write_text(" " * 5000)
    os.truncate(path, limits.MOST_BYTES + 1)
    with pytest.raises(InputError, match="more than 268,435,456 bytes in the file"):
        read_instance(path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (json.dumps({**TINY, "customers": [0] * 1_000_001}), "more than 1,000,000 customers"),
        (json.dumps({**TINY, "distance": {"matrix": [[]] * 5001}}), "more than 5,000 rows in the matrix"),
        (json.dumps({**TINY, "max_depots": True}), "must be a number, not true"),
        (json.dumps({**TINY, "cost_per_distance": None}), "must be a number, not null"),
        ("1\n" * 5_000_002, "more than 5,000,000 lines"),
    ],
    ids=range(5),
)
def test_the_limits_of_a_file(tmp_path, text, message):
    (tmp_path / "input").write_text(text)
    with pytest.raises(InputError, match=message):
        read_instance(tmp_path / "input")


def test_nesting_ends_at_50_levels(tmp_path):
    def plan(levels):
        (tmp_path / "plan").write_text(
            '{"routes": [], "notes": ' + "[" * (levels - 1) + "]" * (levels - 1) + "}"
        )
        return read_solution(tmp_path / "plan", read_instance("tiny"))

    assert plan(50).routes == ()
    with pytest.raises(InputError, match="the limit is 50 levels"):
        plan(51)


def test_the_limits_of_tables(refused, monkeypatch):
    many = "id,demand\n" + "".join(f"c{number},1\n" for number in range(5000))
    assert "more than 5,000 places for the matrix" in refused(many, matrix="from,to,km\n")
    assert "more than 26,000,000 cells" in refused("sep=,\nid" + "," * 26_000_001)
    monkeypatch.setattr("lrpmodels.instances.tables.parts.MOST_RECORDS", 4999)
    assert "more than 4,999 customers" in refused(many)


@pytest.mark.parametrize(
    ("patch", "message"),
    [
        (("<sheetData>", "<sheetData>" + " " * 2**23), "unpacks to more than 200 times its size"),
        (("<worksheet", '<!DOCTYPE a [<!ENTITY b "c">]><worksheet'), "declares XML entities"),
        (("<sheetData>", "<sheetData>" + "<a>" * 60), "more than 50 levels"),
        (
            (
                "</sheetData>",
                "".join(f'<row r="{n}"><c r="XFD{n}"/></row>' for n in range(3, 2000)) + "</sheetData>",
            ),
            "cells, which is the limit",
        ),
        (('<row r="2"', '<row r="9999999999"'), "damaged"),
        (('<row r="2"', '<row r="1"'), "row 1 is out of order"),
    ],
    ids=range(6),
)
def test_a_workbook_cannot_swell(refused, workbook, patch, message):
    assert message in refused(workbook(patch=patch, Sheet1=ROWS))


@pytest.mark.parametrize("parser", fuzz.PARSERS)
def test_damaged_input_ends_in_a_result_or_in_our_error(parser, tmp_path):
    tally = fuzz.run(parser, tmp_path, seed=0, cases=40 if "workbook" in parser else 120)
    assert not tally.crashes and tally.refused

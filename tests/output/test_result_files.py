import csv
import json
import math
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lrpmodels
from lrpmodels import InputError, Route, read_instance, read_solution, write_result
from lrpmodels.instances import random_tiny_instance

DATA = Path(__file__).parents[1] / "data"
ENDINGS = ["json", "csv", "tsv", "xlsx", "geojson"]
IDS = st.sampled_from(
    ["=1+1", "'=1+1", "@a", "-7", "007", "7", 'a,"b"', "a\nb", "é\x1b", " x ", "#N/A", "'", "route"]
)


@settings(max_examples=30)
@given(st.integers(0, 10**6), st.lists(IDS, min_size=4, max_size=4, unique=True))
def test_every_format_gives_the_plan_back(tmp_path_factory, seed, ids):
    instance = random_tiny_instance(seed, max_customers=4)
    instance = replace(
        instance, customers=[replace(it, id=id) for it, id in zip(instance.customers, ids, strict=False)]
    )
    result = lrpmodels.solve(instance, "brute-force")
    for ending in ENDINGS if instance.coordinates is not None else ENDINGS[:-1]:
        write_result(instance, result, path := tmp_path_factory.getbasetemp() / f"plan.{ending}")
        assert read_solution(path, instance).routes == tuple(result.routes)


@pytest.mark.parametrize("ending", ["csv", "xlsx", "geojson"])
def test_the_stored_results_of_version_1(ending):
    instance = read_instance(DATA / "layouts" / "prodhon.txt")
    cost = lrpmodels.check(instance, DATA / "formats" / f"result-1.{ending}").cost
    assert cost == lrpmodels.solve(instance, "brute-force").cost


def test_the_legs_add_up_to_the_distance(tmp_path):
    result = lrpmodels.solve("tiny", "brute-force")
    write_result("tiny", result, tmp_path / "plan.csv")
    rows = list(csv.DictReader((tmp_path / "plan.csv").read_text(encoding="utf-8-sig").splitlines()))
    total = math.fsum(float(row["leg"]) + float(row["leg_home"] or 0) for row in rows)
    assert total == pytest.approx(sum(route.distance for route in lrpmodels.check("tiny", result).routes))


def test_geojson_has_longitude_first_and_is_cut_at_the_date_line(tmp_path):
    instance = read_instance(DATA / "cases" / "across-the-date-line.json")
    write_result(instance, lrpmodels.solve(instance, "brute-force"), tmp_path / "plan.geojson")
    shapes = [
        feature["geometry"] for feature in json.loads((tmp_path / "plan.geojson").read_text())["features"]
    ]
    assert shapes[-1] == {"type": "Point", "coordinates": [instance.depots[-1].lon, instance.depots[-1].lat]}
    lines = [line for shape in shapes if shape["type"] == "MultiLineString" for line in shape["coordinates"]]
    assert lines and all(len({lon > 0 for lon, _ in line}) == 1 for line in lines)


def test_what_cannot_be_written(tmp_path):
    ring = read_instance(DATA / "cases" / "one-way-ring.json")
    with pytest.raises(InputError, match="GeoJSON needs the coordinates"):
        write_result(ring, lrpmodels.solve(ring, "brute-force"), tmp_path / "plan.geojson")
    with pytest.raises(InputError, match="no plan for this instance"):
        write_result("small", lrpmodels.solve("tiny", "brute-force"), tmp_path / "plan.csv")
    assert not list(tmp_path.iterdir())


def test_an_edited_table_goes_by_its_stop_numbers(tmp_path):
    def plan(text):
        (tmp_path / "plan.csv").write_text("Route;Depot;Stop;Customer\n" + text)
        return read_solution(tmp_path / "plan.csv", read_instance("tiny")).routes

    assert plan("a;D1;2;x\nb;D2;1;y\na;D1;1;z\n") == (Route("D1", ["z", "x"]), Route("D2", ["y"]))
    with pytest.raises(
        InputError, match="line 3, column 'stop': each stop of route 'a' needs a number of its own"
    ):
        plan("a;D1;1;x\na;D1;1;y\n")
    with pytest.raises(InputError, match="line 3, column 'depot': route 'a' has another depot"):
        plan("a;D1;1;x\na;D2;2;y\n")

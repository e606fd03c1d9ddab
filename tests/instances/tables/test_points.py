import json
from pathlib import Path

import pytest

from lrpmodels import read_tables, solve

INPUTS = Path(__file__).parents[2] / "data" / "inputs"


def feature(coordinates=(-3.5, 40.5), kind="Point", **properties):
    return {
        "type": "Feature",
        "properties": properties,
        "geometry": {"type": kind, "coordinates": coordinates},
    }


def collection(*features, **more):
    return json.dumps({"type": "FeatureCollection", "features": features, **more})


def test_points_are_customers():
    instance = read_tables(INPUTS / "points.geojson", INPUTS / "geo-depots.csv", vehicle_capacity=8)
    assert (instance.customers[0].id, instance.customers[0].lat) == ("Alder", 48.1)
    assert solve(instance, method="brute-force").cost == pytest.approx(80.36, abs=0.005)


def test_points_equal_their_table(read, capsys):
    customers = collection(
        {**feature([-3.5, 40.5, 650], Menge="10", lat=0, tags={"shop": "bakery"}), "id": "a"},
        {**feature([[-3.75, 40.25]], "MultiPoint", Menge=20), "id": "b"},
        crs={"type": "name", "properties": {"name": "urn:ogc:def:crs:OGC:1.3:CRS84"}},
    )
    depot = json.dumps(feature([-3.5, 40.75], id="N", opening_cost=100, capacity=50))
    assert read(customers, depot) == read()
    assert "these properties are not used: 'lat'" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (collection(feature(kind="Polygon", demand=1)), "feature 1 is a 'Polygon'"),
        (collection(feature(demand=1), feature(demand=-1)), "feature 2, 'demand'"),
        (collection(feature(demand=1), feature(demand=True)), "the truth value true"),
        (collection(feature(demand=1), {**feature(demand=1), "geometry": None}), "lat is blank"),
        (collection(feature([440000, 4470000], demand=1)), "feature 1, 'lat'"),
        (collection(feature([1], demand=1)), "must be [longitude, latitude]"),
        (collection(feature(demand=1), crs={"properties": {"name": "EPSG:3857"}}), "not WGS 84"),
        (collection(feature(demand=1))[:-9], "was it cut short?"),
    ],
)
def test_doubtful_points_stop(refused, text, message):
    assert message in refused(text)

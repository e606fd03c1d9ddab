import json
from dataclasses import replace

import pytest

from lrpmodels import Route, Solution, Vehicle
from lrpmodels.instances import read_instance, read_solution, solution_from_dict
from lrpmodels.validation.checker import check


@pytest.fixture
def read(sample):
    instance = read_instance(sample("prodhon.txt"))
    return lambda path: read_solution(path, instance)


def test_version_1_of_the_result_opens_whole(sample):
    instance = read_instance(sample("instance-1.json"))
    solution = read_solution(sample("result-1.json"), instance)
    assert solution == Solution([Route("North", ["007", "Bakery"], "van")])
    assert check(instance, solution).cost == pytest.approx(
        json.loads(sample("result-1.json").read_text())["cost"]
    )


@pytest.mark.parametrize("name", ["hgamp.txt", "inria.txt"])
def test_published_layouts(edited, read, name):
    assert read(edited(name)) == Solution([Route("D1", ["C1"], "V1"), Route("D2", ["C3", "C2"], "V1")])


def test_bare_routes_are_read_as_they_are_for_the_checker_to_judge():
    routes = [{"depot": 12, "customers": [1, "nobody"]}, {"depot": "D1", "customers": []}]
    assert solution_from_dict({"routes": routes}) == Solution([Route("12", ["1", "nobody"]), Route("D1", [])])


def test_another_programs_figures_are_left_out_with_a_notice(capsys):
    solution = solution_from_dict({"cost": 5, "routes": [{"depot": "D1", "customers": ["C1"], "load": 4}]})
    assert solution == Solution([Route("D1", ["C1"])])
    assert "not read: 'load'" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("result-1.json", "result/1", "result/2", "line 1: the format 'lrpmodels-result/2' is newer"),
        ("result-1.json", '"routes"', '"tours"', "line 1: a solution lacks the key 'routes'"),
        (
            "result-1.json",
            "vehicle",
            "vehical",
            "line 3: route 1 has the unknown key 'vehical'; did you mean",
        ),
        ("result-1.json", '"depot": "North", ', "", "line 3: route 1 lacks the key 'depot'"),
        ("result-1.json", '["007", "Bakery"]', '"007"', "line 3: route: customers must be a list of ids"),
        (
            "hgamp.txt",
            "2 1",
            "3 1",
            "line 8: there is no customer 3; the instance's customers count from 0 to 2",
        ),
        ("hgamp.txt", "Location: 1", "Location: 2", "line 7: there is no depot 2"),
        ("hgamp.txt", "2 1", "2 x", "line 8: a customer must be a number, not 'x'"),
        ("hgamp.txt", "2 1", "2\n1", "line 9: 'Location: ...' or 'Route ...' should stand here"),
        ("hgamp.txt", "Location: 0(load: 400)", "", "line 6: a route stands before the first 'Location:'"),
        ("inria.txt", "3 2 4", "3 2", "line 4: a route of this instance reads 'V depot 0 customers... 4'"),
        (
            "inria.txt",
            "V 1 0",
            "V 0 0",
            "line 3: there is no depot 0; the instance's depots count from 1 to 2",
        ),
        ("inria.txt", "V 1 0 1 4\nV 2 0 3 2 4", "", "line 2: the file ends before its first route"),
        ("instance-1.json", "", "", "line 1: this is an instance, but a solution is needed here"),
        ("prodhon.txt", "", "", "line 1: no solution layout starts with '3'"),
    ],
)
def test_errors_name_line_and_cause(edited, refusal, read, name, old, new, message):
    assert refusal(edited(name, old, new), read).startswith(message)


def test_a_published_plan_names_no_vehicle_of_a_mixed_fleet(sample):
    instance = read_instance(sample("prodhon.txt"))
    mixed = replace(instance, vehicles=[*instance.vehicles, Vehicle("V2", capacity=9)])
    assert [route.vehicle for route in read_solution(sample("inria.txt"), mixed).routes] == [None, None]


def test_only_the_routes_of_geojson_are_read(read, tmp_path):
    route = {"kind": "route", "depot": "D1", "customers": ["C2", "C1"]}
    features = [{"properties": {"kind": "depot", "id": "D1"}}, {"properties": route}]
    (tmp_path / "plan").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    assert read(tmp_path / "plan") == Solution([Route("D1", ["C2", "C1"])])

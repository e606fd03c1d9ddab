import json
import math
import re
from pathlib import Path

import pytest

from lrpmodels import Customer, Depot, Distance, InputError, Instance, Vehicle
from lrpmodels.instances import instance_from_dict, instance_to_dict, read_instance, solution_from_dict
from lrpmodels.validation.checker import check


def test_version_1_opens_whole(sample):
    north = Depot(
        "North",
        name="Zürich Nord",
        x=0,
        y=0,
        lat=47.4,
        lon=8.5,
        opening_cost=100,
        capacity=2800,
        route_cost=3,
        unit_cost=0.25,
        max_routes=2,
        status="open",
    )
    assert read_instance(sample("instance-1.json")) == Instance(
        [north, Depot("South", x=0, y=-9, status="closed")],
        [
            Customer("007", name="Café", x=3, y=4, demand=20.5, service=2, stop_cost=1.5),
            Customer("Bakery", x=-1, y=2.04, demand=0),
        ],
        [Vehicle("van", capacity=140, cost=10, count=3, max_length=90), Vehicle("barge", capacity=None)],
        distance=Distance(metric="manhattan", scale=2, rounding="floor", decimals=1),
        max_depots=2,
        cost_per_distance=0.5,
        name="every field",
    )


def test_version_1_with_a_matrix_opens_whole(sample):
    matrix = [[0, 1.5, math.inf], [math.inf, 0, 2], [4, 7, 0]]
    expected = Instance.from_matrix(matrix, demand=[1, 2], vehicle_capacity=3, name="one way")
    assert read_instance(sample("instance-1-matrix.json")) == expected


@pytest.mark.parametrize("instead", ["", '"name": null,'])
def test_an_instance_without_a_name_takes_the_files(edited, instead):
    assert read_instance(edited("instance-1.json", '"name": "every field",', instead)).name == "input"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "instance/1",
            "instance/2",
            "line 2: the format 'lrpmodels-instance/2' is newer than this lrpmodels",
        ),
        ('instance/1",', 'instance/2", "periods": 5,', "line 2: the format 'lrpmodels-instance/2' is newer"),
        ("lrpmodels-instance/1", "other", "line 2: format must be 'lrpmodels-instance/1' here, not 'other'"),
        ('"format": "lrpmodels-instance/1",', "", "line 1: the instance lacks the key 'format'; add"),
        (
            "max_depots",
            "max_depot",
            "line 4: the instance has the unknown key 'max_depot'; did you mean 'max_depots'?",
        ),
        (
            '"demand": 0',
            '"demnad": 0',
            "line 12: customer Bakery has the unknown key 'demnad'; did you mean 'demand'?",
        ),
        (', "demand": 0', "", "line 12: customer Bakery lacks the key 'demand'"),
        ('"id": "barge", ', "", "line 16: vehicle number 2 lacks the key 'id'"),
        ('"demand": 0', '\n\n"demand": -1', "line 14: customer Bakery: demand must not be negative"),
        ('"demand": 0', '"demand": "0"', "line 12: customer Bakery: demand must be a number, not '0'"),
        ('"demand": 0', '"demand": true', "line 12: customer Bakery: demand must be a number"),
        ('"demand": 0', '"demand": NaN', "line 12: demand has NaN, which is no JSON number"),
        (
            "2800",
            "Infinity",
            "line 7: capacity has Infinity, which is no JSON number; no limit or no link is null",
        ),
        pytest.param("2800", "9" * 5000, "line 7: a number has too many digits", id="long number"),
        ('"demand": 0', '"demand": 0,\n"dem\\u0061nd": 1', "line 13: the key 'demand' occurs twice"),
        ('"Bakery"', '"007"', "line 12: two customers have the id '007'"),
        ('"x": -1, "y": 2.04, ', "", "line 12: customer Bakery: the manhattan metric needs x and y"),
        ('"closed"', '"close"', "line 8: depot South: status cannot be 'close'; did you mean 'closed'?"),
        ('"floor"', '"down"', "line 18: distance: rounding cannot be 'down'"),
        ('{"id": "barge", "capacity": null}', "[1]", "line 16: vehicle number 2 must be an object"),
        ("null}\n", "null},\n", "line 17, column 2: this is not valid JSON: a comma must not follow"),
        (
            '"South"',
            "'South'",
            "line 8, column 10: this is not valid JSON: text must stand in plain double quotes",
        ),
        ("{", "// mine\n{", "line 1, column 1: this is not valid JSON: JSON has no comments"),
        ("{", "```json\n{", "line 1, column 1: this is not valid JSON: remove the Markdown fence"),
        ("1}\n}", "1}", "line 18, column 85: this is not valid JSON: the file ends too early"),
        ("1}\n}", "1}\n}\n{}", "line 20, column 1: this is not valid JSON: more text follows"),
        pytest.param("2800", "[" * 100_000, "line 7: the brackets are nested too deeply", id="deep"),
    ],
)
def test_errors_name_line_and_cause(edited, refusal, old, new, message):
    found = refusal(edited("instance-1.json", old, new))
    # Python versions differ in where they place a trailing comma.
    assert message.partition(": ")[2] in found if "comma" in message else found.startswith(message)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[4, 7, 0]", "[4, -7, 0]", "line 17: distance: matrix row 3, column 2 must not be negative"),
        (
            "[null, 0, 2]",
            "[null, 0]",
            "line 16: distance: matrix must be square, but row 2 of 3 has 2 entries",
        ),
        (
            '{"id": "D1"}',
            '{"id": "D1"}, {"id": "D2"}',
            "line 14: the matrix has 3 rows, but there are 2 depots",
        ),
        ("]}", '], "scale": 1}', "line 18: distance: a matrix is used as it is, so it cannot have 'scale'"),
        ('{"id": "D1"}', "", "line 4: depots is empty"),
    ],
)
def test_errors_in_a_matrix(edited, refusal, old, new, message):
    assert refusal(edited("instance-1-matrix.json", old, new)).startswith(message)


def test_brackets_and_quotes_within_text_do_not_shift_the_line(edited, refusal):
    path = edited("instance-1.json", '"every field",\n "max_depots": 2', '"[{\\",: \\\\",\n "max_depots": -2')
    assert refusal(path).startswith("line 4: instance: max_depots must not be negative")


def test_an_error_in_a_dict_has_the_way_to_the_value():
    data = instance_to_dict(read_instance("tiny"))
    data["customers"][3]["demand"] = -1
    with pytest.raises(InputError) as caught:
        instance_from_dict(data)
    assert caught.value.key == ("customers", 3, "demand")


def test_the_manuals_examples_are_an_instance_and_its_plan():
    page = (Path(__file__).parents[2] / "docs" / "formats.md").read_text(encoding="utf-8")
    instance, result = map(json.loads, re.findall(r"```json[^\n]*\n(.*?)```", page, re.DOTALL))
    assert check(instance_from_dict(instance), solution_from_dict(result)).cost == result["cost"]

import json
from dataclasses import replace

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from lrpmodels import Customer, Depot, Distance, InputError, Instance, Vehicle
from lrpmodels.core.features import ALL_FEATURES, CLASSIC, EXTENDED, WIDER, features_of
from lrpmodels.instances import (
    generate,
    instance_to_dict,
    instance_to_text,
    random_tiny_instance,
    read_instance,
    write_instance,
)
from lrpmodels.instances.files import decode
from lrpmodels.instances.layouts.detection import parse_instance

numbers = st.floats(-1e15, 1e15)
amounts = st.floats(0, 1e15)


def read_back(instance, layout="json"):
    return parse_instance(decode(instance_to_text(instance, layout).encode(), "file"), instance.name)


def test_json_round_trips_every_field():
    for seed in range(200):
        instance = random_tiny_instance(seed, features=WIDER if seed % 2 else EXTENDED)
        assert read_back(instance) == instance
        assert json.loads(instance_to_text(instance)) == instance_to_dict(instance)


@example("000\x80\U0001166d\U00018d09\U00010000\U0001e2fa\U0002ebe1\U0002fa1e", "", 0, 0)  # also valid UTF-16
@given(st.text().filter(str.strip), st.text(), numbers, amounts)
@example("\x7f\x80\uffde\U0001165a\x1f\x7f\x80\uffd8\U0002ebe1", "", 0.0, 0.0)
def test_json_round_trips_any_text_and_number(id, name, x, size):
    depot, customer = Depot(id, name=name, x=x, y=-x, capacity=size), Customer(id, x=size, y=x, demand=size)
    instance = Instance([depot], [customer], [Vehicle(id, capacity=size)], name=name)
    assert read_back(instance) == instance


@given(st.lists(st.tuples(numbers, numbers), min_size=2, max_size=5), amounts, st.booleans())
def test_prodhon_round_trips_any_number(points, size, whole):
    instance = Instance.from_coordinates(
        points[:1],
        points[1:],
        demand=size / 7,
        vehicle_capacity=size,
        vehicle_cost=size / 3,
        opening_cost=size / 2,
        depot_capacity=size / 5,
        distance=Distance(scale=100, rounding="ceil") if whole else Distance(),
    )
    assert read_back(instance, "prodhon") == instance


@pytest.mark.parametrize(
    ("name", "layout"),
    [("instance-1.json", "json"), ("instance-1-matrix.json", "json"), ("prodhon.txt", "prodhon")],
)
def test_files_are_written_as_the_samples_are(sample, name, layout):
    assert instance_to_text(read_instance(sample(name)), layout) == sample(name).read_text(encoding="utf-8")


@pytest.mark.parametrize("feature", sorted(ALL_FEATURES - CLASSIC))
def test_prodhon_refuses_each_field_that_it_cannot_hold(tmp_path, feature):
    instances = (random_tiny_instance(seed, features={feature}) for seed in range(50))
    instance = next(instance for instance in instances if feature in features_of(instance))
    with pytest.raises(InputError, match=rf"out\.dat: Prodhon's layout cannot hold .*{feature}"):
        write_instance(instance, tmp_path / "out.dat")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("distance", "named"),
    [
        (Distance(metric="manhattan"), "the metric 'manhattan'"),
        (Distance(scale=100, rounding="floor"), "scale 100 with rounding 'floor'"),
        (Distance(matrix=[[0, 1], [1, 0]]), "a distance matrix"),
    ],
)
def test_prodhon_refuses_other_distances(distance, named):
    with pytest.raises(InputError, match=named):
        instance_to_text(replace(generate(1, 1), distance=distance), "prodhon")


def test_prodhon_tells_what_it_drops(capsys):
    instance_to_text(generate(3, 2), "prodhon")
    assert capsys.readouterr().err == ""
    depot = Depot("North", name="Oslo", x=0, y=0, lat=60, lon=11)
    instance = Instance([depot], [Customer("C1", x=1, y=1, demand=2.5)], [Vehicle("V1", capacity=None)])
    copy = read_back(instance, "prodhon")
    assert (copy.depots[0].capacity, copy.vehicles[0].capacity) == (3, 3)
    told = capsys.readouterr().err
    assert all(loss in told for loss in ("no ids", "no names", "lat and lon", "no unlimited capacity"))


@pytest.mark.parametrize(
    ("file", "layout", "start"),
    [("a.json", None, "{"), ("a", None, "{"), ("a.DAT", None, "3\n2\n"), ("a.txt", "prodhon", "3\n2\n")],
)
def test_the_layout_follows_the_extension_unless_given(tmp_path, file, layout, start):
    instance = generate(3, 2, name="a")
    write_instance(instance, tmp_path / file, layout=layout)
    assert (tmp_path / file).read_text().startswith(start)
    assert read_instance(tmp_path / file) == instance


def test_unknown_layouts_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"the extension \.pdf names no layout"):
        write_instance(generate(3, 2), tmp_path / "a.pdf")
    with pytest.raises(InputError, match="did you mean 'prodhon'"):
        write_instance(generate(3, 2), tmp_path / "a.dat", layout="prodon")

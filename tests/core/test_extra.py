import copy
import json
import math
import pickle
from dataclasses import asdict, replace

import networkx
import numpy as np
import pytest

from lrpmodels import Customer, Depot, InputError, Instance, Route, Vehicle
from lrpmodels.core.features import features_of
from lrpmodels.core.instance import scenario_instances, sub_instance, with_costs_scaled
from lrpmodels.instances.split_orders import with_orders_split

DATA = {"kind": "food", "risks": [1, 2.0, {"deep": None}], "cold": True}


def test_extra_reads_as_a_dict_and_leaves_its_record_hashable():
    customer = Customer("a", demand=1, extra=DATA)
    assert customer.extra == DATA and customer.extra.get("other", 3) == 3
    assert json.dumps(customer.extra) == json.dumps(DATA) == json.dumps(asdict(customer)["extra"])
    assert replace(customer, extra=customer.extra | {"kind": 1}).extra == DATA | {"kind": 1}
    assert len({customer, pickle.loads(pickle.dumps(customer)), copy.deepcopy(customer)}) == 1
    assert customer != replace(customer, extra={})


def test_extra_cannot_be_changed_from_outside_or_inside():
    given = copy.deepcopy(DATA)
    extra = Vehicle("van", capacity=1, extra=given).extra
    given["risks"][2]["deep"] = 1
    for change in (extra.clear, extra["risks"].pop, lambda: extra["risks"][2].update(deep=1)):
        with pytest.raises(TypeError, match="cannot be changed; make a copy"):
            change()
    assert extra == DATA


def test_numpy_values_and_tuples_become_json():
    extra = Depot("D", extra={"a": np.arange(2), "b": (np.float32(0.5), np.True_, np.int64(3))}).extra
    assert json.dumps(extra) == '{"a": [0, 1], "b": [0.5, true, 3]}'


def holding_itself():
    loop = {}
    loop["again"] = loop
    return loop


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ([1], "extra must be an object"),
        ({"a": [0, {1}]}, r"extra has \{1\} at \['a'\]\[1\]; JSON has only"),
        ({"a": math.nan}, "extra has nan at"),
        ({"a": 10**5000}, "extra has too large a number at"),
        ({"a": {1: 2}}, r"extra has the key 1 at \['a'\]; a key must be text"),
        (holding_itself(), "extra is nested more than 40 levels deep"),
    ],
)
def test_what_is_not_json_is_refused(extra, message):
    with pytest.raises(InputError, match=f"depot D: {message}"):
        Depot("D", extra=extra)


def test_extra_is_no_feature_and_survives_every_copy():
    instance = Instance(
        [Depot("D", x=0, y=0, extra=DATA)],
        [Customer("a", x=1, y=0, demand=3, extra=DATA)],
        [Vehicle("van", capacity=2, extra=DATA)],
        extra=DATA,
    )
    assert not features_of(instance)
    ((_, day),) = scenario_instances(
        replace(instance, scenarios=[{"id": "Mo", "orders": [{"customer": "a"}]}])
    )
    scaled, split = with_costs_scaled(instance, recurring=2), with_orders_split(instance)
    for it in (
        day,
        scaled,
        split,
        sub_instance(instance, [0], [0], [0]),
        pickle.loads(pickle.dumps(instance)),
    ):
        assert all(record.extra == DATA for record in (it, *it.depots, *it.customers, *it.vehicles))


def test_lists_and_graphs_fill_extra():
    sizes = {"demand": [1, 1], "vehicle_capacity": 2}
    fields = {"extra": {"kind": ["food", None], "hours": [[1, 2], [3]], "cold": True}}
    listed = Instance.from_coordinates([(0, 0)], [(1, 0), (2, 0)], customer_fields=fields, **sizes)
    assert [it.extra for it in listed.customers] == [
        {"kind": "food", "hours": [1, 2], "cold": True},
        {"hours": [3], "cold": True},
    ]
    graph = networkx.path_graph(3)
    networkx.set_node_attributes(graph, {0: "hub", 1: "food"}, "goods")

    def built(**options):
        made = Instance.from_graph(
            graph, [0], demand={1: 1, 2: 1}, vehicle_capacity=2, weight=None, **options
        )
        return [it.extra for it in (made, *made.depots, *made.customers)]

    assert built(extra=["goods"]) == [{}, {"goods": "hub"}, {"goods": "food"}, {}]
    assert built(extra=DATA, customer_fields={"extra": {"kind": "goods"}}) == [DATA, {}, {"kind": "food"}, {}]
    with pytest.raises(InputError, match="has the attribute 'good'"):
        built(extra="good")


def test_a_rule_finds_a_routes_records_and_legs():
    instance = Instance(
        [Depot("A", x=9, y=9), Depot("1", x=0, y=0)],
        [Customer("1", x=3, y=4, demand=1), Customer("2", x=3, y=0, demand=1)],
        [Vehicle("van", capacity=2), Vehicle("hired", capacity=2, returns=False)],
    )
    assert (instance.depot("1").x, instance.customer("1").x, instance.vehicle(None).id) == (0, 3, "van")
    assert instance.legs(Route("1", ["1", "2"])) == [5, 4, 3]
    assert instance.legs(Route("1", ["2", "1"], "hired")) == [3, 4]
    with pytest.raises(KeyError, match="there is no customer 'A'"):
        instance.customer("A")

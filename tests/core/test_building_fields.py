import math

import networkx
import numpy as np
import pytest

from lrpmodels import Customer, InputError, Instance, Vehicle


def from_matrix(**arguments):
    return Instance.from_matrix(np.ones((4, 4)), demand=[1, 2], vehicle_capacity=9, **arguments)


def test_any_field_by_its_name():
    instance = from_matrix(
        customer_fields={
            "latest": np.array([5, math.inf]),
            "earliest": [None, 2],
            "pickup": 3,
            "other_demand": {"pallets": [2, None], "crates": 1},
            "depots": [["D2"], None],
        },
        depot_fields={"site": "A", "other_capacity": [{"pallets": 4}, None]},
        vehicle_fields={"returns": False, "depots": ["D1", "D2"]},
        travel_time={"speed": 2},
    )
    assert instance.customers == (
        Customer("C1", demand=1, latest=5, pickup=3, other_demand={"pallets": 2, "crates": 1}, depots=["D2"]),
        Customer("C2", demand=2, earliest=2, pickup=3, other_demand={"crates": 1}),
    )
    assert [(it.site, dict(it.other_capacity)) for it in instance.depots] == [
        ("A", {"pallets": 4}),
        ("A", {}),
    ]
    assert instance.vehicles == (Vehicle("V1", capacity=9, returns=False, depots=["D1", "D2"]),)
    assert instance.arc_times(0, 2) == 0.5


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"lastest": 1}, "did you mean 'latest'"),
        ({"demand": 1}, "give it as the argument demand"),
        ({"latest": [1, 2, 3]}, "latest must be one number or 2 numbers"),
        ({"depots": ["D1", "D2"]}, "each of them a list of ids or None"),
        ({"depots": [["D3"], None]}, "unknown depot 'D3'"),
        ([("latest", 1)], "must be a dict"),
    ],
)
def test_bad_fields(fields, message):
    with pytest.raises(InputError, match=message):
        from_matrix(customer_fields=fields)


def from_graph(**arguments):
    graph = networkx.MultiGraph()
    # From 0 to 2: a long quick road, and two equally short ways, of which that through 1 is the quicker.
    for start, end, km, minutes in [(0, 2, 9, 1), (0, 2, 5, 8), (0, 1, 2, 7), (0, 1, 2, 3), (1, 2, 3, 4)]:
        graph.add_edge(start, end, weight=km, minutes=minutes)
    graph.add_node(3)
    graph.nodes[2].update(closes=30, pallets=2)
    return Instance.from_graph(graph, [0], demand={1: 1, 2: 1, 3: 1}, vehicle_capacity=9, **arguments)


def test_a_graphs_times_are_those_of_the_paths_that_are_driven():
    instance = from_graph(travel_time="minutes")
    assert instance.distance == from_graph().distance
    assert instance.arc_times([0, 0, 2, 0], [1, 2, 0, 3]).tolist() == [3, 7, 7, math.inf]
    with pytest.raises(InputError, match="edge 0 to 2: hours is missing"):
        from_graph(travel_time="hours")


def test_fields_from_the_nodes():
    fields = {"latest": "closes", "pickup": {1: 4}, "other_demand": {"pallets": "pallets"}}
    assert from_graph(customer_fields=fields).customers[:2] == (
        Customer("1", demand=1, pickup=4),
        Customer("2", demand=1, latest=30, other_demand={"pallets": 2}),
    )
    with pytest.raises(InputError, match="no depot's node has the attribute 'closes'"):
        from_graph(depot_fields={"latest": "closes"})
    with pytest.raises(InputError, match="0 is not the node of a customer"):
        from_graph(customer_fields={"pickup": {0: 1}})

import copy
import dataclasses
import math
import pickle

import networkx as nx
import numpy as np
import pytest

from lrpmodels import Customer, Depot, Distance, InputError, Instance, Vehicle
from lrpmodels.core.arrays import arrays_of
from lrpmodels.core.features import EXTENDED, features_of

ONE_WAY = [[0, 1, None], [5, 0, 2], [3, 7, 0]]


def triangle(**changes):
    given = {"depots": [(0, 0)], "customers": [(3, 0), (3, 4)], "demand": [1, 2], "vehicle_capacity": 5}
    return Instance.from_coordinates(**given | changes)


def one_way():
    return Instance.from_matrix(ONE_WAY, demand=[1, 2], vehicle_capacity=5)


def test_lists_make_numbered_records_and_one_number_stands_for_all():
    instance = triangle(depots=[(0, 0), (9, 9)], opening_cost=7, depot_capacity=[4, None], vehicle_cost=2)
    assert instance.depots == (
        Depot("D1", x=0, y=0, opening_cost=7, capacity=4),
        Depot("D2", x=9, y=9, opening_cost=7),
    )
    assert instance.customers == (Customer("C1", x=3, y=0, demand=1), Customer("C2", x=3, y=4, demand=2))
    assert instance.vehicles == (Vehicle("V1", capacity=5, cost=2),)


@pytest.mark.parametrize("dtype", [np.uint8, np.int64, np.float32, np.float64])
def test_numpy_arrays_make_the_same_instance_of_plain_floats(dtype):
    points = np.array([(0, 0), (3, 0), (3, 4)], dtype)
    instance = triangle(
        depots=points[:1], customers=points[1:], demand=np.array([1, 2], dtype), vehicle_capacity=dtype(5)
    )
    assert instance == triangle()
    assert type(instance.customers[0].x) is type(instance.vehicles[0].capacity) is float


def test_a_matrix_has_depots_first_and_none_for_no_link():
    instance = one_way()
    assert (len(instance.depots), len(instance.customers), instance.coordinates) == (1, 2, None)
    assert instance.distance_matrix().tolist() == [[0, 1, math.inf], [5, 0, 2], [3, 7, 0]]
    assert instance.arc_lengths([0, 1], [1, 0]).tolist() == [1, 5]


def test_a_graph_gives_shortest_paths_through_any_of_its_nodes():
    roads = nx.DiGraph()
    roads.add_weighted_edges_from([("hub", "bend", 1), ("bend", "a", 2), ("hub", "a", 9), ("a", "hub", 4)])
    roads.add_node("island")
    instance = Instance.from_graph(
        roads, ["hub"], demand={"a": 1, "island": 2}, vehicle_capacity=5, opening_cost={"hub": 8}
    )
    assert [place.id for place in (*instance.depots, *instance.customers)] == ["hub", "a", "island"]
    assert instance.depots[0].opening_cost == 8
    assert instance.distance_matrix().tolist() == [
        [0, 3, math.inf],
        [4, 0, math.inf],
        [math.inf, math.inf, 0],
    ]


def test_an_edge_without_a_length_is_refused_unless_edges_are_counted():
    given = {"demand": {2: 1}, "vehicle_capacity": 1}
    with pytest.raises(InputError, match="edge 0 to 1: weight"):
        Instance.from_graph(nx.path_graph(3), [0], **given)
    assert Instance.from_graph(nx.path_graph(3), [0], weight=None, **given).arc_lengths(0, 1) == 2


@pytest.mark.parametrize("make", [triangle, one_way])
@pytest.mark.parametrize("clone", [lambda it: it, copy.deepcopy, lambda it: pickle.loads(pickle.dumps(it))])
def test_an_instance_and_its_copies_are_equal_and_cannot_be_changed(make, clone):
    original = make()
    original.distance_matrix()  # fills the cache of coordinates
    instance = clone(original)
    assert instance == make() and hash(instance) == hash(make())
    for record, field in (
        (instance, "name"),
        (instance.customers[0], "demand"),
        (instance.distance, "scale"),
    ):
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(record, field, 1)
    array = instance.distance.matrix if instance.coordinates is None else instance.coordinates
    with pytest.raises(ValueError, match="read-only"):
        array[0, 0] = 1


def test_changing_what_went_in_or_came_out_leaves_the_instance_alone():
    matrix = np.ones((2, 2))
    instance = Instance.from_matrix(matrix, demand=[1], vehicle_capacity=1)
    matrix[0, 1] = instance.distance_matrix()[0, 1] = 9
    assert instance.arc_lengths(0, 1) == 1


def test_a_changed_copy_is_checked_and_measured_anew():
    instance = triangle()
    assert instance.arc_lengths(0, 2) == 5
    assert dataclasses.replace(instance, depots=[Depot("D1", x=3, y=3)]).arc_lengths(0, 2) == 1
    with pytest.raises(InputError, match="max_depots must not be negative"):
        dataclasses.replace(instance, max_depots=-1)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"demand": [1, -2]}, "customer C2: demand must not be negative"),
        ({"demand": [1, math.nan]}, "customer C2: demand must be a finite number"),
        ({"demand": [1, "2"]}, "customer C2: demand must be a number"),
        ({"demand": [1, True]}, "customer C2: demand must be a number"),
        ({"demand": [1, 2, 3]}, "demand must be one number or 2 numbers"),
        ({"customers": [(1, 2, 3), (4, 5, 6)]}, r"customers must be rows of \(x, y\)"),
        ({"customers": [(1, 2), (4,)]}, r"customers must be rows of \(x, y\)"),
        ({"depots": [(math.inf, 0)]}, "depot D1: x must be a finite number"),
        ({"max_depots": 1.5}, "max_depots must be a whole number"),
        ({"depots": [(91, 0)], "distance": Distance(metric="haversine")}, "lat must be between -90 and 90"),
        ({"distance": Distance(matrix=[[0]])}, "the matrix has 1 rows"),
    ],
)
def test_a_bad_value_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        triangle(**changes)


@pytest.mark.parametrize(
    ("customers", "message", "key"),
    [
        ([], "customers is empty", ("customers",)),
        ([Customer("A", x=0, y=0, demand=1)] * 2, "two customers have the id 'A'", ("customers", 1, "id")),
        ([Customer("A", lat=0, lon=0, demand=1)], "go with the metric 'haversine'", ("customers", 0)),
        ([Depot("A", x=0, y=0)], "must hold Customer records", ("customers", 0)),
    ],
)
def test_an_error_carries_the_way_to_its_value(customers, message, key):
    with pytest.raises(InputError, match=message) as raised:
        dataclasses.replace(triangle(), customers=customers)
    assert raised.value.key == key


def test_no_limit_is_none_in_records_and_infinite_in_arrays():
    instance = triangle(vehicle_capacity=math.inf)
    arrays = arrays_of(instance)
    assert instance.vehicles[0].capacity is None
    assert arrays.vehicle_capacity[0] == arrays.depot_capacity[0] == arrays.max_depots == math.inf
    assert arrays.demand.tolist() == [1, 2]


def test_features_are_the_fields_in_use():
    everything = Instance(
        [Depot("D", capacity=1, route_cost=1, unit_cost=1, max_routes=1, status="open")],
        [Customer("A", demand=1, service=1), Customer("B", demand=1, stop_cost=1)],
        [Vehicle("V", capacity=1, cost=1, count=1), Vehicle("W", capacity=1, max_length=1)],
        distance=Distance(matrix=ONE_WAY),
        max_depots=1,
        cost_per_distance=2,
    )
    assert features_of(everything) == EXTENDED
    assert features_of(triangle(opening_cost=5)) == set()


def test_links_that_no_route_could_use_are_not_missing():
    matrix = [[None, None, 1], [None, None, 2], [1, 2, None]]
    assert features_of(Instance.from_matrix(matrix, demand=[1], vehicle_capacity=1)) == set()

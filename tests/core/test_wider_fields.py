import json
import math
import pickle
from dataclasses import replace

import pytest

from lrpmodels import Customer, Depot, InputError, Instance, Vehicle
from lrpmodels.core.arrays import arrays_of, compatibility_of
from lrpmodels.core.driving import can_be_driven, duration_of, loads_of
from lrpmodels.core.features import WIDER, features_of
from lrpmodels.core.instance import sub_instance
from lrpmodels.core.solution import IndexRoute
from lrpmodels.instances import instance_from_dict, instance_to_text, random_tiny_instance

TOWN = Instance(
    [Depot("D1", x=0, y=0, site="A", max_radius=10), Depot("D2", x=30, y=0, site="A", latest=50)],
    [
        Customer("C1", x=10, y=0, demand=4, pickup=1, latest=20, service=2, other_demand={"pallets": 2}),
        Customer("C2", x=20, y=0, demand=1, pickup=4, earliest=40, depots=["D2"], other_demand={"eggs": 9}),
    ],
    [Vehicle("V1", capacity=5, other_capacity={"pallets": 2}), Vehicle("V2", capacity=5, depots=["D1"])],
    travel_time={"speed": 2},
)


def test_every_feature_is_drawn_and_survives_json_and_a_pickle():
    drawn = [random_tiny_instance(seed, features=WIDER) for seed in range(60)]
    assert frozenset().union(*map(features_of, drawn)) == WIDER
    for instance in drawn:
        assert instance_from_dict(json.loads(instance_to_text(instance))) == instance
        assert hash(pickle.loads(pickle.dumps(instance))) == hash(instance)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Customer("C", demand=1, earliest=9, latest=8), "C: its window ends at 8, before it starts"),
        (lambda: Customer("C", demand=1, depots="D1"), "depots must be a list of ids"),
        (lambda: Customer("C", demand=1, other_demand={"m3": -1}), "other_demand of 'm3' must not be neg"),
        (lambda: Vehicle("V", capacity=1, returns="no"), "returns must be true or false"),
        (lambda: replace(TOWN, depots=TOWN.depots[:1]), "customer C2: depots names the unknown depot 'D2'"),
        (lambda: replace(TOWN, travel_time={"sped": 1}), "did you mean 'speed'"),
        (lambda: replace(TOWN, travel_time={"speed": 0}), "travel_time speed must be above 0"),
        (lambda: replace(TOWN, travel_time={}), "travel_time needs either a speed or a matrix"),
        (lambda: replace(TOWN, travel_time={"matrix": [[0]]}), "the matrix of travel_time has 1 rows"),
    ],
)
def test_bad_values_are_named(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_a_link_that_either_matrix_lacks_is_missing():
    times = [[0, 1, None, 1], [1, 0, 1, 1], [7, 1, 0, 1], [1, 1, 1, 0]]
    instance = replace(TOWN, travel_time={"matrix": times})
    assert list(instance.arc_lengths([0, 2], [2, 0])) == [math.inf, 10]
    assert list(instance.arc_times([0, 2], [2, 0])) == [math.inf, 7]
    assert {"missing links", "asymmetric matrix"} <= features_of(instance)
    part = sub_instance(instance, [0], [0, 1], [0])
    assert (part.arc_times(1, 0), part.customers[1].depots) == (7, ())


def test_arrays_hold_the_loads_that_are_limited_and_who_may_serve_whom():
    arrays, allowed = arrays_of(TOWN), compatibility_of(TOWN)
    assert arrays.other_demand.tolist() == [[2], [0]]
    assert arrays.vehicle_other_capacity.tolist() == [[2], [math.inf]]
    assert (list(arrays.site), list(arrays.vehicle_cost_per_distance)) == ([0, 0], [1, 1])
    assert allowed.depot_serves.tolist() == [[True, False], [True, True]]
    assert allowed.depot_sends.tolist() == [[True, True], [True, False]]


def test_segments_count_waiting_lateness_and_the_peak_load():
    there, back = IndexRoute(0, [0, 1]), IndexRoute(0, [1, 0])
    # It leaves at 15 to serve C1 at 20, waits for C2 from 27 to 40, and is home at 50.
    assert duration_of(TOWN, there) == (35, 0, 15, 15)
    assert duration_of(TOWN, back).time_warp == 25
    assert (loads_of(TOWN, there).peak, loads_of(TOWN, back).peak) == (5, 8)
    assert can_be_driven(TOWN, there) and not can_be_driven(TOWN, back)
    one_way = replace(TOWN, vehicles=[Vehicle("V1", capacity=5, returns=False)])
    assert duration_of(one_way, there).duration == 25

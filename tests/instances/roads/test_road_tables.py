import numpy as np
import pytest
import requests

from lrpmodels import Customer, Depot, InputError
from lrpmodels.instances.roads.matrices import road_matrices

EAST, NORTH = 1.113, 1.106  # the km of a block in the town


def places_at(*points):
    (lat, lon), *homes = points
    return [
        Depot(id="D", lat=lat, lon=lon),
        *(Customer(id=f"C{at}", lat=lat, lon=lon, demand=1) for at, (lat, lon) in enumerate(homes, 1)),
    ]


def scattered(size):
    return np.random.default_rng(0).uniform((0, 10), (0.11, 10.11), (size, 2)).round(6).tolist()


def asked_at_once(url, points):
    where = ";".join(f"{lon:.6f},{lat:.6f}" for lat, lon in points)
    reply = requests.get(f"{url}/table/v1/driving/{where}?annotations=distance,duration", timeout=60).json()
    return np.array(reply["distances"]).clip(0) / 1000, np.array(reply["durations"]).clip(0) / 60


def test_a_one_way_street_is_driven_round_on_the_way_back(osrm, caplog):
    km, minutes = road_matrices(osrm, places_at((0, 10.012), (0, 10.018)))
    assert km == pytest.approx(np.array([[0, 0.6 * EAST], [1.4 * EAST + 2 * NORTH, 0]]), rel=0.01)
    assert minutes[0, 1] == pytest.approx(0.6 * EAST / (0.8 * 36) * 60, rel=0.02)  # OSRM drives at 80%
    assert caplog.messages == []


def test_an_island_has_no_link(osrm, caplog):
    km, minutes = road_matrices(osrm, places_at((0.05, 10.05), (0.3, 10.005), (0.3, 10.015)))
    assert np.isinf(km).tolist() == np.isinf(minutes).tolist() == [[0, 1, 1], [1, 0, 0], [1, 0, 0]]
    assert caplog.messages == [
        "note: OSRM found no road for 4 arc(s), which are missing links; "
        "there is no round trip from any depot to customer 'C1', customer 'C2'"
    ]


def test_places_far_from_a_road_are_named_farthest_first(osrm, caplog):
    road_matrices(osrm, places_at((0.05, 10.05), (0.05, 10.12), (0.052, 10.055), (0.05, 9.95)))
    [message] = caplog.messages
    assert message.endswith("customer 'C3' (5.6 km), customer 'C1' (1.1 km); check their coordinates")


def test_swapped_coordinates_are_suspected(osrm, caplog):
    road_matrices(osrm, places_at((10.05, 0.05), (10.02, 0.07)))
    assert "lat and lon are not swapped" in caplog.text


@pytest.mark.parametrize(("size", "limit"), [(500, None), (20, 7), (5, 3)])
def test_blocks_give_the_table_that_one_request_would(osrm, start_osrm, size, limit):
    points = scattered(size)
    url = start_osrm("--max-table-size", str(limit)) if limit else osrm
    whole = asked_at_once(start_osrm("--max-table-size", "500"), points)
    np.testing.assert_allclose(road_matrices(url, places_at(*points)), whole, atol=1e-9)


def test_rows_keep_their_order_and_a_point_is_asked_for_once(imitation):
    km, minutes = road_matrices(imitation.url, places_at((0, 2), (0, 1), (0, 2)))
    assert km.tolist() == [[0, 200, 0], [100, 0, 100], [0, 200, 0]]
    assert minutes.tolist() == [[0, 120, 0], [60, 0, 60], [0, 120, 0]]
    assert "?sources=0;1&destinations=2;3&" in imitation.requests[0].path


def test_a_null_in_either_table_is_no_link_and_rounding_is_not_negative(imitation):
    tables = {"distances": [[0, -0.1], [5, 0]], "durations": [[0, 0], [None, None]]}
    imitation.fault = lambda _: lambda it: it.send(200, it.reply() | tables)
    for matrix in road_matrices(imitation.url, places_at((0, 1), (0, 2))):
        assert matrix.tolist() == [[0, 0], [np.inf, 0]]


def test_a_place_without_lat_and_lon_is_named(imitation):
    with pytest.raises(InputError, match="there are none for customer 'Mill'"):
        road_matrices(imitation.url, [*places_at((0, 1)), Customer(id="Mill", x=1, y=2, demand=1)])
    assert imitation.requests == []

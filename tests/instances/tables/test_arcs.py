import numpy as np
import pytest

from lrpmodels.core.instance import units_of

URL = "http://localhost:5000"


@pytest.fixture
def asked(monkeypatch):
    """The ids in each request to a server whose arc from i to j is |i - j| km and twice that in minutes."""
    requests = []

    def matrices(url, places):
        requests.append([place.id for place in places])
        km = np.abs(np.subtract.outer(*[np.arange(len(places), dtype=float)] * 2))
        return km, 2 * km

    monkeypatch.setattr("lrpmodels.instances.roads.matrices.road_matrices", matrices)
    return requests


def test_a_server_gives_distances_and_times(read, asked):
    instance = read("id,lat,lon,demand,Window\na,40,-3,1,08:00-09:00\nb,41,-3,1,\n", osrm=URL)
    assert asked == [["N", "a", "b"]]
    assert (instance.arc_lengths(0, 2), instance.arc_times(0, 2), instance.customers[0].latest) == (2, 4, 540)
    assert (instance._osrm, units_of(instance).distance) == (URL, "km")


def test_a_speed_replaces_the_servers_times(read, asked):
    assert read(osrm=URL, speed=20).arc_times(0, 2) == pytest.approx(6)


def test_greenfield_asks_only_for_the_customers(read, asked):
    instance = read(depots=None, greenfield=True, osrm=URL)
    assert asked == [["a", "b"]]
    assert instance.distance_matrix()[0].tolist() == [0, 1, 0, 1]


def test_a_bad_address_is_not_repeated(refused):
    assert refused(osrm=b"http://me:secret@localhost") == "osrm must be the URL of a server, as text"


def test_a_server_goes_with_no_other_distances(refused, asked):
    assert "cannot go with --scale" in refused(osrm=URL, scale=1.3)
    assert "cannot go with --matrix" in refused(osrm=URL, matrix="0,1,1\n1,0,1\n1,1,0\n")
    assert asked == []

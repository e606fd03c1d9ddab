from dataclasses import replace

import numpy as np
import pytest

from lrpmodels import Distance, Instance, Route
from lrpmodels.instances.roads.shapes import road_shapes

GLOBE = Distance(metric="haversine")
THERE_AND_BACK = Route("D1", ["C1"])


def town(url, **options):
    homes = [(0, 10.018), (0.3, 10.005), (0.05, 10.055), (0.075, 10.02)]
    plain = Instance.from_coordinates(
        [(0, 10.012)], homes, demand=1, vehicle_capacity=9, distance=GLOBE, **options
    )
    return replace(plain, _osrm=url)


def length(shape):
    return GLOBE.between(shape[:-1], shape[1:]).sum()


def test_a_route_goes_round_the_block_of_a_one_way_street(osrm):
    [shape] = road_shapes(town(osrm), [THERE_AND_BACK])
    corners = [(0, 10.012), (0, 10.018), (0, 10.02), (0.01, 10.02), (0.01, 10.01), (0, 10.01), (0, 10.012)]
    np.testing.assert_allclose(shape, corners, atol=1e-5)


def test_an_open_route_has_no_way_home(osrm):
    [shape] = road_shapes(town(osrm, vehicle_fields={"returns": False}), [THERE_AND_BACK])
    np.testing.assert_allclose(shape, [(0, 10.012), (0, 10.018)], atol=1e-5)


def test_a_route_above_the_servers_limit_is_asked_for_in_parts(osrm, start_osrm):
    routes = [Route("D1", ["C1", "C3", "C4"])]
    [whole], [joined] = (
        road_shapes(town(url), routes) for url in (osrm, start_osrm("--max-viaroute-size", "3"))
    )
    assert length(joined) == pytest.approx(length(whole), rel=1e-3)


def test_only_the_route_without_a_road_is_straight(osrm, caplog):
    shapes = road_shapes(town(osrm), [Route("D1", ["C2"]), THERE_AND_BACK])
    assert [shape is None for shape in shapes] == [True, False]
    assert "1 route(s) are drawn in straight lines" in caplog.text


def test_a_failure_gets_one_notice_and_ends_the_asking(imitation, caplog):
    imitation.fault = {2: lambda it: it.send(403, b"")}.get
    instance = town(imitation.url.replace("//", "//me:s3cret@"))
    shapes = road_shapes(instance, [Route("D1", [id]) for id in ("C1", "C2", "C3")])
    assert [shape is None for shape in shapes] == [False, True, True]
    [message] = caplog.messages
    assert (
        f"2 route(s) are drawn in straight lines: the OSRM server at {imitation.url} answers 403" in message
    )
    assert len(imitation.requests) == 2


def test_an_instance_without_a_server_is_straight_without_a_notice(caplog):
    assert road_shapes(town(None), [THERE_AND_BACK]) == [None]
    assert caplog.messages == []

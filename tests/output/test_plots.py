from xml.etree import ElementTree

import numpy as np
import pytest

import lrpmodels
from lrpmodels import Customer, Depot, Distance, InputError, Instance, Route, Solution, Vehicle
from lrpmodels.core.wording import figure
from lrpmodels.output.positions import positions_of

PLAN = Solution([Route("D1", ["C1", "C2"])])
TRIANGLE = Instance.from_coordinates([(0, 0)], [(3, 0), (3, 4)], demand=1, vehicle_capacity=2)


def test_a_route_is_drawn_from_its_depot_and_back(tmp_path):
    (axes,) = lrpmodels.plot(TRIANGLE, PLAN, tmp_path / "map.PNG").axes
    assert axes.lines[0].get_xydata().tolist() == [[0, 0], [3, 0], [3, 4], [0, 0]]
    assert axes.get_title() == "1 open depot, 1 route, cost 12"
    assert (tmp_path / "map.PNG").read_bytes().startswith(b"\x89PNG")


@pytest.mark.filterwarnings("error::UserWarning")
def test_names_stay_text(tmp_path):
    names = [r"$\frac{$", "<b>&東京"]
    customers = [Customer(name, x=1, y=at, demand=1) for at, name in enumerate(names)]
    instance = Instance([Depot("D\x01", x=0, y=0)], customers, [Vehicle("V", capacity=1)], name="$a^$")
    lrpmodels.plot(instance, path=tmp_path / "map.svg")
    assert {*names, "$a^$"} <= set(ElementTree.parse(tmp_path / "map.svg").getroot().itertext())


def test_without_coordinates_the_picture_keeps_the_distances():
    instance = Instance.from_matrix(TRIANGLE.distance_matrix(), demand=[1, 1], vehicle_capacity=2)
    points = positions_of(instance).points
    np.testing.assert_allclose(np.linalg.norm(points[:, None] - points, axis=2), TRIANGLE.distance_matrix())
    assert "No coordinates" in lrpmodels.plot(instance, PLAN).axes[0].get_xlabel()


@pytest.mark.parametrize("link", [None, 0, 1])
def test_missing_links_still_give_positions(link):
    matrix = [[None, link, None], [None] * 3, [None] * 3]
    points = positions_of(Instance.from_matrix(matrix, demand=[1, 1], vehicle_capacity=2)).points
    assert points.shape == (3, 2) and np.isfinite(points).all()


def test_north_is_up_and_the_date_line_parts_no_neighbours():
    globe = {"demand": 1, "vehicle_capacity": 1, "distance": Distance(metric="haversine")}
    positions = positions_of(Instance.from_coordinates([(59, 179)], [(61, -179)], **globe))
    assert positions.points.tolist() == [[179, 59], [181, 61]] and positions.aspect == pytest.approx(2)


def test_what_is_no_instance_or_plan_is_refused():
    with pytest.raises(InputError, match="not Solution"):
        lrpmodels.check(PLAN, TRIANGLE)
    with pytest.raises(InputError, match="not int"):
        lrpmodels.plot(TRIANGLE, 7)


@pytest.mark.parametrize(
    ("value", "text"),
    [(54790.0, "54790"), (203.9767, "203.98"), (0.012, "0.012"), (1e-12, "1e-12"), (-0.0, "0"), (None, "-")],
)
def test_figures_keep_what_matters(value, text):
    assert figure(value) == text

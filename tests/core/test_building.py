import networkx as nx
import pytest

from lrpmodels import InputError, Instance, solve


def streets(crs="epsg:4326", **given):
    """As OSMnx makes them: x is the longitude, and two streets may join the same corners."""
    graph = nx.MultiDiGraph(crs=crs)
    for node, (lat, lon) in {1: (48.10, -1.70), 2: (48.11, -1.70), 3: (48.11, -1.68)}.items():
        graph.add_node(node, x=lon, y=lat)
    for start, end, metres in [(1, 2, 1500), (1, 2, 1100), (2, 3, 1500), (3, 1, 2600)]:
        graph.add_edge(start, end, osmid=77, oneway=True, length=metres)
    return Instance.from_graph(graph, demand={2: 1, 3: 1}, vehicle_capacity=5, **given)


def test_the_attribute_that_holds_the_lengths_is_suggested():
    with pytest.raises(
        InputError, match='weight is missing; give it one, or pass weight="length" or weight=None'
    ):
        streets(depots=[1])


@pytest.mark.parametrize(
    ("crs", "lat"),
    [
        ("epsg:4326", 48.11),
        (4326, 48.11),
        ("+proj=longlat +datum=WGS84", 48.11),
        ("epsg:32630", None),
        (None, None),
    ],
)
def test_only_degrees_become_latitudes(crs, lat):
    instance = streets(crs, depots=[1], weight="length")
    assert (instance.customers[0].lat, instance.customers[0].y, solve(instance).cost) == (lat, 48.11, 5200)


def test_two_sites_may_share_a_node():
    result = solve(streets(depots=[1, 1], weight="length", opening_cost=[5, 9], depot_capacity=[1, 2]))
    assert (result.cost, result.routes[0].depot) == (5209, "1 (2)")

"""Records from lists, arrays and graphs, for the constructors of `Instance`."""

import math
import re
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from lrpmodels.core.errors import InputError
from lrpmodels.core.records import Customer, Depot
from lrpmodels.core.values import amount

# The id and any coordinates of each depot or customer.
Places = list[dict[str, Any]]


def located(prefix: str, points: Any, on_globe: bool) -> Places:
    rows = np.asarray(points, dtype=object)
    first, second = ("lat", "lon") if on_globe else ("x", "y")
    if rows.ndim != 2 or rows.shape[1] != 2:
        part = "depots" if prefix == "D" else "customers"
        raise InputError(f"{part} must be rows of ({first}, {second}), not of shape {rows.shape}")
    return [{"id": f"{prefix}{number}", first: row[0], second: row[1]} for number, row in enumerate(rows, 1)]


def numbered(nodes: int, demand: Any) -> tuple[Places, Places]:
    demands = np.asarray(demand, dtype=object)
    if demands.ndim != 1 or len(demands) >= nodes:
        raise InputError(f"demand must list each customer, and leave some of the {nodes} rows to depots")
    return (
        [{"id": f"D{index + 1}"} for index in range(nodes - len(demands))],
        [{"id": f"C{index + 1}"} for index in range(len(demands))],
    )


def on_graph(graph: Any, nodes: Iterable[Hashable]) -> Places:
    """A node that comes again has the id "7 (2)"."""
    places, in_degrees = [], _is_in_degrees(graph.graph.get("crs"))
    seen: Counter[str] = Counter()
    for node in nodes:
        if node not in graph:
            raise InputError(f"the graph has no node {node!r}")
        attributes = graph.nodes[node]
        coordinates = {axis: attributes[axis] for axis in ("x", "y", "lat", "lon") if axis in attributes}
        if in_degrees and {"x", "y"} <= set(coordinates):
            coordinates = {"lat": coordinates["y"], "lon": coordinates["x"], **coordinates}
        seen[name := str(node)] += 1
        places.append({"id": name if seen[name] == 1 else f"{name} ({seen[name]})", **coordinates})
    return places


def _is_in_degrees(crs: Any) -> bool:
    """`crs` is pyproj's, or a text that names one."""
    named = re.search(r"\b4326$|^wgs ?84$|crs84$|proj=(longlat|latlong)", str(crs).lower())
    return bool(getattr(crs, "is_geographic", named))


def depots(places: Places, opening_cost: Any, capacity: Any, nodes: Sequence[Hashable] = ()) -> list[Depot]:
    costs = _column("opening_cost", opening_cost, len(places), nodes)
    capacities = _column("depot_capacity", capacity, len(places), nodes)
    return [
        Depot(**place, opening_cost=cost, capacity=room)
        for place, cost, room in zip(places, costs, capacities, strict=True)
    ]


def customers(places: Places, demand: Any) -> list[Customer]:
    demands = _column("demand", demand, len(places))
    return [Customer(**place, demand=wanted) for place, wanted in zip(places, demands, strict=True)]


def shortest_paths(graph: Any, nodes: Sequence[Hashable], weight: str | None) -> list[list[float]]:
    import networkx

    if weight is not None:
        # networkx would count an edge without the attribute as 1.
        for origin, destination, attributes in graph.edges(data=True):
            if weight not in attributes:
                raise InputError(
                    f"edge {origin!r} to {destination!r}: {weight} is missing; {_weights(attributes)}"
                )
            try:
                amount(attributes[weight])
            except InputError as error:
                raise InputError(f"edge {origin!r} to {destination!r}: {weight} {error.cause}") from None
    reached = (networkx.shortest_path_length(graph, source=origin, weight=weight) for origin in nodes)
    return [[lengths.get(destination, math.inf) for destination in nodes] for lengths in reached]


def _weights(attributes: Mapping[str, Any]) -> str:
    """What could serve as the weight."""
    numeric = [
        name for name, value in attributes.items() if isinstance(value, Real) and not isinstance(value, bool)
    ]
    usual = [name for name in ("length", "distance", "travel_time") if name in numeric]
    choices = [f'weight="{name}"' for name in usual or numeric]
    return f"give it one, or pass {' or '.join([*choices, 'weight=None'])}, which counts every edge as 1"


def _column(name: str, given: Any, size: int, nodes: Sequence[Hashable] = ()) -> list[Any]:
    if isinstance(given, Mapping) and nodes:
        if set(given) != set(nodes):
            raise InputError(f"{name} must have a value for each depot's node, and for no other")
        return [given[node] for node in nodes]
    values = np.asarray(given, dtype=object)
    if values.ndim == 0:
        return [values.item()] * size
    if values.shape != (size,):
        raise InputError(f"{name} must be one number or {size} numbers, not of shape {values.shape}")
    return list(values)

"""Records from lists, arrays and graphs, for the constructors of `Instance`."""

import math
import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from lrpmodels.core.errors import InputError, suggestion
from lrpmodels.core.fields import fields_of
from lrpmodels.core.records import Customer, Depot, Vehicle
from lrpmodels.core.values import amount

# The id and any coordinates of each depot or customer.
Places = list[dict[str, Any]]
# Further fields by their names, each with one value for all records or one for each.
Fields = Mapping[str, Any] | None
Rows = list[list[float]]
_BY_KEY = ("loads", "object")  # the units of the fields that are dicts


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


def depots(
    places: Places, opening_cost: Any, capacity: Any, fields: Fields, nodes: Sequence[Hashable] = ()
) -> list[Depot]:
    costs = _column("opening_cost", opening_cost, len(places), nodes)
    capacities = _column("depot_capacity", capacity, len(places), nodes)
    further = _further(Depot, fields, len(places), opening_cost="opening_cost", capacity="depot_capacity")
    return [
        Depot(**place | own, opening_cost=cost, capacity=room)
        for place, cost, room, own in zip(places, costs, capacities, further, strict=True)
    ]


def customers(places: Places, demand: Any, fields: Fields) -> list[Customer]:
    demands = _column("demand", demand, len(places))
    further = _further(Customer, fields, len(places), demand="demand")
    return [
        Customer(**place | own, demand=wanted)
        for place, wanted, own in zip(places, demands, further, strict=True)
    ]


def vehicle(capacity: Any, cost: Any, fields: Fields) -> Vehicle:
    own = _known(Vehicle, fields, capacity="vehicle_capacity", cost="vehicle_cost")
    return Vehicle(**{"id": "V1", **own}, capacity=capacity, cost=cost)


def _known(kind: type, fields: Fields, **arguments: str) -> Mapping[str, Any]:
    """`arguments` are the fields that have an argument of their own."""
    subject = f"{kind.__name__.lower()}_fields"
    if not isinstance(fields, Mapping | None):
        raise InputError(f"{subject} must be a dict by the fields' names, not {type(fields).__name__}")
    for name in fields or ():
        if name in arguments:
            raise InputError(f"{subject} cannot have {name!r}; give it as the argument {arguments[name]}")
        if name not in fields_of(kind):
            raise InputError(f"{subject} has the unknown field {name!r}; {suggestion(name, fields_of(kind))}")
    return fields or {}


def _further(kind: type, fields: Fields, size: int, **arguments: str) -> list[dict[str, Any]]:
    """The keywords of each record. None leaves a field at its default."""
    columns = {
        name: _field_column(name, fields_of(kind)[name].unit, given, size)
        for name, given in _known(kind, fields, **arguments).items()
    }
    return [
        {name: values[at] for name, values in columns.items() if values[at] is not None} for at in range(size)
    ]


def _field_column(name: str, unit: str, given: Any, size: int) -> list[Any]:
    if unit in _BY_KEY and isinstance(given, Mapping):
        column = _column if unit == "loads" else _any_column
        by_key = {key: column(f"{name} of {key!r}", values, size) for key, values in given.items()}
        return [{key: own[at] for key, own in by_key.items() if own[at] is not None} for at in range(size)]
    if given is None or unit not in (*_BY_KEY, "depot ids", "vehicle ids"):
        return _column(name, given, size)
    # A flat list of ids could mean one list for all, or one id for each.
    entries = list(given) if isinstance(given, Iterable) and not isinstance(given, Mapping) else []
    if len(entries) != size or any(isinstance(entry, str | Real) for entry in entries):
        each = "a dict" if unit in _BY_KEY else "a list of ids"
        raise InputError(f"{name} must have {size} entries, each of them {each} or None")
    return entries


def _any_column(name: str, given: Any, size: int) -> list[Any]:
    """Unlike a number, a record's value may be a list itself."""
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        return [given] * size
    if len(values := list(given)) != size:
        raise InputError(f"{name} must be one value or a list of {size}, not of {len(values)}")
    return values


def attributes(graph: Any, nodes: Sequence[Hashable], names: Any) -> list[dict[str, Any]]:
    """For each node, those of these attributes that it has."""
    names = list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]
    for name in names:
        if not isinstance(name, str) or not any(name in graph.nodes[node] for node in nodes):
            raise InputError(f"extra: no depot's or customer's node has the attribute {name!r}")
    return [{name: graph.nodes[node][name] for name in names if name in graph.nodes[node]} for node in nodes]


def with_extra(fields: Fields, extras: Sequence[dict[str, Any]]) -> Fields:
    if fields and "extra" in fields:
        raise InputError("extra names attributes, so depot_fields and customer_fields cannot have it too")
    return {**(fields or {}), "extra": extras}


def from_nodes(graph: Any, nodes: Sequence[Hashable], kind: type, fields: Fields) -> Fields:
    """With a list in place of each attribute's name, and of each dict by node."""

    def listed(name: str, given: Any) -> Any:
        if isinstance(given, str):
            if not any(given in graph.nodes[node] for node in nodes):
                raise InputError(f"{name}: no {kind.__name__.lower()}'s node has the attribute {given!r}")
            return [graph.nodes[node].get(given) for node in nodes]
        if not isinstance(given, Mapping):
            return given
        for node in given.keys() - set(nodes):
            raise InputError(f"{name}: {node!r} is not the node of a {kind.__name__.lower()}")
        return [given.get(node) for node in nodes]

    return {
        name: {load: listed(name, amounts) for load, amounts in given.items()}
        if fields_of(kind)[name].unit in _BY_KEY and isinstance(given, Mapping)
        else listed(name, given)
        for name, given in _known(kind, fields).items()
    }


def shortest_paths(graph: Any, nodes: Sequence[Hashable], weight: str | None) -> Rows:
    import networkx

    if weight is not None:
        _check_edges(graph, weight, _weights)
    reached = (networkx.shortest_path_length(graph, source=origin, weight=weight) for origin in nodes)
    return [[lengths.get(destination, math.inf) for destination in nodes] for lengths in reached]


def timed_paths(graph: Any, nodes: Sequence[Hashable], weight: str | None, time: str) -> tuple[Rows, Rows]:
    """The lengths and the times of the shortest paths. Of equally short ones, the quickest is driven."""
    import networkx

    if weight is not None:
        _check_edges(graph, weight, _weights)
    _check_edges(graph, time, lambda _: "every edge needs its travel time")
    roads = networkx.DiGraph()
    roads.add_nodes_from(graph)
    for start, end, attributes in graph.to_directed(as_view=True).edges(data=True):
        road = 1 if weight is None else attributes[weight], attributes[time]
        if not roads.has_edge(start, end) or road < (roads[start][end]["weight"], roads[start][end]["time"]):
            roads.add_edge(start, end, weight=road[0], time=road[1])
    found = [_from_origin(roads, origin, nodes) for origin in nodes]
    return [lengths for lengths, _ in found], [times for _, times in found]


def _from_origin(roads: Any, origin: Hashable, nodes: Sequence[Hashable]) -> tuple[list[float], list[float]]:
    import networkx

    lengths = networkx.single_source_dijkstra_path_length(roads, origin)

    def on_a_shortest_path(start: Hashable, end: Hashable, road: Mapping[str, float]) -> float | None:
        is_short = math.isclose(lengths[start] + road["weight"], lengths[end], rel_tol=1e-12)
        return road["time"] if is_short else None

    times = networkx.single_source_dijkstra_path_length(roads, origin, weight=on_a_shortest_path)
    return [lengths.get(node, math.inf) for node in nodes], [times.get(node, math.inf) for node in nodes]


def _check_edges(graph: Any, name: str, advice: Callable[[Mapping[str, Any]], str]) -> None:
    """networkx would count an edge without the attribute as 1."""
    for origin, destination, attributes in graph.edges(data=True):
        if name not in attributes:
            raise InputError(f"edge {origin!r} to {destination!r}: {name} is missing; {advice(attributes)}")
        try:
            amount(attributes[name])
        except InputError as error:
            raise InputError(f"edge {origin!r} to {destination!r}: {name} {error.cause}") from None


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

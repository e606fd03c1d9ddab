"""VRPLIB, the layout of CVRPLIB, with the additions of PyVRP and LKH. Depots cost nothing to open.

The package `vrplib` reads the keys and the nodes' sections. It tells no line, heeds no node's number and
takes any key, so these are checked first. It knows only two of the nine forms of a matrix.
"""

import re
from typing import Any

import numpy as np

from lrpmodels.core.distance import Distance, Floats
from lrpmodels.core.instance import Instance
from lrpmodels.core.notices import notice
from lrpmodels.core.records import Customer, Depot, Vehicle
from lrpmodels.core.values import Check, amount, between, count, number
from lrpmodels.instances.layouts import sections
from lrpmodels.instances.layouts.rows import Row, ignoring, quoted, rows_of, size
from lrpmodels.instances.layouts.sections import Parts
from lrpmodels.instances.layouts.solomon import TENTHS
from lrpmodels.instances.layouts.vrplib_fleet import Listed, with_fleet
from lrpmodels.instances.limits import MOST_MATRIX_PLACES, within

_WHOLE, _THOUSANDTHS = Distance(rounding="nearest"), Distance(rounding="nearest", decimals=3)
# What EUC_2D means in each TYPE: the rounding behind the published values of its sets.
_TYPES = {
    **dict.fromkeys(("CVRP", "ACVRP", "DCVRP", "MDVRP", "VRP", "VRPSPD", "VRPSPDTW"), _WHOLE),
    **dict.fromkeys(("VRPTW", "CVRPTW", "PCVRPTW"), TENTHS),
    **dict.fromkeys(("MDVRPTW", "SDVRPTW"), _THOUSANDTHS),
    "HFVRP": Distance(),
}
_LKH_NO_LIMIT = 999_999
_NUMBERS = {
    "DIMENSION": size,
    "CAPACITY": amount,
    "VEHICLES": count,
    "DISTANCE": amount,
    "SERVICE_TIME": amount,
    "VEHICLES_MAX_DURATION": amount,
    "VEHICLES_MAX_DISTANCE": amount,
}
# The sections with a row for each node: their columns, and the check of these.
_NODE_SECTIONS = {
    "NODE_COORD_SECTION": ("id x y", number),
    "DISPLAY_DATA_SECTION": ("id x y", number),
    "DEMAND_SECTION": ("id demand", amount),
    "SERVICE_TIME_SECTION": ("id service", amount),
    "TIME_WINDOW_SECTION": ("id earliest latest", amount),
    "PRIZE_SECTION": ("id prize", amount),
    "BACKHAUL_SECTION": ("id pickup", amount),
    "PICKUP_AND_DELIVERY_SECTION": ("id demand earliest latest service pickup delivery", amount),
}
# The sections with a number for each vehicle, and the field that it fills.
_VEHICLE_SECTIONS = {
    "CAPACITY_SECTION": "capacity",
    "VEHICLES_FIXED_COST_SECTION": "cost",
    "VEHICLES_UNIT_DISTANCE_COST_SECTION": "cost_per_distance",
    "VEHICLES_MAX_DURATION_SECTION": "max_duration",
    "VEHICLES_MAX_DISTANCE_SECTION": "max_distance",
}
_FLEET = (*_VEHICLE_SECTIONS, "VEHICLES_DEPOT_SECTION", "VEHICLES_ALLOWED_CLIENTS_SECTION")
# Each pair says the same thing in two ways.
_RIVALS = [
    *((key, f"{key}_SECTION") for key in _NUMBERS),
    *(
        (name, "PICKUP_AND_DELIVERY_SECTION")
        for name in (
            "DEMAND_SECTION",
            "BACKHAUL_SECTION",
            "TIME_WINDOW_SECTION",
            "SERVICE_TIME_SECTION",
            "SERVICE_TIME",
        )
    ),
]
_LABELS = ("NAME", "COMMENT", "TYPE", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE")
_ARCS = ("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "EDGE_WEIGHT_SECTION")
_KNOWN = (*_LABELS, *_NUMBERS, *_ARCS, *_NODE_SECTIONS, *_FLEET, "SCALE", "DEPOT_SECTION", "EOF")

_METRICS = {
    "CEIL_2D": Distance(rounding="ceil"),
    "FLOOR_2D": Distance(rounding="floor"),
    "EXACT_2D": Distance(),
    "MAN_2D": Distance(metric="manhattan", rounding="nearest"),
    "ATT": Distance(scale=10**-0.5, rounding="ceil"),
}
# Which [row, column] a form lists, row by row. A triangle by columns is the other triangle by rows.
_TRIANGLES = {
    "LOWER_ROW": np.greater,
    "UPPER_COL": np.greater,
    "UPPER_ROW": np.less,
    "LOWER_COL": np.less,
    "LOWER_DIAG_ROW": np.greater_equal,
    "UPPER_DIAG_COL": np.greater_equal,
    "UPPER_DIAG_ROW": np.less_equal,
    "LOWER_DIAG_COL": np.less_equal,
}


def matches(text: str) -> bool:
    ours = r"^[ \t]*(DIMENSION|EDGE_WEIGHT_TYPE|NODE_COORD_SECTION)\b"
    return re.search(ours, text[:20_000], re.MULTILINE | re.IGNORECASE) is not None


def parse(text: str) -> Instance:
    # EOF is optional where the end of DEPOT_SECTION shows that the file is whole.
    whole = f"{text}\nEOF" if text[-20:].split()[-1:] == ["-1"] else text
    parts = sections.parts_of(rows_of(whole), _KNOWN, "EDGE_WEIGHT_SECTION", _refusal)
    kind = sections.choice(parts, "TYPE", _TYPES) if "TYPE" in parts else "CVRP"
    # In LKH's files of pickups, SCALE is only the precision with which it works.
    if "SCALE" in parts and "PICKUP_AND_DELIVERY_SECTION" not in parts:
        raise parts["SCALE"][0].error(_refusal("SCALE"))
    data = _data(parts)
    ignored = _unfold_pickups(parts, data, timed=kind != "VRPSPD")
    depot_nodes = _depot_nodes(parts, data)
    depots = {node: f"D{at}" for at, node in enumerate(depot_nodes, 1)}
    others = (node for node in range(data["dimension"]) if node not in depots)
    customers = {node: f"C{at}" for at, node in enumerate(others, 1)}
    instance = Instance(
        [Depot(id, **_place(data, node)) for node, id in depots.items()],
        [_customer(id, data, node) for node, id in customers.items()],
        [Vehicle("V1", count=data.get("vehicles"), **_shared_limits(data))],
        distance=_distance(parts, data, [*depots, *customers], _TYPES[kind]),
        name=parts["NAME"][0].text if "NAME" in parts else "",
        _ignored=ignored,
    )
    if any(name in parts for name in _FLEET):
        return with_fleet(instance, _listed_vehicles(parts, data, depots, customers))
    return instance


def _refusal(key: str) -> str:
    known = ", ".join(name for name in _KNOWN if name != "SCALE")
    return (
        f"VRPLIB's {quoted(key)} cannot be honoured, and without it the problem is another; known are {known}"
    )


def _data(parts: Parts) -> dict[str, Any]:
    """The numbers and the nodes' sections, by the package's names. Nodes count from 0."""
    from vrplib.parse import parse_vrplib

    sections.part(parts, "DIMENSION")
    for name, other in (("CAPACITY", "CAPACITY_SECTION"), ("DEMAND_SECTION", "PICKUP_AND_DELIVERY_SECTION")):
        sections.part(parts, other if other in parts else name)
    for name, other in _RIVALS:
        if name in parts and other in parts:
            raise parts[name][0].error(f"give {name} or {other}, but not both")
    numbers = {key: sections.number(parts, key, check) for key, check in _NUMBERS.items() if key in parts}
    lines = [f"{key} : {value}" for key, value in numbers.items()]
    for name in _NODE_SECTIONS:
        if name in parts:
            rows = _in_order(parts, name, "node", numbers["DIMENSION"])
            for node, row in enumerate(rows, 1):
                _check_node(row, node, *_NODE_SECTIONS[name])
            lines += [name, *(row.text for row in rows)]
    return dict(parse_vrplib("\n".join(lines), compute_edge_weights=False))


def _in_order(parts: Parts, name: str, kind: str, total: int) -> list[Row]:
    """A section's rows by their first column, which numbers the nodes or the vehicles."""
    rows: dict[int, Row] = {}
    for row in sections.section(parts, name, "DIMENSION" if kind == "node" else "VEHICLES", total):
        at = row.number(0, f"a {kind}'s number", between(1, total, count))
        if rows.setdefault(at, row) is not row:
            raise row.error(f"{kind} {at} is also on line {rows[at].line}")
    return [rows[at] for at in sorted(rows)]


def _check_node(row: Row, node: int, columns: str, check: Check) -> None:
    found = row.numbers(f"node {node}", columns, check)
    if found.get("latest", 0) < found.get("earliest", 0):
        cause = f"its window ends at {found['latest']:g}, before it starts at {found['earliest']:g}"
        raise row.error(f"node {node}: {cause}")


def _unfold_pickups(parts: Parts, data: dict[str, Any], timed: bool) -> tuple[str, ...]:
    """Put LKH's one table into `data` as the sections that it stands for, and tell what is left out."""
    if "pickup_and_delivery" not in data:
        return ()
    table, rows = data["pickup_and_delivery"], parts["PICKUP_AND_DELIVERY_SECTION"][1]
    data.update(service_time=table[:, 3], backhaul=table[:, 4], demand=table[:, 5])
    if data.get("distance") == _LKH_NO_LIMIT:
        del data["distance"]
    if timed:
        data["time_window"] = table[:, 1:3]
    loaded = [row for row in rows if float(row.words[1])]
    windowed = [row for row in rows if not timed and row.words[2:4] != rows[0].words[2:4]]
    return (
        *ignoring("the second column of PICKUP_AND_DELIVERY_SECTION", loaded, "a demand"),
        *ignoring("a node's times under TYPE : VRPSPD", windowed, "a window"),
    )


def _depot_nodes(parts: Parts, data: dict[str, Any]) -> list[int]:
    """Without a DEPOT_SECTION, the first node is the depot."""
    start, rows = parts.get("DEPOT_SECTION", (parts["DIMENSION"][0], []))
    listed = {
        row.number(at, "a depot's node", between(1, data["dimension"], count)) - 1
        for row in rows
        for at, word in enumerate(row.words)
        if word != "-1"
    }
    depots = sorted(listed) or [0]
    for node in depots:
        for field in ("demand", "service_time", "backhaul", "prize"):
            if np.ndim(data.get(field, 0)) and data[field][node]:
                raise start.error(
                    f"node {node + 1} is a depot, so its {field} must be 0, not {data[field][node]}"
                )
    return depots


def _place(data: dict[str, Any], node: int) -> dict[str, Any]:
    fields = {}
    if (points := data.get("node_coord", data.get("display_data"))) is not None:
        fields["x"], fields["y"] = points[node]
    if "time_window" in data:
        fields["earliest"], fields["latest"] = data["time_window"][node]
    return fields


def _customer(id: str, data: dict[str, Any], node: int) -> Customer:
    """As in PyVRP, one without a prize must be served."""
    names = {"demand": "demand", "service": "service_time", "pickup": "backhaul", "skip_cost": "prize"}
    given = {ours: data[theirs] for ours, theirs in names.items() if theirs in data}
    fields = {name: value[node] if np.ndim(value) else value for name, value in given.items()}
    fields["skip_cost"] = fields.get("skip_cost") or None
    return Customer(id, **fields, **_place(data, node))


def _shared_limits(data: dict[str, Any]) -> dict[str, Any]:
    return {
        "capacity": data.get("capacity"),
        "max_length": data.get("distance") or None,
        "max_duration": data.get("vehicles_max_duration"),
        "max_distance": data.get("vehicles_max_distance"),
    }


def _listed_vehicles(
    parts: Parts, data: dict[str, Any], depots: dict[int, str], customers: dict[int, str]
) -> list[Listed]:
    total = sections.number(parts, "VEHICLES", size)
    rows = {name: _in_order(parts, name, "vehicle", total) for name in _FLEET if name in parts}
    listed: list[Listed] = []
    for at in range(total):
        fields, served = _shared_limits(data), None
        for name in rows:
            row = rows[name][at]
            if field := _VEHICLE_SECTIONS.get(name):
                fields |= row.numbers(f"vehicle {at + 1}", f"id {field}", amount)
            elif name == "VEHICLES_DEPOT_SECTION":
                row.numbers(f"vehicle {at + 1}", "id depot")
                fields["depots"] = _named(row, "depot", depots)
            else:
                served = frozenset(_named(row, "customer", customers))
        listed.append((fields, served))
    return listed


def _named(row: Row, kind: str, ids: dict[int, str]) -> list[str]:
    """The ids of the nodes that follow a vehicle's number."""
    nodes = [row.number(at, f"a {kind}'s node", count) - 1 for at in range(1, len(row.words))]
    for node in nodes:
        if node not in ids:
            raise row.error(f"node {node + 1} is not a {kind}")
    return [ids[node] for node in nodes]


def _distance(parts: Parts, data: dict[str, Any], nodes: list[int], euclidean: Distance) -> Distance:
    metrics = {"EUC_2D": euclidean, **_METRICS}
    kind = sections.choice(parts, "EDGE_WEIGHT_TYPE", [*metrics, "EXPLICIT"])
    if kind == "EXPLICIT":
        return Distance(matrix=_matrix(parts, len(nodes))[np.ix_(nodes, nodes)])
    if "EDGE_WEIGHT_SECTION" in parts:
        raise parts["EDGE_WEIGHT_SECTION"][0].error(
            "an EDGE_WEIGHT_SECTION needs EDGE_WEIGHT_TYPE : EXPLICIT"
        )
    sections.part(parts, "NODE_COORD_SECTION")
    if kind == "EUC_2D" and euclidean == _WHOLE and (data["node_coord"] % 1).any():
        notice("coordinates have decimals, but EUC_2D rounds arcs to whole numbers; EXACT_2D would not")
    return metrics[kind]


def _matrix(parts: Parts, nodes: int) -> Floats:
    form = sections.choice(parts, "EDGE_WEIGHT_FORMAT", ["FULL_MATRIX", *_TRIANGLES])
    start, lines = sections.part(parts, "EDGE_WEIGHT_SECTION")
    with start.blamed():
        within(MOST_MATRIX_PLACES, nodes, "rows in the matrix")
    matrix, at = np.zeros((nodes, nodes)), np.arange(nodes)
    listed = _TRIANGLES[form].outer(at, at) if form in _TRIANGLES else np.ones(matrix.shape, bool)
    entries = np.concatenate([[], *(lengths for _, lengths in lines)])
    if len(entries) != listed.sum():
        raise start.error(
            f"the matrix has {len(entries)} entries, but {form} for {nodes} nodes has {listed.sum()}"
        )
    matrix[listed] = entries
    return np.where(listed, matrix, matrix.T)

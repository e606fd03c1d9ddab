"""VRPLIB, the layout of CVRPLIB: routing from depots that cost nothing to open.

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
from lrpmodels.core.values import amount, between, count, number
from lrpmodels.instances.layouts import sections
from lrpmodels.instances.layouts.rows import Row, quoted, rows_of, size
from lrpmodels.instances.layouts.sections import Parts
from lrpmodels.instances.limits import MOST_MATRIX_PLACES, within

_TYPES = ("CVRP", "ACVRP", "DCVRP", "MDVRP", "VRP")
_NUMBERS = {
    "DIMENSION": size,
    "CAPACITY": amount,
    "VEHICLES": count,
    "DISTANCE": amount,
    "SERVICE_TIME": amount,
}
# The sections with a row for each node: their columns, and the check of these.
_NODE_SECTIONS = {
    "NODE_COORD_SECTION": ("id x y", number),
    "DISPLAY_DATA_SECTION": ("id x y", number),
    "DEMAND_SECTION": ("id demand", amount),
    "SERVICE_TIME_SECTION": ("id service", amount),
}
_LABELS = ("NAME", "COMMENT", "TYPE", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE")
_ARCS = ("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "EDGE_WEIGHT_SECTION")
_KNOWN = (*_LABELS, *_NUMBERS, *_ARCS, *_NODE_SECTIONS, "DEPOT_SECTION", "EOF")

_METRICS = {
    "EUC_2D": Distance(rounding="nearest"),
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
    if "TYPE" in parts:
        sections.choice(parts, "TYPE", _TYPES)
    data = _data(parts)
    depots = _depot_nodes(parts, data)
    customers = sorted(set(range(data["dimension"])) - set(depots))
    limits: dict[str, Any] = {"count": data.get("vehicles"), "max_length": data.get("distance") or None}
    return Instance(
        [Depot(f"D{at}", **_place(data, node)) for at, node in enumerate(depots, 1)],
        [_customer(f"C{at}", data, node) for at, node in enumerate(customers, 1)],
        [Vehicle("V1", capacity=data["capacity"], **limits)],
        distance=_distance(parts, data, [*depots, *customers]),
        name=parts["NAME"][0].text if "NAME" in parts else "",
    )


def _refusal(key: str) -> str:
    known = ", ".join(_KNOWN)
    return (
        f"VRPLIB's {quoted(key)} cannot be honoured, and without it the problem is another; known are {known}"
    )


def _data(parts: Parts) -> dict[str, Any]:
    """The numbers and the nodes' sections, by the package's names. Nodes count from 0."""
    from vrplib.parse import parse_vrplib

    for name in ("DIMENSION", "CAPACITY", "DEMAND_SECTION"):
        sections.part(parts, name)
    if "SERVICE_TIME" in parts and "SERVICE_TIME_SECTION" in parts:
        raise parts["SERVICE_TIME"][0].error("give SERVICE_TIME or SERVICE_TIME_SECTION, but not both")
    numbers = {key: sections.number(parts, key, check) for key, check in _NUMBERS.items() if key in parts}
    lines = [f"{key} : {value}" for key, value in numbers.items()]
    for name in _NODE_SECTIONS:
        if name in parts:
            lines += [name, *(row.text for row in _by_node(parts, name, numbers["DIMENSION"]))]
    return dict(parse_vrplib("\n".join(lines), compute_edge_weights=False))


def _by_node(parts: Parts, name: str, nodes: int) -> list[Row]:
    rows: dict[int, Row] = {}
    for row in sections.section(parts, name, "DIMENSION", nodes):
        node = row.number(0, "a node's number", between(1, nodes, count))
        row.numbers(f"node {node}", *_NODE_SECTIONS[name])
        if rows.setdefault(node, row) is not row:
            raise row.error(f"node {node} is also on line {rows[node].line}")
    return [rows[node] for node in sorted(rows)]


def _depot_nodes(parts: Parts, data: dict[str, Any]) -> list[int]:
    """Without a DEPOT_SECTION, the first node is the depot."""
    start, rows = parts.get("DEPOT_SECTION", (parts["DEMAND_SECTION"][0], []))
    listed = {
        row.number(at, "a depot's node", between(1, data["dimension"], count)) - 1
        for row in rows
        for at, word in enumerate(row.words)
        if word != "-1"
    }
    depots = sorted(listed) or [0]
    for node in depots:
        for field in ("demand", "service_time"):
            if np.ndim(data.get(field, 0)) and data[field][node]:
                raise start.error(
                    f"node {node + 1} is a depot, so its {field} must be 0, not {data[field][node]}"
                )
    return depots


def _place(data: dict[str, Any], node: int) -> dict[str, Any]:
    points = data.get("node_coord", data.get("display_data"))
    return {} if points is None else {"x": points[node][0], "y": points[node][1]}


def _customer(id: str, data: dict[str, Any], node: int) -> Customer:
    service = data.get("service_time", 0)
    own = service[node] if np.ndim(service) else service
    return Customer(id, demand=data["demand"][node], service=own, **_place(data, node))


def _distance(parts: Parts, data: dict[str, Any], nodes: list[int]) -> Distance:
    kind = sections.choice(parts, "EDGE_WEIGHT_TYPE", [*_METRICS, "EXPLICIT"])
    if kind == "EXPLICIT":
        return Distance(matrix=_matrix(parts, len(nodes))[np.ix_(nodes, nodes)])
    if "EDGE_WEIGHT_SECTION" in parts:
        raise parts["EDGE_WEIGHT_SECTION"][0].error(
            "an EDGE_WEIGHT_SECTION needs EDGE_WEIGHT_TYPE : EXPLICIT"
        )
    sections.part(parts, "NODE_COORD_SECTION")
    if kind == "EUC_2D" and (data["node_coord"] % 1).any():
        notice("coordinates have decimals, but EUC_2D rounds arcs to whole numbers; EXACT_2D would not")
    return _METRICS[kind]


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

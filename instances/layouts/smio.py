"""The layout of the SMIO-Hexaly challenge: `KEY : value` lines, then sections, then EOF."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from lrpmodels.core.distance import Distance, Floats
from lrpmodels.core.errors import suggestion
from lrpmodels.core.instance import Instance
from lrpmodels.core.records import Customer, Depot, Vehicle
from lrpmodels.core.values import LARGEST, amount
from lrpmodels.instances.layouts.rows import Row, quoted, records, rows_of, size
from lrpmodels.instances.limits import MOST_MATRIX_PLACES, within

_NUMBERS = {"CUSTOMERS": size, "DEPOTS": size, "VEHICLE_CAPACITY": amount, "ROUTE_FIXED_COST": amount}
_KEYS = (*_NUMBERS, "DISTANCE_FORMAT", "NAME", "COMMENT")
_SECTIONS = ("DEPOT_SECTION", "CUSTOMER_SECTION", "DISTANCE_SECTION", "EOF")
_FORMATS = ("COORDS", "FULL_MATRIX")

# The line that starts a part, and what the part holds.
Parts = dict[str, tuple[Row, list[Any]]]


def matches(first: Row) -> bool:
    return re.match(r"[A-Za-z_]+ ?:|[A-Z]+_SECTION", first.text) is not None


def parse(text: str) -> Instance:
    parts = _parts(rows_of(text))
    header = {key: _header_number(parts, key) for key in _NUMBERS}
    depot_rows = _section(parts, "DEPOT_SECTION", "DEPOTS", header["DEPOTS"])
    customer_rows = _section(parts, "CUSTOMER_SECTION", "CUSTOMERS", header["CUSTOMERS"])
    return Instance(
        records(Depot, depot_rows, "id x y opening_cost capacity max_routes"),
        records(Customer, customer_rows, "id x y demand"),
        [Vehicle("V1", capacity=header["VEHICLE_CAPACITY"], cost=header["ROUTE_FIXED_COST"])],
        distance=_distance(parts, len(depot_rows) + len(customer_rows)),
        name=parts["NAME"][0].text if "NAME" in parts else "",
    )


def _parts(rows: Iterator[Row]) -> Parts:
    parts: Parts = {}
    current, row = "", Row(1, [])
    for row in rows:
        if "EOF" in parts:
            raise row.error(f"the file should end at EOF, but goes on with {quoted(row.text)}")
        if heading := _heading(row):
            current, value = heading
            if current in parts and current != "COMMENT":
                raise row.error(f"{current} is also on line {parts[current][0].line}")
            parts[current] = value, []
        elif current not in _SECTIONS:
            raise row.error(f"'KEY : value' or a section's name should stand here, not {quoted(row.text)}")
        else:
            # A large matrix would not fit in memory as words.
            parts[current][1].append((row.line, _lengths(row)) if current == "DISTANCE_SECTION" else row)
    if "EOF" not in parts:
        raise row.error("the file ends without the line EOF; was it cut short?")
    return parts


def _heading(row: Row) -> tuple[str, Row] | None:
    """The key or section that a row starts, and its value."""
    if not row.words[0][0].isalpha():
        return None
    word, colon, value = row.text.partition(":")
    key = word.strip().upper()
    if not colon and len(row.words) > 1:
        return None
    if key not in (*_KEYS, *_SECTIONS):
        hint = suggestion(key, [name.lower() for name in (*_KEYS, *_SECTIONS)])
        raise row.error(f"{quoted(key)} is no key or section of the SMIO layout; {hint}")
    if key in _SECTIONS and value:
        raise row.error(f"{key} must have a line to itself")
    return key, Row(row.line, value.split())


def _part(parts: Parts, name: str) -> tuple[Row, list[Any]]:
    if name not in parts:
        raise parts["EOF"][0].error(f"the file ends without {name}")
    return parts[name]


def _header_number(parts: Parts, key: str) -> Any:
    row, _ = _part(parts, key)
    if len(row.words) != 1:
        raise row.error(f"{key} must be one number, not {quoted(row.text)}")
    return row.number(0, key, _NUMBERS[key])


def _section(parts: Parts, name: str, key: str, expected: int) -> list[Row]:
    start, rows = _part(parts, name)
    if len(rows) != expected:
        raise start.error(
            f"{name} has {len(rows)} lines, but line {parts[key][0].line} says {key} : {expected}"
        )
    return rows


def _distance(parts: Parts, nodes: int) -> Distance:
    row, _ = _part(parts, "DISTANCE_FORMAT")
    if row.text.upper() not in _FORMATS:
        raise row.error(f"DISTANCE_FORMAT must be {' or '.join(_FORMATS)}, not {quoted(row.text)}")
    if row.text.upper() == "COORDS":
        if "DISTANCE_SECTION" in parts:
            raise parts["DISTANCE_SECTION"][0].error("a DISTANCE_SECTION needs DISTANCE_FORMAT : FULL_MATRIX")
        return Distance(rounding="nearest", decimals=1)
    start, lines = _part(parts, "DISTANCE_SECTION")
    with start.blamed():
        within(MOST_MATRIX_PLACES, nodes, "rows in the matrix")
    # With a line for each row, each must be whole. Otherwise the rows may be wrapped in any way.
    for line, lengths in lines if len(lines) == nodes else ():
        if len(lengths) != nodes:
            raise Row(line, []).error(f"this row of the matrix has {len(lengths)} entries, not {nodes}")
    if (entries := sum(len(lengths) for _, lengths in lines)) != nodes**2:
        raise start.error(
            f"the matrix has {entries} entries, but the depots and customers need {nodes} x {nodes}"
        )
    return Distance(matrix=np.concatenate([lengths for _, lengths in lines]).reshape(nodes, nodes))


def _lengths(row: Row) -> Floats:
    """Plain numbers pass at numpy's speed; any other row is checked entry by entry."""
    if re.fullmatch(r"[0-9. ]*", row.text):
        with suppress(ValueError):
            if (lengths := np.array(row.words, dtype=np.float64)).max() <= LARGEST:
                return lengths
    return np.array(
        [row.number(at, f"distance {at + 1} on this line", amount) for at in range(len(row.words))]
    )

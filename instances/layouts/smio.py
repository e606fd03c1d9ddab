"""The layout of the SMIO-Hexaly challenge: `KEY : value` lines, then sections, then EOF."""

import numpy as np

from lrpmodels.core.distance import Distance
from lrpmodels.core.errors import suggestion
from lrpmodels.core.instance import Instance
from lrpmodels.core.records import Customer, Depot, Vehicle
from lrpmodels.core.values import amount
from lrpmodels.instances.layouts import sections
from lrpmodels.instances.layouts.column_order import order_of
from lrpmodels.instances.layouts.rows import Row, quoted, records, rows_of, size
from lrpmodels.instances.layouts.sections import Parts
from lrpmodels.instances.limits import MOST_MATRIX_PLACES, within

_NUMBERS = {"CUSTOMERS": size, "DEPOTS": size, "VEHICLE_CAPACITY": amount, "ROUTE_FIXED_COST": amount}
_SECTIONS = ("DEPOT_SECTION", "CUSTOMER_SECTION", "DISTANCE_SECTION", "EOF")
_KNOWN = (*_NUMBERS, "DISTANCE_FORMAT", "NAME", "COMMENT", *_SECTIONS)


def parse(text: str) -> Instance:
    parts = sections.parts_of(rows_of(text), _KNOWN, "DISTANCE_SECTION", _refusal)
    header = {key: sections.number(parts, key, check) for key, check in _NUMBERS.items()}
    depot_rows = sections.section(parts, "DEPOT_SECTION", "DEPOTS", header["DEPOTS"])
    customer_rows = sections.section(parts, "CUSTOMER_SECTION", "CUSTOMERS", header["CUSTOMERS"])
    return Instance(
        records(Depot, depot_rows, order_of(text, "id x y opening_cost capacity max_routes")),
        records(Customer, customer_rows, order_of(text, "id x y demand")),
        [Vehicle("V1", capacity=header["VEHICLE_CAPACITY"], cost=header["ROUTE_FIXED_COST"])],
        distance=_distance(parts, len(depot_rows) + len(customer_rows)),
        name=parts["NAME"][0].text if "NAME" in parts else "",
    )


def _refusal(key: str) -> str:
    hint = suggestion(key, [name.lower() for name in _KNOWN])
    return f"{quoted(key)} is no key or section of the SMIO layout; {hint}"


def _distance(parts: Parts, nodes: int) -> Distance:
    if sections.choice(parts, "DISTANCE_FORMAT", ("COORDS", "FULL_MATRIX")) == "COORDS":
        if "DISTANCE_SECTION" in parts:
            raise parts["DISTANCE_SECTION"][0].error("a DISTANCE_SECTION needs DISTANCE_FORMAT : FULL_MATRIX")
        return Distance(rounding="nearest", decimals=1)
    start, lines = sections.part(parts, "DISTANCE_SECTION")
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

"""Solomon's layout, for routing with time windows from one depot.

The package `vrplib` reads it too, but only with whole numbers, and its errors name no line.
"""

from lrpmodels.core.distance import Distance
from lrpmodels.core.instance import Instance
from lrpmodels.core.records import Customer, Depot, Vehicle
from lrpmodels.core.values import amount, count
from lrpmodels.instances.layouts.rows import Cursor, Row, quoted, records

# The convention of the exact methods since Kohl et al. (1999), and of CVRPLIB's solutions.
TENTHS = Distance(rounding="floor", decimals=1)
_COLUMNS = "id x y demand earliest latest service"
_HEADER = "CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME"


def matches(second: Row) -> bool:
    return second.text.upper() == "VEHICLE"


def parse(text: str) -> Instance:
    cursor = Cursor(text)
    name = cursor.row("the name").text
    _expect(cursor, "VEHICLE", "NUMBER CAPACITY")
    fleet = cursor.row("the number of vehicles and their capacity")
    capacity = fleet.numbers("the fleet", "number capacity", amount)["capacity"]
    vehicle = Vehicle("V1", capacity=capacity, count=fleet.number(0, "the number of vehicles", count))
    _expect(cursor, "CUSTOMER", _HEADER)
    first = cursor.row("the depot")
    node = first.numbers("the depot", _COLUMNS)
    if node["demand"] or node["service"]:
        raise first.error("the depot should stand here, with no demand and no service time")
    depot = first.record(Depot, "D1", "id x y unused earliest latest unused")
    customers = records(Customer, [cursor.row("the first customer"), *cursor.rest()], _COLUMNS)
    return Instance([depot], customers, [vehicle], distance=TENTHS, name=name)


def _expect(cursor: Cursor, *headings: str) -> None:
    for heading in headings:
        row = cursor.row(f"the line '{heading}'")
        if row.text.upper() != heading:
            raise row.error(f"'{heading}' should stand here, not {quoted(row.text)}")

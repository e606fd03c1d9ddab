"""Barreto's layout: one file of customers and one of depots. Neither holds the vehicle capacity."""

from dataclasses import replace

from lrpmodels.core.errors import InputError
from lrpmodels.core.notices import notice
from lrpmodels.core.records import Customer, Depot
from lrpmodels.instances.layouts.column_order import order_of
from lrpmodels.instances.layouts.rows import Row, is_number, records, rows_of
from lrpmodels.instances.limits import MOST_RECORDS, within

CUSTOMER_COLUMNS = "id x y demand"
DEPOT_COLUMNS = "id x y capacity opening_cost unit_cost"


def matches(text: str) -> bool:
    """Its lines are bare numbers. Only its own header, with spaces, may stand above them."""
    start = text[:20_000]
    first = next(rows_of(start), Row(1, [""]))
    if first.text.lower() in (CUSTOMER_COLUMNS, DEPOT_COLUMNS):
        return "\t" not in start.split("\n")[first.line - 1]
    return len(first.words) > 2 and all(is_number(word.strip('"')) for word in first.words)


def parse_customers(text: str) -> list[Customer]:
    return records(Customer, _table(text, CUSTOMER_COLUMNS), order_of(text, CUSTOMER_COLUMNS))


def parse_depots(text: str, file: str, unit_costs: bool | None) -> list[Depot]:
    sites = records(Depot, _table(text, DEPOT_COLUMNS), order_of(text, DEPOT_COLUMNS))
    if unit_costs is None and any(site.unit_cost for site in sites):
        notice(f"{file}: the unit costs in the last column are ignored, as in the published values")
    return sites if unit_costs else [replace(site, unit_cost=0) for site in sites]


def _table(text: str, columns: str) -> list[Row]:
    # A spreadsheet may put each cell in quotes.
    rows = [Row(row.line, [word.strip('"') for word in row.words]) for row in rows_of(text)]
    if rows and rows[0].text.lower() == columns:
        del rows[0]
    within(MOST_RECORDS, len(rows), "rows")
    if not rows:
        raise InputError(f"the file has no lines of '{columns}'")
    return rows

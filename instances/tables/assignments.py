"""A table of customer and depot."""

from lrpmodels.instances.layouts.rows import quoted
from lrpmodels.instances.tables.fields import OWNERS
from lrpmodels.instances.tables.header_rows import find_header
from lrpmodels.instances.tables.headers import words_of
from lrpmodels.instances.tables.id_lists import Roster
from lrpmodels.instances.tables.listings import listing_of, names_customer, naming_column, role_score
from lrpmodels.instances.tables.sheets import Sheet, best_header, folded, shown
from lrpmodels.instances.tables.sources import Source, sheet_of
from lrpmodels.instances.tables.workbooks import Workbook

_DEPOT = {*OWNERS["depots"].split(), "served", "supplied", "base"} - {"node", "candidate"}
_BESIDE = "id no nr number code name current today todays s now home assigned default serving by from to"
_ADVICE = "today's network is a table with the columns customer and depot, or a plan"


def assignment_sheet(source: Source) -> Sheet:
    """In a workbook, that is a result's "stops", or "baseline", or the only sheet with customer and depot."""
    if isinstance(source, Workbook) and "stops" in source.titles and has_routes(source.sheet("stops")):
        return source.sheet("stops")
    return sheet_of(source, "baseline", role_score(_role))


def has_routes(sheet: Sheet) -> bool:
    """Whether it is a plan's table, with one row a stop."""
    position, _ = best_header(sheet.lines, role_score(_role))
    headers = {folded(shown(cell)) for line in sheet.lines[position : position + 1] for cell in line.cells}
    return headers >= {"route", "depot", "customer"} and bool(headers & {"stop", "scenario"})


def read_assignments(sheet: Sheet, customers: Roster, depots: Roster) -> dict[str, str]:
    """A customer whose depot is blank has none."""
    own = _headers_above(customers, sheet)
    roles = listing_of(
        sheet, lambda it: "customer" if it in own else _role(it), ("customer", "depot"), _ADVICE
    ).roles
    who, where = naming_column(roles["customer"], customers), naming_column(roles["depot"], depots)
    if who.header in own:
        sheet.note(f"the column {quoted(who.header)} is read as the customer, as its cells name customers")
    homes: dict[str, str] = {}
    for row, (customer, depot) in enumerate(zip(customers.ids_of(who), depots.ids_of(where), strict=True)):
        if depot and not customer:
            raise who.error(row, "the customer is blank")
        if depot and homes.setdefault(customer, depot) != depot:
            cause = f"{quoted(customer)} has the depot {quoted(homes[customer])} in an earlier row; keep one"
            raise where.error(row, cause)
    return homes


def _headers_above(customers: Roster, sheet: Sheet) -> set[str]:
    """The user's own words for a customer, such as "Pharmacy": most rows below name a different one.

    "Site" may be such a word too, if another column is left for the depot.
    """
    if not sheet.lines:
        return set()
    header, below = find_header(sheet.lines, role_score(_role), "customers")
    headers, lines = [shown(cell) for cell in header.cells], sheet.lines[below:]
    own = {
        text
        for at, text in enumerate(headers)
        if text
        and _role(text) != "customer"
        and sum(map(customers.has, {shown(line.at(at)) for line in lines})) > len(lines) / 2
    }
    has_depot = any(_role(text) == "depot" for text in headers if text not in own)
    return {text for text in own if has_depot or _role(text) is None}


def _role(header: str) -> str | None:
    words = {word for word in words_of(header) if not word.isdigit()} - set(_BESIDE.split())
    if words and words <= _DEPOT:
        return "depot"
    return "customer" if names_customer(header) else None

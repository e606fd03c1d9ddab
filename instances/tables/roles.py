"""One table that holds both depots and customers, with a column that tells them apart."""

from collections.abc import Collection, Sequence

from lrpmodels.instances.layouts.rows import quoted
from lrpmodels.instances.tables.cells import truth_of
from lrpmodels.instances.tables.fields import OWNERS
from lrpmodels.instances.tables.headers import tokens_of
from lrpmodels.instances.tables.sheets import Cell, Column, Line, Sheet, Unreadable, column_of, listed, shown

_HEADERS = "type kind role category class typ art rolle kategorie tipo rol categoria categorie soort ruolo"
_WORDS = {
    "depots": {*OWNERS["depots"].split(), "d", "w", "magazijn", "magazzino", "bodega"} - {"node"},
    "customers": {*OWNERS["customers"].split(), "c", "clientes", "klanten", "filiale", "magasin"}
    - {"node", "point"},
}
_CUSTOMER = "customer client kunde cliente klant"


def lines_of(kind: str, sheet: Sheet, header: Line, lines: list[Line], is_shared: bool) -> list[Line]:
    """The lines of this kind. Only a table that `is_shared`, given for both kinds, is split."""
    for index, cell in enumerate(header.cells):
        words = set(tokens_of(shown(cell)))
        is_flag = is_shared and words - {"is"} in ({word} for word in _WORDS["depots"])
        if not is_flag and not words & set(_HEADERS.split()):
            continue
        column = column_of(sheet, shown(cell), lines, index)
        known = {cell: _flagged(cell) if is_flag else _named(cell) for cell in set(column.cells)}
        roles = [known[cell] for cell in column.cells]
        # "Shop" beside "school" may be two kinds of customer, but "customer" is set against something else.
        is_contrast = "depots" in roles or any(shown(cell).lower() in _CUSTOMER.split() for cell in known)
        if is_shared and is_contrast and len(set(roles)) > 1:
            _refuse_doubt(column, roles)
            kept = [row for row, role in enumerate(roles) if (role or "customers") == kind]
            marks = dict.fromkeys(_text(column.cells[row]) for row in kept)
            sheet.note(f"the {kind} are the rows whose {quoted(column.header)} is {listed(marks)}")
            return [lines[row] for row in kept]
        other = "customers" if kind == "depots" else "depots"
        if other in roles and kind in roles:
            remark = f"{roles.count(other)} row(s) are marked as {other}, but are read as {kind}"
            advice = "to split the table, give it to both --customers and --depots"
            sheet.note(f"{remark}; {advice}", column.place(roles.index(other)))
    if is_shared and kind == "depots":
        sheet.note(
            "every row is both a customer and a depot; "
            "to split the table, add a column 'type' that says depot or customer"
        )
    return lines


def _text(cell: Cell) -> str:
    return cell.what.removeprefix("the truth value ") if isinstance(cell, Unreadable) else shown(cell)


def _named(cell: Cell) -> str | None:
    words = set(tokens_of(shown(cell)))
    # "Customer site" is a customer.
    return next((kind for kind in ("customers", "depots") if _names(words, _WORDS[kind])), None)


def _names(words: set[str], known: Collection[str]) -> bool:
    return any(word in known and (len(word) > 1 or len(words) == 1) for word in words)


def _flagged(cell: Cell) -> str | None:
    truth = cell != "" and truth_of(cell)
    return None if truth is None else "depots" if truth else "customers"


def _refuse_doubt(column: Column, roles: Sequence[str | None]) -> None:
    """Beside depots alone, any other word is a kind of customer. Beside both, it may be either."""
    has_customers = "customers" in roles
    for row, role in enumerate(roles):
        if role is None and (has_customers or column.cells[row] == ""):
            cause = f"{quoted(_text(column.cells[row]))} may be a depot or a customer; write one of those"
            raise column.error(row, cause)

"""Scenarios from a table of order lines: day, customer and demand."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from lrpmodels.core.fields import Field, fields_of
from lrpmodels.core.records import Customer
from lrpmodels.core.scenarios import DemandScenario, Order
from lrpmodels.core.wording import counted
from lrpmodels.instances.layouts.rows import quoted
from lrpmodels.instances.tables.cells import BLANK, Marks, without_dashes
from lrpmodels.instances.tables.choices import Choices
from lrpmodels.instances.tables.days import days_of, is_date
from lrpmodels.instances.tables.fields import FIELDS, load_header
from lrpmodels.instances.tables.headers import matches_of, measure_of, tokens_of, words_of
from lrpmodels.instances.tables.id_lists import Roster
from lrpmodels.instances.tables.listings import listing_of, names_customer, naming_column, role_score
from lrpmodels.instances.tables.numbers import Measure, shown_mark
from lrpmodels.instances.tables.parts import Part
from lrpmodels.instances.tables.rule_headers import rule_field
from lrpmodels.instances.tables.sheets import Column, Labelled, folded, listed, texts_of, with_dates_as_text
from lrpmodels.instances.tables.sources import Source, sheet_of

# The words in the header of the days, of which the last two kinds only narrow it down.
_DATE, _DAY, _SCENARIO, _DELIVERY, _BESIDE = (
    set(words.split())
    for words in (
        "date datum fecha data timestamp datetime lieferdatum leverdatum bestelldatum",
        "day weekday tag liefertag wochentag dia jour dag giorno week month period",
        "scenario szenario escenario",
        "delivery delivered ship shipping dispatch lieferdatum leverdatum entrega livraison",
        "order invoice requested planned due of the de di id no nr number name time and",
    )
)
_WEIGHTS = "probability,frequency,occurrences,days,number of days,times,day weight,scenario weight"
_ADVICE = 'orders need the columns day and customer; name one as in --column "orders.{role}=HEADER"'
_FURTHER = load_header("other_demand", "")


@dataclass
class OrderLines(Part):
    """Its loads are read as the customers' are. It also has a "day", a "customer" and maybe a "weight"."""

    def flag(self, name: str, header: str) -> str:
        return f'--column "orders.{name}={quoted(header)[1:-1]}"'

    def numbers(self, column: Column, field: Field) -> tuple[list[Any], Measure]:
        """Blanks are left for `scenarios_of` to judge. Each value is read once, as a year repeats most."""
        rows: dict[object, int] = {}
        keys = [(cell, cell.label) if isinstance(cell, Labelled) else cell for cell in column.cells]
        for row, key in enumerate(keys):
            if key != "":
                rows.setdefault(key, row)
        first = list(rows.values())
        distinct = Column(
            self.sheet,
            column.header,
            [column.cells[row] for row in first],
            lambda at: column.place(first[at]),
        )
        values, measure = super().numbers(distinct, field) if rows else ([], Measure())
        read = dict(zip(rows, values, strict=True))
        return [read.get(key, BLANK) for key in keys], measure

    @property
    def period(self) -> str | None:
        """What one scenario covers, if the header of the days tells."""
        header = self.columns["day"].header
        return "day" if _DATE & set(tokens_of(header)) else measure_of(header).period


def read_order_lines(source: Source, customers: Part, choices: Choices) -> OrderLines:
    """All but the further loads, which `loads.py` matches with the vehicles and depots."""
    named = {key[7:]: header for key, header in choices.columns.items() if key.startswith("orders.")}
    role_of = partial(_role, named)
    sheet = sheet_of(source, "orders", role_score(role_of))
    _, header, columns, roles = listing_of(sheet, role_of, ("day", "customer"), _ADVICE)
    lines = OrderLines("customers", sheet, len(columns[0].cells), {}, header=header, is_strict=True)
    lines.chosen = {name: _named(columns, name, wanted) for name, wanted in named.items()}
    roster = Roster("customer", customers.values["id"], customers.values.get("name", ()))
    who = naming_column(roles["customer"], roster)
    day = _day_column(lines, roles["day"])
    is_verbatim = bool(_SCENARIO & set(tokens_of(day.header)))
    lines.take("day", day, texts_of(with_dates_as_text(day)) if is_verbatim else days_of(day))
    lines.take("customer", who, roster.ids_of(who))
    if "" in lines.values["day"]:
        raise day.error(lines.values["day"].index(""), "the day is blank; give each line its own")
    lines.others = [column for column in columns if not role_of(column.header)]
    _read_amounts(lines, choices.decimal_mark)
    return lines


def _role(named: Mapping[str, str], header: str) -> str | None:
    for role, wanted in named.items():
        if wanted and folded(wanted) == folded(header):
            return role if role in ("day", "customer") else None
    words = set(tokens_of(header.partition("(")[0]))
    if words & (kinds := _DATE | _DAY | _SCENARIO) and words <= kinds | _DELIVERY | _BESIDE:
        return None if "day" in named else "day"
    return "customer" if names_customer(header) and "customer" not in named else None


def _named(columns: Sequence[Column], name: str, header: str) -> Column | None:
    found = [column for column in columns if folded(column.header) == folded(header)]
    if header and len(found) != 1:
        headers = listed(column.header for column in columns)
        raise columns[0].sheet.error(f"orders.{name} needs one column {header!r}; the headers are {headers}")
    return found[0] if header else None


def _day_column(lines: OrderLines, columns: Sequence[Column]) -> Column:
    """A date settles the day. "Week" beside "Weekday" does not, and nor does a date beside a scenario."""
    words = [set(tokens_of(column.header)) for column in columns]
    dates = [at for at, own in enumerate(words) if own & _DATE]
    dates = [at for at in dates if words[at] & _DELIVERY] or dates
    if len(columns) > 1 and (len(dates) != 1 or any(own & _SCENARIO for own in words)):
        headers = [column.header for column in columns]
        way = f"name one that tells all days apart, as in {lines.flag('day', headers[0])}"
        raise lines.sheet.error(f"the day may be any of the columns {listed(headers)}; {way}")
    return columns[dates[0] if dates else 0]


def _read_amounts(lines: OrderLines, mark: str | None) -> None:
    taken = set(map(id, lines.chosen.values()))
    free = [
        column for column in lines.others if id(column) not in taken and any(c != "" for c in column.cells)
    ]
    ranks = {
        id(it): own.rank for it in free for own in matches_of(it.header, "customers") if own.field == "demand"
    }
    weights = [] if "weight" in lines.named else _weight_columns(free)
    loads = [column for column in free if id(column) in ranks and column not in weights]
    likeliest = min((ranks[id(column)] for column in loads), default=0)
    found = {
        "demand": [column for column in loads if ranks[id(column)] == likeliest],
        "pickup": [column for column in free if rule_field(column, "customers") == "pickup"],
        "weight": weights,
    }
    found |= {name: [it] if it else [] for name, it in lines.chosen.items() if name in found}
    marks = (shown_mark(dict.fromkeys(it.cells)) for own in found.values() for it in own)
    lines.marks = Marks(mark, set(filter(None, marks)))
    for name, own in found.items():
        if len(own) > 1 and name == "demand":
            lines.rivals = own
        elif len(own) > 1:
            raise lines.which(name, own)
        elif own:
            column = own[0] if name == "demand" else without_dashes(own[0])
            lines.take(name, own[0], *lines.numbers(column, _field(name)))


def _weight_columns(columns: Sequence[Column]) -> list[Column]:
    """A bare "Weight" is a load, but beside a column "Demand" it is the day's."""
    headers = [folded(column.header).replace("_", " ") for column in columns]
    has_demand = any(words_of(header) == ("demand",) for header in headers)
    known = set(headers) & set(_WEIGHTS.split(",")) or ({"weight"} if has_demand else set())
    return [column for column, header in zip(columns, headers, strict=True) if header in known]


def _field(name: str) -> Field:
    return fields_of(DemandScenario)[name] if name == "weight" else FIELDS["customers"][name]


def tell_of_lines(lines: OrderLines) -> None:
    pairs = ", ".join(f"{name} = {quoted(column.header)}" for name, column in lines.columns.items())
    rest = f"; not used: {listed(lines.unused, 40)}" if lines.unused else ""
    days = counted(len(set(lines.values["day"])), "day")
    lines.sheet.note(f"{counted(lines.size, 'order line')} on {days}, with {pairs}{rest}")


def scenarios_of(lines: OrderLines, customers: Sequence[Customer], has_demand: bool) -> list[DemandScenario]:
    """One for each day, in the order of the calendar or else of the table.

    If the customers' table `has_demand`, a blank in the orders stands for that.
    """
    amounts = {name: own for name, own in lines.values.items() if name not in ("day", "customer", "weight")}
    rows: dict[str, dict[str, list[int]]] = {}
    for row, (day, customer) in enumerate(zip(lines.values["day"], lines.values["customer"], strict=True)):
        visits = rows.setdefault(day, {})
        if not customer:  # it names a day without orders
            if any(own[row] not in (BLANK, 0) for own in amounts.values()):
                raise lines.columns["customer"].error(row, "the customer is blank")
        elif not has_demand and amounts["demand"][row] is BLANK:
            raise lines.columns["demand"].error(row, "demand is blank; write 0 if there is none")
        else:
            visits.setdefault(customer, []).append(row)
    weights, by_id = _weights(lines), {customer.id: customer for customer in customers}
    if idle := [id for id in by_id if not any(id in visits for visits in rows.values())]:
        lines.sheet.note(
            f"{counted(len(idle), 'customer')} with no order will be on no route: {listed(idle, 5)}"
        )
    return [
        DemandScenario(
            day,
            [_order(by_id[id], amounts, own) for id, own in rows[day].items()],
            weight=weights.get(day, 1.0),
        )
        for day in (sorted(rows) if all(map(is_date, rows)) and lines.period else rows)
    ]


def _order(customer: Customer, amounts: Mapping[str, list[Any]], rows: Sequence[int]) -> Order:
    sums: dict[str, Any] = {}
    for name, own in amounts.items():
        if given := [own[row] for row in rows if own[row] is not BLANK]:
            sums[name] = given[0] if len(given) == 1 else float(f"{math.fsum(given):.15g}")
    if further := {
        key.removeprefix(_FURTHER): sums.pop(key) for key in list(sums) if key.startswith(_FURTHER)
    }:
        unlisted = {
            name: own for name, own in customer.other_demand.items() if _FURTHER + name not in amounts
        }
        sums["other_demand"] = unlisted | {name: own for name, own in further.items() if own}
    return Order(customer.id, **sums)


def _weights(lines: OrderLines) -> dict[str, float]:
    weights: dict[str, float] = {}
    for row, (day, weight) in enumerate(
        zip(lines.values["day"], lines.values.get("weight", ()), strict=False)
    ):
        if weight is not BLANK and weights.setdefault(day, weight) != weight:
            cause = f"{quoted(day)} has the weight {weights[day]:g} in an earlier row, and a day has only one"
            raise lines.columns["weight"].error(row, f"{cause}; if it is a load, put its unit in the header")
    if weights and (lacking := [day for day in dict.fromkeys(lines.values["day"]) if day not in weights]):
        row = lines.values["day"].index(lacking[0])
        raise lines.columns["weight"].error(
            row, f"{quoted(lacking[0])} has no weight, but other days have one"
        )
    return weights

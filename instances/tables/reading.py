"""An instance from its tables, which must agree on their coordinates and units.

A source is opened as a sheet of cells (`sources`), its header is matched to fields (`headers`), and its cells
become values (`parts`, `matrices`). The columns that are left may hold further loads (`loads`) and rules
(`rule_columns`, `times`). Then come the `arcs`, and any `orders`. The user's options (`choices`) add to them.
"""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from statistics import median
from typing import Any

from lrpmodels.core.errors import InputError
from lrpmodels.core.fields import fields_of
from lrpmodels.core.instance import Instance
from lrpmodels.core.notices import notice
from lrpmodels.instances.files import naming, stem_of
from lrpmodels.instances.greenfield import with_candidates
from lrpmodels.instances.layouts import two_files
from lrpmodels.instances.tables.arcs import arcs_of, refuse_matrix_choices
from lrpmodels.instances.tables.cells import BLANK
from lrpmodels.instances.tables.choices import (
    DISTANCE_SETTINGS,
    TIME_SETTINGS,
    Choices,
    choices_of,
    read_settings,
)
from lrpmodels.instances.tables.fields import COORDINATES, FIELDS
from lrpmodels.instances.tables.headers import advice, header_score
from lrpmodels.instances.tables.loads import gather_loads, read_loads
from lrpmodels.instances.tables.orders import read_order_lines, scenarios_of, tell_of_lines
from lrpmodels.instances.tables.parts import Part, read_part, records_in, tell_mapping
from lrpmodels.instances.tables.periods import period_of_costs
from lrpmodels.instances.tables.rule_columns import read_rules
from lrpmodels.instances.tables.rules import ignored_columns, ignored_sheets
from lrpmodels.instances.tables.sheets import Sheet, listed
from lrpmodels.instances.tables.sources import (
    Opener,
    Source,
    Text,
    scenario_title,
    sheet_of,
    time_sheet,
    title_of,
)
from lrpmodels.instances.tables.times import settle_times
from lrpmodels.instances.tables.units import check_units, stated_units
from lrpmodels.instances.tables.workbooks import Workbook

PARTS = ("customers", "depots", "vehicles", "matrix", "time_matrix", "orders")
# The optional fields whose lack deserves a notice, and what follows from it.
_WITHOUT = {
    ("depots", "opening_cost"): "every depot opens for free",
    ("depots", "capacity"): "the depots are unlimited",
    ("vehicles", "count"): "there are any number of each type",
}


def instance_from_tables(customers: Any, depots: Any, vehicles: Any, matrix: Any, **options: Any) -> Instance:
    tables = (
        customers,
        depots,
        vehicles,
        matrix,
        options.pop("time_matrix", None),
        options.pop("orders", None),
    )
    given = dict(zip(PARTS, tables, strict=True))
    choices = choices_of(options)
    opener = Opener(choices.encoding)
    if depots is None and not choices.greenfield:
        raise InputError("there are no depots: give a table of them, or greenfield=True")
    sources = {
        part: opener.open(it, part) for part, it in given.items() if part == "customers" or it is not None
    }
    name = stem_of(customers) if isinstance(customers, str | os.PathLike) else ""
    return _assemble(sources, choices, name, _books(sources, opener))


def instance_from_workbook(book: Workbook, **options: Any) -> Instance:
    """From the sheets customers and depots, and any of vehicles, matrix, travel_time, scenarios, settings."""
    given = {part: table for part in PARTS if (table := options.pop(part, None)) is not None}
    choices = choices_of(options)
    opener = Opener(choices.encoding)
    sources: dict[str, Source] = {part: opener.open(table, part) for part, table in given.items()}
    replacing = {
        "depots": choices.greenfield,
        "matrix": choices.osrm,
        "orders": "scenarios" in choices.settings,
    }
    titles = {
        part: title
        for part in (*PARTS, "settings")
        if part not in given and not replacing.get(part)
        if (title := scenario_title(book) if part == "orders" else title_of(book, part))
    }
    for part in PARTS[: 1 if choices.greenfield else 2]:
        if part not in titles and part not in given:
            cause = f"no sheet is called {part!r}, only {listed(book.titles)}"
            raise InputError(f"{cause}; rename one, or give --{part} FILE.xlsx#SHEET", file=book.file)
    whole = Sheet(book.file, [])
    if unread := [title for title in book.titles if title not in titles.values()]:
        whole.note(f"these sheets are not used: {listed(unread)}")
    own = (
        read_settings(book.sheet(titles.pop("settings")), choices.decimal_mark)
        if "settings" in titles
        else {}
    )
    if ("matrix" in given or choices.osrm) and (
        dropped := [key for key in DISTANCE_SETTINGS if own.pop(key, None) is not None]
    ):
        whole.note(f"the matrix replaces the workbook's {', '.join(dropped)}")
    if "time_matrix" in given or choices.osrm or choices.settings.keys() & TIME_SETTINGS:
        replaced = [titles.pop("time_matrix", None), *(own.pop(key, None) for key in TIME_SETTINGS)]
        if any(replaced):
            whole.note("the travel times that are given replace the workbook's")
    books = _books(sources, opener) | {book.file: book}
    sources |= {part: book.sheet(title) for part, title in titles.items()}
    choices = replace(
        choices, settings={**own, **choices.settings}, stored=own.keys() - choices.settings.keys()
    )
    return _assemble(sources, choices, stem_of(book.file), books, settings_of=book)


def _books(sources: Mapping[str, Source], opener: Opener) -> dict[str, Workbook]:
    """The workbooks that the sources are, or are sheets of."""
    wholes = (
        opener.open(source.file, part) if isinstance(source, Sheet) and source.title else source
        for part, source in sources.items()
    )
    return {whole.file: whole for whole in wholes if isinstance(whole, Workbook)}


def _assemble(
    sources: Mapping[str, Source],
    choices: Choices,
    name: str,
    books: Mapping[str, Workbook],
    settings_of: Workbook | None = None,
) -> Instance:
    """`sources` holds the "customers" and any of the other `PARTS`. `name` is a default."""
    _refuse_clashes(sources, choices)
    kinds = [kind for kind in FIELDS if kind != "depots" or not choices.greenfield]
    tables = {kind: _table(sources.get(kind), kind, choices) for kind in kinds}
    first, second = tables["customers"], tables.get("depots")
    is_shared = isinstance(first, Sheet) and isinstance(second, Sheet) and first.lines == second.lines
    parts = {kind: _part(table, kind, choices, is_shared) for kind, table in tables.items()}
    if choices.greenfield:
        parts = {kind: parts.get(kind) or _stand_in(parts["customers"], choices) for kind in FIELDS}
    _refuse_unused_choices(parts, choices)
    refuse_matrix_choices(sources, choices)
    timings = [key for key in (*TIME_SETTINGS, "time_matrix") if key in choices.settings or key in sources]
    if len(timings) > 1:
        raise InputError(f"{timings[0]} and {timings[1]} both set the travel times; give one of them")
    for part in parts.values():
        part.is_strict = bool(timings or choices.osrm)
        part.values.setdefault("id", [f"{part.kind[0].upper()}{row + 1}" for row in range(part.size)])
    orders = read_order_lines(sources["orders"], parts["customers"], choices) if "orders" in sources else None
    loaded = parts | ({"orders": orders} if orders else {})
    try:
        read_loads(loaded)
        read_rules(parts)
        has_demand = "demand" in parts["customers"].values
        if orders and not has_demand:
            _leave_demand_to(orders, parts["customers"])
        for part in parts.values():
            _complete(part, choices)
        distance, unit, times = arcs_of(sources, parts, choices, is_timed=bool(timings))
        travel_time, is_in_minutes = settle_times(parts, choices.settings, times, distance, unit)
        rate = _rate_of(parts["vehicles"], choices)
        check_units(loaded, distance, unit, travel_time is not None)
    finally:  # it helps with an error too
        for part in parts.values():
            tell_mapping(part)
        if orders:
            tell_of_lines(orders)
    for part in parts.values():
        gather_loads(part)
    homes, sites, fleet = (records_in(part) for part in parts.values())
    ignored = (*_ignored_columns(parts, is_shared), *_ignored_sheets(sources, loaded, books, settings_of))
    if orders:
        ignored += (
            *ignored_columns(
                "orders", orders.spare, [it.header for it in orders.columns.values()], orders.causes
            ),
        )
    for sentence in ignored:
        notice(sentence)
    given = {key: value for key, value in choices.settings.items() if key in fields_of(Instance)}
    own: dict[str, Any] = {"name": name, **given, **rate, "travel_time": travel_time}
    if orders:
        own["scenarios"] = scenarios_of(orders, homes, has_demand)
    instance = Instance(sites, homes, fleet, distance=distance, _ignored=ignored, _osrm=choices.osrm, **own)
    if choices.greenfield:
        instance = with_candidates(instance, choices.candidates)
    period = period_of_costs(loaded, instance, "repeats" in choices.settings)
    units = stated_units(loaded, distance, unit)._replace(
        period=period, time="min" if is_in_minutes else None
    )
    return replace(instance, _units=units)


def _refuse_clashes(sources: Mapping[str, Source], choices: Choices) -> None:
    if choices.greenfield and "depots" in sources:
        raise InputError("--greenfield takes the customers' places for sites, so it cannot go with --depots")
    if choices.candidates and not choices.greenfield:
        raise InputError("--candidates goes with --greenfield")
    if "orders" in sources and "scenarios" in choices.settings:
        raise InputError("orders and scenarios both set the scenarios; give one of them")
    for key in choices.columns:
        if key.startswith("orders.") and "orders" not in sources:
            raise InputError(f"--column {key} is about orders, but there are none")


def _stand_in(customers: Part, choices: Choices) -> Part:
    """One depot amid the customers, which takes what holds for all candidates until they are chosen."""
    if "opening_cost" not in choices.settings:
        notice("no --opening-cost is given, so every depot opens for free")
    axes = {axis: own for axis in COORDINATES if BLANK not in (own := customers.values.get(axis, [BLANK]))}
    values: dict[str, list[Any]] = {axis: [median(own)] for axis, own in axes.items()}
    values |= {"id": ["any site"], "opening_cost": [0.0], "capacity": [None]}
    return Part("depots", Sheet(customers.sheet.file, []), 1, values)


def _leave_demand_to(orders: Part, customers: Part) -> None:
    if "demand" not in orders.values:
        lack = "no filled column is the demand, here or in the customers' table"
        raise orders.sheet.error(f"{lack}; if there is one, name it, as in {orders.flag('demand', 'HEADER')}")
    customers.values["demand"] = [0.0] * customers.size


def _ignored_columns(parts: Mapping[str, Part], is_shared: bool) -> Iterator[str]:
    for kind, part in parts.items():
        sharing = PARTS[:2] if is_shared and kind != "vehicles" else (kind,)
        used = [column.header for other in sharing for column in parts[other].columns.values()]
        yield from ignored_columns(kind, part.spare, used, part.causes)


def _ignored_sheets(
    sources: Mapping[str, Source],
    parts: Mapping[str, Part],
    books: Mapping[str, Workbook],
    settings_of: Workbook | None,
) -> Iterator[str]:
    matrix = sources.get("matrix")
    sheets = [part.sheet for part in parts.values()]
    sheets += [source for source in sources.values() if isinstance(source, Sheet)]
    for book in books.values():
        read = {sheet.title for sheet in sheets if sheet.file == book.file}
        if book is settings_of:
            read.add(title_of(book, "settings"))
        if book is matrix:
            read.add(title_of(book, "matrix"))
        if book is sources.get("time_matrix"):
            read.add(time_sheet(book).title)
        yield from ignored_sheets(book, read)


def _table(source: Source | None, kind: str, choices: Choices) -> Sheet | Part:
    """The sheet of a part, or the part itself where there is no header to read."""
    if source is None:
        if "vehicle_capacity" not in choices.settings:
            raise InputError(
                "there are no vehicles: give --vehicle-capacity, or a table of them with --vehicles"
            )
        return Part(kind, Sheet("", []), 1, {"count": [None]})
    if kind != "vehicles" and isinstance(source, Text) and two_files.matches(source.content):
        return _part_without_header(source, kind, choices)
    return sheet_of(source, kind, header_score(kind, choices.columns))


def _part(table: Sheet | Part, kind: str, choices: Choices, is_shared: bool) -> Part:
    if isinstance(table, Part):
        return table
    part = read_part(table, kind, choices, is_shared)
    if choices.unit_costs is False:
        part.values.pop("unit_cost", None)
    return part


def _part_without_header(text: Text, kind: str, choices: Choices) -> Part:
    with naming(text.file):
        is_depots = kind == "depots"
        places = (
            two_files.parse_depots(text.content, text.file, choices.unit_costs)
            if is_depots
            else two_files.parse_customers(text.content)
        )
    names = (two_files.DEPOT_COLUMNS if is_depots else two_files.CUSTOMER_COLUMNS).split()
    values = {name: [getattr(record, name) for record in places] for name in names}
    return Part(kind, Sheet(text.file, []), len(places), values)


def _refuse_unused_choices(parts: Mapping[str, Part], choices: Choices) -> None:
    for key, header in choices.columns.items():
        kind, _, name = key.rpartition(".")
        meant = [part for part in parts.values() if kind in ("", part.kind)]
        if not kind.endswith(("matrix", "orders")) and not any(name in part.named for part in meant):
            raise InputError(f"no table with the field {key} has a column {header!r}{_known_headers(meant)}")
    for wanted in choices.extra:
        meant = [part for part in parts.values() if wanted.part in (None, part.kind)]
        if not any(wanted.key in part.extra for part in meant):
            which = f"no table of {wanted.part}" if wanted.part else "no table"
            raise InputError(f"{which} has a column {wanted.header!r} for extra{_known_headers(meant)}")


def _known_headers(parts: Sequence[Part]) -> str:
    headers = [text for it in parts for text in (*it.unused, *(own.header for own in it.columns.values()))]
    return f"; the headers are {listed(dict.fromkeys(headers), 30)}" if headers else ""


def _complete(part: Part, choices: Choices) -> None:
    """Fill in the values given for every row, and tell of the fields still missing."""
    for name, value in choices.for_every_row(part.kind).items():
        if name in part.columns:
            part.sheet.note(
                f"the {name} given for all {part.kind} replaces the column {part.columns[name].header!r}"
            )
        part.values[name] = [value] * part.size
        part.measures.pop(name, None)
    for name, field in FIELDS[part.kind].items():
        consequence = _WITHOUT.get((part.kind, name))
        if name not in part.values and (field.is_required or consequence):
            lack, way = f"no filled column is the {name}", advice(part.kind, name, part.unused)
            if field.is_required:
                raise part.sheet.error(f"{lack}; {way}")
            part.sheet.note(f"{lack}, so {consequence}" + (f"; {way}" if part.unused else ""))


def _rate_of(vehicles: Part, choices: Choices) -> dict[str, float]:
    """The instance's `cost_per_distance`, if all vehicles have the same one in their column."""
    name = "cost_per_distance"
    rates = vehicles.values.get(name)
    if not rates or (name in choices.stored and vehicles.columns[name].header == name):
        return {}
    if name in choices.settings:
        notice("the cost_per_distance given for all vehicles replaces their column")
        del vehicles.values[name]
    elif len(set(rates)) == 1 and BLANK not in rates:
        vehicles.values[name] = [BLANK] * vehicles.size
        return {name: rates[0]}
    return {}

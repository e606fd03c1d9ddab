"""An instance from its tables, which must agree on their coordinates and units.

A source is opened as a sheet of cells (`sources`), its header is matched to fields (`headers`), and its cells
become values (`parts`, `matrices`). The columns that are left may hold further loads (`loads`) and rules
(`rule_columns`, `times`). The user's options (`choices`) add to them.
"""

import os
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import Any

from lrpmodels.core import records
from lrpmodels.core.distance import Distance
from lrpmodels.core.errors import InputError
from lrpmodels.core.fields import fields_of
from lrpmodels.core.instance import Instance
from lrpmodels.core.notices import notice
from lrpmodels.instances.files import naming, stem_of
from lrpmodels.instances.layouts import two_files
from lrpmodels.instances.limits import MOST_MATRIX_PLACES, within
from lrpmodels.instances.tables.cells import BLANK
from lrpmodels.instances.tables.choices import (
    DISTANCE_SETTINGS,
    TIME_SETTINGS,
    Choices,
    choices_of,
    read_settings,
)
from lrpmodels.instances.tables.fields import FIELDS, WIDER_FIELDS
from lrpmodels.instances.tables.headers import advice, header_score
from lrpmodels.instances.tables.lengths import Lengths
from lrpmodels.instances.tables.loads import gather_loads, read_loads
from lrpmodels.instances.tables.matrices import has_durations, matrix_of, times_of
from lrpmodels.instances.tables.numbers import Measure
from lrpmodels.instances.tables.parts import Part, read_part, tell_mapping
from lrpmodels.instances.tables.periods import period_of_costs
from lrpmodels.instances.tables.places import warn_of_odd_places
from lrpmodels.instances.tables.rule_columns import read_rules
from lrpmodels.instances.tables.rules import ignored_columns, ignored_sheets
from lrpmodels.instances.tables.sheets import Sheet, listed
from lrpmodels.instances.tables.sources import Opener, Source, Text, sheet_of, time_sheet, title_of
from lrpmodels.instances.tables.times import settle_times
from lrpmodels.instances.tables.units import check_units, stated_units
from lrpmodels.instances.tables.workbooks import Workbook

PARTS = ("customers", "depots", "vehicles", "matrix", "time_matrix")
# The optional fields whose lack deserves a notice, and what follows from it.
_WITHOUT = {
    ("depots", "opening_cost"): "every depot opens for free",
    ("depots", "capacity"): "the depots are unlimited",
    ("vehicles", "count"): "there are any number of each type",
}
_PLANE, _GLOBE = ("x", "y"), ("lat", "lon")


def instance_from_tables(customers: Any, depots: Any, vehicles: Any, matrix: Any, **options: Any) -> Instance:
    tables = (customers, depots, vehicles, matrix, options.pop("time_matrix", None))
    given = dict(zip(PARTS, tables, strict=True))
    choices = choices_of(options)
    opener = Opener(choices.encoding)
    sources = {
        part: opener.open(given[part], part) for part in PARTS if part in PARTS[:2] or given[part] is not None
    }
    name = stem_of(customers) if isinstance(customers, str | os.PathLike) else ""
    return _assemble(sources, choices, name, _books(sources, opener))


def instance_from_workbook(book: Workbook, **options: Any) -> Instance:
    """From the sheets customers and depots, and any of vehicles, matrix, travel_time and settings."""
    given = {part: table for part in PARTS if (table := options.pop(part, None)) is not None}
    choices = choices_of(options)
    opener = Opener(choices.encoding)
    sources: dict[str, Source] = {part: opener.open(table, part) for part, table in given.items()}
    titles = {
        part: title for part in (*PARTS, "settings") if part not in given and (title := title_of(book, part))
    }
    for part in PARTS[:2]:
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
    if "matrix" in given and (
        dropped := [key for key in DISTANCE_SETTINGS if own.pop(key, None) is not None]
    ):
        whole.note(f"the matrix replaces the workbook's {', '.join(dropped)}")
    if "time_matrix" in given or choices.settings.keys() & TIME_SETTINGS:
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
    """`sources` holds the "customers", the "depots", and any of the other `PARTS`. `name` is a default."""
    tables = {kind: _table(sources.get(kind), kind, choices) for kind in FIELDS}
    first, second = tables["customers"], tables["depots"]
    is_shared = isinstance(first, Sheet) and isinstance(second, Sheet) and first.lines == second.lines
    parts = {kind: _part(table, kind, choices, is_shared) for kind, table in tables.items()}
    _refuse_unused_choices(parts, choices)
    _refuse_matrix_choices(sources, choices)
    timings = [key for key in (*TIME_SETTINGS, "time_matrix") if key in choices.settings or key in sources]
    if len(timings) > 1:
        raise InputError(f"{timings[0]} and {timings[1]} both set the travel times; give one of them")
    for part in parts.values():
        part.is_strict = bool(timings)
        part.values.setdefault("id", [f"{part.kind[0].upper()}{row + 1}" for row in range(part.size)])
    try:
        read_loads(parts)
        read_rules(parts)
        for part in parts.values():
            _complete(part, choices)
        distance, unit = _distance(sources, parts, choices)
        times = _times(sources, parts, choices, is_given=bool(timings))
        travel_time, is_in_minutes = settle_times(parts, choices.settings, times, distance, unit)
        rate = _rate_of(parts["vehicles"], choices)
        check_units(parts, distance, unit, travel_time is not None)
    finally:  # it helps with an error too
        for part in parts.values():
            tell_mapping(part)
    for part in parts.values():
        gather_loads(part)
    homes, sites, fleet = (_records(part) for part in parts.values())
    ignored = (*_ignored_columns(parts, is_shared), *_ignored_sheets(sources, parts, books, settings_of))
    for sentence in ignored:
        notice(sentence)
    given = {key: value for key, value in choices.settings.items() if key in fields_of(Instance)}
    own: dict[str, Any] = {"name": name, **given, **rate, "travel_time": travel_time}
    instance = Instance(sites, homes, fleet, distance=distance, _ignored=ignored, **own)
    period = period_of_costs(parts, instance, "repeats" in choices.settings)
    units = stated_units(parts, distance, unit)._replace(period=period, time="min" if is_in_minutes else None)
    return replace(instance, _units=units)


def _distance(
    sources: Mapping[str, Source], parts: Mapping[str, Part], choices: Choices
) -> tuple[Distance, str | None]:
    """The distances, and their unit where it is known."""
    customers, depots = parts["customers"], parts["depots"]
    rule = {key: choices.settings[key] for key in DISTANCE_SETTINGS if key in choices.settings}
    if "matrix" in sources:
        if rule:
            raise InputError(f"a matrix is used as it is, so it cannot go with {next(iter(rule))}")
        _refuse_half_pairs(customers, depots)
        matrix = matrix_of(sources["matrix"], _places(parts, sources["matrix"]), choices)
        return Distance(matrix=matrix.values), matrix.unit
    rule["metric"] = _metric_of(customers, depots, rule.get("metric"))
    warn_of_odd_places(customers, depots, rule["metric"])
    _refuse_half_pairs(customers, depots)
    distance = Distance(**rule)
    return distance, _unit_of(distance, customers)


def _times(
    sources: Mapping[str, Source], parts: Mapping[str, Part], choices: Choices, is_given: bool
) -> Lengths | None:
    """A reply of OSRM brings travel times with its distances, unless something else `is_given` for them."""
    source, matrix = sources.get("time_matrix"), sources.get("matrix")
    if not is_given and matrix is not None and has_durations(matrix):
        source = matrix
    return None if source is None else times_of(source, _places(parts, source), choices)


def _places(parts: Mapping[str, Part], matrix: Source) -> list[records.Place]:
    """The depots and customers, as far as a matrix needs them."""
    with naming(matrix.file):
        within(MOST_MATRIX_PLACES, parts["depots"].size + parts["customers"].size, "places for the matrix")
    return [place for kind in ("depots", "customers") for place in _records(parts[kind], WIDER_FIELDS[kind])]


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
        if not kind.endswith("matrix") and not any(name in part.named for part in meant):
            headers = [
                text
                for part in meant
                for text in (*part.unused, *(own.header for own in part.columns.values()))
            ]
            known = f"; the headers are {listed(dict.fromkeys(headers), 30)}" if headers else ""
            raise InputError(f"no table with the field {key} has a column {header!r}{known}")


def _refuse_matrix_choices(sources: Mapping[str, Source], choices: Choices) -> None:
    absent = [part for part in ("matrix", "time_matrix") if part not in sources]
    given = [f"--column {key}" for key in choices.columns if key.partition(".")[0] in absent]
    if given or (choices.no_link is not None and len(absent) == 2):
        raise InputError(f"{given[0] if given else '--no-link'} is about a matrix, but there is none")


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


def _records(part: Part, without: Collection[str] = ()) -> list[Any]:
    kind = records.PARTS[part.kind]
    names = [name for name in fields_of(kind) if name in part.values and name not in without]
    rows = zip(*(part.values[name] for name in names), strict=True)
    return [
        kind(**{name: value for name, value in zip(names, row, strict=True) if value is not BLANK})
        for row in rows
    ]


def _unit_of(distance: Distance, customers: Part) -> str | None:
    """The unit of a metric's distances, where it is known."""
    if distance.scale != 1:
        return None
    if distance.metric == "haversine":
        return "km"
    unit = customers.measures.get("x", Measure()).unit
    return unit.name if unit else None


def _metric_of(customers: Part, depots: Part, chosen: str | None) -> str:
    """The metric, once every place is known to have the coordinates for it."""
    parts = (customers, depots)
    shared = [
        pair for pair in (_PLANE, _GLOBE) if all(axis in part.values for part in parts for axis in pair)
    ]
    if chosen is None and len(shared) > 1:
        cause = "the tables have both x, y and lat, lon; give --metric haversine or --metric euclidean"
        raise InputError(cause, file=customers.sheet.file)
    if chosen:
        axes = _GLOBE if chosen == "haversine" else _PLANE
    else:
        has_plane = any(axis in part.values for part in parts for axis in _PLANE)
        has_globe = any(axis in part.values for part in parts for axis in _GLOBE)
        axes = shared[0] if shared else _PLANE if has_plane and not has_globe else _GLOBE
    for part in parts:
        for axis in axes:
            if axis not in part.values:
                needs = (
                    f"the metric {chosen} needs it"
                    if chosen
                    else "both tables need lat and lon, or x and y, or a matrix"
                )
                raise part.sheet.error(
                    f"no filled column is {axis}, but {needs}; {advice(part.kind, axis, part.unused)}"
                )
            if BLANK in part.values[axis]:
                raise part.columns[axis].error(part.values[axis].index(BLANK), f"{axis} is blank")
    return chosen or ("haversine" if axes == _GLOBE else "euclidean")


def _refuse_half_pairs(*parts: Part) -> None:
    """Coordinates that the metric does not need may be missing, but only in pairs."""
    for part in parts:
        for given, partner in (_PLANE, _PLANE[::-1], _GLOBE, _GLOBE[::-1]):
            others = part.values.get(partner, [BLANK] * part.size)
            for row, value in enumerate(part.values.get(given, ())):
                if value is not BLANK and others[row] is BLANK:
                    raise part.columns[given].error(row, f"there is {given}, but no {partner}")

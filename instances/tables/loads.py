"""Matches loads between the tables, by name or unit: "Volume (m³)" of a customer with "Max m3" of a van.

One load is `demand` and `capacity`. The others are `other_demand` and `other_capacity`.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from lrpmodels.core.errors import InputError
from lrpmodels.instances.layouts.rows import quoted
from lrpmodels.instances.tables.cells import BLANK, without_dashes
from lrpmodels.instances.tables.fields import FIELDS, LOAD_FIELDS, OWNERS, load_header
from lrpmodels.instances.tables.headers import measure_of, words_of
from lrpmodels.instances.tables.numbers import UNITS, label_of, reading_of
from lrpmodels.instances.tables.parts import Part
from lrpmodels.instances.tables.sheets import Column, folded, listed

# The words and the units of each load. Any other unit, such as crates, is a load of its own.
_LOADS = {
    "weight": "weight payload mass gewicht nutzlast zuladung peso poids laadvermogen portata kg t g lb",
    "volume": "volume volumen cube cubage ladevolumen laadvolume inhoud m3 l hl gal cuft",
    "pallets": "pallets palette stellplatze palettenstellplatze palletplaatsen bancali pales",
}
_NAMES = {word: name for name, words in _LOADS.items() for word in words.split()}
_CAPACITY = "capacity cap kapazitat kapazitaet capacidad capacite capacita capaciteit capacidade"
_MOST = "max maximum maximal maximo maxima massimo limit"
_AMOUNT = (
    "demand demanda demande domanda bedarf vraag quantity qty menge cantidad quantite load order total "
    "number no of in de di en anzahl aantal spaces places positions slots storage carga charge utile util"
)


class _Load(NamedTuple):
    """A load that `is_declared` has a header such as "other_demand: pallets", or was named by the user."""

    name: str
    column: Column
    is_declared: bool = False


def read_loads(parts: Mapping[str, Part]) -> None:
    """Any "orders" among the parts have loads as the customers do."""
    customers, holders = parts["customers"], [parts["vehicles"], parts["depots"]]
    _choose_demand(customers, parts["vehicles"])
    main = _main_name(customers)
    if orders := parts.get("orders"):
        _choose_ordered(orders, main, parts["vehicles"])
        main = main or _main_name(orders)
    for part in holders:
        _choose_capacity(part, main)
    demands = [
        (part, load) for part in filter(None, (customers, orders)) for load in _further(part, main).values()
    ]
    limits = [_further(part, main) for part in holders]
    for asker, load in demands:
        name = load.name
        partners = [(part, own[name]) for part, own in zip(holders, limits, strict=True) if name in own]
        if (load.is_declared or partners) and _read(asker, load):
            for part, limit in partners:
                if _read(part, limit):
                    _check_unit(part, limit, asker)
    for part, own in zip(holders, limits, strict=True):
        for name, limit in own.items():
            if limit.is_declared and all(load.name != name for _, load in demands):
                _read(part, limit)


def gather_loads(part: Part) -> None:
    """From a list of values for each load to the loads of each record."""
    field = LOAD_FIELDS[part.kind][1]
    prefix = load_header(field, "")
    loads = {key.removeprefix(prefix): own for key, own in part.values.items() if key.startswith(prefix)}
    if loads:
        rows = (zip(loads, row, strict=True) for row in zip(*loads.values(), strict=True))
        part.values[field] = [{name: value for name, value in row if value is not BLANK} for row in rows]


def _name_of(column: Column, part: Part) -> str | None:
    """The load that a header names, if it says nothing else."""
    measure = measure_of(f"{column.header} ({part.stated.get(column.header, '')} {label_of(column)})")
    first = next((cell for cell in column.cells if cell != ""), "")
    reading = reading_of(first) if isinstance(first, str) else None
    unit = measure.unit or (reading.unit if reading else None)
    if (unit and unit.dimension != "load") or measure.per or column.header.lower() in ("order", "unit"):
        return None
    words = [word for word in words_of(column.header) if not word.isdigit()]
    says_capacity = bool(set(words) & set(_CAPACITY.split()))
    says_most = bool(set(words) & set(_MOST.split()))
    # A customer's "Max weight" is that of a vehicle at its gate. In one table, "Pallets" are the customers'.
    is_limit = says_capacity or says_most
    if is_limit if part.kind == "customers" else (part.is_shared and not is_limit):
        return None
    plain = {*f"{_CAPACITY} {_MOST} {_AMOUNT} {OWNERS[part.kind]}".split()}
    rest = [UNITS[word].name if word in UNITS else word for word in words if word not in plain]
    known = [_NAMES.get(word, word) for word in rest if word in _NAMES or word in UNITS]
    if len(rest) == len(known) <= 1:
        return _NAMES.get(unit.name, unit.name) if unit else next(iter(known), None)
    # Any other word is a load only beside "capacity": a "Max height" does not add up along a route.
    if says_capacity or part.kind == "customers":
        return " ".join([*rest, *([unit.name] if unit else [])])
    return None


def _main_name(part: Part) -> str | None:
    column = part.columns.get(LOAD_FIELDS[part.kind][0])
    return _name_of(column, part) if column else None


def _candidates(part: Part) -> dict[str, list[Column]]:
    found: dict[str, list[Column]] = {}
    for column in part.spare:
        is_named = any(column is own for own in part.chosen.values())
        is_free = not is_named and set(column.cells) != {""} and not _declared_name(column, part)
        if is_free and (name := _name_of(column, part)):
            found.setdefault(name, []).append(column)
    return found


def _declared_name(column: Column, part: Part) -> str | None:
    found = re.fullmatch(rf"{LOAD_FIELDS[part.kind][1]} ?[:.]\s*(.+)", column.header, re.DOTALL)
    return found[1] if found else None


def _choose_demand(customers: Part, vehicles: Part) -> None:
    """Of equally likely columns, the demand is the load that the vehicles' capacity holds."""
    if not customers.rivals:
        return
    names = [_name_of(column, customers) for column in customers.rivals]
    held = [name for name in (_main_name(vehicles), *_candidates(vehicles)) if name and name in names]
    if not held or None in names or len(set(names)) < len(names):
        raise customers.doubt
    _take_main(customers, customers.rivals[names.index(held[0])])


def _choose_ordered(orders: Part, main: str | None, vehicles: Part) -> None:
    """The orders' demand is in the customers' `main` load, if they have one. Any other is a further load."""
    is_other = bool(orders.rivals) or _main_name(orders) not in (None, main)
    fitting = _candidates(orders).get(main or "", [])
    if main is None or "demand" in orders.named or not is_other:
        _choose_demand(orders, vehicles)
    elif len(fitting) == 1:
        _take_main(orders, fitting[0])
    elif orders.rivals:
        raise orders.doubt
    else:
        del orders.columns["demand"], orders.values["demand"], orders.measures["demand"]


def _choose_capacity(part: Part, main: str | None) -> None:
    """The capacity is in the demand's load, if a column is."""
    fitting = _candidates(part).get(main or "", [])
    is_open = "capacity" not in part.columns or _main_name(part) not in (None, main)
    if len(fitting) != 1 or not is_open or "capacity" in part.named:
        if part.rivals:
            raise part.doubt
    elif part.rivals or part.kind == "vehicles" or "capacity" in part.columns:
        _take_main(part, fitting[0])
    else:
        try:
            _take_main(part, fitting[0])
        except InputError as error:
            part.give_up("capacity", fitting[0], error)


def _take_main(part: Part, column: Column) -> None:
    name = LOAD_FIELDS[part.kind][0]
    read = part.numbers(column, FIELDS[part.kind][name])
    if name in part.columns and not any(part.columns[name] is other for other in part.others):
        part.others.append(part.columns[name])
    part.take(name, column, *read)


def _further(part: Part, main: str | None) -> dict[str, _Load]:
    field = LOAD_FIELDS[part.kind][1]
    if field in part.named and part.chosen[field] is None:
        return {}
    loads = {}
    for name, columns in _candidates(part).items():
        if name != main and len(columns) == 1:
            loads[name] = _Load(name, columns[0])
    declared: dict[str, Column] = {}
    for column in part.spare:
        if (own := _declared_name(column, part)) and declared.setdefault(own, column) is not column:
            raise part.sheet.error(f"two columns are headed {listed([column.header])}; rename one")
    if named := part.chosen.get(field):
        declared[_declared_name(named, part) or _name_of(named, part) or folded(named.header)] = named
    return loads | {name: _Load(name, column, True) for name, column in declared.items()}


def _read(part: Part, load: _Load) -> bool:
    """Whether the column could be read."""
    main, further = LOAD_FIELDS[part.kind]
    key, like = load_header(further, load.name), FIELDS[part.kind][main]
    field = replace(like, name=key, default=like.neutral)
    try:
        part.take(key, load.column, *part.numbers(without_dashes(load.column), field))
    except InputError as error:
        if load.is_declared:
            raise
        part.give_up(further, load.column, error)
    return key in part.values


def _check_unit(part: Part, limit: _Load, customers: Part) -> None:
    key = load_header("other_demand", limit.name)
    own, demand = part.measures[load_header("other_capacity", limit.name)], customers.measures[key]
    units = [measure.unit.name for measure in (own, demand) if measure.unit]
    periods = [f"per {measure.period}" for measure in (own, demand) if measure.period]
    for stated in (units, periods):
        if len(set(stated)) > 1:
            theirs = f"{stated[1]} for the customers' {quoted(customers.columns[key].header)}"
            cause = f"the units differ: {stated[0]} for {quoted(limit.column.header)}, but {theirs}"
            part.give_up("other_capacity", limit.column, part.sheet.error(f"{cause}; convert one of them"))
            return

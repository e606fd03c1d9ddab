"""The tables must agree on their units, as only times are converted (`times.py`)."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from lrpmodels.core.distance import Distance
from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Units
from lrpmodels.core.notices import notice
from lrpmodels.instances.layouts.rows import quoted
from lrpmodels.instances.tables.cells import BLANK
from lrpmodels.instances.tables.fields import FIELDS
from lrpmodels.instances.tables.headers import words_of
from lrpmodels.instances.tables.numbers import MINUTES
from lrpmodels.instances.tables.parts import Part

_PERIODS = ("period of routes", "period of rent")  # `periods.py` weighs one against the other
_SIGNS = {"eur": "€", "gbp": "£", "inr": "₹", "krw": "₩", "kr": "kr"}
_TIMES = {"time", "duration"}


class _Claim(NamedTuple):
    """That the `subject`'s numbers are in a `unit`. Claims on the same `topic`, such as "load", must agree.

    `flag` is the way to insist on a column as it is, and `is_named` says that the user has done so.
    `rule` is the part and the field of a column that can be left unread.
    """

    topic: str
    unit: str
    subject: str
    flag: str | None = None
    is_named: bool = False
    rule: tuple[Part, str] | None = None


def check_units(
    parts: Mapping[str, Part], distance: Distance, distance_unit: str | None, is_timed: bool
) -> None:
    """Numbers in different units are an error, unless the user has named one of the columns."""
    claims = [claim for part in parts.values() for claim in _claims(part)]
    if distance_unit:
        claims.append(_Claim("length", distance_unit, "the distances"))
    if any(limit not in (None, BLANK) for limit in parts["vehicles"].values.get("max_length", ())):
        _check_times(parts, distance, distance_unit, is_timed)
    else:  # service counts for nothing
        claims = [claim for claim in claims if not claim.subject.startswith("service")]
    first: dict[str, _Claim] = {}
    for claim in sorted(claims, key=lambda claim: claim.rule is not None):
        other = first.setdefault(claim.topic, claim)
        if other.unit == claim.unit:
            continue
        clash = f"the units differ: {other.unit} for {other.subject}, but {claim.unit} for {claim.subject}"
        if claim.topic not in _PERIODS and not (claim.is_named or other.is_named):
            way_out = (
                f"convert one of them, or give {claim.flag or other.flag} to take the numbers as they are"
            )
            if claim.rule is None:
                raise InputError(f"{clash}; {way_out}")
            part, name = claim.rule
            if name in part.columns:
                part.give_up(name, part.columns[name], InputError(f"{clash}; {way_out}"))
        else:
            notice(f"{clash}; the numbers are taken as they are")


def _claims(part: Part) -> Iterator[_Claim]:
    for name, measure in part.measures.items():
        field = FIELDS[part.kind].get(name)  # further loads are compared where they are matched
        if field is None or field.unit == "time" or name in ("lat", "lon") or name not in part.values:
            continue
        column = part.columns[name]
        is_rule = name != "max_length" and any(column is other for other in part.others)
        about = (
            f"{name} ({part.sheet.name}, column {quoted(column.header)})",
            part.flag(name, column.header),
            name in part.named,
            (part, name) if is_rule and not field.is_required else None,
        )
        for unit in filter(None, (measure.unit, None if name == "cost_per_time" else measure.per)):
            yield _Claim("plane" if name in ("x", "y") else unit.dimension, unit.name, *about)
        if measure.period:
            yield _Claim(_PERIODS[field.is_paid_once], f"per {measure.period}", *about)
            if field.unit == "load":
                yield _Claim("period of loads", f"per {measure.period}", *about)


def _check_times(parts: Mapping[str, Part], distance: Distance, unit: str | None, is_timed: bool) -> None:
    """`max_length` limits distance plus service, so times in it need distances that are times too."""
    is_road = distance.metric == "haversine" or unit is not None
    for part, name in ((parts["vehicles"], "max_length"), (parts["customers"], "service")):
        if name not in part.measures or unit in MINUTES:
            continue
        header, own = part.columns[name].header, part.measures[name].unit
        if not (own.name in MINUTES if own else _TIMES & set(words_of(header))):
            continue
        clash = (
            f"{own.name if own else 'time'} for {name} ({part.sheet.name}, column {quoted(header)}), but "
            f"{unit or ('scaled km' if is_road else 'no known unit')} for the distances"
        )
        way = "max_length adds the two; limit max_duration or max_distance in its place"
        if not is_timed:
            way = f"a speed is needed: give --speed{' (km/h)' if is_road else ''} or --time-matrix"
        if unit and own and name not in part.named:  # a scale may have turned km into minutes
            raise InputError(f"the units differ: {clash}; {way}")
        notice(f"{clash}, so a distance of 1 counts as a time of 1; if that is wrong, {way}")
        return


def stated_units(parts: Mapping[str, Part], distance: Distance, unit: str | None) -> Units:
    """`unit` is that of the distances, where it is known."""
    stated = {claim.topic: claim.unit for part in parts.values() for claim in _claims(part)}
    money = stated.get("money")
    return Units(
        currency=money and _SIGNS.get(money, money.upper()),
        load=stated.get("load"),
        distance=unit or ("km" if distance.metric == "haversine" else None),
    )

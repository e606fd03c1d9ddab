"""The tables must agree on their units, as none is converted."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from lrpmodels.core.distance import Distance
from lrpmodels.core.errors import InputError
from lrpmodels.core.notices import notice
from lrpmodels.instances.layouts.rows import quoted
from lrpmodels.instances.tables.fields import FIELDS
from lrpmodels.instances.tables.headers import column_flag, words_of
from lrpmodels.instances.tables.numbers import Measure
from lrpmodels.instances.tables.parts import BLANK, Part

_PER_HOUR = {"h": 1, "min": 60, "sec": 3600}
_TIMES = {"time", "duration"}


class _Claim(NamedTuple):
    """That the `subject`'s numbers are in a `unit`. Claims on the same `topic`, such as "load", must agree.

    `flag` is the way to insist on a column as it is, and `is_named` says that the user has done so.
    """

    topic: str
    unit: str
    subject: str
    flag: str | None = None
    is_named: bool = False


def check_units(parts: Mapping[str, Part], distance: Distance, distance_unit: str | None) -> None:
    """Numbers in different units are an error, unless the user has named one of the columns."""
    claims = [claim for part in parts.values() for claim in _claims(part)]
    if distance_unit:
        claims.append(_Claim("length", distance_unit, "the distances"))
    _tell_of_rent(parts["customers"], parts["depots"])
    if any(limit not in (None, BLANK) for limit in parts["vehicles"].values.get("max_length", ())):
        _check_times(parts, distance, distance_unit)
    else:  # service counts for nothing
        claims = [claim for claim in claims if not claim.subject.startswith("service")]
    first: dict[str, _Claim] = {}
    for claim in claims:
        other = first.setdefault(claim.topic, claim)
        if other.unit == claim.unit:
            continue
        clash = f"the units differ: {other.unit} for {other.subject}, but {claim.unit} for {claim.subject}"
        if claim.topic != "period" and not (claim.is_named or other.is_named):
            way_out = (
                f"convert one of them, or give {claim.flag or other.flag} to take the numbers as they are"
            )
            raise InputError(f"{clash}; {way_out}")
        notice(f"{clash}; the numbers are taken as they are")


def _claims(part: Part) -> Iterator[_Claim]:
    for name, measure in part.measures.items():
        if name in ("lat", "lon") or name not in part.values:
            continue
        header = part.columns[name].header
        about = f"{name} ({part.sheet.name}, column {quoted(header)})", column_flag(part.kind, name, header)
        for unit in filter(None, (measure.unit, measure.per)):
            topic = "plane" if name in ("x", "y") else unit.dimension
            yield _Claim(topic, unit.name, *about, name in part.named)
        if measure.period:
            yield _Claim("period", f"per {measure.period}", *about)
            if FIELDS[part.kind][name].unit == "load":
                yield _Claim("period of loads", f"per {measure.period}", *about, name in part.named)


def _check_times(parts: Mapping[str, Part], distance: Distance, unit: str | None) -> None:
    """A route's length is its distance plus its service, so times need distances that are times too."""
    is_road = distance.metric == "haversine" or unit is not None
    for part, name in ((parts["vehicles"], "max_length"), (parts["customers"], "service")):
        if name not in part.measures or unit in _PER_HOUR:
            continue
        header, own = part.columns[name].header, part.measures[name].unit
        if not (own.name in _PER_HOUR if own else _TIMES & set(words_of(header))):
            continue
        time = own.name if own else "min"
        clash = (
            f"{own.name if own else 'time'} for {name} ({part.sheet.name}, column {quoted(header)}), but "
            f"{unit or ('scaled km' if is_road else 'no known unit')} for the distances"
        )
        way = f"a speed is needed: give a --matrix of travel times in {time}"
        if distance.metric == "haversine":
            way += f", or the {time} per km as --scale ({_PER_HOUR[time] / 40:g} for 40 km/h)"
        if is_road and own and name not in part.named:
            insisting = f"with {column_flag(part.kind, name, header)} to confirm it"
            raise InputError(
                f"the units differ: {clash}; {way}, {insisting}; driving is then paid per {time}"
            )
        notice(f"{clash}, so a distance of 1 counts as a time of 1; if that is wrong, {way}")
        return


def _tell_of_rent(customers: Part, depots: Part) -> None:
    """A rent for a long period outweighs routes that are driven once."""
    period = depots.measures.get("opening_cost", Measure()).period
    if period not in (None, "day", customers.measures.get("demand", Measure()).period):
        depots.sheet.note(
            f"{quoted(depots.columns['opening_cost'].header)} is {period}ly, but the routes are driven and "
            f"paid for once, so driving counts for too little; divide the column by the number of times a "
            f"{period} that the routes are driven, and take the period out of its header"
        )

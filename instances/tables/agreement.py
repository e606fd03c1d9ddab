"""Whether the tables agree on their units, such as kg for demands and for capacities."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from lrpmodels.core.errors import InputError
from lrpmodels.core.notices import notice
from lrpmodels.instances.layouts.rows import quoted
from lrpmodels.instances.tables.fields import FIELDS
from lrpmodels.instances.tables.mapping import column_flag
from lrpmodels.instances.tables.parts import Part


class _Claim(NamedTuple):
    """That the `subject`'s numbers are in a `unit`. Claims on the same `topic`, such as "load", must agree.

    `flag` is the way to insist on a column as it is, and `is_named` says that the user has done so.
    """

    topic: str
    unit: str
    subject: str
    flag: str | None = None
    is_named: bool = False


def check_units(parts: Mapping[str, Part], distance_unit: str | None) -> None:
    """Numbers in different units are an error, unless the user has named one of the columns."""
    claims = [claim for part in parts.values() for claim in _claims(part)]
    if distance_unit:
        claims.append(_Claim("length", distance_unit, "the distances"))
    if not any("max_length" in part.values for part in parts.values()):  # then service counts for nothing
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
            if FIELDS[part.kind][name].dimension == "load":
                yield _Claim("period of loads", f"per {measure.period}", *about, name in part.named)

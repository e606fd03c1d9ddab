"""How a field is declared. Files, arrays, features, the audit and the manual derive from that."""

import dataclasses
import inspect
from collections.abc import Iterator
from dataclasses import MISSING, dataclass
from functools import cache
from typing import Any, Literal, TypeVar

from lrpmodels.core.extra import NO_EXTRA, json_object
from lrpmodels.core.values import Check, validate

Quantity = Literal[
    "cost", "cost per load", "cost per length", "cost per time", "load", "length", "time", "count"
]
Unit = (
    Quantity
    | Literal[
        "text",
        "coordinate",
        "yes or no",
        "loads",
        "depot ids",
        "vehicle ids",
        "travel time",
        "records",
        "object",
    ]
)
Record = TypeVar("Record", bound=type)

_AS_NAMED: Any = object()


@dataclass(frozen=True, slots=True)
class Field:
    """One key of a depot, a customer, a vehicle type or the instance.

    - `check`: its validator, which returns the value as it is stored.
    - `default`: `dataclasses.MISSING` if it is required.
    - `neutral`: the value with which it adds no cost and no limit.
    - `feature`: what an instance has if the field is not neutral, and what a method must support to be
      given that instance. It is None only for labels, coordinates, `extra`, and what every method reads.
    - `array`: its name in `Arrays`.
    - `is_paid_once`: a cost that `repeats` and a scenario's weight do not multiply.
    """

    name: str
    check: Check
    default: Any
    neutral: Any
    unit: Unit
    feature: str | None
    array: str
    is_paid_once: bool
    meaning: str

    @property
    def is_required(self) -> bool:
        return self.default is MISSING


def declare(
    check: Check,
    default: Any = MISSING,
    *,
    unit: Unit,
    meaning: str,
    neutral: Any = MISSING,
    feature: str | None = _AS_NAMED,
    array: str = _AS_NAMED,
    is_paid_once: bool = False,
) -> Any:
    """A field of a record. Unless told otherwise, it is a feature of its own, and neutral at its default."""
    neutral = default if neutral is MISSING else neutral
    facts = {"check": check, "neutral": neutral, "unit": unit, "feature": feature, "array": array}
    return dataclasses.field(
        default=default, metadata=facts | {"meaning": meaning, "is_paid_once": is_paid_once}
    )


def declare_extra() -> Any:
    """It is no feature: without a user's rules it changes nothing, and those are taken or refused whole."""
    meaning = "Any JSON object. Only a user's rules read it"
    return declare(json_object, NO_EXTRA, unit="object", feature=None, meaning=meaning)


@cache
def fields_of(kind: type) -> dict[str, Field]:
    """The declared fields of a record's class, by name and in their order."""
    return {field.name: field for field in _declared(kind)}


def _declared(kind: type) -> Iterator[Field]:
    for entry in dataclasses.fields(kind):
        if entry.metadata:
            named = {key: entry.name for key, fact in entry.metadata.items() if fact is _AS_NAMED}
            yield Field(name=entry.name, default=entry.default, **{**entry.metadata, **named})


def validate_fields(record: Any, subject: str) -> None:
    fields = fields_of(record.__class__).items()
    given = {name: field.check for name, field in fields if getattr(record, name) is not field.default}
    validate(record, subject, **given)


def documented(kind: Record) -> Record:
    """List the fields' meanings in the class's docstring."""
    lines = [f"- `{name}`: {field.meaning}." for name, field in fields_of(kind).items()]
    kind.__doc__ = "\n".join([inspect.cleandoc(kind.__doc__ or ""), "", *lines])
    return kind

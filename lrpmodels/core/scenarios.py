"""Scenarios: days or futures that share the depots and nothing else."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from lrpmodels.core.errors import InputError, suggestion
from lrpmodels.core.fields import declare, documented, fields_of, validate_fields
from lrpmodels.core.values import amount, by_load, identifier, optional


@documented
@dataclass(frozen=True, slots=True)
class Order:
    """A customer's visit in one scenario. An amount that is None is the customer's own."""

    customer: str = declare(identifier, unit="text", meaning="The customer's id")
    _: KW_ONLY
    demand: float | None = declare(optional(amount), None, unit="load", meaning="In place of its `demand`")
    pickup: float | None = declare(optional(amount), None, unit="load", meaning="In place of its `pickup`")
    other_demand: Mapping[str, float] | None = declare(
        optional(by_load(amount)), None, unit="loads", meaning="In place of its `other_demand`"
    )

    def __post_init__(self) -> None:
        validate_fields(self, f"order of {self.customer}")

    def amounts(self) -> dict[str, Any]:
        """The customer's fields that it replaces."""
        given = {name: getattr(self, name) for name in fields_of(Order) if name != "customer"}
        return {name: value for name, value in given.items() if value is not None}


def _records(kind: Any, key: str) -> Callable[[Any], tuple[Any, ...]]:
    """A check for a list of records, or of dicts as an instance file has them. No two share their `key`."""

    def record(given: Any) -> Any:
        if isinstance(given, kind):
            return given
        if not isinstance(given, Mapping) or key not in given:
            raise InputError(f"it must be an object with the key {key!r}, not {given!r}")
        for name in set(given) - set(fields_of(kind)):
            raise InputError(f"there is no key {name!r}; {suggestion(name, fields_of(kind))}", key=(name,))
        for name in {it.name for it in fields_of(kind).values() if it.is_required} - set(given):
            raise InputError(f"it lacks the key {name!r}")
        return kind(**given)

    def check(entries: Any) -> tuple[Any, ...]:
        if isinstance(entries, str | Mapping) or not isinstance(entries, Iterable):
            raise InputError(f"must be a list, not {entries!r}")
        records: dict[str, Any] = {}
        for index, entry in enumerate(entries):
            try:
                made = record(entry)
            except InputError as error:
                raise InputError(f"number {index + 1}: {error.cause}", key=(index, *error.key)) from None
            if getattr(made, key) in records:
                raise InputError(f"has the {key} {getattr(made, key)!r} twice", key=(index, key))
            records[getattr(made, key)] = made
        return tuple(records.values())

    return check


@documented
@dataclass(frozen=True, slots=True)
class DemandScenario:
    """A day or a future, with routes of its own."""

    id: str = declare(identifier, unit="text", meaning="Text, unique among the scenarios")
    orders: Sequence[Order] = declare(
        _records(Order, "customer"), unit="records", meaning="It routes these customers, and no others"
    )
    _: KW_ONLY
    weight: float = declare(amount, 1.0, unit="count", meaning="Multiplies its costs")

    def __post_init__(self) -> None:
        validate_fields(self, f"scenario {self.id}")


def scenarios_of(given: Any) -> tuple[DemandScenario, ...]:
    if not (scenarios := _records(DemandScenario, "id")(given)):
        raise InputError("is empty; list at least one, or leave it out")
    return scenarios

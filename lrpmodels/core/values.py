"""Checks for single values. Each returns the value in its stored form or raises `InputError`."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np

from lrpmodels.core.errors import InputError, suggestion

# Limits, `ceil` and `floor` allow this much for floating point, so that 0.1 + 0.2 fits 0.3.
TOLERANCE = 1e-9
# Beyond this a float no longer holds every whole number.
LARGEST = 1e15

Check = Callable[[Any], Any]


def number(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"must be a number, not {value!r}")
    size: Any = abs(value)  # no float yet: a huge whole number would overflow
    if not size <= LARGEST:
        raise InputError(f"must be a finite number of size at most {LARGEST:g}, not {value}")
    return float(value)


def amount(value: Any) -> float:
    stored = number(value)
    if stored < 0:
        raise InputError(f"must not be negative, but is {stored:g}")
    return stored


def positive(value: Any) -> float:
    stored = number(value)
    if stored <= 0:
        raise InputError(f"must be above 0, but is {stored:g}")
    return stored


def duration(value: Any) -> float:
    """Seconds above 0, where infinity is no limit."""
    return math.inf if value == math.inf else positive(value)


def count(value: Any) -> int:
    stored = amount(value)
    if not stored.is_integer():
        raise InputError(f"must be a whole number, not {value}")
    return int(stored)


def text(value: Any) -> str:
    if not isinstance(value, str):
        raise InputError(f"must be text, not {value!r}")
    try:
        value.encode()
    except UnicodeEncodeError:
        raise InputError(f"holds half of a Unicode surrogate pair: {value!r}") from None
    return str(value)


def identifier(value: Any) -> str:
    if isinstance(value, Integral) and not isinstance(value, bool):
        return str(value)
    if not text(value).strip():
        raise InputError("must not be blank")
    return str(value)


def yes_or_no(value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"must be true or false, not {value!r}")
    return bool(value)


def identifiers(given: Any) -> tuple[str, ...]:
    if isinstance(given, str | bytes | dict | set) or not isinstance(given, Iterable):
        raise InputError(f"must be a list of ids, not {given!r}")
    return tuple(identifier(entry) for entry in given)


class Loads(Mapping[str, float]):
    """Amounts by the name of a load. Like the record that holds it, it cannot be changed."""

    def __init__(self, amounts: Iterable[tuple[str, float]] = ()) -> None:
        self._amounts = dict(amounts)

    def __getitem__(self, name: str) -> float:
        return self._amounts[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._amounts)

    def __len__(self) -> int:
        return len(self._amounts)

    def __hash__(self) -> int:
        return hash(frozenset(self._amounts.items()))

    def __repr__(self) -> str:
        return repr(self._amounts)


NO_LOADS = Loads()


def by_load(check: Check) -> Check:
    """A load whose limit is None has no limit, as if it were not named."""

    def loads(given: Any) -> Loads:
        if not isinstance(given, Mapping):
            raise InputError(f'must give an amount for each name, such as {{"pallets": 2}}, not {given!r}')
        amounts = (
            (checked("name", identifier, name), checked(f"of {name!r}", check, value))
            for name, value in given.items()
        )
        return Loads((name, value) for name, value in amounts if value is not None) or NO_LOADS

    return loads


def optional(check: Check) -> Check:
    return lambda value: None if value is None else check(value)


def limit(check: Check) -> Check:
    """No limit is stored as None, whether it was given as None or as infinity."""
    return lambda value: (
        None if value is None or (isinstance(value, float) and value == math.inf) else check(value)
    )


def between(low: float, high: float, check: Check = number) -> Check:
    def within(value: Any) -> Any:
        stored = check(value)
        if not low <= stored <= high:
            raise InputError(f"must be between {low:g} and {high:g}, but is {stored:g}")
        return stored

    return within


def one_of(choices: Sequence[str]) -> Check:
    def chosen(value: Any) -> str:
        if text(value) not in choices:
            raise InputError(f"cannot be {value!r}; {suggestion(value, choices)}")
        return str(value)

    return chosen


def checked(name: str, check: Check, value: Any) -> Any:
    """Check an argument, and name it in the error."""
    try:
        return check(value)
    except InputError as error:
        raise InputError(f"{name} {error.cause}") from None


def validate(record: object, subject: str, **checks: Check) -> None:
    """Check the named fields of a frozen record, and store each in its checked form."""
    for field, check in checks.items():
        try:
            object.__setattr__(record, field, check(getattr(record, field)))
        except InputError as error:
            raise InputError(f"{subject}: {field} {error.cause}", key=(field, *error.key)) from None

"""A record's `extra`: any JSON object, which only a user's rules read.

It is a dict to its reader. But like the record that holds it, it has a hash and cannot be changed.
"""

import math
import reprlib
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any, NoReturn

import numpy as np

from lrpmodels.core.errors import InputError
from lrpmodels.core.values import text

_DEEPEST = 40  # so that an instance file stays within the nesting that its reader allows
_JSON = "JSON has only text, finite numbers, True, False, None, lists and dicts"


def _refuse(*_: Any, **__: Any) -> NoReturn:
    raise TypeError(
        "extra cannot be changed; make a copy, as in dataclasses.replace(record, extra=record.extra | {...})"
    )


class FrozenDict(dict[str, Any]):
    __slots__ = ()
    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


class FrozenList(list[Any]):
    __slots__ = ()
    __setitem__ = __delitem__ = __iadd__ = __imul__ = _refuse
    append = clear = extend = insert = pop = remove = reverse = sort = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(tuple(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenList, (list(self),)


NO_EXTRA = FrozenDict()


def json_object(given: Any) -> FrozenDict:
    if type(given) is FrozenDict:  # it has been checked, and `replace` hands it on very often
        return given
    if not isinstance(given, Mapping):
        raise InputError(f'must be an object, such as {{"kind": "frozen"}}, not {reprlib.repr(given)}')
    return frozen(given) or NO_EXTRA


def frozen(value: Any, key: tuple[str | int, ...] = ()) -> Any:
    """A JSON value that cannot be changed. Tuples and arrays become lists. `key` is the way to it."""
    if isinstance(value, np.ndarray | np.bool_ | np.floating):
        value = value.tolist()
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, str):
        return text(value)
    if isinstance(value, Real) and abs(value) < 1e308:  # type: ignore[operator]
        return int(value) if isinstance(value, Integral) else float(value)
    if len(key) >= _DEEPEST:
        raise InputError(f"is nested more than {_DEEPEST} levels deep, or holds itself", key=key[:1])
    if isinstance(value, list | tuple):
        return FrozenList(frozen(entry, (*key, at)) for at, entry in enumerate(value))
    place = " at " + "".join(f"[{step!r}]" for step in key) if key else ""
    if not isinstance(value, Mapping):
        is_huge = isinstance(value, Real) and abs(value) < math.inf  # type: ignore[operator]
        what = "too large a number" if is_huge else reprlib.repr(value)
        raise InputError(f"has {what}{place}; {_JSON}", key=key)
    for name in value:
        if not isinstance(name, str):
            raise InputError(f"has the key {reprlib.repr(name)}{place}; a key must be text", key=key)
    return FrozenDict((text(name), frozen(entry, (*key, name))) for name, entry in value.items())


def thawed(value: Any) -> Any:
    """A copy in plain dicts and lists."""
    if isinstance(value, dict):
        return {name: thawed(entry) for name, entry in value.items()}
    return list(map(thawed, value)) if isinstance(value, list) else value

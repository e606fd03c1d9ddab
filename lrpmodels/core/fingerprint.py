"""A checksum of a user's code and data that is the same in every process.

That of a pickle is not: it changes with the order of sets, and leaves out the code of what can be imported.
"""

import copyreg
import hashlib
import sys
from collections.abc import Iterator, Mapping, Sequence
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

_PLAIN = (type(None), bool, int, float, complex, str, bytes)


def fingerprint_of(value: Any, sources: Sequence[bytes] = ()) -> str:
    """The value's `sources` stand in for its bytecode, which changes with the version of Python."""
    return _Description(bool(sources)).of((value, sorted(sources)))[:16]


class _Description:
    """Text that follows the user's functions into their defaults, closures and the globals that they name."""

    def __init__(self, has_sources: bool) -> None:
        self._has_sources = has_sources
        self._open: set[int] = set()
        self._done: dict[int, tuple[Any, str]] = {}  # it holds each value, so that no other gets its id

    def of(self, value: Any) -> str:
        if isinstance(value, _PLAIN):
            return repr(value)
        if id(value) in self._open:
            return "itself"
        if id(value) not in self._done:
            self._open.add(id(value))
            text = ",".join(self._parts(value)).encode(errors="replace")
            self._open.remove(id(value))
            self._done[id(value)] = value, hashlib.sha256(text).hexdigest()
        return self._done[id(value)][1]

    def _parts(self, value: Any) -> Iterator[str]:
        yield type(value).__name__
        if isinstance(value, set | frozenset):
            yield from sorted(map(self.of, value))
        elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
            yield f"{value.shape} {value.dtype} {hashlib.sha256(value.tobytes()).hexdigest()}"
        elif isinstance(value, Mapping):
            yield from sorted(f"{self.of(key)}:{self.of(entry)}" for key, entry in value.items())
        elif isinstance(value, list | tuple):
            yield from map(self.of, value)
        elif isinstance(value, CodeType) and self._has_sources:
            yield f"{value.co_name} {value.co_firstlineno}"
        elif isinstance(value, ModuleType | type | FunctionType) and _is_installed(value):
            yield value.__name__
        else:
            yield from map(self.of, _contents(value))


def _contents(value: Any) -> list[Any]:
    if isinstance(value, ModuleType | type):
        own = {
            name: it for name, it in vars(value).items() if name[:2] != "__" or isinstance(it, FunctionType)
        }
        return [own, getattr(value, "__bases__", None)]
    if isinstance(value, CodeType):
        return [value.co_code, value.co_consts, value.co_names]
    if isinstance(value, FunctionType):
        used = {name: value.__globals__[name] for name in _names(value.__code__) if name in value.__globals__}
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        return [value.__code__, value.__defaults__, value.__kwdefaults__, cells, used]
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, property):
        return [value.fget]
    if callable(value) and hasattr(value, "__wrapped__"):  # a static method, or a cached or compiled function
        return [value.__wrapped__]
    try:
        reduce = copyreg.dispatch_table.get(type(value))
        state = reduce(value) if reduce else value.__reduce_ex__(4)
    except Exception:  # an open file or a lock, which has no state to tell
        return [getattr(value, "__dict__", None)]
    parts = [state] if isinstance(state, str) else state
    return [list(part) if isinstance(part, Iterator) else part for part in parts]


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)


def _is_installed(value: Any) -> bool:
    """Whether it is part of Python or of a library, and so no part of the user's work."""
    name = value.__name__ if isinstance(value, ModuleType) else value.__module__ or ""
    file = getattr(sys.modules.get(name), "__file__", None) or ""
    return name.partition(".")[0] in {"lrpmodels", *sys.stdlib_module_names} or "-packages" in file

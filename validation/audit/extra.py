"""Shrinking steps for `extra`. They guess at what it means, so the hunt tries each under the user's rules."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from lrpmodels.core.instance import Instance, has_extra, records_of
from lrpmodels.core.records import PARTS

Rounder = Callable[[float], Sequence[float]]


def with_ids_renamed(instance: Instance, new_ids: Mapping[str, str | None]) -> Instance:
    """Also within texts such as "C1-C2". What names a record that is gone, None in `new_ids`, goes too."""
    if not has_extra(instance):
        return instance
    word = re.compile(rf"(?<![^\W_])({'|'.join(map(re.escape, new_ids))})(?![^\W_])")

    def is_gone(value: Any) -> bool:
        return isinstance(value, str) and any(new_ids[id] is None for id in word.findall(value))

    def renamed(value: Any) -> Any:
        if isinstance(value, dict):
            return {renamed(key): renamed(entry) for key, entry in value.items() if not is_gone(key)}
        if isinstance(value, list):  # of ids, or of pairs of them
            kept = (it for it in value if not any(map(is_gone, it if isinstance(it, list) else [it])))
            return list(map(renamed, kept))
        if isinstance(value, str):
            return None if is_gone(value) else word.sub(lambda found: new_ids[found[0]] or "", value)
        return value

    return _with_each(instance, renamed)


def with_lists_cut(instance: Instance, kept: Mapping[int, Sequence[int]]) -> Instance:
    """For data by position, such as a matrix of risks. `kept` has the entries that stay, by list length."""

    def cut(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: cut(entry) for key, entry in value.items()}
        if isinstance(value, list) and not any(isinstance(entry, str) for entry in value):
            return [cut(value[at]) for at in kept.get(len(value), range(len(value)))]
        return value

    return _with_each(instance, cut)


def with_numbers_halved(instance: Instance) -> Instance:
    """A limit in `extra` must shrink with the arcs or the loads, to go on binding."""

    def halved(extra: Mapping[str, Any]) -> dict[str, Any]:
        return {key: math.ceil(it / 2) if _is_number(it) and it > 1 else it for key, it in extra.items()}

    return _with_each(instance, halved)


def with_plainer_extra(instance: Instance, rounder_than: Rounder) -> Iterator[Instance]:
    """With a key gone from all records of a kind, or with one value shorter or rounder.

    No record loses a key alone: code may count on all of them having the same.
    """
    for part in ("instance", *PARTS):
        extras = [record.extra for record in records_of(instance, part)]
        for gone in dict.fromkeys(key for extra in extras for key in extra):
            yield _with(instance, part, [{key: it[key] for key in it if key != gone} for it in extras])
        for at, extra in enumerate(extras):
            for key in extra:
                for value in _plainer(extra[key], rounder_than):
                    yield _with(instance, part, [*extras[:at], extra | {key: value}, *extras[at + 1 :]])


def _plainer(value: Any, rounder_than: Rounder) -> Iterator[Any]:
    if _is_number(value):
        yield from rounder_than(value)
    elif isinstance(value, dict):
        yield from ({key: value[key] for key in value if key != gone} for gone in value)
        yield from (value | {key: it} for key in value for it in _plainer(value[key], rounder_than))
    elif isinstance(value, list):
        if not any(map(_is_number, value)):  # numbers mean something by their positions
            yield from ([*value[:gone], *value[gone + 1 :]] for gone in range(len(value)))
        for at, entry in enumerate(value):
            yield from ([*value[:at], it, *value[at + 1 :]] for it in _plainer(entry, rounder_than))


def _is_number(value: Any) -> bool:
    return type(value) in (int, float)


def _with_each(instance: Instance, change: Callable[[Any], Any]) -> Instance:
    for part in ("instance", *PARTS):
        instance = _with(instance, part, [change(record.extra) for record in records_of(instance, part)])
    return instance


def _with(instance: Instance, part: str, extras: Sequence[Any]) -> Instance:
    if not any(record.extra for record in records_of(instance, part)):
        return instance
    records = [replace(it, extra=extra) for it, extra in zip(records_of(instance, part), extras, strict=True)]
    changed: dict[str, Any] = {part: records}
    return records[0] if part == "instance" else replace(instance, **changed)

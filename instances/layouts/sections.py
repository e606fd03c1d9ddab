"""What the layouts of SMIO and VRPLIB share: `KEY : value` lines, then sections of numbers, then EOF."""

import re
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from typing import Any

import numpy as np

from lrpmodels.core.distance import Floats
from lrpmodels.core.values import LARGEST, Check, amount
from lrpmodels.instances.layouts.rows import Row, quoted

# The line that starts a part, and what the part holds.
Parts = dict[str, tuple[Row, list[Any]]]


def matches(first: Row) -> bool:
    return re.match(r"[A-Za-z_]+ ?:|[A-Z_]+_SECTION", first.text) is not None


def parts_of(
    rows: Iterable[Row], known: Collection[str], matrix: str, refusal: Callable[[str], str]
) -> Parts:
    """A section holds its rows, and the section `matrix` the number and the lengths of each line.

    `refusal` gives the cause for a key or section that is not `known`.
    """
    parts: Parts = {}
    current, row = "", Row(1, [])
    for row in rows:
        if "EOF" in parts:
            raise row.error(f"the file should end at EOF, but goes on with {quoted(row.text)}")
        if heading := _heading(row):
            current, value = heading
            if current not in known:
                raise row.error(refusal(current))
            if current.endswith(("_SECTION", "EOF")) and value.words:
                raise row.error(f"{current} must have a line to itself")
            if current in parts and current != "COMMENT":
                raise row.error(f"{current} is also on line {parts[current][0].line}")
            parts[current] = value, []
        elif not current.endswith("_SECTION"):
            raise row.error(f"'KEY : value' or a section's name should stand here, not {quoted(row.text)}")
        else:
            # A large matrix would not fit in memory as words.
            parts[current][1].append((row.line, _lengths(row)) if current == matrix else row)
    if "EOF" not in parts:
        raise row.error("the file ends without the line EOF; was it cut short?")
    return parts


def _heading(row: Row) -> tuple[str, Row] | None:
    """The key or section that a row starts, and its value."""
    word, colon, value = row.text.partition(":")
    if not word[:1].isalpha() or (not colon and len(row.words) > 1):
        return None
    return word.strip().upper(), Row(row.line, value.split())


def part(parts: Parts, name: str) -> tuple[Row, list[Any]]:
    if name not in parts:
        raise parts["EOF"][0].error(f"the file ends without {name}")
    return parts[name]


def number(parts: Parts, key: str, check: Check) -> Any:
    row, _ = part(parts, key)
    if len(row.words) != 1:
        raise row.error(f"{key} must be one number, not {quoted(row.text)}")
    return row.number(0, key, check)


def choice(parts: Parts, key: str, choices: Collection[str]) -> str:
    row, _ = part(parts, key)
    if row.text.upper() not in choices:
        raise row.error(f"{key} must be {' or '.join(choices)}, not {quoted(row.text)}")
    return row.text.upper()


def section(parts: Parts, name: str, key: str, expected: int) -> list[Row]:
    """The rows of a section, which are as many as `key` says."""
    start, rows = part(parts, name)
    if len(rows) != expected:
        raise start.error(
            f"{name} has {len(rows)} lines, but line {parts[key][0].line} says {key} : {expected}"
        )
    return rows


def _lengths(row: Row) -> Floats:
    """Plain numbers pass at numpy's speed; any other row is checked entry by entry."""
    if re.fullmatch(r"[0-9. ]*", row.text):
        with suppress(ValueError):
            if (lengths := np.array(row.words, dtype=np.float64)).max() <= LARGEST:
                return lengths
    return np.array(
        [row.number(at, f"distance {at + 1} on this line", amount) for at in range(len(row.words))]
    )

"""Strict JSON, with errors that name the line."""

import json
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

from lrpmodels.core.errors import InputError, suggestion
from lrpmodels.instances.files import line_at
from lrpmodels.instances.limits import MOST_MATRIX_PLACES, MOST_NESTING, MOST_RECORDS, within

Key = tuple[str | int, ...]

_COMMENTS = ("//", "/*", "#")
_LONGEST_CAUSE = 400
_JSON_WORDS = {"None": "null", "True": "true", "False": "false"}
_TOKEN = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"|[\[\]{},:]|[^\s\[\]{},:"]+')


def is_json(text: str) -> bool:
    """Also where comments or a Markdown fence stand before it, which `parsed` then names."""
    lines = (line[0].lstrip() for line in re.finditer(r".+", text))
    content = (line for line in lines if line and not line.startswith((*_COMMENTS, "```")))
    return next(content, "").startswith(("{", "["))


@contextmanager
def parsed(text: str) -> Iterator[Any]:
    """The value of a JSON text. An `InputError` from within the block gets the line of its `key`."""
    try:
        yield _loaded(text)
    except RecursionError:
        raise _first_flaw(text) from None
    except InputError as error:
        if error.place:
            raise
        cause = error.cause if len(error.cause) <= _LONGEST_CAUSE else f"{error.cause[:_LONGEST_CAUSE]}..."
        cause = re.sub(r"(?<=, not )(None|True|False)$", lambda word: _JSON_WORDS[word[0]], cause)
        raise InputError(cause, place=_place_of(text, error.key), key=error.key) from None


@contextmanager
def under(*key: str | int) -> Iterator[None]:
    """An `InputError` from within the block concerns a part of the value at `key`."""
    try:
        yield
    except InputError as error:
        error.key = (*key, *error.key)
        raise


def object_of(value: Any, subject: str, required: Collection[str], known: Collection[str] = ()) -> Any:
    """A JSON object that has the `required` keys and, if `known` is given, only known ones."""
    if not isinstance(value, dict):
        raise InputError(f"{subject} must be an object in {{ }}, not {_kind(value)}")
    for key in value:
        if known and key not in known:
            raise InputError(f"{subject} has the unknown key {key!r}; {suggestion(key, known)}", key=(key,))
    for key in required:
        if key not in value:
            raise InputError(f"{subject} lacks the key {key!r}")
    return value


def list_at(parent: dict[str, Any], key: str) -> list[Any]:
    if not isinstance(parent[key], list | tuple):
        raise InputError(f"{key} must be a list in [ ], not {_kind(parent[key])}", key=(key,))
    with under(key):
        limit, what = (MOST_MATRIX_PLACES, "rows in the matrix") if key == "matrix" else (MOST_RECORDS, key)
        within(limit, len(parent[key]), what)
    return list(parent[key])


def check_format(given: Any, expected: str) -> None:
    if given == expected:
        return
    family, _, version = expected.partition("/")
    other = re.fullmatch(rf"{family}/([0-9]{{1,9}})", str(given))
    if other and int(other[1]) > int(version):
        cause = (
            f"the format {given!r} is newer than this lrpmodels, which reads {expected!r}; upgrade lrpmodels"
        )
    else:
        cause = f"format must be {expected!r} here, not {given!r}"
    raise InputError(cause, key=("format",))


def _kind(value: Any) -> str:
    if isinstance(value, dict | list):
        return "an object" if isinstance(value, dict) else "a list"
    return _JSON_WORDS.get(repr(value), repr(value))


def _loaded(text: str) -> Any:
    def without_twins(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            raise ValueError
        return found

    def no_constant(_: str) -> None:
        raise ValueError

    try:
        value = json.loads(text, object_pairs_hook=without_twins, parse_constant=no_constant)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"this is not valid JSON: {_syntax_cause(text, error)}", place=place) from None
    except ValueError:
        raise _first_flaw(text) from None
    if _is_too_deep(value):
        raise _first_flaw(text)
    return value


def _is_too_deep(value: Any) -> bool:
    level = [value] if isinstance(value, dict | list) else []
    for _ in range(MOST_NESTING):
        inside = (outer.values() if type(outer) is dict else outer for outer in level)
        level = [inner for entries in inside for inner in entries if type(inner) in (dict, list)]
    return bool(level)


def _syntax_cause(text: str, error: json.JSONDecodeError) -> str:
    before, rest = text[: error.pos].rstrip(), text[error.pos :]
    if error.msg == "Extra data":
        return "more text follows the closing bracket"
    if error.msg.startswith("Unterminated") or not rest.strip():
        return "the file ends too early; was it cut short?"
    if "trailing comma" in error.msg or (before.endswith(",") and rest[0] in "]}"):
        return "a comma must not follow the last entry"
    if rest.startswith(_COMMENTS):
        return "JSON has no comments"
    if rest.startswith("```"):
        return "remove the Markdown fence (```) around it"
    if rest[0] in "'“”‘’":
        return 'text must stand in plain double quotes (")'
    found = rest.split("\n", 1)[0][:20]
    return f"{error.msg[0].lower()}{error.msg[1:].removesuffix(' at')} at {found!r}"


def _values(text: str) -> Iterator[tuple[Key, re.Match[str]]]:
    """The key and the first token of each value. The json module keeps no positions, so errors scan again."""
    key: list[Any] = []
    expects_name = False
    for token in _TOKEN.finditer(text):
        word = token[0]
        if word in ("]", "}"):
            key.pop()
            expects_name = False
        elif word == ",":
            expects_name = isinstance(key[-1], str)
            key[-1] = key[-1] if expects_name else key[-1] + 1
        elif expects_name:
            key[-1], expects_name = json.loads(word), False
        elif word != ":":
            yield tuple(key), token
            if word in ("[", "{"):
                expects_name = word == "{"
                key.append("" if expects_name else 0)


def _place_of(text: str, wanted: Key) -> str:
    """The line of the value at `wanted`, or of the nearest value around it that the text has."""
    position = 0
    for key, token in _values(text):
        if key == wanted[: len(key)]:
            position = token.start()
            if key == wanted:
                break
    return line_at(text, position)


def _first_flaw(text: str) -> InputError:
    """What the json module would let pass, or stumbles over without saying where."""
    seen = set()
    for key, token in _values(text):
        cause = None
        if key in seen:
            cause = f"the key {key[-1]!r} occurs twice in one object"
        elif len(key) >= MOST_NESTING and token[0] in ("[", "{"):
            cause = f"the brackets are nested too deeply; the limit is {MOST_NESTING} levels"
        elif token[0].startswith(("NaN", "Infinity", "-Infinity")):
            name = next((part for part in reversed(key) if isinstance(part, str)), "a value")
            cause = f"{name} has {token[0][:9]}, which is no JSON number; no limit or no link is null"
        elif len(token[0]) > 400 and not token[0].startswith('"'):
            cause = "a number has too many digits"
        if cause:
            return InputError(cause, place=line_at(text, token.start()), key=key)
        if key and isinstance(key[-1], str):
            seen.add(key)
    return InputError("this JSON cannot be read")

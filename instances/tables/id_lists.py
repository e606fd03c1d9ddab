"""A cell that lists depots or vehicle types, by id or by name: "North, South"."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

from lrpmodels.core.errors import InputError, suggestion
from lrpmodels.instances.layouts.rows import quoted
from lrpmodels.instances.tables.sheets import Column, Listed, listed, loose, nested_in, texts_of, tidy

_LONGEST_HINT = 200
_ALL = "all any * alle todos todas tous toutes tutti"
# The later ones may also stand within a name, so they part only what is not known as a whole.
_SEPARATORS = (r"[;|\n]", ",", r"[/+&]| (?:and|or|und|oder|y|o|et|ou|en|of|e) ", " ")


def list_cell(ids: Sequence[Any]) -> Listed:
    cell = Listed(list_text([str(id) for id in ids]))
    cell.nested = nested_in(ids)
    return cell


def list_text(ids: Sequence[str], known: Sequence[str] = ()) -> str:
    """With commas if no `known` id leaves doubt about them, and else as JSON."""
    is_plain = ids and known and all(re.fullmatch(r"[\w .-]+", id) for id in known)
    return ", ".join(ids) if is_plain else json.dumps(list(ids), ensure_ascii=False)


class Roster:
    """The ids and any names of one `kind` of record, such as "depot"."""

    def __init__(self, kind: str, ids: Sequence[str], names: Sequence[object]) -> None:
        self._kind, self._ids = kind, ids
        self._exact: dict[str, list[str]] = {id: [id] for id in ids}
        self._loose: list[dict[str, list[str]]] = [defaultdict(list), defaultdict(list)]
        for index, labels in zip(self._loose, (ids, names), strict=True):
            for id, label in zip(ids, labels, strict=False):
                if isinstance(label, str):
                    index[loose(label)].append(id)

    def is_named_in(self, texts: Iterable[str]) -> bool:
        return any(self._find(label) for text in set(texts) if text for label in self._labels(text))

    def lists_of(self, column: Column) -> list[tuple[str, ...] | None]:
        """None allows all, as a blank cell does."""
        texts = texts_of(column)
        lists: dict[str, tuple[str, ...] | None] = {}
        for index, text in enumerate(texts):
            if text in lists:
                continue
            is_all = not self._find(text) and text.lower() in ("", "-", "n/a", *_ALL.split())
            try:
                lists[text] = None if is_all else tuple(map(self.id_of, self._labels(text)))
            except InputError as error:
                raise column.error(index, error.cause) from None
        return [lists[text] for text in texts]

    def ids_of(self, column: Column) -> list[str]:
        """For a column that names one record in each cell. A blank stays blank."""
        texts, ids = texts_of(column), {"": ""}
        for index, text in enumerate(texts):
            if text not in ids:
                try:
                    ids[text] = self.id_of(text)
                except InputError as error:
                    others = [
                        it for it in dict.fromkeys(texts[index:]) if it not in ("", text) and not self.has(it)
                    ]
                    more = f"; also unknown: {listed(others, 5)}" if others else ""
                    raise column.error(index, error.cause + more) from None
        return [ids[text] for text in texts]

    def has(self, label: str) -> bool:
        return bool(self._find(label))

    def _find(self, label: str) -> list[str]:
        return self._exact.get(label) or next(filter(None, (it.get(loose(label)) for it in self._loose)), [])

    def id_of(self, label: str) -> str:
        ids = self._find(label)
        if not ids:
            hint = suggestion(label, self._ids)
            if len(hint) > _LONGEST_HINT:
                hint = f"choose from {listed(self._ids, 5)}"
            raise InputError(f"there is no {self._kind} {quoted(label)}; {hint}")
        if len(ids) > 1:
            raise InputError(f"{quoted(label)} may be any of the {self._kind}s {listed(ids)}; write the id")
        return ids[0]

    def _labels(self, text: str) -> list[str]:
        if text == "[]" or text.startswith('["'):
            with suppress(ValueError, RecursionError):
                return [tidy(str(entry)) for entry in json.loads(text)]
        return self._pieces(text, 0) or [text]

    def _pieces(self, text: str, level: int) -> list[str]:
        for whole in (text, bare := text.strip(" []'\"")):
            if self._find(whole):
                return [whole]
        if not bare or level == len(_SEPARATORS):
            return [bare] if bare else []
        cut = re.split(_SEPARATORS[level], text)
        pieces = [label for piece in cut for label in self._pieces(piece.strip(), level + 1)]
        return pieces if level < 2 or all(map(self._find, pieces)) else [bare]

"""Results from other papers: a table with a row for each instance, or for each instance and method."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import PurePath
from typing import Any, NamedTuple

from lrpmodels.core.errors import InputError
from lrpmodels.core.notices import notice
from lrpmodels.instances import benchmark_names, benchmark_set
from lrpmodels.instances.tables.cells import without_dashes
from lrpmodels.instances.tables.choices import choices_of
from lrpmodels.instances.tables.listings import listing_of, role_score
from lrpmodels.instances.tables.numbers import UNITS, mark_of, numbers_of, shown_mark
from lrpmodels.instances.tables.sheets import Column, Sheet, listed, loose, shown, texts_of
from lrpmodels.instances.tables.sources import Opener, is_frame, sheet_of

_ADVICE = "results of papers need the columns instance, method and best, and may have mean and seconds"
_COST = "(?: (?:cost|value|objective|obj|solution|sol|result|found))?"
_UNIT = r"(?: (?:in )?(?P<unit>s|secs?|seconds|ms|mins?|minutes|h|hours))?"
# What a header ends in. What stands before that names the method. The first that fits counts.
_ENDINGS = {
    None: r"(?:best known|bks|bkr|lb|lower bound|remarks?|std|sd|stdev|dev|worst|max|runs|seeds?)" + _COST,
    "seconds": r"(?:(?:mean|avg|average|total) )?(?:(?:cpu|run|wall) ?)?(?:time|cpu|t|seconds|secs?)" + _UNIT,
    "mean": f"(?:(?:cost|z) )?(?:mean|avg|average|ave){_COST}",
    "best": f"(?:(?:cost|z) )?(?:best|min|minimum){_COST}|cost|objective|obj|value|result|ub|z",
}
_KEYS = {
    "instance": r"(?:instances?|inst|instanz|instancia|problem|file)(?: (?:name|id))?",
    "method": r"(?:method|algorithm|heuristic|solver)(?: name)?",
    "paper": r"paper|authors?|source|reference",
    "name": r"name|id",
}
_NO_METHOD = re.compile(r"[nmqk]|no|nr|customers|depots|vehicles|capacity|size|set|year|opt|optimum|optimal|")
_SECONDS = {"h": 3600, "min": 60, "ms": 0.001}
_SUMMARY = re.compile(r"(mean|avg|average|median|total|sum|times best)\b.*", re.IGNORECASE)


@dataclass(frozen=True)
class Published:
    """What a paper reports of one `method` on one `instance`.

    `rounding` is half a unit of the last digit that it prints, and `place` is the file and the line.
    """

    method: str
    instance: str
    best: float | None
    mean: float | None
    seconds: float | None
    rounding: float
    place: str

    @property
    def costs(self) -> list[float]:
        return [cost for cost in (self.best, self.mean) if cost is not None]


class _Header(NamedTuple):
    role: str | None  # None is a figure of no use here, and "" a word that is not known
    method: str = ""
    unit: str | None = None


def read_published(given: Any, decimal_mark: str | None, encoding: str | None) -> list[Published]:
    """`given` is a file or a DataFrame, or a list of them."""
    is_one = isinstance(given, str | PathLike) or is_frame(given) or not isinstance(given, Sequence)
    tables = [] if given is None else [given] if is_one else given
    if not tables and (decimal_mark or encoding):
        raise InputError("a decimal mark or an encoding is for published results, and there are none")
    choices = choices_of({"decimal_mark": decimal_mark, "encoding": encoding})
    opener = Opener(choices.encoding)
    sheets = [sheet_of(opener.open(table, "published"), "published", role_score(_role)) for table in tables]
    return [result for sheet in sheets for result in _results(sheet, choices.decimal_mark)]


def matched(results: Sequence[Published], sets: Mapping[str, str | None]) -> list[Published]:
    """With the benchmark's own names for the instances. `sets` has the public set of each, if any."""
    meant = defaultdict(set)
    for name, set_name in sets.items():
        for spelling in _spellings(name, set_name):
            meant[_plain(spelling)].add(name)
    kept: dict[tuple[str, str], Published] = {}
    unknown: dict[str, str] = {}
    for result in results:
        names = {result.instance} if result.instance in sets else meant[_plain(result.instance)]
        if len(names) > 1:
            raise InputError(f"{result.place}: {result.instance!r} may be any of {listed(sorted(names))}")
        if names:
            result = replace(result, instance=min(names))
            first = kept.setdefault((result.method, result.instance), result)
            if (first.best, first.mean, first.seconds) != (result.best, result.mean, result.seconds):
                cause = f"{result.method} has other figures on {result.instance} in {first.place}; keep one"
                raise InputError(f"{result.place}: {cause}")
        elif not _SUMMARY.fullmatch(result.instance):
            unknown.setdefault(result.instance, result.place)
    if unknown:
        said = f"{next(iter(unknown.values()))}: the benchmark has no instance {listed(unknown, 30)}"
        if not kept:
            raise InputError(f"{said}; it has {listed(sets)}")
        notice(f"{said}, so their published results are left out")
    return list(kept.values())


def _spellings(name: str, set_name: str | None) -> Iterator[str]:
    """Papers also go by the file, write P111112 for Tuzun's 111112, and 20-5-1a for Prins's 20-5-1."""
    yield name
    if set_name in benchmark_names():
        entries = benchmark_set(set_name, present_only=False)
        files = [PurePath(it.file) for it in entries if it.name == name and not it.variant]
        yield from (spelling for file in files for spelling in (file.name, file.stem))
    if set_name == "tuzun":
        yield f"P{name}"
    if set_name == "prins" and name[-1].isdigit():
        yield f"{name}a"


def _plain(name: str) -> str:
    return re.sub(r"[-‐‑–—−_ ]+", "-", loose(name))


def _header(text: str) -> _Header:
    words = list(re.finditer(r"[^\W_]+|%", text))
    whole = " ".join(word[0] for word in words).casefold()
    for role, pattern in _KEYS.items():
        if re.fullmatch(pattern, whole):
            return _Header(role)
    if _NO_METHOD.fullmatch(whole) or re.search(r"\bgap\b|%|δ", whole):
        return _Header(None)
    for at, word in enumerate(words):
        rest = " ".join(word[0] for word in words[at:]).casefold()
        for figure, pattern in _ENDINGS.items():
            if found := re.fullmatch(pattern, rest):
                method = text[: word.start()].strip(" _-:,/([\n").removeprefix("'")
                return _Header(figure, method, found.groupdict().get("unit"))
    return _Header("", text)


def _role(text: str) -> str | None:
    """Each method's figures are roles of their own, so that a header of two rows wins over either row."""
    role, method, _ = _header(text)
    if role in _KEYS:
        return "instance" if role == "name" else role
    return f"{role} of {method}" if role else None


def _results(sheet: Sheet, decimal_mark: str | None) -> Iterator[Published]:
    columns = listing_of(sheet, _role, ["instance"], _ADVICE).columns
    headed = [(_header(column.header), column) for column in columns]
    keys = {header.role: column for header, column in reversed(headed) if header.role in _KEYS}
    instances = keys.get("instance") or keys["name"]
    labels = keys.get("method") or keys.get("paper")
    headed = [(header, column) for header, column in headed if header.role not in _KEYS]
    if "method" in keys:
        headed = [(header._replace(method=""), column) for header, column in headed]
    figures = _figures(sheet, headed, labels is not None)
    marks = {mark for own in figures.values() for _, it in own.values() if (mark := shown_mark(it.cells))}
    names, unnamed = texts_of(instances), _unnamed(sheet)
    count = 0
    for method, own in figures.items():
        values = {role: _numbers(*pair, decimal_mark, marks) for role, pair in own.items()}
        rows = zip(
            *(values.get(role, [None] * len(names)) for role in ("best", "mean", "seconds")), strict=True
        )
        found = []
        for row, (best, mean, seconds) in enumerate(rows):
            if best is None and mean is None:
                continue
            label = method or (shown(labels.cells[row]).removeprefix("'") if labels else unnamed)
            if not (names[row] and label):
                blank = labels if labels and names[row] else instances
                raise blank.error(row, "the cell is blank, but the line has a cost")
            place = f"{sheet.name}, {instances.place(row).partition(',')[0]}"
            if best and mean and mean < best * (1 - 1e-4):
                notice(f"{place}: the mean cost of {label} is below its best; are the columns swapped?")
            found.append(Published(label, names[row], best, mean, seconds, 0.0, place))
        count += len(found)
        yield from _with_rounding(found)
    if not count:
        raise sheet.error("there is no cost below the header")


def _unnamed(sheet: Sheet) -> str:
    """A table that names no method is one paper's, and goes by the name of its file."""
    return PurePath(sheet.file).stem if sheet.separator or sheet.title else "published"


def _figures(
    sheet: Sheet, headed: list[tuple[_Header, Column]], has_labels: bool
) -> dict[str, dict[str, tuple[_Header, Column]]]:
    """Each method's columns by their role. If no header says best or mean, a method's name alone will do."""
    named = {header.method for header, _ in headed if header.role in ("best", "mean")}
    if not (named or has_labels):
        headed = [(it._replace(role="best") if it.role == "" else it, column) for it, column in headed]
        named = {header.method for header, _ in headed if header.role == "best"}
    figures: dict[str, dict[str, tuple[_Header, Column]]] = {}
    method, unread = "", []
    for header, column in headed:
        if not header.role:
            unread += [column.header] * (header.role == "")
            continue
        if header.method and (header.role != "seconds" or header.method in named):
            method = header.method  # else it stays, as "CPU" goes with the method to its left
        if figures.setdefault(method, {}).setdefault(header.role, (header, column))[1] is not column:
            both = listed([figures[method][header.role][1].header, column.header])
            raise sheet.error(f"the columns {both} are the same figure; put each method's name in front")
    if not named:
        raise sheet.error(f"no column is a best or a mean cost; {_ADVICE}")
    if unread:
        sheet.note(f"the column(s) {listed(unread)} are not read")
    return figures


def _numbers(header: _Header, column: Column, chosen: str | None, marks: set[str]) -> list[float | None]:
    """A paper's own stars and daggers are dropped. Times come out in seconds."""
    cells = [cell.strip("*∗†‡ ") if isinstance(cell, str) else cell for cell in column.cells]
    if header.role == "seconds":
        cells = [re.sub(r"(?<=\d) ?s$", " sec", cell) if isinstance(cell, str) else cell for cell in cells]
    column = without_dashes(replace(column, cells=cells))
    values, unit = numbers_of(column, mark_of(column, chosen, marks))
    for row, value in enumerate(values):
        if value is not None and not 0 <= value < math.inf:
            raise column.error(row, f"it must be a number of 0 or more, or blank, not {shown(cells[row])!r}")
    unit = unit or UNITS.get(header.unit or "")
    factor = _SECONDS.get(unit.name if unit else header.unit or "", 1) if header.role == "seconds" else 1
    return [None if value is None else float(value * factor) for value in values]


def _with_rounding(results: Sequence[Published]) -> Iterator[Published]:
    """A method's best costs are taken to have the same decimals: 1500 beside 565.6 is 1500.0."""
    decimals: dict[str, int] = defaultdict(int)
    for result in results:
        own = next((places for places in range(6) if round(result.costs[0], places) == result.costs[0]), 6)
        decimals[result.method] = max(decimals[result.method], own)
    return (replace(result, rounding=0.5 * 10 ** -decimals[result.method]) for result in results)

"""A table with a group of columns for each method, whose figures may be bold or carry a mark."""

import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from lrpmodels.output import latex
from lrpmodels.output.tables import Table

PROVED, PARTIAL, REFUTED = "*", "†", "‡"
_IN_WORDS = {PROVED: "proved optimal", PARTIAL: "some runs without a plan", REFUTED: "below a proved bound"}


class Figure(NamedTuple):
    value: float | None = None
    decimals: int = 2
    is_bold: bool = False
    mark: str = ""

    @property
    def text(self) -> str:
        return "-" if self.value is None else f"{self.value:z.{self.decimals}f}"


class Row(NamedTuple):
    """`groups` has the figures below each title."""

    name: str
    groups: Sequence[Sequence[Figure]]

    @property
    def figures(self) -> list[Figure]:
        return [figure for group in self.groups for figure in group]


@dataclass(frozen=True, kw_only=True)
class JournalTable(Table):
    """`groups` are each a title and its headers. The `footer` sums up the `body`. `bold` says what is."""

    groups: Sequence[tuple[str, Sequence[str]]]
    body: Sequence[Row]
    footer: Sequence[Row]
    bold: str

    def to_latex(self) -> str:
        """It needs the packages array and booktabs, and longtable if it is longer than a page."""
        (_, reference), *methods = self.groups
        blocks = [[_entries(row) for row in block] for block in (self.body, self.footer)]
        note = f"{self.title}. {self.note} Bold: {self.bold}."
        return latex.grouped_table([("", ["Instance", *reference]), *methods], blocks, note)

    def to_csv(self) -> str:
        """Figures are plain numbers. What is bold or marked is said in a further column of each group."""
        headers = iter(column.header for column in self.columns)
        lines: list[list[Any]] = [[next(headers)]]
        for title, own in self.groups:
            lines[0] += [*(next(headers) for _ in own), f"{title} remarks".strip()]
        for row in (*self.body, *self.footer):
            lines.append([row.name, *(cell for group in row.groups for cell in _cells(group))])
        return csv_text(lines)

    def to_dict(self) -> dict[str, Any]:
        marks = [
            {"instance": row.name, "column": column.header, "remarks": remarks}
            for row in (*self.body, *self.footer)
            for column, figure in zip(self.columns[1:], row.figures, strict=True)
            if (remarks := _remarks([figure]))
        ]
        return {**super().to_dict(), "marks": marks}

    def lines(self) -> list[list[str]]:
        rows = (*self.body, *self.footer)
        shown = ([self.columns[0].show(row.name), *(it.text + it.mark for it in row.figures)] for row in rows)
        return [super().lines()[0], *shown]


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(map(_no_formula, row) for row in rows)
    return text.getvalue()


def _no_formula(cell: object) -> object:
    """A spreadsheet would run a name such as `=A1`."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r")) else cell


def _entries(row: Row) -> list[latex.Entry]:
    figures = (latex.Entry(figure.text, figure.is_bold, figure.mark) for figure in row.figures)
    return [latex.Entry(" ".join(row.name.split())), *figures]


def _cells(group: Sequence[Figure]) -> list[object]:
    return [*(None if it.value is None else Decimal(it.text) for it in group), ", ".join(_remarks(group))]


def _remarks(figures: Sequence[Figure]) -> list[str]:
    lowest = ["lowest"] if any(figure.is_bold for figure in figures) else []
    return [*lowest, *dict.fromkeys(_IN_WORDS[figure.mark] for figure in figures if figure.mark)]

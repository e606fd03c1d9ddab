"""A table of figures: for people, as Markdown, as LaTeX, or as JSON. A cell's text is never markup."""

import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from lrpmodels.core.showable import Showable
from lrpmodels.output import latex

Cell = str | float | None


@dataclass(frozen=True)
class Column:
    """`style` is the format specification of its numbers. A missing figure is None."""

    header: str
    style: str = ".2f"

    def show(self, cell: Cell) -> str:
        if cell is None or isinstance(cell, str):
            return " ".join((cell or "-").split())
        return format(cell, self.style)


@dataclass(frozen=True)
class Table(Showable):
    """`rows` hold the figures unrounded, with None for a missing one. `note` explains them."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    note: str = ""

    def to_dict(self) -> dict[str, Any]:
        headers = [column.header for column in self.columns]
        rows = [dict(zip(headers, row, strict=True)) for row in self.rows]
        return {"title": self.title, "columns": headers, "rows": rows, "note": self.note}

    def to_text(self) -> str:
        lines = aligned(self.lines(), self.text_columns())
        return paragraphs(self.title, "\n".join(lines), textwrap.fill(self.note, 110))

    def to_markdown(self) -> str:
        headers, *rows = ([markdown(cell) for cell in line] for line in self.lines())
        rule = ["---" if is_text else "---:" for is_text in self.text_columns()]
        lines = [f"| {' | '.join(line)} |" for line in (headers, rule, *rows)]
        return paragraphs(f"### {self.title}", "\n".join(lines), textwrap.fill(self.note, 120))

    def to_latex(self) -> str:
        """For a page as wide as A4 in landscape. It needs the packages array, booktabs and longtable."""
        return latex.table(self.lines(), self.text_columns(), f"{self.title}. {self.note}".strip())

    def lines(self) -> list[list[str]]:
        """The headers and then each row, as they are shown."""
        rows = (
            [column.show(cell) for column, cell in zip(self.columns, row, strict=True)] for row in self.rows
        )
        return [[column.show(column.header) if column.header else "" for column in self.columns], *rows]

    def text_columns(self) -> list[bool]:
        return [any(isinstance(row[index], str) for row in self.rows) for index in range(len(self.columns))]


def aligned(lines: Sequence[Sequence[str]], is_text: Sequence[bool]) -> list[str]:
    """Cells in columns, for a terminal. Text is set to the left, and numbers to the right."""
    from rich.cells import cell_len

    columns = []
    for to_left, cells in zip(is_text, zip(*lines, strict=True), strict=True):
        width = max(map(cell_len, cells))
        padded = ((cell, " " * (width - cell_len(cell))) for cell in cells)
        columns.append([cell + gap if to_left else gap + cell for cell, gap in padded])
    return ["  ".join(line).rstrip() for line in zip(*columns, strict=True)]


def percent_above(value: float | None, reference: float | None) -> float | None:
    return None if value is None or not reference else 100 * (value - reference) / reference


def paragraphs(*parts: str) -> str:
    return "\n\n".join(part for part in parts if part)


def markdown(text: str) -> str:
    return re.sub(r"[\\`*|<>\[\]&$~]|\b_|_\b", lambda found: "\\" + found[0], text)

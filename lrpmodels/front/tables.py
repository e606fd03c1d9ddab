"""A table of figures: for people, as Markdown, as LaTeX, or as JSON. A cell's text is never markup."""

import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from lrpmodels.core.showable import Showable

Cell = str | float | None

_LATEX = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "]": "{]}", "*": "{*}", "±": r"$\pm$"},
}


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
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    note: str = ""

    def to_dict(self) -> dict[str, Any]:
        headers = [column.header for column in self.columns]
        rows = [dict(zip(headers, row, strict=True)) for row in self.rows]
        return {"title": self.title, "columns": headers, "rows": rows, "note": self.note}

    def to_text(self) -> str:
        padded = []
        for is_text, cells in zip(self.text_columns(), zip(*self.lines(), strict=True), strict=True):
            pad, width = str.ljust if is_text else str.rjust, max(map(len, cells))
            padded.append([pad(cell, width) for cell in cells])
        lines = ["  ".join(line).rstrip() for line in zip(*padded, strict=True)]
        return paragraphs(self.title, "\n".join(lines), textwrap.fill(self.note, 110))

    def to_markdown(self) -> str:
        headers, *rows = ([_markdown(cell) for cell in line] for line in self.lines())
        rule = ["---" if is_text else "---:" for is_text in self.text_columns()]
        lines = [f"| {' | '.join(line)} |" for line in (headers, rule, *rows)]
        return paragraphs(f"### {self.title}", "\n".join(lines), textwrap.fill(self.note, 120))

    def to_latex(self) -> str:
        """It needs the packages booktabs and longtable."""
        headers, *rows = (" & ".join(map(_latex, line)) + r" \\" for line in self.lines())
        alignment = "".join("l" if is_text else "r" for is_text in self.text_columns())
        caption = _latex(f"{self.title}. {self.note}".strip())
        head = [rf"\begin{{longtable}}{{{alignment}}}", rf"\caption{{{caption}}} \\", r"\toprule", headers]
        return "\n".join([*head, r"\midrule", *rows, r"\bottomrule", r"\end{longtable}"])

    def lines(self) -> list[list[str]]:
        """The headers and then each row, as they are shown."""
        rows = (
            [column.show(cell) for column, cell in zip(self.columns, row, strict=True)] for row in self.rows
        )
        return [[column.show(column.header) if column.header else "" for column in self.columns], *rows]

    def text_columns(self) -> list[bool]:
        return [any(isinstance(row[index], str) for row in self.rows) for index in range(len(self.columns))]


def percent_above(value: float | None, reference: float | None) -> float | None:
    return None if value is None or not reference else 100 * (value - reference) / reference


def paragraphs(*parts: str) -> str:
    return "\n\n".join(part for part in parts if part)


def _markdown(text: str) -> str:
    return re.sub(r"[\\`*|<>\[\]&$~]|\b_|_\b", lambda found: "\\" + found[0], text)


def _latex(text: str) -> str:
    return re.sub("-(?=-)", "-{}", "".join(_LATEX.get(sign, sign) for sign in text if sign.isprintable()))

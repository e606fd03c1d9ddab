"""Pieces of HTML. Each escapes the text that it is given, and leaves colours and fonts to the notebook."""

import base64
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from html import escape
from typing import TYPE_CHECKING

from lrpmodels.core.wording import figure
from lrpmodels.output.plots import picture_bytes, shortened
from lrpmodels.output.tables import Cell, Column, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_ROWS = 12
_MOST_LETTERS = 400


@dataclass(frozen=True)
class _Figures(Column):
    """Its numbers read as they do on the command line."""

    def show(self, cell: Cell) -> str:
        return super().show(cell) if isinstance(cell, str) else figure(cell)


def whole(*pieces: str) -> str:
    """The classes keep MathJax from reading a name with dollar signs as a formula."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(pieces)}</div>'


def beside(*pieces: str) -> str:
    """Side by side, as far as there is room."""
    boxes = "".join(f'<div style="max-width:100%">{piece}</div>' for piece in pieces if piece)
    return f'<div style="display:flex;flex-wrap:wrap;gap:0 2em;align-items:flex-start">{boxes}</div>'


def heading(text: str) -> str:
    return f'<p style="margin:.5em 0"><strong>{_text(text)}</strong></p>'


def sentence(text: str | None) -> str:
    return f'<p style="margin:.5em 0;max-width:50em">{_text(text, 2000)}</p>' if text else ""


def preformatted(text: str) -> str:
    return f'<pre style="margin:.5em 0;white-space:pre-wrap">{escape(text)}</pre>'


def bullets(lines: Sequence[str]) -> str:
    items = "".join(f"<li>{_text(line)}</li>" for line in lines[:_MOST_ROWS])
    return f"<ul>{items}</ul>{_left_out(len(lines), _MOST_ROWS)}" if lines else ""


def ignoring(rules: Sequence[str]) -> str:
    """It stands right under a verdict. No rule is left out."""
    return heading("A part of the input is ignored:") + "".join(map(sentence, rules)) if rules else ""


def listing(headers: Iterable[str], rows: Iterable[Sequence[Cell]], rounded: bool = True) -> str:
    """The first rows of a table that has no title."""
    columns = [_Figures(header) if rounded else Column(header, ".10g") for header in headers]
    return table(Table("", columns, list(rows)), _MOST_ROWS)


def table(content: Table, most_rows: int = 60) -> str:
    if not content.rows:
        return ""
    shown = replace(content, rows=content.rows[:most_rows])
    sides = ["left" if is_text else "right" for is_text in shown.text_columns()]

    def row(tag: str, line: Sequence[str]) -> str:
        cells = zip(sides, line, strict=True)
        marked = (f'<{tag} style="text-align:{side}">{_text(cell)}</{tag}>' for side, cell in cells)
        return f"<tr>{''.join(marked)}</tr>"

    headers, *lines = shown.lines()
    return (
        (heading(content.title) if content.title else "")
        + f'<table style="margin:.5em 0;table-layout:auto"><thead>{row("th", headers)}</thead>'
        + f"<tbody>{''.join(row('td', line) for line in lines)}</tbody></table>"
        + _left_out(len(content.rows), most_rows)
        + sentence(content.note)
    )


def image(picture: "Figure", description: str) -> str:
    """It has more pixels than it takes up, so that it is sharp on a fine screen."""
    data = base64.b64encode(picture_bytes(picture, "png", dpi=120)).decode()
    size = f'width="{min(round(80 * picture.get_figwidth()), 840)}" style="max-width:100%;height:auto"'
    return f'<img alt="{_text(description)}" {size} src="data:image/png;base64,{data}">'


def _left_out(rows: int, most: int) -> str:
    return sentence(f"… and {rows - most:,} more" if rows > most else "")


def _text(text: str, most: int = _MOST_LETTERS) -> str:
    return escape(shortened(text, most))

"""A benchmark as one HTML file that needs no network and runs no script."""

import base64
from collections.abc import Sequence
from html import escape

from lrpmodels.lab.bench.charts import CHARTS, picture
from lrpmodels.lab.bench.gaps import Grid
from lrpmodels.output.plots import picture_bytes
from lrpmodels.output.tables import Table

_LONGEST_UNBROKEN = 28  # characters in a cell
_HEAD = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>Benchmark</title>
<style>
body { font: 15px/1.45 system-ui, sans-serif; max-width: 100rem; margin: 2rem auto; padding: 0 1rem }
div { overflow-x: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .2rem .5rem; text-align: right; border-bottom: 1px solid #ddd }
th { border-bottom: 2px solid #444; vertical-align: bottom }
td { white-space: nowrap; vertical-align: top }
tr > :first-child { position: sticky; left: 0; background: #fff }
.text { text-align: left }
td.long { white-space: normal; overflow-wrap: anywhere; min-width: 12rem }
p { color: #555 }
img { max-width: 100% }
</style>
<h1>Benchmark</h1>"""


def page(heading: str, grid: Grid, tables: Sequence[Table]) -> str:
    """The charts follow the first two tables, as the others may be very long."""
    first, charts = map(_table, tables[:2]), [_image(grid, name) for name in CHARTS]
    parts = [_HEAD, f"<p>{escape(heading)}</p>", *first, "<h2>Charts</h2>", *charts, *map(_table, tables[2:])]
    return "\n".join([*parts, "</html>\n"])


def _table(table: Table) -> str:
    is_text = table.text_columns()

    def row(tag: str, cells: Sequence[str]) -> str:
        marked = (
            f"<{tag}{_style(*cell)}>{escape(cell[0])}</{tag}>" for cell in zip(cells, is_text, strict=True)
        )
        return f"<tr>{''.join(marked)}</tr>"

    headers, *lines = table.lines()
    rows = "\n".join([row("th", headers), *(row("td", line) for line in lines)])
    note = f"\n<p>{escape(table.note)}</p>" if table.note else ""
    return f"<h2>{escape(table.title)}</h2>\n<div><table>\n{rows}\n</table></div>{note}"


def _style(cell: str, is_text: bool) -> str:
    if not is_text:
        return ""
    return ' class="text long"' if len(cell) > _LONGEST_UNBROKEN else ' class="text"'


def _image(grid: Grid, name: str) -> str:
    drawn = base64.b64encode(picture_bytes(picture(grid, name), "svg", dpi=100)).decode()
    return f'<img alt="{name}" src="data:image/svg+xml;base64,{drawn}">'

"""The answer of `bench`, and the files that it can be saved as."""

import base64
import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from html import escape
from pathlib import Path
from typing import Any

from lrpmodels.core.errors import InputError
from lrpmodels.core.showable import Showable
from lrpmodels.core.wording import counted
from lrpmodels.instances import write_atomically
from lrpmodels.instances.files import ensure_writable
from lrpmodels.lab.bench.charts import CHARTS, picture
from lrpmodels.lab.bench.gaps import Grid
from lrpmodels.lab.bench.journal import journal_table
from lrpmodels.lab.bench.journal_layout import JournalTable, csv_text
from lrpmodels.lab.bench.papers import Published
from lrpmodels.lab.bench.runs import Run, rules_in_words
from lrpmodels.lab.bench.summaries import further_tables, main_tables
from lrpmodels.output import latex
from lrpmodels.output.plots import picture_bytes, save_picture
from lrpmodels.output.tables import Table, markdown, paragraphs

_ENDINGS = (".csv", ".md", ".tex", ".html", ".json", ".png", ".svg")
_IN_A_FOLDER = ("runs.csv", "report.md", "report.tex", "report.html", "journal.tex", "journal.csv")
_FIELDS = ("method", "instance", "set", "seed", "status", "cost", "lower_bound", "best_known")
_MORE_FIELDS = ("seconds", "cpu_seconds", "time_limit", "iterations", "message", "checksum", "finished")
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


@dataclass(frozen=True, repr=False)
class Comparison(Showable):
    """The answer of `bench`: its `runs`, and the `tables` made of them. Printing it shows the main ones.

    `published` has the results of other papers, which join the `journal` table.
    """

    runs: Sequence[Run]
    interrupted: bool = False
    published: Sequence[Published] = ()

    @cached_property
    def tables(self) -> Sequence[Table]:
        """All tables of the reports. Each has `to_text`, `to_markdown`, `to_latex` and `to_dict`."""
        return (*self._main, *further_tables(self._grid), self.journal)

    @cached_property
    def journal(self) -> JournalTable:
        """The table for a paper, with a row for each instance. It has `to_latex` and `to_csv`."""
        return journal_table(self._grid, self.published)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a report: .csv, .md, .tex, .html or .json, or .png or .svg for the charts.

        A `path` with no ending is a folder, which gets runs.csv, report.md, report.tex and report.html, and
        the journal's table alone as journal.tex and journal.csv. A file with one of those two names is that
        table too.
        """
        for file in files_for(path):
            if file.name == "journal.tex":
                write_atomically(file, latex.document("", [self.journal.to_latex()]))
            elif file.name == "journal.csv":
                write_atomically(file, self.journal.to_csv())
            elif file.suffix.lower() in (".png", ".svg"):
                save_picture(picture(self._grid, *CHARTS), file)
            else:
                write_atomically(file, self._text(file.suffix.lower()))

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": "lrpmodels-bench/1",
            **({"interrupted": True} if self.interrupted else {}),
            **({"rules": _named(rules)} if (rules := self.runs[0].rules) else {}),
            "runs": [{**self._row(run), "routes": run.routes} for run in self.runs],
            "tables": [table.to_dict() for table in self.tables],
        }

    def __str__(self) -> str:
        shown = [*self._main, self.journal] if self.published else self._main
        return paragraphs(self._heading, *(table.to_text() for table in shown))

    def __repr__(self) -> str:
        return f"<Comparison: {self._heading}>"

    @cached_property
    def _grid(self) -> Grid:
        return Grid(self.runs)

    @cached_property
    def _main(self) -> list[Table]:
        return [table for table in main_tables(self._grid) if table.rows]

    @property
    def _heading(self) -> str:
        sizes = {"method": self._grid.methods, "instance": self._grid.on, "seed": self._grid.seeds}
        shape = ", ".join(counted(len(things), noun) for noun, things in sizes.items())
        if self.runs[0].rules:
            shape += f", {rules_in_words(self.runs[0])}"
        return f"{counted(len(self.runs), 'run')}: {shape}" + (
            "; stopped by Ctrl-C" if self.interrupted else ""
        )

    def _text(self, ending: str) -> str:
        if ending == ".csv":
            return self._csv()
        if ending == ".json":
            return json.dumps(self.to_dict()) + "\n"
        if ending == ".html":
            return _page(self._heading, self._grid, self.tables)
        if ending == ".md":
            tables = (replace(table, note=markdown(table.note)) for table in self.tables)  # notes hold names
            return paragraphs(f"## {markdown(self._heading)}", *(it.to_markdown() for it in tables)) + "\n"
        return latex.document(self._heading, [table.to_latex() for table in self.tables])

    def _row(self, run: Run) -> dict[str, Any]:
        known = self._grid.references[run.instance]
        return {
            **{name: getattr(run, name) for name in _FIELDS},
            "reference": known.reference,
            "gap_percent": known.gap(run.cost),
            "gap_to_optimum_percent": known.gap_to_optimum(run.cost),
            "gap_to_bound_percent": known.gap_to_bound(run.cost),
            **{name: getattr(run, name) for name in _MORE_FIELDS},
            **(
                {"rules": run.rules["name"], "rules_fingerprint": run.rules["fingerprint"]}
                if run.rules
                else {}
            ),
        }

    def _csv(self) -> str:
        rows = [self._row(run) for run in self.runs]
        return csv_text([list(rows[0]), *(row.values() for row in rows)])


def files_for(path: str | os.PathLike[str]) -> list[Path]:
    """What `save` would write. A folder is made; a file that cannot be written raises `InputError`."""
    target = Path(path)
    if str(path) and (target.is_dir() or str(path).endswith(("/", os.sep)) or not target.suffix):
        target.mkdir(parents=True, exist_ok=True)
        files = [target / name for name in _IN_A_FOLDER]
    elif target.suffix.lower() in _ENDINGS:
        files = [target]
    else:
        raise InputError(f"a report is a folder, or ends in {', '.join(_ENDINGS)}", file=str(path))
    for file in files:
        ensure_writable(file)
    return files


def _named(rules: Mapping[str, Any]) -> dict[str, str]:
    return {key: rules[key] for key in ("name", "fingerprint")}


def _page(heading: str, grid: Grid, tables: Sequence[Table]) -> str:
    """It needs no network and runs no script. The charts follow two tables, as the others may be long."""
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

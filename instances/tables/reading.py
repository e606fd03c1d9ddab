"""Instances from tables.

A source is opened as a sheet of cells (`sources`), its header is found and matched to fields (`parts`), the
cells become values (`cells`, `numbers`), and the parts are checked against each other (`assembling`).
"""

import os
from dataclasses import replace
from typing import Any

from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.instances.files import stem_of
from lrpmodels.instances.tables.assembling import DISTANCE_SETTINGS, assemble
from lrpmodels.instances.tables.choices import choices_of
from lrpmodels.instances.tables.settings import read_settings
from lrpmodels.instances.tables.sheets import Sheet, listed
from lrpmodels.instances.tables.sources import Opener, Source, title_of
from lrpmodels.instances.tables.workbooks import Workbook

PARTS = ("customers", "depots", "vehicles", "matrix")


def instance_from_tables(customers: Any, depots: Any, vehicles: Any, matrix: Any, **options: Any) -> Instance:
    choices = choices_of(options)
    opener = Opener(choices.encoding)
    given = dict(zip(PARTS, (customers, depots, vehicles, matrix), strict=True))
    sources = {
        part: opener.open(given[part], part) for part in PARTS if part in PARTS[:2] or given[part] is not None
    }
    return assemble(sources, choices, stem_of(customers) if isinstance(customers, str | os.PathLike) else "")


def instance_from_workbook(book: Workbook, **options: Any) -> Instance:
    """From the sheets customers and depots and, if they are there, vehicles, matrix and settings."""
    given = {part: table for part in PARTS if (table := options.pop(part, None)) is not None}
    choices = choices_of(options)
    opener = Opener(choices.encoding)
    sources: dict[str, Source] = {part: opener.open(table, part) for part, table in given.items()}
    titles = {
        part: title for part in (*PARTS, "settings") if part not in given and (title := title_of(book, part))
    }
    for part in PARTS[:2]:
        if part not in titles and part not in given:
            cause = f"no sheet is called {part!r}, only {listed(book.titles)}"
            raise InputError(f"{cause}; rename one, or give --{part} FILE.xlsx#SHEET", file=book.file)
    whole = Sheet(book.file, [])
    if unread := [title for title in book.titles if title not in titles.values()]:
        whole.note(f"these sheets are not used: {listed(unread)}")
    own = (
        read_settings(book.sheet(titles.pop("settings")), choices.decimal_mark)
        if "settings" in titles
        else {}
    )
    if "matrix" in given and (
        dropped := [key for key in DISTANCE_SETTINGS if own.pop(key, None) is not None]
    ):
        whole.note(f"the matrix replaces the workbook's {', '.join(dropped)}")
    sources |= {part: book.sheet(title) for part, title in titles.items()}
    return assemble(sources, replace(choices, settings={**own, **choices.settings}), stem_of(book.file))

"""Which rules a saved result was made under, and a notice if it is now judged under others."""

import json
from collections.abc import Mapping
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any

from lrpmodels.core.notices import notice
from lrpmodels.core.result import Result
from lrpmodels.core.rules import Rules
from lrpmodels.instances.files import ZIP_START, bytes_of

# The rows of a workbook's summary, by the keys of `rules` in a result's JSON.
SUMMARY_ROWS = {"name": "rules", "fingerprint": "fingerprint of the rules"}


def note_other_rules(solution: Any, rules: Rules | None) -> None:
    """`solution` is in any form that `check` takes, and has been read without error."""
    saved = _saved_in(solution)
    if not isinstance(saved, Mapping) or "name" not in saved:
        return
    made = f"the plan was made under the rules {str(saved['name'])!r}"
    if rules is None:
        notice(f"{made}, but is now judged without them; give them with --rules")
    elif saved.get("fingerprint") != rules.fingerprint:
        notice(f"{made}, whose code or data differ from those of the rules that are given now")


def _saved_in(solution: Any) -> Any:
    if isinstance(solution, str | PathLike) and Path(solution).is_file():  # a pipe cannot be read again
        content = bytes_of(solution)
        if content.startswith(ZIP_START):
            return _in_workbook(content, str(solution))
        with suppress(ValueError):
            solution = json.loads(content)
    if isinstance(solution, Result):
        solution = solution.details
    return solution.get("rules") if isinstance(solution, Mapping) else None


def _in_workbook(content: bytes, file: str) -> dict[str, str]:
    from lrpmodels.instances.tables.workbooks import Workbook

    book = Workbook(content, file)
    rows = book.first_texts("summary") if "summary" in book.titles else []
    facts = {row[0]: row[1] for row in rows if len(row) > 1}
    return {key: facts[name] for key, name in SUMMARY_ROWS.items() if name in facts}

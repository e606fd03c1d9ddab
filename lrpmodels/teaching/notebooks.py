"""From a lesson's source to a notebook.

A source is Python in the percent format: `# %%` starts a code cell and `# %% [markdown]` a cell of text. A
cell that is tagged "solution" is in the lecturer's copy only. Within a cell, the two copies differ so:

    # solution
    return the_answer
    # blank
    # return 0
    # end
"""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from lrpmodels.teaching.students import GUEST

_CELL = re.compile(r"^# %%(.*)\n", re.MULTILINE)
_CHOICE = re.compile(r"^ *# solution\n(.*?)^ *# blank\n(.*?)^ *# end\n", re.MULTILINE | re.DOTALL)


class Copy(NamedTuple):
    """Whom a notebook is for. It is kept in the notebook's metadata."""

    student: str | None = None
    solutions: bool = False


def lessons() -> list[Path]:
    return sorted(Path(__file__).with_name("lessons").glob("*.py"))


def file_name(lesson: Path) -> str:
    return f"{lesson.stem.replace('_', '-')}.ipynb"


def notebook_text(lesson: Path, copy: Copy) -> str:
    metadata = {
        "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
        "language_info": {"name": "python"},
        "lrpmodels": copy._asdict(),
    }
    cells = list(_cells(lesson.read_text(encoding="utf-8"), copy))
    notebook = {"cells": cells, "metadata": metadata, "nbformat": 4, "nbformat_minor": 5}
    return json.dumps(notebook, indent=1, ensure_ascii=False) + "\n"


def copy_of(notebook: Any) -> Copy | None:
    """None if the parsed notebook does not say."""
    match notebook:
        case {"metadata": {"lrpmodels": {"student": str() | None as student, "solutions": bool(solutions)}}}:
            return Copy(student, solutions)
    return None


def _cells(source: str, copy: Copy) -> Iterator[dict[str, Any]]:
    _, *pieces = _CELL.split(source)
    for number, (header, body) in enumerate(zip(pieces[::2], pieces[1::2], strict=True), 1):
        if '"solution"' in header and not copy.solutions:
            continue
        cell: dict[str, Any] = {"cell_type": "markdown", "id": f"cell-{number}", "metadata": {}}
        if "[markdown]" in header:
            text = _uncommented(body)
        else:
            text = _code(body, copy)
            cell |= {"cell_type": "code", "execution_count": None, "outputs": []}
        yield cell | {"source": text.strip("\n").splitlines(keepends=True)}


def _code(body: str, copy: Copy) -> str:
    code = _CHOICE.sub(lambda found: found[1] if copy.solutions else _uncommented(found[2]), body)
    return code.replace(f'STUDENT = "{GUEST}"', f"STUDENT = {copy.student!r}") if copy.student else code


def _uncommented(text: str) -> str:
    return re.sub(r"^( *)# ?", r"\1", text, flags=re.MULTILINE)

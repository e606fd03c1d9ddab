"""`replicate`, and the table of papers.

A paper is a module here with `tables(runs, quick) -> list[Table]`, and perhaps `plot(runs, quick, path)`.
"""

import importlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from lrpmodels.core.errors import InputError, suggestion
from lrpmodels.core.notices import notice
from lrpmodels.core.showable import Showable
from lrpmodels.core.wording import counted
from lrpmodels.instances.files import ensure_writable
from lrpmodels.lab.replication.runs import Runs
from lrpmodels.output.plots import picture_format
from lrpmodels.output.tables import Column, Table, paragraphs

PAPERS = {
    "nagy-salhi": "Nagy and Salhi (1996)",
    "tuzun-burke": "Tuzun and Burke (1999)",
    "guerra": "Guerra, Murino and Romano (2007)",
    "jokar-sahraeian": "Jokar and Sahraeian (2012)",
}


@dataclass(frozen=True, kw_only=True)
class Replication(Showable):
    """The answer of `replicate`. Printing it shows the `tables`. `quick` says that they are of a sample."""

    paper: str
    citation: str
    quick: bool
    tables: Sequence[Table]

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": "lrpmodels-replication/1",
            "paper": self.paper,
            "citation": self.citation,
            "quick": self.quick,
            "tables": [table.to_dict() for table in self.tables],
        }

    def to_markdown(self) -> str:
        return paragraphs(f"## {self._heading()}", *(table.to_markdown() for table in self.tables))

    def __str__(self) -> str:
        return paragraphs(self._heading(), *(table.to_text() for table in self.tables))

    def _heading(self) -> str:
        return f"{self.citation}, a quick sample" if self.quick else self.citation


def difference(header: str = "difference %") -> Column:
    """A column of signed differences."""
    return Column(header, "+z.2f")


def replicate(
    paper: str,
    *,
    quick: bool = False,
    store: str | PathLike[str] | None = None,
    fresh: bool = False,
    plot: str | PathLike[str] | None = None,
    on_run: Callable[[int, int], None] | None = None,
) -> Replication:
    """Rerun a paper's experiment. The `Replication` has the paper's tables, with our figures beside its own.

    - `paper`: "nagy-salhi", "tuzun-burke", "guerra" or "jokar-sahraeian".
    - `quick`: run only a small sample.
    - `store`: the folder that keeps each run, so that a rerun resumes. In the user's cache unless given.
    - `fresh`: make every run again, even if it is stored.
    - `plot`: for "nagy-salhi", a PNG or SVG file for estimated against true route lengths.
    - `on_run`: is called with how many runs are done, and how many there are.
    """
    if not isinstance(paper, str) or paper not in PAPERS:
        raise InputError(f"there is no paper {paper!r}; {suggestion(paper, PAPERS)}")
    experiment = importlib.import_module(f"lrpmodels.lab.replication.{paper.replace('-', '_')}")
    if plot is not None:
        if not hasattr(experiment, "plot"):
            raise InputError(f"{paper} has no plot")
        picture_format(plot)
    if store is not None:
        _ensure_usable(Path(store))
    path = _in_the_cache(paper) if store is None else Path(store)
    runs = Runs(path, fresh, on_run)
    tables = experiment.tables(runs, quick)
    if plot is not None:
        experiment.plot(runs, quick, Path(plot))
    if runs.reused:
        notice(f"took {counted(runs.reused, 'earlier run')} from {path}; --fresh makes every run again")
    return Replication(paper=paper, citation=PAPERS[paper], quick=quick, tables=tables)


def _ensure_usable(store: Path) -> None:
    ensure_writable(store / "store.json" if store.is_dir() else store)


def _in_the_cache(paper: str) -> Path | None:
    import pooch

    path = Path(pooch.os_cache("lrpmodels")) / "replications" / paper
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        _ensure_usable(path)
    except (OSError, InputError):
        notice(f"{path} cannot be written, so a rerun will start again; --store names another folder")
        return None
    return path

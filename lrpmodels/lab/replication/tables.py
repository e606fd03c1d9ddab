"""A paper's figures beside ours."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from lrpmodels.core.showable import Showable
from lrpmodels.output.tables import Column, Table, paragraphs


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

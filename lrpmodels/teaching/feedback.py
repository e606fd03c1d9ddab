"""The answer of an exercise's check, as text and as a notebook shows it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from lrpmodels.core.instance import Instance
from lrpmodels.teaching.drawing import draw

_FIELDS = {
    "depots": ("x", "y", "opening_cost", "capacity", "max_routes"),
    "customers": ("x", "y", "demand", "service"),
    "vehicles": ("capacity", "cost", "max_length"),
}


@dataclass(frozen=True, repr=False)
class Feedback:
    """`counterexample` is an instance on which the answer is wrong, if it got as far as one."""

    exercise: str
    passed: bool
    message: str
    counterexample: Instance | None = None
    _panels: Mapping[str, Any] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return f"{self._headline}: {self.message}"

    @property
    def _headline(self) -> str:
        return f"{'PASSED' if self.passed else 'NOT YET'}: {self.exercise}"

    def _repr_html_(self) -> str:
        from lrpmodels.notebook import markup

        first, _, traceback = self.message.partition("\n")
        pieces = [markup.heading(self._headline), markup.sentence(first)]
        if traceback:
            pieces.append(markup.preformatted(traceback))
        if instance := self.counterexample:
            pieces.append(markup.image(draw(instance, self._panels), "The counterexample"))
            pieces.append(markup.beside(*(markup.listing(*table) for table in _tables(instance))))
        style = f"border-left:4px solid {'#2a9d4a' if self.passed else '#d9822b'};padding-left:1em"
        return markup.whole(f'<div style="{style}">', *pieces, "</div>")


def _tables(instance: Instance) -> list[tuple[list[str], list[list[Any]]]]:
    """The headers and rows of the tables of what matters in the instance."""
    tables = []
    for part, names in _FIELDS.items():
        records = getattr(instance, part)
        measured = instance.distance.matrix is None
        if used := [
            name
            for name in names
            if (measured if name in ("x", "y") else any(getattr(record, name) for record in records))
        ]:
            rows = [[record.id, *(getattr(record, name) for name in used)] for record in records]
            tables.append(([part[:-1].title(), *used], rows))
    if instance.max_depots is not None:
        tables.append((["max_depots"], [[instance.max_depots]]))
    if (matrix := instance.distance.matrix) is not None:
        ids = [place.id for place in (*instance.depots, *instance.customers)]
        tables.append((["Distance from", *ids], [[id, *row] for id, row in zip(ids, matrix, strict=True)]))
    return tables

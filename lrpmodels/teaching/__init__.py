"""What the course's notebooks need besides the toolkit: the exercises' checks, pictures and tables."""

from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any

from lrpmodels.output.tables import Cell, Column, Table
from lrpmodels.teaching.checks import check_exercise
from lrpmodels.teaching.plots import Arcs, draw
from lrpmodels.teaching.private import PrivateExercise
from lrpmodels.teaching.students import instance_from_json, own_instance

__all__ = ["Arcs", "PrivateExercise", "check_exercise", "draw", "instance_from_json", "own_instance", "table"]


def table(rows: Iterable[Mapping[str, Any]]) -> Table:
    """A table that a notebook shows, from one dict a row. The keys are the headers."""
    given = list(rows)
    headers = list(dict.fromkeys(header for row in given for header in row))
    columns = [
        Column(
            str(header), ",.0f" if all(isinstance(row.get(header, 0), Integral) for row in given) else ",.2f"
        )
        for header in headers
    ]
    return Table("", columns, [[_cell(row.get(header)) for header in headers] for row in given])


def _cell(value: Any) -> Cell:
    if isinstance(value, Real) and not isinstance(value, bool):
        return round(float(value), 9) + 0.0  # so that noise does not show as -0.00
    return None if value is None else str(value)

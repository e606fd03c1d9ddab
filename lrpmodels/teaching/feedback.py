"""What a student is told about an answer."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from lrpmodels.core.instance import Instance, declared_fields, records_of
from lrpmodels.core.records import PARTS
from lrpmodels.teaching.plots import draw
from lrpmodels.validation.audit.faults import Fault


@dataclass(frozen=True, repr=False)
class Feedback:
    """`counterexample` is an instance on which the answer is wrong, if it got as far as one."""

    exercise: str
    passed: bool
    message: str
    counterexample: Instance | None = None
    _panels: Mapping[str, Any] = field(default_factory=dict)
    _tally: str = ""

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return f"{self._headline}: {self.message}"

    @property
    def _headline(self) -> str:
        return f"{'PASSED' if self.passed else 'NOT YET'}: {self.exercise}"

    def _repr_html_(self) -> str:
        from lrpmodels.notebook import markup

        return markup.whole(self._html(self._headline))

    def _html(self, headline: str) -> str:
        from lrpmodels.notebook import markup

        first, _, traceback = self.message.partition("\n")
        pieces = [markup.heading(headline), markup.sentence(self._tally), markup.sentence(first)]
        if traceback:
            pieces.append(markup.preformatted(traceback))
        if instance := self.counterexample:
            pieces.append(markup.image(draw(instance, self._panels), "The counterexample"))
            pieces.append(markup.beside(*(markup.listing(*table) for table in _tables(instance))))
        style = f"border-left:4px solid {'#2a9d4a' if self.passed else '#d9822b'};padding-left:1em"
        return f'<div style="{style}">{"".join(pieces)}</div>'


def _tables(instance: Instance) -> list[tuple[list[str], list[list[Any]]]]:
    """The headers and rows of the tables of what matters in the instance."""
    tables = []
    for part in PARTS:
        if used := _fields_in_use(instance, part):
            rows = [
                [it.id, *(_cell(getattr(it, name)) for name in used)] for it in records_of(instance, part)
            ]
            tables.append(([part[:-1].title(), *used], rows))
    if used := _fields_in_use(instance, "instance"):
        tables.append((used, [[_cell(getattr(instance, name)) for name in used]]))
    if (matrix := instance.distance.matrix) is not None:
        ids = [place.id for place in (*instance.depots, *instance.customers)]
        tables.append((["Distance from", *ids], [[id, *row] for id, row in zip(ids, matrix, strict=True)]))
    return tables


def _cell(value: Any) -> Any:
    """`extra` and lists of ids become text."""
    return (
        json.dumps(value, default=dict, ensure_ascii=False) if isinstance(value, Mapping | tuple) else value
    )


def _fields_in_use(instance: Instance, part: str) -> list[str]:
    """Labels never matter, and coordinates only if they give the distances."""
    idle = ("text",) if instance.distance.matrix is None else ("text", "coordinate")
    return [
        declared.name
        for owner, declared in declared_fields()
        if owner == part
        and (declared.feature or declared.unit not in idle)
        and any(getattr(record, declared.name) != declared.neutral for record in records_of(instance, part))
    ]


def failure(name: str, fault: Fault, titles: tuple[str, str | None]) -> Feedback:
    trial, (wrong, right) = fault.trial, titles
    shown = trial.claim.details.get("arcs") or trial.claim.solution
    panels = {wrong: shown} if shown else {}
    if right and trial.best and not trial.claim.failure:
        panels[right] = trial.best
    first, newline, rest = fault.message.encode(errors="replace").decode().partition("\n")
    rules = "".join(f" Broken rule: {violation}." for violation in trial.violations[:3])
    stop = "" if first.endswith((".", "?")) else "."
    message = f"{first[0].upper()}{first[1:]}{stop}{rules}{newline}{rest}"
    instance = replace(trial.instance, name="counterexample")
    return Feedback(name, False, message, instance, panels or {"The instance": None})

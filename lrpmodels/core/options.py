"""What a user asks of a method, besides the instance and the time."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar

from lrpmodels.core.errors import InputError, suggestion
from lrpmodels.core.rules import Rules
from lrpmodels.core.solution import Solution
from lrpmodels.core.values import between, count, optional, text, validate

Record = TypeVar("Record")


@dataclass(frozen=True, kw_only=True)
class Options:
    """Every method is `run(instance, options, budget) -> Outcome`. `start` has passed the checker.

    Under `rules`, the instance is the user's own, so the method multiplies by its `repeats` itself.
    """

    seed: int = 0
    iterations: int | None = None
    workers: int = 1
    scheduler: str | None = None
    start: Solution | None = None
    warm_start: bool = True
    variant: str = "strong"
    solver: str = "highs"
    parameters: Mapping[str, Any] = field(default_factory=dict)
    rules: Rules | None = None

    def __post_init__(self) -> None:
        validate(
            self,
            "options",
            seed=count,
            iterations=optional(count),
            workers=between(1, 1024, count),
            scheduler=optional(text),
            variant=text,
            solver=text,
        )


def parameters_of(kind: type[Record], given: Mapping[str, Any]) -> Record:
    """A method's record of parameters, with the user's values in place of the defaults.

    The record checks its own fields, with `validate`.
    """
    known = [entry.name for entry in fields(kind)]  # type: ignore[arg-type]
    for name in given:
        if name not in known:
            raise InputError(f"there is no parameter {name!r}; {suggestion(name, known)}")
    return kind(**given)


def parameters_from(assignments: Iterable[str] | None) -> dict[str, Any]:
    """The values of `--param`: numbers, true, false and none as such, and anything else as text."""
    parameters: dict[str, Any] = {}
    for assignment in assignments or ():
        name, equals, value = (part.strip() for part in assignment.partition("="))
        if not (name and equals and value):
            raise InputError(f"--param takes NAME=VALUE, not {assignment!r}")
        if name in parameters:
            raise InputError(f"--param sets {name} twice")
        parameters[name] = _value_of(value)
    return parameters


def _value_of(text: str) -> Any:
    for read in (int, float, lambda word: json.loads(word.lower().replace("none", "null"))):
        try:
            return read(text)
        except ValueError:
            continue
    return text

"""A lecturer's own exercise."""

import inspect
import keyword
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pkgutil import resolve_name
from random import Random
from textwrap import dedent
from typing import Any

from lrpmodels.core import values
from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.teaching.exercises import EXERCISES
from lrpmodels.teaching.exercises.exercise import Exercise

_IN_THE_NOTEBOOK = ("instance", "instance_from_json", "lrpmodels", "STUDENT", "SEED")


@dataclass(frozen=True, kw_only=True, eq=False)
class PrivateExercise:
    """An exercise of your own, for the list `EXERCISES` in the `private` file of `course` and `grade`.

    The students get the `text`, in Markdown, and the code `blank`. That and the code `solution` both define
    the answer under its `name`, and may use `lrpmodels` and `instance`. The answer is a function, which is
    tried on so many unseen `instances`. With `own`, it is a value for the student's own `instance` instead.

    `draw(random)` makes an instance from a `random.Random`. `check(answer, instance)` returns True or None if
    the answer is right, a text that says what is wrong, False, or a score from 0 to 1. It may also `assert`.

    An answer that is not right everywhere earns at most the share `partial_credit` of the `points`. `may_use`
    names the functions or modules of the package that it may call besides the data, the pictures and `check`.
    """

    name: str
    text: str
    blank: str
    solution: str
    draw: Callable[[Random], Instance]
    check: Callable[[Any, Instance], Any]
    own: bool = False
    instances: int = 30
    points: float = 2
    partial_credit: float = 0.5
    may_use: Sequence[str] = ()

    def __post_init__(self) -> None:
        name = self.name
        if not isinstance(name, str) or not name.isidentifier() or keyword.iskeyword(name):
            raise InputError(f"an exercise's name must be one that a Python function can have, not {name!r}")
        if name in EXERCISES or name in _IN_THE_NOTEBOOK:
            raise InputError(f"the course already uses the name {name!r}")
        values.validate(
            self,
            f"exercise {name!r}",
            **dict.fromkeys(("text", "blank", "solution"), _block),
            **dict.fromkeys(("draw", "check"), _function),
            own=values.yes_or_no,
            instances=values.between(1, 10_000, values.count),
            points=values.amount,
            partial_credit=values.between(0, 1),
            may_use=_full_names,
        )

    @cached_property
    def _exercise(self) -> Exercise:
        return Exercise(
            check=self.check,
            source=self._instances,
            instances=self.instances,
            is_own=self.own,
            may_use=tuple(self.may_use),
            points=self.points,
            partial_credit=self.partial_credit,
        )

    def _instances(self, random: Random) -> Iterator[Instance]:
        while True:
            try:
                instance = self.draw(random)
            except Exception as error:
                raise InputError(
                    f"the draw of {self.name!r} raises {type(error).__name__}: {error}"
                ) from error
            if not isinstance(instance, Instance):
                raise InputError(f"the draw of {self.name!r} must return an Instance, not {instance!r:.60}")
            yield instance


def _block(given: Any) -> str:
    if not isinstance(given, str) or not given.strip():
        raise InputError(f"must be a text in quotes, not {given!r:.60}")
    return dedent(given).strip()


def _function(given: Any) -> Any:
    if not callable(given):
        raise InputError(f"must be a function, not {given!r:.60}")
    return given


def _full_names(given: Any) -> tuple[str, ...]:
    """The guard knows a function by where it is defined, and not by its short name."""
    names = []
    for name in [given] if isinstance(given, str) else given:
        path, bracket, variant = str(name).partition("(")
        try:
            found = resolve_name(path) if path.partition(".")[0] == "lrpmodels" else None
        except (ImportError, AttributeError, ValueError):
            found = None
        if not (inspect.ismodule(found) or inspect.isfunction(found)):
            raise InputError(f"must name functions or modules such as 'lrpmodels.solve', not {name!r}")
        full = found.__name__ if inspect.ismodule(found) else f"{found.__module__}.{found.__qualname__}"
        names.append(full + bracket + variant)
    return tuple(names)

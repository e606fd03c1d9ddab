"""What counts for marks: the course's exercises, and whatever the lecturer's private file says."""

import os
import runpy
import traceback
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from random import Random
from typing import Any

from lrpmodels.core import values
from lrpmodels.core.errors import InputError, suggestion
from lrpmodels.core.instance import Instance
from lrpmodels.instances.files import naming
from lrpmodels.teaching.checks import fault_of, series, trusted_trial
from lrpmodels.teaching.exercises import EXERCISES
from lrpmodels.teaching.exercises.exercise import Exercise
from lrpmodels.teaching.private import PrivateExercise
from lrpmodels.teaching.students import GUEST, seed_for

_SETTINGS = ("SECRET", "POINTS", "EXERCISES")
_SHORTEST_SECRET = 12  # a student could try all shorter ones against the SEED in their notebook


@dataclass(frozen=True)
class Assignment:
    """`chosen` has the points of the course's exercises that count. With None, all that are handed in do."""

    file: Path | None = None
    secret: str = ""
    chosen: Mapping[str, float] | None = None
    private: Mapping[str, PrivateExercise] = field(default_factory=dict)

    @property
    def points(self) -> dict[str, float]:
        course = {name: it.points for name, it in EXERCISES.items()} if self.chosen is None else self.chosen
        return {**course, **{name: it.points for name, it in self.private.items()}}

    def exercise(self, name: str) -> Exercise:
        return self.private[name]._exercise if name in self.private else EXERCISES[name]

    def own_seed(self, student: str) -> int:
        """The `SEED` in the student's notebooks. Without a secret there is none."""
        return seed_for(self.secret, student, "lessons") if self.secret else 0

    def unseen_seed(self, name: str) -> int:
        """One for the whole class, so that equal answers get equal marks."""
        return seed_for(self.secret, "", f"unseen {name}")

    def instance_for(self, name: str, student: str) -> Instance:
        """The one that stands above a private exercise in the student's notebook."""
        return next(self.private[name]._instances(Random(seed_for(self.secret, student, f"own {name}"))))


def assignment_of(file: str | os.PathLike[str] | None) -> Assignment:
    """This runs the file, and tries each of its exercises."""
    if file is None:
        return Assignment()
    with naming(file):
        names = _names_in(Path(file))
        assignment = Assignment(
            Path(file).resolve(),
            _secret(names["SECRET"]) if "SECRET" in names else "",
            _chosen(names["POINTS"]) if "POINTS" in names else None,
            _private(names.get("EXERCISES", [])),
        )
        for name, value in names.items():
            if isinstance(value, PrivateExercise) and value not in assignment.private.values():
                raise InputError(f"{name} is an exercise, but is not in the list EXERCISES")
        for name in assignment.private:
            _try_out(assignment, name)
    return assignment


def _names_in(file: Path) -> dict[str, Any]:
    if not file.is_file():
        raise InputError("there is no such file")
    try:
        names = runpy.run_path(str(file))
    except (Exception, SystemExit) as error:
        lines = [it.lineno for it in traceback.extract_tb(error.__traceback__) if it.filename == str(file)]
        line = lines[-1] if lines else getattr(error, "lineno", None)
        cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        raise InputError(cause, place=f"line {line}" if line else None) from None
    for name in names.keys() - set(_SETTINGS):
        for meant in set(_SETTINGS) - names.keys():
            if name.upper().rstrip("S") == meant.rstrip("S"):
                raise InputError(
                    f"it sets {name}, but not {meant}; use that name, or one that is less like it"
                )
    if not names.keys() & _SETTINGS:
        raise InputError(f"it sets none of {', '.join(_SETTINGS)}")
    return names


def _secret(given: Any) -> str:
    if not isinstance(given, str) or len(given) < _SHORTEST_SECRET:
        raise InputError(f"SECRET must be a text of at least {_SHORTEST_SECRET} characters")
    return given


def _chosen(given: Any) -> dict[str, float]:
    if not isinstance(given, Mapping):
        raise InputError("POINTS must be a dict such as {'untangled': 2}")
    for name in given:
        if name not in EXERCISES:
            raise InputError(
                f"POINTS names {name!r}, which is no exercise of the course; {suggestion(name, EXERCISES)}"
            )
    return {name: values.checked(f"POINTS[{name!r}]", values.amount, it) for name, it in given.items()}


def _private(given: Any) -> dict[str, PrivateExercise]:
    if not isinstance(given, list | tuple) or not all(isinstance(it, PrivateExercise) for it in given):
        raise InputError("EXERCISES must be a list of lrpmodels.teaching.PrivateExercise")
    names = [it.name for it in given]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"two exercises have the name {twice[0]!r}")
    return dict(zip(names, given, strict=True))


def _try_out(assignment: Assignment, name: str) -> None:
    """A check that fails its own solution, or passes the blank, would give the whole class wrong marks."""
    private, exercise = assignment.private[name], assignment.exercise(name)
    example = assignment.instance_for(name, GUEST)
    if example != assignment.instance_for(name, GUEST):
        raise InputError(f"the draw of {name!r} must take all its chance from the `random` that it is given")

    def first_fault(part: str) -> str | None:
        function = None if private.own else answer_in(private, part, example)
        for instance in series(exercise, assignment.unseen_seed(name)):
            answer = answer_in(private, part, instance) if private.own else function
            if fault := fault_of(exercise, trusted_trial(exercise, answer, instance)):
                return fault.message
        return None

    if message := first_fault("solution"):
        raise InputError(f"the solution of {name!r} fails its check: {message}")
    if not first_fault("blank"):
        raise InputError(f"the blank of {name!r} passes its check, so it would earn full marks")


def answer_in(exercise: PrivateExercise, part: str, instance: Instance) -> Any:
    """What its "blank" or its "solution" defines."""
    names = {"__name__": "__main__", "lrpmodels": __import__("lrpmodels"), "instance": instance}
    where = f"the {part} of {exercise.name!r}"
    try:
        exec(compile(getattr(exercise, part), part, "exec"), names)
    except Exception as error:
        raise InputError(f"{where} raises {type(error).__name__}: {error}") from None
    if exercise.name not in names:
        raise InputError(f"{where} does not define that name")
    if not exercise.own and not callable(names[exercise.name]):
        raise InputError(f"{where} is no function; for a value, set own=True")
    return names[exercise.name]

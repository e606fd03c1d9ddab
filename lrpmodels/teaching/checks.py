"""An exercise's check is the audit's hunt, with the exercise's own question and judge.

The answer runs in a worker, and what it claims is judged here.
"""

import math
import pickle
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import Any

import numpy as np

from lrpmodels.core.budget import Budget
from lrpmodels.core.errors import InputError, suggestion
from lrpmodels.core.instance import Instance, declared_fields, records_of
from lrpmodels.core.records import PARTS
from lrpmodels.lab.audit.scope import Scope
from lrpmodels.lab.workers.code import described
from lrpmodels.lab.workers.worker import NoAnswer, Worker
from lrpmodels.teaching.exercises import EXERCISES
from lrpmodels.teaching.exercises.exercise import Exercise
from lrpmodels.teaching.plots import draw
from lrpmodels.teaching.students import GUEST, own_instance
from lrpmodels.validation.audit.claims import Claim
from lrpmodels.validation.audit.faults import Fault, Trial, best_plan
from lrpmodels.validation.audit.hunt import Hunt

CHECK_SECONDS = 120.0
RUN_SECONDS = 10.0

_answers: dict[str, Any] = {}  # in the worker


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
    for part in PARTS:
        if used := _fields_in_use(instance, part):
            rows = [[it.id, *(getattr(it, name) for name in used)] for it in records_of(instance, part)]
            tables.append(([part[:-1].title(), *used], rows))
    if used := _fields_in_use(instance, "instance"):
        tables.append((used, [[getattr(instance, name) for name in used]]))
    if (matrix := instance.distance.matrix) is not None:
        ids = [place.id for place in (*instance.depots, *instance.customers)]
        tables.append((["Distance from", *ids], [[id, *row] for id, row in zip(ids, matrix, strict=True)]))
    return tables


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


def check_exercise(exercise: str, answer: Any, student: str = GUEST) -> Feedback:
    """Check an answer to an exercise of the course. A wrong answer is reported, and raises nothing.

    The feedback has `passed`, a `message` and a `counterexample`. `student` matters only where the exercise
    is about the student's own instance.
    """
    if not isinstance(exercise, str) or exercise not in EXERCISES:
        raise InputError(f"there is no exercise {exercise!r}; {suggestion(exercise, EXERCISES)}")
    with Worker() as worker:
        return checked(exercise, packed(answer), student, worker, Budget())


def packed(answer: Any) -> bytes | str:
    """The answer as it travels to a worker, or else the reason why it cannot."""
    import cloudpickle

    try:
        return cloudpickle.dumps(answer)
    except Exception as error:
        return f"It cannot be sent to another process ({error}). Let it make its own solvers and files."


def checked(name: str, answer: bytes | str, student: str, worker: Worker, budget: Budget) -> Feedback:
    if isinstance(answer, str):
        return Feedback(name, False, answer)
    exercise, budget = EXERCISES[name], budget.portion(CHECK_SECONDS)

    def ask(instance: Instance, seed: int = 0) -> Claim:
        try:
            if name not in worker.known:
                worker.known[name] = worker.call(_load, name, answer, limit=budget.remaining())
            return worker.call(_claim, name, instance, limit=min(RUN_SECONDS, budget.remaining()))
        except NoAnswer as error:
            # The hunt shrinks no run that took for ever, which saves waiting for each hang again.
            return Claim(failure=error.failure, message=str(error), seconds=math.inf)

    def judge(trial: Trial) -> Fault | None:
        if trial.claim.failure:
            return Fault("crash", f"it stops on this instance: {trial.claim.message}", trial)
        return exercise.judge(trial)

    if exercise.is_own:
        instance = own_instance(student)
        fault = judge(Trial(instance, 0, ask(instance), best_plan(instance)))
        return _failure(name, fault) if fault else Feedback(name, True, "It is right for your own instance.")
    hunt = Hunt(ask, judge, _Instances(exercise), budget)
    if fault := hunt.run(exercise.instances) or exercise.overall(hunt.trials):
        return _failure(name, fault)
    if len(hunt.trials) < exercise.instances:
        return Feedback(
            name, False, f"Time ran out after {len(hunt.trials)} of {exercise.instances} instances."
        )
    return Feedback(name, True, f"The audit found no fault on {exercise.instances} instances.")


def _failure(name: str, fault: Fault) -> Feedback:
    trial, (wrong, right) = fault.trial, EXERCISES[name].titles
    shown = trial.claim.details.get("arcs") or trial.claim.solution
    panels = {wrong: shown} if shown else {}
    if right and not trial.claim.failure:
        panels[right] = trial.best
    first, newline, rest = fault.message.encode(errors="replace").decode().partition("\n")
    rules = "".join(f" Broken rule: {violation}." for violation in trial.violations[:3])
    stop = "" if first.endswith((".", "?")) else "."
    message = f"{first[0].upper()}{first[1:]}{stop}{rules}{newline}{rest}"
    instance = replace(trial.instance, name="counterexample")
    return Feedback(name, False, message, instance, panels or {"The instance": None})


@dataclass(frozen=True)
class _Instances:
    """Those that suit the exercise, have a plan, and can be drawn."""

    exercise: Exercise

    @property
    def _scope(self) -> Scope:
        return Scope(self.exercise.features, self.exercise.max_customers)

    def instances(self, most_customers: int | None = None) -> Iterator[Instance]:
        if most_customers is not None:
            return iter(())  # there may be no smaller one that suits, and the search for it would not end
        return filter(self.holds, (self.exercise.source or self._scope.instances)())

    def holds(self, instance: Instance) -> bool:
        suits = self._scope.holds(instance) and self.exercise.suits(instance)
        return suits and _is_legible(instance) and best_plan(instance) is not None


def _is_legible(instance: Instance) -> bool:
    """No place hides another, and the arcs do not all lie on one line."""
    if (points := instance.coordinates) is None:
        return True
    distances = [math.dist(*pair) for pair in combinations(points, 2)]
    is_a_line = len(points) > 2 and np.linalg.matrix_rank(points - points[0]) < 2
    return min(distances) > max(distances) / 10 and not is_a_line


def _load(name: str, answer: bytes) -> None:
    try:
        _answers[name] = pickle.loads(answer)
    except Exception as error:
        _answers[name] = error


def _claim(name: str, instance: Instance) -> Claim:
    try:
        if isinstance(answer := _answers[name], Exception):
            raise answer
        return EXERCISES[name].ask(answer, instance)
    except (Exception, SystemExit) as error:
        return Claim(failure="crashed", message=described(_without_our_frames(error)))


def _without_our_frames(error: BaseException) -> BaseException:
    """The traceback starts at the student's code."""
    frame = error.__traceback__
    while frame and frame.tb_frame.f_globals.get("__name__", "").startswith("lrpmodels."):
        frame = frame.tb_next
    return error.with_traceback(frame)

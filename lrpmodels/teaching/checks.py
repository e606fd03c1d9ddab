"""Checks an answer: for practice on instances that all students share, and for marks on unseen ones too.

The answer runs in a worker, and what it returns is judged here.
"""

import math
import pickle
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import combinations, islice
from numbers import Real
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

import numpy as np

from lrpmodels.core.budget import Budget
from lrpmodels.core.errors import InputError, suggestion
from lrpmodels.core.instance import Instance
from lrpmodels.lab.audit.scope import Scope
from lrpmodels.lab.workers.worker import NoAnswer, Worker
from lrpmodels.teaching import answers
from lrpmodels.teaching.exercises import EXERCISES
from lrpmodels.teaching.exercises.exercise import Exercise, optimal_plan, wrong
from lrpmodels.teaching.feedback import Feedback, failure
from lrpmodels.teaching.students import GUEST, own_instance
from lrpmodels.validation.audit.claims import Claim
from lrpmodels.validation.audit.faults import Fault, Trial
from lrpmodels.validation.audit.hunt import Hunt

CHECK_SECONDS = 120.0
RUN_SECONDS = 10.0
_MOST_TO_READ = 7  # customers; a map with more is not worth keeping legible
_MOST_AUDITED_IN_A_MODEL = 3  # customers


class Mark(NamedTuple):
    """`share` is that of the exercise's points, from 0 to 1."""

    feedback: Feedback
    share: float = 0.0


def check_exercise(exercise: str, answer: Any, student: str = GUEST, seed: int = 0) -> Feedback:
    """Check an answer to an exercise of the course. A wrong answer is reported, and raises nothing.

    The feedback has `passed`, a `message` and a `counterexample`. `student` and `seed` matter only where the
    exercise is about the student's own instance.
    """
    if not isinstance(exercise, str) or exercise not in EXERCISES:
        raise InputError(f"there is no exercise {exercise!r}; {suggestion(exercise, EXERCISES)}")
    if isinstance(packed := answers.packed(answer), str):
        return Feedback(exercise, False, packed)
    with Worker() as worker:
        examiner = Examiner(exercise, EXERCISES[exercise], packed, worker, Budget(CHECK_SECONDS))
        if examiner.exercise.is_own:
            return examiner.mark_own(instance_for(examiner.exercise, student, seed)).feedback
        return examiner.practise()


def instance_for(exercise: Exercise, student: str, seed: int) -> Instance:
    """Of an exercise that `is_own`."""
    return next(exercise.source(Random(seed))) if exercise.source else own_instance(student, seed)


@dataclass(frozen=True)
class Examiner:
    """Of one answer."""

    name: str
    exercise: Exercise
    answer: bytes
    worker: Worker
    budget: Budget
    private_file: Path | None = None

    def practise(self) -> Feedback:
        """Stop at the first fault, and shrink its instance."""
        source = _Practice(self.exercise)
        hunt = _Hunt(lambda instance, _: self._ask(instance), self._judge, source, self.budget)
        count = len(series(self.exercise, 0))
        if fault := hunt.run(count) or self.exercise.overall(hunt.trials):
            return self._failure(fault)
        if len(hunt.trials) < count:
            return self._out_of_time(len(hunt.trials), count)
        return Feedback(self.name, True, f"The check found no fault on {count} instances.")

    def mark_own(self, instance: Instance) -> Mark:
        trial = trial_of(self.exercise, instance, self._ask(instance))
        if fault := self._judge(trial):
            return Mark(self._failure(fault), self.exercise.partial_credit * score(self.exercise, trial))
        return Mark(Feedback(self.name, True, "It is right for your own instance."), 1.0)

    def mark(self, seed: int, blank_score: Callable[[], float], practice: bool = True) -> Mark:
        """On the unseen instances of a seed. Full marks need the `practice` instances right as well.

        Even the blank is right on some unseen instances, so partial credit starts above its score.
        """
        unseen = series(self.exercise, seed)
        seen = series(self.exercise, 0) if practice else ()
        trials = list(self._trials(unseen))
        faults = self._faults(trials, self.exercise.overall_unseen or self.exercise.overall)
        faults = faults or self._faults(more := list(self._trials(seen)), self.exercise.overall)
        if not faults:
            done, count = len(trials) + len(more), len(unseen) + len(seen)
            if done == count:
                return Mark(Feedback(self.name, True, f"The check found no fault on {count} instances."), 1.0)
            feedback = self._out_of_time(done, count)
        elif refused := [fault for fault in faults if answers.refused(fault.trial.claim)]:
            return Mark(self._failure(refused[0]))
        else:
            plainest = min(faults, key=lambda it: (not it.convincing, len(it.trial.instance.customers)))
            feedback = self._failure(plainest)
        right = sum(score(self.exercise, trial) for trial in trials)
        tally = f"It scores {right:.3g} of {len(unseen)} on the unseen instances"
        if not right or not self.exercise.partial_credit:
            return Mark(replace(feedback, _tally=f"{tally}."))
        free = blank_score()
        share = self.exercise.partial_credit * (right - free) / (len(unseen) - free) if right > free else 0.0
        return Mark(replace(feedback, _tally=f"{tally}, where the blank scores {free:.3g}."), share)

    def _trials(self, instances: Iterable[Instance]) -> Iterator[Trial]:
        """Until the time is up, or the answer has hung, killed its process or been refused."""
        for instance in instances:
            if self.budget.expired():
                return
            yield (trial := trial_of(self.exercise, instance, self._ask(instance)))
            if trial.claim.seconds == math.inf:
                return

    def _faults(
        self, trials: Sequence[Trial], overall: Callable[[Sequence[Trial]], Fault | None]
    ) -> list[Fault]:
        faults = [fault for trial in trials if (fault := self._judge(trial))]
        return faults or list(filter(None, [overall(trials)]))

    def _judge(self, trial: Trial) -> Fault | None:
        return fault_of(self.exercise, trial)

    def _ask(self, instance: Instance) -> Claim:
        if self.exercise.check is None:
            return self._in_worker(answers.claim, instance)
        failures: list[Claim] = []  # kept here, as the check may catch any error

        def result(call: bytes | None) -> Any:
            if (claim := self._in_worker(answers.result, call)).failure:
                failures.append(claim)
                raise RuntimeError(claim.message)
            return pickle.loads(claim.details["value"])

        def function(*arguments: Any, **keywords: Any) -> Any:
            import cloudpickle

            return result(cloudpickle.dumps((arguments, keywords)))

        answer = (lambda: result(None)) if self.exercise.is_own else (lambda: function)
        claim = _checked(self.exercise.check, answer, instance)
        return failures[0] if failures else claim

    def _in_worker(self, function: Callable[..., Claim], argument: Any) -> Claim:
        worker, budget = self.worker, self.budget
        try:
            if self.name not in worker.known:
                loading = (self.name, self.answer, self.exercise.permitted, self.private_file)
                worker.known[self.name] = worker.call(answers.load, *loading, limit=budget.remaining())
            return worker.call(function, self.name, argument, limit=min(RUN_SECONDS, budget.remaining()))
        except NoAnswer as error:
            # The hunt shrinks no run that took for ever, which saves waiting for each hang again.
            return Claim(failure=error.failure, message=str(error), seconds=math.inf)

    def _failure(self, fault: Fault) -> Feedback:
        if refusal := answers.refused(fault.trial.claim):
            return Feedback(self.name, False, refusal)
        return failure(self.name, fault, self.exercise.titles)

    def _out_of_time(self, done: int, count: int) -> Feedback:
        return Feedback(self.name, False, f"Time ran out after {done} of {count} instances.")


def trial_of(exercise: Exercise, instance: Instance, claim: Claim) -> Trial:
    needs_optimum = exercise.needs_optimum and not exercise.check
    return Trial(instance, 0, claim.about(instance), optimal_plan(instance) if needs_optimum else None)


def trusted_trial(exercise: Exercise, answer: Any, instance: Instance) -> Trial:
    """In this process, so only for the lecturer's answers and ours."""
    if exercise.check:
        return trial_of(exercise, instance, _checked(exercise.check, lambda: answer, instance))
    try:
        return trial_of(exercise, instance, exercise.ask(answer, instance))
    except Exception as error:
        return trial_of(exercise, instance, Claim(failure="crashed", message=repr(error)))


def _checked(check: Callable[[Any, Instance], Any], answer: Callable[[], Any], instance: Instance) -> Claim:
    """The claim holds the check's verdict. It has no traceback, which would show the check's code."""
    try:
        verdict = check(answer(), instance)
    except AssertionError as error:
        verdict = str(error) or False
    except Exception as error:
        verdict = f"the check cannot use what it returns ({type(error).__name__}: {error})"
    if isinstance(verdict, str):
        return Claim(message=verdict.strip() or "it is wrong on this instance", details={"score": 0.0})
    verdict = 1 if verdict is None else verdict
    if not isinstance(verdict, Real | np.bool_) or not 0 <= (share := float(verdict)) <= 1:
        raise InputError(f"a check must return None, a bool, a text or a share from 0 to 1, not {verdict!r}")
    message = f"it scores {share:.0%} on this instance" if share else "it is wrong on this instance"
    return Claim(message=message, details={"score": share})


def fault_of(exercise: Exercise, trial: Trial) -> Fault | None:
    if trial.claim.failure:
        return Fault("crash", f"it stops on this instance: {trial.claim.message}", trial)
    if exercise.check:
        return None if trial.claim.details["score"] == 1 else wrong(trial.claim.message, trial)
    return exercise.judge(trial)


def score(exercise: Exercise, trial: Trial) -> float:
    """From 0 to 1."""
    if exercise.check:
        return trial.claim.details.get("score", 0.0)
    return float(not (fault_of(exercise, trial) or exercise.overall([trial])))


@lru_cache(maxsize=64)
def series(exercise: Exercise, seed: int) -> tuple[Instance, ...]:
    """The instances of a check. Seed 0 gives those for practice, and the audit's known traps with them."""
    holds = _Practice(exercise).suits
    # A model takes long to solve, so the source has the few larger instances that are needed.
    most = _MOST_AUDITED_IN_A_MODEL if exercise.source else exercise.max_customers
    audit = Scope(exercise.features, most, seed, with_traps=not seed).instances()
    own = exercise.source(Random(seed)) if exercise.source else ()
    return (*islice(filter(holds, audit), exercise.audited), *islice(filter(holds, own), exercise.instances))


@dataclass(frozen=True)
class _Practice:
    """The `Source` of a hunt."""

    exercise: Exercise

    def instances(self, most_customers: int | None = None) -> Iterator[Instance]:
        # There may be no smaller one that suits, and the search for it would not end.
        return iter(series(self.exercise, 0) if most_customers is None else ())

    def holds(self, instance: Instance) -> bool:
        """Nothing is known of what a plain `check` takes for granted, so its instances are not shrunk."""
        return not self.exercise.check and self.suits(instance)

    def suits(self, instance: Instance) -> bool:
        exercise = self.exercise
        if exercise.check:
            return exercise.suits(instance)
        if not (self._scope.holds(instance) and exercise.suits(instance) and _is_legible(instance)):
            return False
        if not exercise.needs_optimum:
            room = instance.vehicles[0].capacity
            return room is None or all(customer.demand <= room for customer in instance.customers)
        return exercise.may_lack_a_plan or optimal_plan(instance) is not None

    @cached_property
    def _scope(self) -> Scope:
        return Scope(self.exercise.features, self.exercise.max_customers)


class _Hunt(Hunt):
    """The audit's, but it spares brute force where the exercise does not need it."""

    source: _Practice

    def _accepted(self, instance: Instance, seed: int) -> Trial:
        return trial_of(self.source.exercise, instance, self.ask(instance, seed))

    def _again(self, fault: Fault, instance: Instance) -> Fault | None:
        other = self.judge(self._accepted(instance, 0))
        is_same = other and other.kind == fault.kind and other.convincing >= fault.convincing
        return other if other and is_same and _error_of(other) == _error_of(fault) else None


def _error_of(fault: Fault) -> str:
    return fault.trial.claim.message.partition(":")[0][:20] if fault.kind == "crash" else ""


def _is_legible(instance: Instance) -> bool:
    """No place hides another, and the arcs do not all lie on one line."""
    if (points := instance.coordinates) is None or len(instance.customers) > _MOST_TO_READ:
        return True
    distances = [math.dist(*pair) for pair in combinations(points, 2)]
    is_a_line = len(points) > 2 and np.linalg.matrix_rank(points - points[0]) < 2
    return min(distances) > max(distances) / 10 and not is_a_line

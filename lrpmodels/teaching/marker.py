"""Marks one answer after another, and does once what is the same for the whole class."""

from functools import partial

from lrpmodels.core.budget import Budget
from lrpmodels.lab.workers.worker import Worker
from lrpmodels.teaching import checks
from lrpmodels.teaching.assignment import Assignment, answer_in
from lrpmodels.teaching.checks import Examiner, Mark
from lrpmodels.teaching.feedback import Feedback
from lrpmodels.teaching.published import blank_answer
from lrpmodels.teaching.students import GUEST


class Marker:
    def __init__(self, assignment: Assignment) -> None:
        self.assignment = assignment
        self._blank_scores: dict[str, float] = {}

    def mark(
        self, name: str, answer: bytes | str, student: str, seed: int, worker: Worker, budget: Budget
    ) -> Mark:
        """`answer` is packed, or says why there is none. `seed` is that of the student's lessons."""
        if isinstance(answer, str):
            return Mark(Feedback(name, False, answer))
        assignment, exercise = self.assignment, self.assignment.exercise(name)
        is_private = name in assignment.private
        examiner = Examiner(
            name, exercise, answer, worker, budget.portion(checks.CHECK_SECONDS), assignment.file
        )
        if not exercise.is_own:
            blank_score = partial(self._blank_score, name)
            return examiner.mark(assignment.unseen_seed(name), blank_score, practice=not is_private)
        if is_private:
            return examiner.mark_own(assignment.instance_for(name, student))
        return examiner.mark_own(checks.instance_for(exercise, student, seed))

    def _blank_score(self, name: str) -> float:
        if name not in self._blank_scores:
            assignment, exercise = self.assignment, self.assignment.exercise(name)
            if private := assignment.private.get(name):
                blank = answer_in(private, "blank", assignment.instance_for(name, GUEST))
            else:
                blank = blank_answer(name)
            unseen = checks.series(exercise, assignment.unseen_seed(name))
            trials = (checks.trusted_trial(exercise, blank, instance) for instance in unseen)
            self._blank_scores[name] = sum(checks.score(exercise, trial) for trial in trials)
        return self._blank_scores[name]

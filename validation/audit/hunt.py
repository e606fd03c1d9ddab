"""The audit: try instance after instance until one shows a fault, and then make that one minimal."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from typing import Protocol

from lrpmodels.core.budget import Budget
from lrpmodels.core.instance import Instance
from lrpmodels.core.rules import RuleError, Rules
from lrpmodels.core.solution import Solution
from lrpmodels.validation.audit.claims import Claim
from lrpmodels.validation.audit.faults import Fault, Trial, best_plan
from lrpmodels.validation.audit.shrinking import plainer, plainer_with_extra, smaller, with_all
from lrpmodels.validation.promise import broken_promise, try_promise

HUNTING_SHARE = 0.8  # of the time; the rest is kept for shrinking
FURTHER_TRIES = 40  # for a convincing fault, or for one with fewer customers than shrinking reaches


class Source(Protocol):
    """The instances that an audit may use."""

    def instances(self, most_customers: int | None = None) -> Iterator[Instance]: ...

    def holds(self, instance: Instance) -> bool: ...


@dataclass
class Hunt:
    """`ask(instance, seed)` runs the subject. `trials` are those of the hunt, without the shrinking.

    A fault in the `rules` raises `RuleError`, unless it takes a shrinking step to show it.
    """

    ask: Callable[[Instance, int], Claim]
    judge: Callable[[Trial], Fault | None]
    source: Source
    budget: Budget
    seed: int = 0
    on_trial: Callable[[int], None] | None = None
    rules: Rules | None = None
    trials: list[Trial] = field(default_factory=list)
    is_minimal: bool = False

    def run(self, most_instances: int) -> Fault | None:
        """The first fault, shrunk until no step makes its instance smaller or plainer, or the time is up."""
        fault = self._first_fault(islice(self.source.instances(), most_instances))
        if fault is None:
            return None
        fault = self._shrunk(fault, smaller)
        while other := self._with_fewer_customers(fault):
            fault = self._shrunk(other, smaller)
        # Code may crash on data that the rules can do without, which would be another crash.
        steps = plainer if fault.trial.claim.failure else plainer_with_extra
        while self._has_time(fault):
            before, fault = fault, self._shrunk(self._shrunk(fault, steps), smaller)
            if fault is before:
                break
        self.is_minimal = self._has_time(fault)
        return fault

    def _first_fault(self, instances: Iterable[Instance]) -> Fault | None:
        hunting = self.budget.portion(HUNTING_SHARE * self.budget.remaining())
        found, tries_left = None, FURTHER_TRIES
        for instance in instances:
            self.trials.append(self._accepted(instance, self.seed + len(self.trials)))
            if self.on_trial:
                self.on_trial(len(self.trials))
            fault = self.judge(self.trials[-1])
            if fault and fault.convincing:
                return fault
            found = found or fault
            tries_left -= found is not None
            if not tries_left or hunting.expired():
                break
        return found

    def _accepted(self, instance: Instance, seed: int) -> Trial:
        """Many papers lack depot capacity or vehicle cost. Who refuses them is asked again without."""
        unlimited = with_all(instance, "depots", capacity=None)
        forms = [instance, unlimited, *(with_all(form, "vehicles", cost=0) for form in (instance, unlimited))]
        for index, form in enumerate(forms):
            if form in forms[:index]:
                continue
            self._try_promise(form, best := best_plan(form, self.rules))
            if (trial := self._trial(form, seed, best)).claim.failure != "refused":
                break
        return trial

    def _trial(self, instance: Instance, seed: int, best: Solution | None) -> Trial:
        return Trial(instance, seed, self.ask(instance, seed).about(instance), best, self.rules)

    def _try_promise(self, instance: Instance, best: Solution | None) -> None:
        """A subject that trusts `may_continue` is not to blame where that is wrong."""
        if self.rules:
            try_promise(instance, self.rules, self.budget)
            if broken := broken_promise(instance, self.rules, best.routes if best else ()):
                raise broken

    def _has_time(self, fault: Fault) -> bool:
        """For one more run like the one that failed, which counts if that was a hang."""
        return self.budget.remaining() > fault.trial.claim.seconds

    def _shrunk(self, fault: Fault, steps: Callable[[Instance], Iterable[Instance]]) -> Fault:
        """Take any of the `steps` that keeps the fault, until none does."""
        failed: set[int] = set()
        while True:
            # Steps that have just failed go last, as most would fail again.
            near = sorted(enumerate(steps(fault.trial.instance)), key=lambda step: step[0] in failed)
            for position, instance in near:
                if not self._has_time(fault):
                    return fault
                if self.source.holds(instance) and (again := self._again(fault, instance)):
                    fault = again
                    break
                failed.add(position)
            else:
                return fault

    def _with_fewer_customers(self, fault: Fault) -> Fault | None:
        """Shrinking can get stuck, where a fresh instance of one customer less would show the same fault."""
        fewer = len(fault.trial.instance.customers) - 1
        share = self.budget.portion(self.budget.remaining() / 3)
        for instance in islice(self.source.instances(fewer), FURTHER_TRIES) if fewer else ():
            if share.remaining() <= fault.trial.claim.seconds:
                break
            if again := self._again(fault, instance):
                return again
        return None

    def _again(self, fault: Fault, instance: Instance) -> Fault | None:
        """The same fault on another instance. One that had a right plan to show keeps one."""
        with suppress(RuleError):  # the step has left the instances that the rules are meant for
            best = best_plan(instance, self.rules)
            if fault.trial.best and not best:
                return None
            other = self.judge(self._trial(instance, fault.trial.seed, best))
            if other and _nature(other) == _nature(fault) and other.convincing >= fault.convincing:
                self._try_promise(instance, best)
                return other
        return None


def _nature(fault: Fault) -> tuple[str, str]:
    """What shrinking must keep: the kind of fault and, of a crash, the type of the error."""
    return fault.kind, fault.trial.claim.message.partition(":")[0][:20] if fault.kind == "crash" else ""

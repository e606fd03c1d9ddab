"""The runs of a benchmark by method and instance, and what their costs are measured against."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from lrpmodels.core.result import gap_of
from lrpmodels.core.wording import counted
from lrpmodels.lab.bench.cases import DRAW_SEED
from lrpmodels.lab.bench.runs import Run, rules_in_words
from lrpmodels.lab.bench.statistics import mean
from lrpmodels.output.tables import percent_above
from lrpmodels.validation.audit.claims import refutes_optimal, same_cost


@dataclass(frozen=True)
class References:
    """What is known of an instance: from the literature, and from all runs on it."""

    best_known: float | None
    optimum: float | None
    bound: float | None
    best_found: float | None

    @property
    def reference(self) -> float | None:
        return self.best_found if self.best_known is None else self.best_known

    @property
    def kind(self) -> str | None:
        if self.best_known is not None:
            return "best known"
        if self.optimum is not None:
            return "optimum"
        return None if self.best_found is None else "best found"

    @property
    def rounding(self) -> float:
        """Published values have two decimals, and some only one."""
        if self.best_known is None:
            return 0.0
        return 0.05 if round(self.best_known, 1) == self.best_known else 0.005

    def gap(self, cost: float | None) -> float | None:
        return _percent(cost, self.reference)

    def gap_to_optimum(self, cost: float | None) -> float | None:
        return _percent(cost, self.optimum)

    def gap_to_bound(self, cost: float | None) -> float | None:
        """As a share of the cost, like a result's gap."""
        share = gap_of(cost, self.bound)
        return None if share is None else 100 * share

    def is_reached(self, cost: float | None) -> bool:
        if cost is None or self.reference is None:
            return False
        return cost <= self.reference + self.rounding or same_cost(cost, self.reference)


class Grid:
    """`on` has the runs on each instance. A cell is the runs of one method on one instance."""

    def __init__(self, runs: Sequence[Run]) -> None:
        self.runs = runs
        self.methods = list(dict.fromkeys(run.method for run in runs))
        self.seeds = sorted({run.seed for run in runs})
        self.on: dict[str, list[Run]] = {}
        self._cells: dict[tuple[str, str], list[Run]] = defaultdict(list)
        for run in runs:
            self.on.setdefault(run.instance, []).append(run)
            self._cells[run.method, run.instance].append(run)
        self.references = {instance: _references(own) for instance, own in self.on.items()}

    def cell(self, method: str, instance: str) -> list[Run]:
        return self._cells[method, instance]

    def of(self, method: str) -> list[Run]:
        return [run for run in self.runs if run.method == method]

    def gap(self, run: Run) -> float | None:
        return self.references[run.instance].gap(run.cost)

    def gaps(self, method: str, instance: str) -> list[float]:
        return [gap for run in self.cell(method, instance) if (gap := self.gap(run)) is not None]

    def scores(self, method: str) -> list[float | None]:
        """The units of all statistics: each instance's mean gap or, if there is only one, each seed's gap."""
        if len(self.on) > 1:
            return [mean(self.gaps(method, instance)) for instance in self.on]
        by_seed = {run.seed: self.gap(run) for run in self.of(method)}
        return [by_seed.get(seed) for seed in self.seeds]

    @property
    def rules_note(self) -> str:
        """What a table has to say of a user's rules."""
        if self.runs[0].rules is None:
            return ""
        drawn = sum(bool(runs[0].rules and runs[0].rules["drawn"]) for runs in self.on.values())
        note = (
            f"All costs are {rules_in_words(self.runs[0])}, so no best-known value of a public set applies."
        )
        how = f" The rules drew the data of {counted(drawn, 'instance')}, with the seed {DRAW_SEED}."
        return note + how if drawn else note

    @property
    def units(self) -> str:
        return "instances" if len(self.on) > 1 else "seeds"


def proves_optimal(run: Run, best_found: float | None) -> bool:
    """Only our own methods get the status. Even theirs does not count against a cheaper plan."""
    if run.status != "optimal" or run.cost is None or best_found is None:
        return False
    return not refutes_optimal(best_found, run.cost)


def _percent(cost: float | None, reference: float | None) -> float | None:
    return 0.0 if cost is not None and cost == reference else percent_above(cost, reference)


def _references(runs: Sequence[Run]) -> References:
    best_found = min((run.cost for run in runs if run.cost is not None), default=None)
    return References(
        best_known=runs[0].best_known,
        optimum=next((run.cost for run in runs if proves_optimal(run, best_found)), None),
        bound=max((run.lower_bound for run in runs if run.lower_bound is not None), default=None),
        best_found=best_found,
    )

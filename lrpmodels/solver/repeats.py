"""`repeats`, for every method and bound: each is given an instance without it, with other costs."""

from collections.abc import Callable
from dataclasses import replace

from lrpmodels.core.budget import Aside, Budget
from lrpmodels.core.errors import InputError
from lrpmodels.core.features import Support
from lrpmodels.core.instance import Instance, with_costs_scaled
from lrpmodels.core.options import Options
from lrpmodels.core.result import Outcome
from lrpmodels.core.solution import Solution


def repeating(support: Support) -> Support:
    """The support of something that gets its instance through this module."""
    return Support(support.honours | {"repeats"}, support.relaxes)


def driven_once(instance: Instance) -> Instance:
    """With `repeats` multiplied into the routes' costs. Every plan costs the same as before."""
    _refuse_huge_costs(instance)
    if instance.repeats == 1:
        return instance
    return replace(with_costs_scaled(instance, recurring=instance.repeats), repeats=1.0)


def _refuse_huge_costs(instance: Instance) -> None:
    """Else the message would quote a product that the user never typed, and not say where it comes from."""
    factor = instance.repeats * max([1.0, *(scenario.weight for scenario in instance.scenarios or ())])
    try:
        if factor > 1:
            with_costs_scaled(instance, recurring=factor)
    except InputError as error:
        by = "repeats and the largest weight" if factor > instance.repeats else "repeats"
        raise InputError(f"once the costs are multiplied by {by} ({factor:g}), {error.cause}") from None


def run_for_one_repeat(
    run: Callable[[Instance, Options, Budget], Outcome], instance: Instance, options: Options, budget: Budget
) -> Outcome:
    """For a paper's heuristic, which knows no `cost_per_distance`: it sees one repeat's share of rents."""
    repeats = instance.repeats
    share = replace(with_costs_scaled(instance, once=1 / repeats), repeats=1.0)
    return run(share, options, _Multiplied(budget, repeats))


class _Multiplied(Aside):
    """The budget, which hears of each cost in the user's units."""

    def __init__(self, budget: Budget, factor: float) -> None:
        super().__init__(budget)
        self._budget, self._factor = budget, factor

    def report(
        self,
        cost: float | None = None,
        lower_bound: float | None = None,
        plan: Callable[[], Solution | None] | None = None,
    ) -> None:
        super().report(cost, lower_bound, plan)
        self._budget.report(None if cost is None else cost * self._factor, plan=plan)

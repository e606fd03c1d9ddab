"""A plan with scenarios, one day at a time. What shows a single day's plan can then show each."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from lrpmodels.core.instance import Instance, scenario_instances
from lrpmodels.core.solution import Solution
from lrpmodels.validation.checker import Check, check

MOST_SHOWN = 7


class Day(NamedTuple):
    """`scenario` is None where the instance has none. Its routes count from 1.

    Of a user's rules, a day's `verdict` has only the name and the routes' costs.
    """

    scenario: str | None
    instance: Instance
    plan: Solution
    verdict: Check


def peak_scenario(verdict: Check) -> str | None:
    """The first in which the depots ship most."""
    peak = max(
        verdict.scenarios, key=lambda it: (math.fsum(it.depot_loads.values()), len(it.routes)), default=None
    )
    return peak.id if peak else None


def peak_day(instance: Instance, plan: Solution, verdict: Check) -> Day:
    whole = Day(None, instance, plan, verdict)
    return (
        next(_days(instance, plan, verdict, {peak_scenario(verdict)}), whole) if instance.scenarios else whole
    )


def shown_days(instance: Instance, plan: Solution, verdict: Check) -> list[Day]:
    """All that have orders, if they are few, and else the peak day."""
    if not instance.scenarios or len(instance.scenarios) > MOST_SHOWN:
        return [peak_day(instance, plan, verdict)]
    return list(_days(instance, plan, verdict, {it.id for it in instance.scenarios}))


def _days(instance: Instance, plan: Solution, verdict: Check, ids: set[str | None]) -> Iterator[Day]:
    chosen = replace(instance, scenarios=[it for it in instance.scenarios or () if it.id in ids])
    for scenario, day in scenario_instances(chosen):
        if day:
            own = Solution([replace(it, scenario=None) for it in plan.routes if it.scenario == scenario.id])
            pairs = zip(plan.routes, verdict.routes, strict=True)
            figures = tuple(it for route, it in pairs if route.scenario == scenario.id)
            yield Day(scenario.id, day, own, replace(check(day, own), routes=figures, rules=verdict.rules))

"""The scenarios of an instance as plain instances: the distinct days, the mean day, and a sample of days."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from lrpmodels.core.arrays import limited_loads
from lrpmodels.core.distance import Floats
from lrpmodels.core.instance import Instance, scenario_instances, sub_instance
from lrpmodels.core.records import Customer
from lrpmodels.core.scenarios import DemandScenario

SAMPLE = 6  # days, unless there are more peaks
LEAST_TYPICAL = 3  # of them, besides the peaks


@dataclass(frozen=True, eq=False)
class Day:
    """The scenarios that have the same orders.

    In its `instance`, depots cost nothing to open or close. It is None if there are no orders.
    """

    ids: tuple[str, ...]
    weight: float
    instance: Instance | None

    @property
    def customers(self) -> Sequence[Customer]:
        return self.instance.customers if self.instance else ()


def distinct_days(instance: Instance) -> list[Day]:
    customers = {customer.id: customer for customer in instance.customers}
    alike: dict[Hashable, list[DemandScenario]] = defaultdict(list)
    for scenario in instance.scenarios or ():
        visits = []
        for order in scenario.orders:
            own, given = customers[order.customer], order.amounts()
            others = frozenset(given.get("other_demand", own.other_demand).items())
            visits.append((own.id, given.get("demand", own.demand), given.get("pickup", own.pickup), others))
        alike[frozenset(visits)].append(scenario)
    # Of days that are alike, a single one may have to use a depot that costs more closed than open.
    apart = sum(it.status == "candidate" and it.closing_cost > it.opening_cost for it in instance.depots)
    groups = []
    for group in alike.values():
        lightest = sorted(group, key=lambda it: it.weight)[: min(apart, len(group) - 1)]
        groups += [[it for it in group if it not in lightest], *([it] for it in lightest)]
    free = [replace(depot, opening_cost=0.0, closing_cost=0.0) for depot in instance.depots]
    firsts = replace(instance, depots=free, scenarios=[group[0] for group in groups])
    return [
        Day(tuple(it.id for it in group), instance.repeats * sum(it.weight for it in group), plain)
        for group, (_, plain) in zip(groups, scenario_instances(firsts), strict=True)
    ]


def mean_day(instance: Instance, days: Sequence[Day]) -> Instance | None:
    """Each customer with its mean loads and service time. A day on which it does not order counts as 0."""
    total = sum(day.weight for day in days)
    amounts: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    others: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for day in days:
        share = day.weight / total if total else 1 / len(days)
        for customer in day.customers if share else ():
            for name in ("demand", "pickup", "service"):
                amounts[customer.id][name] += share * getattr(customer, name)
            for name, amount in customer.other_demand.items():
                others[customer.id][name] += share * amount
    ordering = [at for at, customer in enumerate(instance.customers) if customer.id in amounts]
    if not ordering:
        return None
    plain = replace(instance, scenarios=None, repeats=1.0)
    part = sub_instance(plain, range(len(plain.depots)), ordering, range(len(plain.vehicles)))
    means = [replace(it, **amounts[it.id], other_demand=dict(others[it.id])) for it in part.customers]  # type: ignore[arg-type]
    return replace(part, customers=means)


class Sample:
    """The `days` on which sets of depots are screened: the peaks first, as every day must fit, then others.

    Each stands for the days that are most like it, by their stops and demand near each depot, and has the
    sum of their `weights`.
    """

    def __init__(self, instance: Instance, days: Sequence[Day]) -> None:
        self._all, self._profiles = days, _profiles(instance, days)
        self._weights = np.array([day.weight for day in days])
        self.weights: dict[Day, float] = {}
        for day in [*_peaks(instance, days), *(days if len(days) <= SAMPLE else ())]:
            self.add(day)
        for _ in range(max(SAMPLE - len(self.weights), LEAST_TYPICAL)):
            self.add(self._most_helpful())

    @property
    def days(self) -> list[Day]:
        return list(self.weights)

    def add(self, day: Day) -> None:
        chosen = list(dict.fromkeys([*self.weights, day]))
        nearest = self._distances(chosen).argmin(axis=0)
        nearest[[self._all.index(it) for it in chosen]] = range(len(chosen))
        self.weights = dict(zip(chosen, np.bincount(nearest, self._weights).tolist(), strict=True))

    def _most_helpful(self) -> Day:
        """Of up to 50 days, the one that brings the sample closest to all days."""
        candidates = self._all[:: len(self._all) // 50 + 1]
        left = np.minimum(self._distances(candidates), self._distances(self.days).min(axis=0))
        return candidates[int((left @ self._weights).argmin())]

    def _distances(self, days: Iterable[Day]) -> Floats:
        profiles = self._profiles
        return np.array([np.abs(profiles - profiles[self._all.index(it)]).sum(axis=1) for it in days])


def _peaks(instance: Instance, days: Sequence[Day]) -> list[Day]:
    """The day with the most of each load, that with most stops, and the quietest if there are least loads."""
    totals = {day: _totals(day) for day in days}
    names = ["demand", "pickup", "stops"]
    names += sorted({f"other {it}" for day in days if day.instance for it in limited_loads(day.instance)})
    peaks = [max(days, key=lambda day: (totals[day][name], totals[day]["demand"])) for name in names]
    if any(depot.min_load for depot in instance.depots):
        peaks.append(min(days, key=lambda day: totals[day]["demand"]))
    return peaks


def _totals(day: Day) -> Counter[str]:
    totals: Counter[str] = Counter()
    for it in day.customers:
        others = {f"other {name}": amount for name, amount in it.other_demand.items()}
        totals.update({"demand": it.demand, "pickup": it.pickup, "stops": 1, **others})
    return totals


def _profiles(instance: Instance, days: Sequence[Day]) -> Floats:
    """By day: the stops and the demand, each as a share of all days', and the part nearest to each depot."""
    depots = len(instance.depots)
    nearest = {
        customer.id: int(instance.arc_lengths(np.arange(depots), depots + at).argmin())
        for at, customer in enumerate(instance.customers)
    }
    profiles = np.zeros((len(days), depots + 1, 2))
    for profile, day in zip(profiles, days, strict=True):
        for customer in day.customers:
            profile[nearest[customer.id]] += 1, customer.demand
        profile[-1] = profile.sum(axis=0)
    totals = profiles[:, -1].sum(axis=0)
    return (profiles / np.where(totals > 0, totals, 1.0)).reshape(len(days), -1)

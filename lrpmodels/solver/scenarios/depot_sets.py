"""Sets of depots for many days: which are allowed, what they cost to keep, and which to try next."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from lrpmodels.core.arrays import arrays_of, compatibility_of
from lrpmodels.core.distance import Floats
from lrpmodels.core.instance import Instance
from lrpmodels.core.values import TOLERANCE
from lrpmodels.solver.scenarios.days import Day
from lrpmodels.validation.usable import or_infinite, usable_depots

DepotSet = frozenset[int]  # by position

FEW_DEPOTS = 6  # with so few to choose from, every set is a neighbour of every other
SWAPS = 6  # a depot is swapped for so many of those most like it


class Choice(NamedTuple):
    """The `depots` that may send routes, and the `duties` of some to send one on a certain day.

    A duty opens a depot that no day needs, but that costs more closed than open.
    """

    depots: DepotSet
    duties: frozenset[tuple[int, Day]] = frozenset()

    def on_duty(self, day: Day) -> DepotSet:
        return frozenset(depot for depot, when in self.duties if when is day)


class Depots:
    """The rules and costs that tie the days together. `mean` is the mean day, which ranks the sets."""

    def __init__(self, instance: Instance, days: Sequence[Day], mean: Instance | None) -> None:
        self._instance, self._records = instance, instance.depots
        self._weight = sum(day.weight for day in days)
        self._least = min(sum(it.demand for it in day.customers) for day in days) * (1 + 1e-12)
        self._peak = max(sum(it.demand for it in day.customers if it.skip_cost is None) for day in days)
        self.kept = frozenset(at for at, it in enumerate(self._records) if it.status == "open")
        self.optional = [
            at
            for at in usable_depots(instance)
            if at not in self.kept and self.may_open(self.kept | {at}) and self._may_fill(self.kept | {at})
        ]
        self._room = np.array([or_infinite(it.capacity) for it in self._records])
        self._demand = np.array([it.demand for it in mean.customers] if mean else [])
        self._trips = _trip_costs(mean) if mean else np.zeros((len(self._records), 0))
        self._estimates: dict[DepotSet, float] = {}
        self._similar: dict[int, list[int]] = {}

    def ids(self, depots: DepotSet) -> list[str]:
        return [self._records[at].id for at in sorted(depots)]

    def cost(self, depots: DepotSet) -> float:
        """Their opening costs, and the closing costs of the others."""
        return sum(
            it.opening_cost if at in depots else it.closing_cost for at, it in enumerate(self._records)
        )

    def saving_if_open(self, depot: int) -> float:
        return max(self._records[depot].closing_cost - self._records[depot].opening_cost, 0.0)

    def busy_daily(self, depots: DepotSet) -> DepotSet:
        return frozenset(at for at in depots if self._records[at].min_load > TOLERANCE)

    def may_open(self, depots: DepotSet) -> bool:
        sites = [self._records[at].site for at in depots if self._records[at].site is not None]
        return len(depots) <= or_infinite(self._instance.max_depots) and len(set(sites)) == len(sites)

    def may_serve(self, depots: DepotSet) -> bool:
        """Whether they may open, hold the peak day's demand, and be filled by the quietest day's."""
        room = sum(self._room[at] + TOLERANCE for at in depots) * (1 + 1e-12)
        return self.may_open(depots) and self._may_fill(depots) and room >= self._peak

    def _may_fill(self, depots: DepotSet) -> bool:
        return sum(max(self._records[at].min_load - TOLERANCE, 0.0) for at in depots) <= self._least

    def roomiest(self) -> DepotSet:
        """As many as may open, the largest first."""
        depots = self.kept
        for at in sorted(self.optional, key=lambda at: (self._records[at].min_load > 0, -self._room[at])):
            if self.may_open(depots | {at}) and self._may_fill(depots | {at}):
                depots |= {at}
        return depots

    def neighbours(self, depots: DepotSet) -> list[DepotSet]:
        """Those that may serve, by their estimate."""
        return sorted(filter(self.may_serve, dict.fromkeys(self._near(depots))), key=self._estimate)

    def _near(self, depots: DepotSet) -> Iterator[DepotSet]:
        if len(self.optional) <= FEW_DEPOTS:
            for size in range(len(self.optional) + 1):
                yield from map(self.kept.union, combinations(self.optional, size))
            return
        yield from (depots ^ {at} for at in self.optional)
        for at in sorted(depots - self.kept):
            if at not in self._similar:
                unlike = np.abs(self._trips - self._trips[at]).sum(axis=1)
                self._similar[at] = sorted(self.optional, key=unlike.tolist().__getitem__)
            others = [other for other in self._similar[at] if other not in depots]
            yield from (depots ^ {at, other} for other in others[:SWAPS])

    def _estimate(self, depots: DepotSet) -> float:
        if depots not in self._estimates:
            self._estimates[depots] = self.cost(depots) + self._weight * self._transport(sorted(depots))
        return self._estimates[depots]

    def _transport(self, depots: list[int]) -> float:
        """Each customer goes to its cheapest depot, and a full depot passes on those who mind least."""
        if len(depots) < 2:
            return float(self._trips[depots].sum())
        trips, demand = self._trips[depots], self._demand
        nearest, (first, second) = trips.argmin(axis=0), np.partition(trips, 1, axis=0)[:2]
        excess = np.bincount(nearest, demand, len(depots)) - self._room[depots]
        total = float(first.sum())
        for full in np.flatnonzero(excess > 0):
            own = (nearest == full) & (demand > 0)
            regret = (second - first)[own] / demand[own]
            order = np.argsort(regret)
            moved = np.minimum(np.cumsum(demand[own][order]), excess[full])
            total += float(np.diff(moved, prepend=0.0) @ regret[order])
        return total

    def to_route(self, day: Day, choice: Choice) -> Instance:
        """The day with just these depots. Their duties are closing costs, which a route avoids."""
        assert day.instance
        depots, on_duty = [], choice.on_duty(day)
        for at, it in enumerate(day.instance.depots):
            if at in on_duty:
                depots.append(
                    replace(it, site=None, closing_cost=self._for_a_day(self.saving_if_open(at), day))
                )
            elif at in choice.depots:
                depots.append(replace(it, site=None, status="open"))
            else:
                depots.append(replace(it, site=None, status="closed", min_load=0.0))
        return replace(day.instance, depots=depots, max_depots=None)

    def to_locate(self, day: Instance, among: Iterable[int], paid: DepotSet = frozenset()) -> Instance:
        """As if all days were this one, with a free choice `among` some depots. The `paid` cost nothing."""
        usable, depots = self.kept.union(among), []
        for at, it in enumerate(self._records):
            share = 0.0 if at in paid else 1 / (self._weight or 1.0)
            costs = {"opening_cost": share * it.opening_cost, "closing_cost": share * it.closing_cost}
            depots.append(replace(it, **costs, status=it.status if at in usable else "closed"))  # type: ignore[arg-type]
        return replace(day, depots=depots)

    @staticmethod
    def _for_a_day(cost: float, day: Day) -> float:
        return cost / day.weight if day.weight else 1e6 * (1 + cost)  # a day without weight does it for free


def _trip_costs(day: Instance) -> Floats:
    """By depot and customer: the customer's share of the largest vehicle's trip out and back."""
    arrays, depots = arrays_of(day), np.arange(len(day.depots))[:, np.newaxis]
    customers, vehicle = len(depots) + np.arange(len(day.customers)), arrays.vehicle_capacity.argmax()
    lengths = day.arc_lengths(depots, customers) + day.arc_lengths(customers, depots)
    times = day.arc_times(depots, customers) + day.arc_times(customers, depots)
    usable = np.isfinite(lengths) & compatibility_of(day).depot_serves
    trip = arrays.vehicle_cost_per_distance[vehicle] * np.where(usable, lengths, 0.0)
    trip += arrays.cost_per_time[vehicle] * np.where(usable, times, 0.0) + arrays.route_cost[depots]
    share = np.maximum(arrays.demand / (arrays.vehicle_capacity[vehicle] or 1.0), 1 / len(customers))
    costs = trip * share + np.outer(arrays.unit_cost, arrays.demand)
    return np.minimum(np.where(usable, costs, 10 * trip.max() + costs.max()), arrays.skip_cost)

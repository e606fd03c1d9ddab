"""What a route uses up, in numbers that a solver gets right: loads, lengths and time.

Each has a `relaxed` form on a grid, where a limit is either kept or clearly broken, and no plan is lost.
"""

import math
from typing import NamedTuple

import numpy as np

from lrpmodels.core.distance import Floats
from lrpmodels.core.values import TOLERANCE

# On the grid, the largest limit has five digits: ten times coarser than a solver's tolerance, or more.
GRID_DIGITS = 5
# A share of the horizon that a solver cannot tell from no time.
INSTANT = 1e-6
# Each term may put a sum of floats off by this share of its size.
ROUNDING = 2.0**-52


class Load(NamedTuple):
    """One kind of load. No limit is infinite, as one such coefficient makes HiGHS drop the model."""

    amount: Floats  # by node, 0 at depots
    vehicle_limit: Floats  # by type
    depot_limit: Floats  # by depot

    @classmethod
    def of(cls, amount: Floats, vehicle_limit: Floats, depot_limit: Floats, beside: float = 0.0) -> "Load":
        """`beside` is the total of another load that shares the vehicles' room."""
        total = math.fsum(amount)
        vehicle_limit = np.minimum(vehicle_limit, total + beside)
        return cls(_clipped(amount, vehicle_limit), vehicle_limit, np.minimum(depot_limit, total))

    @property
    def unit(self) -> float:
        return float(self.vehicle_limit.max() or self.amount.max() or 1.0)

    def routes_for(self, total: float | Floats) -> Floats:
        """The fewest routes that carry this much. Rounding errors only ever lower it."""
        return np.ceil(total / (self.vehicle_limit.max() + TOLERANCE) - TOLERANCE)

    def routes_beyond_depots(self, totals: Floats) -> Floats:
        """For each total and depot, the routes for what that depot cannot hold."""
        return self.routes_for(totals[:, None] - (self.depot_limit + TOLERANCE) * (1 + TOLERANCE))

    def depots_for(self, total: float) -> int:
        """The fewest depots that hold this much, and at least one."""
        room = np.cumsum(np.sort(self.depot_limit + TOLERANCE)[::-1]) * (1 + TOLERANCE)
        return 1 + int((room < total).sum())

    def relaxed(self) -> "Load":
        step = step_for(self.vehicle_limit.max())
        limits = (_limit_on_grid(limit, step) for limit in (self.vehicle_limit, self.depot_limit))
        return Load(_rounded_down(self.amount, step), *limits)


class RouteLimit(NamedTuple):
    """Something that adds up along the arcs of a route: its length, its distance or its duration."""

    use: Floats  # by type, origin and destination
    most: Floats  # by type, and infinite where no route could reach it
    longest_wait: float = 0.0  # which a duration counts beside its arcs

    @classmethod
    def of(cls, use: Floats, most: Floats, longest_wait: float = 0.0) -> "RouteLimit":
        most = np.where(most < 2 * use.max(axis=(0, 2)).sum() + 1 + longest_wait, most, math.inf)
        return cls(_clipped(use, np.append(most, longest_wait)), most, longest_wait)

    @property
    def largest(self) -> float:
        return max(_largest_finite(self.most), self.longest_wait)

    @property
    def unit(self) -> float:
        return self.largest or float(self.use.max()) or 1.0

    def relaxed(self, step: float | None = None) -> "RouteLimit":
        step = step or step_for(self.largest)
        return self._replace(use=_rounded_down(self.use, step), most=_limit_on_grid(self.most, step))


class Clock(NamedTuple):
    """The windows, as the times between which a vehicle may leave a node, which is when its service ends.

    Time counts from the first moment at which a route need start, so that times of day and dates do alike.
    """

    time: Floats  # by type, origin and destination: the drive, and the service at its end
    ready: Floats  # by node
    due: Floats  # by node, and finite

    @property
    def horizon(self) -> float:
        """No vehicle need be on the road any later. It is the only big-M of the rows on time."""
        return float(max(self.ready.max(), self.due.max())) or 1.0

    def relaxed(self, step: float) -> "Clock":
        # An earlier deadline could make a route wait longer, so these are rounded up.
        return Clock(
            _rounded_down(self.time, step), _rounded_down(self.ready, step), rounded_up(self.due, step)
        )


def clock_of(time: Floats, ready: Floats, due: Floats, depots: int) -> Clock | None:
    """None if no window matters, as every route is on time when it leaves after all have opened."""
    longest = _longest_route(time, depots)
    # The checker adds in floats, so on a clock of dates it may call a route on time that is a hair late.
    terms = np.concatenate([time.max(axis=(0, 1)), ready, due[np.isfinite(due)]])
    are_whole = not (time % 1).any() and not (terms % 1).any()
    blur = 0.0 if are_whole else ROUNDING * len(terms) * np.minimum(due, ready.max() + longest)
    due = np.minimum(due + blur, (due + blur)[:depots].max())
    due = np.where(due < ready.max() + longest, due, math.inf)
    if np.isinf(due).all():
        return None
    # To leave later never makes a route last longer. Up to each of these times, it makes no stop late either.
    first_stops = ready[depots:] - time[:, :depots, depots:].max(axis=(0, 1))
    origin = max(ready[:depots].min(), first_stops.min(), due.min() - longest)
    ready, due = np.maximum(ready - origin, 0), due - origin + TOLERANCE
    # Once a window is past, it makes no difference by how much.
    span = max(ready.max(), _largest_finite(due)) or 1.0
    time, due = np.minimum(time, 2 * span), np.maximum(due, -span)
    return Clock(time, ready, np.where(np.isinf(due), ready.max() + _longest_route(time, depots), due))


def _longest_route(time: Floats, depots: int) -> float:
    """A route enters each customer at most once, and one depot."""
    into = time.max(axis=(0, 1))
    return float(into[depots:].sum() + into[:depots].max())


def _clipped(uses: Floats, limits: Floats) -> Floats:
    """What breaks every limit on its own need not be larger than it takes to break them."""
    return np.minimum(uses, 2 * (_largest_finite(limits) + TOLERANCE))


def _largest_finite(limits: Floats) -> float:
    return float(limits.max(initial=0.0, where=np.isfinite(limits)))


def step_for(largest_limit: float) -> float:
    return 10.0 ** (math.floor(math.log10(largest_limit + TOLERANCE)) + 1 - GRID_DIGITS)


def rounded_up(values: Floats, step: float) -> Floats:
    return -_rounded_down(-values, step, slack=1e-5)


def _limit_on_grid(limits: Floats, step: float) -> Floats:
    """A limit needs more slack than all the values that add up to it."""
    return _rounded_down(limits + TOLERANCE, step, slack=1e-4)


def _rounded_down(values: Floats, step: float, slack: float = 1e-9) -> Floats:
    """To a multiple of `step`. `slack`, in steps, keeps 0.3 / 0.1 from rounding down to 2."""
    steps = np.floor(values / step + slack)
    return steps * step if step >= 1 else steps / round(1 / step)

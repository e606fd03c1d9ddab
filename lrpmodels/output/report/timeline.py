"""Each route against time. Positions are percentages of one axis, which all routes share."""

import math
from collections import defaultdict
from typing import NamedTuple

from lrpmodels.core.instance import Instance
from lrpmodels.core.records import Customer, Depot
from lrpmodels.core.solution import Solution
from lrpmodels.core.wording import figure
from lrpmodels.output.columns import transposed, visit_columns
from lrpmodels.output.report.convergence import round_values
from lrpmodels.output.times import Times
from lrpmodels.output.usage import Visit, visits_of
from lrpmodels.validation.checker import Check
from lrpmodels.validation.schedule import Schedule

_CLOCK_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 180, 240, 360, 720)  # in minutes
_MOST_STEPS = 9


class Axis(NamedTuple):
    start: float
    step: float
    steps: int

    def ticks(self) -> list[float]:
        return [self.start + self.step * count for count in range(self.steps + 1)]

    def bar(self, start: float, end: float) -> str:
        """Its place in CSS, cut to the axis."""
        left, right = (min(max((it - self.start) / (self.step * self.steps), 0), 1) for it in (start, end))
        return f"left:{100 * left:.2f}%;width:{100 * (right - left):.2f}%"

    def window(self, place: Customer | Depot) -> str | None:
        if place.latest is None and not place.earliest:
            return None
        return self.bar(place.earliest, math.inf if place.latest is None else place.latest)


class Stop(NamedTuple):
    """The drive to it starts at `left`."""

    visit: Visit
    left: float
    cells: list[str]
    is_late: bool

    @property
    def end(self) -> float:
        return self.visit.figures.start + self.visit.customer.service


class Lane(NamedTuple):
    route: int
    depot: Depot
    schedule: Schedule
    stops: list[Stop]
    wait: float
    is_late: bool


class Timeline(NamedTuple):
    """`headers` are those of each stop's `cells`."""

    axis: Axis
    headers: list[str]
    lanes: list[Lane]


def timeline_of(instance: Instance, plan: Solution, verdict: Check) -> Timeline | None:
    """It leaves out a route with an unknown stop or a missing link, which has no times."""
    headers, rows = transposed(visit_columns(instance, verdict))
    if not rows:
        return None
    late = {(it.route, it.customer) for it in verdict.problems if it.kind == "latest"}
    late_routes = {
        it.route for it in verdict.problems if it.kind in ("latest", "depot_latest", "max_duration")
    }
    schedules = {number: it.schedule for number, it in enumerate(verdict.routes, 1) if it.schedule}
    stops: dict[int, list[Stop]] = defaultdict(list)
    for visit, row in zip(visits_of(instance, verdict), rows, strict=True):
        before = stops[visit.route]
        left = before[-1].end if before else schedules[visit.route].departure
        cells = [cell if isinstance(cell, str) else figure(cell) for cell in row]
        before.append(Stop(visit, left, cells, (visit.route, visit.customer.id) in late))
    depots = {depot.id: depot for depot in instance.depots}
    lanes = [
        Lane(
            number,
            depots[plan.routes[number - 1].depot],
            schedule,
            stops[number],
            math.fsum(stop.wait for stop in schedule.stops),
            number in late_routes,
        )
        for number, schedule in schedules.items()
    ]
    start, end = min(it.departure for it in schedules.values()), max(it.end for it in schedules.values())
    missed = [it.limit for it in verdict.problems if it.kind == "latest" and it.limit is not None]
    return Timeline(_axis(min([start, *missed]), end, Times.of(instance)), headers, lanes)


def _axis(start: float, end: float, times: Times) -> Axis:
    span = max(end - start, 1e-6 * end) or 1.0
    step = round_values(0, span)[1]
    if times.on_clock:
        days = 1440 * math.ceil(span / 1440 / _MOST_STEPS)
        step = next((it for it in _CLOCK_STEPS if span / it <= _MOST_STEPS), days)
    first = math.floor(start / step)
    return Axis(first * step, step, max(math.ceil(end / step) - first, 1))

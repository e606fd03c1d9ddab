"""What the wider problem adds to a stop, a route and a depot in result files, by column or property.

A further load's name follows a word of ours, so that it cannot pass for another column.
"""

import math
from collections import defaultdict
from collections.abc import Sequence

from lrpmodels.core.features import features_of
from lrpmodels.core.instance import Instance
from lrpmodels.core.records import Customer, Depot
from lrpmodels.core.solution import Route
from lrpmodels.output.times import Times
from lrpmodels.output.usage import is_wider, load_names, peak_load, returns
from lrpmodels.validation.checker import Check, RouteFigures
from lrpmodels.validation.schedule import StopFigures

Facts = dict[str, str | float | None]
_Days = dict[str | None, list[RouteFigures]]  # a depot's routes, by scenario


class WiderFacts:
    """All are empty for an instance without a field of the wider problem, or rules. The plan is feasible."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.times, self.names = instance, Times.of(instance), load_names(instance)
        self.features, self.is_wider = features_of(instance), is_wider(instance)
        self.vehicles = {vehicle.id: vehicle for vehicle in instance.vehicles}

    def of_customer(self, customer: Customer, stop: StopFigures | None) -> Facts:
        """Its own fields, and the figures of its stop if it has one."""
        if not self.is_wider:
            return {}
        facts: Facts = {
            name: getattr(customer, name) for name in ("pickup", "skip_cost") if name in self.features
        }
        facts |= {f"demand_{name}": customer.other_demand.get(name, 0.0) for name in self.names}
        if self.features & {"earliest", "latest"}:
            facts |= {
                "earliest": self.times.cell(customer.earliest),
                "latest": self.times.cell(customer.latest),
            }
        return facts | {
            "arrival": self.times.cell(stop.arrival) if stop else None,
            "wait": stop.wait if stop else None,
            "start": self.times.cell(stop.start) if stop else None,
            "load": stop.load if stop else None,
            **{f"load_{name}": stop.other_loads.get(name, 0.0) if stop else None for name in self.names},
        }

    def of_route(self, route: Route, figures: RouteFigures) -> Facts:
        costs: Facts = (
            {} if figures.cost is None else {"usual_cost": figures.usual_cost, "cost": figures.cost}
        )
        if not self.is_wider:
            return costs
        vehicle, schedule = (
            self.vehicles.get(route.vehicle or "", self.instance.vehicles[0]),
            figures.schedule,
        )
        facts: Facts = {**costs, "capacity": vehicle.capacity}
        if "pickup" in self.features:
            facts |= {"pickup": figures.pickup, "peak_load": peak_load(figures)}
        for name in self.names:
            facts[f"load_{name}"] = figures.other_loads.get(name, 0.0)
            facts[f"capacity_{name}"] = vehicle.other_capacity.get(name)
        return facts | {
            "departure": self.times.cell(schedule.departure) if schedule else None,
            "end": self.times.cell(schedule.end) if schedule else None,
            "duration": schedule.duration if schedule else None,
            **(
                {"returns": "yes" if returns(self.instance, route) else "no"}
                if "returns" in self.features
                else {}
            ),
        }

    def of_depots(self, routes: Sequence[Route], verdict: Check) -> list[Facts]:
        """In the instance's order. With scenarios, each load is the most of any."""
        sent: dict[str, _Days] = defaultdict(lambda: defaultdict(list))
        for route, figures in zip(routes, verdict.routes, strict=True):
            sent[route.depot][route.scenario].append(figures)
        return [self._of_depot(depot, sent[depot.id]) for depot in self.instance.depots]

    def _of_depot(self, depot: Depot, days: _Days) -> Facts:
        facts: Facts = {}
        if "pickup" in self.features:
            facts["pickup"] = max(
                (math.fsum(it.pickup for it in sent) for sent in days.values()), default=0.0
            )
        for name in self.names:
            facts[f"load_{name}"] = max(
                (math.fsum(it.other_loads.get(name, 0.0) for it in sent) for sent in days.values()),
                default=0.0,
            )
            facts[f"capacity_{name}"] = depot.other_capacity.get(name)
        own = ("site", "min_load", "closing_cost")
        return facts | {name: getattr(depot, name) for name in own if name in self.features}

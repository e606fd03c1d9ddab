"""Our search beside PyVRP, one run at a time on one core. It needs `pip install pyvrp` (0.14).

    python docs/experiments/pyvrp_peer.py --store runs
    python docs/experiments/pyvrp_peer.py --store runs --time-limit 10 --set hfvrp --set cvrp_x:X-n101-k25

This goes through `bench`: each plan passes the checker, a run that hangs is killed, and each is stored as it
ends, so that a second call makes only the missing ones. `solve` alone is a method for `lrpmodels bench`:

    lrpmodels bench --set tuzun --method search --method docs/experiments/pyvrp_peer.py:solve --time-limit 10

PyVRP routes but does not locate, so on Tuzun and Burke's set it is told which depots the published solution
opens. Those solutions are read from `$LRP_BENCHMARKS/solutions/tuzun`.
"""

import argparse
import math
import os
import time
from pathlib import Path
from statistics import fmean

import numpy as np
import pyvrp

import lrpmodels
from lrpmodels.core.features import CLASSIC, WINDOWS, Support

SETS = "cvrp_x vrptw_solomon vrptw_gh mdvrptw_vidal sdvrptw pcvrptw hfvrp vrpspd mdvrptw_cordeau"
FLEETS = {"several vehicles", "count", "max_routes", "customer vehicles", "vehicle cost_per_distance"}
SUPPORT = Support.of(
    CLASSIC | WINDOWS | FLEETS | {"service", "max_duration", "pickup", "skip_cost", "cost_per_distance"}
)


def solve(instance, time_limit, seed, report):
    deadline = time.monotonic() + time_limit
    SUPPORT.require(instance, "PyVRP")
    model = Model(instance)
    opening = sum(instance.depots[depot].opening_cost for depot in model.depots)

    def stop(best_cost):
        if best_cost < 2**62:  # else it has no feasible plan yet
            report(opening + best_cost / model.cost_scale)
        return time.monotonic() >= deadline

    best = pyvrp.solve(model.data(), stop, seed=seed, collect_stats=False).best
    return lrpmodels.Solution([model.route(route) for route in best.routes()]) if best.is_feasible() else None


class Model:
    """An instance in PyVRP's whole numbers, scaled as its own benchmarks are. Times are rounded up."""

    def __init__(self, instance):
        self.instance = instance
        self.locates = any(depot.opening_cost for depot in instance.depots)
        self.depots = published_depots(instance) if self.locates else range(len(instance.depots))
        first = len(instance.depots)
        self.nodes = np.array([*self.depots, *range(first, first + len(instance.customers))])
        self.lengths = instance.arc_lengths(self.nodes[:, None], self.nodes)
        # On Tuzun's set, its largest penalty for a unit of excess load is then 100 units of distance.
        self.scale = 10_000 if self.locates else scale_of(self.lengths, most=1000)
        self.load_scale = 10 if self.locates else self.scale
        self.rates = [
            instance.cost_per_distance if vehicle.cost_per_distance is None else vehicle.cost_per_distance
            for vehicle in instance.vehicles
        ]
        self.cost_scale = self.scale * scale_of(np.array(self.rates), most=10_000)
        self.fleet = [(at, kind) for at in range(len(self.depots)) for kind in range(len(instance.vehicles))]

    def data(self):
        instance = self.instance
        places = [*(instance.depots[depot] for depot in self.depots), *instance.customers]
        distances, durations = zip(*self.profiles(), strict=True)
        return pyvrp.ProblemData(
            locations=[pyvrp.Location(place.x or 0, place.y or 0) for place in places],
            clients=[self.client(at, places[at]) for at in range(len(self.depots), len(places))],
            depots=[pyvrp.Depot(at, **self.window(places[at])) for at in range(len(self.depots))],
            vehicle_types=[self.vehicle_type(at, kind) for at, kind in self.fleet],
            distance_matrices=list(distances),
            duration_matrices=list(durations),
        )

    @property
    def is_site_dependent(self):
        return any(customer.vehicles is not None for customer in self.instance.customers)

    def profiles(self):
        """For a vehicle that a customer does not admit, the arcs into it are longer than any day."""
        instance = self.instance
        distances = np.rint(self.scale * self.lengths).astype(np.int64)
        times = np.ceil(self.scale * self.lengths - 1e-6).astype(np.int64)
        ends = [place.latest for place in (*instance.depots, *instance.customers) if place.latest is not None]
        if not ends and all(vehicle.max_duration is None for vehicle in instance.vehicles):
            times[:] = 0
        if not self.is_site_dependent:
            yield distances, times
            return
        far = round(10 * self.scale * max([*ends, self.lengths.max()]))
        for vehicle in instance.vehicles:
            refused = [
                each.vehicles is not None and vehicle.id not in each.vehicles for each in instance.customers
            ]
            barred = np.array([False] * len(self.depots) + refused) & ~np.eye(len(self.nodes), dtype=bool)
            yield np.where(barred, far, distances), np.where(barred, far, times)

    def window(self, place):
        late = {} if place.latest is None else {"tw_late": round(self.scale * place.latest)}
        return {"tw_early": round(self.scale * place.earliest), **late}

    def client(self, at, customer):
        return pyvrp.Client(
            at,
            delivery=[round(self.load_scale * customer.demand)],
            pickup=[round(self.load_scale * customer.pickup)],
            service_duration=round(self.scale * customer.service),
            prize=round(self.cost_scale * (customer.skip_cost or 0)),
            required=customer.skip_cost is None,
            **self.window(customer),
        )

    def vehicle_type(self, at, kind):
        instance = self.instance
        depot, vehicle = instance.depots[self.depots[at]], instance.vehicles[kind]
        available = depot.max_routes or vehicle.count or len(instance.customers)
        if self.locates:  # enough for each depot to serve everyone, for which this set's depots have room
            available = math.ceil(sum(each.demand for each in instance.customers) / vehicle.capacity) + 3
        shift = {"shift_duration": round(self.scale * vehicle.max_duration)} if vehicle.max_duration else {}
        return pyvrp.VehicleType(
            available,
            capacity=[round(self.load_scale * vehicle.capacity)],
            start_depot=at,
            end_depot=at,
            fixed_cost=round(self.cost_scale * vehicle.cost),
            unit_distance_cost=round(self.cost_scale / self.scale * self.rates[kind]),
            profile=kind if self.is_site_dependent else 0,
            **self.window(depot),
            **shift,
        )

    def route(self, route):
        at, kind = self.fleet[route.vehicle_type()]
        return lrpmodels.Route(
            self.instance.depots[self.depots[at]].id,
            [self.instance.customers[visit.idx].id for visit in route if visit.is_client()],
            self.instance.vehicles[kind].id,
        )


def scale_of(values, most):
    """The least power of ten that makes them whole, up to `most`."""
    scale = 1
    while scale < most and not np.allclose(scale * values, np.rint(scale * values), rtol=0, atol=1e-6):
        scale *= 10
    return scale


def published_depots(instance):
    path = Path(os.environ["LRP_BENCHMARKS"], "solutions", "tuzun", f"coordP{instance.name}.txt")
    used = {route.depot for route in lrpmodels.read_solution(path, instance).routes}
    return [index for index, depot in enumerate(instance.depots) if depot.id in used]


def main():
    methods = {"search": "search", "pyvrp": f"{__file__}:solve"}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--store", required=True, help="the folder that keeps the runs")
    parser.add_argument("--set", action="append", help=f"SET or SET:NAME,NAME; unless given, {SETS}")
    parser.add_argument("--time-limit", type=float, default=60, help="seconds a run (60)")
    parser.add_argument("--seeds", type=int, default=1, help="runs of a method on an instance (1)")
    parser.add_argument("--only", choices=methods, help="run one of the two")
    options = parser.parse_args()
    chosen = {label: method for label, method in methods.items() if options.only in (None, label)}
    # One call a set, as some instances of two sets have the same name.
    for name in options.set or SETS.split():
        comparison = lrpmodels.bench(
            methods=chosen, sets=name, seeds=options.seeds, time_limit=options.time_limit, store=options.store
        )
        print_gaps(name, comparison.runs, list(chosen))
        if comparison.interrupted:
            break


def print_gaps(name, runs, methods):
    """In percent above the best-known value. A run without a plan shows its status."""

    def gap(run):
        return None if None in (run.cost, run.best_known) else 100 * (run.cost / run.best_known - 1)

    def line(label, cells):
        print(f"{label:<24}{''.join(f'{cell:>18}' for cell in cells)}", flush=True)

    def mean(own):
        gaps = [gap(run) for run in own if gap(run) is not None]
        if not gaps:
            return own[0].status if own else ""
        return f"{fmean(gaps):.3f}" + (f" ({len(gaps)} of {len(own)})" if len(gaps) < len(own) else "")

    line(name.partition(":")[0], methods)
    for instance in dict.fromkeys(run.instance for run in runs):
        on_it = [run for run in runs if run.instance == instance]
        line(f"  {instance}", [mean([run for run in on_it if run.method == method]) for method in methods])
    line("  mean gap, %", [mean([run for run in runs if run.method == method]) for method in methods])


if __name__ == "__main__":
    main()

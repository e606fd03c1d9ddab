"""A plan as people read it: open depots, routes and the cost split."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict

from lrpmodels.cli.output import print_table, say
from lrpmodels.core.instance import Instance
from lrpmodels.core.solution import Route
from lrpmodels.core.wording import COST_TERMS, counted, label
from lrpmodels.validation.checker import Check


def heading(instance: Instance) -> str:
    size = f"{counted(len(instance.customers), 'customer')}, {counted(len(instance.depots), 'depot site')}"
    return f"{instance.name}: {size}" if instance.name else size


def print_plan(instance: Instance, routes: Sequence[Route], verdict: Check) -> None:
    """Each table ends in an empty line."""
    if not routes:
        return
    for print_part in (_print_depots, _print_routes):
        print_part(instance, routes, verdict)
        say()
    if split := verdict.cost_split:
        terms = [(COST_TERMS[term], cost) for term, cost in asdict(split).items() if cost]
        print_table(["Cost of", "Amount"], [*terms, ("total", verdict.cost)])
        say()


def _print_depots(instance: Instance, routes: Sequence[Route], verdict: Check) -> None:
    sent = Counter(route.depot for route in routes)
    rows = [
        (label(depot), sent[depot.id], verdict.depot_loads[depot.id], depot.capacity, depot.opening_cost)
        for depot in instance.depots
        if depot.id in verdict.depot_loads
    ]
    print_table(["Open depot", "Routes", "Load", "Capacity", "Opening cost"], rows)


def _print_routes(instance: Instance, routes: Sequence[Route], verdict: Check) -> None:
    names = {customer.id: label(customer) for customer in instance.customers}
    columns: dict[str, Sequence[object]] = {
        "Route": range(1, len(routes) + 1),
        "Depot": [route.depot for route in routes],
        "Vehicle": [route.vehicle for route in routes],
        "Load": [figures.load for figures in verdict.routes],
        "Distance": [figures.distance for figures in verdict.routes],
        "Length": [figures.length for figures in verdict.routes],
        "Customers": [", ".join(names.get(stop, stop) for stop in route.customers) for route in routes],
    }
    if len(instance.vehicles) == 1:
        del columns["Vehicle"]
    if columns["Distance"] == columns["Length"]:
        del columns["Distance"]
    print_table(list(columns), zip(*columns.values(), strict=True))

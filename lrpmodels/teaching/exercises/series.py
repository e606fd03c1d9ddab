"""Random instances that are shaped for the mistakes that an exercise invites. Each series is endless."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import cycle
from random import Random

from lrpmodels.core.instance import Instance
from lrpmodels.instances import generate
from lrpmodels.teaching.exercises.exercise import capacity, length, nodes_of, optimal_plan
from lrpmodels.validation.audit.shrinking import with_all


def plain(
    draws: Random,
    depots: Sequence[int],
    customers: Sequence[int],
    demand: tuple[int, int] = (1, 6),
    capacities: Sequence[int | None] = (8, 9, 10),
    vehicle_costs: Sequence[int] = (5, 30),
) -> Iterator[Instance]:
    """With these numbers of customers in turn. Depots have no capacity, and vehicles one of `capacities`."""
    for size in cycle(customers):
        yield generate(
            size,
            draws.choice(depots),
            draws.randrange(10**9),
            grid=20,
            demand=demand,
            vehicle_capacity=draws.choice(capacities),
            vehicle_cost=draws.choice(vehicle_costs),
            opening_cost=(5, 40),
            tightness=0,
            scale=1,
            rounding="none",
        )


def mixed(*series: Iterator[Instance]) -> Iterator[Instance]:
    """One from each in turn."""
    return map(next, cycle(series))


def now_and_then(rare: Iterator[Instance], every: int, usual: Iterator[Instance]) -> Iterator[Instance]:
    return mixed(*[usual] * (every - 1), rare)


def with_depot_capacities(instance: Instance, capacities: Sequence[float]) -> Instance:
    pairs = zip(instance.depots, capacities, strict=True)
    return replace(instance, depots=[replace(depot, capacity=room) for depot, room in pairs])


def limited(draws: Random, depots: Sequence[int], customers: Sequence[int]) -> Iterator[Instance]:
    """Each depot holds from a third of the demand to all of it."""
    for instance in plain(draws, depots, customers):
        total = int(sum(customer.demand for customer in instance.customers))
        yield with_depot_capacities(instance, [draws.randint(total // 3, total) for _ in instance.depots])


def with_an_empty_depot(draws: Random) -> Iterator[Instance]:
    """A capacity of 0 is a limit, and None is none."""
    for instance in plain(draws, [2], (3, 4)):
        empty = draws.randrange(2)
        depots = [replace(it, capacity=0 if i == empty else None) for i, it in enumerate(instance.depots)]
        yield replace(instance, depots=depots)


def hard_to_pack(draws: Random) -> Iterator[Instance]:
    """The two large orders must share a depot, so that a greedy assignment often gets stuck."""
    for instance in plain(draws, [2], [5]):
        pairs = zip(instance.customers, draws.sample((3, 3, 2, 2, 2), 5), strict=True)
        customers = [replace(it, demand=demand) for it, demand in pairs]
        yield with_depot_capacities(replace(instance, customers=customers), [6, 6])


def equal_rents(draws: Random) -> Iterator[Instance]:
    """Two depots are mostly needed, and a set of their rents has one member."""
    for instance in limited(draws, [3], (4, 5)):
        yield with_all(instance, "depots", opening_cost=draws.randint(5, 40))


def pair_or_hub(draws: Random) -> Iterator[Instance]:
    """Two small depots are cheaper than a large one. Without either of them, the other is of no use."""
    for instance in plain(draws, [3], [4], demand=(3, 3), capacities=[6]):
        sites = draws.sample([(6, 30), (6, 35), (12, draws.randint(90, 120))], 3)
        pairs = zip(instance.depots, sites, strict=True)
        depots = [replace(it, capacity=room, opening_cost=rent) for it, (room, rent) in pairs]
        yield replace(instance, depots=depots)


def heavy_middle(draws: Random) -> Iterator[Instance]:
    """The optimum is one full route whose heaviest stop is at neither end, so reversing it hides nothing."""
    for instance in plain(draws, [1], [3], demand=(1, 1)):
        ((_, _, middle, _),) = _optimal_routes(instance)
        customers = list(instance.customers)
        customers[middle - 1] = replace(customers[middle - 1], demand=capacity(instance) - 2)
        yield replace(instance, customers=customers)


def overfull_depot(draws: Random) -> Iterator[Instance]:
    """All customers but one gather at a depot that is just too small for them.

    A model that loses sight of any one stop of a long route, or of a second route, then serves them from it.
    """
    for gathered, routes in cycle([(3, 1), (3, 2)]):
        places = draws.sample([(x, y) for x in (0, 3, 6) for y in (0, 3, 6)], gathered + 1)
        demand = draws.randint(1, 4)
        yield Instance.from_coordinates(
            depots=[places.pop(), (18, draws.randint(0, 2))],
            customers=[*places, (18, draws.randint(5, 8))],
            demand=demand,
            vehicle_capacity=demand * (gathered + 1 - routes),
            depot_capacity=[demand * gathered - 1, demand * gathered],
            opening_cost=draws.randint(1, 5),
        )


def uneven_depots(draws: Random) -> Iterator[Instance]:
    """One large depot and small ones, of which the largest one, two or three just hold the demand.

    Rents and vehicles are dear, so that the optimum has as few of both as it can.
    """
    for turn, instance in enumerate(plain(draws, [4], [3])):
        small, spare = draws.randint(2, 3), turn % 2
        demands = [draws.randint(3 * small, 4 * small), small, small]
        needed = 3 - turn % 3
        capacities = [sum(demands[: 4 - needed]) + spare, small, small, small - 1]
        customers = [replace(it, demand=d) for it, d in zip(instance.customers, demands, strict=True)]
        instance = with_all(instance, "vehicles", capacity=demands[0] if spare else sum(demands), cost=100)
        instance = with_all(replace(instance, customers=customers), "depots", opening_cost=100)
        yield with_depot_capacities(instance, draws.sample(capacities, 4))


def tight_days(draws: Random) -> Iterator[Instance]:
    """The longest route of the plan that would be optimal is just too long, or just short enough."""
    for turn, instance in enumerate(plain(draws, [1, 2], [3, 4, 3], capacities=(10, 24))):
        customers = [replace(it, service=draws.randint(1, 9)) for it in instance.customers]
        instance = with_depot_capacities(replace(instance, customers=customers), [24] * len(instance.depots))
        c, first = instance.distance_matrix(), len(instance.depots)
        longest = max(
            length(c, route) + sum(customers[j - first].service for j in route[1:])
            for route in _optimal_routes(instance)
        )
        yield with_all(instance, "vehicles", max_length=round(longest + (0.02 if turn % 2 else -0.02), 2))


def tight_limits(draws: Random) -> Iterator[Instance]:
    """The plan that would be optimal just breaks, or just keeps, the limit on depots or on their routes."""
    for turn, instance in enumerate(plain(draws, [2, 3], [3], demand=(3, 7))):
        rent = 100 if turn % 12 == 5 else draws.randint(0, 3)  # one depot is then best, and its limit 0
        instance = with_all(instance, "depots", capacity=24, opening_cost=rent)
        homes = [depot for depot, *_ in _optimal_routes(instance)]
        excess, busiest = turn % 2, max(homes, key=homes.count)
        if turn % 6 >= 4:
            yield replace(instance, max_depots=len(set(homes)) - excess)
        else:
            limits = [3 if excess else homes.count(i) for i in range(len(instance.depots))]
            limits[busiest] = homes.count(busiest) - excess
            pairs = zip(instance.depots, limits, strict=True)
            yield replace(instance, depots=[replace(depot, max_routes=most) for depot, most in pairs])


def _optimal_routes(instance: Instance) -> list[list[int]]:
    plan = optimal_plan(instance)
    assert plan
    return nodes_of(instance, plan)

"""Seeded random instances, by default like those of Prins, Prodhon and Wolfler Calvo (2006)."""

import heapq
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from random import Random
from typing import Any

from lrpmodels.core.distance import Distance
from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.core.values import Check, amount, between, count, limit, validate
from lrpmodels.instances.designs.wider import vary

_MOST_PLACES = 1_000_000


def generate(
    customers: int,
    depots: int,
    seed: int = 0,
    *,
    clusters: int = 0,
    grid: int = 50,
    demand: tuple[int, int] = (11, 20),
    vehicle_capacity: float | None = 70,
    vehicle_cost: float = 1000,
    opening_cost: tuple[int, int] = (6000, 12000),
    tightness: float = 0.45,
    scale: float = 100,
    rounding: str = "ceil",
    name: str | None = None,
    features: str | Iterable[str] = (),
) -> Instance:
    """Make a random, feasible instance. The same arguments always give the same one.

    The defaults are like the instances of Prins, Prodhon and Wolfler Calvo (2006).

    - `customers`, `depots`: how many there are.
    - `seed`: of the random numbers.
    - `clusters`: the number of centres around which customers gather; with 0 they spread evenly.
    - `grid`: places have whole coordinates from 1 to this.
    - `demand`, `opening_cost`: ranges of whole numbers, ends included.
    - `vehicle_capacity`, `vehicle_cost`: of the one type of vehicle. A capacity of None is no limit.
    - `tightness`: about the share of all depot capacity that the demand fills; 0 leaves the depots unlimited.
    - `scale`, `rounding`: of the Euclidean distances, as in `Distance`.
    - `name`: unless given, it is made of the sizes, the seed and the features.
    - `features`: rules of the wider problem to draw as well: "speed", "windows", "pickups", "second-load",
      "shifts", "optional", "compatibility", "open-routes" and "sites", or "all".
    """
    recipe = _Recipe(
        customers, depots, seed, clusters, grid, demand, opening_cost, tightness, vehicle_capacity
    )
    rng = Random(recipe.seed)
    sites = [_anywhere(rng, recipe.grid) for _ in range(recipe.depots)]
    homes = _customer_places(rng, recipe)
    demands = [rng.randint(*recipe.demand) for _ in homes]
    instance = Instance.from_coordinates(
        sites,
        homes,
        demand=demands,
        vehicle_capacity=recipe.vehicle_capacity,
        vehicle_cost=vehicle_cost,
        opening_cost=[rng.randint(*recipe.opening_cost) for _ in sites],
        depot_capacity=_depot_capacities(rng, recipe, demands) if recipe.tightness else None,
        distance=Distance(scale=scale, rounding=rounding),  # type: ignore[arg-type]
        name=f"random-{customers}x{depots}-{seed}",
    )
    if features:
        instance = vary(instance, features, recipe.seed)
    return instance if name is None else replace(instance, name=name)


@dataclass(frozen=True)
class _Recipe:
    customers: int
    depots: int
    seed: int
    clusters: int
    grid: int
    demand: tuple[int, int]
    opening_cost: tuple[int, int]
    tightness: float
    vehicle_capacity: float | None

    def __post_init__(self) -> None:
        validate(
            self,
            "generate",
            customers=between(1, _MOST_PLACES, count),
            depots=between(1, _MOST_PLACES, count),
            seed=count,
            clusters=between(0, _MOST_PLACES, count),
            grid=between(1, 1e9, count),
            demand=_range_of(count),
            opening_cost=_range_of(count),
            tightness=between(0, 1),
            vehicle_capacity=limit(amount),
        )
        if self.vehicle_capacity is not None and self.vehicle_capacity < self.demand[1]:
            cause = (
                f"vehicle_capacity {self.vehicle_capacity:g} is below the largest demand, {self.demand[1]}"
            )
            raise InputError(f"generate: {cause}")


def _range_of(check: Check) -> Check:
    def ends(value: Any) -> tuple[Any, Any]:
        if not isinstance(value, tuple | list) or len(value) != 2:
            raise InputError(f"must be a pair (lowest, highest), not {value!r}")
        low, high = map(check, value)
        if low > high:
            raise InputError(f"must have its lowest value first, but runs from {low} to {high}")
        return low, high

    return ends


def _anywhere(rng: Random, grid: int) -> tuple[int, int]:
    return rng.randint(1, grid), rng.randint(1, grid)


def _customer_places(rng: Random, recipe: _Recipe) -> list[tuple[int, int]]:
    if not recipe.clusters:
        return [_anywhere(rng, recipe.grid) for _ in range(recipe.customers)]

    def near(middle: int) -> int:
        while True:
            drawn = round(rng.gauss(middle, recipe.grid / (8 * math.sqrt(recipe.clusters))))
            if 1 <= drawn <= recipe.grid:
                return drawn

    centres = [_anywhere(rng, recipe.grid) for _ in range(recipe.clusters)]
    chosen = (centres[index % len(centres)] for index in range(recipe.customers))
    return [(near(x), near(y)) for x, y in chosen]


def _depot_capacities(rng: Random, recipe: _Recipe, demands: list[int]) -> list[int]:
    """Drawn around their mean, then raised where a greedy packing needs it, which proves feasibility."""
    total = sum(demands)
    mean = min(total / (recipe.tightness * recipe.depots), 2 * total)
    capacities = [math.ceil(mean * rng.uniform(0.85, 1.15)) for _ in range(recipe.depots)]
    excesses = sorted((-capacity, depot) for depot, capacity in enumerate(capacities))
    for demand in sorted(demands, reverse=True):
        excess, roomiest = excesses[0]
        heapq.heapreplace(excesses, (excess + demand, roomiest))
    for excess, depot in excesses:
        capacities[depot] += max(excess, 0)
    return capacities

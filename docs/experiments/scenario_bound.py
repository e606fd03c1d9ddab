"""The bounds of a random instance with 20 sites, on each of whose days 300 of 500 customers order.

python docs/experiments/scenario_bound.py DAYS SECONDS
"""

import sys
from dataclasses import replace

import numpy as np

import lrpmodels


def instance_of(days: int) -> lrpmodels.Instance:
    random = np.random.default_rng(1)
    instance = lrpmodels.Instance.from_coordinates(
        random.uniform(0, 100, (20, 2)),
        random.uniform(0, 100, (500, 2)),
        demand=random.integers(5, 25, 500),
        vehicle_capacity=150,
        vehicle_cost=30,
        opening_cost=random.uniform(100, 250, 20) * days,
        depot_capacity=1800,
    )

    def orders() -> list[dict[str, object]]:
        ids = [instance.customers[at].id for at in random.choice(500, 300, replace=False)]
        return [{"customer": id, "demand": int(random.integers(5, 25))} for id in ids]

    return replace(instance, scenarios=[{"id": f"d{day}", "orders": orders()} for day in range(days)])


if __name__ == "__main__":
    print(*lrpmodels.bound(instance_of(int(sys.argv[1])), time_limit=float(sys.argv[2])).parts, sep="\n")

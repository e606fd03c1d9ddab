"""Many days of 300 customers each, drawn from 450, with 20 sites: the figures in docs/scenarios.md.

    python docs/experiments/many_days.py --days 60 --time-limit 90 --workers 2

Run it twice after installing, as the first compilation adds to the memory.
"""

import argparse
import random
import resource
import time
from dataclasses import replace

import lrpmodels


def many_days(days: int) -> lrpmodels.Instance:
    """Each day has a level of its own, and every tenth is a third busier. Together they weigh as one."""
    instance, draw = lrpmodels.generate(450, 20, clusters=6), random.Random(0)
    scenarios = []
    for day in range(days):
        level = draw.uniform(0.85, 1.15) * (4 / 3 if day % 10 == 5 else 1)
        orders = [
            {"customer": it.id, "demand": round(it.demand * level * draw.uniform(0.7, 1.3))}
            for it in draw.sample(instance.customers, 300)
        ]
        scenarios.append({"id": f"day {day + 1}", "weight": 1 / days, "orders": orders})
    return replace(instance, scenarios=scenarios)


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--days", type=int, default=60)
    parser.add_argument("--method", default="auto")
    parser.add_argument("--time-limit", type=float, default=300)
    parser.add_argument("--iterations", type=int)
    parser.add_argument("--workers", type=int, default=1)
    flags = vars(parser.parse_args())
    instance, started = many_days(flags.pop("days")), time.process_time()
    result = lrpmodels.solve(instance, **flags)
    print(
        f"{result.status}: cost {result.cost}, bound {result.lower_bound},",
        f"depots {sorted({route.depot for route in result.routes})},",
        f"{result.seconds:.1f} s, of processors {time.process_time() - started:.1f} s,",
        f"peak {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB",  # Linux counts in kB
    )
    for name in ("mean_day", "next_best"):
        print(name, result.details.get(name))

"""One large instance, solved once: a row of the table "Size" in docs/search.md.

    python docs/experiments/large.py INSTANCE SECONDS [METHOD [WORKERS]]

INSTANCE is a name in the set clrp_large, or a number of customers to generate, with a site for every hundred.
Run something small first, as the first compilation adds to the memory.
"""

import math
import resource
import sys

import lrpmodels
from lrpmodels.instances import benchmark


def instance_of(name: str) -> lrpmodels.Instance:
    if not name.isdigit():
        return benchmark("clrp_large", name).load()
    customers = int(name)
    return lrpmodels.generate(
        customers, customers // 100, grid=5 * math.isqrt(customers), vehicle_capacity=150
    )


def main(name: str, seconds: str, method: str = "auto", workers: str = "1") -> None:
    result = lrpmodels.solve(instance_of(name), method, time_limit=float(seconds), workers=int(workers))
    first = next(step.seconds for step in result.history if step.cost is not None)
    bound = "" if result.gap is None else f"bound {result.lower_bound:.0f}, gap {result.gap:.1%}, "
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024  # Linux counts in kB
    times = f"first plan at {first:.1f} s of {result.seconds:.0f}"
    print(f"{name}: cost {result.cost:.0f}, {bound}{times}, {peak:.0f} MB")


if __name__ == "__main__":
    main(*sys.argv[1:])

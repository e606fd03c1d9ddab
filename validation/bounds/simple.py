"""The bounds that need no solver, one after the other, on lengths that they share."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress

from lrpmodels.core.budget import Budget
from lrpmodels.core.features import EXTENDED, Support
from lrpmodels.core.instance import Instance
from lrpmodels.validation.bounds.counts import Counts
from lrpmodels.validation.bounds.depots import counting_bound
from lrpmodels.validation.bounds.lengths import Lengths, OutOfTime
from lrpmodels.validation.bounds.local import degree_bound, forest_bound
from lrpmodels.validation.bounds.location import location_bounds, radial_bound

MOST_PAIRS = 25_000_000  # of a depot and a customer; a table of them takes 200 MB

# Each yields its values as they come. Those that bring most for their time are first.
_STEPS: dict[str, Callable[[Counts, Lengths], Iterable[float]]] = {
    "radial": lambda counts, lengths: [radial_bound(counts, lengths)],
    "location": location_bounds,
    "degree": lambda counts, lengths: [degree_bound(counts, lengths)],
    "forest": lambda counts, lengths: [forest_bound(counts, lengths)],
}
NAMES = ("counting", *_STEPS)
SUPPORT = dict.fromkeys(NAMES, Support(EXTENDED))


def simple_bounds(
    instance: Instance, budget: Budget, names: Iterable[str] = NAMES
) -> Iterator[tuple[str, float | None]]:
    """Yield the name and the value of each bound in `names`.

    The value is infinite if it shows that there is no plan, and None if the time or the memory is too short
    for it. The bound "counting" always has a value.
    """
    counts = Counts(instance)
    lengths = Lengths(counts, budget)
    for name in names:
        values = []
        if name == "counting" or not counts.is_possible:
            values.append(counting_bound(counts))
        elif len(counts.sites) * len(counts.demand) <= MOST_PAIRS:
            with suppress(OutOfTime):
                values.extend(_STEPS[name](counts, lengths))  # which keeps what came before the time was up
        best = max(values, default=None)
        if best is not None and best < math.inf:
            budget.report(lower_bound=best)
        yield name, best

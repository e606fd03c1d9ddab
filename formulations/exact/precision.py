"""What double precision allows. Pricing may let in a route that just breaks a limit, but never lose one."""

import math

from lrpmodels.core.distance import Floats

# Sums in another order than the checker's may be this much larger, as a share.
ROUNDING = 1e-13

# One operation on floats is off by at most this share.
EPSILON = 2.0**-53
# Likewise a plan's cost, from the few products and exact sums that make it, and from the change of units.
COST_ERROR = 16 * EPSILON


def add_up_exactly(values: Floats) -> bool:
    """Whether they are whole numbers, and small enough for any sum of them or their halves to be exact."""
    return bool((values % 1 == 0).all()) and math.fsum(values) < 2**52

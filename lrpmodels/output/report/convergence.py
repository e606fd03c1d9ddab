"""The chart of cost and bound against time, in the units of its SVG."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from lrpmodels.core.result import Result

WIDTH, HEIGHT = 420, 170


class Chart(NamedTuple):
    """`cost` and `bound` are SVG paths. A tick is its position and its value."""

    cost: str
    bound: str
    times: list[tuple[float, float]]
    values: list[tuple[float, float]]
    found_at: float


def chart_of(result: Result) -> Chart | None:
    """The first, poor plans and bounds are left out, as they would flatten the rest."""
    if result.cost is None or not result.history:
        return None
    final = result.cost
    costs = [
        (it.seconds, it.cost)
        for it in result.history
        if it.cost is not None and final < it.cost <= 1.5 * final
    ]
    found_at = next(
        (it.seconds for it in result.history if it.cost is not None and it.cost <= final * (1 + 1e-9)),
        result.seconds,
    )
    costs = [step for step in costs if step[0] <= found_at] + [(found_at, final)]
    proved = -math.inf if result.lower_bound is None else result.lower_bound
    bounds = [
        (it.seconds, min(it.lower_bound, proved))
        for it in result.history
        if it.lower_bound is not None and it.lower_bound >= 0.7 * proved > 0
    ]
    low, high = (pick(value for _, value in costs + bounds) for pick in (min, max))
    margin = 0.08 * max(high - low, 0.01 * high, 1e-9)
    low, high, end = low - margin, high + margin, max(result.seconds, 1e-3)

    def x(seconds: float) -> float:
        return round(WIDTH * min(seconds / end, 1), 1)

    def y(value: float) -> float:
        return round(HEIGHT * (high - value) / (high - low), 1)

    times = [(x(it), it) for it in round_values(0, end)]
    values = [(y(it), it) for it in round_values(low, high)]
    return Chart(_stairs(costs, x, y), _stairs(bounds, x, y), times, values, found_at)


def _stairs(
    steps: Sequence[tuple[float, float]], x: Callable[[float], float], y: Callable[[float], float]
) -> str:
    if not steps:
        return ""
    corners = {x(seconds): y(value) for seconds, value in steps}  # the last of those at one place
    start = f"M{x(steps[0][0])} {y(steps[0][1])}"
    return start + "".join(f"H{across}V{down}" for across, down in corners.items()) + f"H{WIDTH}"


def round_values(low: float, high: float) -> list[float]:
    """At most six round values."""
    power = 10.0 ** math.floor(math.log10((high - low) / 5))
    step = next(power * size for size in (1, 2, 5, 10) if (high - low) / (power * size) < 6)
    return [step * count for count in range(math.ceil(low / step), math.floor(high / step) + 1)]

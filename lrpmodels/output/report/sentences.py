"""What a report says in plain words."""

import math
from typing import NamedTuple

from lrpmodels.core.instance import Instance
from lrpmodels.core.result import Result
from lrpmodels.core.wording import counted, figure, grouped
from lrpmodels.validation.checker import Check


class Quality(NamedTuple):
    """`tone` is good, fair or bad."""

    tone: str
    title: str
    text: str


def percent(share: float) -> str:
    """Only what is all shows as 100%, and only what is nothing as 0%."""
    whole = round(100 * share)
    if (whole == 100 and abs(share - 1) > 1e-9) or (whole == 0 and share > 0):
        return "<1%" if whole == 0 else ">99%" if share < 1 else ">100%"
    return f"{whole}%"


def headline(instance: Instance, verdict: Check | None) -> str:
    customers, sites = (f"{len(part):,}" for part in (instance.customers, instance.depots))
    served = f"{customers} customer{'s' * (customers != '1')}"
    if verdict is None:
        return f"There is no plan for {served} and {counted(len(instance.depots), 'depot site')}."
    opened = f"{len(verdict.depot_loads)} of {sites} depot site{'s' * (sites != '1')}"
    routes = counted(len(verdict.routes), "route")
    if not verdict.feasible:
        return f"This plan for {served} opens {opened} and has {routes}."
    return f"Open {opened}, and serve {served} on {routes}."


def quality(result: Result | None, verdict: Check | None) -> Quality:
    if verdict and not verdict.feasible:
        return Quality("bad", "Not feasible", f"The plan breaks {counted(len(verdict.violations), 'rule')}.")
    if result is None:
        return Quality(
            "fair", "Feasible", "The plan keeps every limit. It was not compared with other plans."
        )
    reason = f" The reason: {result.reason}." if result.reason else ""
    if result.status == "infeasible":
        return Quality("bad", "No plan exists", f"It is proved that no plan keeps all the limits.{reason}")
    if result.cost is None:
        return Quality("bad", "No plan found", f"There may be one, and more time may find it.{reason}")
    if result.status == "optimal":
        return Quality("good", "Proved optimal", "The plan keeps every limit, and no plan costs less.")
    found = f"The plan keeps every limit, and is the cheapest found in {result.seconds:.1f} seconds."
    if result.lower_bound is None or result.gap is None:
        return Quality(
            "fair", "Best plan found", f"{found} No lower bound was proved, so a cheaper plan may exist."
        )
    gap = f"{figure(math.ceil(result.gap * 1e4 - 1e-9) / 100)}%"  # rounded up, as it is a promise
    saving = f"at most {grouped(result.cost - result.lower_bound)} ({gap}) could still be saved"
    bound = f"No plan can cost less than {grouped(result.lower_bound)}, so {saving}, and perhaps nothing."
    return Quality("fair", f"At most {gap} to be saved", f"{found} {bound}")


def distances(instance: Instance) -> str:
    rule = instance.distance
    if rule.matrix is not None:
        measure = "Distances come from the given matrix"
    else:
        kind = {"haversine": "kilometres as the crow flies", "euclidean": "straight lines"}
        measure = f"Distances are {kind.get(rule.metric, 'along the axes')}"
        measure += f", times {figure(rule.scale)}" if rule.scale != 1 else ""
        measure += ", rounded" if rule.rounding != "none" else ""
    return f"{measure}, at a cost of {grouped(instance.cost_per_distance)} each."

"""Whether the routes are driven as often as the headers imply: "Annual rent" beside "Cost per day"."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from lrpmodels.core.instance import Instance
from lrpmodels.core.notices import notice
from lrpmodels.core.wording import counted
from lrpmodels.instances.layouts.rows import quoted
from lrpmodels.instances.tables.fields import FIELDS
from lrpmodels.instances.tables.orders import OrderLines
from lrpmodels.instances.tables.parts import Part

_DAYS = {"day": 1.0, "week": 7.0, "month": 365.25 / 12, "quarter": 365.25 / 4, "year": 365.25}
_WORKING_DAYS = {"day": 1, "week": 5, "month": 22, "quarter": 65, "year": 260}


class _Stated(NamedTuple):
    period: str
    header: str

    def __str__(self) -> str:
        return f"{quoted(self.header)} is {'daily' if self.period == 'day' else f'{self.period}ly'}"


def period_of_costs(parts: Mapping[str, Part], instance: Instance, has_repeats: bool) -> str | None:
    """The period that the total cost covers. If `repeats` does not fit the headers, a notice says so."""
    rent, routes = _stated(parts, is_paid_once=True), _stated(parts, is_paid_once=False)
    if isinstance(orders := parts.get("orders"), OrderLines) and orders.period:
        routes = _Stated(orders.period, orders.columns["day"].header)
    weight = math.fsum(it.weight for it in instance.scenarios) if instance.scenarios else 1.0
    drives = instance.repeats * weight
    driven = f"the routes are driven and paid for {'once' if drives == 1 else f'{drives:,.6g} times'}"
    if instance.scenarios:
        notice(
            f"the weights of {counted(len(instance.scenarios), 'scenario')} add up to {weight:,.6g}, and "
            f"--repeats is {instance.repeats:g}, so {driven} for one payment of the opening costs"
        )
    if rent is None:
        if instance.repeats > 1 and weight > 1 and drives > math.ceil(_DAYS["year"]):
            notice(
                "that is more than a year of days; if the orders cover the whole time, leave --repeats out"
            )
        elif routes and drives == 1 and not has_repeats and any(it.opening_cost for it in instance.depots):
            notice(
                f"{routes}, so the opening costs are taken to be for one {routes.period} too; "
                f"if they are for longer, give --repeats with the number of {routes.period}s"
            )
        return None
    each = routes.period if routes else "day"
    fewest, most = _plausible(rent.period, each)
    if routes is None and (has_repeats or drives != 1) and not (instance.scenarios and not has_repeats):
        fewest = 0  # nothing says that the routes are daily
    if fewest <= drives <= most or not weight:
        return rent.period
    usual = _usual(rent.period, each)
    both = f"{rent} and {routes}" if routes else str(rent)
    notice(
        f"{both}, but {driven}, so driving counts for too {'little' if drives < fewest else 'much'}; "
        f"give --repeats {usual / weight:.4g} if they are driven {usual:.4g} time(s) a {rent.period}"
    )
    return None


def _stated(parts: Mapping[str, Part], is_paid_once: bool) -> _Stated | None:
    """The first such period. The demand's comes first, as that is what the routes carry."""
    for kind in ("customers", "vehicles", "depots"):
        part = parts[kind]
        for name, field in FIELDS[kind].items():
            period = part.measures[name].period if name in part.measures else None
            # A depot's yearly throughput says nothing of how often its routes are driven.
            is_telling = name == "demand" or field.unit == "cost"
            if period and is_telling and field.is_paid_once == is_paid_once:
                return _Stated(period, part.columns[name].header)
    return None


def _plausible(whole: str, each: str) -> tuple[float, float]:
    """How many of one period go into another, with holidays and weeks of four days, and without."""
    if _DAYS[whole] < _DAYS[each]:
        fewest, most = _plausible(each, whole)
        return 1 / most, 1 / fewest
    ratio = _DAYS[whole] / _DAYS[each]
    return ratio * (0.9 if whole == each else 0.52 if each == "day" else 0.8), math.ceil(ratio) * 1.01


def _usual(whole: str, each: str) -> float:
    if _DAYS[whole] < _DAYS[each]:
        return 1 / _usual(each, whole)
    ratio = _DAYS[whole] / _DAYS[each]
    return _WORKING_DAYS[whole] if each == "day" else round(ratio, 2 if ratio < 10 else 0)

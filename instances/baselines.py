"""Today's network: which depot serves each customer."""

import os
from collections import Counter
from collections.abc import Mapping
from typing import Any

from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.core.notices import notice
from lrpmodels.core.solution import Solution
from lrpmodels.instances.arguments import solution_of
from lrpmodels.instances.files import naming
from lrpmodels.instances.layouts import detection
from lrpmodels.instances.split_orders import whole_of
from lrpmodels.instances.tables.assignments import assignment_sheet, has_routes, read_assignments
from lrpmodels.instances.tables.id_lists import Roster
from lrpmodels.instances.tables.plans import read_plan
from lrpmodels.instances.tables.sheets import listed
from lrpmodels.instances.tables.sources import Opener, Text, is_frame


def read_baseline(given: Any, instance: Instance, encoding: str | None = None) -> dict[str, str]:
    """The id of today's depot for the id of each customer.

    `given` is a table of customer and depot (a file, a DataFrame or a dict), or a plan in any form.
    A customer that it lacks is left out, with a notice: any of today's depots may serve that one.
    """
    names = {whole_of(it.id): it.name and whole_of(it.name) for it in instance.customers}
    names |= {it.id: it.name for it in instance.customers}
    customers = Roster("customer", list(names), list(names.values()))
    depots = Roster("depot", [it.id for it in instance.depots], [it.name for it in instance.depots])
    with naming(given if isinstance(given, str | os.PathLike) else "the baseline"):
        found = _read(given, instance, customers, depots, encoding)
        stated = _homes_in(found, customers, depots) if isinstance(found, Solution) else found
        if not stated:
            raise InputError("it gives no customer a depot")
    homes = {
        it.id: home for it in instance.customers if (home := stated.get(it.id, stated.get(whole_of(it.id))))
    }
    ordering = {order.customer for scenario in instance.scenarios or () for order in scenario.orders}
    served = (it.id for it in instance.customers if it.id in ordering or not instance.scenarios)
    if lacking := [id for id in served if id not in homes]:
        notice(f"the baseline gives no depot to {listed(lacking)}, so any of today's depots may serve them")
    return homes


def _read(
    given: Any, instance: Instance, customers: Roster, depots: Roster, encoding: str | None
) -> Solution | dict[str, str]:
    if isinstance(given, Mapping) and "routes" not in given:
        return {customers.id_of(str(who)): depots.id_of(str(where)) for who, where in given.items()}
    if not (isinstance(given, str | os.PathLike) or is_frame(given)):
        return solution_of(given, instance)
    source = Opener(encoding).open(given, "baseline")
    if isinstance(source, Text) and (source.is_json or detection.is_published_plan(source.content)):
        return detection.parse_solution(source.content, instance)
    sheet = assignment_sheet(source)
    return read_plan(sheet, instance) if has_routes(sheet) else read_assignments(sheet, customers, depots)


def _homes_in(plan: Solution, customers: Roster, depots: Roster) -> dict[str, str]:
    visits: dict[str, Counter[str]] = {}
    for route in plan.routes:
        for customer in route.customers:
            visits.setdefault(customers.id_of(customer), Counter())[depots.id_of(route.depot)] += 1
    if shared := [customer for customer, own in visits.items() if len(own) > 1]:
        notice(f"the baseline serves {listed(shared)} from several depots; each keeps its most frequent one")
    return {customer: own.most_common(1)[0][0] for customer, own in visits.items()}

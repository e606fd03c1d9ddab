"""Tables of a formulation's equations, read from the Pyomo models that its code builds."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache

import typesetting

from lrpmodels import Distance, Instance, generate
from lrpmodels.formulations import set_partitioning
from lrpmodels.formulations.catalogue import PAPERS, module_of
from lrpmodels.formulations.equations import Equation, equations_of

# A builder writes an extension only for an instance that needs it. This one needs none.
_PLAIN = generate(4, 2, tightness=0, vehicle_cost=0)


def model(method: str) -> str:
    """The paper's equations in its order, and among them the repairs that make the textbook variant."""
    textbook = _equations(method, "textbook")
    if "printed" not in PAPERS[method].variants:
        return _table((equation, "") for equation in textbook)
    printed = _equations(method, "printed")
    rows = []
    for equation in textbook:
        rows += [(it, "printed") for it in printed if it.name == equation.name and it != equation]
        rows.append((equation, "" if equation in printed else "textbook"))
    return _table(rows)


def extensions(method: str) -> str:
    plain, full = _equations(method, "textbook"), _equations(method, "textbook", every_field=True)
    return _table((equation, "") for equation in full if equation not in plain)


def strong(method: str) -> str:
    textbook, full = (_equations(method, variant, every_field=True) for variant in ("textbook", "strong"))
    # Some rows need symmetric distances, which an instance with every field lacks.
    either = dict.fromkeys([*full, *_equations(method, "strong")])
    return _table((equation, "") for equation in either if equation not in textbook)


def partitioning() -> str:
    return _table((equation, "") for equation in equations_of(set_partitioning.build(_PLAIN, [])))


@cache
def _equations(method: str, variant: str, every_field: bool = False) -> list[Equation]:
    may_skip = "skip_cost" in PAPERS[method].support.honours
    instance = _widened(_with_every_field(_PLAIN), may_skip) if every_field else _PLAIN
    built = module_of(method).build(instance, variant)
    return [replace(equation, count=0) for equation in equations_of(built)]


def _with_every_field(instance: Instance) -> Instance:
    matrix = instance.distance_matrix()
    matrix[2, 3] = float("inf")
    (first, *depots), (vehicle,) = instance.depots, instance.vehicles
    limited = replace(vehicle, cost=1, count=3, max_length=2 * matrix[:2, 2:].min(axis=0).max() + 10)
    return Instance(
        [replace(first, capacity=50, route_cost=1, unit_cost=1, max_routes=2, status="open"), *depots],
        [
            replace(it, demand=it.demand * bool(j), service=1, stop_cost=1)
            for j, it in enumerate(instance.customers)
        ],
        [limited, replace(limited, id="smaller", capacity=30)],
        distance=Distance(matrix=matrix),
        max_depots=1,
    )


def _widened(instance: Instance, may_skip: bool) -> Instance:
    (depot, *depots), (customer, *customers), (large, small) = (
        instance.depots,
        instance.customers,
        instance.vehicles,
    )
    pallets, reach = {"pallets": 1}, large.max_length
    depot = replace(depot, other_capacity=pallets, site="A", min_load=1, closing_cost=1)
    customer = replace(customer, earliest=1, latest=reach, pickup=1, other_demand=pallets)
    customer = replace(customer, depots=[depot.id], vehicles=[large.id], skip_cost=1 if may_skip else None)
    large = replace(large, max_duration=reach, max_distance=reach, cost_per_time=1, other_capacity=pallets)
    small = replace(small, cost_per_distance=2, depots=[depot.id])
    return replace(
        instance, depots=[depot, *depots], customers=[customer, *customers], vehicles=[large, small]
    )


def _table(rows: Iterable[tuple[Equation, str]]) -> str:
    """Each equation comes with the one variant that has it, or else with nothing."""
    lines = "".join(_row(equation, variant) for equation, variant in rows)
    return f'<div class="equations" data-search-exclude>{lines}</div>'


def _row(equation: Equation, variant: str) -> str:
    label = f"({equation.label})" if equation.label else ""
    formula = " ".join(
        f"<span>{typesetting.mathml(part.strip(), large=True)}</span>"
        for part in equation.latex.split(r"\quad")
    )
    remark = {"": "", "printed": "<em>printed only</em>", "textbook": "<em>repair</em>"}[variant]
    name = f"<code>{equation.name}</code>{remark}"
    return f'<div class="{variant}"><span>{label}</span><div>{formula}</div><span>{name}</span></div>'

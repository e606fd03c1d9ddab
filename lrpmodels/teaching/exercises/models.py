"""The exercises whose answer builds a Pyomo model."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import accumulate, permutations
from typing import Any

from lrpmodels.core.budget import Budget
from lrpmodels.core.features import CLASSIC
from lrpmodels.core.instance import Instance
from lrpmodels.core.solution import Solution
from lrpmodels.core.wording import figure
from lrpmodels.teaching.exercises import series
from lrpmodels.teaching.exercises.exercise import (
    NO_DEPOT_CAPACITY,
    Exercise,
    demands,
    has_no_zero_demand,
    least_routes,
    nodes_of,
    optimal_plan,
    plan_of,
    wrong,
)
from lrpmodels.teaching.plots import Arcs
from lrpmodels.validation.audit.claims import Claim
from lrpmodels.validation.audit.faults import Fault, Trial, fault_of_model
from lrpmodels.validation.checker import check

Build = Callable[[Instance], Any]

_LP_NOISE = 1e-4


def _solved(build: Build, instance: Instance) -> Claim:
    """Its arcs are kept for the picture. Its plan is kept only to name the rules that it breaks."""
    from lrpmodels.lab.workers.models import solved

    model = build(instance)
    claim = solved(lambda _: model, None, instance, None)
    if claim.cost is None:
        return claim
    x, y = (model.X, model.Z) if hasattr(model, "X") else (model.x, getattr(model, "y", None))
    plan = _round_trips(instance, [key[:2] for key in x if (x[key].value or 0) > 0.5])
    is_broken = plan is not None and not check(instance, plan).feasible
    return replace(claim, solution=plan if is_broken else None, details={"arcs": Arcs(x, y)})


def _round_trips(instance: Instance, arcs: Sequence[tuple[int, int]]) -> Solution | None:
    """None unless each arc from a depot leads back to it through customers alone."""
    first, after = len(instance.depots), dict(arcs)
    routes = [[i, j] for i, j in arcs if i < first]
    for route in routes:
        while route[-1] >= first and route[-1] in after and len(route) <= len(arcs):
            route.append(after[route[-1]])
        if route.pop() != route[0]:
            return None
    return plan_of(instance, routes)


def _least_depots(instance: Instance) -> int:
    rooms = accumulate(sorted((depot.capacity or 0 for depot in instance.depots), reverse=True))
    return 1 + sum(room < sum(demands(instance).values()) for room in rooms)


def _solved_and_counted(build: Build, instance: Instance) -> Claim:
    """The LP is asked for its fewest routes, and for its fewest depots."""
    import pyomo.environ as pyo

    from lrpmodels.formulations.summary import lp_bound

    claim, I = _solved(build, instance), range(len(instance.depots))
    for noun, least in (("routes", least_routes(instance)), ("open depots", _least_depots(instance))):
        model = build(instance)
        counted = model.y.values() if noun != "routes" else (it for key, it in model.x.items() if key[0] in I)
        model.cost.set_value(pyo.quicksum(counted))
        if (fewest := lp_bound(model, Budget())) is not None and fewest < least - _LP_NOISE:
            weakness = f"its LP still gets by with {figure(fewest)} {noun}, but every plan needs {least}"
            return replace(claim, details={"arcs": Arcs(model.x, model.y), "weakness": weakness})
    return claim


def _solved_and_renumbered(build: Build, instance: Instance) -> Claim:
    """The routes of an optimal plan are handed to the vehicles in every way."""
    claim, d = _solved(build, instance), demands(instance)
    routes = nodes_of(instance, optimal_plan(instance) or Solution([]))
    if len({sum(d[j] for j in stops) for _, *stops in routes}) < len(routes):
        return claim  # an order by load cannot tell these routes apart
    model, admitted = build(instance), []
    for vehicles in permutations(sorted({k for *_, k in model.x}), len(routes)):
        driver = {j: k for k, (_, *stops) in zip(vehicles, routes, strict=True) for j in stops}
        for (_, j, k), arc in model.x.items():
            arc.setub(int(driver.get(j, k) == k))
        if _solved(lambda _: model, instance).cost is not None:
            admitted.append(list(vehicles))
        if len(admitted) > 1:
            weakness = "the routes of one plan can still go to the vehicles {} or to {}".format(*admitted)
            return replace(claim, details={"arcs": Arcs(model.x, model.y), "weakness": weakness})
    return claim


def _wrong_or_weak(trial: Trial) -> Fault | None:
    weakness = trial.claim.details.get("weakness")
    return (
        fault_of_model(trial) or (Fault("weak", weakness, trial) if weakness else None) or _undecided(trial)
    )


def _undecided(trial: Trial) -> Fault | None:
    is_decided = trial.claim.status == ("optimal" if trial.best else "infeasible")
    return None if is_decided else wrong("the solver cannot solve the model", trial)


def _has_a_choice(instance: Instance) -> bool:
    return len(instance.depots) > 1 and len(instance.customers) > 1


_MODEL = Exercise(
    ask=_solved,
    judge=_wrong_or_weak,
    titles=("A solution of your model", "An optimal plan"),
    max_customers=3,
    points=3,
)
_ON_PRINS = replace(
    _MODEL, suits=has_no_zero_demand, may_use=("lrpmodels.formulations.prins.build(textbook)",)
)

LENGTH_LIMIT = replace(
    _MODEL,
    features=CLASSIC | {"max_length", "service"},
    max_customers=4,
    suits=lambda instance: instance.vehicles[0].max_length is not None,
    audited=10,
    source=series.tight_days,
    instances=12,
    points=2,
)
DEPOT_LIMITS = replace(
    _MODEL,
    may_lack_a_plan=True,  # or else no instance would have max_depots = 0
    features=CLASSIC | {"max_routes", "max_depots"},
    suits=_has_a_choice,
    audited=6,
    source=series.tight_limits,
    instances=18,
    points=2,
)
LOADS = replace(
    _MODEL,
    features=NO_DEPOT_CAPACITY,
    max_customers=5,
    suits=has_no_zero_demand,
    source=lambda draws: series.now_and_then(
        series.heavy_middle(draws), 9, series.plain(draws, depots=[1], customers=(3, 4, 5, 5))
    ),
    instances=27,
)
COUNTING = replace(_ON_PRINS, ask=_solved_and_counted, audited=12, source=series.uneven_depots, instances=6)
SYMMETRY = replace(
    _ON_PRINS,
    ask=_solved_and_renumbered,
    audited=10,
    source=partial(series.limited, depots=[2], customers=[3]),
    instances=10,
)
GUERRA = replace(
    _MODEL,
    features=frozenset({"depot capacity"}),
    max_customers=4,
    suits=_has_a_choice,
    audited=10,
    source=series.overfull_depot,
    instances=2,
    may_use=("lrpmodels.formulations.guerra.build(printed)",),
)
PERL_DASKIN = replace(
    _MODEL,
    features=NO_DEPOT_CAPACITY | {"matrix"},
    suits=lambda instance: len(instance.depots) > 1,
    audited=30,
    may_use=("lrpmodels.formulations.perl_daskin.build(printed)",),
)

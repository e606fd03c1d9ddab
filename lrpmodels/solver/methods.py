"""The method table. A method's row says what it takes, and how it is run."""

import importlib
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

from lrpmodels.core.budget import Budget
from lrpmodels.core.errors import InputError, suggestion
from lrpmodels.core.features import CLASSIC, Support
from lrpmodels.core.instance import Instance
from lrpmodels.core.options import Options
from lrpmodels.core.result import Outcome
from lrpmodels.formulations import catalogue, enumeration
from lrpmodels.formulations.exact import method as exact
from lrpmodels.heuristics import lns, search
from lrpmodels.solver.repeats import repeating
from lrpmodels.validation import brute_force_scenarios

DEFAULT_SECONDS = 30.0

Runner = Callable[[Instance, Options, Budget], Outcome]
Kind = Literal["search", "exact", "formulation", "paper"]
Option = Literal["start", "variant", "solver", "parameters", "workers", "rules", "proof"]


@dataclass(frozen=True, kw_only=True)
class Method:
    """One way to solve an instance.

    - `runner`: "module:function" below `lrpmodels`, imported only when it runs. `arguments` go in front of
      the usual three.
    - `support`, `options`: the features and the options that it takes. All others are refused, but for
      `workers`, which gets a notice.
    - `time_limit`: unless the user gives one.
    - `ends_by_itself`: if not, only the time limit or the user's `iterations` end it.
    - `compiles`: whether it needs numba from the start, given the options.
    - `warm_up`: the method whose first, short run loads its kernels, if it has any.
    - `sources`: the folders of its code. A benchmark's stored runs count only while these are unchanged.
    """

    name: str
    kind: Kind
    summary: str
    runner: str
    arguments: tuple[str, ...] = ()
    support: Support
    options: tuple[Option, ...]
    time_limit: float = DEFAULT_SECONDS
    ends_by_itself: bool = True
    compiles: Callable[[Options], bool] = lambda options: True
    warm_up: str | None = "search"
    sources: tuple[str, ...] = ("heuristics/search", "formulations")

    def __post_init__(self) -> None:
        object.__setattr__(self, "support", repeating(self.support))  # `run_method` sees to it

    def load(self) -> Runner:
        module, function = self.runner.split(":")
        return partial(getattr(importlib.import_module(f"lrpmodels.{module}"), function), *self.arguments)


def formulation(name: str, summary: str) -> Method:
    return Method(
        name=name,
        kind="formulation",
        summary=summary,
        runner="solver.pipelines:run_formulation",
        arguments=(name,),
        support=catalogue.SUPPORT[name],
        options=("start", "variant", "solver", "workers"),
        compiles=lambda options: options.warm_start,
    )


def paper_heuristic(name: str, runner: str, summary: str, beyond_classic: Iterable[str] = ()) -> Method:
    """It runs to its own end, as in its paper. `runner` is below `heuristics`."""
    return Method(
        name=name,
        kind="paper",
        summary=summary,
        runner=f"heuristics.{runner}",
        support=Support(CLASSIC.union(beyond_classic)),
        options=("parameters",),
        time_limit=math.inf,
        warm_up=name,
        sources=(f"heuristics/{runner.replace(':', '.').split('.')[0]}", "heuristics/common"),
    )


def _nagy_salhi(name: str, summary: str) -> Method:
    runner = f"nagy_salhi.methods:run_{name}"
    return paper_heuristic(name, runner, f"Nagy and Salhi (1996): {summary}", ["max_length", "service"])


_SEARCHED = Support(search.SUPPORT.honours | {"scenarios"})
_ROWS = (
    Method(
        name="auto",
        kind="search",
        summary="Search, bound and prove in the time; stops at a proof",
        runner="solver.auto:run_auto",
        support=_SEARCHED,  # it leaves out each bound and proof that does not take the instance
        options=("start", "solver", "parameters", "workers", "rules", "proof"),
        compiles=lambda options: False,  # brute force may be done before numba would be loaded
        sources=("heuristics/search", "heuristics/lns", "formulations", "validation"),
    ),
    Method(
        name="search",
        kind="search",
        summary="Ruin and recreate, racing over depot sets",
        runner="solver.pipelines:run_search",
        support=_SEARCHED,
        options=("start", "parameters", "workers"),
        ends_by_itself=False,
    ),
    Method(
        name="exact",
        kind="exact",
        summary="Branch-cut-and-price on HiGHS",
        runner="solver.pipelines:run_exact",
        support=exact.SUPPORT,
        options=("start", "workers", "proof"),
    ),
    Method(
        name="brute-force",
        kind="exact",
        summary="Dynamic programming for tiny instances",
        runner="solver.scenario_proof:run_brute_force",
        support=brute_force_scenarios.SUPPORT,
        options=("start", "rules"),
        compiles=lambda options: False,
        warm_up=None,
        sources=("validation",),
    ),
    Method(
        name="enumerate",
        kind="exact",
        summary="List all routes, then set partitioning; takes any rules",
        runner="solver.any_rules:run_enumerate",
        support=enumeration.SUPPORT,
        options=("start", "rules"),
        compiles=lambda options: False,
        warm_up=None,
        sources=("formulations", "heuristics/lns"),
    ),
    Method(
        name="lns",
        kind="search",
        summary="Ruin and recreate in plain Python; takes any rules",
        runner="solver.any_rules:run_lns",
        support=lns.SUPPORT,
        options=("start", "rules"),
        ends_by_itself=False,
        compiles=lambda options: False,
        warm_up=None,
        sources=("formulations", "heuristics/lns"),
    ),
    formulation("laporte", "Laporte's three-index model, as in Nagy and Salhi (1996)"),
    formulation("perl-daskin", "Perl and Daskin's three-index model, as in Tuzun and Burke (1999)"),
    formulation("prins", "Prins's three-index model, as in Jokar and Sahraeian (2012)"),
    formulation("guerra", "The three-index model of Guerra, Murino and Romano (2007)"),
    replace(
        formulation("flow", "A two-index load-flow model"),
        runner="solver.scenario_proof:run_flow",
        arguments=(),
        support=Support(catalogue.SUPPORT["flow"].honours | {"scenarios"}),
    ),
    _nagy_salhi("sequential", "locate first, route afterwards"),
    _nagy_salhi("regional", "nested search that reroutes a region for each move"),
    *(_nagy_salhi(f"estimate{k}", f"nested search with route-length estimate {k}") for k in range(1, 6)),
    paper_heuristic("tabu", "tuzun_burke.tabu:run_tabu", "Tuzun and Burke (1999): two-phase tabu search"),
    paper_heuristic("sav1", "tuzun_burke.sav:run_sav1", "Srivastava (1993): savings, dropping depots"),
    paper_heuristic("sav2", "tuzun_burke.sav:run_sav2", "Srivastava (1993): savings, adding depots"),
    paper_heuristic("clust", "tuzun_burke.clust:run_clust", "Srivastava (1993): cluster first, route second"),
    paper_heuristic(
        "annealing",
        "jokar_sahraeian.annealing:run",
        "Jokar and Sahraeian (2012): simulated annealing",
        ["route_cost"],
    ),
    paper_heuristic(
        "tsp-vrp",
        "guerra.tsp_vrp:run",
        "Guerra, Murino and Romano (2007): one tour a depot, cut into routes",
        ["stop_cost", "route_cost", "missing links"],
    ),
)
METHODS = {method.name: method for method in _ROWS}
_FAMILIES = {"formulation": "the formulations", "paper": "the papers' heuristics"}


def method_named(name: str) -> Method:
    if not isinstance(name, str) or name not in METHODS:
        raise InputError(f"there is no method {name!r}; {suggestion(name, METHODS)}")
    return METHODS[name]


def refuse_ignored_fields(method: Method, instance: Instance) -> None:
    able = (other.name for other in METHODS.values() if other.support.takes(instance))
    method.support.require(instance, method.name, able)


def refuse_ignored_options(method: Method, **given: object) -> None:
    for option, value in given.items():
        if value is not None and option not in method.options:
            takers = [other for other in METHODS.values() if option in other.options]
            *first, last = dict.fromkeys(_FAMILIES.get(other.kind, other.name) for other in takers)
            by_whom = f"{', '.join(first)} and {last}" if first else last
            raise InputError(f"{method.name} takes no {option}; {by_whom} {'do' if first else 'does'}")


def list_methods() -> list[dict[str, Any]]:
    """Return a dict for each method that `solve` takes.

    It has the method's `name`, `kind` and `summary`, the optional fields of an instance that the method
    `honours` and `refuses`, and the `options` of `solve` that it takes and some others do not.
    """
    return [
        {
            "name": method.name,
            "kind": method.kind,
            "summary": method.summary,
            "honours": sorted(method.support.honours),
            "refuses": sorted(method.support.refuses),
            "options": list(method.options),
        }
        for method in METHODS.values()
    ]

"""The method table. A new method is one file and one row here."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal

from lrpmodels.core.budget import Budget
from lrpmodels.core.errors import InputError, suggestion
from lrpmodels.core.features import ALL_FEATURES, CLASSIC, features_of
from lrpmodels.core.instance import Instance
from lrpmodels.core.options import Options
from lrpmodels.core.result import Outcome

Runner = Callable[[Instance, Options, Budget], Outcome]
Kind = Literal["search", "exact", "formulation", "paper"]


@dataclass(frozen=True)
class Method:
    """`runner` is "module:function" below `lrpmodels`, imported only when it runs."""

    name: str
    kind: Kind
    runner: str
    summary: str
    features: frozenset[str] = ALL_FEATURES

    def load(self) -> Runner:
        module, function = self.runner.split(":")
        run = getattr(importlib.import_module(f"lrpmodels.{module}"), function)
        return partial(run, self.name) if self.kind == "formulation" else run


def _formulation(name: str, summary: str) -> Method:
    return Method(name, "formulation", "front.pipelines:run_formulation", summary)


def _nagy_salhi(name: str, summary: str) -> Method:
    runner = f"heuristics.nagy_salhi.methods:run_{name}"
    return Method(
        name, "paper", runner, f"Nagy and Salhi (1996): {summary}", CLASSIC | {"max_length", "service"}
    )


def _tuzun_burke(name: str, module: str, summary: str) -> Method:
    return Method(name, "paper", f"heuristics.tuzun_burke.{module}:run_{name}", summary, CLASSIC)


_ROWS = (
    Method("auto", "search", "front.auto:run_auto", "Search, bound and prove in the time; stops at a proof"),
    Method("search", "search", "front.pipelines:run_search", "Ruin and recreate, racing over depot sets"),
    Method("exact", "exact", "front.proving:run_exact", "Branch-cut-and-price on HiGHS"),
    Method("brute-force", "exact", "validation.brute_force:run", "Dynamic programming for tiny instances"),
    _formulation("laporte", "Laporte's three-index model, as in Nagy and Salhi (1996)"),
    _formulation("perl-daskin", "Perl and Daskin's three-index model, as in Tuzun and Burke (1999)"),
    _formulation("prins", "Prins's three-index model, as in Jokar and Sahraeian (2012)"),
    _formulation("guerra", "The three-index model of Guerra, Murino and Romano (2007)"),
    _formulation("flow", "A two-index load-flow model"),
    _nagy_salhi("sequential", "locate first, route afterwards"),
    _nagy_salhi("regional", "nested search that reroutes a region for each move"),
    *(_nagy_salhi(f"estimate{k}", f"nested search with route-length estimate {k}") for k in range(1, 6)),
    _tuzun_burke("tabu", "tabu", "Tuzun and Burke (1999): two-phase tabu search"),
    _tuzun_burke("sav1", "sav", "Srivastava (1993): savings, dropping depots"),
    _tuzun_burke("sav2", "sav", "Srivastava (1993): savings, adding depots"),
    _tuzun_burke("clust", "clust", "Srivastava (1993): cluster first, route second"),
    Method(
        "annealing",
        "paper",
        "heuristics.jokar_sahraeian.annealing:run",
        "Jokar and Sahraeian (2012): simulated annealing",
        CLASSIC | {"route_cost"},
    ),
    Method(
        "tsp-vrp",
        "paper",
        "heuristics.guerra.tsp_vrp:run",
        "Guerra, Murino and Romano (2007): one tour a depot, cut into routes",
        CLASSIC | {"stop_cost", "route_cost", "missing links"},
    ),
)
METHODS = {method.name: method for method in _ROWS}


def method_named(name: str) -> Method:
    if not isinstance(name, str) or name not in METHODS:
        raise InputError(f"there is no method {name!r}; {suggestion(name, METHODS)}")
    return METHODS[name]


def refuse_ignored_fields(method: Method, instance: Instance) -> None:
    used = features_of(instance)
    if ignored := sorted(used - method.features):
        able = ", ".join(other.name for other in METHODS.values() if used <= other.features)
        raise InputError(
            f"{method.name} cannot honour this instance's {', '.join(ignored)}; these can: {able}"
        )

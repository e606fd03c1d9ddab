"""What the code around a formulation needs to know of it: its paper, its variables and its cuts."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from string import Template
from typing import Any, NamedTuple

import numpy as np

from lrpmodels.core.distance import Floats
from lrpmodels.core.errors import InputError, suggestion
from lrpmodels.core.features import Support, features_of
from lrpmodels.core.instance import Instance
from lrpmodels.formulations.data import Data
from lrpmodels.formulations.equations import show_as_equations

# Pyomo has no type annotations. These names say what is meant.
Model = Any
Variable = Any
Expression = Any
Row = Any

VARIANTS = ("printed", "textbook", "strong")


@dataclass(frozen=True)
class Paper:
    """A formulation's row in the catalogue.

    - `fields`: the features that the model has by itself. `extended`: those that extensions give it.
    - `symbols`: the paper's own letter for each of I, J, K, x, y and z, where it has another.
    - `has_vehicle_index`: each k of x[i, j, k] drives one route. If not, k is a type, which may drive many.
    """

    method: str
    title: str
    fields: frozenset[str]
    extended: frozenset[str]
    symbols: Mapping[str, str] = field(default_factory=dict)
    variants: tuple[str, ...] = VARIANTS
    has_vehicle_index: bool = True

    @property
    def support(self) -> Support:
        return Support(self.fields | self.extended)

    def latex(self, equation: str) -> str:
        """An equation that is written with $I, $x and so on, in this paper's letters."""
        return Template(equation).substitute({letter: letter for letter in "IJKxyz"} | dict(self.symbols))

    def refuse_unless_it_takes(
        self, instance: Instance, variant: str, papers: Iterable["Paper"] = ()
    ) -> None:
        """The message names those of the other `papers` that take the instance."""
        if variant not in self.variants:
            advice = suggestion(variant, self.variants)
            raise InputError(f"{self.method} has no variant {variant!r}; {advice}")
        able = (it.method for it in papers if it.method != self.method and it.support.takes(instance))
        self.support.require(instance, self.method, able)
        if variant != "printed":
            return
        lacking = set(features_of(instance) - self.fields)
        if len({customer.service for customer in instance.customers}) > 1:
            lacking = lacking - {"service"} | {"service that differs between customers"}
        if lacking:
            others = ", ".join(able)
            raise InputError(
                f"{self.method} as printed cannot honour this instance's {', '.join(sorted(lacking))}; "
                f"its textbook and strong variants can{others and ', as can '}{others}"
            )

    def fleet(self, data: Data, routes: int | None = None) -> list[int]:
        """The type of each k: enough for every plan of at most `routes` routes, or for every plan at all."""
        types = data.instance.vehicles
        if not self.has_vehicle_index:
            return list(range(len(types)))
        most = data.most_routes if routes is None else min(routes, data.most_routes)
        counts = [most if type_.count is None else min(most, type_.count) for type_ in types]
        # Pyomo takes no empty sums, so an empty fleet keeps one vehicle, which a row then bars.
        return [kind for kind, count in enumerate(counts) for _ in range(count)] or [0]


class Point(NamedTuple):
    """The values of x by vehicle, origin and destination; of y; and of z by depot and node."""

    x: Floats
    y: Floats
    z: Floats


class Family(NamedTuple):
    """Rows that are too many to write down. `find` gives some that a point breaks.

    A model is wrong without its `essential` families; the others only tighten its LP. `likely` gives
    rows to add before the first MIP, as each one that a MIP breaks costs another MIP.
    """

    rows: Any
    find: Callable[["Parts", Point], Iterable[Row]]
    essential: bool
    likely: Callable[["Parts"], Iterable[Row]] = lambda parts: ()

    @property
    def is_in_use(self) -> bool:
        """A user may deactivate the rows, or delete them from the model."""
        return self.rows.active and self.rows.parent_block() is not None


class Range(NamedTuple):
    low: float
    high: float
    is_integer: bool


def range_of(variable: Variable) -> Range:
    low, high = (variable.value,) * 2 if variable.fixed else variable.bounds
    return Range(-math.inf if low is None else low, math.inf if high is None else high, variable.is_integer())


class AsBuilt(NamedTuple):
    """A model as `build` gave it out, by which a user's changes are noticed. Cuts join its `rows`."""

    formulate: Callable[..., Model]
    rows: list[tuple[Row, Expression]]
    costs: list[tuple[Any, Expression]]
    variables: list[tuple[Variable, Range]]


def handed_out(formulate: Callable[..., Model], data: Data, variant: str, fleet: list[int]) -> Model:
    """The model, which remembers how it was built if it has (S) rows that a change can make wrong."""
    import pyomo.environ as pyo

    model = formulate(data, variant, fleet)
    if variant == "strong":
        model.parts.as_built = AsBuilt(
            formulate,
            [(row, row.expr) for row in model.component_data_objects(pyo.Constraint)],
            [(cost, cost.expr) for cost in model.component_data_objects((pyo.Objective, pyo.Expression))],
            [(variable, range_of(variable)) for variable in model.component_data_objects(pyo.Var)],
        )
    return model


@dataclass(eq=False)
class Parts:
    """Kept as `model.parts`. `fleet` holds the vehicle type of each k in x[i, j, k].

    x, y and z are the arcs, the open depots and the assignment, whatever the paper calls them.
    A strong variant has r, the routes of a depot, and e, the link between two customers in either
    direction. If it has a vehicle index, it also has w, which is x summed over the vehicles.
    `load` is a variable that counts in the instance's units of demand. `skip` is for optional customers.
    """

    paper: Paper
    variant: str
    data: Data
    fleet: list[int]
    x: Variable
    y: Variable
    z: Variable = None
    w: Variable = None
    r: Variable = None
    e: Variable = None
    load: Variable = None
    skip: Variable = None
    families: list[Family] = field(default_factory=list)
    as_built: AsBuilt | None = None
    is_in_doubt: bool = False  # a row bars a route that may be feasible, so later bounds prove nothing

    def __post_init__(self) -> None:
        self.paper.refuse_unless_it_takes(self.data.instance, self.variant)
        show_as_equations(self.x.model())

    def may_strengthen(self, valid_for: frozenset[str]) -> bool:
        """Whether the model gets strong rows that are known to be valid only for these features."""
        return self.variant == "strong" and self.data.features <= valid_for

    def add_cut(self, rows: Any, cut: Row) -> None:
        """Add to a family's list a row that is ours, and so no change to the model."""
        row = rows.add(cut)
        if self.as_built is not None:
            self.as_built.rows.append((row, row.expr))

    @property
    def vehicles(self) -> range:
        return range(len(self.fleet))

    def of_type(self, kind: int) -> list[int]:
        return [k for k in self.vehicles if self.fleet[k] == kind]

    def arc(self, i: int, j: int) -> Expression:
        """Whether any vehicle drives from i to j."""
        return sum(self.x[i, j, k] for k in self.vehicles) if self.w is None else self.w[i, j]

    def departures(self, k: int) -> Expression:
        return sum(self.x[i, j, k] for i in self.data.depots for j in self.data.customers)

    def visit(self, j: int, k: int) -> Expression:
        return sum(self.x[i, j, k] for i in self.data.others(j))

    def served(self, j: int) -> Expression:
        """Whether any vehicle visits the customer."""
        return 1 - self.skip[j] if self.data.is_optional[j] else 1

    def routes_from(self, i: int) -> Expression:
        return sum(self.arc(i, j) for j in self.data.customers)

    def point(self) -> Point:
        """The values that the variables hold now."""
        nodes = len(self.data.nodes)
        x, z = np.zeros((len(self.fleet), nodes, nodes)), np.zeros((len(self.data.depots), nodes))
        for (i, j, k), variable in self.x.items():
            if variable.value:
                x[k, i, j] = variable.value
        for index, variable in () if self.z is None else self.z.items():
            z[index] = variable.value or 0.0
        return Point(x, np.array([self.y[i].value or 0.0 for i in self.data.depots]), z)

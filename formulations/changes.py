"""What a user has changed in a strong model, and which of its (S) rows that makes wrong.

The rule is that a changed `strong` model has the optimum of the `textbook` model with the same changes.
"""

import math
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr import identify_variables, replace_expressions
from pyomo.repn import generate_standard_repn

from lrpmodels.formulations.equations import Equation
from lrpmodels.formulations.parts import Expression, Model, Range, Row, Variable, range_of

# These bar solutions that are only as good as others, which any change may tell apart.
BREAK_TIES = {"direction", "vehicle_order", "no_idle_depot"}
# With a vehicle index, the papers let z be 1 for a depot that does not serve the customer. These do not.
PIN_THE_ASSIGNMENT = {
    "one_depot",
    "ends_of_a_route",
    "same_depot",
    "depot_degree",
    "other_depot_degree",
    "customer_in_range",
}
# These only give a name to a sum of arcs, so they bar nothing once that variable has no bounds.
DEFINITIONS = {"any_vehicle", "serves", "routes_of_a_depot", "either_direction", "assignment"}
# The other (S) variables mean something only through these rows.
GIVE_MEANING = {
    "u": {"rising_load"},
    "t": {"out_and_back", "alone_or_linked"},
    "position": {"rising_position"},
    "z": {"one_depot", "ends_of_a_route"},
}
_PLAIN = {pyo.Block, pyo.Constraint, pyo.Expression, pyo.Objective, pyo.Param, pyo.RangeSet, pyo.Set, pyo.Var}


@dataclass
class _Changes:
    """`loosened` if a solution may be no plan of the instance. Variables are listed by `id`."""

    exist: bool = False
    loosened: bool = False
    used: set[int] = field(default_factory=set)
    pushed_up: set[int] = field(default_factory=set)

    def note(self, expression: Expression, wanted_low: bool, wanted_high: bool) -> None:
        """The expression is a row's body or an objective, and is the user's."""
        self.exist = True
        terms = generate_standard_repn(expression, quadratic=False)
        self.pushed_up.update(map(id, terms.nonlinear_vars))
        for coefficient, variable in zip(terms.linear_coefs, terms.linear_vars, strict=True):
            if wanted_high if coefficient > 0 else wanted_low:
                self.pushed_up.add(id(variable))
        self.used.update(map(id, identify_variables(expression)))


@contextmanager
def without_what_changes_void(model: Model) -> Iterator[list[str]]:
    """Gives the names of the rows that are left out. Afterwards the model is as the user had it."""
    built = model.parts.as_built
    if built is None or not (changes := _changes_of(model)).exist:
        yield []
        return
    ours = [row for row, expression in built.rows if _is_intact(row, expression, model)]
    needed = _needed(model, changes)
    void = {_name(row) for row in ours if _label(row) == "S"} & (_void(model, changes) - needed)
    with ExitStack() as undo:
        for row in ours:
            if _name(row) in void:
                undo.callback(row.activate)
                row.deactivate()
        if changes.loosened:
            _as_textbook(model, ours, changes, undo)
        yield sorted(void)


def _changes_of(model: Model) -> _Changes:
    built, changes = model.parts.as_built, _Changes()
    known = {id(it): expression for it, expression in (*built.rows, *built.costs)}
    for row in model.component_data_objects(pyo.Constraint, active=True):
        if known.get(id(row)) is not row.expr:
            changes.note(row.body, wanted_low=row.has_ub(), wanted_high=row.has_lb())
    repriced = not all(_is_intact(cost, expression, model) for cost, expression in built.costs)
    for objective in model.component_data_objects(pyo.Objective, active=True):
        if repriced or id(objective) not in known:
            changes.note(objective.expr, wanted_low=True, wanted_high=False)
    for row, expression in built.rows:
        if not _is_intact(row, expression, model):
            changes.exist = True
            changes.loosened |= _label(row) != "S" or _name(row) in DEFINITIONS
    for variable, before in built.variables:
        if (now := range_of(variable)) != before:
            changes.exist = True
            changes.loosened |= not _is_within(now, before)
            changes.used.add(id(variable))
            if now.low > before.low:
                changes.pushed_up.add(id(variable))
    if not all(family.is_in_use for family in model.parts.families if family.essential):
        changes.exist = changes.loosened = True
    if model.collect_ctypes(active=True) - _PLAIN - {pyo.SetOf, pyo.Suffix}:
        # Logic or ordered sets, which may ask anything of any variable.
        changes.exist = True
        changes.pushed_up.update(id(variable) for variable, _ in built.variables)
    return changes


def _void(model: Model, changes: _Changes) -> set[str]:
    parts = model.parts
    if changes.loosened:
        return {_name(row) for row, _ in parts.as_built.rows} - DEFINITIONS
    is_the_papers = parts.paper.has_vehicle_index and _label(parts.z) != "S"
    if is_the_papers and not changes.pushed_up.isdisjoint(map(id, parts.z.values())):
        return BREAK_TIES | PIN_THE_ASSIGNMENT
    return BREAK_TIES


def _needed(model: Model, changes: _Changes) -> set[str]:
    """The rows without which a change to an (S) variable would do nothing."""
    return {
        name
        for variable, _ in model.parts.as_built.variables
        if id(variable) in changes.used and _label(variable) == "S"
        for name in GIVE_MEANING.get(_name(variable), ())
    }


def _as_textbook(model: Model, ours: list[Row], changes: _Changes, undo: ExitStack) -> None:
    """No cuts and no branches of our own, no bounds on the named sums, and the paper's own rows."""
    parts = model.parts
    _set(parts, "variant", "textbook", undo)
    _set(parts, "families", [family for family in parts.families if family.essential], undo)
    needed = _needed(model, changes)
    for variable, before in parts.as_built.variables:
        is_free = needed.isdisjoint(GIVE_MEANING.get(_name(variable), ()))
        if is_free and _label(variable) == "S" and range_of(variable) == before:
            _set(variable, "domain", pyo.Reals, undo)
            _set(variable, "bounds", (None, None), undo)
    if tightened := [row for row in ours if _label(row).endswith(", S")]:
        plain = parts.as_built.formulate(parts.data, "textbook", parts.fleet)
        same = {
            id(twin[variable.index()]): variable
            for variable, _ in parts.as_built.variables
            if (twin := plain.component(_name(variable))) is not None
        }
        for row in tightened:
            undo.callback(row.set_value, row.expr)
            row.set_value(replace_expressions(plain.component(_name(row))[row.index()].expr, same))


def _set(owner: Any, attribute: str, value: Any, undo: ExitStack) -> None:
    undo.callback(setattr, owner, attribute, getattr(owner, attribute))
    setattr(owner, attribute, value)


def _is_intact(component: Any, expression: Expression, model: Model) -> bool:
    """Pyomo never alters an expression, so a row that was edited holds another object."""
    is_there = component.parent_component() is not None and component.model() is model
    return is_there and component.active and component.expr is expression


def _is_within(inner: Range, outer: Range) -> bool:
    is_one_whole_number = inner.low == inner.high and math.isfinite(inner.low) and inner.low % 1 == 0
    keeps_whole = inner.is_integer or is_one_whole_number or not outer.is_integer
    return keeps_whole and outer.low <= inner.low and inner.high <= outer.high


def _name(entry: Row | Variable) -> str:
    """Of the component. An entry that was deleted has none."""
    component = entry.parent_component()
    return "" if component is None else str(component.local_name)


def _label(entry: Row | Variable) -> str:
    return Equation.from_doc(getattr(entry.parent_component(), "doc", None) or "", "", 0).label

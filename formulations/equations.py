"""A model's equations, read from the `doc` of its components, as LaTeX and as text."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

_SIGNS = {
    "cap": "∩", "cup": "∪", "delta": "δ", "dots": "…", "emptyset": "∅", "forall": "∀", "ge": "≥", "in": "∈",
    "lceil": "⌈", "le": "≤", "min": "min", "ne": "≠", "ni": "∋", "notin": "∉", "quad": "  ",
    "rceil": "⌉", "setminus": "∖", "subseteq": "⊆", "sum": "Σ",
}  # fmt: skip


@dataclass(frozen=True)
class Equation:
    """`label` is the paper's number, or R for a repair, E for an extension and S for a strengthening.

    `name` is that of the Pyomo component, and `count` its number of rows or variables.
    """

    label: str
    name: str
    latex: str
    count: int

    @classmethod
    def from_doc(cls, doc: str, name: str, count: int) -> "Equation":
        label, _, latex = doc.partition(") ") if doc.startswith("(") else ("", "", doc)
        return cls(label.removeprefix("("), name, latex, count)

    @property
    def text(self) -> str:
        text = re.sub(r"\\(?:mathrm|text)\{([^}]*)\}", r"\1", self.latex)
        text = re.sub(r"_\{(\w+)\}", r"_\1", text)
        text = re.sub(r"\\([a-z]+)", lambda found: _SIGNS.get(found[1], found[1]), text)
        text = re.sub(r" {2,}", lambda found: "    " if len(found[0]) > 3 else " ", text.replace(r"\; ", ""))
        return text.replace("\\", "")


def equations_of(model: Any, undocumented: bool = False) -> list[Equation]:
    """In the papers' order: the objective, the constraints, and the domains of the variables."""
    import pyomo.environ as pyo

    return [
        Equation.from_doc(component.doc or "", component.name, len(component))
        for kind in (pyo.Objective, pyo.Expression, pyo.Constraint, pyo.Var)
        for component in model.component_objects(kind, active=True)
        if component.doc or (undocumented and kind is pyo.Constraint and len(component))
    ]


def typeset(equations: Iterable[Equation]) -> str:
    """For a notebook: each equation after its label and the name of its component."""
    lines = []
    for equation in equations:
        label = rf"\text{{({equation.label})}}" if equation.label else ""
        name = re.sub(r"[\W_]+", r"\\_", equation.name)
        latex = equation.latex or rf"\text{{{equation.count} of them, with no doc to show}}"
        lines.append(rf"& {label} && \mathtt{{{name}}} && {latex}")
    return "$\\displaystyle \\begin{aligned}\n" + " \\\\\n".join(lines) + "\n\\end{aligned}$"


def show_as_equations(model: Any) -> None:
    """Have a notebook typeset this Pyomo model, as it then stands. A clone shows its own equations."""
    model._repr_latex_ = partial(_typeset_model, model)


def _typeset_model(model: Any) -> str:
    return typeset(equations_of(model, undocumented=True))

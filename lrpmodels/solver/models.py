"""`model` shows or exports a formulation, and `solve_model` solves one that the user has changed."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from lrpmodels.core.errors import InputError
from lrpmodels.core.notices import notice
from lrpmodels.core.options import Options
from lrpmodels.core.result import Result
from lrpmodels.core.values import between, count
from lrpmodels.core.wording import counted, figure
from lrpmodels.formulations.catalogue import module_of, paper_of
from lrpmodels.formulations.equations import Equation, equations_of, typeset
from lrpmodels.formulations.parts import Parts
from lrpmodels.instances import write_atomically
from lrpmodels.instances.arguments import GivenInstance, instance_of
from lrpmodels.instances.files import ensure_writable
from lrpmodels.solver.solve import budget_of
from lrpmodels.solver.status import checked_result

FILE_FORMATS = (".lp", ".mps")
LEGEND = "R repairs the paper, E extends it to this instance's fields, and S strengthens it."


@dataclass(frozen=True, kw_only=True)
class ModelSummary:
    """A formulation of one instance. The sizes are those before the cut loop, which added `cuts` rows.

    `fleet_size` counts the vehicles of all types, and is None for `flow`. `lp_status` is optimal, infeasible,
    or unknown if the time ran out; only the first has an `lp_bound`.
    """

    method: str
    variant: str
    title: str
    equations: Sequence[Equation]
    fleet_size: int | None
    variables: int
    integer_variables: int
    constraints: int
    nonzeros: int
    cuts: int
    lp_status: str
    lp_bound: float | None

    def to_dict(self) -> dict[str, Any]:
        equations = [asdict(equation) | {"text": equation.text} for equation in self.equations]
        return asdict(self) | {"equations": equations}

    def to_text(self) -> str:
        """The equations, one a line."""
        labels = [f"({equation.label})" if equation.label else "" for equation in self.equations]
        width = max(map(len, labels))
        return "\n".join(
            f"{label:>{width}}  {line.text}" for label, line in zip(labels, self.equations, strict=True)
        )

    def to_latex(self) -> str:
        """The equations as an align* environment, which needs the package amsmath."""
        lines = [
            f"& {line.latex}" + (rf" \tag{{{line.label}}}" if line.label else "") for line in self.equations
        ]
        return "\\begin{align*}\n" + " \\\\\n".join(lines) + "\n\\end{align*}"

    def _repr_latex_(self) -> str:
        return typeset(self.equations)

    def _repr_markdown_(self) -> str:
        """Notebooks prefer this to the LaTeX. Not all of them would typeset equations within HTML."""
        figures = "\n".join(f"- {name}: {value}" for name, value in figures_of(self).items())
        return "\n\n".join([f"**{self.title}: {self.variant}**", self._repr_latex_(), LEGEND, figures])


def figures_of(summary: ModelSummary) -> dict[str, str]:
    """The size and the LP bound, in words."""
    bound = {
        "optimal": f"{figure(summary.lp_bound)}, after {counted(summary.cuts, 'cut')}",
        "infeasible": "none, as the LP is infeasible",
        "unknown": "not reached in the time",
    }
    return {
        **({} if summary.fleet_size is None else {"Vehicles": str(summary.fleet_size)}),
        "Variables": f"{summary.variables}, of which {summary.integer_variables} are integer",
        "Constraints": f"{summary.constraints}, with {summary.nonzeros} nonzeros",
        "LP bound": bound[summary.lp_status],
    }


def model(
    instance: GivenInstance,
    method: str = "flow",
    *,
    variant: str | None = None,
    fleet_size: int | None = None,
    time_limit: float | None = None,
    output: str | PathLike[str] | None = None,
) -> ModelSummary:
    """The equations, size and LP bound of a formulation. `output` is an .lp or .mps file to write it to.

    A three-index model has `fleet_size` vehicles of each type, or else one a customer: always enough.
    """
    instance = instance_of(instance)
    if output is not None:
        _ensure_model_file(output)
    budget = budget_of(time_limit)
    fleet = {} if fleet_size is None else {"vehicles": _checked_fleet_size(fleet_size, method)}
    built = module_of(method).build(instance, "strong" if variant is None else variant, **fleet)
    from lrpmodels.formulations.summary import file_text, lp_bound, size_of

    size, equations = size_of(built), equations_of(built)
    bound = lp_bound(built, budget)
    if output is not None:
        write_atomically(output, file_text(built, Path(output).suffix.lower()))
    return ModelSummary(
        method=method,
        variant=built.parts.variant,
        title=built.parts.paper.title,
        equations=tuple(equations),
        fleet_size=len(built.parts.fleet) if built.parts.paper.has_vehicle_index else None,
        **size._asdict(),
        cuts=sum(len(family.rows) for family in built.parts.families),
        lp_status="unknown" if bound is None else "infeasible" if bound == math.inf else "optimal",
        lp_bound=None if bound == math.inf else bound,
    )


def solve_model(
    model: Any, *, time_limit: float | None = None, solver: str | None = None, seed: int = 0, workers: int = 1
) -> Result:
    """Solve a Pyomo model from a formulation's `build`, changed or not, then decode and check its plan.

    The model may no longer be the instance's problem, so the status is only ever feasible or unknown, and
    there is no lower bound. `details` has model_status, model_objective, model_bound and violations.
    Rows of the strong variant that a change could make wrong are not used, and `left_out` names them.
    """
    parts = getattr(model, "parts", None)
    if not isinstance(parts, Parts):
        raise InputError(
            "solve_model takes a model from a formulation's build, such as prins.build(instance)"
        )
    options = Options(seed=seed, workers=workers, solver="highs" if solver is None else solver)
    budget = budget_of(time_limit)
    from lrpmodels.formulations.mip.as_given import solve_as_given

    with budget.stopping_on_ctrl_c():
        outcome = solve_as_given(model, options, budget)
    if warning := outcome.details.get("model_warning"):
        notice(warning)
    method = parts.paper.method
    return checked_result(
        parts.data.instance, outcome, budget, method=method, seed=options.seed, fallible=True
    )


def _checked_fleet_size(fleet_size: int, method: str) -> int:
    if not paper_of(method).has_vehicle_index:
        raise InputError(f"{method} has no vehicle index, so it takes no fleet size")
    try:
        return between(1, math.inf, count)(fleet_size)
    except InputError as error:
        raise InputError(f"the fleet size {error.cause}") from None


def _ensure_model_file(path: str | PathLike[str]) -> None:
    ensure_writable(path)
    if Path(path).suffix.lower() not in FILE_FORMATS:
        raise InputError(f"a model's file must end in {' or '.join(FILE_FORMATS)}", file=str(path))

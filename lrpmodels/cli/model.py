"""The verb `model`."""

from typing import Annotated

from typer import Option

from lrpmodels.cli.options import Json, Variant, takes_instance
from lrpmodels.cli.output import print_file, print_json
from lrpmodels.core.errors import InputError
from lrpmodels.core.instance import Instance
from lrpmodels.solver import models as modelling
from lrpmodels.solver.methods import METHODS

_MODELS = [row.name for row in METHODS.values() if "variant" in row.options]


@takes_instance
def model(
    instance: Instance,
    method: Annotated[str, Option(metavar="NAME", help=f"One of {', '.join(_MODELS)}.")] = "flow",
    variant: Variant = None,
    fleet_size: Annotated[
        int | None,
        Option(metavar="N", help="Vehicles of each type in a three-index model; else one a customer."),
    ] = None,
    latex: Annotated[bool, Option("--latex", help="Print the equations as LaTeX.")] = False,
    output: Annotated[
        str | None, Option(metavar="FILE", help="Write the model, as FILE.lp or FILE.mps.")
    ] = None,
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="For the LP bound. 30 unless given; 0 leaves it out.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Show a formulation's equations, size and LP bound, or write it to a file."""
    if latex and as_json:
        raise InputError("--latex cannot go with --json, which holds the LaTeX of each equation")
    summary = modelling.model(
        instance, method, variant=variant, fleet_size=fleet_size, time_limit=time_limit, output=output
    )
    if as_json:
        print_json(summary.to_dict())
        return
    heading = f"{summary.title}: {summary.variant}"
    figures = [f"{name:13}{value}" for name, value in modelling.figures_of(summary).items()]
    if latex:
        # So that a long model fits the width of a page, and goes on over the next.
        equations = [r"{\footnotesize\allowdisplaybreaks", summary.to_latex(), "}"]
        lines = [f"% {heading}", *equations, *(f"% {line}" for line in figures)]
    else:
        lines = [heading, "", summary.to_text(), "", modelling.LEGEND, "", *figures]
    print_file("\n".join(lines) + "\n")

"""The verb `check`."""

from typer import Exit

import lrpmodels
from lrpmodels.cli.options import Json, Plot, Report, Tiles, check_pictures, takes_instance
from lrpmodels.cli.output import print_json, say
from lrpmodels.cli.plan import heading, print_plan
from lrpmodels.cli.sources import SolutionFile
from lrpmodels.core.wording import counted, figure


@takes_instance
def check(
    instance: lrpmodels.Instance,
    solution: SolutionFile = None,
    report: Report = None,
    tiles: Tiles = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Recompute a plan's cost, and list every violation."""
    if solution is None:
        raise lrpmodels.InputError("SOLUTION is missing: give the file of the plan to check")
    check_pictures(plot, report, tiles)
    plan = lrpmodels.read_solution(solution, instance)
    verdict = lrpmodels.check(instance, plan)
    if report is not None:
        lrpmodels.report(instance, plan, report, tiles=tiles)
    if plot is not None:
        lrpmodels.plot(instance, plan, plot)
    if as_json:
        print_json(verdict.to_dict())
    else:
        say(heading(instance) + "\n")
        print_plan(instance, plan.routes, verdict)
        if verdict.feasible:
            say(f"The plan is feasible, and costs {figure(verdict.cost)}.")
        else:
            say(f"The plan is infeasible, with {counted(len(verdict.violations), 'violation')}:")
            say("\n".join(f"- {violation}" for violation in verdict.violations))
    raise Exit(0 if verdict.feasible else 1)

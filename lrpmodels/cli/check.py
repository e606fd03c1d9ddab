"""The verbs that judge a given plan: `check` and `certify`."""

import sys
from contextlib import redirect_stdout
from typing import Annotated

from typer import Exit, Option

import lrpmodels
from lrpmodels import Certificate, Instance, Solution
from lrpmodels.cli import options
from lrpmodels.cli.output import (
    cut_short,
    ignored_facts,
    percent,
    print_facts,
    print_json,
    print_plan,
    print_table,
    print_verdict,
    rules_fact,
    say,
)
from lrpmodels.cli.pictures import check_pictures, save_pictures
from lrpmodels.cli.progress import progress_bar
from lrpmodels.core.rules import rules_of
from lrpmodels.core.wording import counted, figure
from lrpmodels.instances.saved_rules import note_other_rules
from lrpmodels.output.result_files import result_format
from lrpmodels.output.times import Times
from lrpmodels.output.usage import heading_of, rules_to_show
from lrpmodels.solver.methods import DEFAULT_SECONDS
from lrpmodels.validation import checker

_MEANINGS = {
    "optimal": "optimal (proved)",
    "improvable": "improvable (a cheaper plan is above)",
    "bounded": "bounded (no cheaper plan was found, but there may be one)",
    "infeasible": "infeasible (the plan breaks a rule)",
}
_ELSEWHERE = "send the output to a file to see them all"
_LOSSES = ("the choice of depots", "the assignment to depots and routes", "the visiting order")


@options.takes_instance
def check(
    instance: Instance,
    solution: options.SolutionFile = None,
    rules: options.RulesFile = None,
    report: options.Report = None,
    serve: options.Serve = False,
    tiles: options.Tiles = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Recompute a plan's cost, and list every violation."""
    if solution is None:
        raise lrpmodels.InputError("SOLUTION is missing: give the file of the plan to check")
    check_pictures(plot, report, tiles, serve)
    plan = lrpmodels.read_solution(solution, instance)
    with redirect_stdout(sys.stderr):  # whatever a rule prints must not mix with the verdict
        loaded = rules_of(rules)
        note_other_rules(solution, loaded)
        verdict = lrpmodels.check(instance, plan, rules=loaded)
    if as_json:
        print_verdict(instance, verdict.to_dict())
    else:
        say(heading_of(instance) + "\n")
        print_plan(instance, plan.routes, verdict, _ELSEWHERE)
        if verdict.feasible:
            say(f"The plan is feasible, and costs {figure(verdict.cost)}.")
        else:
            say(f"The plan is infeasible, with {counted(len(verdict.violations), 'violation')}:")
            shown, rest = cut_short(Times.of(instance).violations(verdict), _ELSEWHERE)
            say(("".join(f"- {violation}\n" for violation in shown) + rest).removesuffix("\n"))
        print_facts([rules_fact(verdict.rules), *ignored_facts(instance)])
    with redirect_stdout(sys.stderr):
        save_pictures(instance, plan, plot, report, tiles, serve, loaded)
    raise Exit(0 if verdict.feasible else 1)


@options.takes_instance
def certify(
    instance: Instance,
    solution: options.SolutionFile = None,
    time_limit: Annotated[float, Option(metavar="SECONDS", help="Wall time; inf is none.")] = DEFAULT_SECONDS,
    seed: options.Seed = 0,
    workers: options.Workers = 1,
    rules: options.RulesFile = None,
    output: Annotated[
        str | None, Option("--output", "-o", metavar="FILE", help="Save the better plan, if there is one.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Prove a plan optimal, improve it, or bound its gap."""
    if solution is None:
        raise lrpmodels.InputError("SOLUTION is missing: give the file of the plan to certify")
    if output is not None:
        result_format(instance, output)
    with progress_bar("certify", time_limit) as on_progress, redirect_stdout(sys.stderr):
        found = lrpmodels.certify(
            instance,
            solution,
            time_limit=time_limit,
            seed=seed,
            workers=workers,
            on_progress=on_progress,
            rules=rules,
        )
    try:
        if output is not None and found.better:
            lrpmodels.write_result(instance, found.better, output)
    finally:  # a full disk must not cost the user the plan
        if as_json:
            print_json(found.to_dict())
        else:
            _print_certificate(instance, found)
    raise Exit(130 if found.interrupted else 1 if found.verdict == "infeasible" else 0)


def _print_certificate(instance: Instance, found: Certificate) -> None:
    say(heading_of(instance) + "\n")
    better = found.better
    if better and found.loss:
        print_plan(
            instance, better.routes, checker.check(instance, Solution(better.routes), rules_to_show(better))
        )
        print_table(["The given plan loses in", "Amount"], zip(_LOSSES, found.loss, strict=True))
        say()
    proved = " (proved optimal)" if better and better.status == "optimal" else ""
    facts = [
        ("Verdict", _MEANINGS[found.verdict]),
        rules_fact(found.rules),
        *ignored_facts(instance),
        *(("Violation", violation) for violation in found.violations),
        ("Cost", found.cost),
        ("Better cost", f"{figure(better.cost)}{proved}" if better else None),
        ("Lower bound", found.lower_bound),
        ("Gap", percent(found.gap)),
        ("Time", f"{found.seconds:.1f} s" + (", stopped by Ctrl-C" if found.interrupted else "")),
    ]
    print_facts(facts)

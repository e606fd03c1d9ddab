"""The verb `bound`."""

import sys
from contextlib import redirect_stdout
from typing import Annotated

from typer import Exit, Option

import lrpmodels
from lrpmodels.cli import options
from lrpmodels.cli.output import (
    ignored_facts,
    print_facts,
    print_table,
    print_verdict,
    printable,
    rules_fact,
    say,
)
from lrpmodels.cli.progress import progress_bar
from lrpmodels.core.notices import notice
from lrpmodels.core.wording import figure
from lrpmodels.output.usage import heading_of
from lrpmodels.solver.lower_bound import METHODS, PART_HEADERS, part_rows
from lrpmodels.solver.methods import DEFAULT_SECONDS


@options.takes_instance
def bound(
    instance: lrpmodels.Instance,
    time_limit: Annotated[float, Option(metavar="SECONDS", help="Wall time; inf is none.")] = DEFAULT_SECONDS,
    method: Annotated[
        list[str] | None,
        Option(metavar="NAME", help=f"Only this bound: {', '.join(METHODS)}. May be repeated."),
    ] = None,
    rules: options.RulesFile = None,
    proof: options.Proof = None,
    as_json: options.Json = False,
) -> None:
    """Prove a cost that no plan is below."""
    with progress_bar("bound", time_limit) as on_progress, redirect_stdout(sys.stderr):
        found = lrpmodels.bound(
            instance,
            time_limit=time_limit,
            methods=method or None,
            on_progress=on_progress,
            rules=rules,
            proof=proof,
        )
    if as_json:
        print_verdict(instance, found.to_dict())
        if found.reason:
            notice(f"infeasible: {printable(found.reason)}")
    else:
        say(heading_of(instance) + "\n")
        if found.parts:
            print_table(PART_HEADERS, part_rows(found))
            say()
        if found.lower_bound is None:
            say(f"There is no plan: {found.reason}.")
        else:
            say(f"No plan costs less than {figure(found.lower_bound)}.")
        print_facts([rules_fact(found.rules), *ignored_facts(instance)])
    raise Exit(130 if found.interrupted else 1 if found.lower_bound is None else 0)

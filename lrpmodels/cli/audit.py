"""The verb `audit`."""

import shlex
from itertools import count
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

import lrpmodels
from lrpmodels.cli import options
from lrpmodels.cli.bench import Layout
from lrpmodels.cli.output import print_answer
from lrpmodels.cli.progress import counting_bar
from lrpmodels.core.errors import InputError
from lrpmodels.core.features import CLASSIC
from lrpmodels.core.notices import notice
from lrpmodels.instances.files import ensure_writable
from lrpmodels.lab.audit.findings import Audit
from lrpmodels.lab.audit.scope import FEATURES, spelled
from lrpmodels.output.plots import picture_format

_FURTHER = ", ".join(sorted(map(spelled, FEATURES - CLASSIC)))
_FUNCTION = "FILE.py:FUNCTION"


def audit(
    heuristic: Annotated[
        str | None,
        Option(metavar=_FUNCTION, help="A function from an instance to a plan, or one of our methods."),
    ] = None,
    command: Annotated[
        str | None, Option(metavar="TEXT", help="""'PROGRAM {instance}', which prints {"routes": [...]}.""")
    ] = None,
    layout: Layout = "json",
    formulation: Annotated[
        str | None,
        Option(metavar=_FUNCTION, help="A function from an instance to a Pyomo model, or one of ours."),
    ] = None,
    variant: options.Variant = None,
    decoder: Annotated[
        str | None,
        Option(metavar=_FUNCTION, help="A function from the solved model and the instance to a plan."),
    ] = None,
    features: Annotated[
        list[str] | None,
        Option(metavar="NAMES", help=f"Beyond the classic problem: all, or some of {_FURTHER}."),
    ] = None,
    rules: options.RulesFile = None,
    max_customers: Annotated[
        int | None, Option(metavar="N", help="6 unless given, or 5 for a formulation.")
    ] = None,
    instances: Annotated[int, Option(metavar="N", help="Stop after this many instances.")] = 2000,
    no_traps: Annotated[bool, Option("--no-traps", help="Use random instances alone.")] = False,
    seed: options.Seed = 0,
    time_limit: Annotated[float, Option(metavar="SECONDS", help="For the whole hunt.")] = 60,
    run_limit: Annotated[float, Option(metavar="SECONDS", help="A longer run counts as a hang.")] = 10,
    output: Annotated[
        str | None,
        Option(
            "--output", "-o", metavar="FILE", help="For the counterexample. counterexample.json unless given."
        ),
    ] = None,
    plot: Annotated[
        str | None, Option(metavar="FILE", help="For its picture, PNG or SVG. Beside it unless given.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Hunt for the smallest instance on which a heuristic or formulation is wrong."""
    if output is not None:
        if Path(output).suffix.lower() != ".json":
            raise InputError("the name of a counterexample must end in .json", file=output)
        ensure_writable(output)
    if plot is not None:
        picture_format(plot)
    with counting_bar("audit") as on_run:
        found = lrpmodels.audit(
            heuristic,
            command=command,
            layout=layout,
            formulation=formulation,
            variant=variant,
            decoder=decoder,
            features=features or (),
            max_customers=max_customers,
            instances=instances,
            traps=not no_traps,
            seed=seed,
            time_limit=time_limit,
            run_limit=run_limit,
            on_run=on_run,
            rules=rules,
        )
    print_answer(found, as_json)
    if not found.passed:
        _save(found, Path(output) if output else _free_name(), plot, rules)
    raise Exit(130 if found.interrupted else 0 if found.passed else 1)


def _free_name() -> Path:
    """An earlier counterexample may be all that is left of another fault."""
    paths = (
        Path("counterexample.json" if number == 1 else f"counterexample-{number}.json") for number in count(1)
    )
    return next(path for path in paths if not path.exists() and not path.with_suffix(".png").exists())


def _save(found: Audit, path: Path, plot: str | None, rules: str | None) -> None:
    picture = plot or path.with_suffix(".png")
    try:
        found.save(path)
        found.plot(picture)
    except InputError as error:  # the verdict stands, and the instance has been printed
        notice(str(error))
    else:
        notice(f"wrote {path} and {picture}")
        if rules:
            again = ["lrpmodels", "solve", str(path), "--rules", rules, "--method", "brute-force"]
            notice(f"this gives its optimum again: {shlex.join(again)}")

"""The verb `what-if`, with one command a question."""

import functools
import inspect
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from typing import Annotated, Any

from typer import Exit, Option, Typer

import lrpmodels
from lrpmodels import Instance, Study
from lrpmodels.cli import options
from lrpmodels.cli.output import print_json, print_table, say
from lrpmodels.cli.progress import counting_bar
from lrpmodels.output.plots import picture_format
from lrpmodels.output.usage import heading_of
from lrpmodels.studies.demand import LEVELS
from lrpmodels.studies.study import depots_in

what_if = Typer(
    name="what-if",
    help="Ask what another decision would cost. Each question takes --json and --plot.",
    rich_markup_mode=None,
)


def _answer(
    ask: Callable[..., Study],
    instance: Instance,
    *,
    method: Annotated[str, Option(metavar="NAME", help="For each solve; not a paper's heuristic.")] = "auto",
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="For all solves together. 30 unless given.")
    ] = None,
    iterations: options.Iterations = None,
    seed: options.Seed = 0,
    workers: options.Workers = 1,
    plot: Annotated[
        str | None, Option(metavar="FILE", help="Draw the answer, as FILE.png or FILE.svg.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    if plot is not None:
        picture_format(plot)
    with counting_bar("what-if") as on_scenario, redirect_stdout(sys.stderr):
        shared = {"method": method, "iterations": iterations, "seed": seed, "workers": workers}
        study = ask(time_limit=time_limit, on_scenario=on_scenario, **shared)
    if as_json:
        print_json(study.to_dict())
    else:
        _print_study(instance, study)
    if plot is not None:
        study.plot(plot)
    raise Exit(130 if study.interrupted else 0 if any(it.result.solution for it in study.scenarios) else 1)


def _print_study(instance: Instance, study: Study) -> None:
    headers = ["Scenario", "Status", "Cost", "Routes", "Open depots"]
    rows: list[list[object]] = []
    for it in study.scenarios:
        routes = len(it.result.routes) if it.result.solution else None
        rows.append([it.label, it.result.status, it.result.cost, routes, depots_in(it)])
        if it.relocated:
            rows[-1][4:] = [it.relocated.result.cost, depots_in(it.relocated)]
            headers[4:] = ["Cost if chosen anew", "Depots chosen anew"]
    if any(it.result.skipped for it in study.scenarios):
        headers.insert(4, "Skipped")
        for row, it in zip(rows, study.scenarios, strict=True):
            row.insert(4, len(it.result.skipped) if it.result.solution else None)
    say(heading_of(instance) + "\n")
    print_table(headers, rows)
    say("\n" + study.answer)


def _question(ask: Callable[..., Study]) -> Callable[..., Study]:
    """Make a command of `ask`, which passes on the options that all questions share."""
    own = list(inspect.signature(ask).parameters.values())[:-1]
    shared = list(inspect.signature(_answer).parameters.values())[2:]

    @functools.wraps(ask)
    def command(instance: Instance, **given: Any) -> None:
        common = {entry.name: given.pop(entry.name) for entry in shared}
        _answer(functools.partial(ask, instance, **given), instance, **common)

    command.__signature__ = inspect.Signature([*own, *shared])  # type: ignore[attr-defined]
    what_if.command()(options.takes_instance(command))
    return ask


@_question
def keep(
    instance: Instance,
    keep_open: Annotated[list[str] | None, Option(metavar="ID", help="May be repeated.")] = None,
    keep_closed: Annotated[list[str] | None, Option(metavar="ID", help="May be repeated.")] = None,
    **shared: Any,
) -> Study:
    """What it costs to keep some depots open or closed."""
    return lrpmodels.what_if_keep(instance, open=keep_open or (), closed=keep_closed or (), **shared)


@_question
def depots(
    instance: Instance,
    fewest: Annotated[int | None, Option(metavar="N", help="Unless given, three below the best.")] = None,
    most: Annotated[int | None, Option(metavar="N", help="Unless given, three above the best.")] = None,
    **shared: Any,
) -> Study:
    """Cost against the number of open depots."""
    return lrpmodels.what_if_depots(instance, fewest=fewest, most=most, **shared)


@_question
def sequential(instance: Instance, **shared: Any) -> Study:
    """What locating first and routing afterwards would cost."""
    return lrpmodels.what_if_sequential(instance, **shared)


@_question
def demand(
    instance: Instance,
    use: Annotated[
        list[str] | None, Option(metavar="ID", help="A depot of the set. May be repeated.")
    ] = None,
    plan: Annotated[str | None, Option(metavar="SOLUTION", help="Test this plan's depots.")] = None,
    level: Annotated[
        list[float] | None,
        Option(metavar="FACTOR", help="Of all demand. May be repeated; 0.8, 1 and 1.2 unless given."),
    ] = None,
    spread: Annotated[
        float, Option(metavar="SHARE", help="How far each demand strays from the level.")
    ] = 0.2,
    samples: Annotated[int, Option(metavar="N", help="Draws at each level.")] = 3,
    **shared: Any,
) -> Study:
    """How a set of depots holds up when demand varies."""
    return lrpmodels.what_if_demand(
        instance,
        depots=use or None,
        plan=plan,
        levels=level or LEVELS,
        spread=spread,
        samples=samples,
        **shared,
    )
